/* Builds each lane of a result and joins them. wasm/numeric.c gives the same meanings to values. */
#include "solver/lanes.h"

#include "solver/floats.h"

typedef struct {
    const lane_model *model;
    term_table *terms;
    const term_bits *operands;
} lane_source;

static term lane_at(const lane_source *from, unsigned operand, unsigned index, unsigned width) {
    term half = from->operands[operand].halves[index * width / 64];
    unsigned lowest = index * width % 64;
    return from->model->take_bytes != NULL
               ? from->model->take_bytes(from->model->state, half, lowest / 8, width / 8)
               : term_extract(from->terms, half, lowest, width);
}

static term_bits join_lanes(term_table *terms, const term *lanes, unsigned width) {
    unsigned per_half = 64 / width;
    term_bits vector = {{lanes[0], lanes[per_half]}};
    for (unsigned half = 0; half < 2; half++)
        for (unsigned index = 1; index < per_half; index++)
            vector.halves[half] =
                term_concat(terms, lanes[half * per_half + index], vector.halves[half]);
    return vector;
}

static term extended(term_table *terms, term value, unsigned width, bool is_signed) {
    return is_signed ? term_sign_extend(terms, value, width)
                     : term_zero_extend(terms, value, width);
}

static term mask_of(term_table *terms, term condition, unsigned width) {
    term zero = term_constant(terms, width, 0);
    return term_ite(terms, condition, term_constant(terms, width, UINT64_MAX), zero);
}

static term scalar_operation(term_table *terms, integer_kind kind, term first, term second) {
    return term_scaled_operation(terms, integer_opcode(kind, 64), first, second, 1,
                                 term_width(terms, first))
        .value;
}

static term extremum(term_table *terms, uint32_t kind, term first, term second) {
    bool is_signed = kind == LANE_MIN_S || kind == LANE_MAX_S;
    term is_less = term_binary(terms, is_signed ? TERM_LT_S : TERM_LT_U, first, second);
    return kind <= LANE_MIN_U ? term_ite(terms, is_less, first, second)
                              : term_ite(terms, is_less, second, first);
}

/* `value` is signed, and twice as wide. */
static term saturated(term_table *terms, term value, unsigned width, bool is_signed) {
    uint64_t most = term_mask(is_signed ? width - 1 : width);
    value =
        extremum(terms, LANE_MAX_S, value, term_constant(terms, 2 * width, is_signed ? ~most : 0));
    value = extremum(terms, LANE_MIN_S, value, term_constant(terms, 2 * width, most));
    return term_extract(terms, value, 0, width);
}

static term choose_bits(term_table *terms, term mask, term if_set, term if_clear) {
    if (if_set == if_clear)
        return if_set;
    term_node choice = *term_at(terms, mask);
    unsigned width = choice.width;
    if (choice.kind == TERM_ITE && mask == mask_of(terms, choice.operands[0], width))
        return term_ite(terms, choice.operands[0], if_set, if_clear);
    term kept = term_and(terms, mask, if_set);
    return term_or(terms, kept, term_and(terms, term_not(terms, mask), if_clear));
}

static term count_lane(const lane_source *from, unsigned width) {
    term count = from->operands[1].halves[0];
    return width == 64 ? term_zero_extend(from->terms, count, 64)
                       : term_extract(from->terms, count, 0, width);
}

static term widened_lane(const lane_source *from, unsigned operand, unsigned index, unsigned width,
                         bool is_signed) {
    return extended(from->terms, lane_at(from, operand, index, width), 2 * width, is_signed);
}

/* Of the two operands' lanes, at twice their width. */
static term combine_widened(const lane_source *from, term_kind kind, unsigned index, unsigned width,
                            bool is_signed) {
    term first = widened_lane(from, 0, index, width, is_signed);
    return term_binary(from->terms, kind, first, widened_lane(from, 1, index, width, is_signed));
}

/* The lane that `pick` names among those of the first `count`, which run on into the second
 * operand, or else zero. */
