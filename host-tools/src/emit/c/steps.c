/* Tables stay in flash. An AVR's pointers reach its first 64 KB only, so a larger one counts words. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#endif
#if defined __AVR_HAVE_ELPM__
typedef uint32_t rom_t;
#define ROM PROGMEM __attribute__((aligned(2)))
#define ROM_AT(table) (__extension__ pgm_get_far_address(table) >> 1)
#define ROM_WORD(address) ((uint16_t)pgm_read_word_far((address) << 1))
#elif defined __AVR__
typedef const uint16_t *rom_t;
#define ROM PROGMEM
#define ROM_AT(table) (table)
#define ROM_WORD(address) ((uint16_t)pgm_read_word(address))
#else
typedef const uint16_t *rom_t;
#define ROM
#define ROM_AT(table) (table)
#define ROM_WORD(address) (*(address))
#endif

static uint32_t rom_pair(rom_t words)
{
    return ROM_WORD(words) | (uint32_t)ROM_WORD(words + 1) << 16;
}

static inline uint16_t lesser(uint16_t a, uint16_t b)
{
    return a < b ? a : b;
}

static inline uint16_t greater(uint16_t a, uint16_t b)
{
    return a > b ? a : b;
}

/* The number in two cells, such as a clock's milliseconds. */
static inline uint32_t pair(const uint16_t *cell, uint16_t first)
{
    return cell[first] | (uint32_t)cell[first + 1] << 16;
}

static inline void set_pair(uint16_t *cell, uint16_t first, uint32_t number)
{
    cell[first] = (uint16_t)number;
    cell[first + 1] = (uint16_t)(number >> 16);
}

static inline void keep_running(uint16_t *cell, uint16_t clock, uint32_t ms)
{
    if (pair(cell, clock) == 0) {
        set_pair(cell, clock, ms);
    }
}

/* Says whether the clock has run out just now. */
static bool count_down(uint16_t *cell, uint16_t clock, uint32_t passed)
{
    uint32_t left = pair(cell, clock);
    set_pair(cell, clock, left > passed ? left - passed : 0);
    return left == passed;
}

/* The lesser of two times, where 0 is none. */
static uint32_t sooner(uint32_t a, uint32_t b)
{
    return a - 1 < b - 1 ? a : b;
}

static void empty(uint16_t *cell, uint16_t first, uint16_t count)
{
    /* Volatile, so that it does not become a call of memset, which there may not be. */
    volatile uint16_t *next = cell + first;
    for (; count > 0; count--) {
        *next++ = 0;
    }
}

static inline uint16_t limit(int32_t number, uint16_t last)
{
    return number < 0 ? 0 : number > (int32_t)last ? last : (uint16_t)number;
}

/* Rounded down, and 0 unless both are above 0. It takes a round for each bit of the result, and
   spares a small processor the library's much larger division. */
static int64_t quotient(int64_t dividend, int64_t divisor)
{
    uint64_t left = (uint64_t)dividend, part = (uint64_t)divisor, result = 0;
    uint8_t rounds = 1;
    if (dividend <= 0 || divisor <= 0) {
        return 0;
    }
    for (; part <= left >> 1; rounds++) {
        part <<= 1;
    }
    for (; rounds > 0; rounds--) {
        result <<= 1;
        if (left >= part) {
            left -= part;
            result |= 1u;
        }
        part >>= 1;
    }
    return (int64_t)result;
}

static uint32_t limit_quotient(int64_t dividend, int64_t divisor, uint32_t last)
{
    int64_t whole = quotient(dividend, divisor);
    return whole > (int64_t)last ? last : (uint32_t)whole;
}

static inline int32_t least(int32_t a, int32_t b)
{
    return a < b ? a : b;
}

static inline int32_t greatest(int32_t a, int32_t b)
{
    return a > b ? a : b;
}

