/* SSA repair by a backward search from each use, on an explicit stack. A join gets its phi before
 * its predecessors are searched, which ends cycles, and loses it again if they all agree. */
#include "graph/ssa.h"

typedef struct {
    uint32_t round; /* the entry is valid if this is the current one */
    node_id value;
} block_value;

typedef struct {
    block_id block;
    node_id phi; /* 0 unless the block is a join */
    uint32_t searched;
} search_frame;

struct ssa_repair {
    graph *function;
    node_id original;
    uint32_t round;
    block_value *values; /* at the end of each block */
    VECTOR(search_frame) stack;
};

ssa_repair *ssa_create(graph *function) {
    ssa_repair *repair = ARENA_NEW(function->scratch, ssa_repair);
    repair->function = function;
    repair->values = ARENA_ARRAY(function->scratch, block_value, function->blocks.count);
    return repair;
}

void ssa_begin(ssa_repair *repair, node_id original) {
    repair->original = original;
    repair->round++;
}

void ssa_define(ssa_repair *repair, block_id block, node_id value) {
    repair->values[block] = (block_value){repair->round, value};
}

static void enter(ssa_repair *repair, block_id block) {
    graph *function = repair->function;
    node_id phi = 0;
    if (block_at(function, block)->predecessors.count > 1) {
        const graph_node *original = node_at(function, repair->original);
        phi = graph_new_phi(function, block, original->type);
        node_at(function, phi)->home = original->home;
    }
    ssa_define(repair, block, phi != 0 ? phi : repair->original);
    VECTOR_PUSH(function->scratch, &repair->stack, (search_frame){block, phi, 0});
}

static void remove_if_trivial(graph *function, node_id phi) {
    node_id only = 0;
    for (uint32_t position = 0; position < node_at(function, phi)->operand_count; position++) {
        node_id value = graph_operand(function, phi, position);
        if (value != phi && only != 0 && value != only)
            return;
        if (value != phi)
            only = value;
    }
    if (only != 0)
        graph_replace(function, phi, only);
}

static node_id known_value(const ssa_repair *repair, block_id block) {
    return graph_resolve(repair->function, repair->values[block].value);
}

/* Follows single predecessors up to a block whose value is known or which is a join. Blocks on the
 * way are answered only afterwards, since a loop may lead back to them before the join is done. */
static block_id find_source(const ssa_repair *repair, block_id block) {
    const graph *function = repair->function;
    for (uint32_t steps = function->blocks.count; steps > 0; steps--) {
        const index_vector *predecessors = &block_at(function, block)->predecessors;
        if (repair->values[block].round == repair->round || predecessors->count != 1)
            break;
        block = predecessors->items[0];
    }
    return block;
}

/* The value after `block`, which may be a phi that is still on the stack. */
static node_id request(ssa_repair *repair, block_id block) {
    block_id source = find_source(repair, block);
    if (repair->values[source].round != repair->round)
        enter(repair, source);
    node_id value = known_value(repair, source);
    for (; block != source; block = block_at(repair->function, block)->predecessors.items[0])
        ssa_define(repair, block, value);
    return value;
}

/* The value at the end of a block, with new phis where definitions meet. In a block that nothing
 * reaches it is the original. */
static node_id ssa_value_after(ssa_repair *repair, block_id block) {
    graph *function = repair->function;
    node_id value = request(repair, block);
    while (repair->stack.count > 0) {
        search_frame *top = &VECTOR_LAST(&repair->stack);
        const index_vector *predecessors = &block_at(function, top->block)->predecessors;
        node_id phi = top->phi;
        if (phi != 0 && top->searched < predecessors->count) {
            graph_add_operand(function, phi, request(repair, predecessors->items[top->searched++]));
            continue;
        }
        repair->stack.count--;
        if (phi != 0)
            remove_if_trivial(function, phi);
    }
    return graph_resolve(function, value);
}

void ssa_rewrite(ssa_repair *repair, node_id user) {
    graph *function = repair->function;
    graph_node *node = node_at(function, user);
    for (uint32_t position = 0; position < node->operand_count; position++) {
        if (graph_operand(function, user, position) != repair->original)
            continue;
        block_id block = node->block;
        if (node->opcode == NODE_PHI)
            block = block_at(function, block)->predecessors.items[position];
        node->operands[position] = ssa_value_after(repair, block);
    }
}
