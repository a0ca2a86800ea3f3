enum {
    OPERATOR_MIN = 1, OPERATOR_PRODUCT = 2, OPERATOR_BOUNDED_PRODUCT = 3,
    OPERATOR_EINSTEIN_PRODUCT = 4, OPERATOR_MAX = 5, OPERATOR_PROBABILISTIC_SUM = 6,
    OPERATOR_BOUNDED_SUM = 7, OPERATOR_EINSTEIN_SUM = 8, OPERATOR_SUM = 9, OPERATOR_CUTOFF = 10
};

enum {
    HEDGE_VERY, HEDGE_SOMEWHAT, HEDGE_NOT, HEDGE_EXTREMELY, HEDGE_SELDOM
};

enum {
    METHOD_WEIGHTED_AVERAGE, METHOD_WEIGHTED_SUM, METHOD_CENTROID, METHOD_BISECTOR,
    METHOD_MEAN_OF_MAX, METHOD_MIDDLE_OF_FIRST_MAX, METHOD_SMALLEST_OF_MAX, METHOD_LARGEST_OF_MAX,
    METHOD_NEAREST_OF_MAX, METHOD_FARTHEST_OF_MAX
};

/* A weight is a number from 0 up: an exponent of 10 bits, which is 960 for 1, and a fraction of 22.
   Weights compare as integers do. This is 2 to a power. */
static inline uint32_t power_of_two(int power)
{
    int biased = 960 + power;
    return (uint32_t)biased << 22u;
}

static inline uint32_t mantissa(uint32_t weight)
{
    return (weight & 0x3fffffu) | 0x400000u;
}

static inline int exponent(uint32_t weight)
{
    uint32_t high = weight >> 22u;
    return (int)high;
}

static uint32_t pack(uint32_t digits, int power)
{
    int kept = (power > 1023) ? 1022 : (power - 1);
    return (power < 1) ? digits : (((uint32_t)kept << 22u) + digits);
}

/* A whole number times 2 to a power. */
static uint32_t scaled(uint32_t number, int power)
{
    uint32_t digits = number;
    int biased = power + 991;
    if (number == 0u) {
        return 0u;
    }
    while (digits < 0x1000000u) {
        digits <<= 8u;
        biased -= 8;
    }
    while (digits < 0x80000000u) {
        digits <<= 1u;
        biased--;
    }
    return pack(digits >> 9u, biased);
}

static uint32_t weight_degree(uint_fast16_t degree)
{
    uint32_t wide = (uint32_t)degree;
    return scaled((((wide << 16u) | wide) >> 2u) + (wide >> 15u), -30);
}

static uint32_t weight_product(uint_fast16_t a, uint_fast16_t b)
{
    uint32_t whole = product(a, b);
    return scaled(whole + (whole >> 15u), -32);
}

static uint32_t times(uint32_t a, uint32_t b)
{
    uint32_t p = mantissa(a);
    uint32_t q = mantissa(b);
    uint32_t low = ((p & 0xffu) * (q >> 8u)) + ((q & 0xffu) * (p >> 8u));
    uint32_t digits = ((p >> 8u) * (q >> 8u)) + (low >> 8u);
    uint32_t carry = digits >> 29u;
    int power = ((exponent(a) + exponent(b)) - 960) + (int)carry;
    return ((a == 0u) || (b == 0u)) ? 0u : pack((digits >> 6u) >> carry, power);
}

static uint32_t plus(uint32_t a, uint32_t b)
{
    uint32_t large = (a > b) ? a : b;
    uint32_t small = (a > b) ? b : a;
    uint32_t down = (large >> 22u) - (small >> 22u);
    if ((small == 0u) || (down > 22u)) {
        return large;
    }
    uint32_t sum = mantissa(large) + (mantissa(small) >> down);
    uint32_t carry = sum >> 23u;
    return pack(sum >> carry, exponent(large) + (int)carry);
}

/* 0 if b is greater. */
static uint32_t minus(uint32_t a, uint32_t b)
{
    uint32_t down = (a >> 22u) - (b >> 22u);
    if ((a <= b) || (b == 0u) || (down > 30u)) {
        return (a <= b) ? 0u : a;
    }
    return scaled((mantissa(a) << 8u) - ((mantissa(b) << 8u) >> down), exponent(a) - 990);
}

