/* Splits states at branches and switches. When the follower is about to make the same choice as the
 * leader, which is the rule, both go on together and the solver is not asked. */
#include "verify/checker.h"

enum { RELATED_INDEX_DEPTH = 4 };

static void take_branch(const checker *check, state *at, unsigned which, bool taken) {
    const action *step = next_action(check, at, which);
    state_move(at, which, taken ? step->operand : at->sides[which].position + 1);
}

static uint32_t switch_target(const action *step, uint64_t index) {
    return step->targets[index < step->operand ? index : step->operand - 1];
}

/* Where the optimizer knows that an index never comes up, it sends it there. */
static bool is_default_target(const action *step, uint64_t index) {
    return switch_target(step, index) == switch_target(step, UINT64_MAX);
}

/* The last index, up to `most`, such that all from `first` to it have one target. */
static uint64_t end_of_run(const action *step, uint64_t first, uint64_t most) {
    uint64_t last = first;
    while (last < most && last + 1 < step->operand &&
           step->targets[last + 1] == switch_target(step, first))
        last++;
    return last + 1 >= step->operand ? most : last;
}

static term switch_index(checker *check, const state *at, unsigned which) {
    return state_read(check, at, which, next_action(check, at, which)->slot);
}

bool take_plain_way(checker *check, state *at, unsigned which) {
    const action *step = next_action(check, at, which);
    if (step->kind == ACTION_JUMP) {
        state_move(at, which, step->operand);
        return true;
    }
    if (step->kind == ACTION_BRANCH) {
        term taken = path_reduce(&check->paths, at->path, branch_condition(check, at, which));
        if (term_is_constant(check->terms, taken))
            take_branch(check, at, which, taken == TERM_TRUE);
        return term_is_constant(check->terms, taken);
    }
    interval range = path_range(&check->paths, at->path, switch_index(check, at, which));
    if (end_of_run(step, range.min, range.max) < range.max)
        return false;
    state_move(at, which, switch_target(step, range.min));
    return true;
}

static bool decide_branch(checker *check, state *at, unsigned which) {
    if (next_action(check, at, which)->kind != ACTION_BRANCH)
        return false;
    term taken = state_decide(check, at, branch_condition(check, at, which), QUERY_OPTIONAL);
    if (term_is_constant(check->terms, taken))
        take_branch(check, at, which, taken == TERM_TRUE);
    return term_is_constant(check->terms, taken);
}

bool follower_decide(checker *check, state *at) {
    return decide_branch(check, at, FOLLOWER);
}

static void keep_if_possible(checker *check, state *at, state_vector *out) {
    if (path_is_impossible(at->path))
        state_free(check, at);
    else
        VECTOR_PUSH(check->memory, out, at);
}

typedef enum { UNRELATED, SAME, OPPOSITE } relation;

/* Splits at one side's branch. With a relation, that is the leader, and the follower goes too. */
static void split_branch(checker *check, state *at, unsigned which, relation other,
                         state_vector *out) {
    term condition = path_reduce(&check->paths, at->path, branch_condition(check, at, which));
    state *ways[2] = {state_copy(check, at), at};
    for (unsigned way = 0; way < 2; way++) {
        bool taken = way == 0;
        term literal = taken ? condition : term_not(check->terms, condition);
        const fact *earlier = ways[way]->path;
        ways[way]->path = path_assume(&check->paths, earlier, literal,
                                      other == UNRELATED ? FACT_LONE : FACT_BRANCH);
        if (check->has_guards)
            ways[way]->path = guards_deduce(check, ways[way]->path, earlier);
        take_branch(check, ways[way], which, taken);
        if (other != UNRELATED)
            take_branch(check, ways[way], FOLLOWER, taken == (other == SAME));
        keep_if_possible(check, ways[way], out);
    }
}

static const fact *assume_within(checker *check, const fact *path, term index, interval run,
                                 fact_origin origin) {
    term_table *terms = check->terms;
    if (run.min == run.max)
        return path_assume(&check->paths, path, term_with_constant(terms, TERM_EQ, index, run.min),
                           origin);
    term within = term_not(terms, term_with_constant(terms, TERM_LT_U, index, run.min));
    if (run.max < UINT32_MAX)
        within = term_and(terms, within, term_with_constant(terms, TERM_LT_U, index, run.max + 1));
    return path_assume(&check->paths, path, within, origin);
}

static bool is_refuted(checker *check, const fact *before, const fact *after) {
    while (after != before && after->parent != before)
        after = after->parent;
    return after != before &&
           query_proves(&check->queries, before, term_not(check->terms, after->literal), TERM_NONE,
                        TERM_NONE, QUERY_OPTIONAL);
}

typedef enum {
    SPLIT_TOGETHER, /* the sides have one index */
    SPLIT_ALONE,
    SPLIT_FIRST, /* the other side's index is computed from this one, and is split next */
} split_manner;

/* One state for each run of indices with one target; together, with one target on both sides. */
static void split_switch(checker *check, state *at, unsigned which, split_manner manner,
                         state_vector *out) {
    const action *step = next_action(check, at, which);
    const action *other = next_action(check, at, !which);
    bool together = manner == SPLIT_TOGETHER;
    term index = switch_index(check, at, which);
    interval range = state_range(check, at, index);
    for (interval run = {range.min, 0}; run.min <= range.max; run.min = run.max + 1) {
        run.max =
            end_of_run(step, run.min, together ? end_of_run(other, run.min, range.max) : range.max);
        bool differs = !together || step->operand != other->operand ||
                       is_default_target(step, run.min) != is_default_target(other, run.min);
        bool is_all = run.min == range.min && run.max == range.max;
        const fact *path = assume_within(check, at->path, index, run,
                                         is_all    ? FACT_DERIVED
                                         : differs ? FACT_LONE
                                                   : FACT_BRANCH);
        if (path_is_impossible(path) ||
            (manner == SPLIT_ALONE && !is_all && is_refuted(check, at->path, path)))
            continue;
        state *way = state_copy(check, at);
        way->path = path;
        state_move(way, which, switch_target(step, run.min));
        if (together)
            state_move(way, !which, switch_target(other, run.min));
        if (manner == SPLIT_FIRST)
            split_switch(check, way, !which, SPLIT_ALONE, out);
        else
            VECTOR_PUSH(check->memory, out, way);
    }
    state_free(check, at);
}

