/* Evaluates vector instructions a lane at a time, on the scalar evaluators. solver/lanes.c gives
 * the same meanings to terms. */
#include "wasm/numeric.h"

static int64_t lane_number(wasm_bits vector, uint32_t index, uint32_t width, bool is_signed) {
    uint64_t lane = bits_lane(vector, index, width);
    return is_signed ? integer_signed(lane, width) : (int64_t)lane;
}

static uint64_t saturate(int64_t value, uint32_t width, bool is_signed) {
    int64_t most = (int64_t)integer_mask(is_signed ? width - 1 : width);
    int64_t least = is_signed ? -most - 1 : 0;
    return (uint64_t)(value < least ? least : value > most ? most : value);
}

static bool is_less(uint64_t first, uint64_t second, uint32_t width) {
    uint64_t holds = 0;
    wasm_evaluate_float(width == 32 ? OP_F32_LT : OP_F64_LT, (uint64_t[]){first, second}, &holds);
    return holds != 0;
}

/* A lane that depends only on the operands' lanes in its own place. */
static uint64_t compute_in_place(uint32_t kind, uint32_t width, const uint64_t lanes[3]) {
    uint64_t first = lanes[0], second = lanes[1];
    int64_t left = integer_signed(first, width), right = integer_signed(second, width);
    /* clang-format off */
    switch (kind) {
    case LANE_MIN_S: return left < right ? first : second;
    case LANE_MIN_U: return first < second ? first : second;
    case LANE_MAX_S: return left < right ? second : first;
    case LANE_MAX_U: return first < second ? second : first;
    case LANE_ABS: return left < 0 ? 0 - first : first;
    case LANE_NEG: return 0 - first;
    case LANE_POPCNT: return integer_compute(INTEGER_POPCNT, width, 0, first, 0);
    case LANE_NOT: return ~first;
    case LANE_ANDNOT: return first & ~second;
    case LANE_BITSELECT: return (first & lanes[2]) | (second & ~lanes[2]);
    case LANE_ADD_SAT_S: return saturate(left + right, width, true);
    case LANE_ADD_SAT_U: return saturate((int64_t)(first + second), width, false);
    case LANE_SUB_SAT_S: return saturate(left - right, width, true);
    case LANE_SUB_SAT_U: return saturate((int64_t)(first - second), width, false);
    case LANE_AVERAGE: return (first + second + 1) / 2;
    case LANE_FRACTION_PRODUCT: return saturate((left * right + 0x4000) >> 15, width, true);
    case LANE_PSEUDO_MIN: return is_less(second, first, width) ? second : first;
    case LANE_PSEUDO_MAX: return is_less(first, second, width) ? second : first;
    default: break;
    }
    /* clang-format on */
    uint64_t result = integer_compute((integer_kind)kind, width, 0, first, second);
    return integer_is_comparison((integer_kind)kind) ? 0 - result : result;
}

static uint64_t multiply_lanes(const wasm_bits operands[3], uint32_t index, uint32_t width,
                               bool is_signed) {
    return (uint64_t)lane_number(operands[0], index, width, is_signed) *
           (uint64_t)lane_number(operands[1], index, width, is_signed);
}

static uint64_t compute_lane(uint32_t kind, uint32_t width, const wasm_bits operands[3],
                             uint32_t index) {
    uint32_t count = VECTOR_BITS / width, half = width / 2;
    switch (kind) {
    case INTEGER_SHL:
    case INTEGER_SHR_S:
    case INTEGER_SHR_U:
        return integer_compute((integer_kind)kind, width, 0, bits_lane(operands[0], index, width),
                               operands[1].halves[0]);
    case LANE_NARROW_S:
    case LANE_NARROW_U:
        return saturate(
            lane_number(operands[index >= count / 2], index % (count / 2), 2 * width, true), width,
            kind == LANE_NARROW_S);
    case LANE_EXTEND_S:
    case LANE_EXTEND_U:
        return (uint64_t)lane_number(operands[0], index, half, kind == LANE_EXTEND_S);
    case LANE_EXTEND_HIGH_S:
    case LANE_EXTEND_HIGH_U:
        return (uint64_t)lane_number(operands[0], count + index, half, kind == LANE_EXTEND_HIGH_S);
    case LANE_PRODUCT_LOW_S:
    case LANE_PRODUCT_LOW_U:
        return multiply_lanes(operands, index, half, kind == LANE_PRODUCT_LOW_S);
    case LANE_PRODUCT_HIGH_S:
    case LANE_PRODUCT_HIGH_U:
        return multiply_lanes(operands, count + index, half, kind == LANE_PRODUCT_HIGH_S);
    case LANE_PAIRWISE_S:
    case LANE_PAIRWISE_U:
        return (uint64_t)(lane_number(operands[0], 2 * index, half, kind == LANE_PAIRWISE_S) +
                          lane_number(operands[0], 2 * index + 1, half, kind == LANE_PAIRWISE_S));
    case LANE_DOT:
        return multiply_lanes(operands, 2 * index, half, true) +
               multiply_lanes(operands, 2 * index + 1, half, true);
    case LANE_SPLAT:
        return operands[0].halves[0];
    case LANE_REPLACE:
        return index == operands[2].halves[0] ? operands[1].halves[0]
                                              : bits_lane(operands[0], index, width);
    case LANE_SWIZZLE: {
        uint32_t pick = (uint32_t)bits_lane(operands[1], index, 8);
        return pick < VECTOR_BYTES ? bits_lane(operands[0], pick, 8) : 0;
    }
    case LANE_SHUFFLE: {
        uint32_t pick = (uint32_t)bits_lane(operands[2], index, 8);
        return bits_lane(operands[pick / VECTOR_BYTES], pick % VECTOR_BYTES, 8);
    }
    default:
        return compute_in_place(kind, width,
                                (uint64_t[]){bits_lane(operands[0], index, width),
                                             bits_lane(operands[1], index, width),
                                             bits_lane(operands[2], index, width)});
    }
}