/* 0 if either is 0. */
static uint32_t over(uint32_t a, uint32_t b)
{
    uint32_t divisor = mantissa(b);
    uint32_t borrow = (mantissa(a) < divisor) ? (uint32_t)1u : 0u;
    uint32_t left = mantissa(a) << borrow;
    uint32_t digits = 0u;
    while (digits < 0x400000u) {
        digits <<= 1u;
        if (left >= divisor) {
            left -= divisor;
            digits++;
        }
        left <<= 1u;
    }
    int power = ((exponent(a) - exponent(b)) + 960) - (int)borrow;
    return ((a == 0u) || (b == 0u)) ? 0u : pack(digits, power);
}

static inline uint32_t weight_with(uint32_t a, int operation, uint32_t b)
{
    uint32_t one = power_of_two(0);
    uint32_t low = (a < b) ? a : b;
    uint32_t high = (a < b) ? b : a;
    uint32_t result = 0u;
    switch (operation) {
    case OPERATOR_MIN:
        result = low;
        break;
    case OPERATOR_PRODUCT:
        result = times(a, b);
        break;
    case OPERATOR_BOUNDED_PRODUCT:
        result = minus(plus(low, minus(high, one)), minus(one, high));
        break;
    case OPERATOR_EINSTEIN_PRODUCT:
        result = over(times(a, b), minus(plus(power_of_two(1), times(a, b)), plus(a, b)));
        break;
    case OPERATOR_MAX:
        result = high;
        break;
    case OPERATOR_PROBABILISTIC_SUM:
        result = minus(plus(a, b), times(a, b));
        break;
    case OPERATOR_BOUNDED_SUM:
        result = (plus(a, b) < one) ? plus(a, b) : one;
        break;
    case OPERATOR_EINSTEIN_SUM:
        result = over(plus(a, b), plus(one, times(a, b)));
        break;
    case OPERATOR_SUM:
        result = plus(a, b);
        break;
    default:
        result = (a > b) ? a : 0u;
        break;
    }
    return result;
}

/* Halving the bits halves the exponent. Newton's method does the rest. */
static uint32_t square_root(uint32_t weight)
{
    uint32_t root = (weight >> 1u) + (power_of_two(0) >> 1u);
    for (int round = 0; round < 3; round++) {
        root = times(plus(root, over(weight, root)), power_of_two(-1));
    }
    return (weight == 0u) ? 0u : root;
}

static uint32_t weight_under(uint32_t weight, int hedge)
{
    uint32_t one = power_of_two(0);
    uint32_t half = power_of_two(-1);
    uint32_t result = (weight <= half) ? weight : (minus(one, weight) | minus(weight, one));
    switch (hedge) {
    case HEDGE_VERY:
        result = times(weight, weight);
        break;
    case HEDGE_SOMEWHAT:
        result = square_root(weight);
        break;
    case HEDGE_NOT:
        result = (weight == 0u) ? 0u : minus(one, weight);
        break;
    case HEDGE_EXTREMELY:
        result = times(times(result, result), power_of_two(1));
        break;
    default:
        result = square_root(times(result, half));
        break;
    }
    return ((hedge >= HEDGE_EXTREMELY) && (weight > half)) ? minus(one, result) : result;
}

/* The fraction has 16 bits. */
static int32_t horner(uint32_t constant, int32_t slope, uint16_t fraction)
{
    int32_t high = shift_down(slope, 16u) * (int32_t)fraction;
    uint32_t sum = constant + (uint32_t)high + (uint32_t)high_product((uint16_t)slope, fraction);
    return (int32_t)sum;
}

/* Each piece of a curve is a parabola, or 2 to the power of one. */
static uint32_t curve(@_rom_t rows, uint16_t row, uint16_t position)
{
    @_rom_t first = rows + product(row, 8u);
    @_rom_t piece = row_at(first, (uint_fast16_t)ROM_WORD(first) - 1u, 8u, position);
    uint16_t kind = ROM_WORD(piece + 1u);
    uint16_t distance = (piece == first) ? position : (uint16_t)(position - ROM_WORD(piece));
    uint16_t x = (uint16_t)((uint32_t)distance << (kind & 15u));
    int32_t slope = horner(rom_pair(piece + 4u), (int32_t)rom_pair(piece + 6u), x);
    int32_t value = horner(rom_pair(piece + 2u), slope, x);
    if (kind < 256u) {
        return scaled((value < 0) ? 0u : (uint32_t)value, -29);
    }
    x = (uint16_t)((uint32_t)value >> 4u);
    int32_t power = horner(372053598u, horner(129623595u, horner(27923440u, 7266102, x), x), x);
    return scaled((uint32_t)horner(536872302u, power, x), (int)shift_down(value, 20u) - 29);
}

