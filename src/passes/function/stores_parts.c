/* Stores a word at once where the code stores its bytes, in any order.
 *
 * The wide store stands where the first of them did. The others cannot trap once that one has
 * succeeded, so the wide store traps just when it would have, and likewise writes nothing then. */
#include "passes/function/shuffle.h"
#include "passes/function/store_merger.h"

static const uint16_t opcodes[2][WIDEST + 1] = {
    {[2] = OP_I32_STORE16, [4] = OP_I32_STORE},
    {[2] = OP_I64_STORE16, [4] = OP_I64_STORE32, [8] = OP_I64_STORE}};

/* Stores of bytes of one value, which could all stand where the first does. */
typedef struct {
    located stores[WIDEST];
    uint32_t count;
    node_id source;
} store_group;

/* The one value whose bytes a store writes, or 0. */
static node_id source_of(store_merger *state, const located *store) {
    node_id value = stores_value(state, store), source = 0;
    if (!access_is_scalar_store(node_at(state->function, store->node)->opcode) ||
        !type_is_integer(node_at(state->function, value)->type))
        return 0;
    if (state->bytes.function == NULL)
        state->bytes = bytes_trace(state->function);
    byte_map bytes = bytes_of(&state->bytes, value);
    for (uint32_t index = 0; index < store->place.size; index++) {
        if (source != 0 && bytes.bytes[index].source != 0 && bytes.bytes[index].source != source)
            return 0;
        source = source != 0 ? source : bytes.bytes[index].source;
    }
    return node_at(state->function, source)->block != 0 ? source : 0;
}

/* How far the second lies past the first, if their addresses cannot wrap apart. */
static bool offset_between(const memory_access *first, const memory_access *second,
                           int64_t *distance) {
    bool are_constant = access_same_root(first, second) && first->address.root == 0 &&
                        first->address.addend <= UINT32_MAX && second->address.addend <= UINT32_MAX;
    *distance =
        (int64_t)(second->address.addend + second->offset - first->address.addend - first->offset);
    return are_constant || access_same_base(first, second);
}

static void gather_group(store_merger *state, store_group *group) {
    const located *first = &group->stores[0];
    node_id node = node_at(state->function, first->node)->next;
    for (uint32_t count = 0; node != 0 && count < MAX_DISTANCE && !stores_may_trap(state, node) &&
                             group->count < WIDEST;
         count++, node = node_at(state->function, node)->next) {
        located later;
        int64_t distance = 0;
        if (!stores_locate(state, node, &later) || !later.place.is_store ||
            !offset_between(&first->place, &later.place, &distance) || distance <= -WIDEST ||
            distance >= WIDEST)
            continue;
        if (group->source == 0)
            group->source = source_of(state, first);
        if (group->source == 0)
            return;
        if (source_of(state, &later) == group->source && stores_can_join(state, first, &later))
            group->stores[group->count++] = later;
    }
}

/* What goes with a store's use of its value. */
static code_cost release_value(store_merger *state, const located *store, node_id source) {
    node_id value = stores_value(state, store);
    code_cost fetch = cost_at(&state->costs, store->node, LOCAL_ACCESS_BYTES);
    if (value == source || !bytes_are_moved(&state->bytes, value) ||
        cost_uses(&state->costs, value)->count != 1)
        return fetch;
    index_vector dying = {0}, leaves = {0};
    code_cost gain = shuffle_release(&state->costs, &state->bytes, value, &dying, &leaves);
    return cost_plus(gain, cost_times(fetch, (int32_t)leaves.count));
}

/* Some stores of a group that fill `size` bytes, from `below` before the first. */
typedef struct {
    uint32_t size, below;
    uint32_t members; /* a set */
    byte_map bytes;
    code_cost gain;
} store_window;

static bool fill_window(store_merger *state, const store_group *group, store_window *window) {
    uint32_t filled = 0;
    for (uint32_t member = 0; member < group->count; member++) {
        const located *store = &group->stores[member];
        int64_t start = 0;
        (void)offset_between(&group->stores[0].place, &store->place, &start);
        start += window->below;
        if (start + store->place.size <= 0 || start >= window->size)
            continue;
        if (start < 0 || start + store->place.size > window->size)
            return false;
        byte_map bytes = bytes_of(&state->bytes, stores_value(state, store));
        for (uint32_t index = 0; index < store->place.size; index++)
            window->bytes.bytes[start + index] = bytes.bytes[index];
        filled |= (uint32_t)integer_mask(store->place.size) << start;
        window->members |= 1U << member;
    }
    return filled == integer_mask(window->size) && window->members > 1;
}

static code_cost window_gain(store_merger *state, const store_group *group,
                             const store_window *window) {
    node_id first = group->stores[0].node;
    code_cost gain = cost_minus((code_cost){0}, cost_at(&state->costs, first, LOCAL_ACCESS_BYTES));
    for (uint32_t member = 0; member < group->count; member++) {
        const located *store = &group->stores[member];
        if ((window->members >> member & 1) == 0)
            continue;
        gain = cost_plus(gain, release_value(state, store, group->source));
        if (member != 0)
            gain =
                cost_plus(cost_plus(gain, cost_gain_of_release(&state->costs, store->node, 0)),
                          cost_at(&state->costs, first, node_size(state->function, store->node)));
    }
    return gain;
}

static bool store_window_at_once(store_merger *state, const store_group *group,
                                 store_window window) {
    graph *function = state->function;
    const located *first = &group->stores[0];
    value_type type = node_at(function, group->source)->type;
    byte_map word = bytes_of(&state->bytes, group->source);
    bool is_constant = first->place.address.root == 0 && first->place.offset == 0;
    byte_shuffle plan;
    if (window.size * 8 > facts_width(type) ||
        window.below > (is_constant ? first->place.address.addend : first->place.offset) ||
        !fill_window(state, group, &window) ||
        !shuffle_plan(&word, &window.bytes, window.size, type, &plan))
        return false;
    code_cost gain = cost_minus(window_gain(state, group, &window),
                                shuffle_cost(&state->costs, &plan, first->node));
    if (!cost_accept(state->costs.policy, gain))
        return false;
    cost_model_set_operand(&state->costs, first->node, 1,
                           shuffle_insert(&state->costs, &plan, group->source, first->node));
    graph_node *wide = node_at(function, first->node);
    wide->opcode = opcodes[type == TYPE_I64][window.size];
    wide->immediate.second = 0;
    if (is_constant)
        cost_model_set_operand(
            &state->costs, first->node, 0,
            graph_constant(function, wasm_address_type(function->module, first->place.memory),
                           first->place.address.addend - window.below));
    else
        wide->immediate.bits -= window.below;
    for (uint32_t member = 1; member < group->count; member++)
        if ((window.members >> member & 1) != 0)
            cost_model_remove(&state->costs, group->stores[member].node);
    record_rewrite(state->context->log, "stores", "no trap between", "v%u => a store of %u bytes",
                   first->node, window.size);
    state->context->counters->words_formed++;
    return true;
}

bool stores_merge_parts(store_merger *state, node_id node) {
    store_group group = {.count = 1};
    if (!stores_locate(state, node, &group.stores[0]) || !group.stores[0].place.is_store ||
        group.stores[0].place.size >= WIDEST)
        return false;
    gather_group(state, &group);
    uint32_t own = group.stores[0].place.size;
    for (uint32_t size = WIDEST; group.count > 1 && size > own; size /= 2)
        for (uint32_t below = 0; below + own <= size; below++)
            if (store_window_at_once(state, &group, (store_window){.size = size, .below = below}))
                return true;
    return false;
}
