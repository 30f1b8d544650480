/* Values for a sketch's symbolic constants. Inversion narrows each to what the samples force, and
 * tries what is left if that is little. What it leaves open goes to the solver, which proposes
 * constants that fit some samples and is given another whenever they fail one (CEGIS). */
#include "synth/engine.h"

#include "synth/claim.h"

#include <string.h>

enum {
    FEW_VALUES = 128,
    FEWER_THAN_SOLVER = 1 << 14,
    QUICK_PROBES = 6,
    MAX_LESSONS = 24,
    MAX_REPEATS = 4
};

/* Their size beyond one byte each. */
static uint32_t extra_bytes(const sketch *tree) {
    uint32_t extra = 0;
    for (uint32_t index = 0; index < tree->count; index++) {
        const sketch_part *part = &tree->parts[index];
        int64_t value = integer_signed(part->value, part->width);
        if (part->kind == PART_CONSTANT)
            extra += integer_length((uint64_t)(value < 0 ? ~value : value)) / 7;
    }
    return extra;
}

/* The values that facts allow, as the fewest of three ways to count through them. */
typedef struct {
    uint64_t last;  /* how many there are, less one */
    uint64_t first; /* of a run of numbers */
    uint64_t open;  /* or else the bits that vary, over `first` */
} value_walk;

static value_walk walk_of(const value_facts *value, uint32_t width) {
    const integer_range *range = &value->range;
    uint64_t open = integer_mask(width) & ~(value->bits.zeros | value->bits.ones);
    value_walk walk = {integer_mask((uint32_t)__builtin_popcountll(open)), value->bits.ones, open};
    uint64_t signed_span = (uint64_t)range->signed_max - (uint64_t)range->signed_min;
    if (range->max - range->min < walk.last)
        walk = (value_walk){range->max - range->min, range->min, 0};
    if (signed_span < walk.last)
        walk = (value_walk){signed_span, (uint64_t)range->signed_min, 0};
    return walk;
}

static bool invert(engine *search, sketch *tree, value_facts *facts, uint64_t fixed);

/* Returns whether everything with this value has been settled. */
static bool try_value(engine *search, sketch *tree, const value_facts *facts, uint64_t fixed,
                      uint32_t index, uint64_t value) {
    sketch_part *part = &tree->parts[index];
    part->value = value & integer_mask(part->width);
    if (!value_allows(&facts[index], part->value, part->width))
        return true;
    fixed |= (uint64_t)1 << index;
    if ((uint32_t)__builtin_popcountll(fixed) < tree->constants) {
        value_facts narrowed[SKETCH_PARTS];
        memcpy(narrowed, facts, tree->count * sizeof *facts);
        narrowed[index] = value_constant(part->value, part->width);
        return invert(search, tree, narrowed, fixed);
    }
    if (sketch_first_failure(search, tree) == LANE_COUNT &&
        tree->weight + extra_bytes(tree) <= search->byte_room)
        (void)match_sketch(search, tree);
    return true;
}

static bool try_all(engine *search, sketch *tree, const value_facts *facts, uint64_t fixed,
                    uint32_t index, value_walk walk) {
    bool settled = true;
    for (uint64_t step = 0, bits = 0; step <= walk.last; step++) {
        if (engine_gives_up(search, tree))
            return false;
        uint64_t value = walk.open == 0 ? walk.first + step : walk.first | bits;
        settled = try_value(search, tree, facts, fixed, index, value) && settled;
        bits = (bits - walk.open) & walk.open;
    }
    return settled;
}

/* The ends of the range, and the free bits all clear, all set or like a short number's. */
static void try_likely(engine *search, sketch *tree, const value_facts *facts, uint64_t fixed,
                       uint32_t index) {
    const value_facts *value = &facts[index];
    const uint64_t likely[] = {
        value->bits.ones | ~integer_mask(integer_length(value->bits.zeros)),
        value->bits.ones,
        ~value->bits.zeros & integer_mask(integer_length(value->bits.zeros | value->bits.ones)),
        (uint64_t)value->range.signed_min,
        (uint64_t)value->range.signed_max,
        value->range.min,
        value->range.max,
    };
    for (size_t guess = 0; guess < ARRAY_LENGTH(likely); guess++) {
        bool repeated = false;
        for (size_t earlier = 0; earlier < guess; earlier++)
            repeated = repeated || ((likely[earlier] ^ likely[guess]) &
                                    integer_mask(tree->parts[index].width)) == 0;
        if (!repeated && !engine_gives_up(search, tree))
            (void)try_value(search, tree, facts, fixed, index, likely[guess]);
    }
}

/* The constant with the fewest values left, among those that are not `fixed`. */
static uint32_t narrowest(const sketch *tree, const value_facts *facts, uint64_t fixed,
                          value_walk *walk) {
    uint32_t chosen = SKETCH_PARTS;
    for (uint32_t index = 0; index < tree->count; index++) {
        if (tree->parts[index].kind != PART_CONSTANT || (fixed >> index & 1) != 0)
            continue;
        value_walk own = walk_of(&facts[index], tree->parts[index].width);
        if (chosen == SKETCH_PARTS || own.last < walk->last) {
            chosen = index;
            *walk = own;
        }
    }
    return chosen;
}

static bool affords_solver(const engine *search) {
    return !search->guessing &&
           engine_spent(search) + 2 * (uint64_t)PROVER_START_TICKS < search->stop_at;
}

