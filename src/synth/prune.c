/* Five ways to show that no filling of a sketch's holes and constants can meet the goal
 * (Mukherjee et al., 2020). Each argument rests on samples that satisfy the problem's conditions,
 * and all but required bits only on those where it does not trap: a candidate that traps there is
 * wrong anyway, so transfer functions may ignore traps. */
#include "synth/engine.h"

#include "facts/demanded_bits.h"

enum { FORWARD_PROBES = 4, FORCED_PROBES = 4, BIVALENT_PROBES = 8, TRACED_WEIGHT = 16 };

void prune_note_samples(engine *search) {
    const sample_batch *working = search->samples.working;
    uint32_t width = search->samples.width;
    uint64_t zeros = UINT64_MAX, ones = UINT64_MAX;
    search->probe_count = 0;
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++) {
        if (working->traps >> lane & 1)
            continue;
        value_facts wanted = value_unknown(width);
        wanted.bits.ones = lane_get(&working->goal.ones, width, lane);
        wanted.bits.zeros = lane_get(&working->goal.known, width, lane) & ~wanted.bits.ones;
        wanted.range.min = lane_get(&working->goal.low, width, lane);
        search->wanted[lane] = value_reduce(wanted, width);
        search->probes[search->probe_count++] = (uint8_t)lane;
        zeros &= wanted.bits.zeros;
        ones &= wanted.bits.ones;
    }
    search->steady_bits = zeros | ones;
    search->ticks += LANE_COUNT;
}

void prune_prepare(engine *search) {
    const synth_problem *problem = search->problem;
    const index_vector *inputs = &search->samples.source.inputs;
    search->node_inputs = ARENA_ARRAY(search->memory, uint64_t, problem->nodes.count);
    if (search->pruners & SYNTH_PRUNE_REQUIRED_BITS)
        search->required_bits = samples_required_bits(&search->samples);
    for (uint32_t index = 0; index < inputs->count; index++) {
        uint64_t bit = samples_input_bit(index);
        search->node_inputs[inputs->items[index]] = bit;
        if (index < TRACKED_INPUTS && search->required_bits && search->required_bits[index] != 0)
            search->required_inputs |= bit;
    }
    for (synth_id id = 1; id < problem->nodes.count; id++) {
        const synth_node *node = &problem->nodes.items[id];
        for (uint32_t position = 0; position < 3; position++)
            search->node_inputs[id] |= search->node_inputs[node->operands[position]];
        uint32_t read =
            (uint32_t)__builtin_popcountll(search->node_inputs[id] & search->required_inputs);
        if (node->access != SYNTH_HIDDEN && read > search->inputs_per_leaf)
            search->inputs_per_leaf = read;
    }
    prune_note_samples(search);
}

void prune_promote(engine *search, uint32_t probe) {
    uint8_t lane = search->probes[probe];
    for (; probe > 0; probe--)
        search->probes[probe] = search->probes[probe - 1];
    search->probes[0] = lane;
}

static uint32_t probes_up_to(const engine *search, uint32_t most) {
    return search->probe_count < most ? search->probe_count : most;
}

static uint64_t entry_value(const engine *search, const sketch_part *part, uint32_t lane) {
    return lane_get(bank_at(&search->bank, part->entry)->values, part->width, lane);
}

static known_bits known_bits_of(const sketch_part *part, const known_bits *bits) {
    const uint8_t *operands = part->operands;
    if (part->operation.arity < 3)
        return forced_forward_bits(part->operation.meaning, bits[operands[0]],
                                   bits[operands[part->operation.arity - 1]]);
    if (bits[operands[2]].ones != 0)
        return bits[operands[0]];
    return bits[operands[2]].zeros == UINT32_MAX
               ? bits[operands[1]]
               : known_bits_union(bits[operands[0]], bits[operands[1]]);
}

static bool known_bits_conflict(const engine *search, const sketch *tree, uint32_t lane,
                                const value_facts *constants) {
    known_bits bits[SKETCH_PARTS];
    bits[0] = (known_bits){0};
    for (uint32_t index = tree->count; index-- > 0;) {
        const sketch_part *part = &tree->parts[index];
        if (part->kind == PART_OPERATION)
            bits[index] = known_bits_of(part, bits);
        else if (part->kind == PART_ENTRY)
            bits[index] = known_bits_constant(entry_value(search, part, lane), part->width);
        else
            bits[index] = part->kind == PART_CONSTANT ? constants[index].bits : (known_bits){0};
    }
    const value_facts *wanted = &search->wanted[lane];
    return ((bits[0].zeros & wanted->bits.ones) | (bits[0].ones & wanted->bits.zeros)) != 0 ||
           (wanted->range.min != 0 && bits[0].zeros == integer_mask(tree->parts[0].width));
}

