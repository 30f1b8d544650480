/* Compares two modules function by function.
 *
 * Functions pair up by index if the declarations allow it. Otherwise the exports, tables and start
 * function give the first pairs, and each proof adds the pairs of callees that it relied on. Every
 * such use is at a call on both sides, so proving all pairs, each assuming the others, is sound.
 *
 *     verification *work = verification_start(memory, first, second, settings);
 *     while (verification_next_round(work))
 *         for each index from work->round_start to work->pairs.count, on any thread:
 *             verification_check(work, index, kept, prover);
 */
#ifndef VERIFY_MODULES_H
#define VERIFY_MODULES_H

#include "verify/declarations.h"
#include "verify/replay.h"

typedef struct {
    function_pair pair;
    bool is_listed;    /* stands for its first function in the report; others only serve a caller */
    bool is_certain;   /* the two are known to be meant for each other */
    bool is_identical; /* in its bytes, but for the numbers of functions */
    verdict verdict;
    proof_result proof;
    counterexample example;
} pair_result;

typedef struct {
    arena *memory;
    const settings *settings;
    hint_source *suggest; /* may be set after the start */
    correspondence match;
    VECTOR(pair_result) pairs;
    uint32_t round_start;
    verdict verdict; /* of the modules, after the last round */
    uint32_t round_end;
    index_map places;
    bool keeps_indices; /* of types and globals */
    bool *has_listing;  /* by the first module's function */
    bool *unseen_globals;
    const uint8_t *changes[2];
} verification;

verification *verification_start(arena *memory, const wasm_module *first, const wasm_module *second,
                                 const settings *chosen);

/* Takes in the last round's results. Returns false when no pair is left to check. */
bool verification_next_round(verification *work);

/* The result points into `kept`. */
void verification_check(verification *work, uint32_t index, arena *kept, solver *prover);

#endif
