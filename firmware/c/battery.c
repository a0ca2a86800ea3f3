/* The battery. With MEASURED, it gives the cost of each scan of a seeded run, and how many cells are
   then bled. Without it, it only uses the whole interface, so that its size can be taken. */
#include "board.h"
#include "model.h"

static model_t s;
static model_sample_scan_t scan;

#ifdef MEASURED
enum { CELLS = sizeof scan.cell / sizeof scan.cell[0] };

static int32_t between(int32_t low, int32_t high)
{
    static uint32_t seed = 1;
    seed = seed * 1664525u + 1013904223u;
    return low + (int32_t)((seed >> 16) * (uint32_t)(high - low + 1) >> 16);
}

__attribute__((noinline, noclone)) static void take(void)
{
    model_sample_scan(&s, &scan);
}

void program(void)
{
    uint32_t start = count(), overhead = cost(start, count());
    /* Half an hour at rest, which starts the bleeding, and then anything. Each reset brings a first estimate. */
    for (int round = 0; round < 3000; round++) {
        int is_calm = round < 2200;
        if (round == 0 || (!is_calm && round % 8 == 0)) {
            model_init(&s);
        }
        int32_t level = is_calm ? 3350 : between(2400, 3900);
        for (int at = 0; at < CELLS; at++) {
            scan.cell[at] = level + between(0, 60);
        }
        for (int at = 0; at < 3; at++) {
            scan.temp[at] = is_calm ? 38 : between(-25, 50);
        }
        scan.amps = is_calm ? 0 : between(-1200, 1200);
        uint32_t before = count(), bled = 0;
        take();
        put_number(cost(before, count()) - overhead);
        for (int at = 0; at < CELLS; at++) {
            bled += model_is_marked(&s, (uint16_t)(MODEL_PLACE_BLEED + (unsigned)at));
        }
        put_number(bled);
        end_row();
        model_elapse(&s, 1000);
    }
}
#else
void program(void)
{
    volatile int32_t any = 0;
    uint32_t ms = 0;
    for (model_init(&s);; model_elapse(&s, ms)) {
        /* So that the optimiser cannot tell what the readings are. */
        __asm__ volatile("" : : "r"(&scan) : "memory");
        model_sample_scan(&s, &scan);
        model_event(&s, (uint16_t)any);
        model_read_button(&s, any);
        model_read_trip(&s, any);
        model_read_reset(&s, any);
        model_read_patience(&s, any);
        any = model_value_cell(&s, (uint16_t)any, 0) + model_value_charge(&s, 0);
        any = model_output_allowed(&s, 0, any) + model_is_marked(&s, (uint16_t)any);
        model_next_timer(&s, &ms);
    }
}
#endif
