/* Suites, arenas, random numbers and the text format, for unit tests. */
#include "testing.h"

#include "cli/system/wabt.h"

#include <stdlib.h>
#include <string.h>

Suite *test_suite_of(const char *name, const TTest *const *tests) {
    Suite *suite = suite_create(name);
    TCase *all = tcase_create(name);
    for (; *tests != NULL; tests++)
        tcase_add_test(all, *tests);
    suite_add_tcase(suite, all);
    return suite;
}

typedef struct kept_arena {
    arena memory;
    struct kept_arena *previous;
} kept_arena;

failure test_failure;
static kept_arena *kept_arenas; /* so that a leak checker sees them as in use */

arena *test_arena(void) {
    kept_arena *kept = calloc(1, sizeof *kept);
    if (kept == NULL)
        abort();
    *kept = (kept_arena){.memory.failure = &test_failure, .previous = kept_arenas};
    kept_arenas = kept;
    return &kept->memory;
}

/* SplitMix64. */
uint64_t random_next(test_random *random) {
    uint64_t bits = random->state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return bits ^ bits >> 31;
}

uint32_t random_below(test_random *random, uint32_t bound) {
    return (uint32_t)((random_next(random) >> 32) * bound >> 32);
}

uint64_t random_edgy(test_random *random) {
    uint64_t nudge = (uint64_t)random_below(random, 3) - 1;
    switch (random_below(random, 5)) {
    case 0:
        return nudge;
    case 1:
        return random_below(random, 70);
    case 2:
        return ((uint64_t)1 << random_below(random, 64)) + nudge;
    case 3:
        return (UINT64_MAX << random_below(random, 64)) + nudge;
    default:
        return random_next(random);
    }
}

byte_span test_assemble(const char *text) {
    return wabt_assemble(test_arena(), (byte_span){(const uint8_t *)text, strlen(text)});
}

const char *test_disassemble(byte_span binary) {
    return (const char *)wabt_disassemble(test_arena(), binary).data;
}
