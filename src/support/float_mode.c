/* The default environment also clears flush-to-zero, for which C has no call of its own. */
#include "support/float_mode.h"

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || defined(__ASSOCIATIVE_MATH__) || \
    defined(__RECIPROCAL_MATH__) || defined(__NO_SIGNED_ZEROS__)
#error \
    "wasm-superopt needs exact IEEE 754 arithmetic: build it without -ffast-math, -Ofast and their parts"
#endif

fenv_t float_mode_reset(void) {
    fenv_t saved;
    (void)fegetenv(&saved);
    (void)fesetenv(FE_DFL_ENV);
    return saved;
}

void float_mode_restore(const fenv_t *saved) {
    (void)fesetenv(saved);
}
