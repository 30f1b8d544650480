/* The main function of every unit test. */
#include "testing.h"

#include <stdlib.h>

static int run_tests(void) {
    (void)setenv("CK_DEFAULT_TIMEOUT", "240", 0);
    static SRunner *runner; /* static, so that a leak checker sees it after the jump below */
    runner = srunner_create(test_suite());
    srunner_run_all(runner, CK_ENV);
    bool passed = srunner_ntests_failed(runner) == 0 && srunner_ntests_run(runner) > 0;
    srunner_free(runner);
    return passed ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(void) {
    /* Each test's process is forked below this frame, so a failure in its arenas lands here. */
    if (setjmp(test_failure.jump) != 0)
        ck_abort_msg("failure at offset %td: %s", (ptrdiff_t)test_failure.offset,
                     test_failure.message);
    return run_tests();
}
