/* Merges states without losing anything that their branches said: each value becomes a choice on a
 * selector, and the path says what holds on either side of it. */
#include "verify/merge.h"

#include "verify/ranges.h"

enum { COMMON_FACT_LIMIT = 24, DISTANCE_LIMIT = 32 };

static bool is_choice(const fact *known) {
    return known->origin == FACT_BRANCH || known->origin == FACT_LONE;
}

static term conjoin_since(checker *check, const fact *path, const fact *common, bool all) {
    term conjunction = TERM_TRUE;
    for (const fact *known = path; known != common; known = known->parent)
        if (is_choice(known) || (all && known->origin == FACT_SURVIVAL))
            conjunction = term_and(check->terms, known->literal, conjunction);
    checker_spend(check, path_depth(path) - path_depth(common));
    return conjunction;
}

/* A condition that holds in one arm and fails in the other, the earliest if there are several.
 * Failing that, a new variable: the merged path then says what it stands for. */
static term find_selector(const merger *join) {
    checker *check = join->check;
    for (unsigned arm = 0; arm < 2; arm++) {
        term found = TERM_NONE;
        for (const fact *known = join->arms[arm]->path; known != join->common;
             known = known->parent)
            if (is_choice(known) &&
                path_reduce(&check->paths, join->arms[!arm]->path, known->literal) == TERM_FALSE)
                found = known->literal;
        if (found == TERM_NONE) {
            term all = conjoin_since(check, join->arms[arm]->path, join->common, false);
            if (path_reduce(&check->paths, join->arms[!arm]->path, all) == TERM_FALSE)
                found = all;
        }
        if (found != TERM_NONE)
            return arm == 0 ? found : term_not(check->terms, found);
    }
    return term_fresh(check->terms, 1);
}

static term arm_condition(const merger *join, unsigned arm) {
    return arm == 0 ? join->selector : term_not(join->check->terms, join->selector);
}

static bool has_pending(const state *at) {
    return at->sides[LEADER].traps != NULL || at->sides[FOLLOWER].traps != NULL;
}

static bool holds_on(checker *check, const fact *path, const fact *known) {
    return path_reduce(&check->paths, path, known->literal) == TERM_TRUE ||
           (known->valid.base != TERM_NONE &&
            storage_is_valid(&check->model, &check->paths, path, known->valid));
}

/* A value that both arms have tested is in one of their two ranges. */
static const fact *assume_tested_ranges(const merger *join, const fact *path) {
    checker *check = join->check;
    term subjects[COMMON_FACT_LIMIT];
    arc ranges[COMMON_FACT_LIMIT];
    unsigned count = 0;
    const fact *first = join->arms[0]->path, *second = join->arms[1]->path;
    for (const fact *known = first; known != join->common && count < COMMON_FACT_LIMIT;
         known = known->parent) {
        if (known->subject == TERM_NONE || known->valid.base != TERM_NONE)
            continue;
        const fact *other = path_facts_about(&check->paths, second, known->subject);
        if (path_depth(other) <= path_depth(join->common))
            continue;
        subjects[count] = known->subject;
        ranges[count++] = arc_join(known->numbers, other->numbers);
    }
    for (unsigned index = 0; index < count; index++)
        path =
            path_assume(&check->paths, path,
                        arc_condition(check->terms, subjects[index], ranges[index]), FACT_DERIVED);
    return path;
}

static const fact *merge_paths(const merger *join) {
    checker *check = join->check;
    const fact *shared[COMMON_FACT_LIMIT];
    unsigned count = 0;
    term conditions[2];
    bool is_lone = false;
    for (unsigned arm = 0; arm < 2; arm++) {
        conditions[arm] = TERM_TRUE;
        for (const fact *known = join->arms[arm]->path; known != join->common;
             known = known->parent) {
            if (count < COMMON_FACT_LIMIT && holds_on(check, join->arms[!arm]->path, known))
                shared[count++] = known;
            bool matters =
                is_choice(known) || (known->origin == FACT_SURVIVAL &&
                                     (check->queries.thorough || has_pending(join->arms[arm])));
            if (matters && known->literal != arm_condition(join, arm))
                conditions[arm] = term_and(check->terms, known->literal, conditions[arm]);
            is_lone |= known->origin == FACT_LONE;
        }
    }
    term either = term_ite(check->terms, join->selector, conditions[0], conditions[1]);
    const fact *path =
        path_assume(&check->paths, join->common, either, is_lone ? FACT_LONE : FACT_BRANCH);
    while (count-- > 0)
        path = shared[count]->valid.base != TERM_NONE
                   ? path_assume_valid(&check->paths, path, shared[count]->literal,
                                       shared[count]->valid)
                   : path_assume(&check->paths, path, shared[count]->literal, FACT_DERIVED);
    return path;
}

static bool lists_trap(const pending_trap *list, term condition) {
    while (list != NULL && list->condition != condition)
        list = list->earlier;
    return list != NULL;
}

