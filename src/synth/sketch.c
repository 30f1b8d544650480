/* Top-down enumeration. A hole stands for every expression of an exact weight with an exact number
 * of symbolic constants. One without constants is filled from the bank, as far as that reaches, so
 * each tree is met once. The recursion is no deeper than a sketch has parts. */
#include "synth/engine.h"

enum { FILTER_FROM = 12, FILTER_LANES = 8, ALL_LANES_FROM = 1500 };

bool sketch_hole_fits(uint32_t weight, uint32_t constants) {
    /* Selects join n leaves with the fewest operations, n / 2. */
    uint32_t leaves = constants + 1;
    return weight >= LEAF_WEIGHT * leaves + leaves / 2;
}

static bool is_lone_constant(uint32_t weight, uint32_t constants) {
    return weight == LEAF_WEIGHT && constants == 1;
}

void sketch_open(sketch *tree, uint32_t index, uint32_t weight, uint32_t constants) {
    sketch_part *part = &tree->parts[index];
    part->kind = is_lone_constant(weight, constants) ? PART_CONSTANT : PART_HOLE;
    part->weight = (uint8_t)weight;
    part->constants = (uint8_t)constants;
    tree->holes += part->kind == PART_HOLE;
    tree->cycles += part->kind == PART_CONSTANT;
}

uint32_t sketch_branch(sketch *tree, uint32_t index, const synth_operation *operation) {
    sketch_part *part = &tree->parts[index];
    part->kind = PART_OPERATION;
    part->operation = *operation;
    tree->cycles += operation->cycles;
    for (uint32_t position = 0; position < operation->arity; position++) {
        part->operands[position] = (uint8_t)tree->count;
        tree->parts[tree->count++] =
            (sketch_part){.width = (uint8_t)operand_width(operation, position),
                          .parent = (uint8_t)index,
                          .position = (uint8_t)position};
    }
    return part->operands[0];
}

uint32_t sketch_first_failure(engine *search, const sketch *tree) {
    _Alignas(LANES_ALIGNMENT) lane_values computed[SKETCH_PARTS];
    const lane_values *values[SKETCH_PARTS];
    const lane_kernels *kernels = search->samples.kernels;
    lane_mask traps = 0;
    values[0] = &computed[0];
    for (uint32_t index = tree->count; index-- > 0;) {
        const sketch_part *part = &tree->parts[index];
        const uint8_t *operands = part->operands;
        values[index] = &computed[index];
        if (part->kind == PART_ENTRY) {
            values[index] = bank_at(&search->bank, part->entry)->values;
            traps |= bank_at(&search->bank, part->entry)->traps;
        } else if (part->kind == PART_CONSTANT) {
            lanes_fill(&computed[index], part->width, part->value);
        } else if (part->operation.arity == 3) {
            kernels->select(part->width, values[operands[0]], values[operands[1]],
                            values[operands[2]], &computed[index]);
        } else {
            traps |= kernels->apply(part->operation.meaning, values[operands[0]],
                                    values[operands[part->operation.arity - 1]], &computed[index]);
        }
    }
    search->ticks += 1 + tree->count / 4;
    search->counters->synth_candidates++;
    const sample_batch *working = search->samples.working;
    if (traps != working->traps)
        return integer_trailing_zeros(traps ^ working->traps);
    return kernels->first_misfit(tree->parts[0].width, &working->goal, values[0]);
}

/* Small holes go first, and conditions before their arms: each says most about the rest. */
static uint32_t next_hole(const engine *search, const sketch *tree) {
    uint32_t chosen = 0, least = UINT32_MAX;
    for (uint32_t index = 0; index < tree->count; index++) {
        const sketch_part *part = &tree->parts[index];
        if (part->kind != PART_HOLE)
            continue;
        bool in_bank =
            part->constants == 0 && part->weight <= search->bank.shelves[tree->shelf].top;
        uint32_t rank = (in_bank ? 0U : 512U) + (part->position == 2 ? 0U : 256U) + part->weight;
        if (rank < least) {
            least = rank;
            chosen = index;
        }
    }
    return chosen;
}

static bool is_constant_part(const engine *search, const sketch_part *part) {
    return part->kind == PART_CONSTANT ||
           (part->kind == PART_ENTRY && entry_is_constant(bank_at(&search->bank, part->entry)));
}

/* Whether a constant in this hole would leave an operation with nothing that varies. */
static bool must_vary(const engine *search, const sketch *tree, uint32_t hole) {
    const sketch_part *part = &tree->parts[hole], *parent = &tree->parts[part->parent];
    if (hole == 0)
        return false;
    if (parent->operation.arity != 2)
        return parent->operation.arity == 1 || part->position == 2;
    return is_constant_part(search, &tree->parts[parent->operands[1 - part->position]]);
}

