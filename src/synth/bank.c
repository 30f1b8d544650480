/* Levels only ever grow at their ends, and each remembers how much of the lower ones it has used.
 * So when a counterexample splits a class, the enumeration continues where it stopped. */
#include "synth/bank.h"

#include "synth/cost.h"

#include <string.h>

enum { SLAB_BYTES = 16 * 1024 };
#define HAS_ENTRY UINT32_MAX

void bank_start(bank *store, arena *memory, const synth_alphabet *alphabet, sample_set *samples) {
    *store = (bank){.memory = memory,
                    .alphabet = alphabet,
                    .samples = samples,
                    .shelves = {{.top = 1}, {.top = 1}}};
    VECTOR_RESERVE(memory, &store->entries, 64);
    store->entries.count = 1;
}

/* Where the next entry's values go. They are kept only if that entry is made. */
static lane_values *spare_values(bank *store) {
    if ((size_t)(store->slab_end - store->slab) < sizeof(lane_values)) {
        store->slab = arena_allocate(store->memory, SLAB_BYTES, 1);
        store->slab_end = store->slab + SLAB_BYTES;
        store->slab +=
            (LANES_ALIGNMENT - (uintptr_t)store->slab % LANES_ALIGNMENT) % LANES_ALIGNMENT;
    }
    return (lane_values *)store->slab;
}

static entry_id add_entry(bank *store, bank_entry entry) {
    if (entry.values == (lane_values *)store->slab)
        store->slab += lanes_size(entry_width(&entry));
    VECTOR_PUSH(store->memory, &store->entries, entry);
    return store->entries.count - 1;
}

static synth_operation leaf_operation(uint32_t opcode, uint32_t width) {
    return (synth_operation){.opcode = (uint16_t)opcode,
                             .meaning = {.width = (uint8_t)width, .result_width = (uint8_t)width}};
}

entry_id bank_leaf(bank *store, synth_id node, uint64_t inputs) {
    const synth_node *leaf = &store->samples->source.problem->nodes.items[node];
    return add_entry(store, (bank_entry){.values = store->samples->working->values[node],
                                         .node = node,
                                         .inputs = inputs,
                                         .operation = leaf_operation(SYNTH_INPUT, leaf->width),
                                         .weight = LEAF_WEIGHT,
                                         .cycles = (uint16_t)synth_use_cost(leaf->access, 1).time});
}

entry_id bank_constant(bank *store, uint32_t width, uint64_t bits) {
    synth_node node = synth_constant_node(width, bits);
    lanes_fill(spare_values(store), width, bits);
    return add_entry(store, (bank_entry){.values = spare_values(store),
                                         .bits = node.bits,
                                         .operation = leaf_operation(node.opcode, width),
                                         .weight = (uint16_t)cost_of_constant(width, bits).bytes,
                                         .cycles = 1,
                                         .has_constant = true});
}

/* Returns the lanes that trap. */
static inline lane_mask evaluate(const bank *store, const synth_operation *operation,
                                 const entry_id operands[3], lane_values *out) {
    const bank_entry *first = bank_at(store, operands[0]);
    const bank_entry *second = operation->arity > 1 ? bank_at(store, operands[1]) : first;
    const lane_kernels *kernels = store->samples->kernels;
    if (operation->arity < 3)
        return first->traps | second->traps |
               kernels->apply(operation->meaning, first->values, second->values, out);
    const bank_entry *condition = bank_at(store, operands[2]);
    kernels->select(operation->meaning.width, first->values, second->values, condition->values,
                    out);
    return first->traps | second->traps | condition->traps;
}

static uint16_t saturate(uint32_t value) {
    return value > UINT16_MAX ? UINT16_MAX : (uint16_t)value;
}

