/* Relations between the sides at a loop head. Each starts as a hopeful guess and is weakened
 * whenever a state that comes round refutes it. Only a walk of the loop that weakens nothing
 * counts, and that walk is the induction step.
 *
 * A variable is claimed to keep its value, to grow by a constant each trip, or just to equal the
 * others in its class: those that entered with the same value and have not been seen to part. */
#include "verify/invariant.h"

enum { CANDIDATE_LIMIT = 8, SMALL_LOOP_ACTIONS = 250 };

/* Whether a side has the value in a variable that its loop assigns, or in one that it does not. */
static bool is_held(const checker *check, const state *at, const invariant *known, unsigned which,
                    term value, bool may_change) {
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        if (side_of(check, member) == which && *value_of(check, at, member) == value &&
            known->guesses[member].may_change == may_change)
            return true;
    }
    return false;
}

/* Pairs off the changing variables whose values only one side has, where they can be proved equal.
 */
static void align_entry(checker *check, state *at, const invariant *known) {
    index_vector *unmatched = check->changed;
    unmatched[LEADER].count = unmatched[FOLLOWER].count = 0;
    checker_spend(check, (uint64_t)known->live.count * known->live.count / 64);
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        term *value = value_of(check, at, member);
        if (known->guesses[member].may_change && *value != TERM_NONE && member > VARIABLE_WORLD)
            *value = path_value(&check->paths, at->path, *value);
    }
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        unsigned which = side_of(check, member);
        term value = *value_of(check, at, member);
        if (known->guesses[member].may_change && value != TERM_NONE &&
            variable_of(check, member) >= VARIABLE_FIRST_LOCAL &&
            (!is_held(check, at, known, !which, value, true) ||
             term_is_constant(check->terms, value)))
            VECTOR_PUSH(check->memory, &unmatched[which], member);
    }
    for (uint32_t first = 0; first < unmatched[LEADER].count; first++) {
        term *leading = value_of(check, at, unmatched[LEADER].items[first]);
        unsigned tried = 0;
        for (uint32_t second = 0; second < unmatched[FOLLOWER].count; second++) {
            term *following = value_of(check, at, unmatched[FOLLOWER].items[second]);
            bool follows_constant = term_is_constant(check->terms, *following);
            if ((follows_constant && term_is_constant(check->terms, *leading)) ||
                *leading == *following || tried++ >= CANDIDATE_LIMIT ||
                !state_unify(check, at, *leading, *following,
                             known->is_rich ? QUERY_OPTIONAL : QUERY_SPECULATIVE))
                continue;
            *leading = *following = follows_constant ? *following : *leading;
            break;
        }
    }
}

/* The innermost loop around a position, by its head. */
static uint32_t enclosing_loop(const program *code, uint32_t position) {
    uint32_t head = position;
    while (head > 0 && code->actions.items[head].loop_end <= position)
        head--;
    return head;
}

static invariant *create_invariant(checker *check, const state *at, uint32_t loop) {
    invariant *made = ARENA_NEW(check->memory, invariant);
    made->guesses = ARENA_ARRAY(check->memory, guess, member_count(check));
    for (unsigned which = 0, base = 0; which < 2;
         base += check->programs[which++]->variable_count) {
        const program *code = check->programs[which];
        uint32_t head = which == LEADER ? loop : enclosing_loop(code, at->sides[which].position);
        uint64_t *changed = ARENA_ARRAY(check->memory, uint64_t, program_set_words(code));
        program_find_changes(check->memory, code, head,
                             check->request->summaries[which ^ check->swapped], changed);
        checker_spend(check, (code->actions.items[head].loop_end - head) / 4);
        program_live_at(code, at->sides[which].position, check->live[which]);
        made->loops[which] = head;
        pace_guess_strides(check, made, which);
        for (uint32_t variable = 0; variable < code->variable_count; variable++) {
            made->guesses[base + variable].may_change = set_has(changed, variable);
            if (set_has(check->live[which], variable) &&
                (which == LEADER || variable > VARIABLE_WORLD))
                VECTOR_PUSH(check->memory, &made->live, base + variable);
        }
    }
    return made;
}

/* Not if it may be the partner of a variable that the other side never assigns. */
static bool changes_on_both_sides(const checker *check, const state *at, const invariant *known,
                                  uint32_t member) {
    unsigned own = side_of(check, member);
    term value = *value_of(check, at, member);
    return is_held(check, at, known, !own, value, true) &&
           is_held(check, at, known, !own, value, false) ==
               is_held(check, at, known, own, value, false);
}

