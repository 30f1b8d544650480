/* Writes, events and exits: what the outside can see. An event happens on both sides at once, from
 * equal operands in equal states, so both get the same unknown results. */
#include "verify/callees.h"
#include "verify/checker.h"
#include "verify/names.h"

enum { PENDING_WRITE_LIMIT = 96 };

static term *version_for(state *at, unsigned which, location place) {
    return &at->sides[which]
                .values[(place.space & SPACE_GLOBAL) != 0 ? VARIABLE_GLOBALS : VARIABLE_MEMORY];
}

static void apply_write(checker *check, state *at, unsigned which, const write_plan *plan) {
    term *version = version_for(at, which, plan->places[0]);
    for (unsigned part = 0; part < plan->count; part++)
        *version = storage_store(&check->model, *version, plan->places[part], plan->values[part]);
    state_move(at, which, at->sides[which].position + 1);
}

void add_pending_write(checker *check, side *writer, location place, term value, term happens) {
    uint32_t count = writer->writes == NULL ? 1 : writer->writes->count + 1;
    if (count > PENDING_WRITE_LIMIT)
        arena_fail(check->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "too many unmatched stores");
    pending_write *added = ARENA_NEW(check->memory, pending_write);
    *added = (pending_write){writer->writes, place, value, happens, count};
    writer->writes = added;
}

void write_alone(checker *check, state *at, unsigned which) {
    write_plan plan = plan_write(check, at, which);
    raise_access(check, at, which, plan.reach);
    if (!has_pending_writes(at)) {
        at->agreed[0] = at->sides[which].values[VARIABLE_MEMORY];
        at->agreed[1] = at->sides[which].values[VARIABLE_GLOBALS];
    }
    term happens = term_not(check->terms, any_trap(check, at->sides[which].traps));
    for (unsigned part = 0; part < plan.count; part++)
        add_pending_write(check, &at->sides[which], plan.places[part], plan.values[part], happens);
    apply_write(check, at, which, &plan);
}

static bool plans_agree(checker *check, state *at, const write_plan plans[2], query_effort effort) {
    bool agree = plans[LEADER].count == plans[FOLLOWER].count;
    for (unsigned part = 0; agree && part < plans[LEADER].count; part++) {
        location first = plans[LEADER].places[part];
        location second = plans[FOLLOWER].places[part];
        agree = first.space == second.space && first.size == second.size &&
                state_unify(check, at, first.address, second.address, effort) &&
                state_unify(check, at, plans[LEADER].values[part], plans[FOLLOWER].values[part],
                            effort);
    }
    return agree;
}

bool write_together(checker *check, state *at, query_effort effort) {
    write_plan plans[2];
    for (unsigned which = 0; which < 2; which++) {
        plans[which] = plan_write(check, at, which);
        raise_access(check, at, which, plans[which].reach);
    }
    /* Settling first makes the survival of both sides available as facts. */
    bool settled = settle(check, at, EFFORT_GLANCE);
    if (!plans_agree(check, at, plans, effort))
        return false;
    if (settled || (!has_pending_writes(at) && settle(check, at, EFFORT_NEED))) {
        apply_write(check, at, LEADER, &plans[LEADER]);
        apply_write(check, at, FOLLOWER, &plans[LEADER]);
    } else {
        write_alone(check, at, LEADER);
        write_alone(check, at, FOLLOWER);
        settle(check, at, effort);
    }
    return true;
}

static unsigned count_overlaps(const checker *check, const pending_write *write, location place) {
    unsigned bytes = 0;
    for (; write != NULL; write = write->earlier)
        bytes += storage_overlap(&check->model, write->place, place);
    return bytes;
}

bool follower_write_lags(checker *check, state *at) {
    location place = plan_write(check, at, FOLLOWER).places[0];
    return count_overlaps(check, at->sides[LEADER].writes, place) >=
           count_overlaps(check, at->sides[FOLLOWER].writes, place) + place.size;
}

bool skip_idle_write(checker *check, state *at, unsigned which) {
    write_plan plan = plan_write(check, at, which);
    for (unsigned part = 0; part < plan.count; part++) {
        location place = plan.places[part];
        term present = storage_load(&check->model, *version_for(at, which, place), place);
        if (!cases_congruent(&check->queries, at->path, &present, &plan.values[part]))
            return false;
    }
    raise_access(check, at, which, plan.reach);
    state_move(at, which, at->sides[which].position + 1);
    return true;
}

