/* The low or the high half of a number. */
static uint16_t half_of(uint32_t number, bool is_high)
{
    return is_high ? (uint16_t)(number >> 16u) : (uint16_t)number;
}

static uint32_t with_half(uint32_t number, bool is_high, uint16_t half)
{
    return is_high ? ((number & 0xffffu) | ((uint32_t)half << 16u)) : ((number & 0xffff0000u) | (uint32_t)half);
}

/* CRC-32, as in zlib. */
static uint32_t crc_of(const uint8_t *bytes, uint32_t length)
{
    uint32_t crc = 0xffffffffu;
    for (uint32_t at = 0u; at < length; at++) {
        crc ^= (uint32_t)bytes[at];
        for (uint_fast16_t round = 0u; round < 8u; round++) {
            crc = ((crc & 1u) != 0u) ? ((crc >> 1u) ^ 0xedb88320u) : (crc >> 1u);
        }
    }
    return ~crc;
}

/* Writes four bytes, the lowest first, and gives where they end. */
static uint32_t put_four(uint8_t *bytes, uint32_t start, uint32_t number)
{
    uint32_t rest = number;
    for (uint32_t at = 0u; at < 4u; at++) {
        bytes[start + at] = (uint8_t)rest;
        rest >>= 8u;
    }
    return start + 4u;
}

static uint32_t four_at(const uint8_t *bytes, uint32_t start)
{
    uint32_t number = 0u;
    for (uint32_t at = 4u; at > 0u; at--) {
        number = (number << 8u) | (uint32_t)bytes[(start + at) - 1u];
    }
    return number;
}

/* Whether the checksum of the first bytes follows them. */
static bool is_sealed(const uint8_t *bytes, uint32_t end, uint32_t length)
{
    return (end < length) && ((length - end) >= 4u) && (four_at(bytes, end) == crc_of(bytes, end));
}

/* Writes seven bits to a byte, the lowest first, and gives where they end. */
static uint32_t put_varint(uint8_t *bytes, uint32_t start, uint32_t number)
{
    uint32_t end = start;
    uint32_t rest = number;
    while (rest > 0x7fu) {
        bytes[end] = (uint8_t)(rest | 0x80u);
        rest >>= 7u;
        end++;
    }
    bytes[end] = (uint8_t)rest;
    return end + 1u;
}

static uint32_t take_varint(const uint8_t *bytes, uint32_t length, uint32_t *at)
{
    uint32_t number = 0u;
    uint32_t worth = 1u;
    bool goes_on = true;
    while (goes_on && (*at < length)) {
        number += ((uint32_t)bytes[*at] & 0x7fu) * worth;
        worth <<= 7u;
        goes_on = bytes[*at] > 0x7fu;
        *at += 1u;
    }
    return number;
}

/* A kept value is a key and a reading. */
static uint32_t put_kept(uint8_t *bytes, uint32_t start, uint32_t key, int32_t reading)
{
    return put_four(bytes, put_four(bytes, start, key), (uint32_t)reading);
}

static uint32_t count_kept(const uint8_t *bytes)
{
    return (uint32_t)bytes[1] | ((uint32_t)bytes[2] << 8u);
}

/* Says whether a key is there with a reading from low to high, and if so gives that. */
static bool find_kept(const uint8_t *bytes, uint32_t key, int32_t low, int32_t high, int32_t *reading)
{
    uint32_t count = count_kept(bytes);
    for (uint32_t at = 0u; at < count; at++) {
        if (four_at(bytes, 3u + (8u * at)) == key) {
            *reading = (int32_t)four_at(bytes, 7u + (8u * at));
            return (*reading >= low) && (*reading <= high);
        }
    }
    return false;
}
