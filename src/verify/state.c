/* Makes and recycles states, and answers questions about one. */
#include "verify/arguments.h"
#include "verify/checker.h"
#include "verify/names.h"
#include "verify/ranges.h"
#include "verify/reconcile.h"

#include <string.h>

enum { DOUBTED_FACTS = 4, DOUBT_DISTANCE = 200 };

void checker_spend(checker *check, uint64_t fuel) {
    check->fuel -= (int64_t)(fuel + check->model.steps / 4 + check->queries.steps);
    check->model.steps = check->queries.steps = 0;
    if (check->fuel < 0)
        arena_fail(check->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "out of fuel");
}

static state *allocate(checker *check) {
    if (check->spare.count > 0)
        return VECTOR_POP(&check->spare);
    state *made = ARENA_NEW(check->memory, state);
    for (unsigned which = 0; which < 2; which++)
        made->sides[which].values =
            ARENA_ARRAY(check->memory, term, check->programs[which]->variable_count);
    return made;
}

static void pass_arguments(checker *check, unsigned function, term *locals, const fact **path) {
    const call_contract *contract = check->request->contract;
    function_source source = check->request->functions[function];
    type_list types = wasm_function_signature(source.module, source.index).parameters;
    for (uint32_t index = 0; index < types.count; index++) {
        argument_claim claim = {.source = index};
        if (contract != NULL)
            claim = contract->arguments[function * contract->second_start + index];
        unsigned width = type_width(types.items[index]);
        uint64_t name = make_name(NAME_INPUT, VARIABLE_FIRST_LOCAL + claim.source);
        locals[index] = claim.is_constant ? term_constant(check->terms, width, claim.bits)
                                          : term_variable(check->terms, width, name);
        value_bounds bounds = request_argument_bounds(check->request, claim.source, width);
        if (!claim.is_constant && !is_any_value(&bounds))
            locals[index] = value_bounds_assume(&check->paths, path, locals[index], &bounds);
    }
}

state *state_initial(checker *check) {
    state *start = allocate(check);
    *start = (state){.sides = {{.values = start->sides[LEADER].values},
                               {.values = start->sides[FOLLOWER].values}}};
    for (unsigned which = 0; which < 2; which++) {
        term *values = start->sides[which].values;
        memset(values, 0, check->programs[which]->variable_count * sizeof(term));
        for (uint32_t variable = 0; variable < VARIABLE_FIRST_LOCAL; variable++)
            values[variable] =
                term_variable(check->terms, HANDLE_WIDTH, make_name(NAME_INPUT, variable));
        pass_arguments(check, side_running(check, which), values + VARIABLE_FIRST_LOCAL,
                       &start->path);
    }
    start->path = storage_assume_limits(&check->model, &check->paths, start->path);
    return start;
}

state *state_copy(checker *check, const state *original) {
    state *made = allocate(check);
    state blank = *made;
    *made = *original;
    for (unsigned which = 0; which < 2; which++) {
        uint32_t count = check->programs[which]->variable_count;
        made->sides[which].values =
            memcpy(blank.sides[which].values, original->sides[which].values, count * sizeof(term));
        checker_spend(check, 1 + count / 128);
    }
    return made;
}

void state_free(checker *check, state *finished) {
    VECTOR_PUSH(check->memory, &check->spare, finished);
}

void states_free(checker *check, state_vector *finished) {
    while (finished->count > 0)
        state_free(check, VECTOR_POP(finished));
}

void state_move(state *at, unsigned which, uint32_t position) {
    at->sides[which].has_looped |= position <= at->sides[which].position;
    at->sides[which].position = position;
    at->sides[which].released = false;
}

term state_read(checker *check, const state *at, unsigned which, uint32_t variable) {
    term value = at->sides[which].values[variable];
    if (value == TERM_NONE)
        arena_fail(check->memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET, "a dead variable was read");
    return value;
}

static void replace_value(const checker *check, state *at, unsigned which, term old, term equal) {
    term *values = at->sides[which].values;
    for (uint32_t variable = 0; variable < check->programs[which]->variable_count; variable++)
        if (values[variable] == old)
            values[variable] = equal;
}

void state_remember_equal(checker *check, state *at, term leading, term following) {
    at->path = path_assume(&check->paths, at->path, term_equal(check->terms, leading, following),
                           FACT_DERIVED);
    if (!term_is_constant(check->terms, following))
        replace_value(check, at, FOLLOWER, following, leading);
}

/* Parts that are found equal become one term in the variables, so that they stay equal. */
static bool reconcile_parts(checker *check, state *at, term roots[2], query_effort effort) {
    equal_parts found = {0};
    reconcile(&check->queries, at->path, roots, effort, &found);
    for (unsigned index = 0; index < found.count; index++) {
        const term *pair = found.pairs[index];
        for (unsigned which = 0; which < 2; which++)
            replace_value(check, at, which, pair[0], pair[1]);
    }
    return roots[0] == roots[1];
}

