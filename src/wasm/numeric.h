/* The numeric instructions: those on floats and vectors that read nothing but their operands.
 * Relaxed SIMD, whose results depend on the engine, is not among them.
 *
 * A lane index or the mask of a shuffle counts here as one more operand, the last. */
#ifndef WASM_NUMERIC_H
#define WASM_NUMERIC_H

#include "wasm/evaluate.h"
#include "wasm/floats.h"
#include "wasm/instruction.h"
#include "wasm/lanes.h"

/* A vector, or a number zero-extended. */
typedef struct {
    uint64_t halves[2];
} wasm_bits;

static inline bool bits_equal(wasm_bits first, wasm_bits second) {
    return first.halves[0] == second.halves[0] && first.halves[1] == second.halves[1];
}

static inline uint64_t bits_lane(wasm_bits vector, uint32_t index, uint32_t width) {
    return vector.halves[index * width / 64] >> index * width % 64 & integer_mask(width);
}

/* The lane must be zero before. */
static inline void bits_fill_lane(wasm_bits *vector, uint32_t index, uint32_t width,
                                  uint64_t lane) {
    vector->halves[index * width / 64] |= (lane & integer_mask(width)) << index * width % 64;
}

/* The value of a constant, or the last operand of a numeric instruction that has an immediate. */
static inline wasm_bits bits_of_immediate(uint32_t opcode, wasm_immediate immediate) {
    if (wasm_opcode_describe(opcode)->immediate == IMMEDIATE_LANE)
        return (wasm_bits){{immediate.index}};
    return (wasm_bits){{immediate.bits, (uint64_t)immediate.second << 32 | immediate.index}};
}

static inline wasm_immediate immediate_of_bits(uint32_t opcode, wasm_bits value) {
    if (wasm_opcode_describe(opcode)->immediate == IMMEDIATE_LANE)
        return (wasm_immediate){.index = (uint32_t)value.halves[0]};
    return (wasm_immediate){value.halves[0], (uint32_t)value.halves[1],
                            (uint32_t)(value.halves[1] >> 32)};
}

/* Any number may be asked about. */
static inline bool opcode_is_numeric(uint32_t opcode) {
    if (opcode >= WASM_OPCODE_COUNT)
        return false;
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    return info->feature == FEATURE_SIMD ? info->effects == 0 && info->operand_count != 0
                                         : float_kind_of(opcode) != FLOAT_NONE;
}

static inline uint32_t numeric_arity(uint32_t opcode) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    return info->operand_count + (info->immediate != IMMEDIATE_NONE ? 1U : 0U);
}

static inline value_type numeric_operand_type(uint32_t opcode, uint32_t position) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    if (position < info->operand_count)
        return info->operands[position];
    return info->immediate == IMMEDIATE_LANE ? TYPE_I32 : TYPE_V128;
}

bool numeric_immediate_is_valid(uint32_t opcode, wasm_bits immediate);

/* What it does to a float or to each of its lanes; FLOAT_NONE if it does no such thing. */
float_kind numeric_float_kind(uint32_t opcode);

/* Evaluates a numeric or an integer instruction as wasm_evaluate_float does a scalar one. An
 * immediate that no valid instruction has gives EVALUATION_TRAP. */
wasm_evaluation numeric_evaluate(uint32_t opcode, const wasm_bits *operands, wasm_bits *result);

#endif
