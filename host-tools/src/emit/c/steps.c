/* Tables stay in flash. An AVR's pointers reach its first 64 KB only, so a larger one counts words. */
#ifdef __AVR__
#include <avr/pgmspace.h>
#endif
#if defined __AVR_HAVE_ELPM__
typedef uint32_t @_rom_t;
#define ROM PROGMEM __attribute__((aligned(2)))
#define ROM_AT(table) (__extension__ pgm_get_far_address(table) >> 1u)
#define ROM_WORD(address) ((uint16_t)pgm_read_word_far((address) << 1u))
#elif defined __AVR__
typedef const uint16_t *@_rom_t;
#define ROM PROGMEM
#define ROM_AT(table) (table)
#define ROM_WORD(address) ((uint16_t)pgm_read_word(address))
#else
typedef const uint16_t *@_rom_t;
#define ROM
#define ROM_AT(table) (table)
#define ROM_WORD(address) (*(address))
#endif

static uint32_t rom_pair(@_rom_t words)
{
    return (uint32_t)ROM_WORD(words) | ((uint32_t)ROM_WORD(words + 1u) << 16u);
}

/* Tells firmware of a firing, if it has asked. */
static inline void report(@T *s, uint16_t transition)
{
#ifdef @^REPORTS_FIRED
    @_fired(s, transition);
#else
    (void)s;
    (void)transition;
#endif
}

/* The degree of a place that is marked or is not. */
static inline uint16_t crisp(uint8_t mark)
{
    return (uint16_t)((uint_fast16_t)mark * 65535u);
}

static inline uint_fast16_t lesser(uint_fast16_t a, uint_fast16_t b)
{
    return (a < b) ? a : b;
}

static inline uint_fast16_t greater(uint_fast16_t a, uint_fast16_t b)
{
    return (a > b) ? a : b;
}

/* Both factors fit 16 bits, which a small processor needs to be told. */
static inline uint32_t product(uint_fast16_t a, uint_fast16_t b)
{
    return (uint32_t)a * (uint32_t)b;
}

static inline uint_fast16_t high_product(uint_fast16_t a, uint_fast16_t b)
{
    return (uint_fast16_t)(product(a, b) >> 16u);
}

/* The high 32 bits of the product of three degrees, but never 0. */
static uint32_t triple_product(uint_fast16_t a, uint_fast16_t b, uint_fast16_t c)
{
    uint_fast16_t low = (uint_fast16_t)(product(a, b) & 0xffffu);
    return (product(high_product(a, b), c) + (uint32_t)high_product(low, c)) | 1u;
}

/* The area of a strip, whose width fits 16 bits. */
static inline int32_t strip(int32_t width, uint_fast16_t height)
{
    return (int32_t)(int_fast16_t)width * (int32_t)height;
}

/* A word's degree on a line. Both of its numbers have 16 fraction bits, and may wrap. */
static inline uint16_t on_line(uint16_t position, uint32_t at_zero, uint32_t slope)
{
    return (uint16_t)((at_zero + (slope * (uint32_t)position)) >> 16u);
}

/* Divides by a power of two, rounding down. */
static inline int32_t shift_down(int32_t number, uint8_t bits)
{
    int32_t above = (number < 0) ? (-1 - number) : number;
    uint32_t shifted = (uint32_t)above >> bits;
    return (number < 0) ? (-1 - (int32_t)shifted) : (int32_t)shifted;
}

static inline int64_t shift_down_wide(int64_t number, uint8_t bits)
{
    int64_t above = (number < 0) ? (-1 - number) : number;
    uint64_t shifted = (uint64_t)above >> bits;
    return (number < 0) ? (-1 - (int64_t)shifted) : (int64_t)shifted;
}

/* The number in two words. */
static inline uint32_t pair(const uint16_t *words)
{
    return (uint32_t)words[0] | ((uint32_t)words[1] << 16u);
}

static inline void set_pair(uint16_t *words, uint32_t number)
{
    words[0] = (uint16_t)number;
    words[1] = (uint16_t)(number >> 16u);
}

static inline void keep_running(uint32_t *left, uint32_t ms)
{
    if (*left == 0u) {
        *left = ms;
    }
}

