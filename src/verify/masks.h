/* Reads conditions on single lanes out of tests on whole masks. */
#ifndef VERIFY_MASKS_H
#define VERIFY_MASKS_H

#include "verify/path.h"

/* One bit of a value, as a condition on what the value is made of. */
term mask_bit(term_table *terms, term value, unsigned bit);

/* Adds what a true condition says of each lane. */
const fact *masks_deduce(path_index *paths, const fact *path, term literal, fact_origin origin);

#endif