static void set_filter_lane(lane_filter *filter, uint32_t width, uint32_t lane,
                            const value_facts *facts) {
    const integer_range *range = &facts->range;
    uint64_t signed_span = (uint64_t)range->signed_max - (uint64_t)range->signed_min;
    bool by_sign = signed_span < range->max - range->min;
    lane_set(&filter->known, width, lane, facts->bits.zeros | facts->bits.ones);
    lane_set(&filter->ones, width, lane, facts->bits.ones);
    lane_set(&filter->low, width, lane, by_sign ? (uint64_t)range->signed_min : range->min);
    lane_set(&filter->span, width, lane, by_sign ? signed_span : range->max - range->min);
}

typedef enum { HOLE_FREE, HOLE_FILTERED, HOLE_EXACT, HOLE_IMPOSSIBLE } hole_constraint;

/* What the goal forces on a hole, in as many lanes as `entries` candidates are worth. */
static hole_constraint constrain(engine *search, const sketch *tree, uint32_t hole,
                                 uint32_t entries, lane_filter *filter) {
    if ((search->pruners & SYNTH_PRUNE_FORCED_BITS) == 0 || entries < FILTER_FROM || hole == 0)
        return HOLE_FREE;
    uint32_t width = tree->parts[hole].width;
    value_facts facts[SKETCH_PARTS], unknown = value_unknown(width);
    bool exact = true, narrowed = false;
    forced_start(search, tree, facts);
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++) {
        bool wanted = lane < (entries < 4 * FILTER_FROM ? 2 : FILTER_LANES) ||
                      entries >= (exact ? ALL_LANES_FROM / 2 : ALL_LANES_FROM);
        facts[hole] = unknown;
        if (wanted && (search->samples.working->traps >> lane & 1) == 0 &&
            !forced_narrow(search, tree, lane, facts))
            return HOLE_IMPOSSIBLE;
        set_filter_lane(filter, width, lane, &facts[hole]);
        exact = exact && value_is_constant(&facts[hole]);
        narrowed = narrowed || lane_get(&filter->known, width, lane) != 0 ||
                   lane_get(&filter->span, width, lane) != integer_mask(width);
    }
    search->ticks += 6;
    if (exact)
        return HOLE_EXACT;
    return narrowed ? HOLE_FILTERED : HOLE_FREE;
}

static void try_entry(engine *search, sketch *tree, uint32_t hole, entry_id id, bool varies) {
    const bank_entry *entry = bank_at(&search->bank, id);
    if ((varies && entry_is_constant(entry)) || (tree->by_solver && entry->has_constant))
        return;
    uint32_t cycles = entry->cycles;
    tree->parts[hole].kind = PART_ENTRY;
    tree->parts[hole].entry = id;
    tree->holes--;
    tree->cycles += cycles;
    sketch_explore(search, tree);
    tree->cycles -= cycles;
    tree->holes++;
    tree->parts[hole].kind = PART_HOLE;
}

/* Goes through a level from `next` on, until the samples change. Returns where it stopped. */
static uint32_t scan_level(engine *search, sketch *tree, uint32_t hole, const index_vector *level,
                           uint32_t next) {
    uint32_t width = tree->parts[hole].width, epoch = search->epoch, first = next, rejected = 0;
    bool varies = must_vary(search, tree, hole);
    _Alignas(LANES_ALIGNMENT) lane_filter filter;
    hole_constraint constraint = constrain(search, tree, hole, level->count - next, &filter);
    if (constraint == HOLE_EXACT || constraint == HOLE_IMPOSSIBLE) {
        entry_id id = constraint == HOLE_EXACT ? bank_find(&search->bank, width, &filter.ones) : 0;
        search->counters->synth_pruned_forced_bits += level->count - next;
        if (id != 0 && bank_at(&search->bank, id)->weight == tree->parts[hole].weight)
            try_entry(search, tree, hole, id, varies);
        return level->count;
    }
    while (next < level->count && epoch == search->epoch) {
        entry_id id = level->items[next++];
        if (constraint == HOLE_FILTERED &&
            search->samples.kernels->first_misfit(
                width, &filter, bank_at(&search->bank, id)->values) < LANE_COUNT) {
            rejected++;
            continue;
        }
        try_entry(search, tree, hole, id, varies);
        if (engine_gives_up(search, tree))
            break;
    }
    search->ticks += (next - first) / 4;
    search->counters->synth_pruned_forced_bits += rejected;
    return next;
}

static void fill_from_bank(engine *search, sketch *tree, uint32_t hole) {
    const sketch_part *part = &tree->parts[hole];
    const index_vector *level =
        &search->bank.shelves[tree->shelf].levels[width_index(part->width)][part->weight];
    for (uint32_t next = 0; next < level->count && !engine_gives_up(search, tree);)
        next = scan_level(search, tree, hole, level, next);
}

