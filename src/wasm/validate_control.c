/* Validates blocks, branches, exceptions and calls. */
#include "wasm/walker.h"

static type_list single_type(const wasm_walker *walker, value_type type) {
    static const value_type numbers[] = {TYPE_V128, TYPE_F64, TYPE_F32, TYPE_I64, TYPE_I32};
    if (type_is_reference(type))
        return (type_list){arena_copy(walker->code.memory, &type, sizeof type), 1};
    return (type_list){&numbers[type - TYPE_V128], 1};
}

static wasm_signature block_signature(wasm_walker *walker, const wasm_immediate *immediate) {
    if (immediate->second != 0) {
        walker->features |= FEATURE_MULTIVALUE;
        return walker_definition(walker, immediate->index, FORM_FUNCTION)->signature;
    }
    if (immediate->bits == TYPE_NONE)
        return (wasm_signature){0};
    return (wasm_signature){.results = single_type(walker, walker_type(walker, immediate->bits))};
}

static void open_frame(wasm_walker *walker, wasm_opcode opcode, wasm_signature signature,
                       type_list on_entry) {
    walker->floor = walker->stack.count;
    walker_frame frame = {.opcode = opcode,
                          .height = walker->floor,
                          .assigned_height = walker->assignments.count,
                          .signature = signature};
    VECTOR_PUSH(walker->code.memory, &walker->frames, frame);
    walker_push_list(walker, on_entry);
    walker->step->block = signature;
}

static void open_block(wasm_walker *walker, const wasm_instruction *instruction) {
    wasm_signature signature = block_signature(walker, &instruction->immediate);
    walker_pop_list(walker, signature.parameters);
    open_frame(walker, instruction->opcode, signature, signature.parameters);
}

static wasm_signature close_frame(wasm_walker *walker) {
    const walker_frame *frame = &VECTOR_LAST(&walker->frames);
    walker_pop_list(walker, frame->signature.results);
    if (walker->stack.count != frame->height)
        walker_fail(walker, "type mismatch: %u values are left on the stack",
                    walker->stack.count - frame->height);
    while (walker->assignments.count > frame->assigned_height)
        walker->unassigned[VECTOR_POP(&walker->assignments)] = true;
    walker->frames.count--;
    walker->floor = walker->frames.count > 0 ? VECTOR_LAST(&walker->frames).height : 0;
    walker->step->block = frame->signature;
    return frame->signature;
}

static void require_frame(const wasm_walker *walker, wasm_opcode one, wasm_opcode other) {
    wasm_opcode open = VECTOR_LAST(&walker->frames).opcode;
    if (open != one && open != other)
        walker_fail(walker, "no %s is open", wasm_opcode_describe(one)->name);
}

static void validate_end(wasm_walker *walker) {
    bool lacks_else = VECTOR_LAST(&walker->frames).opcode == OP_IF;
    wasm_signature signature = close_frame(walker);
    if (lacks_else && !types_are_subtypes(walker->module, signature.parameters, signature.results))
        walker_fail(walker, "type mismatch: an if with results needs an else");
    walker_push_list(walker, signature.results);
}

static void stop_falling_through(wasm_walker *walker) {
    walker->stack.count = walker->floor;
    VECTOR_LAST(&walker->frames).unreachable = true;
}

static walker_frame *label_frame(const wasm_walker *walker, uint32_t label) {
    walker_index(walker, label, walker->frames.count, "label");
    return &walker->frames.items[walker->frames.count - 1 - label];
}

static type_list label_types(const wasm_walker *walker, uint32_t label) {
    const walker_frame *frame = label_frame(walker, label);
    return frame->opcode == OP_LOOP ? frame->signature.parameters : frame->signature.results;
}

/* Values that a branch would carry stay on the stack, but with the label's types. */
static void keep_if_not_taken(wasm_walker *walker, type_list types) {
    walker_pop_list(walker, types);
    walker_push_list(walker, types);
    walker->step->pushed.count = 0;
}

