/* Writes the scheduled items as instructions, turning branch targets into label depths. */
#include "emit/emitter.h"

typedef struct {
    uint32_t scope;
    uint32_t shadowed; /* the level that its label led to before it opened */
} open_scope;

typedef struct {
    emitter *state;
    byte_vector bytes;
    VECTOR(code_origin) origins;
    VECTOR(open_scope) open;
    /* The nesting level, from 1, of the innermost scope that ends at a block, of the loop that
     * begins with it, and of a region's try. Level 0 is the function. */
    uint32_t *forward_levels, *loop_levels, *region_levels;
    uint32_t offset;
    uint32_t last_set; /* 1 + the local that the last instruction set, or 0 */
    index_vector targets;
    index_vector pinned;
} encoder;

static void put(encoder *code, wasm_instruction instruction) {
    VECTOR_PUSH(code->state->memory, &code->origins,
                (code_origin){.output = code->bytes.count, .input = code->offset});
    wasm_write_instruction(code->state->memory, &code->bytes, &instruction);
    code->last_set = instruction.opcode == OP_LOCAL_SET ? instruction.immediate.index + 1 : 0;
}

static void put_indexed(encoder *code, wasm_opcode opcode, uint32_t index) {
    put(code, (wasm_instruction){.opcode = opcode, .immediate.index = index});
}

/* `type` is what the code expects on the stack afterwards. */
static void put_local(encoder *code, wasm_opcode opcode, uint32_t local, value_type type) {
    if (opcode == OP_LOCAL_GET && code->last_set == local + 1) {
        code->bytes.count = VECTOR_POP(&code->origins).output;
        opcode = OP_LOCAL_TEE;
    }
    put_indexed(code, opcode, local);
    if (opcode != OP_LOCAL_SET && !type_has_default(type) &&
        type_has_default(code->state->locals.items[local]))
        put_indexed(code, OP_REF_AS_NON_NULL, 0);
}

static uint32_t local_of(const encoder *code, node_id value) {
    return emit_variable(code->state, value)->local;
}

static void put_access(encoder *code, wasm_opcode opcode, node_id value, bool takes_null) {
    value_type type = node_at(code->state->function, value)->type;
    put_local(code, opcode, local_of(code, value), takes_null ? type | TYPE_NULLABLE : type);
}

static void put_value(encoder *code, node_id value, bool takes_null) {
    const graph_node *node = node_at(code->state->function, value);
    conversion shorter;
    if (node->block != 0) {
        put_access(code, OP_LOCAL_GET, value, takes_null);
    } else if (code->state->style.for_size && emit_find_conversion(node, &shorter)) {
        put(code,
            (wasm_instruction){.opcode = shorter.constant_opcode, .immediate.bits = shorter.bits});
        put_indexed(code, shorter.opcode, 0);
    } else {
        put(code, (wasm_instruction){.opcode = node->opcode, .immediate = node->immediate});
    }
}

static bool is_real_copy(const encoder *code, const value_copy *copy) {
    return node_at(code->state->function, copy->value)->block == 0 ||
           local_of(code, copy->value) != local_of(code, copy->phi);
}

static bool has_real_copy(const encoder *code, uint32_t list) {
    for (; list != 0; list = code->state->copies.items[list].next)
        if (is_real_copy(code, &code->state->copies.items[list]))
            return true;
    return false;
}

/* The copies of a list happen at once, so all are read onto the stack before any is written. */
static void put_copies(encoder *code, uint32_t list) {
    const value_copy *copies = code->state->copies.items;
    index_vector *targets = &code->targets;
    for (uint32_t index = list; index != 0; index = copies[index].next) {
        if (!is_real_copy(code, &copies[index]))
            continue;
        value_type target = code->state->locals.items[local_of(code, copies[index].phi)];
        put_value(code, copies[index].value, type_has_default(target));
        VECTOR_PUSH(code->state->memory, targets, copies[index].phi);
    }
    while (targets->count != 0)
        put_access(code, OP_LOCAL_SET, VECTOR_POP(targets), true);
}

