/* Turns labels into edges. A branch writes its values to the label's slots, which are variables
 * like the locals, so block results and parameters become phis by the same means. */
#include "graph/lifter.h"

static control_frame *frame_of_label(const lifter *state, uint32_t label) {
    return &state->frames.items[state->frames.count - 1 - label];
}

static type_list label_types(const control_frame *frame) {
    return frame->opener.opcode == OP_LOOP ? frame->signature.parameters : frame->signature.results;
}

static void begin_block(lifter *state, block_id block) {
    graph_lay_out_after(state->function, block, 0);
    state->block = block;
    state->region = block_at(state->function, block)->region;
}

/* Makes a block that `source` leads to. */
static block_id add_successor(lifter *state, block_id source, region_id region) {
    block_id block = graph_new_block(state->function, region);
    graph_add_edge(state->function, source, block);
    return block;
}

/* Adds the edge of a branch that carries the values below the top `above` of the stack. */
static void link_label(lifter *state, control_frame *frame, uint32_t above) {
    uint32_t count = label_types(frame).count;
    const node_id *values = state->stack.items + state->stack.count - above - count;
    for (uint32_t slot = 0; slot < count; slot++)
        variable_write(state->function, &state->variables.items[frame->first_slot + slot],
                       state->block, values[slot]);
    if (frame->target == 0)
        frame->target = graph_new_block(state->function, frame->outer_region);
    graph_add_edge(state->function, state->block, frame->target);
}

static void jump_to(lifter *state, control_frame *frame) {
    if (state->block == 0)
        return;
    link_label(state, frame, 0);
    lifter_append(state, OP_BR, TYPE_NONE, 0);
    state->block = 0;
}

static void arrive_at(lifter *state, const control_frame *frame) {
    begin_block(state, frame->target);
    state->stack.count = frame->stack_height;
    for (uint32_t slot = 0; slot < label_types(frame).count; slot++) {
        variable *source = &state->variables.items[frame->first_slot + slot];
        lifter_push(state, variable_read(state->function, source, state->block));
        node_at(state->function, VECTOR_LAST(&state->stack))->immediate.index = 1;
    }
}

static control_frame *open_frame(lifter *state, const wasm_instruction *opener,
                                 wasm_signature signature) {
    arena *scratch = state->function->scratch;
    control_frame frame = {.opener = *opener, .signature = signature, .reached = state->block != 0};
    if (state->frames.count != 0) {
        const control_frame *outer = &VECTOR_LAST(&state->frames);
        frame.enclosing_body = outer->body != 0 ? outer->body : outer->enclosing_body;
    }
    if (frame.reached) {
        frame.stack_height =
            state->stack.count - signature.parameters.count - (opener->opcode == OP_IF);
        frame.first_slot = state->variables.count;
        frame.origin = state->block;
        frame.outer_region = state->region;
        for (uint32_t slot = 0; slot < label_types(&frame).count; slot++)
            VECTOR_PUSH(scratch, &state->variables,
                        (variable){.type = label_types(&frame).items[slot]});
    }
    VECTOR_PUSH(scratch, &state->frames, frame);
    return &VECTOR_LAST(&state->frames);
}

void lifter_open_function(lifter *state) {
    begin_block(state, graph_new_block(state->function, 0));
    open_frame(state, &(wasm_instruction){.opcode = OP_BLOCK},
               (wasm_signature){.results = state->function->signature.results});
}

/* The false edge leads to the label, with the parameters as results, until an else claims it. */
static void open_if(lifter *state, control_frame *frame) {
    graph *function = state->function;
    uint32_t count = frame->signature.parameters.count;
    frame->parameters = arena_copy(function->scratch, state->stack.items + frame->stack_height,
                                   count * sizeof(node_id));
    for (uint32_t slot = 0; count == frame->signature.results.count && slot < count; slot++)
        variable_write(function, &state->variables.items[frame->first_slot + slot], state->block,
                       frame->parameters[slot]);
    lifter_append(state, OP_BR_IF, TYPE_NONE, 1);
    block_id then = add_successor(state, frame->origin, state->region);
    frame->target = add_successor(state, frame->origin, state->region);
    begin_block(state, then);
}

static void open_else(lifter *state, control_frame *frame) {
    jump_to(state, frame);
    block_id otherwise = graph_new_block(state->function, frame->outer_region);
    graph_redirect_edge(state->function, frame->origin, frame->target, otherwise);
    begin_block(state, otherwise);
    state->stack.count = frame->stack_height;
    for (uint32_t index = 0; index < frame->signature.parameters.count; index++)
        lifter_push(state, frame->parameters[index]);
}

static region_id add_region(lifter *state, const control_frame *frame, bool is_body) {
    graph *function = state->function;
    graph_region region = {.parent = frame->outer_region,
                           .try_node = block_at(function, frame->origin)->last,
                           .is_body = is_body};
    VECTOR_PUSH(function->memory, &function->regions, region);
    return function->regions.count - 1;
}

