/* The whole firmware of examples/shutter.toml, above its drivers. */

#include "hardware.h"
#include "shutter.h"

#define SAMPLE_MS 100u

static shutter_t shutter;

/* The model calls this, in order, for each `emit`. */
void shutter_command(shutter_t *s, uint16_t command)
{
    (void)s;
    radio_send(command);
}

static void obey(order_t order, int32_t number)
{
    uint8_t settings[SHUTTER_KEPT_BYTES];
    if (order == ORDER_MOVE) {
        shutter_read_wanted(&shutter, number);
    } else if (order == ORDER_STOP) {
        shutter_event(&shutter, SHUTTER_EVENT_STOP);
    } else if (order == ORDER_SET_UP_TIME) {
        /* `valid` may refuse a setting, and then there is nothing to save. */
        if ((shutter_read_up_time(&shutter, number) & SHUTTER_REFUSED) == 0u) {
            flash_write(settings, shutter_save_kept(&shutter, settings, sizeof settings));
        }
    }
}

void run_shutter(void)
{
    /* With room for what a later firmware may have saved. Blank flash leaves the initial values. */
    uint8_t settings[128];
    flash_read(settings, sizeof settings);
    shutter_init(&shutter);
    shutter_restore_kept(&shutter, settings, sizeof settings);

    uint32_t then = now_ms(), behind = 0u, seal = shutter_seal(&shutter);
    /* If the state is corrupted, the motor stops, and the watchdog resets the chip. */
    while (shutter_is_intact(&shutter, seal)) {
        feed_watchdog();
        uint32_t now = now_ms();
        /* At most 8 instants in a round, so that a jump of the clock cannot starve the watchdog. */
        behind = shutter_elapse_bounded(&shutter, behind + (now - then), 8u);
        then = now;

        shutter_sample_currents_t currents = { motor_current(true), motor_current(false) };
        shutter_sample_currents(&shutter, &currents);
        int32_t number = 0;
        order_t order = take_order(&number);
        obey(order, number);
        drive_motor(shutter_is_marked(&shutter, SHUTTER_PLACE_OPENING),
                    shutter_is_marked(&shutter, SHUTTER_PLACE_CLOSING));
        seal = shutter_seal(&shutter);

        uint32_t due = SAMPLE_MS;
        shutter_next_timer(&shutter, &due);
        sleep_for(behind > 0u ? 0u : due < SAMPLE_MS ? due : SAMPLE_MS);
    }
    drive_motor(false, false);
}