static bool are_same_instruction(checker *check, const action *leading, const action *following) {
    if (leading->opcode != following->opcode || leading->pops != following->pops ||
        leading->pushes != following->pushes)
        return false;
    wasm_immediate first = shared_immediate(check, LEADER, leading);
    wasm_immediate second = shared_immediate(check, FOLLOWER, following);
    bool same =
        first.bits == second.bits && first.index == second.index && first.second == second.second;
    if (!check->request->pairs_callees ||
        (leading->opcode != OP_CALL && leading->opcode != OP_RETURN_CALL))
        return same;
    function_pair callees;
    callees.functions[check->swapped] = leading->immediate.index;
    callees.functions[!check->swapped] = following->immediate.index;
    if (!callees_may_pair(check->request, callees))
        return same;
    VECTOR_PUSH(check->memory, &check->result->assumed, callees);
    return true;
}

static void set_both(state *at, uint32_t variable, term value) {
    at->sides[LEADER].values[variable] = at->sides[FOLLOWER].values[variable] = value;
}

static unsigned callee_changes(const checker *check, const state *at, unsigned which) {
    const uint8_t *known = check->request->changes[which ^ check->swapped];
    return known == NULL ? UINT8_MAX : known[next_action(check, at, which)->immediate.index];
}

static void perform_event(checker *check, state *at) {
    const action *event = next_action(check, at, LEADER);
    for (uint32_t index = 0; index < event->pushes; index++) {
        term result = term_fresh(check->terms, type_width(event->types[index]));
        for (unsigned which = 0; which < 2; which++)
            at->sides[which].values[next_action(check, at, which)->slot + index] = result;
    }
    unsigned changes = opcode_changes(event->opcode);
    if (event->opcode == OP_CALL)
        changes &= callee_changes(check, at, LEADER) | callee_changes(check, at, FOLLOWER);
    changes |= racy_versions(check->model.module);
    at->sides[LEADER].has_looped = at->sides[FOLLOWER].has_looped = false;
    for (uint32_t version = 0; version <= VARIABLE_WORLD; version++)
        if ((changes >> version & 1) != 0)
            set_both(at, version, term_fresh(check->terms, HANDLE_WIDTH));
    if ((wasm_opcode_describe(event->opcode)->effects & EFFECT_THROWS) != 0) {
        set_both(at, VARIABLE_THREW, term_fresh(check->terms, 1));
        set_both(at, VARIABLE_EXCEPTION, term_fresh(check->terms, HANDLE_WIDTH));
    }
    for (unsigned which = 0; which < 2; which++)
        state_move(at, which, at->sides[which].position + 1);
}

static bool give_up(checker *check, state *at, term claim, const char *reason) {
    state_abandon(check, at, claim, reason);
    return false;
}

static bool operands_agree(checker *check, state *at) {
    const action *leading = next_action(check, at, LEADER);
    const action *following = next_action(check, at, FOLLOWER);
    for (uint32_t index = 0; index < leading->pops; index++) {
        term first = state_read(check, at, LEADER, leading->slot + index);
        term second = state_read(check, at, FOLLOWER, following->slot + index);
        if (state_unify(check, at, first, second, EFFORT_NEED))
            continue;
        bool comparable = term_width(check->terms, first) == term_width(check->terms, second);
        return give_up(check, at, comparable ? term_equal(check->terms, first, second) : TERM_FALSE,
                       leading->kind == ACTION_EVENT ? "the operands of a call or effect may differ"
                                                     : "the results may differ");
    }
    return true;
}

static const char *why_unsettled(const checker *check, const state *at) {
    if (racy_versions(check->model.module) != 0 &&
        (at->sides[LEADER].has_looped || at->sides[FOLLOWER].has_looped))
        return "another thread may change shared memory during a loop that has no counterpart";
    return has_pending_writes(at) ? "the stores may differ" : "the traps may differ";
}

bool meet(checker *check, state *at) {
    const action *steps[2] = {next_action(check, at, LEADER), next_action(check, at, FOLLOWER)};
    for (unsigned which = 0; which < 2; which++)
        if (steps[which]->kind == ACTION_TRAP)
            raise_trap(check, at, which, TERM_TRUE, (extent){0});
    if (!path_is_impossible(at->path) && !settle(check, at, EFFORT_NEED))
        return give_up(check, at, check->unproved, why_unsettled(check, at));
    if (path_is_impossible(at->path)) {
        state_free(check, at);
        return false;
    }
    if (steps[LEADER]->kind != steps[FOLLOWER]->kind ||
        !are_same_instruction(check, steps[LEADER], steps[FOLLOWER]))
        return give_up(check, at, TERM_FALSE, "the next calls or effects differ");
    if (!operands_agree(check, at))
        return false;
    if (steps[LEADER]->kind != ACTION_EVENT) {
        state_free(check, at);
        return false;
    }
    perform_event(check, at);
    return true;
}
