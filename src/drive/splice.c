/* The replacement is laid out where the fragment began, before everything that its exits lead to
 * and within the same loops and try region, so its edges keep the layout's invariants. */
#include "drive/splice.h"

#include "graph/ssa.h"

typedef struct {
    graph *function;
    const graph *code;
    node_id *nodes; /* the copies, by node of the code */
    block_id *blocks;
} copier;

static node_id copy_of(const copier *state, node_id value) {
    const graph_node *node = node_at(state->code, value);
    return node_is_constant(node) ? fragment_copy_node(state->function, 0, node)
                                  : state->nodes[value];
}

static void copy_links(const copier *state, block_id block) {
    graph *function = state->function;
    const graph_block *original = block_at(state->code, block);
    graph_block *copy = block_at(function, state->blocks[block]);
    for (uint32_t index = 0; index < original->predecessors.count; index++)
        VECTOR_PUSH(function->memory, &copy->predecessors,
                    state->blocks[original->predecessors.items[index]]);
    for (uint32_t index = 0; index < original->successors.count; index++)
        VECTOR_PUSH(function->memory, &copy->successors,
                    state->blocks[original->successors.items[index]]);
    for (uint32_t index = 0; index < original->cases.count; index++)
        VECTOR_PUSH(function->memory, &copy->cases, original->cases.items[index]);
    FOR_EACH_NODE (state->code, block, node)
        for (uint32_t position = 0; position < node_at(state->code, node)->operand_count;
             position++)
            graph_add_operand(function, state->nodes[node],
                              copy_of(state, graph_operand(state->code, node, position)));
}

index_vector splice_code(graph *function, block_id before, const graph *code, const node_id *inputs,
                         bool is_foreign) {
    copier state = {function, code, ARENA_ARRAY(function->scratch, node_id, code->nodes.count),
                    ARENA_ARRAY(function->scratch, block_id, code->blocks.count)};
    uint32_t offset = graph_terminator(function, before)->offset;
    index_vector returns = {0};
    block_id last = before;
    FOR_EACH_BLOCK (code, block) {
        state.blocks[block] = graph_new_block(function, block_at(function, before)->region);
        graph_lay_out_after(function, state.blocks[block], last);
        last = state.blocks[block];
        FOR_EACH_NODE (code, block, node) {
            graph_node original = *node_at(code, node);
            original.offset = is_foreign || original.offset == 0 ? offset : original.offset;
            original.home = is_foreign ? 0 : original.home;
            state.nodes[node] = original.opcode == NODE_PARAMETER
                                    ? inputs[original.immediate.index]
                                    : fragment_copy_node(function, last, &original);
            if (original.opcode == OP_RETURN)
                VECTOR_PUSH(function->scratch, &returns, state.nodes[node]);
        }
    }
    FOR_EACH_BLOCK (code, block)
        copy_links(&state, block);
    graph_set_terminator(function, before, OP_BR, 0, NULL);
    graph_add_edge(function, before, state.blocks[code->entry]);
    return returns;
}

/* Turns a return into a jump that hands its first operands to the target's phis. */
static void jump_instead(graph *function, node_id leave, block_id target, const node_id *phis,
                         uint32_t phi_count) {
    graph_node *node = node_at(function, leave);
    for (uint32_t position = 0; position < phi_count; position++)
        graph_add_operand(function, phis[position], node->operands[position]);
    graph_add_edge(function, node->block, target);
    node->opcode = OP_BR;
    node->operand_count = 0;
    node->immediate = (wasm_immediate){0};
}

index_vector splice_call_results(const graph *function, node_id call) {
    const graph_node *node = node_at(function, call);
    index_vector results = {0};
    if (node->type != TYPE_NONE && node->type != TYPE_TUPLE)
        VECTOR_PUSH(function->scratch, &results, call);
    for (node_id next = node->next; node_at(function, next)->opcode == NODE_PROJECT;
         next = node_at(function, next)->next)
        VECTOR_PUSH(function->scratch, &results, next);
    return results;
}

void splice_call(graph *function, node_id call, const graph *code, const node_id *inputs) {
    index_vector results = splice_call_results(function, call);
    block_id before = node_at(function, call)->block;
    block_id after = graph_split_block(function, call);
    index_vector returns = splice_code(function, before, code, inputs, true);
    for (uint32_t index = 0; index < results.count; index++) {
        node_id phi = graph_new_phi(function, after, node_at(function, results.items[index])->type);
        graph_replace(function, results.items[index], phi);
        results.items[index] = phi;
    }
    graph_remove(function, call);
    for (uint32_t index = 0; index < returns.count; index++)
        jump_instead(function, returns.items[index], after, results.items, results.count);
}

