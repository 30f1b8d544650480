/* What the summaries let a proof, or a replay, assume of the arguments of its two functions. */
#ifndef VERIFY_ARGUMENTS_H
#define VERIFY_ARGUMENTS_H

#include "verify/prove.h"

/* Of the arguments that equal `source`, which is numbered as in the request's contract. */
value_bounds request_argument_bounds(const proof_request *request, uint32_t source, unsigned width);

#endif