static void validate_table_branch(wasm_walker *walker, const wasm_instruction *instruction) {
    walker_pop(walker, TYPE_I32);
    type_list fallback = label_types(walker, instruction->immediate.index);
    uint32_t height = walker->stack.count;
    for (uint32_t i = 0; i < instruction->list_count; i++) {
        walker_frame *frame = label_frame(walker, instruction->labels[i]);
        if (frame->checked_at == instruction->offset)
            continue;
        frame->checked_at = instruction->offset;
        type_list types = label_types(walker, instruction->labels[i]);
        if (types.count != fallback.count)
            walker_fail(walker, "type mismatch: the labels take different numbers of values");
        walker_pop_list(walker, types);
        walker->stack.count = height;
    }
    walker_pop_list(walker, fallback);
    stop_falling_through(walker);
}

/* A branch that adds the reference `taken` to the values below it. */
static void branch_with_reference(wasm_walker *walker, uint32_t label, value_type taken) {
    type_list types = label_types(walker, label);
    if (types.count == 0)
        walker_fail(walker, "type mismatch: the label takes no reference");
    walker_match(walker, taken, types.items[--types.count]);
    keep_if_not_taken(walker, types);
}

static void validate_cast_branch(wasm_walker *walker, const wasm_instruction *instruction) {
    value_type source = walker_type(walker, instruction->immediate.bits);
    value_type target = walker_type(walker, instruction->immediate.second);
    value_type rest = (target & TYPE_NULLABLE) != 0 ? type_without_null(source) : source;
    bool on_success = instruction->opcode == OP_BR_ON_CAST;
    walker_match(walker, target, source);
    walker_pop(walker, source);
    branch_with_reference(walker, instruction->immediate.index, on_success ? target : rest);
    walker_push(walker, on_success ? rest : target);
}

static type_list tag_payload(const wasm_walker *walker, uint32_t tag) {
    walker_index(walker, tag, walker->module->tags.count, "tag");
    return wasm_tag_signature(walker->module, tag).parameters;
}

static void validate_catch(const wasm_walker *walker, const wasm_catch *clause) {
    type_list payload =
        clause->kind < CATCH_ALL ? tag_payload(walker, clause->tag) : (type_list){0};
    type_list types = label_types(walker, clause->label);
    if (clause->kind == CATCH_TAG_REF || clause->kind == CATCH_ALL_REF) {
        if (types.count == 0)
            walker_fail(walker, "type mismatch: the label takes no exception");
        walker_match(walker, type_without_null(TYPE_EXNREF), types.items[--types.count]);
    }
    if (!types_are_subtypes(walker->module, payload, types))
        walker_fail(walker, "type mismatch: label %u does not take what is caught", clause->label);
}

static bool validate_exception(wasm_walker *walker, const wasm_instruction *instruction) {
    wasm_opcode opcode = instruction->opcode;
    uint32_t index = instruction->immediate.index;
    switch (opcode) {
    case OP_TRY_TABLE:
        for (uint32_t i = 0; i < instruction->list_count; i++)
            validate_catch(walker, &instruction->catches[i]);
        open_block(walker, instruction);
        return true;
    case OP_CATCH:
    case OP_CATCH_ALL: {
        type_list payload = opcode == OP_CATCH ? tag_payload(walker, index) : (type_list){0};
        require_frame(walker, OP_TRY, OP_CATCH);
        open_frame(walker, opcode, close_frame(walker), payload);
        return true;
    }
    case OP_DELEGATE:
        require_frame(walker, OP_TRY, OP_TRY);
        walker_push_list(walker, close_frame(walker).results);
        label_frame(walker, index);
        return true;
    case OP_THROW:
        walker_pop_list(walker, tag_payload(walker, index));
        break;
    case OP_THROW_REF:
        walker_pop(walker, TYPE_EXNREF);
        break;
    case OP_RETHROW: {
        wasm_opcode arm = label_frame(walker, index)->opcode;
        if (arm != OP_CATCH && arm != OP_CATCH_ALL)
            walker_fail(walker, "label %u is not a catch", index);
        break;
    }
    default:
        return false;
    }
    stop_falling_through(walker);
    return true;
}

