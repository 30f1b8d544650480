/* Matches calls in two modules. The callees need not be the same: the proof goes on if the
 * arguments meet some contract, and leaves it to another proof that the callees keep that. The
 * contract is the hinted one, the plain one, or else all that is known of the arguments here. */
#include "verify/checker.h"

enum { CANDIDATE_LIMIT = 4, CONFLICT_LIMIT = 64 };

static const char arguments_differ[] = "the operands of a call or effect may differ";

typedef struct {
    checker *check;
    state *at;
    const correspondence *match;
    const action *calls[2]; /* the first function's, then the second's */
    function_pair callees;
    uint32_t second_start, count; /* of the arguments, numbered as in a contract */
} call_site;

static call_site site_at(checker *check, state *at) {
    call_site site = {.check = check, .at = at, .match = check->request->match};
    for (unsigned function = 0; function < 2; function++) {
        site.calls[function] = next_action(check, at, side_running(check, function));
        site.callees.functions[function] = site.calls[function]->immediate.index;
    }
    site.second_start = site.calls[0]->pops;
    site.count = site.second_start + site.calls[1]->pops;
    return site;
}

static term argument(const call_site *site, uint32_t index) {
    unsigned function = index >= site->second_start;
    return state_read(site->check, site->at, side_running(site->check, function),
                      site->calls[function]->slot + index - function * site->second_start);
}

/* `first` and `second` are arguments of the first and of the second call. */
static bool unify(const call_site *site, uint32_t first, uint32_t second, query_effort effort) {
    const term values[2] = {argument(site, first), argument(site, second)};
    bool swapped = site->check->swapped;
    return state_unify(site->check, site->at, values[swapped], values[!swapped], effort);
}

static bool require_equal(const call_site *site, uint32_t first, uint32_t second) {
    const term values[2] = {argument(site, first), argument(site, second)};
    bool swapped = site->check->swapped;
    return state_require_equal(site->check, site->at, values[swapped], values[!swapped],
                               arguments_differ);
}

static bool second_callee_reads(const call_site *site, uint32_t index) {
    return usage_reads_parameter(&site->match->usage[1].functions[site->callees.functions[1]],
                                 index - site->second_start);
}

static bool meets_contract(const call_site *site, const call_contract *contract) {
    for (uint32_t index = 0; index < site->count; index++) {
        argument_claim claim = contract->arguments[index];
        term constant = term_constant(site->check->terms, type_width(claim.type), claim.bits);
        if (claim.is_constant ? !state_require_equal(site->check, site->at, argument(site, index),
                                                     constant, arguments_differ)
                              : !require_equal(site, claim.source, index))
            return false;
    }
    return true;
}

/* Whether the other call has an argument that is the very same term. */
static bool is_passed_by_both(const call_site *site, uint32_t index) {
    bool is_second = index >= site->second_start;
    checker_spend(site->check, site->count / 16);
    for (uint32_t other = is_second ? 0 : site->second_start;
         other < (is_second ? site->second_start : site->count); other++)
        if (argument(site, other) == argument(site, index))
            return true;
    return false;
}

/* For callees of one type. */
static bool are_permuted(const call_site *site) {
    bool moved = false;
    for (uint32_t first = 0; first < site->second_start; first++) {
        uint32_t second = site->second_start + first;
        if (argument(site, first) == argument(site, second))
            continue;
        if (!is_passed_by_both(site, first) || !is_passed_by_both(site, second))
            return false;
        moved = moved || !unify(site, first, second, QUERY_OPTIONAL);
    }
    return moved;
}

typedef enum { PLAIN, NOT_PLAIN, ABANDONED } plain_outcome;

/* An argument that the second callee never reads may be anything, under another contract. */
static plain_outcome try_plain_contract(const call_site *site, bool may_infer) {
    if (may_infer && are_permuted(site))
        return NOT_PLAIN;
    plain_outcome outcome = PLAIN;
    for (uint32_t first = 0; first < site->second_start; first++) {
        uint32_t second = site->second_start + first;
        if (may_infer && !second_callee_reads(site, second))
            outcome = unify(site, first, second, QUERY_OPTIONAL) ? outcome : NOT_PLAIN;
        else if (!require_equal(site, first, second))
            return ABANDONED;
    }
    return outcome;
}

/* Makes an argument of the second call the same term as one of the first's that has no match yet.
 * Only a constant can do without. Returns false if the state is abandoned. */
static bool find_source(const call_site *site, const call_contract *contract, uint32_t second) {
    uint32_t likeliest = WASM_NO_INDEX;
    for (uint32_t first = 0, tried = 0; first < site->second_start && tried < CANDIDATE_LIMIT;
         first++) {
        if (!types_are_comparable(contract->arguments[first].type,
                                  contract->arguments[second].type) ||
            is_passed_by_both(site, first))
            continue;
        likeliest = tried++ == 0 ? first : likeliest;
        if (unify(site, first, second, QUERY_OPTIONAL))
            return true;
    }
    return likeliest == WASM_NO_INDEX ||
           term_is_constant(site->check->terms, argument(site, second)) ||
           require_equal(site, likeliest, second);
}

/* Equalities that were proved are on the path, even where the terms are still two. */
static bool are_known_equal(const call_site *site, term first, term second) {
    checker *check = site->check;
    checker_spend(check, 1);
    return path_reduce(&check->paths, site->at->path, term_equal(check->terms, first, second)) ==
           TERM_TRUE;
}

