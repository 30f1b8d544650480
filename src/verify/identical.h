/* Recognizes two functions that differ at most in how functions, globals and types are numbered. */
#ifndef VERIFY_IDENTICAL_H
#define VERIFY_IDENTICAL_H

#include "verify/prove.h"

/* If they do, returns a proof that lists the callees that must behave alike. The request must have
 * a correspondence. */
proof_result prove_identical(arena *memory, const proof_request *request);

#endif
