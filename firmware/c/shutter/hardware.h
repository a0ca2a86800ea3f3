/* What the shutter's main loop needs of its board. */

#ifndef HARDWARE_H
#define HARDWARE_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { ORDER_NONE, ORDER_MOVE, ORDER_STOP, ORDER_SET_UP_TIME } order_t;

/* A counter of milliseconds, which wraps. */
uint32_t now_ms(void);
/* Returns after so long, or sooner if an order comes. */
void sleep_for(uint32_t ms);
void feed_watchdog(void);
/* The latest order from the remote control, once, with its number. */
order_t take_order(int32_t *number);
/* In hundredths of an amp. */
int32_t motor_current(bool is_up);
void drive_motor(bool up, bool down);
void radio_send(uint16_t message);
void flash_read(uint8_t *bytes, uint32_t length);
void flash_write(const uint8_t *bytes, uint32_t length);

void run_shutter(void);

#endif
