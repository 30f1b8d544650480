/* Keeps, for each root value, a stack of the accesses from it that dominate the current node. */
#include "facts/bounds.h"

#include "facts/access.h"

enum { MAX_PROOFS_SEARCHED = 12 };

/* The `extent` bytes from root + addend on are in bounds. */
typedef struct proof {
    uint64_t addend, extent;
    uint32_t memory;
    block_id block;
    const struct proof *outer;
} proof;

struct memory_bounds {
    const graph *function;
    const graph_facts *facts;
    const value_numbers *numbers;
    const proof **proofs; /* by root */
};

memory_bounds *bounds_create(const graph *function, const graph_facts *facts) {
    memory_bounds *bounds = ARENA_NEW(function->scratch, memory_bounds);
    *bounds = (memory_bounds){function, facts, facts_numbers(facts),
                              ARENA_ARRAY(function->scratch, const proof *, function->nodes.count)};
    return bounds;
}

static const proof *proofs_in(memory_bounds *bounds, block_id block, node_id root) {
    const proof **top = &bounds->proofs[root];
    while (*top != NULL && !flow_dominates(facts_control_flow(bounds->facts), (*top)->block, block))
        *top = (*top)->outer;
    return *top;
}

static const wasm_memory *type_of(const memory_bounds *bounds, uint32_t memory) {
    return &bounds->function->module->memories.items[memory];
}

static uint64_t address_mask(const memory_bounds *bounds, uint32_t memory) {
    return type_of(bounds, memory)->is64 ? UINT64_MAX : UINT32_MAX;
}

/* Counting fewer bytes than there are keeps the sums of extents from overflowing. */
static uint64_t counted_bytes(uint64_t bytes) {
    const uint64_t most = (uint64_t)1 << 48;
    return bytes < most ? bytes : most;
}

/* The most that earlier accesses leave past `address`, if each is taken to reach `beyond` bytes
 * further than it did. */
static uint64_t proved_past(memory_bounds *bounds, block_id block, uint32_t memory, node_id address,
                            uint64_t beyond) {
    linear_value sum = access_split(bounds->function, bounds->numbers, address);
    const proof *earlier = proofs_in(bounds, block, sum.root);
    uint64_t most = 0;
    for (uint32_t count = 0; earlier != NULL && count < MAX_PROOFS_SEARCHED;
         earlier = earlier->outer, count++) {
        uint64_t distance = (sum.addend - earlier->addend) & address_mask(bounds, memory);
        uint64_t reach = earlier->extent + beyond;
        if (earlier->memory == memory && distance < reach && reach - distance > most)
            most = reach - distance;
    }
    return most;
}

/* How many bytes from `address` on are known to be in bounds, in `block`. */
static uint64_t bounds_extent(memory_bounds *bounds, block_id block, uint32_t memory,
                              node_id address) {
    const wasm_memory *type = type_of(bounds, memory);
    uint64_t least = counted_bytes(wasm_page_bytes(type, type->min));
    uint64_t highest = facts_at(bounds->facts, address, block).range.max;
    uint64_t by_size = highest < least ? least - highest : 0;
    uint64_t by_access = proved_past(bounds, block, memory, address, 0);
    return by_size > by_access ? by_size : by_access;
}

uint64_t bounds_headroom(memory_bounds *bounds, block_id block, uint32_t memory, node_id address) {
    const wasm_memory *type = type_of(bounds, memory);
    uint64_t mask = address_mask(bounds, memory), most = wasm_page_bytes(type, type->max);
    uint64_t unreachable = most < mask ? counted_bytes(mask - most) + 1 : 0;
    uint64_t by_range = mask - facts_at(bounds->facts, address, block).range.max;
    uint64_t by_access = proved_past(bounds, block, memory, address, unreachable);
    return by_access > by_range ? by_access - 1 : by_range;
}

/* A memory ends on a page boundary, so an aligned chunk is in bounds as a whole or not at all. */
static uint64_t round_extent(const wasm_memory *type, known_bits address, uint64_t extent) {
    uint64_t low = integer_mask(integer_trailing_zeros(~(address.zeros | address.ones))) &
                   (wasm_page_bytes(type, 1) - 1);
    return extent + ((0 - address.ones - extent) & low);
}

void bounds_note(memory_bounds *bounds, node_id node) {
    const graph *function = bounds->function;
    memory_access access;
    if (!access_describe(function, bounds->numbers, node, &access))
        return;
    block_id block = node_at(function, node)->block;
    node_id address = graph_operand(function, node, 0);
    uint64_t extent = access.offset + access.size;
    if (extent <= proved_past(bounds, block, access.memory, address, 0))
        return;
    proof *added = ARENA_NEW(function->scratch, proof);
    *added = (proof){access.address.addend,
                     round_extent(type_of(bounds, access.memory),
                                  facts_at(bounds->facts, address, block).bits, extent),
                     access.memory, block, bounds->proofs[access.address.root]};
    bounds->proofs[access.address.root] = added;
}

static bool is_safe(memory_bounds *bounds, node_id node) {
    const graph *function = bounds->function;
    const graph_node *subject = node_at(function, node);
    memory_access access;
    if (access_describe(function, bounds->numbers, node, &access))
        return bounds->numbers->origins[node].merged != NULL ||
               access_reach(&access) <= bounds_extent(bounds, subject->block, access.memory,
                                                      graph_operand(function, node, 0));
    if (leader_of(bounds->numbers, node) != node)
        return subject->opcode != OP_CALL;
    integer_operation operation = integer_operation_of(subject->opcode);
    if (!integer_is_division(operation.kind))
        return false;
    value_facts dividend =
        facts_at(bounds->facts, graph_operand(function, node, 0), subject->block);
    value_facts divisor = facts_at(bounds->facts, graph_operand(function, node, 1), subject->block);
    return !value_may_trap(operation, &dividend, &divisor);
}

bool *facts_find_safe_nodes(const graph *function, const graph_facts *facts) {
    bool *safe = ARENA_ARRAY(function->scratch, bool, function->nodes.count);
    memory_bounds *bounds = bounds_create(function, facts);
    for (uint32_t index = 0; index < facts_control_flow(facts)->count; index++) {
        FOR_EACH_NODE (function, facts_numbers(facts)->preorder[index], node) {
            safe[node] = is_safe(bounds, node);
            if (!safe[node])
                bounds_note(bounds, node);
        }
    }
    return safe;
}