static void put_tees(encoder *code, uint32_t list) {
    for (; list != 0; list = code->state->copies.items[list].next)
        if (is_real_copy(code, &code->state->copies.items[list]))
            put_access(code, OP_LOCAL_TEE, code->state->copies.items[list].phi, false);
}

static uint32_t depth_of(const encoder *code, block_id source, block_id target) {
    const block_flow *blocks = code->state->flow.blocks;
    bool is_back_edge = blocks[target].position <= blocks[source].position;
    return code->open.count - (is_back_edge ? code->loop_levels : code->forward_levels)[target];
}

static wasm_immediate payload_type(const emitter *state, node_id caught) {
    const graph *function = state->function;
    VECTOR(value_type) types = {0};
    for (node_id part = node_at(function, caught)->next;
         node_at(function, part)->opcode == NODE_PROJECT; part = node_at(function, part)->next)
        VECTOR_PUSH(state->memory, &types, node_at(function, part)->type);
    wasm_immediate type = {.bits = node_at(function, caught)->type};
    if (type.bits == TYPE_TUPLE &&
        !wasm_find_block_type(function->module, (type_list){types.items, types.count}, &type))
        arena_fail(state->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET,
                   "a handler needs a new block type");
    return type;
}

/* Every scope that ends at a boundary has the type of what is on the stack there. */
static wasm_immediate type_at(const emitter *state, uint32_t boundary) {
    const graph *function = state->function;
    boundary = state->fall_boundaries[boundary];
    if (boundary == state->flow.count) {
        type_list results = function->signature.results;
        return (wasm_immediate){.bits = results.count == 1 ? results.items[0] : TYPE_NONE};
    }
    block_id target = state->flow.order[boundary];
    node_id first = block_at(function, target)->first;
    if (node_at(function, first)->opcode == NODE_CAUGHT)
        return payload_type(state, first);
    return (wasm_immediate){.bits = node_at(function, state->plans[target].result)->type};
}

static uint32_t *level_of_label(const encoder *code, const scope *labelled) {
    return &(labelled->kind == SCOPE_LOOP ? code->loop_levels
                                          : code->forward_levels)[labelled->label];
}

static void put_opener(encoder *code, uint32_t index, wasm_instruction instruction) {
    const scope *opened = &code->state->scopes.items[index];
    instruction.immediate = type_at(code->state, opened->end);
    put(code, instruction);
    VECTOR_PUSH(code->state->memory, &code->open,
                (open_scope){index, *level_of_label(code, opened)});
    *level_of_label(code, opened) = code->open.count;
}

static void put_try(encoder *code, block_id block) {
    const graph *function = code->state->function;
    const index_vector *successors = &block_at(function, block)->successors;
    wasm_catch *catches = ARENA_ARRAY(code->state->memory, wasm_catch, successors->count);
    wasm_instruction instruction = {.opcode = graph_terminator(function, block)->opcode,
                                    .catches = catches};
    for (uint32_t index = 0; index < successors->count; index++) {
        const graph_block *arm = block_at(function, successors->items[index]);
        wasm_immediate clause = node_at(function, arm->first)->immediate;
        if (index == 0 || instruction.opcode == OP_TRY)
            code->region_levels[arm->region] = code->open.count + 1;
        else
            catches[instruction.list_count++] = (wasm_catch){
                clause.second, clause.index, depth_of(code, block, successors->items[index])};
    }
    put_opener(code, code->state->plans[block].branch_scope, instruction);
}

static void put_table(encoder *code, block_id block) {
    const graph_block *source = block_at(code->state->function, block);
    uint32_t count = source->cases.count;
    uint32_t *labels = ARENA_ARRAY(code->state->memory, uint32_t, count);
    for (uint32_t index = 0; index < count; index++)
        labels[index] = depth_of(code, block, source->successors.items[source->cases.items[index]]);
    uint32_t fallback = labels[--count];
    while (count > 0 && labels[count - 1] == fallback)
        count--;
    put(code, (wasm_instruction){.opcode = OP_BR_TABLE,
                                 .immediate.index = fallback,
                                 .list_count = count,
                                 .labels = labels});
}

static void put_jump(encoder *code, block_id block, block_id target, uint32_t extra_depth) {
    if (target == code->state->exit)
        put_indexed(code, OP_RETURN, 0);
    else
        put_indexed(code, OP_BR, depth_of(code, block, target) + extra_depth);
}

