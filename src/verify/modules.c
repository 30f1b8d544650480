/* Keeps the list of pairs, and draws the verdicts from their proofs. */
#include "verify/modules.h"

#include "verify/alignment.h"
#include "verify/identical.h"
#include "verify/summary.h"
#include "wasm/decode.h"

static uint64_t pair_key(function_pair pair) {
    return (uint64_t)pair.functions[0] << 32 | pair.functions[1];
}

static void add_pair(verification *work, function_pair pair, bool is_certain) {
    if (map_get(&work->places, pair_key(pair)) != 0)
        return;
    pair_result added = {.pair = pair,
                         .is_listed = is_certain || !work->has_listing[pair.functions[0]],
                         .is_certain = is_certain,
                         .verdict = VERDICT_UNKNOWN};
    work->has_listing[pair.functions[0]] = true;
    uint32_t *name = &work->match.functions[pair.functions[1]];
    /* A function whose reference can be taken is named by the declarations or not at all. */
    const wasm_function *second = &work->match.modules[1]->functions.items[pair.functions[1]];
    if (added.is_listed && *name == WASM_NO_INDEX && !second->referenced && !second->exported)
        *name = pair.functions[0];
    VECTOR_PUSH(work->memory, &work->pairs, added);
    map_put(work->memory, &work->places, pair_key(pair), work->pairs.count);
}

static bool *find_unseen_globals(arena *memory, const wasm_module *module) {
    bool *unseen = ARENA_ARRAY(memory, bool, module->globals.count);
    for (uint32_t index = 0; index < module->globals.count; index++)
        unseen[index] =
            !module->globals.items[index].imported && !module->globals.items[index].exported;
    arena_mark mark = arena_position(memory);
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        wasm_reader code = wasm_read_code(memory, module->functions.items[index].body, 0);
        for (wasm_instruction instruction; wasm_decode_next(&code, &instruction);)
            if (instruction.opcode == OP_GLOBAL_GET)
                unseen[instruction.immediate.index] = false;
        arena_rewind(memory, mark);
    }
    return unseen;
}

static bool keeps_types_and_globals(const correspondence *match) {
    bool same = match->types == NULL;
    for (uint32_t index = 0; same && index < match->modules[1]->globals.count; index++)
        same = match->globals[index] == index;
    return same;
}

verification *verification_start(arena *memory, const wasm_module *first, const wasm_module *second,
                                 const settings *chosen) {
    verification *work = ARENA_NEW(memory, verification);
    work->memory = memory;
    work->settings = chosen;
    work->match = compare_declarations(memory, first, second);
    work->has_listing = ARENA_ARRAY(memory, bool, first->functions.count);
    work->changes[0] = summarize_functions(memory, first);
    work->changes[1] = summarize_functions(memory, second);
    work->unseen_globals = find_unseen_globals(memory, first);
    if (!work->match.comparable)
        return work;
    work->keeps_indices = keeps_types_and_globals(&work->match);
    if (!work->match.same_numbering)
        align_functions(memory, &work->match);
    for (uint32_t index = first->imported_function_count;
         work->match.same_numbering && index < first->functions.count; index++)
        add_pair(work, (function_pair){{index, index}}, true);
    for (uint32_t index = 0; index < work->match.roots.count; index++)
        add_pair(work, work->match.roots.items[index], true);
    return work;
}

static proof_request make_request(const verification *work, function_pair pair) {
    const correspondence *match = &work->match;
    proof_request request = {.renaming = {match->types, match->functions, match->globals},
                             .pairs_callees = true,
                             .changes = {work->changes[0], work->changes[1]},
                             .suggest = work->suggest,
                             .wants_suspect = true,
                             .settings = work->settings};
    for (unsigned which = 0; which < 2; which++) {
        const wasm_module *module = match->modules[which];
        uint32_t index = pair.functions[which];
        request.functions[which] =
            (function_source){module, index, module->functions.items[index].body};
    }
    return request;
}

static void find_difference(const verification *work, pair_result *result, arena *kept) {
    proof_request request = make_request(work, result->pair);
    if (result->is_certain)
        result->example =
            replay_search(kept, &request, &result->proof.suspect, work->unseen_globals);
    result->verdict = result->example.difference != NULL ? VERDICT_DIFFERS : VERDICT_UNKNOWN;
}

void verification_check(verification *work, uint32_t index, arena *kept, solver *prover) {
    pair_result *result = &work->pairs.items[index];
    proof_request request = make_request(work, result->pair);
    result->proof = work->keeps_indices ? prove_identical(kept, &request) : (proof_result){0};
    result->is_identical = result->proof.proved;
    if (!result->is_identical)
        result->proof = prove_equal(kept, prover, &request);
    solver_reset(prover);
    if (result->proof.proved)
        result->verdict = VERDICT_EQUAL;
    else
        find_difference(work, result, kept);
}

/* A listed pair answers for itself in the report. Any other takes its callers down with it. */
static bool leans_on_unproved(const verification *work, const pair_result *result) {
    for (uint32_t index = 0; index < result->proof.assumed.count; index++) {
        uint32_t place = map_get(&work->places, pair_key(result->proof.assumed.items[index]));
        const pair_result *callee = &work->pairs.items[place - 1];
        if (!callee->is_listed && callee->verdict != VERDICT_EQUAL)
            return true;
    }
    return false;
}

static void conclude(verification *work) {
    for (bool again = true; again;) {
        again = false;
        for (uint32_t index = work->pairs.count; index-- > 0;) {
            pair_result *result = &work->pairs.items[index];
            if (result->verdict != VERDICT_EQUAL || !leans_on_unproved(work, result))
                continue;
            result->proof.reason = "it calls another function, which is not proved to do the same";
            find_difference(work, result, work->memory);
            again = true;
        }
    }
    for (uint32_t index = 0; index < work->pairs.count; index++)
        if (work->pairs.items[index].is_listed && work->pairs.items[index].verdict > work->verdict)
            work->verdict = work->pairs.items[index].verdict;
    for (uint32_t index = 0; index < work->match.findings.count; index++)
        if (work->match.findings.items[index].verdict > work->verdict)
            work->verdict = work->match.findings.items[index].verdict;
}

/* A failed proof names no callees, so the functions below it are paired as they were aligned. The
 * modules are not proved equal by then, so a wrong guess costs nothing but its own "unknown". */
static void add_unreached_pairs(verification *work) {
    bool has_failure = false;
    for (uint32_t index = 0; index < work->pairs.count; index++)
        has_failure |= work->pairs.items[index].verdict != VERDICT_EQUAL;
    const wasm_module *second = work->match.modules[1];
    for (uint32_t index = second->imported_function_count;
         has_failure && index < second->functions.count; index++) {
        uint32_t partner = work->match.functions[index];
        if (partner != WASM_NO_INDEX && !work->has_listing[partner])
            add_pair(work, (function_pair){{partner, index}}, false);
    }
}

bool verification_next_round(verification *work) {
    for (uint32_t index = work->round_start; index < work->round_end; index++) {
        proof_result proof = work->pairs.items[index].proof;
        for (uint32_t callee = 0; callee < proof.assumed.count; callee++)
            add_pair(work, proof.assumed.items[callee], false);
    }
    if (work->round_end == work->pairs.count)
        add_unreached_pairs(work);
    work->round_start = work->round_end;
    work->round_end = work->pairs.count;
    if (work->round_start == work->round_end)
        conclude(work);
    return work->round_start < work->round_end;
}
