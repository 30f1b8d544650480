/* Loop acceleration: takes the leader through any number of trips of a loop at once.
 *
 * One trip is run from arbitrary values of the variables. That gives the condition under which it
 * comes round without an effect or a possible trap, and the recurrences that it then follows. A
 * number of trips is guessed, and the condition is proved of every trip before that one. So those
 * trips are finitely many and do nothing but change the variables, as recurrence.c says. */
#include "solver/node.h"
#include "verify/checker.h"
#include "verify/recurrence.h"

enum { TRIP_ACTIONS = 1500, NESTING_LIMIT = 2, COMPARISON_LIMIT = 3, CLAIM_FUEL = 200 };

typedef struct {
    checker *check;
    uint32_t head, end; /* positions of the leader's */
    unsigned nesting;
    index_vector changing; /* the variables of `system` */
    recurrence_system system;
    term repeats;
    uint32_t actions_left;
    unsigned comparisons_left;
} accelerator;

static bool accelerate(checker *check, state *at, unsigned nesting);

/* Every variable that the loop assigns is lost. Those that are live then get a value again. */
static void forget_assigned(const accelerator *work, state *at) {
    const action *actions = work->check->programs[LEADER]->actions.items;
    for (const action *step = actions + work->head; step < actions + work->end; step++)
        for (uint32_t index = 0; index < step->pushes; index++)
            at->sides[LEADER].values[step->slot + index] = TERM_NONE;
    /* From here on, any use of a shared memory is a possible trap. */
    at->sides[LEADER].has_looped = true;
    checker_spend(work->check, (work->end - work->head) / 4);
}

/* A copy of the state, at the start of any trip. */
static state *generalize(accelerator *work, const state *at) {
    checker *check = work->check;
    state *trip = state_copy(check, at);
    term *values = trip->sides[LEADER].values;
    forget_assigned(work, trip);
    program_live_at(check->programs[LEADER], work->head, check->live[LEADER]);
    for (uint32_t variable = 0; variable < check->programs[LEADER]->variable_count; variable++) {
        term entry = at->sides[LEADER].values[variable];
        if (values[variable] == entry || !set_has(check->live[LEADER], variable))
            continue;
        values[variable] = term_fresh(check->terms, term_width(check->terms, entry));
        VECTOR_PUSH(check->memory, &work->changing, variable);
        VECTOR_PUSH(check->memory, &work->system.variables,
                    (recurrence){.entry = entry, .current = values[variable]});
    }
    return trip;
}

/* The ways round exclude each other, and `next` matters only if one of them is taken. */
static void add_way_round(accelerator *work, const state *at, term condition) {
    term_table *terms = work->check->terms;
    for (uint32_t index = 0; index < work->changing.count; index++) {
        recurrence *variable = &work->system.variables.items[index];
        term value = state_read(work->check, at, LEADER, work->changing.items[index]);
        if (term_width(terms, value) != term_width(terms, variable->current))
            arena_fail(terms->memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET,
                       "a variable changed type");
        variable->next =
            variable->next == TERM_NONE ? value : term_ite(terms, condition, value, variable->next);
    }
    work->repeats = term_or(terms, work->repeats, condition);
}

static void follow_way(accelerator *work, state *at, term condition);

static void follow_branch(accelerator *work, const state *at, term condition) {
    checker *check = work->check;
    term taken = branch_condition(check, at, LEADER);
    const uint32_t targets[2] = {next_action(check, at, LEADER)->operand,
                                 at->sides[LEADER].position + 1};
    for (unsigned way = 0; way < 2; way++) {
        term literal = way == 0 ? taken : term_not(check->terms, taken);
        state *copy = state_copy(check, at);
        copy->path = path_assume(&check->paths, copy->path, literal, FACT_BRANCH);
        state_move(copy, LEADER, targets[way]);
        follow_way(work, copy, term_and(check->terms, condition, literal));
        state_free(check, copy);
    }
}

/* Returns whether the way goes on. */
static bool take_step(accelerator *work, state *at, term condition) {
    checker *check = work->check;
    const action *step = next_action(check, at, LEADER);
    const pending_trap *traps = at->sides[LEADER].traps;
    const fact *path = at->path;
    checker_spend(check, 1);
    if (step->kind < ACTION_JUMP) {
        execute_plain(check, at, LEADER);
        return at->sides[LEADER].traps == traps && at->path == path;
    }
    if (step->kind >= ACTION_WRITE)
        return false;
    if (take_plain_way(check, at, LEADER))
        return true;
    if (step->kind == ACTION_BRANCH)
        follow_branch(work, at, condition);
    return false;
}

/* A way that is given up counts as one that does not come round. Recursion is bounded by the
 * actions that are left. */
