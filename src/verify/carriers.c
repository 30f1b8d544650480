/* Vectors that the leader carries round a loop. Each of the follower's accumulators is claimed to
 * be one lane of such a vector, or the fold of all its lanes. The claims are guessed from what a
 * first walk computes. Like any other, one is assumed only if it holds on entry, and a trip must
 * restore it. */
#include "verify/folds.h"
#include "verify/invariant.h"
#include "verify/lanes.h"
#include "verify/names.h"
#include "wasm/lanes.h"

static term lane_of(checker *check, term vector, unsigned index, unsigned width) {
    term half = vector_half(check->terms, vector, index * width / 64);
    return storage_part_of(&check->model, half, index * width % 64 / 8, width / 8);
}

/* What a claim makes of a vector. */
static term carried_value(checker *check, const carrier *claim, term vector, unsigned width) {
    term value = lane_of(check, vector, claim->lane, width);
    for (unsigned index = 1; claim->is_fold && index < VECTOR_BITS / width; index++)
        value =
            fold_combine(check->terms, claim->fold, value, lane_of(check, vector, index, width));
    return value;
}

static bool holds_between(checker *check, state *at, const carrier *claim, term vector,
                          term scalar) {
    term value = carried_value(check, claim, vector, term_width(check->terms, scalar));
    return (claim->is_fold && folds_agree(check, at, claim->fold, value, scalar)) ||
           state_unify(check, at, value, scalar, QUERY_OPTIONAL);
}

/* Whether the leader has the value in a variable that changes, and is no counter. */
static bool has_twin(const checker *check, const state *at, const invariant *known, term value) {
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        if (side_of(check, member) == LEADER && known->guesses[member].may_change &&
            known->guesses[member].stride == 0 && *value_of(check, at, member) == value)
            return true;
    }
    return false;
}

void carriers_find(checker *check, const state *at, invariant *known) {
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        guess *about = &known->guesses[member];
        term value = *value_of(check, at, member);
        if (!about->may_change || about->stride != 0 || value == TERM_NONE ||
            variable_of(check, member) < VARIABLE_FIRST_LOCAL)
            continue;
        bool leads = side_of(check, member) == LEADER;
        if (leads ? !is_named(term_at(check->terms, value), NAME_VECTOR)
                  : known->vectors.count == 0)
            continue;
        if (leads)
            VECTOR_PUSH(check->memory, &known->vectors, member);
        about->change = CHANGE_ANY;
        about->unsteady = UINT64_MAX;
        if (leads || !has_twin(check, at, known, value))
            about->group = ++known->groups;
    }
}

term carriers_widen(checker *check, loop_head *head, state *at, uint32_t member) {
    const carrier *claim = &head->invariant->guesses[member].carried;
    if (claim->status != CARRIER_CLAIMED || head->entry[claim->vector] == TERM_NONE ||
        !holds_between(check, at, claim, head->entry[claim->vector], head->entry[member]))
        return TERM_NONE;
    VECTOR_PUSH(check->memory, &head->carried, member);
    return carried_value(check, claim, head->widened[claim->vector],
                         term_width(check->terms, head->entry[member]));
}

/* Whether a trip has folded the same operands into the vector as into the scalar. */
static bool guess_fold(checker *check, const loop_head *head, state *at, uint32_t member,
                       carrier *claim) {
    term_table *terms = check->terms;
    unsigned width = term_width(terms, head->entry[member]);
    for (fold_kind kind = 0; kind < FOLD_KINDS; kind++) {
        *claim = (carrier){.vector = claim->vector, .is_fold = true, .fold = (uint8_t)kind};
        term before = carried_value(check, claim, head->widened[claim->vector], width);
        term after = carried_value(check, claim, *value_of(check, at, claim->vector), width);
        term leading = fold_combine(terms, kind, after, head->widened[member]);
        term following = fold_combine(terms, kind, before, *value_of(check, at, member));
        if (folds_agree(check, at, kind, leading, following) &&
            holds_between(check, at, claim, head->entry[claim->vector], head->entry[member]))
            return true;
    }
    return false;
}

