/* simavr's ATmega328P, which ends the run when it sleeps with interrupts off. */

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "board.h"

void put_char(char character)
{
    /* simavr takes each byte at once, and it slows down for a program that waits. */
    UDR0 = (uint8_t)character;
}

uint32_t count(void)
{
    return TCNT1;
}

uint32_t cost(uint32_t before, uint32_t after)
{
    return (uint16_t)(after - before);
}

int main(void)
{
    UCSR0B = 1 << TXEN0;
    TCCR1B = 1 << CS10;
    program();
    cli();
    sleep_enable();
    sleep_cpu();
    return 0;
}