static bool prove_values_equal(checker *check, state *at, term leading, term following,
                               query_effort effort) {
    term parts[2] = {leading, following};
    if (cases_congruent(&check->queries, at->path, &parts[0], &parts[1]))
        return true;
    if (effort == QUERY_SYNTACTIC)
        return false;
    query_effort part_effort = effort == QUERY_REQUIRED ? QUERY_OPTIONAL : effort;
    term roots[2] = {leading, following};
    /* An unrolled loop is proved as a whole, and rebuilding its top would only obscure it. */
    if (!check->queries.has_unrolled && reconcile_parts(check, at, roots, part_effort))
        return true;
    if (parts[0] != leading &&
        cases_prove_equal(&check->queries, at->path, parts[0], parts[1], part_effort)) {
        state_remember_equal(check, at, parts[0], parts[1]);
        return true;
    }
    return cases_prove_equal(&check->queries, at->path, roots[0], roots[1], effort);
}

bool state_unify(checker *check, state *at, term leading, term following, query_effort effort) {
    if (leading == following)
        return true;
    if (term_width(check->terms, leading) != term_width(check->terms, following))
        return false;
    checker_spend(check, 8);
    if (!prove_values_equal(check, at, leading, following, effort)) {
        /* Without a solver the sides would now drift apart, slowly and to no purpose. */
        if (effort >= QUERY_OPTIONAL && check->queries.budget <= 0 && check->request->haste > 1)
            arena_fail(check->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "out of effort");
        return false;
    }
    state_remember_equal(check, at, leading, following);
    return true;
}

term state_decide(checker *check, state *at, term condition, query_effort effort) {
    condition = path_reduce(&check->paths, at->path, condition);
    if (term_is_constant(check->terms, condition) || effort == QUERY_SYNTACTIC)
        return condition;
    for (term truth = TERM_FALSE; truth <= TERM_TRUE; truth++) {
        term claim = truth == TERM_TRUE ? condition : term_not(check->terms, condition);
        if (guards_prove(check, at, claim) ||
            query_proves(&check->queries, at->path, claim, TERM_NONE, TERM_NONE, effort)) {
            at->path = path_assume(&check->paths, at->path, claim, FACT_DERIVED);
            return truth;
        }
    }
    return condition;
}

static bool is_refuted(checker *check, const fact *known, query_effort effort) {
    return query_proves(&check->queries, known->parent, term_not(check->terms, known->literal),
                        TERM_NONE, TERM_NONE, effort);
}

/* A branch that only one side took may be one that the optimizer knew is never taken. So may the
 * last that both took, if one side made the same test twice. */
bool path_is_refuted(checker *check, const fact *path) {
    unsigned doubted = 0;
    const fact *known = path;
    const fact *shared = NULL;
    for (unsigned seen = 0; known != NULL && seen < DOUBT_DISTANCE && doubted < DOUBTED_FACTS;
         seen++, known = known->parent) {
        if (known->origin == FACT_BRANCH && shared == NULL && doubted == 0)
            shared = known;
        doubted += known->origin == FACT_LONE;
        if (known->origin == FACT_LONE && is_refuted(check, known, QUERY_REQUIRED))
            return true;
    }
    return path_is_impossible(path) ||
           (shared != NULL && is_refuted(check, shared, QUERY_OPTIONAL));
}

void state_abandon(checker *check, state *at, term claim, const char *reason) {
    if (!check->stuck && !path_is_refuted(check, at->path)) {
        check->stuck = true;
        check->result->reason = reason;
        for (unsigned which = 0; which < 2; which++)
            check->result->offsets[which ^ check->swapped] = next_action(check, at, which)->offset;
        check->suspect_path = at->path;
        check->suspect_claim = claim;
    }
    state_free(check, at);
}

bool state_require_equal(checker *check, state *at, term leading, term following,
                         const char *reason) {
    if (state_unify(check, at, leading, following, QUERY_REQUIRED))
        return true;
    bool comparable = term_width(check->terms, leading) == term_width(check->terms, following);
    state_abandon(check, at, comparable ? term_equal(check->terms, leading, following) : TERM_FALSE,
                  reason);
    return false;
}

interval state_range(checker *check, const state *at, term value) {
    range_finder finder;
    ranges_start(&finder, &check->paths, at->path);
    interval near = path_range(&check->paths, at->path, value);
    interval far = arc_hull(ranges_find(&finder, value));
    checker_spend(check, finder.steps);
    return (interval){near.min > far.min ? near.min : far.min,
                      near.max < far.max ? near.max : far.max};
}

void queue_push(checker *check, state_queue *queue, state *at, uint32_t position) {
    if (queue->keys.count == 0)
        queue->states.count = 0;
    heap_push(check->memory, &queue->keys, (uint64_t)position << 32 | queue->states.count);
    VECTOR_PUSH(check->memory, &queue->states, at);
}

void queue_pop_equal(checker *check, state_queue *queue, state_vector *out) {
    uint64_t position = queue->keys.items[0] >> 32;
    out->count = 0;
    while (queue->keys.count > 0 && queue->keys.items[0] >> 32 == position)
        VECTOR_PUSH(check->memory, out, queue->states.items[(uint32_t)heap_pop(&queue->keys)]);
}
