/* What every unit test gets. A test file defines its tests with START_TEST and ends with
 *
 *     TEST_SUITE("topic", first_test, second_test)
 *
 * or, for loop tests and fixtures, defines test_suite itself. Each test runs in its own process. */
#ifndef TESTING_H
#define TESTING_H

#include "support/vector.h"

#include <check.h>

Suite *test_suite(void);

/* A suite of one case, with a time limit that allows for sanitizers on a busy machine. */
Suite *test_suite_of(const char *name, const TTest *const *tests);

#define TEST_SUITE(name, ...)                                                  \
    Suite *test_suite(void) {                                                  \
        return test_suite_of(name, (const TTest *const[]){__VA_ARGS__, NULL}); \
    }

/* A new arena that lives until the process ends. A failure in it fails the test with its cause. */
arena *test_arena(void);
extern failure test_failure; /* those arenas' failure */

/* Seeded random numbers: start one as `test_random random = {seed}`. */
typedef struct {
    uint64_t state;
} test_random;

uint64_t random_next(test_random *random);
uint32_t random_below(test_random *random, uint32_t bound);
/* Often 0, -1, a power of two or one of their neighbours, where mistakes hide. */
uint64_t random_edgy(test_random *random);

/* The binary for a module in the text format, with its names. */
byte_span test_assemble(const char *text);
const char *test_disassemble(byte_span binary);

#endif