/* Its values are the spare ones. */
static entry_id add_operation(bank *store, const synth_operation *operation,
                              const entry_id operands[3], lane_mask traps) {
    bank_entry entry = {.values = (lane_values *)store->slab,
                        .traps = traps,
                        .operation = *operation,
                        .weight = 1,
                        .cycles = operation->cycles,
                        .is_exotic = !operation_is_plain(operation)};
    for (uint32_t position = 0; position < operation->arity; position++) {
        const bank_entry *operand = bank_at(store, operands[position]);
        entry.operands[position] = operands[position];
        entry.inputs |= operand->inputs;
        entry.weight = saturate((uint32_t)entry.weight + operand->weight);
        entry.cycles = saturate((uint32_t)entry.cycles + operand->cycles);
        entry.has_constant |= operand->has_constant;
        entry.is_exotic |= operand->is_exotic;
    }
    return add_entry(store, entry);
}

entry_id bank_operation(bank *store, synth_operation operation, const entry_id operands[3]) {
    return add_operation(store, &operation, operands,
                         evaluate(store, &operation, operands, spare_values(store)));
}

static inline uint64_t class_key(const bank *store, uint32_t width, const lane_values *values,
                                 lane_mask traps) {
    return store->samples->kernels->hash(width, values) + (traps * 0x9e3779b97f4a7c15U ^ width);
}

static uint64_t entry_key(const bank *store, entry_id id) {
    const bank_entry *entry = bank_at(store, id);
    return class_key(store, entry_width(entry), entry->values, entry->traps);
}

entry_id bank_find(const bank *store, uint32_t width, const lane_values *values) {
    return map_get(&store->classes, class_key(store, width, values, 0));
}

static void found_class(bank *store, uint64_t key, entry_id id) {
    const bank_entry *entry = bank_at(store, id);
    map_put(store->memory, &store->classes, key, id);
    uint32_t side = width_index(entry_width(entry));
    VECTOR_PUSH(store->memory, &store->shelves[SHELF_ALL].levels[side][entry->weight], id);
    if (!entry->is_exotic)
        VECTOR_PUSH(store->memory, &store->shelves[SHELF_PLAIN].levels[side][entry->weight], id);
}

/* Returns whether the expression joins an existing class, which it must not undercut. */
static inline bool joins_class(bank *store, uint64_t key, uint32_t weight, bank_member member) {
    member.same_as = map_get(&store->classes, key);
    if (member.same_as == 0 || bank_at(store, member.same_as)->weight > weight)
        return false;
    VECTOR_PUSH(store->memory, &store->members, member);
    return true;
}

void bank_list(bank *store, entry_id entry) {
    uint32_t weight = bank_at(store, entry)->weight;
    uint64_t key = entry_key(store, entry);
    bank_member member = {.operands = {entry}, .operation = HAS_ENTRY};
    if (weight < BANK_LEVELS && !joins_class(store, key, weight, member))
        found_class(store, key, entry);
}

static inline void offer(bank *store, bank_member candidate, uint32_t weight) {
    const synth_operation *operation = &store->alphabet->items[candidate.operation];
    lane_values *values = spare_values(store);
    lane_mask traps = evaluate(store, operation, candidate.operands, values);
    store->candidates++;
    /* A trap spreads to every user, so no part of a result traps where the problem does not. */
    if ((traps & ~store->samples->working->traps) != 0)
        return;
    uint64_t key = class_key(store, operation->meaning.result_width, values, traps);
    if (!joins_class(store, key, weight, candidate))
        found_class(store, key, add_operation(store, operation, candidate.operands, traps));
}

/* The levels that one operation's operands come from, and how much of each was used before. */
typedef struct {
    uint32_t operation, weight;
    const entry_id *items[3];
    uint32_t counts[3], old[3];
} combination;

static bool is_pointless(const bank *store, const synth_operation *operation,
                         const entry_id operands[3], bool same_level) {
    const bank_entry *first = bank_at(store, operands[0]);
    if (operation->arity == 3)
        return operands[0] == operands[1] || entry_is_constant(bank_at(store, operands[2]));
    if (operation->arity == 1)
        return (entry_is_constant(first) && operation->opcode != OP_I64_EXTEND_I32_U) ||
               alphabet_redundant(operation->meaning, first->operation.meaning);
    return (same_level && operands[0] > operands[1] &&
            integer_is_commutative(operation->meaning.kind)) ||
           (entry_is_constant(first) && entry_is_constant(bank_at(store, operands[1])));
}

