/* Events and exits: what the outside can see. An event happens on both sides at once, from equal
 * operands in equal states, so both get the same unknown results. */
#include "verify/checker.h"
#include "verify/heap.h"
#include "verify/names.h"
#include "verify/summary.h"

static bool are_same_instruction(checker *check, const action *leading, const action *following) {
    return leading->pops == following->pops && leading->pushes == following->pushes &&
           same_immediate(shared_immediate(check, LEADER, leading),
                          shared_immediate(check, FOLLOWER, following));
}

static void set_both(state *at, uint32_t variable, term value) {
    at->sides[LEADER].values[variable] = at->sides[FOLLOWER].values[variable] = value;
}

/* `function` is 0 for the first function's event, or 1. */
static const call_summary *callee_of(const checker *check, const state *at, unsigned function) {
    static const call_summary worst = {UINT8_MAX, true, UINT64_MAX, .changed_globals = UINT64_MAX};
    const call_summary *known = check->request->summaries[function];
    const action *event = next_action(check, at, side_running(check, function));
    return known != NULL && is_direct_call(event->opcode) ? &known[event->immediate.index] : &worst;
}

/* The argument that a call gives back, or TERM_NONE. */
static term returned_argument(checker *check, const state *at, unsigned function) {
    unsigned which = side_running(check, function);
    uint32_t returned = callee_of(check, at, function)->returned;
    return returned == 0
               ? TERM_NONE
               : state_read(check, at, which, next_action(check, at, which)->slot + returned - 1);
}

/* What a result may be, by the summaries of those of the callees that give it. */
static term unknown_result(checker *check, state *at, value_type type, const bool gives[2]) {
    value_bounds bounds = any_value(type_width(type));
    for (unsigned function = 0; function < 2; function++) {
        const call_summary *callee = callee_of(check, at, function);
        if (gives[function] && callee->result != NULL)
            bounds = value_bounds_meet(&bounds, callee->result);
    }
    term unknown = term_fresh(check->terms, type_width(type));
    return is_any_value(&bounds) ? unknown
                                 : value_bounds_clamp(&check->paths, &at->path, unknown, &bounds);
}

/* TERM_NONE if the contract claims none. */
static term claimed_result(checker *check, const call_contract *contract) {
    if (contract == NULL || !contract->first_result.is_constant)
        return TERM_NONE;
    argument_claim claim = contract->first_result;
    return term_constant(check->terms, type_width(claim.type), claim.bits);
}

static void give_results(checker *check, state *at, const call_contract *contract) {
    term *results[2];
    term claimed = claimed_result(check, contract);
    if (claimed == TERM_NONE)
        claimed = returned_argument(check, at, 0);
    for (unsigned function = 0; function < 2; function++) {
        unsigned which = side_running(check, function);
        const action *event = next_action(check, at, which);
        const bool gives[2] = {function == 0, function == 1 || contract == NULL};
        results[function] = at->sides[which].values + event->slot;
        for (uint32_t index = 0; index < event->pushes; index++) {
            uint32_t source = contract != NULL && function == 1 ? contract->results[index] : index;
            results[function][index] = function == 1 && source != WASM_NO_INDEX
                                           ? results[0][source]
                                           : unknown_result(check, at, event->types[index], gives);
        }
        if (function == 0 && claimed != TERM_NONE) {
            if (callee_of(check, at, 0)->result != NULL)
                at->path =
                    path_assume(&check->paths, at->path,
                                term_equal(check->terms, claimed, results[0][0]), FACT_DERIVED);
            results[0][0] = claimed;
        }
    }
}