static inline void hold(uint16_t *words, uint32_t weight)
{
    set_pair(words, weight);
}

static void add_weight(uint16_t *words, uint32_t weight)
{
    set_pair(words, plus(pair(words), weight));
}

/* A tally is three weights: those of the rules, and each times its level, if that is above 0 and if
   below. */
static void pour(uint16_t *tally, uint32_t weight, uint32_t level)
{
    add_weight(tally, weight);
    add_weight(&tally[2], times(weight, level));
}

static void pour_sum(uint16_t *tally, uint32_t weight, int64_t level)
{
    int64_t distance = (level < 0) ? -level : level;
    uint64_t size = (uint64_t)distance >> 16u;
    uint32_t own = plus(scaled((uint32_t)(size >> 32u), 32), scaled((uint32_t)size, 0));
    add_weight(tally, weight);
    add_weight(&tally[(level < 0) ? 4 : 2], times(weight, own));
}

/* An output is kept as 12 more bits, and then its value from 0 to 65535. */
static void keep(uint16_t *result, uint32_t weight)
{
    int down = 990 - exponent(weight);
    uint32_t value = (down < 0) ? 0xffff000u : 0u;
    if ((down >= 0) && (down <= 30)) {
        value = (mantissa(weight) << 8u) >> (uint32_t)down;
    }
    value = (value < 0xffff000u) ? value : 0xffff000u;
    result[0] = (uint16_t)(value & 0xfffu);
    result[1] = (uint16_t)(value >> 12u);
}

/* The tally follows the output's own two words. */
static void average(uint16_t *result, int method)
{
    uint32_t sum = minus(pair(&result[4]), pair(&result[6]));
    keep(result, (method == METHOD_WEIGHTED_SUM) ? sum : over(sum, pair(&result[2])));
    empty(&result[2], 6u);
}

/* A walk from left to right along an output's words, each under its weight, joined into one outline.
   x has the start, the middle and the end of the latest stretch, and y the outline's height there. */
typedef struct {
    @_rom_t rows;
    @_rom_t table;
    const uint16_t *weights;
    uint32_t top;
    uint32_t allowed;
    uint32_t widest;
    uint32_t width;
    uint32_t x[3];
    uint32_t y[3];
    uint16_t knot;
} @_walk_t;

static uint32_t height_at(const @_walk_t *walk, uint32_t position)
{
    uint32_t height = 0u;
    uint_fast16_t slots = ROM_WORD(walk->table + 3u);
    for (uint_fast16_t slot = 0u; slot < slots; slot++) {
        uint32_t weight = pair(&walk->weights[2u * slot]);
        if (weight != 0u) {
            uint32_t degree = curve(walk->rows, ROM_WORD(walk->table + 5u + slot), (uint16_t)position);
            uint32_t shaped = weight_with(weight, (int)ROM_WORD(walk->table + 1u), degree);
            height = weight_with(height, (int)ROM_WORD(walk->table + 2u), shaped);
        }
    }
    return height;
}

static uint32_t knot_at(const @_walk_t *walk, uint_fast16_t knot)
{
    return ROM_WORD(walk->table + 5u + ROM_WORD(walk->table + 3u) + knot);
}

static void begin_walk(@_walk_t *walk, uint32_t widest)
{
    uint32_t top = 0u;
    uint_fast16_t knots = ROM_WORD(walk->table + 4u);
    for (uint_fast16_t knot = 0u; knot < knots; knot++) {
        top = weight_with(top, OPERATOR_MAX, height_at(walk, knot_at(walk, knot)));
    }
    walk->top = top;
    walk->allowed = times(top, power_of_two(-10));
    walk->widest = widest;
    walk->width = widest;
    walk->knot = 0u;
    walk->x[2] = 0u;
    walk->y[2] = height_at(walk, 0u);
}