static term picked_lane(const lane_source *from, term pick, unsigned count, unsigned width) {
    term_table *terms = from->terms;
    unsigned per_vector = VECTOR_BITS / width;
    term lane = term_constant(terms, width, 0);
    for (unsigned index = 0; index < count; index++) {
        term is_picked = term_with_constant(terms, TERM_EQ, pick, index);
        if (is_picked != TERM_FALSE)
            lane = term_ite(terms, is_picked,
                            lane_at(from, index / per_vector, index % per_vector, width), lane);
    }
    return lane;
}

/* A pick that is itself picked, as when two shuffles are composed, is taken a case at a time. */
static term picked_by_cases(const lane_source *from, term pick, unsigned count, unsigned width,
                            unsigned cases_left) {
    term_node choice = *term_at(from->terms, pick);
    if (choice.kind != TERM_ITE || cases_left == 0)
        return picked_lane(from, pick, count, width);
    term otherwise = picked_by_cases(from, choice.operands[2], count, width, cases_left - 1);
    return term_ite(from->terms, choice.operands[0],
                    picked_lane(from, choice.operands[1], count, width), otherwise);
}

static term unary_lane(term_table *terms, uint32_t kind, term lane) {
    if (kind == LANE_NOT || kind == LANE_POPCNT)
        return kind == LANE_NOT ? term_not(terms, lane) : term_unary(terms, TERM_POPCNT, lane);
    term zero = term_constant(terms, term_width(terms, lane), 0);
    term negation = term_binary(terms, TERM_SUB, zero, lane);
    return kind == LANE_NEG
               ? negation
               : term_ite(terms, term_binary(terms, TERM_LT_S, lane, zero), negation, lane);
}

/* A lane that depends only on the operands' lanes in its own place. */
static term lane_in_place(const lane_source *from, uint32_t kind, unsigned index, unsigned width) {
    term_table *terms = from->terms;
    term first = lane_at(from, 0, index, width);
    if (from->operands[1].halves[0] == TERM_NONE)
        return unary_lane(terms, kind, first);
    if (kind >= INTEGER_SHL && kind <= INTEGER_SHR_U)
        return scalar_operation(terms, kind, first, count_lane(from, width));
    term second = lane_at(from, 1, index, width);
    if (kind == LANE_ANDNOT)
        return term_and(terms, first, term_not(terms, second));
    if (kind == LANE_BITSELECT)
        return choose_bits(terms, lane_at(from, 2, index, width), first, second);
    if (kind == LANE_PSEUDO_MIN || kind == LANE_PSEUDO_MAX) {
        uint32_t test = float_opcode(kind == LANE_PSEUDO_MIN ? FLOAT_GT : FLOAT_LT, width);
        return term_ite(terms, term_nonzero(terms, term_float(terms, test, first, second).value),
                        second, first);
    }
    if (kind >= LANE_MIN_S)
        return extremum(terms, kind, first, second);
    term result = scalar_operation(terms, kind, first, second);
    return integer_is_comparison(kind) ? mask_of(terms, result, width) : result;
}

/* (value + half a unit) >> count */
static term rounded_shift(term_table *terms, term value, unsigned count) {
    term raised = term_with_constant(terms, TERM_ADD, value, (uint64_t)1 << (count - 1));
    return term_with_constant(terms, TERM_SHR_S, raised, count);
}

