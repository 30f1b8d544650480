/* The validator's operand stack, its checks of indices, and its errors. */
#include "wasm/walker.h"

#include <stdarg.h>
#include <stdio.h>

void walker_fail(const wasm_walker *walker, const char *format, ...) {
    char cause[160];
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started on the line above */
    (void)vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    const wasm_instruction *instruction = &walker->step->instruction;
    const char *name = wasm_opcode_describe(instruction->opcode)->name;
    if (walker->function_index == WASM_NO_INDEX)
        arena_fail(walker->code.memory, FAILURE_INPUT, instruction->offset,
                   "%s, at %s in a constant expression", cause, name);
    arena_fail(walker->code.memory, FAILURE_INPUT, instruction->offset, "%s, at %s in function %u",
               cause, name, walker->function_index);
}

void walker_begin(wasm_walker *walker, type_list results) {
    VECTOR_RESERVE(walker->code.memory, &walker->stack, 16);
    VECTOR_PUSH(walker->code.memory, &walker->frames,
                (walker_frame){.opcode = OP_BLOCK, .signature.results = results});
}

void walker_match(const wasm_walker *walker, value_type found, value_type expected) {
    if (!wasm_is_subtype(walker->module, found, expected))
        walker_fail(walker, "type mismatch: expected %s but found %s",
                    wasm_type_name(expected).text, wasm_type_name(found).text);
}

value_type walker_pop_any(wasm_walker *walker) {
    walker->step->pop_count++;
    if (walker->stack.count > walker->floor)
        return VECTOR_POP(&walker->stack);
    if (!VECTOR_LAST(&walker->frames).unreachable)
        walker_fail(walker, "type mismatch: an operand is missing");
    return TYPE_NONE;
}

value_type walker_pop_reference(wasm_walker *walker) {
    value_type type = walker_pop_any(walker);
    if (type == TYPE_NONE)
        return TYPE_BOTTOM_REFERENCE;
    if (!type_is_reference(type))
        walker_fail(walker, "type mismatch: expected a reference but found %s",
                    wasm_type_name(type).text);
    return type;
}

value_type walker_pop_subtype(wasm_walker *walker, value_type expected) {
    value_type found = walker_pop_any(walker);
    walker_match(walker, found, expected);
    return found;
}

void walker_pop_list(wasm_walker *walker, type_list types) {
    for (uint32_t i = types.count; i > 0; i--)
        walker_pop(walker, types.items[i - 1]);
}

void walker_push_list(wasm_walker *walker, type_list types) {
    for (uint32_t i = 0; i < types.count; i++)
        walker_push(walker, types.items[i]);
}

value_type walker_type(wasm_walker *walker, uint64_t type) {
    if ((type & TYPE_INDEXED) != 0)
        walker_index(walker, type & TYPE_HEAP_MASK, walker->module->types.count, "type");
    walker->features |= type_features((value_type)type);
    return (value_type)type;
}

const wasm_type *walker_definition(const wasm_walker *walker, uint32_t index, wasm_type_form form) {
    const wasm_module *module = walker->module;
    walker_index(walker, index, module->types.count, "type");
    if (module->types.items[index].form != form)
        walker_fail(walker, "type %u is not %s type", index,
                    form == FORM_FUNCTION ? "a function"
                    : form == FORM_STRUCT ? "a structure"
                                          : "an array");
    return &module->types.items[index];
}

const wasm_table *walker_table(const wasm_walker *walker, uint32_t index) {
    const wasm_module *module = walker->module;
    return &module->tables.items[walker_index(walker, index, module->tables.count, "table")];
}

const wasm_element_segment *walker_element(const wasm_walker *walker, uint32_t index) {
    walker_index(walker, index, walker->module->elements.count, "element segment");
    return &walker->module->elements.items[index];
}

void walker_check_data(const wasm_walker *walker, uint32_t index) {
    if (walker->module->data_count == WASM_NO_INDEX)
        walker_fail(walker, "a data count section is required");
    walker_index(walker, index, walker->module->data_count, "data segment");
}
