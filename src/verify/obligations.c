/* Keeps the pairs that are to be proved, and which of them each proof assumes.
 *
 * The calls of two functions may each infer another contract. Those are joined, so that the two are
 * proved once or a few times. A proof may also assume what turns out to be false, and is then
 * sought again without that. If none is found the old one stays, so that the report blames the
 * callee. */
#include "verify/obligations.h"

static uint32_t add_obligation(verification *work, indirect_call call) {
    VECTOR_PUSH(work->memory, &work->assumptions, (index_vector){0});
    VECTOR_PUSH(work->memory, &work->indirect_calls, call);
    return work->assumptions.count - 1;
}

static pair_result *add_pair(verification *work, direct_call call, uint32_t retried) {
    uint32_t latest = map_get(&work->latest, pair_key(call.callees));
    pair_result added = {.pair = call.callees,
                         .contract = call.contract,
                         .verdict = VERDICT_UNKNOWN,
                         .obligation =
                             add_obligation(work, (indirect_call){.dispatch = WASM_NO_INDEX}),
                         .earlier = latest == 0 ? WASM_NO_INDEX : latest - 1,
                         .retried = retried};
    VECTOR_PUSH(work->memory, &work->pairs, added);
    if (retried == WASM_NO_INDEX)
        map_put(work->memory, &work->latest, pair_key(call.callees), work->pairs.count);
    return &VECTOR_LAST(&work->pairs);
}

static bool is_inferred(const call_contract *contract) {
    return contract != NULL && contract->is_inferred;
}

/* A contract is often inferred because the expected one failed, which then cannot serve for it. */
static bool serves(const verification *work, const pair_result *known, direct_call call) {
    if (call.contract == NULL)
        return known->contract == NULL;
    return (known->proof.proved || is_inferred(known->contract) == is_inferred(call.contract)) &&
           contract_covers(&work->match, call.callees, known->contract, call.contract);
}

pair_result *obligations_require(verification *work, direct_call call) {
    uint32_t latest = map_get(&work->latest, pair_key(call.callees));
    uint32_t newest = latest == 0 ? WASM_NO_INDEX : latest - 1;
    pair_result *pairs = work->pairs.items;
    for (uint32_t index = newest; index != WASM_NO_INDEX; index = pairs[index].earlier)
        if (serves(work, &pairs[index], call))
            return &pairs[index];
    for (uint32_t index = newest; index != WASM_NO_INDEX && is_inferred(call.contract);
         index = pairs[index].earlier) {
        const call_contract *joined =
            is_inferred(pairs[index].contract)
                ? contract_join(work->memory, pairs[index].contract, call.contract)
                : NULL;
        if (joined == NULL)
            continue;
        call.contract = joined;
        if (index < work->round_end)
            break;
        pairs[index].contract = joined; /* it is yet to be checked */
        return &pairs[index];
    }
    return add_pair(work, call, WASM_NO_INDEX);
}

static uint32_t require_targets(verification *work, indirect_call call) {
    uint64_t key = hash_mix(hash_mix(hash_mix(0, call.dispatch), call.first_slot), call.last_slot);
    for (uint32_t place; (place = map_get(&work->indirect_places, key)) != 0; key++) {
        indirect_call known = work->indirect_calls.items[place - 1];
        if (known.dispatch == call.dispatch && known.first_slot == call.first_slot &&
            known.last_slot == call.last_slot)
            return place - 1;
    }
    uint32_t obligation = add_obligation(work, call);
    map_put(work->memory, &work->indirect_places, key, obligation + 1);
    slot_vector targets = work->match.tables.dispatches.items[call.dispatch].targets;
    for (uint32_t index = 0; index < targets.count; index++) {
        if (!indirect_call_reaches(call, targets.items[index].slot))
            continue;
        uint32_t target =
            obligations_require(work, (direct_call){targets.items[index].entries, NULL})
                ->obligation;
        VECTOR_PUSH(work->memory, &work->assumptions.items[obligation], target);
    }
    return obligation;
}

static void take_proof(verification *work, uint32_t index) {
    proof_result proof = work->pairs.items[index].proof;
    if (!proof.proved)
        return;
    index_vector assumed = {0};
    for (uint32_t call = 0; call < proof.calls.count; call++)
        VECTOR_PUSH(work->memory, &assumed,
                    obligations_require(work, proof.calls.items[call])->obligation);
    for (uint32_t call = 0; call < proof.indirect_calls.count; call++)
        VECTOR_PUSH(work->memory, &assumed,
                    require_targets(work, proof.indirect_calls.items[call]));
    uint32_t retried = work->pairs.items[index].retried;
    pair_result *owner = &work->pairs.items[retried != WASM_NO_INDEX ? retried : index];
    owner->proof = proof;
    work->assumptions.items[owner->obligation] = assumed;
}

bool *obligations_mark_indirect(const verification *work) {
    bool *is_indirect = ARENA_ARRAY(work->memory, bool, work->assumptions.count);
    for (uint32_t node = 0; node < work->assumptions.count; node++)
        is_indirect[node] = work->indirect_calls.items[node].dispatch != WASM_NO_INDEX;
    return is_indirect;
}

/* A function that now only traps was thought to be dead, whether or not it can be replayed. If a
 * root differs, so do the modules, and nothing is to be gained. */
static bool is_refuted(const verification *work, const pair_result *result) {
    return !result->proof.proved && !result->is_root && result->retried == WASM_NO_INDEX &&
           (result->example.difference != NULL ||
            work->match.usage[1].functions[result->pair.functions[1]].only_traps);
}

/* Returns by obligation whether the last round refuted it, or NULL if it refuted none. */
static bool *note_refutations(verification *work) {
    bool *refuted = NULL;
    for (uint32_t index = work->round_start; index < work->round_end; index++) {
        const pair_result *result = &work->pairs.items[index];
        if (!is_refuted(work, result))
            continue;
        if (refuted == NULL)
            refuted = ARENA_ARRAY(work->memory, bool, work->assumptions.count);
        refuted[result->obligation] = true;
        map_put(work->memory, &work->match.refuted, pair_key(result->pair),
                pair_refutations(&work->match, result->pair) |
                    (is_inferred(result->contract) ? REFUTED_INFERRED : REFUTED_EXPECTED));
    }
    return refuted;
}

void obligations_take_round(verification *work) {
    for (uint32_t index = work->round_start; index < work->round_end; index++)
        take_proof(work, index);
    bool *affected = note_refutations(work);
    if (affected == NULL)
        return;
    dispatch_withdraw_refuted(work->memory, &work->match);
    work->indirect_places = (index_map){0};
    digraph users = digraph_reversed(work->memory, &work->assumptions);
    digraph_spread(work->memory, &users, affected, obligations_mark_indirect(work));
    for (uint32_t index = 0; index < work->round_end; index++) {
        const pair_result *user = &work->pairs.items[index];
        if (affected[user->obligation] && user->proof.proved)
            add_pair(work, (direct_call){user->pair, user->contract}, index);
    }
}