static void put_conditional(encoder *code, block_id block) {
    const block_plan *plan = &code->state->plans[block];
    if (plan->needs_eqz)
        put_indexed(code, OP_I32_EQZ, 0);

    if (plan->null_check != 0) {
        put_indexed(code, OP_BR_ON_NULL, depth_of(code, block, plan->branch_target));
        VECTOR_LAST(&code->origins).null_check = plan->null_check;
    } else if (plan->branch_scope != 0) {
        put_opener(code, plan->branch_scope, (wasm_instruction){.opcode = OP_IF});
    } else if (has_real_copy(code, plan->edge_copies)) {
        put_indexed(code, OP_IF, 0);
        put_copies(code, plan->edge_copies);
        put_jump(code, block, plan->branch_target, 1);
        put_indexed(code, OP_END, 0);
    } else {
        put_indexed(code, OP_BR_IF, depth_of(code, block, plan->branch_target));
    }
}

static void put_branch(encoder *code, block_id block) {
    uint32_t opcode = graph_terminator(code->state->function, block)->opcode;
    uint32_t origin = code->origins.count + code->state->plans[block].needs_eqz;
    if (opcode == OP_BR_IF)
        put_conditional(code, block);
    else if (opcode == OP_BR_TABLE)
        put_table(code, block);
    else
        put_try(code, block);
    const graph_node *branch = graph_terminator(code->state->function, block);
    code->origins.items[origin].node = block_at(code->state->function, block)->last;
    code->origins.items[origin].inverted =
        code->state->plans[block].negated != (branch->immediate.second != 0);
}

static void put_divider(encoder *code, const scope *divided, uint32_t boundary) {
    const emitter *state = code->state;
    if (divided->kind == SCOPE_IF) {
        put_indexed(code, OP_ELSE, 0);
        put_copies(code, state->plans[divided->owner].edge_copies);
        return;
    }
    const graph_block *arm = block_at(state->function, state->flow.order[boundary]);
    wasm_immediate clause = node_at(state->function, arm->first)->immediate;
    put_indexed(code, clause.second == CATCH_TAG ? OP_CATCH : OP_CATCH_ALL, clause.index);
}

static void put_end(encoder *code, const scope *ended) {
    const graph *function = code->state->function;
    if (ended->kind == SCOPE_IF && !ended->has_else &&
        has_real_copy(code, code->state->plans[ended->owner].edge_copies))
        put_divider(code, ended, ended->end);
    *level_of_label(code, ended) = VECTOR_POP(&code->open).shadowed;
    region_id body = ended->kind == SCOPE_TRY
                         ? block_at(function, graph_successor(function, ended->owner, 0))->region
                         : 0;
    const graph_region *region = &function->regions.items[body];
    if (region->delegates)
        put_indexed(code, OP_DELEGATE,
                    code->open.count - code->region_levels[region->delegate_target]);
    else
        put_indexed(code, OP_END, 0);
}

static void put_operation(encoder *code, node_id node) {
    const emitter *state = code->state;
    const graph_node *item = node_at(state->function, node);
    wasm_instruction instruction = {.opcode = state->opcodes[node], .immediate = item->immediate};
    bool falls_off = item->opcode == OP_RETURN && item->block == state->function->last_block &&
                     (code->open.count == 0 || item->operand_count <= 1);
    if (state->opcodes[node] >= WASM_OPCODE_COUNT || falls_off)
        return;
    if (item->opcode == OP_RETHROW)
        instruction.immediate.index = code->open.count - code->region_levels[item->immediate.index];
    uint32_t origin = code->origins.count;
    if (item->opcode == OP_LOCAL_GET || item->opcode == OP_LOCAL_SET) {
        code->last_set = 0;
        put_local(code, item->opcode, state->pinned_locals[item->immediate.index], item->type);
        VECTOR_PUSH(state->memory, &code->pinned, state->pinned_locals[item->immediate.index]);
    } else {
        put(code, instruction);
    }
    code->origins.items[origin].node = node;
    code->origins.items[origin].swapped = state->swapped[node];
}

