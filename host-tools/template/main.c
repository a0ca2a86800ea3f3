#include <stdio.h>

#include "model.h"

int main(void)
{
    model_t kettle;
    model_init(&kettle);
    model_read_temp(&kettle, 20);
    model_event(&kettle, MODEL_EVENT_START);

    /* On a board, these come from a sensor and a clock, and the power goes to a PWM pin. */
    const int readings[] = {20, 60, 70, 80, 90, 99};
    for (unsigned at = 0; at < sizeof readings / sizeof *readings; at++) {
        model_read_temp(&kettle, readings[at]);
        model_elapse(&kettle, 10000);
        const char *mode = model_is_marked(&kettle, MODEL_PLACE_HEATING) ? "heating" : "idle";
        printf("%d C: %s, power %d %%\n", readings[at], mode, (int)model_output_power(&kettle, 0, 100));
    }
    return 0;
}