static integer_range range_of(const sketch_part *part, const integer_range *ranges) {
    const uint8_t *operands = part->operands;
    if (part->operation.arity < 3) {
        integer_range range = range_transfer(part->operation.meaning, ranges[operands[0]],
                                             ranges[operands[part->operation.arity - 1]]);
        return range_is_empty(range) ? range_full(part->width) : range;
    }
    if (ranges[operands[2]].min != 0)
        return ranges[operands[0]];
    return ranges[operands[2]].max == 0 ? ranges[operands[1]]
                                        : range_union(ranges[operands[0]], ranges[operands[1]]);
}

static bool ranges_conflict(const engine *search, const sketch *tree, uint32_t lane,
                            const value_facts *constants) {
    integer_range ranges[SKETCH_PARTS];
    ranges[0] = range_full(tree->parts[0].width);
    for (uint32_t index = tree->count; index-- > 0;) {
        const sketch_part *part = &tree->parts[index];
        if (part->kind == PART_OPERATION)
            ranges[index] = range_of(part, ranges);
        else if (part->kind == PART_ENTRY)
            ranges[index] = range_constant(entry_value(search, part, lane), part->width);
        else
            ranges[index] =
                part->kind == PART_CONSTANT ? constants[index].range : range_full(part->width);
    }
    return range_is_empty(range_intersection(ranges[0], search->wanted[lane].range));
}

typedef bool lane_test(const engine *search, const sketch *tree, uint32_t lane,
                       const value_facts *constants);

static bool conflicts_in_a_lane(engine *search, const sketch *tree, const value_facts *constants,
                                lane_test *conflicts) {
    for (uint32_t probe = 0; probe < probes_up_to(search, FORWARD_PROBES); probe++) {
        search->ticks += 1 + tree->count / 3;
        if (conflicts(search, tree, search->probes[probe], constants)) {
            prune_promote(search, probe);
            return true;
        }
    }
    return false;
}

/* Bits in which two samples differ, whatever the constants and holes become. */
typedef struct {
    uint64_t varying;
    uint64_t leading; /* the lowest bit of some such difference, which an addition cannot hide */
} bivalent_bits;

static bivalent_bits entry_bivalence(const engine *search, const sketch_part *part) {
    bivalent_bits bits = {0};
    for (uint32_t probe = 1; probe < probes_up_to(search, BIVALENT_PROBES); probe++) {
        uint64_t difference = entry_value(search, part, search->probes[0]) ^
                              entry_value(search, part, search->probes[probe]);
        bits.varying |= difference;
        bits.leading |= difference & (0 - difference);
    }
    return bits;
}

/* Follows the chain of operations that each have one operand that is not a symbolic constant. */
static bivalent_bits bivalence(const engine *search, const sketch *tree, uint32_t index) {
    const sketch_part *part = &tree->parts[index];
    if (part->kind != PART_OPERATION || part->operation.arity == 3)
        return part->kind == PART_ENTRY ? entry_bivalence(search, part) : (bivalent_bits){0};
    uint32_t position =
        part->operation.arity == 2 && tree->parts[part->operands[0]].kind == PART_CONSTANT;
    if (part->operation.arity == 2 &&
        tree->parts[part->operands[1 - position]].kind != PART_CONSTANT)
        return (bivalent_bits){0};
    integer_operation operation = part->operation.meaning;
    bivalent_bits bits = bivalence(search, tree, part->operands[position]);
    uint64_t kept = integer_mask(operation.kept), all = integer_mask(part->width);
    switch (operation.kind) {
    case INTEGER_XOR:
        return bits;
    case INTEGER_ADD:
    case INTEGER_SUB:
        return (bivalent_bits){bits.leading, bits.leading};
    case INTEGER_EXTEND_U:
        return (bivalent_bits){bits.varying & kept, bits.leading & kept};
    case INTEGER_EXTEND_S:
        return (bivalent_bits){(uint64_t)integer_signed(bits.varying, operation.kept) & all,
                               bits.leading & kept};
    case INTEGER_ROTL:
        return (bivalent_bits){position == 0 && bits.varying == all ? all : 0, 0};
    case INTEGER_SHR_S:
        return (bivalent_bits){position == 0 ? bits.varying & integer_sign_bit(part->width) : 0, 0};
    default:
        return (bivalent_bits){0};
    }
}

static uint64_t operand_demand(const synth_operation *operation, uint32_t position,
                               uint64_t demanded, known_bits other) {
    if (operation->arity == 3)
        return position == 2 ? UINT32_MAX : demanded;
    return demanded_bits_transfer(operation->meaning, position, demanded, other);
}

static known_bits entry_bits(const engine *search, entry_id id) {
    const bank_entry *entry = bank_at(&search->bank, id);
    return entry_is_constant(entry) ? known_bits_constant(entry->bits, entry_width(entry))
                                    : (known_bits){0};
}