/* Returns whether every choice of the constants has been refuted or offered as a match. */
static bool invert(engine *search, sketch *tree, value_facts *facts, uint64_t fixed) {
    value_walk walk = {0};
    if (!forced_narrow_probes(search, tree, QUICK_PROBES, facts))
        return true;
    uint32_t index = narrowest(tree, facts, fixed, &walk);
    for (uint32_t repeat = 0; walk.last >= FEW_VALUES; repeat++) {
        if (!forced_narrow_probes(search, tree, LANE_COUNT, facts))
            return true;
        index = narrowest(tree, facts, fixed, &walk);
        if (walk.last < FEW_VALUES)
            break;
        uint32_t epoch = search->epoch;
        try_likely(search, tree, facts, fixed, index);
        if (epoch != search->epoch && repeat < MAX_REPEATS)
            continue;
        if (tree->constants > 1 || !tree->by_solver || !affords_solver(search) ||
            walk.last >= FEWER_THAN_SOLVER)
            return false;
        break;
    }
    return try_all(search, tree, facts, fixed, index, walk);
}

/* That the sketch is right in one lane, over variables named by their parts. */
static term holds_in_lane(const engine *search, const sketch *tree, term_table *terms,
                          uint32_t lane) {
    term values[SKETCH_PARTS] = {0}, traps = TERM_FALSE;
    for (uint32_t index = tree->count; index-- > 0;) {
        const sketch_part *part = &tree->parts[index];
        if (part->kind == PART_CONSTANT) {
            values[index] = term_variable(terms, part->width, index);
        } else if (part->kind == PART_ENTRY) {
            const bank_entry *entry = bank_at(&search->bank, part->entry);
            values[index] =
                term_constant(terms, part->width, lane_get(entry->values, part->width, lane));
            traps = entry->traps >> lane & 1 ? TERM_TRUE : traps;
        } else {
            term operands[3] = {0};
            for (uint32_t position = 0; position < part->operation.arity; position++)
                operands[position] = values[part->operands[position]];
            term_outcome outcome = claim_operation(terms, part->operation.opcode, operands);
            values[index] = outcome.value;
            traps = term_or(terms, traps, outcome.traps);
        }
    }
    if (search->samples.working->traps >> lane & 1)
        return traps;
    const value_facts *wanted = &search->wanted[lane];
    term seen =
        term_with_constant(terms, TERM_AND, values[0], wanted->bits.zeros | wanted->bits.ones);
    term right = search->problem->goals[0].truth_only && wanted->range.min != 0
                     ? term_nonzero(terms, values[0])
                     : term_with_constant(terms, TERM_EQ, seen, wanted->bits.ones);
    return term_and(terms, right, term_not(terms, traps));
}

/* That the constants fit in the bytes that are left. */
static term is_small_enough(const engine *search, const sketch *tree, term_table *terms) {
    uint32_t spare = search->byte_room - tree->weight;
    term extra = term_constant(terms, 8, 0);
    for (uint32_t index = 0; index < tree->count; index++) {
        uint32_t width = tree->parts[index].width;
        if (tree->parts[index].kind != PART_CONSTANT)
            continue;
        term constant = term_variable(terms, width, index);
        for (uint32_t bits = 7; bits < width && bits <= 7 * (spare + 1); bits += 7) {
            term shortened = term_sign_extend(terms, term_extract(terms, constant, 0, bits), width);
            term longer = term_zero_extend(terms, term_differs(terms, shortened, constant), 8);
            extra = term_binary(terms, TERM_ADD, extra, longer);
        }
    }
    return term_with_constant(terms, TERM_LT_U, extra, spare < 64 ? spare + 1 : 64);
}

/* Returns whether no constants are left that could beat the bound. */
static bool solve_by_examples(engine *search, sketch *tree) {
    term_table *terms = term_table_create(search->scratch);
    term_model model = {0};
    term examples = holds_in_lane(search, tree, terms, search->probes[0]);
    examples = term_and(terms, examples, holds_in_lane(search, tree, terms, search->probes[1]));
    for (uint32_t lesson = 0; lesson < MAX_LESSONS && !engine_gives_up(search, tree); lesson++) {
        term sought = term_and(terms, examples, is_small_enough(search, tree, terms));
        solver_answer answer =
            prover_check(search->prover, terms, sought, SOLVER_BUDGET_SMALL, &model);
        if (answer != SOLVER_SATISFIABLE)
            return answer == SOLVER_UNSATISFIABLE;
        for (uint32_t index = 0; index < tree->count; index++)
            if (tree->parts[index].kind == PART_CONSTANT)
                tree->parts[index].value = term_evaluate(
                    terms, &model, term_variable(terms, tree->parts[index].width, index));
        uint32_t lane = sketch_first_failure(search, tree);
        if (lane == LANE_COUNT) {
            match_outcome outcome = match_sketch(search, tree);
            /* Only shorter constants can do better than these. */
            if (outcome == MATCH_UNDECIDED || (outcome != MATCH_LEARNED && extra_bytes(tree) == 0))
                return outcome != MATCH_UNDECIDED;
            lane = sketch_first_failure(search, tree);
        }
        if (lane < LANE_COUNT)
            examples = term_and(terms, examples, holds_in_lane(search, tree, terms, lane));
    }
    return tree->weight > search->weight_limit;
}

void constants_solve(engine *search, sketch *tree) {
    bool settled = false;
    if (search->pruners & SYNTH_PRUNE_FORCED_BITS) {
        value_facts facts[SKETCH_PARTS];
        forced_start(search, tree, facts);
        settled = invert(search, tree, facts, 0);
        search->counters->synth_inversions += settled;
    }
    if (!settled && tree->by_solver && affords_solver(search)) {
        arena_mark mark = arena_position(search->scratch);
        settled = solve_by_examples(search, tree);
        arena_rewind(search->scratch, mark);
    }
    if (!settled && tree->weight <= search->weight_limit)
        search->undecided = true;
}
