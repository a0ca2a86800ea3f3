enum {
    OPERATOR_MIN = 1, OPERATOR_PRODUCT, OPERATOR_BOUNDED_PRODUCT, OPERATOR_EINSTEIN_PRODUCT, OPERATOR_MAX,
    OPERATOR_PROBABILISTIC_SUM, OPERATOR_BOUNDED_SUM, OPERATOR_EINSTEIN_SUM, OPERATOR_SUM, OPERATOR_CUTOFF
};

enum { HEDGE_VERY, HEDGE_SOMEWHAT, HEDGE_NOT, HEDGE_EXTREMELY, HEDGE_SELDOM };

enum {
    METHOD_WEIGHTED_AVERAGE, METHOD_WEIGHTED_SUM, METHOD_CENTROID, METHOD_BISECTOR, METHOD_MEAN_OF_MAX,
    METHOD_MIDDLE_OF_FIRST_MAX, METHOD_SMALLEST_OF_MAX, METHOD_LARGEST_OF_MAX, METHOD_NEAREST_OF_MAX,
    METHOD_FARTHEST_OF_MAX
};

/* A weight is a number from 0 up: an exponent of 10 bits, which is 960 for 1, and a fraction of 22.
   Weights compare as integers do. This is 2 to a power. */
static inline uint32_t power_of_two(int power)
{
    return (uint32_t)(960 + power) << 22;
}

static inline uint32_t mantissa(uint32_t weight)
{
    return (weight & 0x3fffffu) | 0x400000u;
}

static inline int exponent(uint32_t weight)
{
    return (int)(weight >> 22);
}

static uint32_t pack(uint32_t digits, int power)
{
    return ((uint32_t)(power < 1 ? 0 : power > 1023 ? 1022 : power - 1) << 22) + digits;
}

/* A whole number times 2 to a power. */
static uint32_t scaled(uint32_t number, int power)
{
    if (number == 0) {
        return 0;
    }
    for (; number >> 24 == 0; power -= 8) {
        number <<= 8;
    }
    for (; number >> 31 == 0; power--) {
        number <<= 1;
    }
    return pack(number >> 9, power + 991);
}

static uint32_t weight_degree(uint16_t degree)
{
    return scaled((((uint32_t)degree << 16 | degree) >> 2) + ((uint32_t)degree >> 15), -30);
}

static uint32_t weight_product(uint16_t a, uint16_t b)
{
    uint32_t product = (uint32_t)a * b;
    return scaled(product + (product >> 15), -32);
}

static uint32_t times(uint32_t a, uint32_t b)
{
    uint32_t p = mantissa(a), q = mantissa(b);
    uint32_t product = (p >> 8) * (q >> 8) + (((p & 0xff) * (q >> 8) + (q & 0xff) * (p >> 8)) >> 8);
    int carry = (int)(product >> 29);
    return a == 0 || b == 0 ? 0 : pack(product >> 6 >> carry, exponent(a) + exponent(b) - 960 + carry);
}

static uint32_t plus(uint32_t a, uint32_t b)
{
    uint32_t large = a > b ? a : b, small = a > b ? b : a;
    int down = exponent(large) - exponent(small);
    if (small == 0 || down > 22) {
        return large;
    }
    uint32_t sum = mantissa(large) + (mantissa(small) >> down);
    int carry = (int)(sum >> 23);
    return pack(sum >> carry, exponent(large) + carry);
}

/* 0 if b is greater. */
static uint32_t minus(uint32_t a, uint32_t b)
{
    int down = exponent(a) - exponent(b);
    if (a <= b || b == 0 || down > 30) {
        return a <= b ? 0 : a;
    }
    return scaled((mantissa(a) << 8) - (mantissa(b) << 8 >> down), exponent(a) - 990);
}

/* 0 if either is 0. */
static uint32_t over(uint32_t a, uint32_t b)
{
    int borrow = mantissa(a) < mantissa(b);
    uint32_t left = mantissa(a) << borrow, divisor = mantissa(b), quotient = 0;
    for (; quotient >> 22 == 0; left <<= 1) {
        quotient <<= 1;
        if (left >= divisor) {
            left -= divisor, quotient++;
        }
    }
    return a == 0 || b == 0 ? 0 : pack(quotient, exponent(a) - exponent(b) + 960 - borrow);
}

