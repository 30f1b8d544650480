/* Proves that two functions behave alike, from their bytes. It shares no code with the optimizer
 * above src/solver and src/wasm. docs/trust.md says what a proof means. */
#ifndef VERIFY_PROVE_H
#define VERIFY_PROVE_H

#include "solver/solver.h"
#include "support/settings.h"
#include "verify/correspondence.h"
#include "verify/program.h"
#include "verify/summary.h"

enum { LOW_MEMORY_BYTES = 1024 }; /* of memory 0, for --low-memory-unused */

/* Gives hints in the order of their offsets. */
typedef hint_vector hint_source(arena *memory, function_source source);

typedef struct {
    function_source functions[2]; /* the first is the original */
    /* NULL for two bodies of one function. Otherwise calls of any two functions may match, and the
     * result lists them. */
    const correspondence *match;
    const call_contract *contract; /* what is to be proved */
    /* For each module, by function, from summarize_functions; or NULL to assume the worst of calls.
     */
    const call_summary *summaries[2];
    const table_image *tables; /* of the one module, if there is no match; may be NULL */
    hint_source *suggest;      /* asked about either function; may be NULL */
    size_t largest_unfolded;   /* in bytes: no larger callee is looked into. 0 for no such limit */
    bool wants_suspect;
    bool is_local;            /* no callee is worth unfolding, and no loop unrolling */
    bool is_tentative;        /* the caller has another way, so give up early */
    bool is_impatient;        /* only bytes are at stake, so give up where the walk stalls */
    uint32_t haste;           /* above 1, the budgets shrink: for one proof among very many */
    uint32_t worth;           /* about the bytes at stake, each of which adds to the budgets */
    const settings *settings; /* the effort, and what may be assumed of the original */
} proof_request;

static inline function_pair request_pair(const proof_request *request) {
    return (function_pair){{request->functions[0].index, request->functions[1].index}};
}

/* A proof's claim that two callees keep a contract. */
typedef struct {
    function_pair callees;
    const call_contract *contract;
} direct_call;

typedef struct {
    uint32_t space; /* as in verify/storage.h */
    uint32_t size;
    uint64_t address, value;
} suspect_cell;

/* An input that may tell the functions apart. Only a replay shows whether it does. */
typedef struct {
    uint64_t *arguments; /* numbered as in the contract; NULL if there is none */
    uint64_t memory_bytes;
    VECTOR(suspect_cell) cells;
} suspect_input;

typedef struct {
    bool proved;
    /* If not: why, in a static string, and at which byte of each module. */
    const char *reason;
    uint32_t offsets[2];
    suspect_input suspect;
    /* If so, what it assumes. */
    VECTOR(direct_call) calls;
    VECTOR(indirect_call) indirect_calls;
} proof_result;

/* The result lives in `memory`; all else is freed. It depends on the request, and on what the
 * solver has seen since it was reset. */
proof_result prove_equal(arena *memory, solver *prover, const proof_request *request);

#endif