static void combine(bank *store, const combination *from) {
    const synth_operation *operation = &store->alphabet->items[from->operation];
    bool same_level = from->items[0] == from->items[1];
    for (uint32_t third = 0; third < from->counts[2]; third++) {
        for (uint32_t second = 0; second < from->counts[1]; second++) {
            bool both_old = third < from->old[2] && second < from->old[1];
            for (uint32_t first = both_old ? from->old[0] : 0; first < from->counts[0]; first++) {
                bank_member candidate = {
                    {from->items[0][first], from->items[1][second], from->items[2][third]},
                    .operation = from->operation};
                if (!is_pointless(store, operation, candidate.operands, same_level))
                    offer(store, candidate, from->weight);
            }
        }
    }
}

static combination combination_of(const bank *store, const bank_shelf *shelf, uint32_t operation,
                                  uint32_t weight, const uint32_t weights[3]) {
    static const entry_id none = 0;
    const synth_operation *described = &store->alphabet->items[operation];
    combination from = {operation, weight, {&none, &none, &none}, {1, 1, 1}, {1, 1, 1}};
    for (uint32_t position = 0; position < described->arity; position++) {
        uint32_t side = width_index(operand_width(described, position));
        from.items[position] = shelf->levels[side][weights[position]].items;
        from.counts[position] = shelf->levels[side][weights[position]].count;
        from.old[position] =
            shelf->built[weight] == NULL ? 0 : shelf->built[weight][side][weights[position]];
    }
    return from;
}

/* Goes through the ways of sharing `weight` among each operation's operands, and makes the
 * expressions if `builds`. Returns how many expressions they stand for. */
static uint64_t visit_level(bank *store, shelf_kind kind, uint32_t weight, bool builds) {
    uint64_t total = 0;
    for (uint32_t index = 0; index < store->alphabet->count; index++) {
        const synth_operation *operation = &store->alphabet->items[index];
        if (kind == SHELF_PLAIN && !operation_is_plain(operation))
            continue;
        uint32_t rest = weight - 1;
        uint32_t least[3] = {0, operation->arity > 1 ? 2 : 0, operation->arity > 2 ? 2 : 0};
        for (uint32_t third = least[2]; third <= (least[2] != 0 ? rest : 0); third++) {
            for (uint32_t second = least[1];
                 second + third + LEAF_WEIGHT <= rest && (second == 0 || least[1] != 0); second++) {
                uint32_t weights[3] = {rest - second - third, second, third};
                if (integer_is_commutative(operation->meaning.kind) && weights[0] < second)
                    break;
                combination from =
                    combination_of(store, &store->shelves[kind], index, weight, weights);
                uint64_t size = (uint64_t)from.counts[0] * from.counts[1] * from.counts[2];
                total += size;
                if (builds && size != 0)
                    combine(store, &from);
            }
        }
    }
    return total;
}

static void build_level(bank *store, shelf_kind kind, uint32_t weight) {
    bank_shelf *shelf = &store->shelves[kind];
    (void)visit_level(store, kind, weight, true);
    if (shelf->built[weight] == NULL)
        shelf->built[weight] = arena_allocate(store->memory, 2, sizeof *shelf->built[weight]);
    for (uint32_t side = 0; side < 2; side++)
        for (uint32_t lower = 0; lower < weight; lower++)
            shelf->built[weight][side][lower] = shelf->levels[side][lower].count;
}

uint64_t bank_next_level_size(bank *store, shelf_kind kind) {
    bank_shelf *shelf = &store->shelves[kind];
    if (shelf->next_size == 0)
        shelf->next_size = shelf->top + 1 < BANK_LEVELS
                               ? 1 + visit_level(store, kind, shelf->top + 1, false)
                               : UINT32_MAX;
    return shelf->next_size;
}