static inline uint32_t weight_with(uint32_t a, int operation, uint32_t b)
{
    uint32_t one = power_of_two(0), least = a < b ? a : b, most = a < b ? b : a;
    switch (operation) {
    case OPERATOR_MIN: return least;
    case OPERATOR_PRODUCT: return times(a, b);
    case OPERATOR_BOUNDED_PRODUCT: return minus(plus(least, minus(most, one)), minus(one, most));
    case OPERATOR_EINSTEIN_PRODUCT: return over(times(a, b), minus(plus(power_of_two(1), times(a, b)), plus(a, b)));
    case OPERATOR_MAX: return most;
    case OPERATOR_PROBABILISTIC_SUM: return minus(plus(a, b), times(a, b));
    case OPERATOR_BOUNDED_SUM: return plus(a, b) < one ? plus(a, b) : one;
    case OPERATOR_EINSTEIN_SUM: return over(plus(a, b), plus(one, times(a, b)));
    case OPERATOR_SUM: return plus(a, b);
    default: return a > b ? a : 0;
    }
}

/* Halving the bits halves the exponent. Newton's method does the rest. */
static uint32_t square_root(uint32_t weight)
{
    uint32_t root = (weight >> 1) + (power_of_two(0) >> 1);
    for (int round = 0; round < 3; round++) {
        root = times(plus(root, over(weight, root)), power_of_two(-1));
    }
    return weight == 0 ? 0 : root;
}

static uint32_t weight_under(uint32_t weight, int hedge)
{
    uint32_t one = power_of_two(0), half = power_of_two(-1);
    uint32_t bent = weight <= half ? weight : minus(one, weight) | minus(weight, one);
    switch (hedge) {
    case HEDGE_VERY: return times(weight, weight);
    case HEDGE_SOMEWHAT: return square_root(weight);
    case HEDGE_NOT: return weight == 0 ? 0 : minus(one, weight);
    case HEDGE_EXTREMELY: bent = times(times(bent, bent), power_of_two(1)); break;
    default: bent = square_root(times(bent, half)); break;
    }
    return weight <= half ? bent : minus(one, bent);
}

/* The fraction has 16 bits. */
static int32_t horner(uint32_t constant, int32_t slope, uint16_t fraction)
{
    return (int32_t)(constant + (uint32_t)((slope >> 16) * (int32_t)fraction) + ((uint32_t)(uint16_t)slope * fraction >> 16));
}

/* Each piece of a curve is a parabola, or 2 to the power of one. */
static uint32_t curve(rom_t rows, uint16_t row, uint16_t position)
{
    rom_t first = rows + 8 * (uint32_t)row;
    rom_t piece = row_at(first, (uint16_t)(ROM_WORD(first) - 1), 8, position);
    uint16_t kind = ROM_WORD(piece + 1), distance = piece == first ? position : (uint16_t)(position - ROM_WORD(piece));
    uint16_t x = (uint16_t)((uint32_t)distance << (kind & 15));
    int32_t value = horner(rom_pair(piece + 2), horner(rom_pair(piece + 4), (int32_t)rom_pair(piece + 6), x), x);
    if (kind < 256) {
        return scaled(value < 0 ? 0 : (uint32_t)value, -29);
    }
    x = (uint16_t)(value >> 4);
    int32_t power = horner(372053598, horner(129623595, horner(27923440, 7266102, x), x), x);
    return scaled((uint32_t)horner(536872302, power, x), (int)(value >> 20) - 29);
}

static inline void hold(uint16_t *cell, uint16_t first, uint32_t weight)
{
    set_pair(cell, first, weight);
}

static void add_weight(uint16_t *cell, uint16_t first, uint32_t weight)
{
    set_pair(cell, first, plus(pair(cell, first), weight));
}

/* A tally is three weights: those of the rules, and each times its level, if that is above 0 and if below. */
static void pour(uint16_t *cell, uint16_t tally, uint32_t weight, uint32_t level)
{
    add_weight(cell, tally, weight);
    add_weight(cell, (uint16_t)(tally + 2), times(weight, level));
}

static void pour_sum(uint16_t *cell, uint16_t tally, uint32_t weight, int64_t level)
{
    uint64_t size = (uint64_t)(level < 0 ? -level : level) >> 16;
    uint32_t own = plus(scaled((uint32_t)(size >> 32), 32), scaled((uint32_t)size, 0));
    add_weight(cell, tally, weight);
    add_weight(cell, (uint16_t)(tally + (level < 0 ? 4 : 2)), times(weight, own));
}

