/* Stores and writes to globals. Where the sides make the same one they make it together. Any other
 * stays pending, until settle.c shows that the memories have come to agree again. */
#include "verify/checker.h"

enum { PENDING_WRITE_LIMIT = 96, VECTOR_WRITE_LIMIT = 300 };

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
    if (count > (check->has_guards ? VECTOR_WRITE_LIMIT : PENDING_WRITE_LIMIT))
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
    for (unsigned part = 0; part < plan.count; part++) {
        add_pending_write(check, &at->sides[which], plan.places[part], plan.values[part], happens);
        guards_note_access(check, at, which, plan.places[part]);
    }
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
    bool settled = settle(check, at, QUERY_SYNTACTIC);
    if (!plans_agree(check, at, plans, effort))
        return false;
    if (settled || (!has_pending_writes(at) && settle(check, at, QUERY_REQUIRED))) {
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
