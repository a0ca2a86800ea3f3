/* A benchmark's sweep, of a model with x and perhaps y and z. With MEASURED, it gives the cost and the
   output of each step. Without it, the steps are all that it holds, so that its size can be taken. */

#include "board.h"

#ifdef EMPTY

void program(void)
{
}

#else

#include "model.h"

#if VARIABLES == 3
#define THIRD , int32_t z
#define AND(z) , z
#else
#define THIRD
#define AND(z)
#endif

/* Readings in, rules evaluated, output out. */
__attribute__((noinline, noclone)) static uint16_t control_step(model_t *s, int32_t x, int32_t y THIRD)
{
    model_read_x(s, x);
#if VARIABLES >= 2
    model_read_y(s, y);
#else
    (void)y;
#endif
#if VARIABLES == 3
    model_read_z(s, z);
#endif
    model_event(s, MODEL_EVENT_SAMPLE);
    return (uint16_t)model_output_u(s, 0, 65535);
}

void program(void)
{
    model_t s;
    model_init(&s);
#ifdef MEASURED
    uint32_t start = count(), overhead = cost(start, count());
    for (volatile int32_t x = 0; x <= 1000; x += STRIDE) {
        for (volatile int32_t y = 0; y <= (VARIABLES >= 2 ? 1000 : 0); y += STRIDE) {
            for (volatile int32_t z = 0; z <= (VARIABLES == 3 ? 1000 : 0); z += STRIDE) {
                uint32_t before = count();
                volatile uint16_t output = control_step(&s, x, y AND(z));
                put_number(cost(before, count()) - overhead);
                put_number(output);
                end_row();
            }
        }
    }
#else
    for (volatile int32_t reading = 0;;) {
        reading = control_step(&s, reading, reading AND(reading));
    }
#endif
}

#endif
