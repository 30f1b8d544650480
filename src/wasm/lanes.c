/* The tables of instructions that work lane by lane. */
#include "wasm/lanes.h"

#include "support/vector.h"
#include "wasm/opcode.h"

enum { WIDTH_COUNT = 4 };

/* For lanes of 8, 16, 32 and 64 bits. */
static const uint16_t integer_rows[LANE_KIND_COUNT][WIDTH_COUNT] = {
#define LANE(kind, width, name) [kind][(width) / 16 - (width) / 64] = OP_##name,
#include "wasm/lanes.def"
#undef LANE
};

static const lane_operation operations[WASM_OPCODE_COUNT] = {
#define LANE(kind, width, name) [OP_##name] = {kind, width},
#include "wasm/lanes.def"
#undef LANE
    [OP_F32X4_SPLAT] = {LANE_SPLAT, 32},          [OP_F64X2_SPLAT] = {LANE_SPLAT, 64},
    [OP_F32X4_EXTRACT_LANE] = {LANE_EXTRACT, 32}, [OP_F64X2_EXTRACT_LANE] = {LANE_EXTRACT, 64},
    [OP_F32X4_REPLACE_LANE] = {LANE_REPLACE, 32}, [OP_F64X2_REPLACE_LANE] = {LANE_REPLACE, 64},
};

#define AT_BOTH_WIDTHS(name) \
    {OP_F32_##name, OP_F32X4_##name, 32, 32}, {OP_F64_##name, OP_F64X2_##name, 64, 64}

static const float_lanes float_rows[] = {
    AT_BOTH_WIDTHS(EQ),
    AT_BOTH_WIDTHS(NE),
    AT_BOTH_WIDTHS(LT),
    AT_BOTH_WIDTHS(GT),
    AT_BOTH_WIDTHS(LE),
    AT_BOTH_WIDTHS(GE),
    AT_BOTH_WIDTHS(ABS),
    AT_BOTH_WIDTHS(NEG),
    AT_BOTH_WIDTHS(CEIL),
    AT_BOTH_WIDTHS(FLOOR),
    AT_BOTH_WIDTHS(TRUNC),
    AT_BOTH_WIDTHS(NEAREST),
    AT_BOTH_WIDTHS(SQRT),
    AT_BOTH_WIDTHS(ADD),
    AT_BOTH_WIDTHS(SUB),
    AT_BOTH_WIDTHS(MUL),
    AT_BOTH_WIDTHS(DIV),
    AT_BOTH_WIDTHS(MIN),
    AT_BOTH_WIDTHS(MAX),
    {OP_F32_CONVERT_I32_S, OP_F32X4_CONVERT_I32X4_S, 32, 32},
    {OP_F32_CONVERT_I32_U, OP_F32X4_CONVERT_I32X4_U, 32, 32},
    {OP_F64_CONVERT_I32_S, OP_F64X2_CONVERT_LOW_I32X4_S, 32, 64},
    {OP_F64_CONVERT_I32_U, OP_F64X2_CONVERT_LOW_I32X4_U, 32, 64},
    {OP_I32_TRUNC_SAT_F32_S, OP_I32X4_TRUNC_SAT_F32X4_S, 32, 32},
    {OP_I32_TRUNC_SAT_F32_U, OP_I32X4_TRUNC_SAT_F32X4_U, 32, 32},
    {OP_I32_TRUNC_SAT_F64_S, OP_I32X4_TRUNC_SAT_F64X2_S_ZERO, 64, 32},
    {OP_I32_TRUNC_SAT_F64_U, OP_I32X4_TRUNC_SAT_F64X2_U_ZERO, 64, 32},
    {OP_F64_PROMOTE_F32, OP_F64X2_PROMOTE_LOW_F32X4, 32, 64},
    {OP_F32_DEMOTE_F64, OP_F32X4_DEMOTE_F64X2_ZERO, 64, 32},
};

uint32_t lane_opcode(uint32_t kind, uint32_t width) {
    bool is_bitwise = kind >= INTEGER_AND && kind <= INTEGER_XOR;
    return integer_rows[kind][integer_trailing_zeros((is_bitwise ? 64 : width) / 8)];
}

lane_operation lane_operation_of(uint32_t opcode) {
    return opcode < WASM_OPCODE_COUNT ? operations[opcode] : (lane_operation){INTEGER_NONE, 0};
}

const float_lanes *float_lanes_of(uint32_t opcode) {
    for (size_t row = 0; row < ARRAY_LENGTH(float_rows); row++)
        if (float_rows[row].scalar == opcode || float_rows[row].vector == opcode)
            return &float_rows[row];
    return NULL;
}
