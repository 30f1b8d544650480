/* The table from opcodes to what float instructions do. */
#include "wasm/floats.h"

#include <string.h>

#define BOTH_WIDTHS(name) [OP_F32_##name] = FLOAT_##name, [OP_F64_##name] = FLOAT_##name
#define BOTH_SIGNS(name, kind) [OP_##name##_S] = FLOAT_##kind, [OP_##name##_U] = FLOAT_##kind
#define CONVERSIONS(integer, real)                                     \
    BOTH_SIGNS(integer##_TRUNC_##real, TO_INTEGER),                    \
        BOTH_SIGNS(integer##_TRUNC_SAT_##real, TO_INTEGER_SATURATING), \
        BOTH_SIGNS(real##_CONVERT_##integer, FROM_INTEGER)

static const uint8_t kinds[WASM_OPCODE_COUNT] = {
    BOTH_WIDTHS(EQ),
    BOTH_WIDTHS(NE),
    BOTH_WIDTHS(LT),
    BOTH_WIDTHS(GT),
    BOTH_WIDTHS(LE),
    BOTH_WIDTHS(GE),
    BOTH_WIDTHS(ABS),
    BOTH_WIDTHS(NEG),
    BOTH_WIDTHS(COPYSIGN),
    BOTH_WIDTHS(CEIL),
    BOTH_WIDTHS(FLOOR),
    BOTH_WIDTHS(TRUNC),
    BOTH_WIDTHS(NEAREST),
    BOTH_WIDTHS(SQRT),
    BOTH_WIDTHS(ADD),
    BOTH_WIDTHS(SUB),
    BOTH_WIDTHS(MUL),
    BOTH_WIDTHS(DIV),
    BOTH_WIDTHS(MIN),
    BOTH_WIDTHS(MAX),
    CONVERSIONS(I32, F32),
    CONVERSIONS(I32, F64),
    CONVERSIONS(I64, F32),
    CONVERSIONS(I64, F64),
    [OP_F32_DEMOTE_F64] = FLOAT_DEMOTE,
    [OP_F64_PROMOTE_F32] = FLOAT_PROMOTE,
    [OP_I32_REINTERPRET_F32] = FLOAT_REINTERPRET,
    [OP_I64_REINTERPRET_F64] = FLOAT_REINTERPRET,
    [OP_F32_REINTERPRET_I32] = FLOAT_REINTERPRET,
    [OP_F64_REINTERPRET_I64] = FLOAT_REINTERPRET,
};

float_kind float_kind_of(uint32_t opcode) {
    return opcode < WASM_OPCODE_COUNT ? kinds[opcode] : FLOAT_NONE;
}

uint32_t float_opcode(float_kind kind, uint32_t width) {
    uint32_t opcode = OP_F32_EQ;
    while (opcode < OP_F64_PROMOTE_F32 &&
           (kinds[opcode] != kind || number_width(wasm_opcodes[opcode].operands[0]) != width))
        opcode++;
    return opcode;
}

bool conversion_is_signed(const wasm_opcode_info *conversion) {
    return conversion->name[strlen(conversion->name) - 1] == 's';
}

uint32_t float_conversion(float_kind kind, uint32_t float_width, uint32_t integer_width,
                          bool is_signed) {
    uint32_t from = kind == FLOAT_FROM_INTEGER ? integer_width : float_width;
    uint32_t to = kind == FLOAT_FROM_INTEGER ? float_width : integer_width;
    uint32_t opcode = OP_I32_TRUNC_F32_S;
    for (; opcode < OP_I64_TRUNC_SAT_F64_U; opcode++) {
        const wasm_opcode_info *info = wasm_opcode_describe(opcode);
        if (kinds[opcode] == kind && number_width(info->operands[0]) == from &&
            number_width(info->result) == to && conversion_is_signed(info) == is_signed)
            break;
    }
    return opcode;
}

double float_value(uint64_t bits, uint32_t width) {
    if (width == 32) {
        uint32_t low = (uint32_t)bits;
        float single = 0;
        memcpy(&single, &low, sizeof single);
        return single;
    }
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}
