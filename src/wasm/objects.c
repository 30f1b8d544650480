/* Initializers are valid by the time that they are read here. */
#include "wasm/objects.h"

#include "wasm/decode.h"
#include "wasm/integer.h"

/* An initializer is decoded anew for each use. */
enum { LONGEST_INITIALIZER = 512, MAX_GLOBALS_FOLLOWED = 8 };

uint32_t wasm_slot_operand(uint32_t opcode, uint32_t slot) {
    if (opcode == OP_STRUCT_NEW || opcode == OP_ARRAY_NEW_FIXED)
        return slot;
    return opcode == OP_ARRAY_NEW ? 0 : WASM_NO_INDEX;
}

uint32_t wasm_length_operand(uint32_t opcode) {
    if (opcode == OP_ARRAY_NEW)
        return 1;
    return opcode == OP_ARRAY_NEW_DEFAULT ? 0 : WASM_NO_INDEX;
}

uint32_t wasm_slot_count(const wasm_module *module, uint32_t opcode, wasm_immediate immediate) {
    return opcode == OP_ARRAY_NEW_FIXED ? immediate.second
                                        : module->types.items[immediate.index].field_count;
}

wasm_field wasm_slot_type(const wasm_module *module, uint32_t type_index, uint32_t slot) {
    const wasm_type *type = &module->types.items[type_index];
    return type->fields[type->form == FORM_ARRAY ? 0 : slot];
}

static uint32_t operand_count(const wasm_module *module, const wasm_instruction *instruction) {
    wasm_opcode opcode = instruction->opcode;
    if (opcode == OP_STRUCT_NEW || opcode == OP_ARRAY_NEW_FIXED)
        return wasm_slot_count(module, opcode, instruction->immediate);
    if (opcode == OP_ARRAY_NEW || integer_operation_of(opcode).kind != INTEGER_NONE)
        return 2;
    return opcode == OP_ARRAY_NEW_DEFAULT || opcode == OP_REF_I31 ||
           opcode == OP_ANY_CONVERT_EXTERN || opcode == OP_EXTERN_CONVERT_ANY;
}

static const wasm_constant *parse(arena *memory, const wasm_module *module, byte_span code) {
    VECTOR(const wasm_constant *) stack = {0};
    wasm_reader reader = reader_over(memory, code, 0);
    for (wasm_instruction next; wasm_decode_next(&reader, &next) && next.opcode != OP_END;) {
        uint32_t count = operand_count(module, &next);
        wasm_constant *made = ARENA_NEW(memory, wasm_constant);
        *made = (wasm_constant){.opcode = next.opcode, .immediate = next.immediate};
        stack.count -= count;
        if (count > 0)
            made->operands =
                arena_copy(memory, stack.items + stack.count, count * sizeof *stack.items);
        VECTOR_PUSH(memory, &stack, made);
    }
    return stack.count == 1 ? stack.items[0] : NULL;
}

const wasm_constant *wasm_constant_of_global(arena *memory, const wasm_module *module,
                                             uint32_t global) {
    for (uint32_t step = 0; step < MAX_GLOBALS_FOLLOWED; step++) {
        const wasm_global *own = &module->globals.items[global];
        if (own->is_mutable || own->imported || own->initializer.code.size > LONGEST_INITIALIZER)
            break;
        if (own->initializer.opcode != OP_GLOBAL_GET)
            return parse(memory, module, own->initializer.code);
        global = own->initializer.immediate.index;
    }
    return NULL;
}

bool wasm_constant_length(const wasm_module *module, const wasm_constant *object,
                          uint32_t *length) {
    if (object == NULL || !opcode_makes_object(object->opcode))
        return false;
    uint32_t position = wasm_length_operand(object->opcode);
    if (position == WASM_NO_INDEX) {
        *length = wasm_slot_count(module, object->opcode, object->immediate);
        return true;
    }
    *length = (uint32_t)object->operands[position]->immediate.bits;
    return object->operands[position]->opcode == OP_I32_CONST;
}

static wasm_constant zero_of(value_type type) {
    static const uint16_t opcodes[] = {OP_I32_CONST, OP_I64_CONST, OP_F32_CONST, OP_F64_CONST};
    return (wasm_constant){.opcode = type >= TYPE_F64 && type <= TYPE_I32 ? opcodes[TYPE_I32 - type]
                                                                          : OP_NOP};
}

const wasm_constant *wasm_constant_slot(arena *memory, const wasm_module *module,
                                        const wasm_constant *object, uint32_t get, uint32_t slot) {
    uint32_t length = 0;
    if (!wasm_constant_length(module, object, &length) || slot >= length)
        return NULL;
    wasm_field field = wasm_slot_type(module, object->immediate.index, slot);
    uint32_t position = wasm_slot_operand(object->opcode, slot), bits = field_packed_bits(field);
    wasm_constant zero = zero_of(field_unpacked_type(field));
    const wasm_constant *start = position != WASM_NO_INDEX ? object->operands[position] : &zero;
    if (start->opcode == OP_GLOBAL_GET)
        start = wasm_constant_of_global(memory, module, start->immediate.index);
    if (field.is_mutable || start == NULL ||
        !(constant_is_number(start) || opcode_makes_object(start->opcode)))
        return NULL;
    wasm_constant *value = arena_copy(memory, start, sizeof *start);
    if (bits != 0)
        value->immediate.bits = opcode_extends_slot_sign(get)
                                    ? (uint32_t)integer_signed(start->immediate.bits, bits)
                                    : start->immediate.bits & integer_mask(bits);
    return value;
}