static void claim_what_is_known(const call_site *site, call_contract *contract) {
    checker *check = site->check;
    argument_claim *claims = contract->arguments;
    for (uint32_t index = 0; index < site->count; index++) {
        term value = argument(site, index);
        const term_node *known =
            term_at(check->terms, path_value(&check->paths, site->at->path, value));
        claims[index].is_constant = known->kind == TERM_CONSTANT && claims[index].type != TYPE_V128;
        claims[index].bits = claims[index].is_constant ? known->bits : 0;
        for (uint32_t earlier = 0; earlier < index && claims[index].source == index; earlier++)
            if (claims[earlier].source == earlier &&
                types_are_comparable(claims[earlier].type, claims[index].type) &&
                are_known_equal(site, argument(site, earlier), value))
                claims[index].source = earlier;
    }
    for (uint32_t index = 0; index < site->count; index++)
        if (claims[index].is_constant)
            claims[claims[index].source] = claims[index];
    for (uint32_t index = 0; index < site->count; index++)
        claims[index] = claims[claims[index].source];
}

/* Asks only for the results that are used. They are taken to keep their order, and if there are as
 * many, their places. */
static void relate_results(const call_site *site, call_contract *contract) {
    checker *check = site->check;
    const action *const *calls = site->calls;
    const uint64_t *live[2];
    for (unsigned function = 0; function < 2; function++) {
        unsigned which = side_running(check, function);
        program_live_at(check->programs[which], site->at->sides[which].position + 1,
                        check->live[which]);
        live[function] = check->live[which];
    }
    for (uint32_t second = 0, first = 0; second < calls[1]->pushes; second++) {
        if (!set_has(live[1], calls[1]->slot + second))
            continue;
        first = calls[0]->pushes == calls[1]->pushes && first < second ? second : first;
        while (first < calls[0]->pushes &&
               !(set_has(live[0], calls[0]->slot + first) &&
                 types_are_comparable(calls[0]->types[first], calls[1]->types[second])))
            first++;
        if (first < calls[0]->pushes)
            contract->results[second] = first++;
    }
}

/* NULL if the state is abandoned. */
static const call_contract *infer_contract(const call_site *site) {
    call_contract *contract = contract_create(site->check->memory, site->match, site->callees);
    contract->is_inferred = true;
    for (uint32_t second = site->second_start; second < site->count; second++)
        if (second_callee_reads(site, second) && !is_passed_by_both(site, second) &&
            !find_source(site, contract, second))
            return NULL;
    claim_what_is_known(site, contract);
    relate_results(site, contract);
    return contract;
}

static bool find_contract(const call_site *site, const call_contract **contract) {
    bool may_infer = (pair_refutations(site->match, site->callees) & REFUTED_INFERRED) == 0;
    if ((pair_refutations(site->match, site->callees) & REFUTED_EXPECTED) == 0) {
        *contract = hinted_contract(site->match, site->callees);
        if (*contract != NULL)
            return meets_contract(site, *contract);
        plain_outcome outcome = pair_has_one_type(site->match, site->callees)
                                    ? try_plain_contract(site, may_infer)
                                    : NOT_PLAIN;
        if (outcome != NOT_PLAIN)
            return outcome == PLAIN;
    }
    if (!may_infer) {
        state_abandon(site->check, site->at, TERM_FALSE, "the next calls or effects differ");
        return false;
    }
    *contract = infer_contract(site);
    return *contract != NULL;
}

bool calls_may_pair(const checker *check, const state *at) {
    const action *first = next_action(check, at, side_running(check, 0));
    const action *second = next_action(check, at, side_running(check, 1));
    return check->request->match != NULL && is_direct_call(first->opcode) &&
           pair_is_defined(check->request->match,
                           (function_pair){{first->immediate.index, second->immediate.index}});
}

bool calls_assume_contract(checker *check, state *at, const call_contract **contract) {
    call_site site = site_at(check, at);
    if (!find_contract(&site, contract))
        return false;
    VECTOR_PUSH(check->memory, &check->result->calls, (direct_call){site.callees, *contract});
    return true;
}

/* The condition that `slot` is none of the conflicts in a call's range; false if they are many. */
static term avoids_conflicts(checker *check, term slot, indirect_call call) {
    index_vector conflicts =
        check->request->match->tables.dispatches.items[call.dispatch].conflicts;
    term avoids = TERM_TRUE;
    for (uint32_t index = 0, count = 0; index < conflicts.count; index++) {
        if (!indirect_call_reaches(call, conflicts.items[index]))
            continue;
        if (++count > CONFLICT_LIMIT)
            return TERM_FALSE;
        term hits = term_with_constant(check->terms, TERM_EQ, slot, conflicts.items[index]);
        avoids = term_and(check->terms, avoids, term_not(check->terms, hits));
    }
    return avoids;
}

bool calls_assume_targets(checker *check, state *at) {
    const action *call = next_action(check, at, LEADER);
    const correspondence *match = check->request->match;
    uint32_t found = match == NULL
                         ? WASM_NO_INDEX
                         : dispatch_of_call(&match->tables, shared_immediate(check, LEADER, call));
    if (found == WASM_NO_INDEX)
        return true;
    term slot = state_read(check, at, LEADER, call->slot + call->pops - 1U);
    interval range = state_range(check, at, slot);
    indirect_call assumed = {found, range.min < UINT32_MAX ? (uint32_t)range.min : UINT32_MAX,
                             range.max < UINT32_MAX ? (uint32_t)range.max : UINT32_MAX};
    term avoids = avoids_conflicts(check, slot, assumed);
    if (!query_proves(&check->queries, at->path, avoids, TERM_NONE, TERM_NONE, QUERY_REQUIRED)) {
        state_abandon(check, at, avoids, "a call may reach a table entry that is not the same");
        return false;
    }
    VECTOR_PUSH(check->memory, &check->result->indirect_calls, assumed);
    return true;
}
