/* What the C test programs and benchmarks need of a machine. */

#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

/* The program. Each machine's own file calls it, and then stops. */
void program(void);

void put_char(char character);

/* A clock, and the instructions or cycles between two of its readings. */
uint32_t count(void);
uint32_t cost(uint32_t before, uint32_t after);

/* In hexadecimal, which needs no division. */
static inline void put_number(uint32_t number)
{
    int shift = 28;
    while (shift > 0 && number >> shift == 0) {
        shift -= 4;
    }
    put_char(' ');
    for (; shift >= 0; shift -= 4) {
        put_char("0123456789abcdef"[(number >> shift) & 15]);
    }
}

/* An emulator may break a line, so this is what ends a row of numbers. */
static inline void end_row(void)
{
    put_char(';');
    put_char('\n');
}

#endif