static const pending_trap *merge_traps(const merger *join, unsigned which) {
    const pending_trap *lists[2] = {join->arms[0]->sides[which].traps,
                                    join->arms[1]->sides[which].traps};
    if (lists[0] == lists[1])
        return lists[0];
    const pending_trap *merged = NULL;
    for (unsigned arm = 0; arm < 2; arm++) {
        for (const pending_trap *trap = lists[arm]; trap != NULL; trap = trap->earlier) {
            bool in_both = lists_trap(lists[!arm], trap->condition);
            checker_spend(join->check, 8);
            if (in_both && arm == 1)
                continue;
            pending_trap *added = ARENA_NEW(join->check->memory, pending_trap);
            *added = in_both ? *trap
                             : (pending_trap){.condition = term_and(join->check->terms,
                                                                    arm_condition(join, arm),
                                                                    trap->condition)};
            added->earlier = merged;
            merged = added;
        }
    }
    return merged;
}

static void add_guarded_writes(const merger *join, unsigned arm, const pending_write *write,
                               const pending_write *shared, side *merged) {
    if (write == shared)
        return;
    add_guarded_writes(join, arm, write->earlier, shared, merged);
    add_pending_write(join->check, merged, write->place, write->value,
                      term_and(join->check->terms, arm_condition(join, arm), write->happens));
}

static const pending_write *merge_writes(const merger *join, unsigned which) {
    const pending_write *first = join->arms[0]->sides[which].writes;
    const pending_write *second = join->arms[1]->sides[which].writes;
    while (first != second && first != NULL && second != NULL) {
        if (first->count >= second->count)
            first = first->earlier;
        else
            second = second->earlier;
    }
    const pending_write *shared = first == second ? first : NULL;
    side merged = {.writes = shared};
    for (unsigned arm = 0; arm < 2; arm++)
        add_guarded_writes(join, arm, join->arms[arm]->sides[which].writes, shared, &merged);
    return merged.writes;
}

static term choose(const merger *join, term first, term second) {
    term_table *terms = join->check->terms;
    if (first == second)
        return first;
    if (first == TERM_NONE || second == TERM_NONE ||
        term_width(terms, first) != term_width(terms, second))
        return TERM_NONE;
    return term_ite(terms, join->selector, first, second);
}

/* A variable that keeps its distance from an earlier one of the leader's goes on doing so. That
 * lasts where the optimizer has kept only one of the two. */
static term merged_value(const merger *join, unsigned which, uint32_t variable) {
    checker *check = join->check;
    const term own[2] = {value_in(join, 0, which, variable), value_in(join, 1, which, variable)};
    const index_vector *others = &check->changed[LEADER];
    for (uint32_t index = 0; index < others->count && index < DISTANCE_LIMIT; index++) {
        const term other[2] = {value_in(join, 0, LEADER, others->items[index]),
                               value_in(join, 1, LEADER, others->items[index])};
        uint64_t distance = 0;
        if (!twins_keep_distance(check->terms, own, other, &distance))
            continue;
        term chosen = choose(join, other[0], other[1]);
        return distance == 0 || chosen == TERM_NONE
                   ? chosen
                   : term_with_constant(check->terms, TERM_ADD, chosen, distance);
    }
    return choose(join, own[0], own[1]);
}

/* What each arm knows of a value is easy to tell now, and hard to recover from the choice. */
static const fact *assume_ranges(const merger *join, const fact *path) {
    checker *check = join->check;
    range_finder finders[2];
    for (unsigned arm = 0; arm < 2; arm++)
        ranges_start(&finders[arm], &check->paths, join->arms[arm]->path);
    for (uint32_t index = 0; index < check->changed[LEADER].count; index++) {
        uint32_t variable = check->changed[LEADER].items[index];
        term first = value_in(join, 0, LEADER, variable);
        term second = value_in(join, 1, LEADER, variable);
        term merged = merged_value(join, LEADER, variable);
        if (variable < VARIABLE_FIRST_LOCAL || merged == TERM_NONE)
            continue;
        arc numbers = ranges_find(&finders[1], second);
        if (numbers.span < numbers.mask)
            numbers = arc_join(numbers, ranges_find(&finders[0], first));
        const term_node *node = term_at(check->terms, merged);
        if (!arc_includes(numbers, arc_between(node->ones, ~node->zeros, numbers.mask)))
            path = path_assume(&check->paths, path, arc_condition(check->terms, merged, numbers),
                               FACT_DERIVED);
    }
    checker_spend(check, finders[0].steps + finders[1].steps);
    return path;
}