static void open_try(lifter *state, control_frame *frame) {
    wasm_instruction *opener = &frame->opener;
    if (opener->opcode == OP_TRY_TABLE)
        opener->catches = arena_copy(state->function->scratch, opener->catches,
                                     opener->list_count * sizeof(wasm_catch));
    lifter_append(state, opener->opcode, TYPE_NONE, 0);
    frame->body = add_region(state, frame, true);
    begin_block(state, add_successor(state, frame->origin, frame->body));
}

static void open_construct(lifter *state, const wasm_step *step) {
    control_frame *frame = open_frame(state, &step->instruction, step->block);
    if (!frame->reached || step->instruction.opcode == OP_BLOCK)
        return;
    if (step->instruction.opcode == OP_IF) {
        open_if(state, frame);
    } else if (step->instruction.opcode == OP_LOOP) {
        jump_to(state, frame);
        arrive_at(state, frame);
    } else {
        open_try(state, frame);
    }
}

static void begin_handler(lifter *state, const control_frame *frame, wasm_catch clause,
                          type_list payload, region_id region) {
    begin_block(state, add_successor(state, frame->origin, region));
    state->stack.count = frame->stack_height;
    node_id caught = lifter_compute(state, NODE_CAUGHT, 0, payload);
    bool has_tag = clause.kind == CATCH_TAG || clause.kind == CATCH_TAG_REF;
    node_at(state->function, caught)->immediate =
        (wasm_immediate){.index = has_tag ? clause.tag : 0, .second = clause.kind};
}

/* Each clause of a try_table gets a handler that only jumps to the clause's label. */
static void add_table_handlers(lifter *state, const control_frame *frame) {
    for (uint32_t index = 0; index < frame->opener.list_count; index++) {
        wasm_catch clause = frame->opener.catches[index];
        control_frame *label = frame_of_label(state, clause.label);
        begin_handler(state, frame, clause, label_types(label), frame->outer_region);
        jump_to(state, label);
    }
}

static void open_catch_arm(lifter *state, control_frame *frame,
                           const wasm_instruction *instruction) {
    jump_to(state, frame);
    frame->body = 0;
    frame->arm = add_region(state, frame, false);
    wasm_catch clause = {.kind = instruction->opcode == OP_CATCH ? CATCH_TAG : CATCH_ALL,
                         .tag = instruction->immediate.index};
    type_list payload = {0};
    if (clause.kind == CATCH_TAG)
        payload = wasm_tag_signature(state->function->module, clause.tag).parameters;
    begin_handler(state, frame, clause, payload, frame->arm);
}

static void lift_return(lifter *state) {
    uint32_t count = state->function->signature.results.count;
    /* Returns share one exit, where tails can merge, unless its phis could not stay on the stack.
     */
    if (count <= 1 && state->frames.count != 0) {
        jump_to(state, &state->frames.items[0]);
        return;
    }
    lifter_append(state, OP_RETURN, TYPE_NONE, count);
    state->block = 0;
}

static void close_frame(lifter *state) {
    control_frame frame = VECTOR_POP(&state->frames);
    if (!frame.reached)
        return;
    bool is_try = frame.opener.opcode == OP_TRY || frame.opener.opcode == OP_TRY_TABLE;
    if (frame.opener.opcode != OP_LOOP && (is_try || frame.target != 0)) {
        jump_to(state, &frame);
        if (frame.opener.opcode == OP_TRY_TABLE)
            add_table_handlers(state, &frame);
        if (frame.target != 0 && block_at(state->function, frame.target)->predecessors.count != 0)
            arrive_at(state, &frame);
    }
    if (state->frames.count == 0 && state->block != 0)
        lift_return(state);
}

static void lift_delegate(lifter *state, uint32_t label) {
    const control_frame *frame = &VECTOR_LAST(&state->frames);
    if (frame->reached) {
        const control_frame *named = frame_of_label(state, label + 1);
        graph_region *body = &state->function->regions.items[frame->body];
        body->delegates = true;
        body->delegate_target = named->body != 0 ? named->body : named->enclosing_body;
    }
    close_frame(state);
}

static void lift_br_if(lifter *state, uint32_t label) {
    link_label(state, frame_of_label(state, label), 1);
    lifter_append(state, OP_BR_IF, TYPE_NONE, 1);
    begin_block(state, add_successor(state, state->block, state->region));
}

static void lift_br_table(lifter *state, const wasm_instruction *instruction) {
    graph_block *block = block_at(state->function, state->block);
    for (uint32_t index = 0; index <= instruction->list_count; index++) {
        control_frame *frame =
            frame_of_label(state, index < instruction->list_count ? instruction->labels[index]
                                                                  : instruction->immediate.index);
        if (frame->table_block != state->block) {
            frame->table_block = state->block;
            frame->table_successor = block->successors.count;
            link_label(state, frame, 1);
        }
        VECTOR_PUSH(state->function->memory, &block->cases, frame->table_successor);
    }
    lifter_append(state, OP_BR_TABLE, TYPE_NONE, 1);
    state->block = 0;
}

/* The branches on a reference become a test, a br_if, and on each side a cast that cannot fail. */
typedef enum { PASS_NOTHING, PASS_AS_IS, PASS_NON_NULL, PASS_CAST } reference_use;