/* Pops the callee, if it is an operand, and returns its signature. */
static wasm_signature find_callee(wasm_walker *walker, const wasm_instruction *instruction) {
    uint32_t index = instruction->immediate.index;
    if (instruction->opcode == OP_CALL || instruction->opcode == OP_RETURN_CALL) {
        walker_index(walker, index, walker->module->functions.count, "function");
        return wasm_function_signature(walker->module, index);
    }
    wasm_signature signature = walker_definition(walker, index, FORM_FUNCTION)->signature;
    if (instruction->opcode == OP_CALL_REF || instruction->opcode == OP_RETURN_CALL_REF) {
        walker_pop(walker, reference_to(index) | TYPE_NULLABLE);
    } else {
        const wasm_table *table = walker_table(walker, instruction->immediate.second);
        walker_match(walker, table->type, TYPE_FUNCREF);
        walker_pop(walker, table_address_type(table));
    }
    return signature;
}

static void validate_call(wasm_walker *walker, const wasm_instruction *instruction, bool is_tail) {
    wasm_signature callee = find_callee(walker, instruction);
    walker_pop_list(walker, callee.parameters);
    if (!is_tail) {
        walker_push_list(walker, callee.results);
        return;
    }
    if (!types_are_subtypes(walker->module, callee.results,
                            walker->frames.items[0].signature.results))
        walker_fail(walker, "type mismatch: the callee's results are not the caller's");
    stop_falling_through(walker);
}

bool validate_control(wasm_walker *walker, const wasm_instruction *instruction) {
    uint32_t label = instruction->immediate.index;
    switch (instruction->opcode) {
    case OP_UNREACHABLE:
        stop_falling_through(walker);
        break;
    case OP_IF:
        walker_pop(walker, TYPE_I32);
        open_block(walker, instruction);
        break;
    case OP_BLOCK:
    case OP_LOOP:
    case OP_TRY:
        open_block(walker, instruction);
        break;
    case OP_ELSE: {
        require_frame(walker, OP_IF, OP_IF);
        wasm_signature signature = close_frame(walker);
        open_frame(walker, OP_ELSE, signature, signature.parameters);
        break;
    }
    case OP_END:
        validate_end(walker);
        break;
    case OP_BR:
        walker_pop_list(walker, label_types(walker, label));
        stop_falling_through(walker);
        break;
    case OP_BR_IF:
        walker_pop(walker, TYPE_I32);
        keep_if_not_taken(walker, label_types(walker, label));
        break;
    case OP_BR_TABLE:
        validate_table_branch(walker, instruction);
        break;
    case OP_BR_ON_NULL: {
        value_type reference = walker_pop_reference(walker);
        keep_if_not_taken(walker, label_types(walker, label));
        walker_push(walker, type_without_null(reference));
        break;
    }
    case OP_BR_ON_NON_NULL:
        branch_with_reference(walker, label, type_without_null(walker_pop_reference(walker)));
        break;
    case OP_BR_ON_CAST:
    case OP_BR_ON_CAST_FAIL:
        validate_cast_branch(walker, instruction);
        break;
    case OP_RETURN:
        walker_pop_list(walker, walker->frames.items[0].signature.results);
        stop_falling_through(walker);
        break;
    case OP_CALL:
    case OP_CALL_INDIRECT:
    case OP_CALL_REF:
        validate_call(walker, instruction, false);
        break;
    case OP_RETURN_CALL:
    case OP_RETURN_CALL_INDIRECT:
    case OP_RETURN_CALL_REF:
        validate_call(walker, instruction, true);
        break;
    default:
        return validate_exception(walker, instruction);
    }
    return true;
}