static term integer_lane(const lane_source *from, uint32_t kind, unsigned index, unsigned width) {
    term_table *terms = from->terms;
    unsigned count = VECTOR_BITS / width, half = width / 2;
    switch (kind) {
    case LANE_NARROW_S:
    case LANE_NARROW_U:
        return saturated(terms, lane_at(from, index >= count / 2, index % (count / 2), 2 * width),
                         width, kind == LANE_NARROW_S);
    case LANE_EXTEND_S:
    case LANE_EXTEND_U:
        return widened_lane(from, 0, index, half, kind == LANE_EXTEND_S);
    case LANE_EXTEND_HIGH_S:
    case LANE_EXTEND_HIGH_U:
        return widened_lane(from, 0, count + index, half, kind == LANE_EXTEND_HIGH_S);
    case LANE_PRODUCT_LOW_S:
    case LANE_PRODUCT_LOW_U:
        return combine_widened(from, TERM_MUL, index, half, kind == LANE_PRODUCT_LOW_S);
    case LANE_PRODUCT_HIGH_S:
    case LANE_PRODUCT_HIGH_U:
        return combine_widened(from, TERM_MUL, count + index, half, kind == LANE_PRODUCT_HIGH_S);
    case LANE_PAIRWISE_S:
    case LANE_PAIRWISE_U: {
        term even = widened_lane(from, 0, 2 * index, half, kind == LANE_PAIRWISE_S);
        return term_binary(terms, TERM_ADD, even,
                           widened_lane(from, 0, 2 * index + 1, half, kind == LANE_PAIRWISE_S));
    }
    case LANE_DOT: {
        term even = combine_widened(from, TERM_MUL, 2 * index, half, true);
        return term_binary(terms, TERM_ADD, even,
                           combine_widened(from, TERM_MUL, 2 * index + 1, half, true));
    }
    case LANE_ADD_SAT_S:
    case LANE_ADD_SAT_U:
    case LANE_SUB_SAT_S:
    case LANE_SUB_SAT_U: {
        bool is_signed = kind == LANE_ADD_SAT_S || kind == LANE_SUB_SAT_S;
        term_kind sum = kind <= LANE_ADD_SAT_U ? TERM_ADD : TERM_SUB;
        return saturated(terms, combine_widened(from, sum, index, width, is_signed), width,
                         is_signed);
    }
    case LANE_AVERAGE:
        return term_extract(
            terms, rounded_shift(terms, combine_widened(from, TERM_ADD, index, width, false), 1), 0,
            width);
    case LANE_FRACTION_PRODUCT:
        return saturated(
            terms,
            rounded_shift(terms, combine_widened(from, TERM_MUL, index, width, true), width - 1),
            width, true);
    case LANE_SPLAT:
        return term_extract(terms, from->operands[0].halves[0], 0, width);
    case LANE_REPLACE: {
        term is_named = term_with_constant(terms, TERM_EQ, from->operands[2].halves[0], index);
        term given = term_extract(terms, from->operands[1].halves[0], 0, width);
        return term_ite(terms, is_named, given, lane_at(from, 0, index, width));
    }
    case LANE_SWIZZLE:
        return picked_lane(from, lane_at(from, 1, index, 8), VECTOR_BYTES, 8);
    default:
        return lane_in_place(from, kind, index, width);
    }
}

static term compute_scalar(const lane_source *from, uint32_t kind, unsigned width) {
    term_table *terms = from->terms;
    unsigned count = VECTOR_BITS / width;
    if (kind == LANE_EXTRACT || kind == LANE_EXTRACT_S)
        return extended(terms, picked_lane(from, from->operands[1].halves[0], count, width),
                        width < 32 ? 32 : width, kind == LANE_EXTRACT_S);
    term gathered = TERM_NONE;
    for (unsigned index = 0; index < count; index++) {
        term lane = lane_at(from, 0, index, width);
        term bit = kind == LANE_BITMASK ? term_extract(terms, lane, width - 1, 1)
                                        : term_nonzero(terms, lane);
        if (index == 0)
            gathered = bit;
        else if (kind == LANE_BITMASK)
            gathered = term_concat(terms, bit, gathered);
        else
            gathered = (kind == LANE_ANY_TRUE ? term_or : term_and)(terms, gathered, bit);
    }
    return term_zero_extend(terms, gathered, 32);
}