/* Only the first module's globals have a version. */
static term globals_after_call(checker *check, const state *at, term threw) {
    const wasm_module *module = check->model.module;
    const call_summary *callee = callee_of(check, at, 0);
    const action *next = next_action(check, at, side_running(check, 0)) + 1;
    bool is_caught = next->kind == ACTION_BRANCH && next->slot == VARIABLE_THREW;
    uint64_t unsure = is_caught ? callee->written_globals : callee->changed_globals;
    bool keeps_any = false;
    for (uint32_t index = 0; index < module->globals.count && index < LAST_GLOBAL_BIT; index++)
        keeps_any |= module->globals.items[index].is_mutable &&
                     (callee->changed_globals & global_bit(index)) == 0;
    if (!keeps_any ||
        (module->globals.count > LAST_GLOBAL_BIT && (unsure & global_bit(LAST_GLOBAL_BIT)) != 0))
        return term_fresh(check->terms, HANDLE_WIDTH);
    term before = at->sides[LEADER].values[VARIABLE_GLOBALS], after = before;
    for (uint32_t index = 0; index < module->globals.count && index < LAST_GLOBAL_BIT; index++) {
        if (!module->globals.items[index].is_mutable || (unsure & global_bit(index)) == 0)
            continue;
        location place = global_location(check, index);
        term value = term_fresh(check->terms, 8 * place.size);
        if ((callee->changed_globals & global_bit(index)) == 0)
            value =
                term_ite(check->terms, threw, value, storage_load(&check->model, before, place));
        after = storage_store(&check->model, after, place, value);
    }
    return after;
}

static void perform_event(checker *check, state *at, const call_contract *contract) {
    const action *event = next_action(check, at, LEADER);
    if (heap_perform(check, at))
        return;
    give_results(check, at, contract);
    unsigned changes = opcode_changes(event->opcode) &
                       (callee_of(check, at, 0)->changes | callee_of(check, at, 1)->changes);
    if ((wasm_opcode_describe(event->opcode)->effects & EFFECT_THROWS) != 0) {
        set_both(at, VARIABLE_THREW, term_fresh(check->terms, 1));
        set_both(at, VARIABLE_EXCEPTION, term_fresh(check->terms, HANDLE_WIDTH));
    }
    if ((changes >> VARIABLE_GLOBALS & 1) != 0)
        set_both(at, VARIABLE_GLOBALS,
                 globals_after_call(check, at, at->sides[LEADER].values[VARIABLE_THREW]));
    changes &= ~(1U << VARIABLE_GLOBALS);
    changes |= racy_versions(check->model.module);
    for (uint32_t version = 0; version <= VARIABLE_WORLD; version++)
        if ((changes >> version & 1) != 0)
            set_both(at, version, term_fresh(check->terms, HANDLE_WIDTH));
    for (unsigned which = 0; which < 2; which++) {
        at->sides[which].has_looped = false;
        state_move(at, which, at->sides[which].position + 1);
    }
}

static bool give_up(checker *check, state *at, term claim, const char *reason) {
    state_abandon(check, at, claim, reason);
    return false;
}

/* Each operand of the second function's must equal the first's that `sources` names, if it names
 * one. NULL stands for the one in the same place. */
static bool operands_agree(checker *check, state *at, const uint32_t *sources) {
    const action *steps[2] = {next_action(check, at, LEADER), next_action(check, at, FOLLOWER)};
    for (uint32_t index = 0; index < steps[side_running(check, 1)]->pops; index++) {
        const uint32_t places[2] = {sources != NULL ? sources[index] : index, index};
        if (places[0] == WASM_NO_INDEX)
            continue;
        term values[2];
        for (unsigned which = 0; which < 2; which++)
            values[which] = state_read(check, at, which,
                                       steps[which]->slot + places[side_running(check, which)]);
        if (!state_require_equal(check, at, values[LEADER], values[FOLLOWER],
                                 steps[LEADER]->kind == ACTION_EVENT
                                     ? "the operands of a call or effect may differ"
                                     : "the results may differ"))
            return false;
    }
    return true;
}

/* After a call that never returns, only the runs in which it throws go on, to a handler. */
static bool follow_only_throws(checker *check, state *at) {
    const action *next = next_action(check, at, LEADER);
    if (next->kind != ACTION_BRANCH || next->slot != VARIABLE_THREW) {
        state_free(check, at);
        return false;
    }
    set_both(at, VARIABLE_THREW, TERM_TRUE);
    return true;
}