static void pass_reference(lifter *state, node_id reference, reference_use use, value_type cast) {
    if (use != PASS_NOTHING)
        lifter_push(state, reference);
    value_type non_null = type_without_null(node_at(state->function, reference)->type);
    if (use == PASS_NON_NULL) {
        lifter_compute(state, OP_REF_AS_NON_NULL, 1, (type_list){&non_null, 1});
    } else if (use == PASS_CAST) {
        uint32_t opcode = (cast & TYPE_NULLABLE) != 0 ? OP_REF_CAST_NULL : OP_REF_CAST;
        node_id node = lifter_compute(state, opcode, 1, (type_list){&cast, 1});
        node_at(state->function, node)->immediate.bits = cast;
    }
}

static void lift_reference_branch(lifter *state, const wasm_instruction *instruction) {
    wasm_opcode opcode = instruction->opcode;
    bool casts = opcode == OP_BR_ON_CAST || opcode == OP_BR_ON_CAST_FAIL;
    bool taken_on_success = opcode == OP_BR_ON_NULL || opcode == OP_BR_ON_CAST;
    value_type cast = casts ? instruction->immediate.second : TYPE_NONE;
    bool null_succeeds = !casts || (cast & TYPE_NULLABLE) != 0;
    reference_use on_success = casts ? PASS_CAST : PASS_NOTHING;
    reference_use on_failure = null_succeeds ? PASS_NON_NULL : PASS_AS_IS;
    node_id reference = VECTOR_LAST(&state->stack);
    uint32_t test = !casts ? OP_REF_IS_NULL : null_succeeds ? OP_REF_TEST_NULL : OP_REF_TEST;
    lifter_push(state, lifter_append(state, test, TYPE_I32, 1));
    node_at(state->function, VECTOR_LAST(&state->stack))->immediate.bits = cast;
    lifter_append(state, OP_BR_IF, TYPE_NONE, 1);
    block_id success = add_successor(state, state->block, state->region);
    block_id failure = add_successor(state, state->block, state->region);
    uint32_t height = state->stack.count;
    begin_block(state, taken_on_success ? success : failure);
    pass_reference(state, reference, taken_on_success ? on_success : on_failure, cast);
    jump_to(state, frame_of_label(state, instruction->immediate.index));
    state->stack.count = height;
    begin_block(state, taken_on_success ? failure : success);
    pass_reference(state, reference, taken_on_success ? on_failure : on_success, cast);
}

static void lift_exit(lifter *state, const wasm_step *step) {
    const wasm_instruction *instruction = &step->instruction;
    bool has_operands = instruction->opcode != OP_UNREACHABLE && instruction->opcode != OP_RETHROW;
    node_id node =
        lifter_append(state, instruction->opcode, TYPE_NONE, has_operands ? step->pop_count : 0);
    wasm_immediate *immediate = &node_at(state->function, node)->immediate;
    *immediate = instruction->immediate;
    if (instruction->opcode == OP_RETHROW)
        immediate->index = frame_of_label(state, immediate->index)->arm;
    state->block = 0;
}

static bool lift_branch(lifter *state, const wasm_step *step) {
    const wasm_instruction *instruction = &step->instruction;
    switch (instruction->opcode) {
    case OP_BR:
        jump_to(state, frame_of_label(state, instruction->immediate.index));
        return true;
    case OP_BR_IF:
        lift_br_if(state, instruction->immediate.index);
        return true;
    case OP_BR_TABLE:
        lift_br_table(state, instruction);
        return true;
    case OP_BR_ON_NULL:
    case OP_BR_ON_NON_NULL:
    case OP_BR_ON_CAST:
    case OP_BR_ON_CAST_FAIL:
        lift_reference_branch(state, instruction);
        return true;
    case OP_RETURN:
        lift_return(state);
        return true;
    case OP_UNREACHABLE:
    case OP_RETURN_CALL:
    case OP_RETURN_CALL_INDIRECT:
    case OP_RETURN_CALL_REF:
    case OP_THROW:
    case OP_THROW_REF:
    case OP_RETHROW:
        lift_exit(state, step);
        return true;
    default:
        return false;
    }
}

bool lifter_control(lifter *state, const wasm_step *step) {
    control_frame *frame = &VECTOR_LAST(&state->frames);
    switch (step->instruction.opcode) {
    case OP_BLOCK:
    case OP_LOOP:
    case OP_IF:
    case OP_TRY:
    case OP_TRY_TABLE:
        open_construct(state, step);
        return true;
    case OP_ELSE:
        if (frame->reached)
            open_else(state, frame);
        return true;
    case OP_CATCH:
    case OP_CATCH_ALL:
        if (frame->reached)
            open_catch_arm(state, frame, &step->instruction);
        return true;
    case OP_DELEGATE:
        lift_delegate(state, step->instruction.immediate.index);
        return true;
    case OP_END:
        close_frame(state);
        return true;
    default:
        return state->block != 0 && lift_branch(state, step);
    }
}
