/* Range invariants. The candidates come from how a variable enters the loop and from what the loop
 * compares it with. All are assumed at once, and those that a trip does not restore are dropped. */
#include "verify/invariant.h"

enum { WINDOW = 9, TIE_LIMIT = 4, MASK_LIMIT = 5, BOUND_LIMIT = 400 };

static void add_bound(checker *check, invariant *known, bound added) {
    for (uint32_t index = 0; index < known->bounds.count; index++) {
        const bound *old = &known->bounds.items[index];
        if (old->kind == added.kind && old->member == added.member && old->other == added.other &&
            old->constant == added.constant && old->second == added.second)
            return;
    }
    if (known->bounds.count < BOUND_LIMIT)
        VECTOR_PUSH(check->memory, &known->bounds, added);
}

static void propose(checker *check, invariant *known, uint32_t member, uint32_t base,
                    uint64_t constant, unsigned kinds) {
    for (bound_kind kind = AT_LEAST_UNSIGNED; kind <= AT_MOST_SIGNED; kind++)
        if ((kinds >> kind & 1) != 0)
            add_bound(check, known, (bound){kind, member, base, constant, 0, false});
}

static void propose_order(checker *check, invariant *known, uint32_t low, uint32_t high) {
    for (bound_kind kind = BELOW_UNSIGNED; kind <= BELOW_SIGNED; kind++)
        for (uint64_t may_be_equal = 0; may_be_equal <= 1; may_be_equal++)
            add_bound(check, known, (bound){kind, low, high, may_be_equal, 0, false});
}

enum {
    ABOVE = 1 << AT_LEAST_UNSIGNED | 1 << AT_LEAST_SIGNED,
    BELOW = 1 << AT_MOST_UNSIGNED | 1 << AT_MOST_SIGNED,
};

static bool can_be_bounded(const checker *check, const state *at, uint32_t variable) {
    return variable >= VARIABLE_FIRST_LOCAL && at->sides[LEADER].values[variable] != TERM_NONE &&
           set_has(check->live[LEADER], variable);
}

/* `read` copies another variable that changes, within a test that ends at `end`. */
static void propose_multiple(checker *check, invariant *known, uint32_t member, const action *read,
                             const action *end) {
    if (end[-1].opcode != OP_I32_EQ && end[-1].opcode != OP_I32_NE && end[-1].opcode != OP_I64_EQ &&
        end[-1].opcode != OP_I64_NE)
        return;
    uint64_t factor = read[1].opcode == OP_I32_ADD || read[1].opcode == OP_I64_ADD ? UINT64_MAX : 1;
    if (end - read > 2 && (read[1].opcode == OP_I32_CONST || read[1].opcode == OP_I64_CONST)) {
        if (read[2].opcode == OP_I32_MUL || read[2].opcode == OP_I64_MUL)
            factor = read[1].immediate.bits;
        if (read[2].opcode == OP_I32_SHL || read[2].opcode == OP_I64_SHL)
            factor <<= read[1].immediate.bits % 64;
    }
    add_bound(check, known, (bound){SAME_DISTANCE, member, read->operand, factor, 0, false});
}

/* The few actions before a branch are taken to compare `member` with whatever else they mention. */
static void propose_from_test(checker *check, const state *at, invariant *known, uint32_t member,
                              const action *first, const action *end) {
    uint64_t previous = 1;
    for (const action *step = first; step < end; step++) {
        uint64_t constant = step->immediate.bits;
        if (step->opcode == OP_I32_CONST || step->opcode == OP_I64_CONST) {
            propose(check, known, member, NO_MEMBER, constant, ABOVE | BELOW);
            propose(check, known, member, NO_MEMBER, constant - 1, BELOW);
            propose(check, known, member, NO_MEMBER, constant + 1, ABOVE);
            propose(check, known, member, NO_MEMBER, constant - previous, ABOVE | BELOW);
            previous = constant;
        } else if (step->kind == ACTION_COPY && can_be_bounded(check, at, step->operand) &&
                   step->operand != member) {
            propose_order(check, known, member, step->operand);
            propose_order(check, known, step->operand, member);
            if (known->guesses[step->operand].may_change)
                propose_multiple(check, known, member, step, end);
        }
    }
}

static const action *start_of_test(const checker *check, const action *branch) {
    const action *first = branch;
    while (branch - first < WINDOW && first > check->programs[LEADER]->actions.items &&
           first[-1].block == branch->block && first[-1].kind < ACTION_WRITE)
        first--;
    return first;
}