/* Says whether a clock has run out just now. */
static bool count_down(uint32_t *left, uint32_t passed)
{
    uint32_t before = *left;
    *left = (before > passed) ? (before - passed) : 0u;
    return before == passed;
}

/* The lesser of two times, where 0 is none. */
static uint32_t sooner(uint32_t a, uint32_t b)
{
    return ((a - 1u) < (b - 1u)) ? a : b;
}

/* Volatile, so that it does not become a call of memset, which there may not be. */
static void empty(volatile uint16_t *words, uint_fast16_t count)
{
    for (uint_fast16_t at = 0u; at < count; at++) {
        words[at] = 0u;
    }
}

static inline uint16_t limit(int32_t number, uint16_t last)
{
    int32_t kept = (number > (int32_t)last) ? (int32_t)last : number;
    return (number < 0) ? (uint16_t)0u : (uint16_t)kept;
}

/* Rounded down, and 0 unless both are above 0. It takes a round for each bit of the result, and
   spares a small processor the library's much larger division. */
static int64_t quotient(int64_t dividend, int64_t divisor)
{
    uint64_t result = 0u;
    if ((dividend > 0) && (divisor > 0)) {
        uint64_t left = (uint64_t)dividend;
        uint64_t part = (uint64_t)divisor;
        if (((left | part) >> 32u) == 0u) {
            uint32_t narrow = (uint32_t)left / (uint32_t)part;
            return (int64_t)narrow;
        }
        uint_fast16_t rounds = 1u;
        while (part <= (left >> 1u)) {
            part <<= 1u;
            rounds++;
        }
        while (rounds > 0u) {
            result <<= 1u;
            if (left >= part) {
                left -= part;
                result |= 1u;
            }
            part >>= 1u;
            rounds--;
        }
    }
    return (int64_t)result;
}

static uint32_t limit_quotient(int64_t dividend, int64_t divisor, uint32_t last)
{
    int64_t whole = quotient(dividend, divisor);
    return (whole > (int64_t)last) ? last : (uint32_t)whole;
}

static inline int32_t least(int32_t a, int32_t b)
{
    return (a < b) ? a : b;
}

static inline int32_t greatest(int32_t a, int32_t b)
{
    return (a > b) ? a : b;
}

static inline int64_t least_wide(int64_t a, int64_t b)
{
    return (a < b) ? a : b;
}

static inline int64_t greatest_wide(int64_t a, int64_t b)
{
    return (a > b) ? a : b;
}

/* An entry of a table whose numbers take four words each. */
static int64_t entry(@_rom_t table, uint_fast16_t index)
{
    @_rom_t words = table + (4u * (uint32_t)index);
    uint64_t bits = (uint64_t)rom_pair(words) | ((uint64_t)rom_pair(words + 2u) << 32u);
    return (int64_t)bits;
}

/* How many of a table's rising numbers are at most this one. */
static uint16_t reached(@_rom_t table, uint16_t count, int64_t number)
{
    uint_fast16_t low = 0u;
    uint_fast16_t high = count;
    while (low < high) {
        uint_fast16_t middle = low + ((high - low) / 2u);
        if (entry(table, middle) <= number) {
            low = middle + 1u;
        } else {
            high = middle;
        }
    }
    return (uint16_t)low;
}

/* The last of some rows that starts at or before a position. The first row always does. */
static @_rom_t row_at(@_rom_t rows, uint_fast16_t last, uint_fast16_t width, uint16_t position)
{
    uint_fast16_t low = 0u;
    uint_fast16_t high = last;
    while (low < high) {
        uint_fast16_t middle = high - ((high - low) / 2u);
        if (ROM_WORD(rows + product(middle, width)) <= position) {
            low = middle;
        } else {
            high = middle - 1u;
        }
    }
    return rows + product(low, width);
}