static void follow_way(accelerator *work, state *at, term condition) {
    checker *check = work->check;
    while (work->actions_left > 0 && !path_is_impossible(at->path)) {
        uint32_t position = at->sides[LEADER].position;
        bool has_moved = work->actions_left-- != TRIP_ACTIONS;
        if (position == work->head && has_moved) {
            add_way_round(work, at, condition);
            return;
        }
        bool is_inner = position != work->head && next_action(check, at, LEADER)->loop_end != 0;
        if (position < work->head || position >= work->end ||
            (is_inner && !accelerate(check, at, work->nesting + 1)) ||
            !take_step(work, at, condition))
            return;
    }
}

static bool proves(checker *check, const fact *path, term claim) {
    bool was_thorough = check->queries.thorough;
    check->queries.thorough = true;
    bool proved = query_proves(&check->queries, path, claim, TERM_NONE, TERM_NONE, QUERY_REQUIRED);
    check->queries.thorough = was_thorough;
    checker_spend(check, CLAIM_FUEL);
    return proved;
}

static bool is_trip_count(const accelerator *work, const fact *path, term count) {
    checker *check = work->check;
    term_table *terms = check->terms;
    term stops = term_not(terms, recurrences_after(&work->system, work->repeats, count));
    if (!proves(check, path, stops))
        return false;
    term earlier = term_fresh(terms, term_width(terms, count));
    term is_later = term_not(terms, term_binary(terms, TERM_LT_U, earlier, count));
    term repeats = recurrences_after(&work->system, work->repeats, earlier);
    return proves(check, path, term_or(terms, is_later, repeats));
}

/* If the difference of a comparison's operands moves by a constant, tries the trips on which it
 * reaches or passes zero: first as they are, then only if there is a second trip at all. */
static term count_from_gap(const accelerator *work, const fact *path, term gap) {
    term_table *terms = work->check->terms;
    unsigned width = term_width(terms, gap);
    term none = term_constant(terms, width, 0);
    term first = recurrences_after(&work->system, gap, none);
    term second = recurrences_after(&work->system, gap, term_constant(terms, width, 1));
    term_node step = *term_at(terms, term_binary(terms, TERM_SUB, second, first));
    if (step.kind != TERM_CONSTANT || step.bits == 0)
        return TERM_NONE;
    bool falls = (step.bits & term_sign_bit(width)) != 0;
    term distance = falls ? first : term_binary(terms, TERM_SUB, none, first);
    for (unsigned guess = 0; guess < 6; guess++) {
        term covered = term_with_constant(terms, TERM_SUB, distance, guess % 3 == 2);
        term steps = term_with_constant(terms, TERM_DIV_U, covered, falls ? -step.bits : step.bits);
        term count = term_with_constant(terms, TERM_ADD, steps, guess % 3 != 0);
        if (guess >= 3)
            count =
                term_ite(terms, recurrences_after(&work->system, work->repeats, none), count, none);
        if (is_trip_count(work, path, count))
            return count;
    }
    return TERM_NONE;
}

/* Looks through the connectives of a condition for comparisons. */
static term find_trip_count(accelerator *work, const fact *path, term condition) {
    term_table *terms = work->check->terms;
    bool outcome = true;
    term_node node = comparison_in(terms, condition, &outcome);
    if (work->comparisons_left == 0 || node.width != 1)
        return TERM_NONE;
    if (node.kind >= TERM_EQ && node.kind <= TERM_LT_S) {
        work->comparisons_left--;
        return count_from_gap(work, path,
                              term_binary(terms, TERM_SUB, node.operands[0], node.operands[1]));
    }
    term count = TERM_NONE;
    checker_spend(work->check, 1);
    for (unsigned index = 2; node.kind == TERM_AND && count == TERM_NONE && index-- > 0;)
        count = find_trip_count(work, path, node.operands[index]);
    return count;
}

static bool accelerate(checker *check, state *at, unsigned nesting) {
    if (nesting > NESTING_LIMIT)
        return false;
    accelerator work = {.check = check,
                        .head = at->sides[LEADER].position,
                        .end = next_action(check, at, LEADER)->loop_end,
                        .nesting = nesting,
                        .system = {.terms = check->terms},
                        .repeats = TERM_FALSE,
                        .actions_left = TRIP_ACTIONS,
                        .comparisons_left = COMPARISON_LIMIT};
    state *trip = generalize(&work, at);
    follow_way(&work, trip, TERM_TRUE);
    state_free(check, trip);
    if (work.repeats == TERM_FALSE)
        return false;
    recurrences_solve(&work.system);
    term count = find_trip_count(&work, at->path, work.repeats);
    if (count == TERM_NONE)
        return false;
    forget_assigned(&work, at);
    for (uint32_t index = 0; index < work.changing.count; index++)
        at->sides[LEADER].values[work.changing.items[index]] =
            recurrences_after(&work.system, work.system.variables.items[index].current, count);
    term stops = term_not(check->terms, recurrences_after(&work.system, work.repeats, count));
    at->path = path_assume(&check->paths, at->path, stops, FACT_DERIVED);
    return true;
}

bool accelerate_loop(checker *check, state *at) {
    return accelerate(check, at, 0);
}
