/* Proves that two functions behave alike, from their bytes. It shares no code with the optimizer
 * above src/solver and src/wasm. docs/trust.md says what a proof means. */
#ifndef VERIFY_PROVE_H
#define VERIFY_PROVE_H

#include "solver/solver.h"
#include "support/settings.h"
#include "verify/program.h"

enum { LOW_MEMORY_BYTES = 1024 }; /* of memory 0, for --low-memory-unused */

/* How the second module's indices are numbered in the first, or WASM_NO_INDEX. Memories, tables,
 * tags and segments must have the same numbers in both. */
typedef struct {
    const uint32_t *types;     /* a canonical index; NULL if the type sections are the same */
    const uint32_t *functions; /* NULL if they have the same numbers */
    const uint32_t *globals;   /* likewise */
} index_renaming;

/* A guess at what holds of a local at the head of a loop. A wrong one costs only time. */
typedef struct {
    uint32_t offset; /* of an instruction in the loop's first block */
    uint32_t local;
    uint64_t firsts[2], lasts[2]; /* of two runs of numbers, each of which holds its value */
    uint64_t zeros, ones;
} loop_hint;

typedef VECTOR(loop_hint) hint_vector;

/* Gives hints in the order of their offsets. */
typedef hint_vector hint_source(arena *memory, function_source source);

typedef struct {
    function_source functions[2]; /* of one signature; the first is the original */
    index_renaming renaming;
    /* Calls of functions that the renaming does not pair may match too, and are listed. */
    bool pairs_callees;
    /* For each module, by function, from summarize_functions; or NULL to assume the worst of calls.
     */
    const uint8_t *changes[2];
    hint_source *suggest; /* asked about the first function; may be NULL */
    bool wants_suspect;
    uint32_t haste;           /* above 1, the budgets shrink: for one proof among very many */
    const settings *settings; /* the effort, and what may be assumed of the original */
} proof_request;

typedef struct {
    uint32_t functions[2];
} function_pair;

typedef struct {
    uint32_t space; /* as in verify/storage.h */
    uint32_t size;
    uint64_t address, value;
} suspect_cell;

/* An input that may tell the functions apart. Only a replay shows whether it does. */
typedef struct {
    uint64_t *arguments; /* NULL if there is none */
    uint64_t memory_bytes;
    VECTOR(suspect_cell) cells;
} suspect_input;

typedef struct {
    bool proved;
    /* If not: why, in a static string, and at which byte of each module. */
    const char *reason;
    uint32_t offsets[2];
    suspect_input suspect;
    /* If so, and `pairs_callees`: the proof takes these to behave alike. */
    VECTOR(function_pair) assumed;
} proof_result;

/* The result lives in `memory`; all else is freed. It depends on the request, and on what the
 * solver has seen since it was reset. */
proof_result prove_equal(arena *memory, solver *prover, const proof_request *request);

#endif
