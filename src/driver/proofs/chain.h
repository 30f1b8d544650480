/* The proofs of --prove, as a chain: each version of a function is proved equal to the one before
 * it. Most functions need one link. Where that fails, small steps are far easier for the checker
 * than their sum, and a step that it cannot follow costs only its own gain. */
#ifndef DRIVER_PROOFS_CHAIN_H
#define DRIVER_PROOFS_CHAIN_H

#include "passes/function/pass.h"
#include "verify/prove.h"

typedef struct {
    arena *memory; /* nothing else may rewind it while the chain is in use */
    solver *prover;
    proof_request request; /* the first function is the original */
    byte_span last;        /* the newest version that is proved equal to it */
    byte_span refused;     /* the newest that is not */
    const char *doubt;     /* why the first refused version was refused, or NULL */
} proof_chain;

/* Whether the checker proves `body` equal to the original. If so, it is the chain's new end. */
bool chain_extend(proof_chain *chain, byte_span body, step_kind kind);

/* How much less than its full budget the checker gives each step, in a module of this size. */
uint32_t chain_haste(const wasm_module *module);

#endif