/* It saves a walk to start by assuming that what both sides assign does change. */
static void make_first_guesses(checker *check, const state *at, invariant *known) {
    unsigned racy = racy_versions(check->model.module);
    uint32_t head = known->loops[LEADER];
    bool is_small =
        check->programs[LEADER]->actions.items[head].loop_end - head <= SMALL_LOOP_ACTIONS;
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        guess *about = &known->guesses[member];
        uint32_t variable = variable_of(check, member);
        bool only_stores = !known->guesses[VARIABLE_WORLD].may_change || known->is_rich;
        bool is_version = variable <= VARIABLE_WORLD;
        bool is_racy = is_version && (racy >> variable & 1) != 0;
        /* These are never claimed to be fixed, since no walk would refute that. */
        about->was_fixed = is_racy;
        if (is_racy ||
            (about->may_change &&
             (is_version || (!known->is_rich && changes_on_both_sides(check, at, known, member)))))
            about->change = is_version && variable != VARIABLE_WORLD && only_stores && !is_racy
                                ? CHANGE_AT_PLACES
                                : CHANGE_ANY;
        uint64_t stride = (uint64_t)about->stride;
        about->unsteady = (known->is_rich || is_small) && variable > VARIABLE_WORLD
                              ? stride | -stride
                              : UINT64_MAX;
    }
}

static invariant *find_invariant(checker *check, state *at, uint32_t loop) {
    uint64_t key = (uint64_t)at->sides[LEADER].position << 32 | at->sides[FOLLOWER].position;
    bool is_rich = map_get(&check->rich_loops, loop) != 0;
    key |= (uint64_t)is_rich << 63;
    uint32_t place = map_get(&check->invariant_places, key);
    invariant *known =
        place != 0 ? check->invariants.items[place - 1] : create_invariant(check, at, loop);
    known->is_rich = is_rich;
    align_entry(check, at, known);
    if (place == 0) {
        make_first_guesses(check, at, known);
        if (check->programs[LEADER]->loop_count > check->programs[FOLLOWER]->loop_count)
            pace_guess(check, at, known);
        if (check->has_guards)
            pace_classify(check, known);
        if (known->is_vectorized)
            pace_count_trips(check, at, known);
        else
            bounds_take_hints(check, at, known);
        if (check->request->suggest != NULL && known->extra_trips == 0 && !known->is_vectorized)
            bounds_propose_checked(check, at, known);
        if (known->extra_trips > 0 && !check->has_guards)
            bounds_propose_distances(check, at, known);
        if (known->is_rich)
            bounds_propose(check, at, known);
        VECTOR_PUSH(check->memory, &check->invariants, known);
        map_put(check->memory, &check->invariant_places, key, check->invariants.count);
    }
    return known;
}

static term value_after_trips(checker *check, const loop_head *head, uint32_t member,
                              uint64_t extra_trips) {
    term_table *terms = check->terms;
    term entry = head->entry[member];
    term trips = term_with_constant(terms, TERM_ADD, head->counters[term_width(terms, entry) == 64],
                                    extra_trips);
    uint64_t step = head->invariant->guesses[member].step;
    return term_binary(terms, TERM_ADD, entry, term_with_constant(terms, TERM_MUL, trips, step));
}

/* The bits that are known on entry and have not been seen to change. */
static uint64_t steady_bits(const checker *check, const loop_head *head, uint32_t member) {
    const term_node *entry = term_at(check->terms, head->entry[member]);
    return (entry->zeros | entry->ones) & ~head->invariant->guesses[member].unsteady;
}

term loop_unknown(checker *check, uint32_t loop, unsigned width) {
    term unknown = term_fresh(check->terms, width);
    map_put(check->memory, &check->unknown_loops, unknown, loop + 1);
    return unknown;
}

static term widen(checker *check, loop_head *head, state *at, uint32_t member) {
    term_table *terms = check->terms;
    term entry = head->entry[member];
    change_kind change = head->invariant->guesses[member].change;
    if (change == CHANGE_AT_PLACES)
        return footprint_widen(check, head, member);
    if (change != CHANGE_ANY)
        return change == CHANGE_NONE ? entry : value_after_trips(check, head, member, 0);
    if (head->representatives[member] != member)
        return head->widened[head->representatives[member]];
    term carried = carriers_widen(check, head, at, member);
    if (carried != TERM_NONE)
        return carried;
    uint64_t steady = head->steady[member] = steady_bits(check, head, member);
    term unknown = loop_unknown(check, head->loop, term_width(terms, entry));
    map_put(check->memory, &check->entries, unknown, entry);
    unknown = term_with_constant(terms, TERM_AND, unknown, ~steady);
    return term_with_constant(terms, TERM_OR, unknown, term_at(terms, entry)->ones & steady);
}

