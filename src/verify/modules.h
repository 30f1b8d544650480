/* Compares two modules function by function.
 *
 * The declarations give the roots: the pairs of functions that the outside can reach. The proof of
 * a pair assumes other pairs, which are proved in their turn. Each assumption is used at a call on
 * both sides, so by induction on the depth of calls it is sound to prove them all, each assuming
 * the rest.
 *
 *     verification *work = verification_start(memory, first, second, settings);
 *     work->hints = ...;
 *     while (verification_next_round(work))
 *         for each index from work->round_start to work->pairs.count, on any thread:
 *             verification_check(work, index, kept, prover);
 */
#ifndef VERIFY_MODULES_H
#define VERIFY_MODULES_H

#include "verify/declarations.h"
#include "verify/digraph.h"
#include "verify/replay.h"

typedef struct {
    function_pair pair;
    const call_contract *contract;
    bool is_listed;    /* stands for its first function in the report; others only serve a caller */
    bool is_certain;   /* the two are known to be meant for each other */
    bool is_identical; /* in its bytes, but for the numbers of functions, globals and types */
    verdict verdict;   /* given the pairs that it assumes */
    proof_result proof;
    counterexample example;

    bool is_root;
    bool is_orphan;      /* nothing reaches it, and yet it kept its index */
    uint32_t obligation; /* its node in `assumptions` */
    uint32_t earlier;    /* the same functions under another contract, or WASM_NO_INDEX */
    uint32_t retried;    /* the pair whose proof this one is to replace, or WASM_NO_INDEX */
} pair_result;

typedef struct {
    /* These may be set before the first round. The hints must last until the last. */
    module_hints hints;
    hint_source *suggest;
    uint32_t haste; /* as in proof_request */

    VECTOR(pair_result) pairs;
    uint32_t round_start;
    declaration_report declarations; /* from the first round on */
    verdict verdict;                 /* of the modules, after the last round */

    arena *memory;
    const settings *settings;
    correspondence match;
    call_summary *summaries[2]; /* NULL until a proof needs them */
    bool has_started;
    uint32_t round_end;
    index_map latest; /* by pair_key, the newest such pair plus one */
    /* Its nodes are the obligations: pairs, and the indirect calls that stand for many of them. */
    digraph assumptions;
    VECTOR(indirect_call) indirect_calls; /* by obligation; a pair has no dispatch */
    index_map indirect_places;
} verification;

verification *verification_start(arena *memory, const wasm_module *first, const wasm_module *second,
                                 const settings *chosen);

/* Takes in the last round's results. Returns false when no pair is left to check. */
bool verification_next_round(verification *work);

/* The result points into `kept`. */
void verification_check(verification *work, uint32_t index, arena *kept, solver *prover);

#endif
