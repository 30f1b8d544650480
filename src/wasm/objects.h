/* What the GC instructions do to objects, and the objects that constant expressions make. A *slot*
 * is a field of a struct or an element of an array. */
#ifndef WASM_OBJECTS_H
#define WASM_OBJECTS_H

#include "wasm/module.h"

static inline bool opcode_gets_field(uint32_t opcode) {
    return opcode >= OP_STRUCT_GET && opcode <= OP_STRUCT_GET_U;
}

static inline bool opcode_gets_element(uint32_t opcode) {
    return opcode >= OP_ARRAY_GET && opcode <= OP_ARRAY_GET_U;
}

static inline bool opcode_gets_slot(uint32_t opcode) {
    return opcode_gets_field(opcode) || opcode_gets_element(opcode);
}

static inline bool opcode_sets_slot(uint32_t opcode) {
    return opcode == OP_STRUCT_SET || opcode == OP_ARRAY_SET;
}

static inline bool opcode_extends_slot_sign(uint32_t opcode) {
    return opcode == OP_STRUCT_GET_S || opcode == OP_ARRAY_GET_S;
}

static inline bool opcode_is_cast(uint32_t opcode) {
    return opcode == OP_REF_CAST || opcode == OP_REF_CAST_NULL;
}

static inline bool opcode_is_test(uint32_t opcode) {
    return opcode == OP_REF_TEST || opcode == OP_REF_TEST_NULL;
}

/* The allocations whose slots start as operands or zeros, rather than from a segment. */
static inline bool opcode_makes_object(uint32_t opcode) {
    return opcode == OP_STRUCT_NEW || opcode == OP_STRUCT_NEW_DEFAULT ||
           (opcode >= OP_ARRAY_NEW && opcode <= OP_ARRAY_NEW_FIXED);
}

/* Of such an allocation: the operand that a slot starts as, or WASM_NO_INDEX for a zero. */
uint32_t wasm_slot_operand(uint32_t opcode, uint32_t slot);
/* The operand that is its length, or WASM_NO_INDEX if wasm_slot_count gives that. */
uint32_t wasm_length_operand(uint32_t opcode);
uint32_t wasm_slot_count(const wasm_module *module, uint32_t opcode, wasm_immediate immediate);

wasm_field wasm_slot_type(const wasm_module *module, uint32_t type_index, uint32_t slot);

static inline value_type field_unpacked_type(wasm_field field) {
    return field.type == TYPE_I8 || field.type == TYPE_I16 ? TYPE_I32 : field.type;
}

/* 0 unless the field is packed. */
static inline uint32_t field_packed_bits(wasm_field field) {
    if (field.type == TYPE_I8)
        return 8;
    return field.type == TYPE_I16 ? 16 : 0;
}

/* A constant expression as a tree. */
typedef struct wasm_constant {
    wasm_opcode opcode;
    wasm_immediate immediate;
    const struct wasm_constant **operands;
} wasm_constant;

/* What an immutable global was made from; NULL if it is imported or its initializer is long. */
const wasm_constant *wasm_constant_of_global(arena *memory, const wasm_module *module,
                                             uint32_t global);
/* False unless the constant is an allocation whose number of slots is written out. */
bool wasm_constant_length(const wasm_module *module, const wasm_constant *object, uint32_t *length);
/* What an instruction that gets this slot gives: a number or an allocation. NULL if it is anything
 * else, or the slot is mutable or out of bounds. */
const wasm_constant *wasm_constant_slot(arena *memory, const wasm_module *module,
                                        const wasm_constant *object, uint32_t get, uint32_t slot);

static inline bool constant_is_number(const wasm_constant *value) {
    return value != NULL && value->opcode >= OP_I32_CONST && value->opcode <= OP_F64_CONST;
}

#endif