/* In a settled state the sides have the same versions, so only the leader's are members. */
static void require_shared_versions(checker *check, const state *at) {
    for (uint32_t version = 0; version <= VARIABLE_WORLD; version++)
        if (at->sides[LEADER].values[version] != at->sides[FOLLOWER].values[version])
            arena_fail(check->memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET,
                       "the versions have parted");
}

void head_enter(checker *check, state *at, uint32_t loop) {
    loop_head *head = ARENA_NEW(check->memory, loop_head);
    invariant *known = find_invariant(check, at, loop);
    *head =
        (loop_head){.outer = at->head,
                    .depth = at->head == NULL ? 1 : at->head->depth + 1,
                    .loop = loop,
                    .positions = {at->sides[LEADER].position, at->sides[FOLLOWER].position},
                    .invariant = known,
                    .entry = ARENA_ARRAY(check->memory, term, member_count(check)),
                    .widened = ARENA_ARRAY(check->memory, term, member_count(check)),
                    .steady = ARENA_ARRAY(check->memory, uint64_t, member_count(check)),
                    .changes = ARENA_ARRAY(check->memory, uint8_t, member_count(check)),
                    .representatives = ARENA_ARRAY(check->memory, uint32_t, member_count(check)),
                    .counters = {term_fresh(check->terms, 32), term_fresh(check->terms, 64)}};
    index_map classes = {0};
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        head->entry[member] = *value_of(check, at, member);
        if (head->entry[member] == TERM_NONE)
            continue;
        uint64_t key = (uint64_t)known->guesses[member].group << 32 | head->entry[member];
        bool has_class = known->guesses[member].change == CHANGE_ANY;
        if (has_class && map_get(&classes, key) == 0)
            map_put(check->memory, &classes, key, member + 1);
        head->representatives[member] = has_class ? map_get(&classes, key) - 1 : member;
        head->changes[member] = (uint8_t)known->guesses[member].change;
        head->widened[member] = widen(check, head, at, member);
    }
    bounds_assume(check, head, at);
    require_shared_versions(check, at);
    for (uint32_t version = 0; version <= VARIABLE_WORLD; version++)
        head->widened[check->programs[LEADER]->variable_count + version] = head->widened[version];
    for (uint32_t member = 0; member < member_count(check); member++)
        *value_of(check, at, member) = head->widened[member];
    checker_spend(check, member_count(check) / 4);
    at->sides[LEADER].has_looped = at->sides[FOLLOWER].has_looped = false;
    at->sides[FOLLOWER].released = true;
    at->head = head;
    at->extra_trips = known->extra_trips;
    at->is_behind = known->is_vectorized;
    if (!known->is_vectorized)
        return;
    head->streams = ARENA_NEW(check->memory, location_vector);
    cells_assume(check, head, at);
    pace_bound_trips(check, head, at);
}

static bool check_fixed(checker *check, const loop_head *head, state *at, uint32_t member) {
    guess *about = &head->invariant->guesses[member];
    term value = *value_of(check, at, member);
    term expected = about->change == CHANGE_NONE ? head->entry[member]
                                                 : value_after_trips(check, head, member, 1);
    bool is_version = variable_of(check, member) <= VARIABLE_WORLD;
    if (state_unify(check, at, expected, value, is_version ? QUERY_SYNTACTIC : QUERY_SPECULATIVE))
        return true;
    term step = term_binary(check->terms, TERM_SUB, value, expected);
    bool steps = about->change == CHANGE_NONE && head->invariant->is_rich && !is_version &&
                 term_width(check->terms, value) >= 32 && term_is_constant(check->terms, step);
    about->was_fixed = true;
    about->change = steps ? CHANGE_BY_STEP : CHANGE_ANY;
    about->step = term_at(check->terms, step)->bits;
    return false;
}

static bool check_bits(checker *check, const loop_head *head, state *at, uint32_t member) {
    uint64_t steady = head->steady[member];
    const term_node *value = term_at(check->terms, *value_of(check, at, member));
    const term_node *entry = term_at(check->terms, head->entry[member]);
    uint64_t kept = (value->zeros & entry->zeros) | (value->ones & entry->ones);
    guess *about = &head->invariant->guesses[member];
    uint64_t lost = steady & ~kept & ~about->unsteady;
    /* A counter loses one more bit on each walk, so after two only the low bits are kept. */
    if (lost != 0 && ++about->losses > 2)
        lost |= -lost;
    about->unsteady |= lost;
    return (head->steady[member] & ~kept) == 0;
}

