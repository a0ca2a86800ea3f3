/* A board that is only a story, for the shutter's main loop. It writes a row for all that it sees:
   what it was, and the time or a number. */

#include "board.h"
#include "hardware.h"

/* It reaches into the firmware, to corrupt its state. */
#include "main.c"

enum { MOTOR, MESSAGE, STORED, STARVED, ENDED };

static uint32_t clock_ms, fed_ms;
static uint8_t flash[128], motor, next_order, boots;

static const struct {
    uint32_t ms;
    order_t order;
    int32_t number;
} ORDERS[] = {
    { 100u, ORDER_SET_UP_TIME, 900 }, /* longer than `longest`, so it is refused */
    { 200u, ORDER_SET_UP_TIME, 40 },
    { 1000u, ORDER_MOVE, 75 },  /* after a reset: a quarter of the way, in 1 s */
    { 3000u, ORDER_MOVE, 0 },   /* it meets an obstacle at 4 s */
};

static void tell(uint32_t what, uint32_t number)
{
    put_number(what);
    put_number(number);
    end_row();
}

uint32_t now_ms(void)
{
    return clock_ms;
}

void sleep_for(uint32_t ms)
{
    clock_ms += ms;
    if (clock_ms >= (boots == 1u ? 500u : 6000u)) {
        shutter.position_target ^= 4u;
    }
}

void feed_watchdog(void)
{
    if (clock_ms - fed_ms > 200u) {
        tell(STARVED, clock_ms);
    }
    fed_ms = clock_ms;
}

order_t take_order(int32_t *number)
{
    if (next_order == sizeof ORDERS / sizeof ORDERS[0] || ORDERS[next_order].ms > clock_ms) {
        return ORDER_NONE;
    }
    *number = ORDERS[next_order].number;
    return ORDERS[next_order++].order;
}

int32_t motor_current(bool is_up)
{
    return motor != (is_up ? 1u : 2u) ? 0 : !is_up && clock_ms >= 4000u ? 120 : 60;
}

void drive_motor(bool up, bool down)
{
    uint8_t wanted = (uint8_t)(up + 2 * down);
    if (wanted != motor) {
        motor = wanted;
        tell(MOTOR, 10u * clock_ms + motor);
    }
}

void radio_send(uint16_t message)
{
    tell(MESSAGE, message);
}

void flash_read(uint8_t *bytes, uint32_t length)
{
    for (volatile uint32_t at = 0u; at < length; at++) {
        bytes[at] = flash[at];
    }
}

void flash_write(const uint8_t *bytes, uint32_t length)
{
    for (volatile uint32_t at = 0u; at < length; at++) {
        flash[at] = bytes[at];
    }
    tell(STORED, clock_ms);
}

void program(void)
{
    /* The start-up code of the smallest board clears no memory. */
    clock_ms = fed_ms = 0u;
    motor = next_order = flash[0] = 0u;
    for (boots = 1u; boots <= 2u; boots++) {
        run_shutter();
        tell(ENDED, clock_ms);
    }
}