static uint64_t compute_scalar(uint32_t kind, uint32_t width, const wasm_bits operands[3]) {
    if (kind == LANE_EXTRACT || kind == LANE_EXTRACT_S)
        return (uint64_t)lane_number(operands[0], (uint32_t)operands[1].halves[0], width,
                                     kind == LANE_EXTRACT_S) &
               integer_mask(width < 32 ? 32 : width);
    uint64_t signs = 0, nonzero = 0;
    for (uint32_t index = 0; index < VECTOR_BITS / width; index++) {
        uint64_t lane = bits_lane(operands[0], index, width);
        signs |= lane >> (width - 1) << index;
        nonzero += lane != 0;
    }
    if (kind == LANE_BITMASK)
        return signs;
    return kind == LANE_ANY_TRUE ? nonzero != 0 : nonzero == VECTOR_BITS / width;
}

static wasm_evaluation compute_floats(const float_lanes *row, const wasm_bits operands[3],
                                      wasm_bits *result) {
    uint32_t from = row->operand_width, to = row->result_width;
    wasm_evaluation outcome = EVALUATION_VALUE;
    for (uint32_t index = 0; index < VECTOR_BITS / (from > to ? from : to); index++) {
        const uint64_t lanes[] = {bits_lane(operands[0], index, from),
                                  bits_lane(operands[1], index, from)};
        uint64_t lane = 0;
        wasm_evaluation own = wasm_evaluate_float(row->scalar, lanes, &lane);
        if (own == EVALUATION_UNKNOWN)
            return own;
        outcome = own == EVALUATION_NAN ? own : outcome;
        bits_fill_lane(result, index, to,
                       float_compares(float_kind_of(row->scalar)) ? 0 - lane : lane);
    }
    return outcome;
}

bool numeric_immediate_is_valid(uint32_t opcode, wasm_bits immediate) {
    return opcode == OP_I8X16_SHUFFLE
               ? ((immediate.halves[0] | immediate.halves[1]) & LANE_SHUFFLE_EXCESS) == 0
               : immediate.halves[0] < wasm_opcode_describe(opcode)->lane_count;
}

float_kind numeric_float_kind(uint32_t opcode) {
    if (wasm_opcode_describe(opcode)->feature != FEATURE_SIMD)
        return float_kind_of(opcode);
    const float_lanes *row =
        lane_operation_of(opcode).kind == INTEGER_NONE ? float_lanes_of(opcode) : NULL;
    return row != NULL ? float_kind_of(row->scalar) : FLOAT_NONE;
}

wasm_evaluation numeric_evaluate(uint32_t opcode, const wasm_bits *operands, wasm_bits *result) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    wasm_bits given[3] = {0};
    for (uint32_t position = 0; position < numeric_arity(opcode); position++)
        given[position] = operands[position];
    *result = (wasm_bits){0};
    if (info->feature != FEATURE_SIMD)
        return (float_kind_of(opcode) != FLOAT_NONE ? wasm_evaluate_float : wasm_evaluate)(
            opcode, (uint64_t[]){given[0].halves[0], given[1].halves[0]}, &result->halves[0]);
    lane_operation operation = lane_operation_of(opcode);
    if (operation.kind == INTEGER_NONE)
        return compute_floats(float_lanes_of(opcode), given, result);
    if (info->immediate != IMMEDIATE_NONE &&
        !numeric_immediate_is_valid(opcode, given[info->operand_count]))
        return EVALUATION_TRAP;
    if (info->result != TYPE_V128) {
        result->halves[0] = compute_scalar(operation.kind, operation.width, given);
        return EVALUATION_VALUE;
    }
    for (uint32_t index = 0; index * operation.width < VECTOR_BITS; index++)
        bits_fill_lane(result, index, operation.width,
                       compute_lane(operation.kind, operation.width, given, index));
    return EVALUATION_VALUE;
}
