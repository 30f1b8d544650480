/* Looks for an input on which two functions differ, by running both: first on the solver's
 * suspect, then on seeded inputs. Only what it has seen happen is called a difference. */
#ifndef VERIFY_REPLAY_H
#define VERIFY_REPLAY_H

#include "verify/prove.h"

typedef struct {
    const char *difference; /* in words; NULL if none was found */
    const uint64_t *arguments;
    uint64_t memory_bytes; /* the size of memory 0 */
    /* The bytes that the runs read and that are not 0, and every global that they read. */
    VECTOR(suspect_cell) cells;
} counterexample;

/* `suspect` may be NULL. */
counterexample replay_search(arena *memory, const proof_request *request,
                             const suspect_input *suspect);

#endif
