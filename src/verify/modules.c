/* Runs the rounds. The first has the roots and the pairs that indices, tables or hints give, so
 * that the threads have enough to do; the later ones have what the proofs turned out to assume. */
#include "verify/identical.h"
#include "verify/obligations.h"
#include "verify/partners.h"
#include "verify/renaming.h"
#include "verify/summary.h"

verification *verification_start(arena *memory, const wasm_module *first, const wasm_module *second,
                                 const settings *chosen) {
    verification *work = ARENA_NEW(memory, verification);
    *work =
        (verification){.verdict = VERDICT_UNKNOWN,
                       .memory = memory,
                       .settings = chosen,
                       .match = {.modules = {first, second},
                                 .settings = chosen,
                                 .usage = {usage_find(memory, first), usage_find(memory, second)},
                                 .types = match_types(memory, first, second)}};
    return work;
}

static void match_modules(verification *work, module_hints hints) {
    work->declarations = compare_declarations(work->memory, &work->match, hints);
    partners_adopt(work->memory, &work->match, hints.functions);
}

/* Returns whether the functions seem to have kept their indices. */
static bool guess_partners(verification *work, const module_sketch sketches[2]) {
    correspondence *match = &work->match;
    if (!partners_keep_indices(work->memory, match, sketches)) {
        partners_guess(work->memory, match, sketches);
        return false;
    }
    for (uint32_t index = 0; index < match->modules[0]->functions.count; index++)
        match->partners[0][index] = match->partners[1][index] = index;
    return true;
}

/* Nothing can show how the functions that the declarations do not lead to are meant to differ. So
 * if they kept their indices, they are to be equal too. */
static void add_pairs_by_index(verification *work, const digraph *callees) {
    const wasm_module *module = work->match.modules[0];
    bool *is_named = ARENA_ARRAY(work->memory, bool, module->functions.count);
    for (uint32_t index = 0; index < module->functions.count; index++)
        is_named[index] = module->functions.items[index].exported ||
                          module->functions.items[index].referenced || index == module->start;
    digraph_spread(work->memory, callees, is_named, NULL);
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        pair_result *added = obligations_require(work, (direct_call){{{index, index}}, NULL});
        added->is_certain = true;
        added->is_orphan = !is_named[index];
    }
}

/* The guess at the globals needs partners, and changes what the declarations say of them. */
static void find_missing_hints(verification *work) {
    const correspondence *match = &work->match;
    const module_sketch sketches[2] = {sketch_module(work->memory, match->modules[0]),
                                       sketch_module(work->memory, match->modules[1])};
    bool keeps_indices = guess_partners(work, sketches);
    const uint32_t *globals =
        work->hints.globals == NULL ? partners_guess_globals(work->memory, match, sketches) : NULL;
    if (globals != NULL) {
        match_modules(work, (module_hints){.globals = globals});
        keeps_indices = guess_partners(work, sketches);
    }
    if (keeps_indices && work->declarations.comparable)
        add_pairs_by_index(work, &sketches[0].callees);
}

static void add_unreached_partners(verification *work) {
    const correspondence *match = &work->match;
    bool *has_pair = ARENA_ARRAY(work->memory, bool, match->modules[1]->functions.count);
    for (uint32_t index = 0; index < work->pairs.count; index++)
        has_pair[work->pairs.items[index].pair.functions[1]] = true;
    for (uint32_t second = 0; second < match->modules[1]->functions.count; second++) {
        direct_call call = {{{match->partners[1][second], second}}, match->contracts[second]};
        if (!has_pair[second] && call.callees.functions[0] != WASM_NO_INDEX &&
            pair_is_defined(match, call.callees) &&
            (call.contract != NULL || pair_has_one_type(match, call.callees)))
            obligations_require(work, call);
    }
}

