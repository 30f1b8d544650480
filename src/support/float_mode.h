/* Floats are folded with the processor's own arithmetic, which is WebAssembly's only in the default
 * mode: rounding to nearest, subnormals kept, no exception trapping. Every way into the project
 * sets that mode first. A thread starts in the mode of the one that makes it, so that covers the
 * pool. */
#ifndef SUPPORT_FLOAT_MODE_H
#define SUPPORT_FLOAT_MODE_H

#include <fenv.h>

/* Gives the calling thread the default mode. Returns its old mode and exception flags. */
fenv_t float_mode_reset(void);
void float_mode_restore(const fenv_t *saved);

#endif
