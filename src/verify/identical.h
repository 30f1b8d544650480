/* Recognizes two functions that differ at most in how the functions that they name are numbered. */
#ifndef VERIFY_IDENTICAL_H
#define VERIFY_IDENTICAL_H

#include "verify/prove.h"

/* If they do, returns a proof that lists the callees that must behave alike. Types and globals must
 * have the same numbers in both modules. */
proof_result prove_identical(arena *memory, const proof_request *request);

#endif