typedef struct {
    uint32_t weights[3], constants[3];
} shares;

static bool takes_constant(const shares *split, uint32_t position) {
    return is_lone_constant(split->weights[position], split->constants[position]);
}

/* Whether (x op C) op C, which is x op C, is about to be made. */
static bool repeats_parent(const sketch *tree, uint32_t hole, integer_kind kind) {
    const sketch_part *parent = &tree->parts[tree->parts[hole].parent];
    bool associative = kind == INTEGER_ADD || kind == INTEGER_MUL || kind == INTEGER_ROTL ||
                       (kind >= INTEGER_AND && kind <= INTEGER_XOR);
    return hole != 0 && associative && parent->operation.meaning.kind == kind &&
           tree->parts[parent->operands[1]].kind == PART_CONSTANT;
}

static bool is_worth_trying(const sketch *tree, uint32_t hole, const synth_operation *operation,
                            const shares *split) {
    for (uint32_t position = 0; position < operation->arity; position++) {
        uint32_t constants = split->constants[position];
        if (!takes_constant(split, position) &&
            (!sketch_hole_fits(split->weights[position], constants) ||
             (tree->shallow && constants > 0)))
            return false;
    }
    integer_kind kind = operation->meaning.kind;
    if (operation->arity != 2)
        return !takes_constant(split, operation->arity - 1U);
    if (takes_constant(split, 1))
        return !takes_constant(split, 0) && kind != INTEGER_ROTR &&
               !repeats_parent(tree, hole, kind);
    return !integer_is_commutative(kind) ||
           (!takes_constant(split, 0) && split->weights[0] * 8 + split->constants[0] >=
                                             split->weights[1] * 8 + split->constants[1]);
}

/* Deals out what is left of a hole's weight and constants to the operands from `position` on. */
static void share_out(engine *search, sketch *tree, uint32_t hole, const synth_operation *operation,
                      shares *split, uint32_t position, uint32_t weight, uint32_t constants) {
    uint32_t later = operation->arity - 1U - position;
    if (later > 0) {
        for (uint32_t own = weight - LEAF_WEIGHT * later; own >= LEAF_WEIGHT; own--) {
            for (uint32_t taken = 0; taken <= constants; taken++) {
                split->weights[position] = own;
                split->constants[position] = taken;
                share_out(search, tree, hole, operation, split, position + 1, weight - own,
                          constants - taken);
            }
        }
        return;
    }
    split->weights[position] = weight;
    split->constants[position] = constants;
    if (!is_worth_trying(tree, hole, operation, split) || engine_gives_up(search, tree))
        return;
    uint32_t count = tree->count, holes = tree->holes--, cycles = tree->cycles;
    uint32_t first = sketch_branch(tree, hole, operation);
    for (uint32_t operand = 0; operand < operation->arity; operand++)
        sketch_open(tree, first + operand, split->weights[operand], split->constants[operand]);
    sketch_explore(search, tree);
    tree->parts[hole].kind = PART_HOLE;
    tree->count = count;
    tree->holes = holes;
    tree->cycles = cycles;
}

static void fill_with_operations(engine *search, sketch *tree, uint32_t hole) {
    const sketch_part *part = &tree->parts[hole], *parent = &tree->parts[part->parent];
    for (uint32_t index = 0; index < search->alphabet.count; index++) {
        const synth_operation *operation = &search->alphabet.items[index];
        if (operation->meaning.result_width != part->width ||
            (tree->shelf == SHELF_PLAIN && !operation_is_plain(operation)) ||
            part->weight <= LEAF_WEIGHT * operation->arity ||
            tree->count + operation->arity > SKETCH_PARTS ||
            (hole != 0 && alphabet_redundant(parent->operation.meaning, operation->meaning)))
            continue;
        share_out(search, tree, hole, operation, &(shares){0}, 0, part->weight - 1U,
                  part->constants);
    }
}

void sketch_explore(engine *search, sketch *tree) {
    search->ticks += 2;
    if (search->problem->objective == OBJECTIVE_SPEED && (float)tree->cycles > search->bound.time)
        return;
    if (tree->holes == 0 && tree->constants == 0) {
        if (sketch_first_failure(search, tree) == LANE_COUNT)
            (void)match_sketch(search, tree);
        return;
    }
    search->counters->synth_sketches++;
    if (prune_rejects(search, tree))
        return;
    if (tree->holes == 0) {
        constants_solve(search, tree);
        return;
    }
    uint32_t hole = next_hole(search, tree);
    const sketch_part *part = &tree->parts[hole];
    if (part->constants == 0)
        fill_from_bank(search, tree, hole);
    if (part->constants > 0 || part->weight > search->bank.shelves[tree->shelf].top)
        fill_with_operations(search, tree, hole);
}
