/* Two variables, one of each side, are twins if they are the same term in both arms of a merge.
 * They then merge into one term too, and need no proof later. */
#include "verify/merge.h"

enum { CANDIDATE_LIMIT = 3, FAILURE_LIMIT = 2 };

static void list_changed(const merger *join, unsigned which, index_vector *changed) {
    checker *check = join->check;
    const term *first = join->arms[0]->sides[which].values;
    const term *second = join->arms[1]->sides[which].values;
    changed->count = 0;
    for (uint32_t variable = 0; variable < check->programs[which]->variable_count; variable++)
        if (first[variable] != second[variable] && set_has(check->live[which], variable))
            VECTOR_PUSH(check->memory, changed, variable);
    checker_spend(check, check->programs[which]->variable_count / 32);
}

static unsigned arms_shared(const merger *join, unsigned which, uint32_t own, uint32_t other) {
    return (unsigned)(value_in(join, 0, which, own) == value_in(join, 0, !which, other)) +
           (value_in(join, 1, which, own) == value_in(join, 1, !which, other));
}

bool twins_keep_distance(const term_table *terms, const term own[2], const term other[2],
                         uint64_t *distance) {
    uint64_t distances[2];
    for (unsigned arm = 0; arm < 2; arm++) {
        uint64_t first = term_at(terms, own[arm])->bits, second = term_at(terms, other[arm])->bits;
        unsigned width = term_width(terms, own[arm]);
        if (own[arm] == TERM_NONE || width != term_width(terms, other[arm]) ||
            !((term_is_constant(terms, own[arm]) && term_is_constant(terms, other[arm]) &&
               !term_is_constant(terms, own[!arm])) ||
              split_constant(terms, own[arm], &first) ==
                  split_constant(terms, other[arm], &second)))
            return false;
        distances[arm] = (first - second) & term_mask(width);
    }
    *distance = distances[0];
    return distances[0] == distances[1];
}

static bool has_twin(const merger *join, unsigned which, uint32_t own) {
    const index_vector *others = &join->check->changed[!which];
    for (uint32_t index = 0; index < others->count; index++)
        if (arms_shared(join, which, own, others->items[index]) == 2)
            return true;
    return false;
}

/* Makes a variable of the follower's the same term as one of the leader's in both arms. */
static bool align(const merger *join, uint32_t leading, uint32_t following, query_effort effort) {
    checker *check = join->check;
    uint64_t pair = hash_mix(hash_mix(join->arms[0]->sides[LEADER].position, leading), following);
    uint32_t failures = map_get(&check->unaligned, pair);
    for (unsigned arm = 0; arm < 2; arm++) {
        term first = value_in(join, arm, LEADER, leading);
        term second = value_in(join, arm, FOLLOWER, following);
        if (first == TERM_NONE || second == TERM_NONE ||
            !state_unify(check, join->arms[arm], first, second,
                         failures < FAILURE_LIMIT ? effort : QUERY_SYNTACTIC)) {
            if (effort >= QUERY_OPTIONAL)
                map_put(check->memory, &check->unaligned, pair, failures + 1);
            return false;
        }
    }
    for (unsigned arm = 0; arm < 2; arm++)
        join->arms[arm]->sides[FOLLOWER].values[following] = value_in(join, arm, LEADER, leading);
    return true;
}

/* Whether a side has a value that is no constant in one live variable in both arms. */
static bool is_kept(const merger *join, unsigned which, term value) {
    const checker *check = join->check;
    for (uint32_t variable = 0; variable < check->programs[which]->variable_count; variable++)
        if (value_in(join, 0, which, variable) == value &&
            value_in(join, 1, which, variable) == value && set_has(check->live[which], variable))
            return !term_is_constant(check->terms, value);
    return false;
}

/* One side may assign a value that the variable is known to have already. */
static void undo_idle_changes(const merger *join, unsigned which) {
    index_vector *changed = &join->check->changed[which];
    for (uint32_t index = changed->count; index-- > 0;) {
        uint32_t variable = changed->items[index];
        term values[2] = {value_in(join, 0, which, variable), value_in(join, 1, which, variable)};
        if (variable < VARIABLE_FIRST_LOCAL || values[0] == TERM_NONE || values[1] == TERM_NONE ||
            term_width(join->check->terms, values[0]) !=
                term_width(join->check->terms, values[1]) ||
            has_twin(join, which, variable))
            continue;
        term same = term_equal(join->check->terms, values[0], values[1]);
        for (unsigned arm = 0; arm < 2; arm++) {
            const fact *path = join->arms[arm]->path;
            if (path_reduce(&join->check->paths, path, same) != TERM_TRUE &&
                !(is_kept(join, !which, values[!arm]) &&
                  cases_prove_equal(&join->check->queries, path, values[arm], values[!arm],
                                    QUERY_SPECULATIVE)))
                continue;
            join->arms[arm]->sides[which].values[variable] = values[!arm];
            changed->items[index] = changed->items[changed->count - 1];
            changed->count--;
            break;
        }
    }
}

/* Where a value was rewritten in one arm, that is easier to see now than through the choice. */
static void align_variables(const merger *join, query_effort effort) {
    checker *check = join->check;
    const index_vector *changed = check->changed;
    checker_spend(check, (uint64_t)changed[LEADER].count * changed[FOLLOWER].count / 16);
    for (uint32_t index = 0; index < changed[FOLLOWER].count; index++) {
        uint32_t following = changed[FOLLOWER].items[index];
        if (following < VARIABLE_FIRST_LOCAL || has_twin(join, FOLLOWER, following))
            continue;
        unsigned tried = 0;
        for (uint32_t other = 0; other < changed[LEADER].count && tried < CANDIDATE_LIMIT;
             other++) {
            uint32_t leading = changed[LEADER].items[other];
            if (leading < VARIABLE_FIRST_LOCAL ||
                arms_shared(join, LEADER, leading, following) == 0 ||
                has_twin(join, LEADER, leading))
                continue;
            tried++;
            if (align(join, leading, following, effort))
                break;
        }
    }
}

void twins_find(const merger *join, query_effort effort) {
    for (unsigned which = 0; which < 2; which++)
        list_changed(join, which, &join->check->changed[which]);
    align_variables(join, effort);
    undo_idle_changes(join, LEADER);
    undo_idle_changes(join, FOLLOWER);
}

bool twins_are_complete(const merger *join) {
    for (unsigned which = 0; which < 2; which++) {
        const side *first = &join->arms[0]->sides[which];
        const side *second = &join->arms[1]->sides[which];
        if (first->traps != second->traps || first->writes != second->writes)
            return false;
        const index_vector *changed = &join->check->changed[which];
        for (uint32_t index = 0; index < changed->count; index++)
            if (!has_twin(join, which, changed->items[index]))
                return false;
    }
    return true;
}