static term_bits compute_floats(const lane_source *from, const float_lanes *row) {
    term_table *terms = from->terms;
    float_kind kind = float_kind_of(row->scalar);
    unsigned widest =
        row->operand_width > row->result_width ? row->operand_width : row->result_width;
    bool is_binary = wasm_opcode_describe(row->scalar)->operand_count == 2;
    term lanes[VECTOR_BYTES];
    for (unsigned index = 0; index < VECTOR_BITS / row->result_width; index++) {
        lanes[index] = term_constant(terms, row->result_width, 0);
        if (index >= VECTOR_BITS / widest)
            continue;
        term first = lane_at(from, 0, index, row->operand_width);
        term second = is_binary ? lane_at(from, 1, index, row->operand_width) : TERM_NONE;
        lanes[index] = term_float(terms, row->scalar, first, second).value;
        if (float_compares(kind))
            lanes[index] = mask_of(terms, term_nonzero(terms, lanes[index]), row->result_width);
        else if (float_is_arithmetic(kind) && from->model->finish_arithmetic != NULL)
            lanes[index] = from->model->finish_arithmetic(from->model->state, lanes[index]);
    }
    return join_lanes(terms, lanes, row->result_width);
}

/* Whole words are moved as such, which keeps the commonest lanes whole. */
static term_bits compute_shuffle(const lane_source *from) {
    term_table *terms = from->terms;
    const term *mask = from->operands[2].halves;
    wasm_bits picks = {{term_at(terms, mask[0])->bits, term_at(terms, mask[1])->bits}};
    bool moves_words = term_is_constant(terms, mask[0]) && term_is_constant(terms, mask[1]);
    for (unsigned place = 0; place < VECTOR_BYTES; place++)
        moves_words &=
            bits_lane(picks, place, 8) == (bits_lane(picks, place & ~3U, 8) & ~3U) + place % 4;
    unsigned width = moves_words ? 32 : 8;
    term lanes[VECTOR_BYTES];
    for (unsigned index = 0; index < VECTOR_BITS / width; index++) {
        term pick = moves_words ? term_constant(terms, 8, bits_lane(picks, 4 * index, 8) / 4)
                                : lane_at(from, 2, index, 8);
        lanes[index] =
            picked_by_cases(from, pick, 2 * VECTOR_BITS / width, width, 2 * VECTOR_BYTES);
    }
    return join_lanes(terms, lanes, width);
}

static bool is_bitwise(uint32_t kind) {
    return (kind >= INTEGER_AND && kind <= INTEGER_XOR) ||
           (kind >= LANE_NOT && kind <= LANE_BITSELECT);
}

term_bits term_lanes(const lane_model *model, uint32_t opcode, const term_bits operands[3]) {
    lane_source from = {model, model->terms, operands};
    lane_operation operation = lane_operation_of(opcode);
    if (operation.kind == INTEGER_NONE)
        return compute_floats(&from, float_lanes_of(opcode));
    if (operation.kind == LANE_SHUFFLE)
        return compute_shuffle(&from);
    if (wasm_opcode_describe(opcode)->result != TYPE_V128)
        return (term_bits){{compute_scalar(&from, operation.kind, operation.width)}};
    /* Any width would do for these. This one keeps the commonest lanes whole. */
    unsigned width = is_bitwise(operation.kind) ? 32 : operation.width;
    term lanes[VECTOR_BYTES];
    for (unsigned index = 0; index < VECTOR_BITS / width; index++)
        lanes[index] = integer_lane(&from, operation.kind, index, width);
    return join_lanes(model->terms, lanes, width);
}

term term_immediate_is_valid(term_table *terms, uint32_t opcode, term_bits immediate) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    if (info->immediate == IMMEDIATE_LANE)
        return term_with_constant(terms, TERM_LT_U, immediate.halves[0], info->lane_count);
    term both = term_or(terms, immediate.halves[0], immediate.halves[1]);
    return term_with_constant(terms, TERM_EQ,
                              term_with_constant(terms, TERM_AND, both, LANE_SHUFFLE_EXCESS), 0);
}