static bool is_alone(const checker *check, const loop_head *head, const state *at,
                     uint32_t member) {
    const index_vector *live = &head->invariant->live;
    for (uint32_t index = 0; index < live->count; index++) {
        uint32_t other = live->items[index];
        if (head->representatives[other] == head->representatives[member] &&
            head->entry[other] != TERM_NONE && side_of(check, other) != side_of(check, member) &&
            *value_of(check, at, other) == *value_of(check, at, member))
            return false;
    }
    return true;
}

/* Gives a variable the term of an earlier one in its class, if they can be proved equal. */
static void join_equal_member(checker *check, const loop_head *head, state *at, uint32_t place) {
    const index_vector *live = &head->invariant->live;
    uint32_t member = live->items[place];
    bool alone = is_alone(check, head, at, member);
    unsigned tried = 0;
    for (uint32_t index = 0; index < place && tried < CANDIDATE_LIMIT; index++) {
        uint32_t other = live->items[index];
        if (head->representatives[other] != head->representatives[member] ||
            head->entry[other] == TERM_NONE)
            continue;
        term leading = *value_of(check, at, other);
        bool both_alone = alone && is_alone(check, head, at, other);
        query_effort effort = QUERY_SYNTACTIC;
        if (side_of(check, other) != side_of(check, member) &&
            (alone || is_alone(check, head, at, other)))
            effort = both_alone && head->invariant->is_rich ? QUERY_OPTIONAL : QUERY_SPECULATIVE;
        tried += effort != QUERY_SYNTACTIC;
        if (state_unify(check, at, leading, *value_of(check, at, member), effort)) {
            *value_of(check, at, member) = leading;
            return;
        }
    }
}

/* A variable that is assigned only its own value may have no changing partner on the other side.
 * That shows when its class splits, and it is then given one chance to be claimed constant. */
static void fix_idle_members(checker *check, const loop_head *head, const state *at,
                             const index_map *split) {
    invariant *known = head->invariant;
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        guess *about = &known->guesses[member];
        if (head->entry[member] == TERM_NONE ||
            map_get(split, head->representatives[member]) == 0 || about->was_fixed ||
            *value_of(check, at, member) != head->widened[member])
            continue;
        about->was_fixed = true;
        about->change = CHANGE_NONE;
    }
}

/* Members that part from their representative move to a new group, together with those that they
 * equal. */
static bool check_classes(checker *check, const loop_head *head, state *at) {
    invariant *known = head->invariant;
    index_map groups = {0};
    index_map split = {0};
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        uint32_t representative = head->representatives[member];
        if (head->entry[member] == TERM_NONE ||
            *value_of(check, at, member) == *value_of(check, at, representative))
            continue;
        join_equal_member(check, head, at, index);
        term value = *value_of(check, at, member);
        if (value == *value_of(check, at, representative))
            continue;
        uint64_t key = (uint64_t)representative << 32 | value;
        if (map_get(&groups, key) == 0)
            map_put(check->memory, &groups, key, ++known->groups);
        known->guesses[member].group = map_get(&groups, key);
        map_put(check->memory, &split, representative, 1);
    }
    if (groups.count != 0)
        fix_idle_members(check, head, at, &split);
    return groups.count == 0;
}

bool head_admits(checker *check, const loop_head *head, state *at) {
    const invariant *known = head->invariant;
    bool holds = true;
    checker_spend(check, known->live.count);
    require_shared_versions(check, at);
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        if (head->entry[member] == TERM_NONE)
            continue;
        term value = state_read(check, at, side_of(check, member), variable_of(check, member));
        if (term_width(check->terms, value) != term_width(check->terms, head->entry[member]))
            arena_fail(check->memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET,
                       "a variable changed type");
        /* An earlier arrival may have refuted the claim already. */
        change_kind change = known->guesses[member].change;
        if (change != head->changes[member])
            holds = false;
        else if (change == CHANGE_AT_PLACES)
            holds &= footprint_check(check, head, value, member);
        else
            holds &= change == CHANGE_ANY ? check_bits(check, head, at, member)
                                          : check_fixed(check, head, at, member);
    }
    holds &= bounds_check(check, head, at);
    holds &= carriers_check(check, head, at);
    return check_classes(check, head, at) && holds;
}
