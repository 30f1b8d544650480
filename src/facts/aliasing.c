/* Two accesses that do not trap are apart if the distance between them, which may be taken to wrap,
 * is at least the size of the lower one either way round. */
#include "facts/aliasing.h"

#include "facts/contents.h"

/* A value at a place in the code, plus a constant. */
typedef struct {
    node_id value; /* 0 for none */
    block_id block;
    uint64_t addend;
} address_part;

static bool is_add(const graph *function, node_id node) {
    return node != 0 && integer_operation_of(node_at(function, node)->opcode).kind == INTEGER_ADD;
}

static node_id addend_of(const graph *function, const graph_facts *facts, node_id sum,
                         uint32_t position) {
    return facts_leader(facts, graph_operand(function, sum, position));
}

/* Takes a base that both have out of them, as from p + i and p + j, or p + i and p. */
static void cancel_base(const graph *function, const graph_facts *facts, address_part *first,
                        address_part *second) {
    node_id splits[2][3][2] = {{{first->value, 0}}, {{second->value, 0}}};
    for (uint32_t side = 0; side < 2; side++) {
        node_id whole = splits[side][0][0];
        for (uint32_t position = 0; position < 2 && is_add(function, whole); position++) {
            splits[side][1 + position][0] = addend_of(function, facts, whole, position);
            splits[side][1 + position][1] = addend_of(function, facts, whole, 1 - position);
        }
    }
    for (uint32_t pair = 0; pair < 9; pair++) {
        const node_id *left = splits[0][pair / 3], *right = splits[1][pair % 3];
        if (left[0] != 0 && left[0] == right[0]) {
            first->value = left[1];
            second->value = right[1];
            return;
        }
    }
}

static value_facts combine(integer_kind kind, uint32_t width, value_facts first,
                           value_facts second) {
    return value_transfer(integer_operation_of(integer_opcode(kind, width)), &first, &second);
}

static value_facts facts_of_part(const graph_facts *facts, address_part part, uint32_t width) {
    value_facts addend = value_constant(part.addend, width);
    return part.value == 0
               ? addend
               : combine(INTEGER_ADD, width, facts_at(facts, part.value, part.block), addend);
}

bool aliasing_are_apart(const graph *function, const graph_facts *facts, node_id first,
                        node_id second) {
    memory_access low, high;
    if (!access_describe(function, facts_numbers(facts), first, &low) ||
        !access_describe(function, facts_numbers(facts), second, &high) ||
        low.memory != high.memory)
        return false;
    uint32_t width = integer_length(low.mask);
    address_part from = {low.address.root, node_at(function, first)->block, access_position(&low)};
    address_part to = {high.address.root, node_at(function, second)->block, access_position(&high)};
    cancel_base(function, facts, &from, &to);
    value_facts distance = combine(INTEGER_SUB, width, facts_of_part(facts, to, width),
                                   facts_of_part(facts, from, width));
    if (distance.range.min >= low.size && distance.range.max <= low.mask - high.size + 1)
        return true;
    uint64_t known =
        integer_mask(integer_trailing_zeros(~(distance.bits.zeros | distance.bits.ones)));
    uint64_t remainder = distance.bits.ones & known;
    return remainder >= low.size && known - remainder >= high.size - 1;
}

node_id *aliasing_find_earlier_accesses(const graph *function, const graph_facts *facts) {
    const value_numbers *numbers = facts_numbers(facts);
    const control_flow *flow = facts_control_flow(facts);
    node_id *earlier = ARENA_ARRAY(function->scratch, node_id, function->nodes.count);
    index_map latest = {0};
    for (uint32_t index = 0; index < flow->count; index++) {
        block_id block = numbers->preorder[index];
        FOR_EACH_NODE (function, block, node) {
            uint32_t opcode = node_at(function, node)->opcode;
            memory_access place;
            if ((!access_is_scalar_load(opcode) && !access_is_scalar_store(opcode)) ||
                leader_of(numbers, node) != node ||
                !access_describe(function, numbers, node, &place))
                continue;
            uint64_t key = hash_mix(place.address.root, access_position(&place));
            node_id found = place.is_store ? 0 : map_get(&latest, key);
            if (found != 0 && flow_dominates(flow, node_at(function, found)->block, block))
                earlier[node] = found;
            map_put(function->scratch, &latest, key, node);
        }
    }
    return earlier;
}

node_id aliasing_value_of(const graph *function, node_id earlier, node_id load) {
    const graph_node *access = node_at(function, earlier), *read = node_at(function, load);
    if (access->opcode == NODE_REMOVED)
        return 0;
    memory_cell cell = {.value = access->type == TYPE_NONE ? graph_operand(function, earlier, 1)
                                                           : earlier,
                        .opcode = access->opcode,
                        .place.size = wasm_opcode_describe(access->opcode)->access_size};
    uint32_t size = wasm_opcode_describe(read->opcode)->access_size;
    return contents_gives_value(function, &cell, read, size) ? cell.value : 0;
}

bool aliasing_list_doubts(const graph *function, const graph_facts *facts, node_id earlier,
                          node_id load, alias_doubts *out) {
    const value_numbers *numbers = facts_numbers(facts);
    memory_access before, place;
    code_stretch between;
    if (!access_describe(function, numbers, earlier, &before) ||
        !access_describe(function, numbers, load, &place) || !access_contains(&before, &place) ||
        access_distance(&before, &place) != 0 ||
        !stretch_survey(function, facts_control_flow(facts), earlier, load, &between))
        return false;
    *out = (alias_doubts){.has_loop = between.has_loop};
    for (uint32_t index = 0; index < between.write_count; index++) {
        described_write write = access_describe_write(function, numbers, between.writes[index]);
        if (!access_may_change(function, &write, &place))
            continue;
        if (write.effects != 0 || write.place.memory != place.memory ||
            access_same_root(&write.place, &place))
            return false;
        if (!aliasing_are_apart(function, facts, write.node, load))
            out->stores[out->store_count++] = write.node;
    }
    return true;
}