/* Each zone of the grid lists its lines: a word, its degree at the zone's start, and a slope. */
static void write_matches(uint16_t *matches, @_rom_t table, uint16_t position)
{
    @_rom_t zone = row_at(table + 10u, ROM_WORD(table + 5u), 4u, position);
    @_rom_t line = table + 10u + rom_pair(zone + 2u);
    uint16_t distance = (uint16_t)(position - ROM_WORD(zone));
    empty(matches, ROM_WORD(table + 1u));
    for (uint_fast16_t count = ROM_WORD(zone + 1u); count > 0u; count--) {
        uint32_t origin = ((uint32_t)ROM_WORD(line + 1u) << 16u) | 0x8000u;
        matches[ROM_WORD(line)] = on_line(distance, origin, rom_pair(line + 2u));
        line += 4u;
    }
}

/* moment / area, where 65535 is 1, for an area above 0. Small processors cannot divide. */
static uint16_t share(int32_t moment, int32_t area)
{
    uint32_t part = (uint32_t)moment;
    uint32_t whole = (uint32_t)area;
    if (part >= whole) {
        return (moment < 0) ? 0u : 65535u;
    }
    while (whole < 0x10000000u) {
        part <<= 4u;
        whole <<= 4u;
    }
    if (whole < 0x40000000u) {
        part <<= 2u;
        whole <<= 2u;
    }
    if (whole < 0x80000000u) {
        part <<= 1u;
        whole <<= 1u;
    }
    uint_fast16_t dividend = (uint_fast16_t)(part >> 16u);
    uint_fast16_t divisor = (uint_fast16_t)(whole >> 16u);
    /* One step of Newton's method for 2^31 / divisor, from the best straight line. It is a little
       low, so what is left is never negative. */
    uint_fast16_t guess = (uint_fast16_t)(92521u - (uint32_t)high_product(divisor, 61681u));
    uint_fast16_t factor = (uint_fast16_t)((0u - product(divisor, guess)) >> 16u);
    uint_fast16_t reciprocal = high_product(guess, factor) << 1u;
    uint_fast16_t rough = high_product(dividend, reciprocal) << 1u;
    uint_fast16_t bias = divisor - dividend;
    uint32_t left = (((uint32_t)dividend << 16u) - product(rough, divisor)) + (uint32_t)bias;
    return (uint16_t)(rough + (high_product((uint_fast16_t)(left >> 8u), reciprocal) >> 7u));
}

/* The same for a moment about the middle of the range, and any area. */
static uint16_t centre_of(int32_t moment, int32_t area, uint16_t otherwise)
{
    uint32_t from_end = (uint32_t)moment + ((uint32_t)area >> 1u);
    return (area > 0) ? share((int32_t)from_end, area) : otherwise;
}

/* A weight times a level, with no multiplication of 64 bits. */
static int64_t weighted(uint32_t weight, uint16_t level)
{
    uint64_t high = (uint64_t)product((uint_fast16_t)(weight >> 16u), level) << 16u;
    return (int64_t)high + (int64_t)product((uint_fast16_t)(weight & 0xffffu), level);
}

/* The mean of some weighted levels, kept from 0 to 65535, for a total weight above 0. */
static uint16_t mean(int64_t moment, int64_t total)
{
    uint64_t whole = ((uint64_t)total << 16u) - (uint64_t)total;
    uint64_t part = (moment < 0) ? 0u : (uint64_t)moment;
    part = (part < whole) ? part : whole;
    while (whole > 0x7fffffffu) {
        part >>= 8u;
        whole >>= 8u;
    }
    return share((int32_t)part, (int32_t)whole);
}

/* moment / area to the nearest 65535th, for an area from 2^15 up to 2^31. */
static uint16_t ratio(uint32_t moment, uint32_t area)
{
    uint32_t part = moment;
    uint32_t whole = area;
    while (whole > 0xffffu) {
        part >>= 1u;
        whole >>= 1u;
    }
    uint32_t reciprocal = 92521u - ((whole * 61681u) >> 16u);
    reciprocal = (reciprocal * ((0u - (whole * reciprocal)) >> 16u)) >> 15u;
    reciprocal = (reciprocal * ((0u - (whole * reciprocal)) >> 16u)) >> 15u;
    uint32_t guess = (part * reciprocal) >> 15u;
    uint32_t left = ((part * 0xffffu) + (whole >> 1u)) - (guess * whole);
    int32_t more = shift_down(shift_down((int32_t)left, 5u) * (int32_t)reciprocal, 26u);
    return (uint16_t)(guess + (uint32_t)more);
}