static void add_likely_pairs(verification *work) {
    const correspondence *match = &work->match;
    for (uint32_t index = 0; index < match->roots.count; index++) {
        pair_result *added =
            obligations_require(work, (direct_call){match->roots.items[index], NULL});
        added->is_root = added->is_certain = true;
    }
    for (uint32_t index = 0; index < match->tables.filled.count; index++) {
        function_pair entries = match->tables.filled.items[index].entries;
        if (pair_is_defined(match, entries) && pair_has_one_type(match, entries) &&
            match->partners[1][entries.functions[1]] == entries.functions[0])
            obligations_require(work, (direct_call){entries, NULL})->is_certain = true;
    }
    if (work->hints.functions != NULL)
        add_unreached_partners(work);
}

static void plan_first_round(verification *work) {
    match_modules(work, work->hints);
    if (work->hints.functions == NULL && work->declarations.comparable)
        find_missing_hints(work);
    if (work->declarations.comparable)
        add_likely_pairs(work);
}

/* A failed proof names no callees. So that the report still covers them, they are paired as
 * guessed. */
static void plan_later_round(verification *work) {
    obligations_take_round(work);
    if (work->pairs.count > work->round_end)
        return;
    bool has_failure = false;
    for (uint32_t index = 0; index < work->pairs.count; index++)
        has_failure |= !work->pairs.items[index].proof.proved;
    if (has_failure)
        add_unreached_partners(work);
}

static proof_request make_request(const verification *work, const pair_result *result) {
    proof_request request = {.match = &work->match,
                             .contract = result->contract,
                             .summaries = {work->summaries[0], work->summaries[1]},
                             .suggest = work->suggest,
                             .wants_suspect = result->retried == WASM_NO_INDEX,
                             .haste = work->haste,
                             .settings = work->settings};
    for (unsigned which = 0; which < 2; which++)
        request.functions[which] =
            (function_source){work->match.modules[which], result->pair.functions[which],
                              paired_function(&work->match, result->pair, which)->body};
    return request;
}

/* A module pass gives hints, and relies on no more than those say of values. */
static void summarize_modules(verification *work) {
    for (unsigned which = 0; which < 2; which++) {
        work->summaries[which] = summarize_functions(work->memory, work->match.modules[which]);
        if (work->hints.functions == NULL)
            summarize_values(work->memory, work->match.modules[which], work->summaries[which]);
    }
}

/* Most module passes only renumber, and then nothing needs a summary. */
static void find_identical_pairs(verification *work) {
    for (uint32_t index = work->round_start; index < work->round_end; index++) {
        pair_result *result = &work->pairs.items[index];
        proof_request request = make_request(work, result);
        result->proof = prove_identical(work->memory, &request);
        result->is_identical = result->proof.proved;
        if (!result->is_identical && work->summaries[0] == NULL)
            summarize_modules(work);
    }
}

bool verification_next_round(verification *work) {
    if (work->has_started)
        plan_later_round(work);
    else
        plan_first_round(work);
    work->has_started = true;
    work->round_start = work->round_end;
    work->round_end = work->pairs.count;
    find_identical_pairs(work);
    if (work->round_start == work->round_end)
        verdicts_conclude(work);
    return work->round_start < work->round_end;
}

void verification_replay(const verification *work, pair_result *result, arena *kept) {
    proof_request request = make_request(work, result);
    result->example = replay_search(kept, &request, &result->proof.suspect);
    result->verdict = result->is_certain && result->example.difference != NULL ? VERDICT_DIFFERS
                                                                               : VERDICT_UNKNOWN;
}

void verification_check(verification *work, uint32_t index, arena *kept, solver *prover) {
    pair_result *result = &work->pairs.items[index];
    proof_request request = make_request(work, result);
    if (!result->is_identical)
        result->proof = prove_equal(kept, prover, &request);
    solver_reset(prover);
    if (result->proof.proved)
        result->verdict = VERDICT_EQUAL;
    else if (result->retried == WASM_NO_INDEX)
        verification_replay(work, result, kept);
}