void bank_grow(bank *store, shelf_kind kind) {
    bank_shelf *shelf = &store->shelves[kind], *plain = &store->shelves[SHELF_PLAIN];
    build_level(store, kind, ++shelf->top);
    shelf->next_size = 0;
    if (plain->top < shelf->top) {
        plain->top = shelf->top;
        plain->next_size = 0;
    }
}

void bank_catch_up(bank *store) {
    for (uint32_t weight = LEAF_WEIGHT + 1; weight <= store->shelves[SHELF_ALL].top; weight++)
        build_level(store, SHELF_ALL, weight);
}

/* Returns false if it traps. */
static bool evaluate_lane(const bank *store, const synth_operation *operation,
                          const entry_id operands[3], uint32_t lane, uint64_t *value) {
    uint64_t given[3] = {0};
    lane_mask traps = 0;
    for (uint32_t position = 0; position < operation->arity; position++) {
        const bank_entry *operand = bank_at(store, operands[position]);
        given[position] = lane_get(operand->values, entry_width(operand), lane);
        traps |= operand->traps;
    }
    *value = given[given[2] != 0 ? 0 : 1];
    bool defined =
        operation->arity == 3 || integer_evaluate(operation->meaning, given[0], given[1], value);
    *value = defined ? *value : 0;
    return defined && (traps >> lane & 1) == 0;
}

static void update_entries(bank *store, uint32_t lane) {
    for (entry_id id = 1; id < store->entries.count; id++) {
        bank_entry *entry = &store->entries.items[id];
        if (entry->operation.arity == 0)
            continue;
        uint64_t value = 0;
        bool defined = evaluate_lane(store, &entry->operation, entry->operands, lane, &value);
        lane_set(entry->values, entry_width(entry), lane, value);
        entry->traps = (entry->traps & ~((lane_mask)1 << lane)) | (lane_mask)!defined << lane;
    }
    if (store->classes.count > 0)
        memset(store->classes.entries, 0, store->classes.capacity * sizeof(map_entry));
    store->classes.count = 0;
    /* From the top, so that the lightest of entries that now agree is the one to be found. */
    for (uint32_t weight = BANK_LEVELS; weight-- > 0;)
        for (uint32_t side = 0; side < 2; side++)
            for (uint32_t index = store->shelves[SHELF_ALL].levels[side][weight].count;
                 index-- > 0;) {
                entry_id id = store->shelves[SHELF_ALL].levels[side][weight].items[index];
                map_put(store->memory, &store->classes, entry_key(store, id), id);
            }
}

static bool still_agrees(const bank *store, const bank_member *member, uint32_t lane) {
    const bank_entry *first = bank_at(store, member->same_as);
    uint64_t value = 0;
    bool defined = true;
    if (member->operation == HAS_ENTRY) {
        const bank_entry *own = bank_at(store, member->operands[0]);
        value = lane_get(own->values, entry_width(own), lane);
        defined = (own->traps >> lane & 1) == 0;
    } else {
        defined = evaluate_lane(store, &store->alphabet->items[member->operation], member->operands,
                                lane, &value);
    }
    return value == lane_get(first->values, entry_width(first), lane) &&
           defined == ((first->traps >> lane & 1) == 0);
}

bool bank_split(bank *store, uint32_t lane) {
    update_entries(store, lane);
    uint32_t old_count = store->members.count;
    bool split = false;
    /* Each member puts at most itself back, so the list can be rewritten in place. */
    store->members.count = 0;
    for (uint32_t index = 0; index < old_count; index++) {
        bank_member member = store->members.items[index];
        if (still_agrees(store, &member, lane)) {
            store->members.items[store->members.count++] = member;
            continue;
        }
        split = true;
        uint32_t weight = 1;
        for (uint32_t position = 0; position < 3; position++)
            weight += bank_at(store, member.operands[position])->weight;
        if (member.operation == HAS_ENTRY)
            bank_list(store, member.operands[0]);
        else
            offer(store, member, weight);
    }
    return split;
}
