/* Small loops as people write them, each inside a function that has other work to do. */
#include <stddef.h>
#include <stdint.h>

void emit(uint32_t value); /* imported */

static int popcount_shift(uint32_t x) {
    int count = 0;
    for (; x != 0; x >>= 1)
        count += (int)(x & 1);
    return count;
}

static int popcount_clear(uint32_t x) {
    int count = 0;
    for (; x != 0; count++)
        x &= x - 1;
    return count;
}

static int popcount_each_bit(uint64_t x) {
    int count = 0;
    for (int bit = 0; bit < 64; bit++)
        if (x >> bit & 1)
            count++;
    return count;
}

static int parity(uint32_t x) {
    int odd = 0;
    for (; x != 0; x &= x - 1)
        odd = !odd;
    return odd;
}

static int hamming_distance(uint32_t a, uint32_t b) {
    int distance = 0;
    for (uint32_t rest = a ^ b; rest > 0; rest /= 2)
        if (rest % 2 == 1)
            distance++;
    return distance;
}

static int floor_log2(uint32_t x) {
    int log = 0;
    while (x > 1) {
        x /= 2;
        log++;
    }
    return log;
}

static int lowest_set_bit(uint32_t x) {
    for (int bit = 0; bit < 32; bit++)
        if (x & 1U << bit)
            return bit;
    return 32;
}

static int leading_zeros(uint32_t x) {
    int zeros = 0;
    for (uint32_t probe = 0x80000000; probe != 0 && (x & probe) == 0; probe >>= 1)
        zeros++;
    return zeros;
}

static uint32_t next_power_of_two(uint16_t x) {
    uint32_t power = 1;
    while (power < x)
        power <<= 1;
    return power;
}

static uint32_t reverse_byte(uint32_t x) {
    uint32_t reversed = 0;
    for (int bit = 0; bit < 8; bit++, x >>= 1)
        reversed = reversed << 1 | (x & 1);
    return reversed;
}

static int decimal_digits(uint32_t x) {
    int digits = 1;
    for (; x >= 10; x /= 10)
        digits++;
    return digits;
}

static int varint_length(uint32_t x) {
    int length = 1;
    for (; x >= 0x80; x >>= 7)
        length++;
    return length;
}

static uint32_t crc32_step(uint32_t crc, uint8_t byte) {
    crc ^= byte;
    for (int bit = 0; bit < 8; bit++)
        crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
    return crc;
}

static uint32_t first_square_ending_in_444(void) {
    uint32_t root = 1000;
    while (root * root % 1000 != 444)
        root++;
    return root;
}

static uint32_t collatz_steps(uint32_t x) {
    uint32_t steps = 0;
    for (; x != 1; steps++)
        x = x % 2 == 0 ? x / 2 : 3 * x + 1;
    return steps;
}

static uint32_t gcd(uint32_t a, uint32_t b) {
    while (b != 0) {
        uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static uint32_t bytes[2][4];

static uint8_t *fill(int which, uint32_t seed) {
    bytes[which][0] = seed;
    bytes[which][1] = seed * 7;
    bytes[which][2] = seed >> 3;
    bytes[which][3] = ~seed;
    return (uint8_t *)bytes[which];
}

static uint32_t copy_six(uint32_t x) {
    uint8_t *from = fill(0, x);
    uint8_t *to = from + (x & 7);
    for (size_t index = 0; index < 6; index++)
        to[index] = from[index];
    return bytes[0][1];
}

static int compare_six(uint32_t x) {
    const uint8_t *a = fill(0, x) + (x & 3);
    const uint8_t *b = fill(1, x & ~0x10000U) + (x & 3);
    for (size_t index = 0; index < 6; index++)
        if (a[index] != b[index])
            return a[index] - b[index];
    return 0;
}

static uint32_t sort_four(uint32_t x) {
    uint32_t *words = (uint32_t *)fill((int)(x & 1), x);
    for (int next = 1; next < 4; next++) {
        uint32_t word = words[next];
        int place = next;
        for (; place > 0 && words[place - 1] > word; place--)
            words[place] = words[place - 1];
        words[place] = word;
    }
    return words[1];
}

/* A function that applies a loop to `rounds` numbers, and tells the host of some results. */
#define PROGRAM(name, expression)                            \
    uint32_t run_##name(uint32_t x, uint32_t rounds) {       \
        uint32_t total = 0;                                  \
        for (; rounds > 0; rounds--) {                       \
            total += (uint32_t)(expression);                 \
            if (total % 8 == 0)                              \
                emit(total);                                 \
            x = (x * 1664525 + 1013904223) >> (rounds & 15); \
        }                                                    \
        return total;                                        \
    }

PROGRAM(popcount_shift, popcount_shift(x))
PROGRAM(popcount_clear, popcount_clear(x))
PROGRAM(popcount_each_bit, popcount_each_bit((uint64_t)x *rounds))
PROGRAM(parity, parity(x))
PROGRAM(hamming_distance, hamming_distance(x, total))
PROGRAM(floor_log2, floor_log2(x))
PROGRAM(lowest_set_bit, lowest_set_bit(x))
PROGRAM(leading_zeros, leading_zeros(x))
PROGRAM(next_power_of_two, next_power_of_two((uint16_t)x))
PROGRAM(reverse_byte, reverse_byte(x))
PROGRAM(decimal_digits, decimal_digits(x))
PROGRAM(varint_length, varint_length(x))
PROGRAM(crc32_step, crc32_step(total, (uint8_t)x))
PROGRAM(constant_search, x ^ first_square_ending_in_444())
PROGRAM(constant_collatz, x ^ collatz_steps(871))
PROGRAM(gcd, gcd(x, total))
PROGRAM(copy_six, copy_six(x))
PROGRAM(compare_six, compare_six(x))
PROGRAM(sort_four, sort_four(x))
