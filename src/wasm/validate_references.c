/* Validates references, casts, structures and arrays. */
#include "wasm/walker.h"

enum { NULLABLE = TYPE_REFERENCE | TYPE_NULLABLE };

static value_type unpacked(wasm_field field) {
    return field.type == TYPE_I8 || field.type == TYPE_I16 ? TYPE_I32 : field.type;
}

static void require_default(const wasm_walker *walker, wasm_field field) {
    if (!type_has_default(field.type))
        walker_fail(walker, "%s has no default value", wasm_type_name(field.type).text);
}

static void require_mutable(const wasm_walker *walker, wasm_field field) {
    if (!field.is_mutable)
        walker_fail(walker, "the field is immutable");
}

static void push_field(wasm_walker *walker, wasm_field field, bool extends) {
    if (extends != (unpacked(field) != field.type))
        walker_fail(walker, "the field is %s", extends ? "not packed" : "packed");
    walker_push(walker, unpacked(field));
}

static void pop_indices(wasm_walker *walker, uint32_t count) {
    for (; count > 0; count--)
        walker_pop(walker, TYPE_I32);
}

static void validate_structure(wasm_walker *walker, const wasm_instruction *instruction) {
    wasm_opcode opcode = instruction->opcode;
    const wasm_type *type = walker_definition(walker, instruction->immediate.index, FORM_STRUCT);
    value_type reference = reference_to(instruction->immediate.index);
    if (opcode == OP_STRUCT_NEW || opcode == OP_STRUCT_NEW_DEFAULT) {
        for (uint32_t i = type->field_count; i > 0; i--)
            if (opcode == OP_STRUCT_NEW)
                walker_pop(walker, unpacked(type->fields[i - 1]));
            else
                require_default(walker, type->fields[i - 1]);
        walker_push(walker, reference);
        return;
    }
    uint32_t index =
        walker_index(walker, instruction->immediate.second, type->field_count, "field");
    if (opcode == OP_STRUCT_SET) {
        require_mutable(walker, type->fields[index]);
        walker_pop(walker, unpacked(type->fields[index]));
    }
    walker_pop(walker, reference | NULLABLE);
    if (opcode != OP_STRUCT_SET)
        push_field(walker, type->fields[index], opcode != OP_STRUCT_GET);
}

static wasm_field array_element(const wasm_walker *walker, uint32_t type_index) {
    return walker_definition(walker, type_index, FORM_ARRAY)->fields[0];
}

/* Checks the segment that fills an array, and pops the offset into it and the length. */
static void pop_segment_range(wasm_walker *walker, wasm_field element, uint32_t segment,
                              bool is_data) {
    if (!is_data)
        walker_match(walker, walker_element(walker, segment)->type, element.type);
    else if (type_is_reference(element.type))
        walker_fail(walker, "a data segment cannot fill an array of references");
    else
        walker_check_data(walker, segment);
    pop_indices(walker, 2);
}

static void validate_new_array(wasm_walker *walker, const wasm_instruction *instruction) {
    wasm_field element = array_element(walker, instruction->immediate.index);
    uint32_t second = instruction->immediate.second;
    switch (instruction->opcode) {
    case OP_ARRAY_NEW:
        pop_indices(walker, 1);
        walker_pop(walker, unpacked(element));
        break;
    case OP_ARRAY_NEW_DEFAULT:
        require_default(walker, element);
        pop_indices(walker, 1);
        break;
    case OP_ARRAY_NEW_FIXED:
        if (second > WASM_MAX_FIXED_ARRAY)
            walker_fail(walker, "more operands than the limit of %d", WASM_MAX_FIXED_ARRAY);
        for (uint32_t i = 0; i < second; i++)
            walker_pop(walker, unpacked(element));
        break;
    default:
        pop_segment_range(walker, element, second, instruction->opcode == OP_ARRAY_NEW_DATA);
    }
    walker_push(walker, reference_to(instruction->immediate.index));
}

/* Pops what an instruction that writes to an array takes after the array and the index. */
static void pop_array_source(wasm_walker *walker, const wasm_instruction *instruction,
                             wasm_field element) {
    uint32_t second = instruction->immediate.second;
    require_mutable(walker, element);
    switch (instruction->opcode) {
    case OP_ARRAY_SET:
        walker_pop(walker, unpacked(element));
        break;
    case OP_ARRAY_FILL:
        pop_indices(walker, 1);
        walker_pop(walker, unpacked(element));
        break;
    case OP_ARRAY_COPY:
        walker_match(walker, array_element(walker, second).type, element.type);
        pop_indices(walker, 2);
        walker_pop(walker, reference_to(second) | NULLABLE);
        break;
    default:
        pop_segment_range(walker, element, second, instruction->opcode == OP_ARRAY_INIT_DATA);
    }
}