static bool meet_at_event(checker *check, state *at) {
    const action *leading = next_action(check, at, LEADER);
    const call_contract *contract = NULL;
    if (calls_may_pair(check, at)) {
        if (!calls_assume_contract(check, at, &contract))
            return false;
    } else if (!are_same_instruction(check, leading, next_action(check, at, FOLLOWER))) {
        return give_up(check, at, TERM_FALSE, "the next calls or effects differ");
    } else if (!operands_agree(check, at, NULL)) {
        return false;
    }
    if (is_indirect_call(leading->opcode) && !calls_assume_targets(check, at))
        return false;
    bool returns = callee_of(check, at, 0)->may_return && callee_of(check, at, 1)->may_return;
    perform_event(check, at, contract);
    return returns || follow_only_throws(check, at);
}

static const char *why_unsettled(const checker *check, const state *at) {
    if (racy_versions(check->model.module) != 0 &&
        (at->sides[LEADER].has_looped || at->sides[FOLLOWER].has_looped))
        return "another thread may change shared memory during a loop that has no counterpart";
    return has_pending_writes(at) ? "the stores may differ" : "the traps may differ";
}

static bool result_is_as_claimed(checker *check, state *at, const call_contract *own) {
    unsigned first = side_running(check, 0);
    term claimed = claimed_result(check, own);
    return claimed == TERM_NONE ||
           state_require_equal(check, at,
                               state_read(check, at, first, next_action(check, at, first)->slot),
                               claimed, "a result may not be constant");
}

static bool meet_as_written(checker *check, state *at) {
    const action *steps[2] = {next_action(check, at, LEADER), next_action(check, at, FOLLOWER)};
    for (unsigned which = 0; which < 2; which++)
        if (steps[which]->kind == ACTION_TRAP)
            raise_trap(check, at, which, TERM_TRUE, (extent){0});
    if (!path_is_impossible(at->path) && !settle(check, at, QUERY_REQUIRED))
        return give_up(check, at, check->unproved, why_unsettled(check, at));
    if (path_is_impossible(at->path)) {
        state_free(check, at);
        return false;
    }
    if (steps[LEADER]->kind != steps[FOLLOWER]->kind ||
        steps[LEADER]->opcode != steps[FOLLOWER]->opcode)
        return give_up(check, at, TERM_FALSE, "the next calls or effects differ");
    if (steps[LEADER]->kind == ACTION_EVENT)
        return meet_at_event(check, at);
    const call_contract *own =
        steps[LEADER]->kind == ACTION_RETURN ? check->request->contract : NULL;
    if (result_is_as_claimed(check, at, own) &&
        operands_agree(check, at, own != NULL ? own->results : NULL))
        state_free(check, at);
    return false;
}

/* While the two meet, a direct call stands in the place of the indirect one. */
static bool meet_with_callee(checker *check, state *at, unsigned which, uint32_t callee) {
    action *call = &check->programs[which]->actions.items[at->sides[which].position];
    const action written = *call;
    call->opcode = written.opcode == OP_CALL_INDIRECT ? OP_CALL : OP_RETURN_CALL;
    call->immediate = (wasm_immediate){.index = callee};
    call->pops--;
    bool goes_on = meet_as_written(check, at);
    *call = written;
    return goes_on;
}

bool meet(checker *check, state *at) {
    bool is_indirect[2];
    for (unsigned which = 0; which < 2; which++)
        is_indirect[which] = is_indirect_call(next_action(check, at, which)->opcode);
    if (is_indirect[LEADER] == is_indirect[FOLLOWER])
        return meet_as_written(check, at);
    unsigned which = is_indirect[LEADER] ? LEADER : FOLLOWER;
    uint32_t callee = resolve_indirect_call(check, at, which);
    return callee != WASM_NO_INDEX ? meet_with_callee(check, at, which, callee)
                                   : meet_as_written(check, at);
}