/* Gathers the edges into the area in one new block. Inputs that are phis of the head become that
 * block's phis. */
static block_id gather_entries(graph *function, const fragment *part, node_id *inputs) {
    block_id head = part->area.head;
    block_id before = graph_new_block(function, block_at(function, head)->region);
    graph_lay_out_after(function, before, block_at(function, head)->previous);
    for (uint32_t input = 0; input < part->inputs.count; input++)
        if (fragment_input_varies(function, part, input))
            inputs[input] = fragment_copy_node(function, before, node_at(function, inputs[input]));
    for (uint32_t slot = block_at(function, head)->predecessors.count; slot-- > 0;) {
        block_id source = graph_predecessor(function, head, slot);
        if (area_holds(&part->area, source))
            continue;
        for (uint32_t input = 0; input < part->inputs.count; input++)
            if (fragment_input_varies(function, part, input))
                graph_add_operand(function, inputs[input],
                                  graph_operand(function, part->inputs.items[input], slot));
        graph_redirect_edge(function, source, head, before);
    }
    node_id jump = fragment_append(function, before, OP_BR, TYPE_NONE, 0, NULL);
    node_at(function, jump)->offset = graph_terminator(function, head)->offset;
    return before;
}

typedef struct {
    node_id original, value;
    block_id block;
} definition;

typedef VECTOR(definition) definition_list;

static void connect_exit(graph *function, const fragment *part, node_id leave,
                         definition_list *definitions) {
    graph_node *node = node_at(function, leave);
    const fragment_exit *exit = &part->exits.items[node->immediate.index];
    node->immediate.index = 0;
    if (exit->target == 0)
        return;
    uint32_t phi_count = 0;
    FOR_EACH_PHI (function, exit->target, phi)
        phi_count++;
    for (uint32_t position = phi_count; position < exit->values.count; position++)
        VECTOR_PUSH(
            function->scratch, definitions,
            (definition){exit->values.items[position], node->operands[position], node->block});
    jump_instead(function, leave, exit->target, exit->values.items, phi_count);
}

static void repair_uses(graph *function, const use_lists *uses, const fragment *part,
                        const definition_list *definitions) {
    ssa_repair *repair = ssa_create(function);
    for (uint32_t index = 0; index < part->escaping.count; index++) {
        node_id value = part->escaping.items[index];
        ssa_begin(repair, value);
        if (node_at(function, value)->block != 0)
            ssa_define(repair, node_at(function, value)->block, value);
        for (uint32_t place = 0; place < definitions->count; place++)
            if (definitions->items[place].original == value)
                ssa_define(repair, definitions->items[place].block,
                           definitions->items[place].value);
        for (uint32_t use = uses->start[value]; use < uses->start[value + 1]; use++) {
            block_id block = node_at(function, uses->users[use])->block;
            if (block != 0 && area_is_exit(&part->area, block))
                ssa_rewrite(repair, uses->users[use]);
        }
    }
}

bool splice_keeps_loop(const fragment *part, const graph *replacement) {
    if (part->area.entry != ENTER_ONCE)
        return false;
    FOR_EACH_BLOCK (replacement, block) {
        const graph_node *last = graph_terminator(replacement, block);
        if (last->opcode == OP_RETURN &&
            part->exits.items[last->immediate.index].target == part->area.head)
            return true;
    }
    return false;
}

void splice_fragment(graph *function, const use_lists *uses, const fragment *part,
                     const graph *replacement) {
    if (part->call != 0) {
        splice_call(function, part->call, replacement, part->inputs.items);
        return;
    }
    const drive_area *area = &part->area;
    node_id *inputs =
        arena_copy(function->scratch, part->inputs.items, part->inputs.count * sizeof(node_id));
    bool loop_stays = splice_keeps_loop(part, replacement);
    if (loop_stays)
        area_compact(function, area);
    block_id before =
        area->entry == ENTER_BRANCH ? area->head : gather_entries(function, part, inputs);
    index_vector returns = splice_code(function, before, replacement, inputs, false);
    definition_list definitions = {0};
    for (uint32_t index = 0; index < returns.count; index++)
        connect_exit(function, part, returns.items[index], &definitions);
    for (uint32_t place = area->entry == ENTER_BRANCH; !loop_stays && place < area->blocks.count;
         place++)
        graph_remove_block(function, area->blocks.items[place]);
    repair_uses(function, uses, part, &definitions);
}