static void propose_from_branch(checker *check, const state *at, invariant *known,
                                const action *branch) {
    const action *first = start_of_test(check, branch);
    for (const action *step = first; step < branch; step++) {
        const uint32_t variables[] = {step->operand, step->slot};
        for (unsigned index = 0; index < 2 && step->kind == ACTION_COPY; index++)
            if (can_be_bounded(check, at, variables[index]) &&
                known->guesses[variables[index]].may_change)
                propose_from_test(check, at, known, variables[index], first, branch);
    }
}

void bounds_propose(checker *check, const state *at, invariant *known) {
    const program *code = check->programs[LEADER];
    program_live_at(code, at->sides[LEADER].position, check->live[LEADER]);
    for (uint32_t variable = 0; variable < code->variable_count; variable++) {
        if (!can_be_bounded(check, at, variable) || !known->guesses[variable].may_change)
            continue;
        propose(check, known, variable, variable, 0, ABOVE | BELOW);
        propose(check, known, variable, NO_MEMBER, 0, 1 << AT_LEAST_SIGNED);
        propose(check, known, variable, NO_MEMBER, 1, ABOVE);
    }
    uint32_t end = code->actions.items[known->loops[LEADER]].loop_end;
    for (uint32_t position = known->loops[LEADER]; position < end; position++)
        if (code->actions.items[position].kind == ACTION_BRANCH &&
            known->bounds.count < BOUND_LIMIT)
            propose_from_branch(check, at, known, &code->actions.items[position]);
}

static bool is_dead_end(const program *code, uint32_t position) {
    uint32_t end = code->block_starts.items[code->actions.items[position].block + 1];
    return code->actions.items[end - 1].kind == ACTION_TRAP;
}

void bounds_propose_checked(checker *check, const state *at, invariant *known) {
    const program *code = check->programs[LEADER];
    program_live_at(code, at->sides[LEADER].position, check->live[LEADER]);
    uint32_t end = code->actions.items[known->loops[LEADER]].loop_end;
    for (uint32_t position = known->loops[LEADER] + 3; position < end; position++) {
        const action *branch = &code->actions.items[position];
        const action *index = branch - 3, *length = branch - 2;
        if (branch->kind == ACTION_BRANCH && index->kind == ACTION_COPY &&
            length->kind == ACTION_COPY &&
            (branch[-1].opcode == OP_I32_GE_U || branch[-1].opcode == OP_I32_LT_U) &&
            can_be_bounded(check, at, index->operand) &&
            can_be_bounded(check, at, length->operand) &&
            known->guesses[index->operand].may_change &&
            (is_dead_end(code, branch->operand) || is_dead_end(code, position + 1)))
            add_bound(check, known,
                      (bound){BELOW_UNSIGNED, index->operand, length->operand, 0, 0, false});
    }
}

/* The limit is `constant` plus the value of `other`, unless that is NO_MEMBER. */
static void propose_distance(checker *check, invariant *known, uint32_t other, uint64_t constant) {
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        int64_t stride = known->guesses[member].stride;
        if (side_of(check, member) != LEADER || stride == 0)
            continue;
        uint64_t first = constant + 1 - (uint64_t)(stride < 0 ? stride : 0);
        uint64_t last = constant - 1 - (uint64_t)(stride > 0 ? stride : 0);
        add_bound(check, known, (bound){WITHIN, member, other, first, last, false});
        propose(check, known, member, other, constant, stride > 0 ? BELOW : ABOVE);
    }
}

void bounds_propose_countdown(checker *check, invariant *known, uint32_t member) {
    propose(check, known, member, member, 0, 1 << AT_MOST_UNSIGNED);
    propose(check, known, member, NO_MEMBER, 1, 1 << AT_LEAST_UNSIGNED);
}

void bounds_propose_distances(checker *check, const state *at, invariant *known) {
    const program *code = check->programs[LEADER];
    program_live_at(code, at->sides[LEADER].position, check->live[LEADER]);
    const action *head = &code->actions.items[known->loops[LEADER]];
    const action *test = &code->actions.items[head->loop_end - 1];
    while (test > head && test->kind != ACTION_BRANCH)
        test--;
    for (const action *step = start_of_test(check, test); step < test; step++) {
        if (step->opcode == OP_I32_CONST || step->opcode == OP_I64_CONST)
            propose_distance(check, known, NO_MEMBER, step->immediate.bits);
        else if (step->kind == ACTION_COPY && can_be_bounded(check, at, step->operand) &&
                 !known->guesses[step->operand].may_change)
            propose_distance(check, known, step->operand, 0);
    }
}