/* An output is kept as 12 more bits, and then its value from 0 to 65535. */
static void keep(uint16_t *cell, uint16_t first, uint32_t weight)
{
    int down = 990 - exponent(weight);
    uint32_t value = down < 0 ? 0xffff000u : down > 30 ? 0 : mantissa(weight) << 8 >> down;
    value = value < 0xffff000u ? value : 0xffff000u;
    cell[first] = (uint16_t)(value & 0xfff);
    cell[first + 1] = (uint16_t)(value >> 12);
}

/* The tally follows the output's own cells. */
static void average(uint16_t *cell, uint16_t first, int method)
{
    uint32_t sum = minus(pair(cell + first, 4), pair(cell + first, 6));
    keep(cell, first, method == METHOD_WEIGHTED_SUM ? sum : over(sum, pair(cell + first, 2)));
    empty(cell + first, 2, 6);
}

/* A walk from left to right along an output's words, each under its weight, joined into one outline. */
typedef struct {
    rom_t rows, table;
    const uint16_t *weights;
    uint32_t allowed, widest, width;
    /* The start, the middle and the end of the latest stretch, and the outline's height there. */
    uint32_t x[3], y[3];
    uint16_t knot;
} walk_t;

static uint32_t height_at(const walk_t *walk, uint32_t position)
{
    uint32_t height = 0;
    for (uint16_t slot = 0; slot < ROM_WORD(walk->table + 3); slot++) {
        uint32_t weight = pair(walk->weights + 2 * (uint32_t)slot, 0);
        if (weight != 0) {
            uint32_t degree = curve(walk->rows, ROM_WORD(walk->table + 5 + slot), (uint16_t)position);
            height = weight_with(height, (int)ROM_WORD(walk->table + 2), weight_with(weight, (int)ROM_WORD(walk->table + 1), degree));
        }
    }
    return height;
}

static uint32_t knot_at(const walk_t *walk, uint16_t knot)
{
    return ROM_WORD(walk->table + 5 + ROM_WORD(walk->table + 3) + knot);
}

static void begin_walk(walk_t *walk, uint32_t widest)
{
    uint32_t top = 0;
    for (uint16_t knot = 0; knot < ROM_WORD(walk->table + 4); knot++) {
        top = weight_with(top, OPERATOR_MAX, height_at(walk, knot_at(walk, knot)));
    }
    walk->allowed = times(top, power_of_two(-10));
    walk->widest = walk->width = widest;
    walk->knot = 0, walk->x[2] = 0, walk->y[2] = height_at(walk, 0);
}

/* Takes the next stretch, halving it until it is nearly straight. */
static bool walk_on(walk_t *walk)
{
    uint32_t *x = walk->x, *y = walk->y;
    x[0] = x[2], y[0] = y[2];
    for (; knot_at(walk, walk->knot) <= x[0]; walk->width = walk->widest) {
        if (++walk->knot == ROM_WORD(walk->table + 4)) {
            return false;
        }
    }
    x[1] = sooner(knot_at(walk, walk->knot), x[0] + walk->width), y[1] = height_at(walk, x[1]);
    uint32_t ends, twice;
    do {
        x[2] = x[1], y[2] = y[1];
        x[1] = (x[0] + x[2]) / 2, y[1] = height_at(walk, x[1]);
        ends = plus(y[0], y[2]), twice = plus(y[1], y[1]);
    } while (x[1] > x[0] && (minus(ends, twice) | minus(twice, ends)) > walk->allowed);
    walk->width = sooner(walk->widest, (x[2] - x[0]) << 2);
    return true;
}

/* Twice the area under one half of the latest stretch, with these heights at its ends. */
static uint32_t strip_area(const walk_t *walk, int half, uint32_t a, uint32_t b)
{
    return times(plus(a, b), scaled(walk->x[half + 1] - walk->x[half], 0));
}