/* Takes the next stretch, halving it until it is nearly straight. */
static bool walk_on(@_walk_t *walk)
{
    uint32_t *x = walk->x;
    uint32_t *y = walk->y;
    uint32_t bend = 0u;
    x[0] = x[2];
    y[0] = y[2];
    while (knot_at(walk, walk->knot) <= x[0]) {
        walk->knot++;
        if (walk->knot == ROM_WORD(walk->table + 4u)) {
            return false;
        }
        walk->width = walk->widest;
    }
    x[1] = sooner(knot_at(walk, walk->knot), x[0] + walk->width);
    y[1] = height_at(walk, x[1]);
    do {
        x[2] = x[1];
        y[2] = y[1];
        x[1] = (x[0] + x[2]) / 2u;
        y[1] = height_at(walk, x[1]);
        uint32_t ends = plus(y[0], y[2]);
        uint32_t twice = plus(y[1], y[1]);
        bend = minus(ends, twice) | minus(twice, ends);
    } while ((x[1] > x[0]) && (bend > walk->allowed));
    walk->width = sooner(walk->widest, (x[2] - x[0]) << 2u);
    return true;
}

/* Twice the area under one half of the latest stretch, with these heights at its ends. */
static uint32_t strip_area(const @_walk_t *walk, int half, uint32_t a, uint32_t b)
{
    return times(plus(a, b), scaled(walk->x[half + 1] - walk->x[half], 0));
}

/* Where so much of twice the outline's area lies to the left, or else where it ends. */
static uint32_t bisector(@_walk_t *walk, uint32_t middle, uint32_t otherwise)
{
    uint32_t found = otherwise;
    uint32_t passed = 0u;
    int half = 0;
    begin_walk(walk, 1024u);
    const uint32_t *x = walk->x;
    while (passed < middle) {
        if (half == 0) {
            if (!walk_on(walk)) {
                break;
            }
        }
        uint32_t own = strip_area(walk, half, walk->y[half], walk->y[half + 1]);
        uint32_t within = times(over(minus(middle, passed), own), scaled(x[half + 1] - x[half], 0));
        found = plus(scaled(x[half], 0), within);
        passed = plus(passed, own);
        half = 1 - half;
    }
    return found;
}

/* The centroid or the bisector. Says whether the outline has an area. */
static bool balance(@_walk_t *walk, int method, uint32_t *found)
{
    uint32_t total = 0u;
    uint32_t moment = 0u;
    begin_walk(walk, (method == METHOD_CENTROID) ? 4096u : 1024u);
    const uint32_t *x = walk->x;
    const uint32_t *y = walk->y;
    while (walk_on(walk)) {
        for (int half = 0; half < 2; half++) {
            uint32_t a = times(y[half], scaled((2u * x[half]) + x[half + 1], 0));
            uint32_t b = times(y[half + 1], scaled(x[half] + (2u * x[half + 1]), 0));
            total = plus(total, strip_area(walk, half, y[half], y[half + 1]));
            moment = plus(moment, strip_area(walk, half, a, b));
        }
    }
    *found = over(moment, times(total, scaled(3u, 0)));
    if (method == METHOD_BISECTOR) {
        *found = bisector(walk, times(total, power_of_two(-1)), *found);
    }
    return total != 0u;
}

/* The lower the better: by its distance from the low end, or from 0. Ties go left. */
static uint32_t rank(const @_walk_t *walk, int method, uint32_t at)
{
    uint32_t zero = (method >= METHOD_NEAREST_OF_MAX) ? knot_at(walk, ROM_WORD(walk->table + 4u)) : 0u;
    uint32_t distance = (at < zero) ? (zero - at) : (at - zero);
    bool is_far_best = (method == METHOD_LARGEST_OF_MAX) || (method == METHOD_FARTHEST_OF_MAX);
    uint32_t own = is_far_best ? (0xffffu - distance) : distance;
    return (at < zero) ? own : (own + 256u);
}

/* The heights that count as the maximum so far, and the stretches that reach them. */
typedef struct {
    uint32_t lowest;
    uint32_t highest;
    uint32_t first;
    uint32_t first_end;
    uint32_t last;
    uint32_t length;
    uint32_t moment;
    uint32_t best;
    bool has_fallen;
} @_peak_t;