/* Adds to `cared`, by input, the bits on which the entry's demanded bits or traps may depend. */
static void trace_entry(const engine *search, entry_id id, uint64_t demanded, uint64_t *cared) {
    const bank_entry *entry = bank_at(&search->bank, id);
    uint32_t arity = entry->operation.arity;
    if (arity > 0 && entry->weight <= TRACED_WEIGHT) {
        for (uint32_t position = 0; position < arity; position++) {
            known_bits other =
                arity == 2 ? entry_bits(search, entry->operands[1 - position]) : (known_bits){0};
            trace_entry(search, entry->operands[position],
                        operand_demand(&entry->operation, position, demanded, other), cared);
        }
        return;
    }
    bool is_input = entry->operation.opcode == SYNTH_INPUT &&
                    search->problem->nodes.items[entry->node].opcode == SYNTH_INPUT;
    for (uint64_t rest = entry->inputs & search->required_inputs; rest != 0; rest &= rest - 1)
        cared[integer_trailing_zeros(rest)] |= is_input ? demanded : UINT64_MAX;
}

static bool misses_required_bit(engine *search, const sketch *tree) {
    uint64_t demanded[SKETCH_PARTS], cared[TRACKED_INPUTS];
    uint32_t inputs = integer_length(search->required_inputs);
    for (uint32_t input = 0; input < inputs; input++)
        cared[input] = 0;
    demanded[0] = search->problem->goals[0].demanded;
    for (uint32_t index = 0; index < tree->count; index++) {
        const sketch_part *part = &tree->parts[index];
        if (index > 0)
            demanded[index] = operand_demand(&tree->parts[part->parent].operation, part->position,
                                             demanded[part->parent], (known_bits){0});
        if (part->kind == PART_ENTRY)
            trace_entry(search, part->entry, demanded[index], cared);
    }
    search->ticks += 1 + tree->weight / 4;
    for (uint32_t input = 0; input < inputs; input++)
        if ((search->required_bits[input] & ~cared[input]) != 0)
            return true;
    return false;
}

/* A hole may read any input, but only as many as it has room for. */
static bool misses_required_input(const engine *search, const sketch *tree) {
    uint64_t missing = search->required_inputs;
    uint32_t leaves = 0;
    for (uint32_t index = 0; index < tree->count; index++) {
        const sketch_part *part = &tree->parts[index];
        if (part->kind == PART_ENTRY)
            missing &= ~bank_at(&search->bank, part->entry)->inputs;
        else if (part->kind == PART_HOLE)
            leaves += (2U * part->weight + 1) / 5 - part->constants;
    }
    return missing != 0 &&
           (uint32_t)__builtin_popcountll(missing) > leaves * search->inputs_per_leaf;
}

/* Whether the holes alone can give the part any value in any lane, so that no lane refutes it. */
static bool is_indeterminate(const sketch *tree, uint32_t index) {
    const sketch_part *part = &tree->parts[index];
    if (part->kind != PART_OPERATION)
        return part->kind == PART_HOLE;
    const uint8_t *operands = part->operands;
    switch (part->operation.meaning.kind) {
    case INTEGER_ADD:
    case INTEGER_SUB:
    case INTEGER_XOR:
        return is_indeterminate(tree, operands[0]) || is_indeterminate(tree, operands[1]);
    case INTEGER_ROTL:
    case INTEGER_ROTR:
    case INTEGER_EXTEND_U:
        return part->width <= part->operation.meaning.width && is_indeterminate(tree, operands[0]);
    default:
        return part->operation.arity > 1 && !integer_is_comparison(part->operation.meaning.kind) &&
               is_indeterminate(tree, operands[0]) && is_indeterminate(tree, operands[1]);
    }
}

static bool counted(bool pruned, uint64_t *counter) {
    *counter += pruned;
    return pruned;
}

bool prune_rejects(engine *search, const sketch *tree) {
    counters *counts = search->counters;
    uint32_t methods = search->pruners;
    if ((methods & SYNTH_PRUNE_REQUIRED_BITS) &&
        counted(misses_required_input(search, tree), &counts->synth_pruned_required_bits))
        return true;
    if (methods == 0 ||
        counted(tree->holes > 0 && is_indeterminate(tree, 0), &counts->synth_unprunable))
        return false;
    if ((methods & SYNTH_PRUNE_BIVALENT_BITS) && search->steady_bits != 0 &&
        counted((bivalence(search, tree, 0).varying & search->steady_bits) != 0,
                &counts->synth_pruned_bivalent_bits))
        return true;
    value_facts facts[SKETCH_PARTS];
    forced_start(search, tree, facts);
    return ((methods & SYNTH_PRUNE_KNOWN_BITS) &&
            counted(conflicts_in_a_lane(search, tree, facts, known_bits_conflict),
                    &counts->synth_pruned_known_bits)) ||
           ((methods & SYNTH_PRUNE_REQUIRED_BITS) && tree->holes == 0 &&
            counted(misses_required_bit(search, tree), &counts->synth_pruned_required_bits)) ||
           ((methods & SYNTH_PRUNE_RANGES) &&
            counted(conflicts_in_a_lane(search, tree, facts, ranges_conflict),
                    &counts->synth_pruned_ranges)) ||
           ((methods & SYNTH_PRUNE_FORCED_BITS) &&
            counted(!forced_narrow_probes(search, tree, FORCED_PROBES, facts),
                    &counts->synth_pruned_forced_bits));
}