/* Whether `value` is computed from `source` in a few steps. */
static bool is_made_from(const term_table *terms, term value, term source, unsigned depth) {
    const term_node *node = term_at(terms, value);
    bool found = value == source;
    for (unsigned index = 0; !found && depth > 0 && node->kind > TERM_APPLY && index < 3; index++)
        found = is_made_from(terms, node->operands[index], source, depth - 1);
    return found;
}

static bool split_related_switches(checker *check, state *at, state_vector *out) {
    if (next_action(check, at, LEADER)->kind != ACTION_SWITCH ||
        next_action(check, at, FOLLOWER)->kind != ACTION_SWITCH)
        return false;
    for (unsigned which = 0; which < 2; which++) {
        uint64_t added = 0;
        term own = switch_index(check, at, which);
        term other = switch_index(check, at, !which);
        term source = split_constant(check->terms, own, &added);
        if (own == other || (added != 0 && source == other) ||
            !is_made_from(check->terms, other, source, RELATED_INDEX_DEPTH))
            continue;
        settle(check, at, has_pending_writes(at) ? QUERY_OPTIONAL : QUERY_SYNTACTIC);
        split_switch(check, at, which, SPLIT_FIRST, out);
        return true;
    }
    return false;
}

static void split_alone(checker *check, state *at, unsigned which, state_vector *out) {
    if (next_action(check, at, which)->kind == ACTION_SWITCH)
        split_switch(check, at, which, SPLIT_ALONE, out);
    else
        split_branch(check, at, which, UNRELATED, out);
}

void follower_choose(checker *check, state *at, state_vector *out) {
    if (decide_branch(check, at, FOLLOWER))
        VECTOR_PUSH(check->memory, out, at);
    else
        split_alone(check, at, FOLLOWER, out);
}

static relation relate_choices(checker *check, state *at, query_effort effort) {
    action_kind kind = next_action(check, at, LEADER)->kind;
    if (kind != next_action(check, at, FOLLOWER)->kind)
        return UNRELATED;
    if (kind == ACTION_SWITCH) {
        term leading = switch_index(check, at, LEADER);
        term following = switch_index(check, at, FOLLOWER);
        return state_unify(check, at, leading, following, effort) ? SAME : UNRELATED;
    }
    term leading = path_reduce(&check->paths, at->path, branch_condition(check, at, LEADER));
    term following = path_reduce(&check->paths, at->path, branch_condition(check, at, FOLLOWER));
    term opposite = term_not(check->terms, following);
    if (leading == following || leading == opposite)
        return leading == following ? SAME : OPPOSITE;
    if (state_unify(check, at, leading, following, effort))
        return SAME;
    return state_unify(check, at, leading, opposite, effort) ? OPPOSITE : UNRELATED;
}

/* Stores that the optimizer merged or reordered leave the follower behind until now. */
static stop_kind reach_next_choice(checker *check, state *at, passage passing) {
    for (;;) {
        stop_kind stop = follower_advance(check, at, passing);
        if (stop != STOP_WRITE || !has_pending_writes(at))
            return stop;
        write_alone(check, at, FOLLOWER);
    }
}

static void split_together(checker *check, state *at, relation found, state_vector *out) {
    settle(check, at, has_pending_writes(at) ? QUERY_OPTIONAL : QUERY_SYNTACTIC);
    if (next_action(check, at, LEADER)->kind == ACTION_SWITCH)
        split_switch(check, at, LEADER, SPLIT_TOGETHER, out);
    else
        split_branch(check, at, LEADER, found, out);
}

/* Splits both sides, if they are at choices that go together. */
static bool split_both(checker *check, state *at, state_vector *out) {
    relation found = relate_choices(check, at, QUERY_SYNTACTIC);
    if (found == UNRELATED && split_related_switches(check, at, out))
        return true;
    if (found == UNRELATED) {
        settle(check, at, QUERY_SYNTACTIC);
        found = relate_choices(check, at, QUERY_OPTIONAL);
    }
    if (found != UNRELATED)
        split_together(check, at, found, out);
    return found != UNRELATED;
}

/* The follower looks past its joins on a copy, which is kept only if it finds the same choice. */
void leader_choose(checker *check, state *at, state_vector *out) {
    bool is_open = false; /* the solver could not decide the leader's choice */
    state *ahead = at;
    stop_kind stop = reach_next_choice(check, at, PASS_NOTHING);
    if (stop == STOP_JOIN) {
        ahead = state_copy(check, at);
        stop = reach_next_choice(check, ahead, PASS_JOINS);
    }
    for (;; stop = reach_next_choice(check, ahead, PASS_JOINS)) {
        if (stop == STOP_CHOICE && split_both(check, ahead, out)) {
            if (ahead != at)
                state_free(check, at);
            return;
        }
        if (!is_open && decide_branch(check, at, LEADER))
            break;
        is_open = true;
        if (stop != STOP_CHOICE || !decide_branch(check, ahead, FOLLOWER))
            break;
    }
    if (ahead != at)
        state_free(check, ahead);
    if (is_open)
        split_alone(check, at, LEADER, out);
    else
        VECTOR_PUSH(check->memory, out, at);
}