static void begin_peak(@_peak_t *peak, uint32_t at, uint32_t height)
{
    uint32_t margin = times(height, power_of_two(-18));
    peak->lowest = (height == 0u) ? 1u : minus(height, margin);
    peak->highest = plus(height, margin);
    peak->first = at;
    peak->first_end = at;
    peak->last = at;
    peak->best = at;
    peak->length = 0u;
    peak->moment = 0u;
    peak->has_fallen = false;
}

/* Looks at one point of the latest stretch. The one before it was at a position. */
static void climb(@_peak_t *peak, const @_walk_t *walk, int method, int point, uint32_t before)
{
    uint32_t at = walk->x[point];
    uint32_t height = walk->y[point];
    if (height > peak->highest) {
        begin_peak(peak, at, height);
    }
    /* A lesser dip is only rounding, where the outline creeps into the plateau. */
    if (plus(height, times(height, power_of_two(-19))) < peak->lowest) {
        peak->has_fallen = true;
    }
    if (peak->length == 0u) {
        peak->first = at;
        peak->first_end = at;
        peak->last = at;
        peak->best = at;
        peak->has_fallen = false;
    }
    if (height >= peak->lowest) {
        uint32_t from = (peak->last == before) ? before : at;
        uint32_t own = (at > from) ? (at - from) : 1u;
        peak->length += own;
        peak->moment = plus(peak->moment, scaled(own * (at + from), 0));
        peak->first_end = peak->has_fallen ? peak->first_end : at;
        peak->last = at;
        peak->best = (rank(walk, method, at) < rank(walk, method, peak->best)) ? at : peak->best;
    }
}

/* Where the outline is highest. Says whether it has a height. */
static bool find_maximum(@_walk_t *walk, int method, uint32_t *found)
{
    @_peak_t peak;
    begin_walk(walk, 256u);
    begin_peak(&peak, 0u, walk->top);
    climb(&peak, walk, method, 2, 0u);
    while (walk_on(walk)) {
        if (walk->x[1] != walk->x[0]) {
            climb(&peak, walk, method, 1, walk->x[0]);
        }
        climb(&peak, walk, method, 2, walk->x[1]);
    }
    if (method == METHOD_MIDDLE_OF_FIRST_MAX) {
        *found = scaled((peak.first + peak.first_end) / 2u, 0);
    } else if (method == METHOD_MEAN_OF_MAX) {
        *found = over(peak.moment, scaled(peak.length, 1));
    } else {
        *found = scaled(peak.best, 0);
    }
    return peak.length != 0u;
}

/* The table has the method, the implication, the aggregation, the counts of weights and knots, and
   then each weight's curve, each knot and perhaps the position of 0. The weights follow the
   output's own two words. */
static void defuzzify(uint16_t *result, @_rom_t rows, uint16_t row)
{
    @_walk_t walk;
    uint16_t *weights = &result[2];
    walk.rows = rows;
    walk.table = rows + product(row, 8u);
    walk.weights = weights;
    walk.top = 0u;
    walk.allowed = 0u;
    walk.widest = 0u;
    walk.width = 0u;
    walk.knot = 0u;
    walk.x[0] = 0u;
    walk.y[0] = 0u;
    uint_fast16_t end = 2u * (uint_fast16_t)ROM_WORD(walk.table + 3u);
    uint32_t top = 0u;
    for (uint_fast16_t slot = 0u; slot < end; slot += 2u) {
        top = weight_with(top, OPERATOR_MAX, pair(&weights[slot]));
    }
    /* Rounding must not break a tie for the maximum. */
    for (uint_fast16_t slot = 0u; slot < end; slot += 2u) {
        if (pair(&weights[slot]) > minus(top, times(top, power_of_two(-13)))) {
            set_pair(&weights[slot], top);
        }
    }
    if (top != 0u) {
        int method = (int)ROM_WORD(walk.table);
        uint32_t found = 0u;
        if ((method <= METHOD_BISECTOR) ? balance(&walk, method, &found) : find_maximum(&walk, method, &found)) {
            keep(result, times(found, power_of_two(12)));
        }
    }
    empty(weights, end);
}