static void validate_array_access(wasm_walker *walker, const wasm_instruction *instruction) {
    wasm_field element = array_element(walker, instruction->immediate.index);
    bool writes = (wasm_opcode_describe(instruction->opcode)->effects & EFFECT_WRITES_OTHER) != 0;
    if (writes)
        pop_array_source(walker, instruction, element);
    pop_indices(walker, 1);
    walker_pop(walker, reference_to(instruction->immediate.index) | NULLABLE);
    if (!writes)
        push_field(walker, element, instruction->opcode != OP_ARRAY_GET);
}

static void validate_function_reference(wasm_walker *walker, uint32_t index) {
    walker_index(walker, index, walker->module->functions.count, "function");
    const wasm_function *function = &walker->module->functions.items[index];
    if (walker->function_index != WASM_NO_INDEX && !function->referenced && !function->exported)
        walker_fail(walker, "function %u is not declared outside the code", index);
    walker_push(walker, reference_to(function->type_index));
}

static void validate_cast(wasm_walker *walker, uint64_t type, bool only_tests) {
    value_type target = walker_type(walker, type);
    walker_pop(walker, top_type(walker->module, target));
    walker_push(walker, only_tests ? TYPE_I32 : target);
}

static void validate_conversion(wasm_walker *walker, uint32_t from_heap, uint32_t to_heap) {
    value_type operand = walker_pop(walker, NULLABLE | from_heap);
    walker_push(walker, TYPE_REFERENCE | (operand & TYPE_NULLABLE) | to_heap);
}

static void validate_unary(wasm_walker *walker, value_type operand, value_type result) {
    walker_pop(walker, operand);
    walker_push(walker, result);
}

bool validate_reference(wasm_walker *walker, const wasm_instruction *instruction) {
    switch (instruction->opcode) {
    case OP_REF_NULL:
        walker_push(walker, walker_type(walker, instruction->immediate.bits));
        break;
    case OP_REF_IS_NULL:
        walker_pop_reference(walker);
        walker_push(walker, TYPE_I32);
        break;
    case OP_REF_FUNC:
        validate_function_reference(walker, instruction->immediate.index);
        break;
    case OP_REF_EQ:
        walker_pop(walker, NULLABLE | HEAP_EQ);
        validate_unary(walker, NULLABLE | HEAP_EQ, TYPE_I32);
        break;
    case OP_REF_AS_NON_NULL:
        walker_push(walker, type_without_null(walker_pop_reference(walker)));
        break;
    case OP_REF_TEST:
    case OP_REF_TEST_NULL:
        validate_cast(walker, instruction->immediate.bits, true);
        break;
    case OP_REF_CAST:
    case OP_REF_CAST_NULL:
        validate_cast(walker, instruction->immediate.bits, false);
        break;
    case OP_ANY_CONVERT_EXTERN:
        validate_conversion(walker, HEAP_EXTERN, HEAP_ANY);
        break;
    case OP_EXTERN_CONVERT_ANY:
        validate_conversion(walker, HEAP_ANY, HEAP_EXTERN);
        break;
    case OP_REF_I31:
        validate_unary(walker, TYPE_I32, TYPE_REFERENCE | HEAP_I31);
        break;
    case OP_I31_GET_S:
    case OP_I31_GET_U:
        validate_unary(walker, NULLABLE | HEAP_I31, TYPE_I32);
        break;
    case OP_ARRAY_LEN:
        validate_unary(walker, NULLABLE | HEAP_ARRAY, TYPE_I32);
        break;
        /* clang-format off */
    case OP_STRUCT_NEW: case OP_STRUCT_NEW_DEFAULT: case OP_STRUCT_SET:
    case OP_STRUCT_GET: case OP_STRUCT_GET_S: case OP_STRUCT_GET_U:
        validate_structure(walker, instruction);
        break;
    case OP_ARRAY_NEW: case OP_ARRAY_NEW_DEFAULT: case OP_ARRAY_NEW_FIXED:
    case OP_ARRAY_NEW_DATA: case OP_ARRAY_NEW_ELEM:
        validate_new_array(walker, instruction);
        break;
    case OP_ARRAY_GET: case OP_ARRAY_GET_S: case OP_ARRAY_GET_U: case OP_ARRAY_SET:
    case OP_ARRAY_FILL: case OP_ARRAY_COPY: case OP_ARRAY_INIT_DATA: case OP_ARRAY_INIT_ELEM:
        validate_array_access(walker, instruction);
        break;
    /* clang-format on */
    default:
        return false;
    }
    return true;
}