/* Both arms stay as they are until all the values are known. */
static void merge_values(const merger *join) {
    checker *check = join->check;
    state *merged = state_copy(check, join->arms[0]);
    for (unsigned which = 0; which < 2; which++)
        for (uint32_t variable = 0; variable < check->programs[which]->variable_count; variable++)
            if (value_in(join, 0, which, variable) != value_in(join, 1, which, variable))
                merged->sides[which].values[variable] = set_has(check->live[which], variable)
                                                            ? merged_value(join, which, variable)
                                                            : TERM_NONE;
    for (unsigned which = 0; which < 2; which++) {
        term *old = join->arms[0]->sides[which].values;
        join->arms[0]->sides[which].values = merged->sides[which].values;
        merged->sides[which].values = old;
    }
    state_free(check, merged);
}

static const loop_head *common_head(const loop_head *first, const loop_head *second) {
    while (first != second && first != NULL && second != NULL) {
        if (first->depth >= second->depth)
            first = first->outer;
        else
            second = second->outer;
    }
    return first == second ? first : NULL;
}

static term agreed_version(const state *at, uint32_t version) {
    return has_pending_writes(at) ? at->agreed[version] : at->sides[LEADER].values[version];
}

/* Returns NULL if it is better to wait. */
static state *merge_two(checker *check, state *first, state *second, bool forced) {
    if (path_is_impossible(first->path) || path_is_impossible(second->path)) {
        bool keeps_first = path_is_impossible(second->path);
        state_free(check, keeps_first ? second : first);
        return keeps_first ? first : second;
    }
    merger join = {check, {first, second}, path_common(first->path, second->path), TERM_NONE};
    twins_find(&join, forced ? QUERY_OPTIONAL : QUERY_SPECULATIVE);
    if (!forced && !twins_are_complete(&join))
        return NULL;
    join.selector = find_selector(&join);
    side merged[2];
    for (unsigned which = 0; which < 2; which++) {
        merged[which] = first->sides[which];
        merged[which].released |= second->sides[which].released;
        merged[which].has_looped |= second->sides[which].has_looped;
        merged[which].traps = merge_traps(&join, which);
        merged[which].writes = merge_writes(&join, which);
    }
    if (has_pending_writes(first) || has_pending_writes(second))
        for (uint32_t version = VARIABLE_MEMORY; version <= VARIABLE_GLOBALS; version++)
            first->agreed[version] =
                choose(&join, agreed_version(first, version), agreed_version(second, version));
    first->path = assume_ranges(&join, assume_tested_ranges(&join, merge_paths(&join)));
    for (unsigned which = 0; which < 2; which++)
        first->sides[which] = merged[which];
    merge_values(&join);
    first->head = common_head(first->head, second->head);
    state_free(check, second);
    return first;
}

static uint32_t shared_depth(checker *check, const state *first, const state *second) {
    uint32_t depth = path_depth(path_common(first->path, second->path));
    checker_spend(check, (path_depth(first->path) + path_depth(second->path) - 2 * depth) / 8);
    return depth;
}

static void settle_arms(checker *check, const state_vector *group, query_effort effort) {
    bool alike = true;
    for (uint32_t index = 0; index < group->count; index++)
        for (unsigned which = 0; which < 2; which++)
            alike &=
                group->items[index]->sides[which].traps == group->items[0]->sides[which].traps &&
                group->items[index]->sides[which].writes == group->items[0]->sides[which].writes;
    for (uint32_t index = 0; !alike && index < group->count; index++)
        settle(check, group->items[index], effort);
}

/* States arrive roughly in the order of the tree of their paths. Merging the closest relatives
 * first gives each merge the branch that parted them as its selector. The vector holds the states
 * that stay apart, then a stack of those that may still merge, then those yet to be taken. */
static void merge_relatives(checker *check, state_vector *group, bool forced) {
    state **items = group->items;
    uint32_t apart = 0;
    uint32_t height = 1;
    settle_arms(check, group, forced ? QUERY_OPTIONAL : QUERY_SYNTACTIC);
    for (uint32_t next = 1; next <= group->count; next++) {
        while (height > apart + 1 &&
               (next == group->count || shared_depth(check, items[height - 2], items[height - 1]) >=
                                            shared_depth(check, items[height - 1], items[next]))) {
            state *merged = merge_two(check, items[height - 2], items[height - 1], forced);
            if (merged != NULL) {
                items[--height - 1] = merged;
                continue;
            }
            uint32_t place = height - (has_pending(items[height - 1]) ? 1 : 2);
            state *waiting = items[place];
            for (; place > apart; place--)
                items[place] = items[place - 1];
            items[apart++] = waiting;
        }
        if (next < group->count)
            items[height++] = items[next];
    }
    group->count = height;
}

void merge_states(checker *check, state_vector *group, uint32_t most) {
    if (group->count < 2)
        return;
    for (unsigned which = 0; which < 2; which++)
        program_live_at(check->programs[which], group->items[0]->sides[which].position,
                        check->live[which]);
    if (most > 1)
        merge_relatives(check, group, false);
    check->was_crowded |= most > 1 && group->count > most;
    if (group->count > most)
        merge_relatives(check, group, true);
}