static void put_item(encoder *code, code_item item) {
    const emitter *state = code->state;
    switch (item.kind) {
    case ITEM_BEGIN:
        break;
    case ITEM_OPERATION:
        put_operation(code, item.subject);
        break;
    case ITEM_CONSTANT:
    case ITEM_GET:
        put_value(code, item.subject, item.takes_null);
        put_tees(code, item.copies);
        break;
    case ITEM_SET:
    case ITEM_TEE:
        put_tees(code, item.copies);
        put_access(code, item.kind == ITEM_SET ? OP_LOCAL_SET : OP_LOCAL_TEE, item.subject,
                   item.takes_null);
        break;
    case ITEM_DROP:
        put_indexed(code, OP_DROP, 0);
        break;
    case ITEM_BRANCH:
        put_copies(code, item.copies);
        put_branch(code, item.subject);
        break;
    case ITEM_JUMP:
        put_copies(code, item.copies);
        if (!state->plans[item.subject].jump_falls_through)
            put_jump(code, item.subject, state->plans[item.subject].jump_target, 0);
        break;
    case ITEM_OPEN:
        put_opener(code, item.subject,
                   (wasm_instruction){.opcode = state->scopes.items[item.subject].kind == SCOPE_LOOP
                                                    ? OP_LOOP
                                                    : OP_BLOCK});
        break;
    case ITEM_MARK: {
        scope_mark mark = state->marks.items[item.subject];
        if (mark.is_end)
            put_end(code, &state->scopes.items[mark.scope]);
        else
            put_divider(code, &state->scopes.items[mark.scope], mark.boundary);
    }
    }
}

static void put_declarations(encoder *code) {
    const emitter *state = code->state;
    const value_type *types = state->locals.items;
    uint32_t first = state->function->signature.parameters.count;
    uint32_t groups = 0;
    for (uint32_t local = first; local < state->locals.count; local++)
        groups += local == first || types[local] != types[local - 1];
    wasm_write_unsigned(state->memory, &code->bytes, groups);
    for (uint32_t local = first; local < state->locals.count; local++) {
        if (local + 1 < state->locals.count && types[local + 1] == types[local])
            continue;
        wasm_write_unsigned(state->memory, &code->bytes, local + 1 - first);
        wasm_write_type(state->memory, &code->bytes, types[local]);
        first = local + 1;
    }
}

/* An instruction that stands for no node is attributed to the next one that does. */
static uint32_t *find_offsets(const emitter *state) {
    uint32_t *offsets = ARENA_ARRAY(state->memory, uint32_t, state->items.count + 1);
    for (uint32_t index = state->items.count; index-- > 0;) {
        code_item item = state->items.items[index];
        node_id node = item.kind == ITEM_OPERATION ? item.subject
                       : item.kind == ITEM_BRANCH || item.kind == ITEM_JUMP
                           ? block_at(state->function, item.subject)->last
                           : 0;
        offsets[index] = node != 0 ? node_at(state->function, node)->offset : offsets[index + 1];
    }
    return offsets;
}

emitted_function emit_encode(emitter *state) {
    const graph *function = state->function;
    encoder code = {
        .state = state,
        .forward_levels = ARENA_ARRAY(state->memory, uint32_t, function->blocks.count),
        .loop_levels = ARENA_ARRAY(state->memory, uint32_t, function->blocks.count),
        .region_levels = ARENA_ARRAY(state->memory, uint32_t, function->regions.count),
    };
    VECTOR_RESERVE(state->memory, &code.origins, state->items.count + 2);
    VECTOR_RESERVE(state->memory, &code.bytes, 3 * (size_t)state->items.count);
    put_declarations(&code);
    const uint32_t *offsets = find_offsets(state);
    for (uint32_t index = 0; index < state->items.count; index++) {
        code.offset = offsets[index];
        put_item(&code, state->items.items[index]);
    }
    if (VECTOR_LAST(&state->items).kind == ITEM_MARK && function->signature.results.count > 1)
        put_indexed(&code, OP_UNREACHABLE, 0);
    put_indexed(&code, OP_END, 0);
    return (emitted_function){
        {code.bytes.items, code.bytes.count}, code.origins.items, code.origins.count, code.pinned};
}