/* The centroid or the bisector. Says whether the outline has an area. */
static bool balance(walk_t *walk, int method, uint32_t *found)
{
    uint32_t *x = walk->x, *y = walk->y, total = 0, moment = 0, passed = 0;
    for (begin_walk(walk, method == METHOD_CENTROID ? 4096 : 1024); walk_on(walk);) {
        for (int half = 0; half < 2; half++) {
            uint32_t a = times(y[half], scaled(2 * x[half] + x[half + 1], 0));
            uint32_t b = times(y[half + 1], scaled(x[half] + 2 * x[half + 1], 0));
            total = plus(total, strip_area(walk, half, y[half], y[half + 1]));
            moment = plus(moment, strip_area(walk, half, a, b));
        }
    }
    *found = over(moment, times(total, scaled(3, 0)));
    if (method == METHOD_BISECTOR) {
        uint32_t middle = times(total, power_of_two(-1));
        for (begin_walk(walk, 1024); passed < middle && walk_on(walk);) {
            for (int half = 0; half < 2 && passed < middle; half++) {
                uint32_t own = strip_area(walk, half, y[half], y[half + 1]);
                *found = plus(scaled(x[half], 0), times(over(minus(middle, passed), own), scaled(x[half + 1] - x[half], 0)));
                passed = plus(passed, own);
            }
        }
    }
    return total != 0;
}

/* The lower the better: by its distance from the low end, or from 0. Ties go left. */
static uint32_t rank(const walk_t *walk, int method, uint32_t at)
{
    uint32_t zero = method >= METHOD_NEAREST_OF_MAX ? knot_at(walk, ROM_WORD(walk->table + 4)) : 0;
    uint32_t distance = at < zero ? zero - at : at - zero;
    bool is_far_best = method == METHOD_LARGEST_OF_MAX || method == METHOD_FARTHEST_OF_MAX;
    return (is_far_best ? 0xffffu - distance : distance) + (at < zero ? 0u : 256u);
}

/* Where the outline is highest. Says whether it has a height. */
static bool find_maximum(walk_t *walk, int method, uint32_t *found)
{
    /* The heights that count as the maximum so far, and the stretches that reach them. */
    uint32_t least = 1, most = 0, first = 0, first_end = 0, last = 0, length = 0, moment = 0, before = 0, best = 0;
    begin_walk(walk, 256);
    for (int point = 2; point < 3 || (point = 1, walk_on(walk)); point++) {
        uint32_t at = walk->x[point], height = walk->y[point];
        if (point == 1 && at == before) {
            continue;
        }
        if (height > most) {
            least = minus(height, times(height, power_of_two(-18))), most = plus(height, times(height, power_of_two(-18)));
            first = first_end = last = best = at, length = moment = 0;
        }
        if (height >= least) {
            uint32_t from = last == before ? before : at, own = at > from ? at - from : 1;
            length += own, moment = plus(moment, scaled(own * (at + from), 0));
            first_end = first_end == before ? at : first_end, last = at;
            best = rank(walk, method, at) < rank(walk, method, best) ? at : best;
        }
        before = at;
    }
    *found = method == METHOD_MIDDLE_OF_FIRST_MAX ? scaled((first + first_end) / 2, 0)
           : method == METHOD_MEAN_OF_MAX         ? over(moment, scaled(length, 1))
                                                  : scaled(best, 0);
    return length != 0;
}

/* The table has the method, the implication, the aggregation, the counts of weights and knots, and then
   each weight's curve, each knot and perhaps the position of 0. The weights follow the output's own cells. */
static void defuzzify(uint16_t *cell, uint16_t first, rom_t rows, uint16_t row)
{
    walk_t walk;
    uint16_t *weights = cell + first + 2;
    walk.rows = rows, walk.table = rows + 8 * (uint32_t)row, walk.weights = weights;
    uint16_t end = (uint16_t)(2 * ROM_WORD(walk.table + 3));
    uint32_t greatest = 0, found = 0;
    for (uint16_t slot = 0; slot < end; slot = (uint16_t)(slot + 2)) {
        greatest = weight_with(greatest, OPERATOR_MAX, pair(weights, slot));
    }
    /* Rounding must not break a tie for the maximum. */
    for (uint16_t slot = 0; slot < end; slot = (uint16_t)(slot + 2)) {
        if (pair(weights, slot) > minus(greatest, times(greatest, power_of_two(-13)))) {
            set_pair(weights, slot, greatest);
        }
    }
    int method = (int)ROM_WORD(walk.table);
    if (greatest != 0 && (method <= METHOD_BISECTOR ? balance(&walk, method, &found) : find_maximum(&walk, method, &found))) {
        keep(cell, first, times(found, power_of_two(12)));
    }
    empty(weights, 0, end);
}