/* One step of Horner's method, on a signed coefficient in a table. */
static int32_t next_term(@_rom_t coefficient, int32_t inner, int32_t x)
{
    return (int32_t)(int16_t)ROM_WORD(coefficient) + shift_down(inner * x, 16u);
}

/* Shifts down by an exponent less a gain, which may come to shifting up. */
static uint32_t gained(int32_t number, uint_fast16_t down, uint_fast16_t gain)
{
    return (down >= gain) ? (uint32_t)shift_down(number, (uint8_t)(down - gain))
                          : ((uint32_t)number << ((gain - down) & 31u));
}

/* Adds the slices of a region up to a height. In each, area and moment are polynomials. */
static void add_slices(uint32_t *sums, @_rom_t first, uint_fast16_t height, uint_fast16_t gain)
{
    @_rom_t slice = first;
    uint_fast16_t left = height;
    while (left > 0u) {
        uint_fast16_t filled = lesser(left, ROM_WORD(slice));
        int32_t x = (int32_t)product(filled, ROM_WORD(slice + 1u));
        int32_t width = next_term(slice + 3u, next_term(slice + 4u, 0, 0), x);
        int32_t bend = next_term(slice + 6u, next_term(slice + 7u, 0, 0), x);
        int32_t lever = next_term(slice + 5u, bend, x);
        sums[0] += gained(width * (int32_t)filled, ROM_WORD(slice + 2u), gain);
        sums[1] += gained(lever * (int32_t)filled, ROM_WORD(slice + 2u), gain);
        left -= filled;
        slice += 8u;
    }
}

/* Each region is two places, its first slice and its top. A faint area is summed again with a gain. */
static uint16_t centroid(const uint16_t *degrees, @_rom_t table)
{
    uint_fast16_t regions = ROM_WORD(table + 1u);
    @_rom_t slices = table + 2u + product(regions, 4u);
    for (uint_fast16_t gain = 0u; gain <= 49u; gain += 7u) {
        uint32_t sums[2] = {0u, 0u};
        uint_fast16_t height = 0u;
        for (uint_fast16_t at = 0u; at < regions; at++) {
            @_rom_t region = table + 2u + product(at, 4u);
            uint_fast16_t top = ROM_WORD(region + 3u);
            height = greater(height, lesser(degrees[ROM_WORD(region)], degrees[ROM_WORD(region + 1u)]));
            if (top != 0u) {
                add_slices(sums, slices + product(ROM_WORD(region + 2u), 8u), lesser(height, top), gain);
                height = 0u;
            }
        }
        if ((int32_t)sums[0] >= 0x400000) {
            uint32_t moment = (sums[1] < 0x80000000u) ? sums[1] : 0u;
            return ratio((moment < sums[0]) ? moment : sums[0], sums[0]);
        }
    }
    return ROM_WORD(table);
}

/* The nearest integer on a scale from low to high, where 65535 is high. Next to 0 within it, it is 0. */
static inline int32_t scale(uint16_t bits, int32_t low, int32_t high)
{
    uint32_t span = (low <= high) ? ((uint32_t)high - (uint32_t)low) : ((uint32_t)low - (uint32_t)high);
    /* The span is so many times 65535, and a rest. */
    uint32_t wholes = span >> 16u;
    uint32_t rest = wholes + (span & 0xffffu);
    if (rest >= 65535u) {
        wholes++;
        rest -= 65535u;
    }
    uint32_t part = product((uint_fast16_t)rest, bits) + 32768u;
    uint32_t distance = (wholes * (uint32_t)bits) + ((part + (part >> 16u)) >> 16u);
    uint32_t sum = (low <= high) ? ((uint32_t)low + distance) : ((uint32_t)low - distance);
    int32_t number = (int32_t)sum;
    bool has_zero = ((low < 0) && (high > 0)) || ((low > 0) && (high < 0));
    bool is_near_zero = (sum + (span >> 14u)) <= (2u * (span >> 14u));
    return (has_zero && is_near_zero && (number != low) && (number != high)) ? 0 : number;
}