static void take_hint(checker *check, invariant *known, const loop_hint *hint, uint64_t mask) {
    bound claim = {
        .kind = WITHIN, .member = VARIABLE_FIRST_LOCAL + hint->local, .other = NO_MEMBER};
    arc runs[2] = {arc_between(hint->firsts[0], hint->lasts[0], mask),
                   arc_between(hint->firsts[1], hint->lasts[1], mask)};
    arc numbers = arc_meet(runs[0], runs[1]);
    uint64_t unknown = mask & ~(hint->zeros | hint->ones);
    claim.constant = numbers.low;
    claim.second = numbers.low + numbers.span;
    if (numbers.span < unknown || unknown <= mask / 2)
        add_bound(check, known, claim);
    /* The high bits follow from the range. */
    claim.kind = HAS_BITS;
    claim.constant = ~unknown & (UINT64_MAX >> __builtin_clzll(unknown | 1));
    claim.second = hint->ones & claim.constant;
    if (claim.constant != 0)
        add_bound(check, known, claim);
}

static uint32_t first_hint_after(const hint_vector *hints, uint32_t offset) {
    uint32_t low = 0;
    for (uint32_t high = hints->count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (hints->items[middle].offset <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void bounds_take_hints(checker *check, const state *at, invariant *known) {
    const program *code = check->programs[LEADER];
    uint32_t head = at->sides[LEADER].position;
    const action *actions = code->actions.items;
    uint32_t last = actions[code->block_starts.items[actions[head].block + 1] - 1].offset;
    program_live_at(code, head, check->live[LEADER]);
    for (uint32_t index = first_hint_after(&check->hints, head > 0 ? actions[head - 1].offset : 0);
         index < check->hints.count && check->hints.items[index].offset <= last; index++) {
        const loop_hint *hint = &check->hints.items[index];
        uint32_t variable = VARIABLE_FIRST_LOCAL + hint->local;
        if (variable < code->variable_count && can_be_bounded(check, at, variable))
            take_hint(check, known, hint,
                      term_mask(term_width(check->terms, at->sides[LEADER].values[variable])));
    }
}

/* A changing variable that the other side has no copy of. */
static bool is_unmatched(const checker *check, const loop_head *head, uint32_t member) {
    const invariant *known = head->invariant;
    bool unmatched =
        known->guesses[member].change == CHANGE_ANY && head->entry[member] != TERM_NONE;
    for (uint32_t index = 0; unmatched && index < known->live.count; index++)
        unmatched = side_of(check, known->live.items[index]) == side_of(check, member) ||
                    head->widened[known->live.items[index]] != head->widened[member];
    return unmatched;
}

/* The usual narrow types, and the low bits that the loop itself picks out. */
static unsigned list_masks(const checker *check, const invariant *known, uint64_t *masks) {
    const action *head = &check->programs[LEADER]->actions.items[known->loops[LEADER]];
    const action *end = head + (head->loop_end - known->loops[LEADER]);
    uint64_t widths = 1 << 1 | 1 << 8 | 1 << 16;
    for (const action *step = head; step + 1 < end; step++)
        if (step->opcode == OP_I32_CONST && step[1].opcode == OP_I32_AND &&
            (step->immediate.bits & (step->immediate.bits + 1)) == 0 &&
            __builtin_popcountll(widths) < MASK_LIMIT)
            widths |= step->immediate.bits + 1;
    unsigned count = 0;
    for (; widths != 0; widths &= widths - 1)
        masks[count++] = (widths & -widths) - 1;
    return count;
}

/* Where the optimizer saw that only some bits of a variable matter, only those are still alike. */
static void propose_ties(checker *check, const loop_head *head) {
    invariant *known = head->invariant;
    uint64_t masks[MASK_LIMIT];
    unsigned mask_count = list_masks(check, known, masks);
    index_vector *unmatched = check->changed;
    unmatched[LEADER].count = unmatched[FOLLOWER].count = 0;
    for (uint32_t index = 0; index < known->live.count; index++)
        if (is_unmatched(check, head, known->live.items[index]))
            VECTOR_PUSH(check->memory, &unmatched[side_of(check, known->live.items[index])],
                        known->live.items[index]);
    for (uint32_t first = 0; first < unmatched[LEADER].count && first < TIE_LIMIT; first++) {
        for (uint32_t second = 0; second < unmatched[FOLLOWER].count && second < TIE_LIMIT;
             second++) {
            bound tie = {.kind = SAME_TRUTH,
                         .member = unmatched[LEADER].items[first],
                         .other = unmatched[FOLLOWER].items[second]};
            add_bound(check, known, tie);
            tie.kind = SAME_BITS;
            for (unsigned index = 0; index < mask_count; index++) {
                tie.constant = masks[index];
                add_bound(check, known, tie);
            }
        }
    }
}

/* What a bound says of the values in `at`, or if that is NULL of the widened ones. */
static term bound_condition(checker *check, const loop_head *head, const state *at,
                            const bound *claim) {
    term_table *terms = check->terms;
    term value = at != NULL ? *value_of(check, at, claim->member) : head->widened[claim->member];
    term other = term_constant(terms, term_width(terms, head->entry[claim->member]), 0);
    if (claim->kind >= SAME_TRUTH)
        other = at != NULL ? *value_of(check, at, claim->other) : head->widened[claim->other];
    else if (claim->other != NO_MEMBER)
        other = head->entry[claim->other];
    if (value == TERM_NONE || term_width(terms, other) != term_width(terms, value))
        return TERM_FALSE;
    if (claim->kind >= BELOW_UNSIGNED) {
        term_kind less = claim->kind == BELOW_SIGNED ? TERM_LT_S : TERM_LT_U;
        return claim->constant == 0 ? term_binary(terms, less, value, other)
                                    : term_not(terms, term_binary(terms, less, other, value));
    }
    if (claim->kind == SAME_DISTANCE) {
        term moved = term_binary(terms, TERM_SUB, other, head->entry[claim->other]);
        moved = term_with_constant(terms, TERM_MUL, moved, claim->constant);
        return term_equal(terms, value,
                          term_binary(terms, TERM_ADD, head->entry[claim->member], moved));
    }
    if (claim->kind == WITHIN)
        return arc_condition(
            terms, term_binary(terms, TERM_SUB, value, other),
            arc_between(claim->constant, claim->second, term_mask(term_width(terms, value))));
    if (claim->kind == HAS_BITS)
        return term_with_constant(terms, TERM_EQ,
                                  term_with_constant(terms, TERM_AND, value, claim->constant),
                                  claim->second);
    if (claim->kind == SAME_TRUTH) {
        term truth = term_nonzero(terms, value);
        return term_equal(terms, truth, term_nonzero(terms, other));
    }
    if (claim->kind == SAME_BITS) {
        term bits = term_with_constant(terms, TERM_AND, value, claim->constant);
        return term_equal(terms, bits, term_with_constant(terms, TERM_AND, other, claim->constant));
    }
    term limit = term_with_constant(terms, TERM_ADD, other, claim->constant);
    term_kind less = claim->kind >= AT_LEAST_SIGNED ? TERM_LT_S : TERM_LT_U;
    bool is_upper = claim->kind == AT_MOST_UNSIGNED || claim->kind == AT_MOST_SIGNED;
    return term_not(terms, is_upper ? term_binary(terms, less, limit, value)
                                    : term_binary(terms, less, value, limit));
}

static bool holds_of(checker *check, const loop_head *head, const state *at, const bound *claim) {
    checker_spend(check, 8);
    term holds = bound_condition(check, head, at, claim);
    return guards_prove(check, at, holds) ||
           query_proves(&check->queries, at->path, holds, TERM_NONE, TERM_NONE,
                        claim->kind >= WITHIN ? QUERY_OPTIONAL : QUERY_SPECULATIVE);
}

void bounds_assume(checker *check, loop_head *head, state *at) {
    invariant *known = head->invariant;
    if (known->is_rich)
        propose_ties(check, head);
    head->bound_count = known->bounds.count;
    head->bounded = ARENA_ARRAY(check->memory, bool, head->bound_count);
    for (uint32_t index = 0; index < head->bound_count; index++) {
        const bound *claim = &known->bounds.items[index];
        head->bounded[index] = !claim->refuted && head->entry[claim->member] != TERM_NONE &&
                               known->guesses[claim->member].change != CHANGE_NONE &&
                               holds_of(check, head, at, claim);
    }
    for (uint32_t index = 0; index < head->bound_count; index++)
        if (head->bounded[index])
            at->path = path_assume(&check->paths, at->path,
                                   bound_condition(check, head, NULL, &known->bounds.items[index]),
                                   FACT_BRANCH);
}

bool bounds_check(checker *check, const loop_head *head, state *at) {
    bool holds = true;
    for (uint32_t index = 0; index < head->bound_count; index++) {
        bound *claim = &head->invariant->bounds.items[index];
        if (!head->bounded[index] || (!claim->refuted && holds_of(check, head, at, claim)))
            continue;
        claim->refuted = true;
        holds = false;
    }
    return holds;
}
