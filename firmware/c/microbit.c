/* QEMU's micro:bit, with semihosting and no C library. */

#include "board.h"

#define SYST_CSR (*(volatile uint32_t *)0xe000e010)
#define SYST_RVR (*(volatile uint32_t *)0xe000e014)
#define SYST_CVR (*(volatile uint32_t *)0xe000e018)

enum { SYS_WRITEC = 3, SYS_EXIT = 0x18, APPLICATION_EXIT = 0x20026, TOP = 0xffffff };

static void ask_host(uint32_t operation, uint32_t argument)
{
    register uint32_t r0 __asm__("r0") = operation;
    register uint32_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

void put_char(char character)
{
    ask_host(SYS_WRITEC, (uint32_t)&character);
}

uint32_t count(void)
{
    return SYST_CVR;
}

/* Under `-icount shift=10`, an instruction takes 1,024 ns of a 16 MHz clock. */
uint32_t cost(uint32_t before, uint32_t after)
{
    return (((before - after) & TOP) * 125 + 1024) / 2048;
}

static void reset(void)
{
    SYST_RVR = TOP;
    SYST_CVR = 0;
    SYST_CSR = 5;
    program();
    ask_host(SYS_EXIT, APPLICATION_EXIT);
}

__attribute__((section(".reset"), used)) static void (*const vector)(void) = reset;