/* How many parts two terms share. */
static uint32_t likeness(checker *check, term first, term second) {
    index_vector parts[2] = {{0}, {0}};
    index_map seen = {0};
    term_collect(check->terms, check->memory, first, &parts[0]);
    term_collect(check->terms, check->memory, second, &parts[1]);
    checker_spend(check, (parts[0].count + parts[1].count) / 4);
    for (uint32_t index = 0; index < parts[0].count; index++)
        map_put(check->memory, &seen, parts[0].items[index], 1);
    uint32_t shared = 0;
    for (uint32_t index = 0; index < parts[1].count; index++)
        shared += map_get(&seen, parts[1].items[index]);
    return shared;
}

static bool is_taken(const invariant *known, const carrier *wanted) {
    for (uint32_t index = 0; index < known->live.count; index++) {
        const carrier *other = &known->guesses[known->live.items[index]].carried;
        if (other->status == CARRIER_CLAIMED && other->vector == wanted->vector &&
            (other->is_fold || other->lane == wanted->lane))
            return true;
    }
    return false;
}

/* A fold if there is one; else the lane that enters as the scalar does, and is most like it. */
static carrier guess_carrier(checker *check, const loop_head *head, state *at, uint32_t member) {
    const invariant *known = head->invariant;
    unsigned width = term_width(check->terms, head->entry[member]);
    carrier best = {.status = CARRIER_REFUTED};
    uint32_t most = 0;
    for (uint32_t index = 0; index < known->vectors.count && width >= 32; index++) {
        carrier claim = {.vector = known->vectors.items[index]};
        if (head->entry[claim.vector] == TERM_NONE)
            continue;
        if (!is_taken(known, &claim) && guess_fold(check, head, at, member, &claim)) {
            claim.status = CARRIER_CLAIMED;
            return claim;
        }
        for (unsigned lane = 0; lane < VECTOR_BITS / width; lane++) {
            claim =
                (carrier){.status = CARRIER_CLAIMED, .vector = claim.vector, .lane = (uint8_t)lane};
            if (is_taken(known, &claim) ||
                lane_of(check, head->entry[claim.vector], lane, width) != head->entry[member])
                continue;
            term next = lane_of(check, *value_of(check, at, claim.vector), lane, width);
            uint32_t score = 1 + likeness(check, next, *value_of(check, at, member));
            best = score > most ? claim : best;
            most = score > most ? score : most;
        }
    }
    return best;
}

bool carriers_check(checker *check, const loop_head *head, state *at) {
    invariant *known = head->invariant;
    bool holds = true;
    for (uint32_t index = 0; index < head->carried.count; index++) {
        uint32_t member = head->carried.items[index];
        carrier *claim = &known->guesses[member].carried;
        if (claim->status != CARRIER_CLAIMED ||
            !holds_between(check, at, claim, *value_of(check, at, claim->vector),
                           *value_of(check, at, member))) {
            claim->status = CARRIER_REFUTED;
            holds = false;
        }
    }
    for (uint32_t index = 0; known->vectors.count > 0 && index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        carrier *claim = &known->guesses[member].carried;
        if (side_of(check, member) == LEADER || head->entry[member] == TERM_NONE ||
            head->changes[member] != CHANGE_ANY || head->representatives[member] != member ||
            claim->status != CARRIER_UNKNOWN)
            continue;
        *claim = guess_carrier(check, head, at, member);
        holds &= claim->status != CARRIER_CLAIMED;
    }
    return holds;
}

void carriers_recognize(checker *check, state *at, uint32_t slot) {
    term *total = &at->sides[LEADER].values[slot];
    for (uint32_t place = check->invariants.count; place-- > 0;) {
        const invariant *known = check->invariants.items[place];
        if (known->vectors.count == 0 || known->loops[LEADER] > at->sides[LEADER].position)
            continue;
        for (uint32_t index = 0; index < known->live.count; index++) {
            const carrier *claim = &known->guesses[known->live.items[index]].carried;
            const term *scalar = value_of(check, at, known->live.items[index]);
            term before = *scalar;
            if (claim->status == CARRIER_CLAIMED && claim->is_fold && before != TERM_NONE &&
                folds_agree(check, at, claim->fold, *total, before)) {
                *total = *scalar;
                return;
            }
        }
        return;
    }
}