static inline int64_t least_wide(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t greatest_wide(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* An entry of a table whose numbers take four words each. */
static int64_t entry(rom_t table, uint16_t index)
{
    rom_t words = table + 4 * (uint32_t)index;
    return (int64_t)(rom_pair(words) | (uint64_t)rom_pair(words + 2) << 32);
}

/* How many of a table's rising numbers are at most this one. */
static uint16_t reached(rom_t table, uint16_t count, int64_t number)
{
    uint16_t low = 0;
    while (low < count) {
        uint16_t middle = (uint16_t)(low + (uint16_t)(count - low) / 2);
        if (entry(table, middle) <= number) {
            low = (uint16_t)(middle + 1);
        } else {
            count = middle;
        }
    }
    return low;
}

/* The last of some rows that starts at or before a position. The first row always does. */
static rom_t row_at(rom_t rows, uint16_t last, uint16_t width, uint16_t position)
{
    uint16_t low = 0;
    while (low < last) {
        uint16_t middle = (uint16_t)(last - (uint16_t)(last - low) / 2);
        if (ROM_WORD(rows + (uint32_t)middle * width) <= position) {
            low = middle;
        } else {
            last = (uint16_t)(middle - 1);
        }
    }
    return rows + (uint32_t)low * width;
}

/* Each zone of the grid lists its lines: a cell, its degree at the zone's start, and a slope. */
static void write_matches(uint16_t *cell, rom_t table, uint16_t position)
{
    rom_t zone = row_at(table + 10, ROM_WORD(table + 5), 4, position);
    rom_t line = table + 10 + rom_pair(zone + 2);
    uint16_t distance = (uint16_t)(position - ROM_WORD(zone));
    empty(cell, ROM_WORD(table), ROM_WORD(table + 1));
    for (uint16_t count = ROM_WORD(zone + 1); count > 0; count--, line += 4) {
        uint32_t rise = (rom_pair(line + 2) * distance + 0x8000u) >> 16;
        cell[ROM_WORD(line)] = (uint16_t)(ROM_WORD(line + 1) + rise);
    }
}

/* moment / area, where 65535 is 1, for an area above 0. Small processors cannot divide. */
static uint16_t share(int32_t moment, int32_t area)
{
    uint32_t part = (uint32_t)(moment < 0 ? 0 : moment > area ? area : moment), whole = (uint32_t)area;
    if (whole >> 23 != 0) {
        part >>= 8, whole >>= 8;
    }
    if (whole >> 19 != 0) {
        part >>= 4, whole >>= 4;
    }
    while (whole >> 16 != 0) {
        part >>= 1, whole >>= 1;
    }
    while (whole >> 15 == 0) {
        part <<= 1, whole <<= 1;
    }
    /* Newton's method for 2^31 / whole, from the best straight line. */
    uint32_t guess = 92521u - ((uint32_t)(uint16_t)whole * 61681u >> 16);
    guess = (guess * (uint16_t)((0 - (uint16_t)whole * guess) >> 16)) << 1 >> 16;
    guess = (guess * (uint16_t)((0 - (uint16_t)whole * guess) >> 16)) >> 15;
    uint32_t quotient = ((uint16_t)part * guess) >> 15;
    int32_t left = (int32_t)((part << 16) - part + whole / 2 - quotient * (uint16_t)whole);
    return (uint16_t)(quotient + (uint32_t)(((left >> 5) * (int32_t)guess) >> 26));
}

/* Adds the slices of a region up to a height. In each, area and moment are polynomials. */
static void add_slices(uint32_t *sums, rom_t slice, uint16_t height, int gain)
{
    for (; height > 0; slice += 8) {
        uint16_t filled = lesser(height, ROM_WORD(slice));
        int32_t x = (int32_t)((uint32_t)filled * ROM_WORD(slice + 1));
        int32_t width = (int16_t)ROM_WORD(slice + 3) + ((int16_t)ROM_WORD(slice + 4) * x >> 16);
        int32_t bend = (int16_t)ROM_WORD(slice + 6) + ((int16_t)ROM_WORD(slice + 7) * x >> 16);
        int32_t lever = (int16_t)ROM_WORD(slice + 5) + (bend * x >> 16);
        int down = (int)ROM_WORD(slice + 2) - gain;
        for (int at = 0; at < 2; at++) {
            int32_t added = (at == 0 ? width : lever) * (int32_t)filled;
            sums[at] += down >= 0 ? (uint32_t)(added >> down) : (uint32_t)added << (-down & 31);
        }
        height = (uint16_t)(height - filled);
    }
}

/* Each region is two places, its first slice and its top. A faint area is summed again with a gain. */
static uint16_t centroid(const uint16_t *cell, rom_t table)
{
    rom_t slices = table + 2 + 4 * (uint32_t)ROM_WORD(table + 1);
    for (int gain = 0; gain <= 49; gain += 7) {
        uint32_t sums[2] = {0, 0};
        uint16_t height = 0;
        for (rom_t region = table + 2; region < slices; region += 4) {
            height = greater(height, lesser(cell[ROM_WORD(region)], cell[ROM_WORD(region + 1)]));
            if (ROM_WORD(region + 3) != 0) {
                add_slices(sums, slices + 8 * (uint32_t)ROM_WORD(region + 2), lesser(height, ROM_WORD(region + 3)), gain);
                height = 0;
            }
        }
        if ((int32_t)sums[0] >= 0x400000) {
            return share((int32_t)sums[1], (int32_t)sums[0]);
        }
    }
    return ROM_WORD(table);
}

/* Follows the supervisor's diagram. A node whose two branches are the same holds the permit. */
static uint16_t permit(const uint16_t *cell, rom_t nodes, uint16_t next)
{
    for (;;) {
        rom_t node = nodes + 4 * (uint32_t)next;
        if (ROM_WORD(node + 2) == ROM_WORD(node + 3)) {
            return ROM_WORD(node + 1);
        }
        next = ROM_WORD(node + (cell[ROM_WORD(node)] < ROM_WORD(node + 1) ? 2 : 3));
    }
}

/* The nearest integer on a scale from low to high, where 65535 is high. Next to 0 within it, it is 0. */
static inline int32_t scale(uint16_t bits, int32_t low, int32_t high)
{
    uint32_t span = low <= high ? (uint32_t)high - (uint32_t)low : (uint32_t)low - (uint32_t)high;
    /* span * bits / 65535 in halves, by way of bits * 65537 / 2^32. */
    uint32_t lower = (uint32_t)(uint16_t)span * bits, upper = (span >> 16) * bits;
    uint32_t carry = upper + (bits >> 15 != 0 ? span >> 16 : 0);
    lower += ((lower + (bits >> 15 != 0 ? (uint16_t)span : 0u)) >> 16) + 0x8000u;
    uint32_t distance = upper + (carry >> 16) + (lower >> 16) + (((lower & 0xffffu) + (carry & 0xffffu)) >> 16);
    int32_t number = (int32_t)(low <= high ? (uint32_t)low + distance : (uint32_t)low - distance);
    bool is_inner = (low < 0) != (high < 0) && low != 0 && high != 0 && number != low && number != high;
    return is_inner && (uint32_t)number + (span >> 14) <= 2 * (span >> 14) ? 0 : number;
}
