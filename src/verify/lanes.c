/* Opens handles into halves for solver/lanes.h. An access is the instruction that would do the same
 * to the bits that it reads or writes. */
#include "verify/lanes.h"

#include "solver/lanes.h"
#include "support/map.h"
#include "verify/names.h"

enum { PART_DEPTH = 6 };

term vector_half(term_table *terms, term vector, unsigned half) {
    const term_node *node = term_at(terms, vector);
    if (is_named(node, NAME_VECTOR))
        return node->operands[half];
    return term_apply(terms, 64, make_name(NAME_VECTOR_HALF, half), vector, TERM_NONE, TERM_NONE);
}

term make_vector(term_table *terms, term low, term high) {
    const term_node *node = term_at(terms, low);
    term source = is_named(node, NAME_VECTOR_HALF) ? node->operands[0] : TERM_NONE;
    if (source != TERM_NONE && vector_half(terms, source, 0) == low &&
        vector_half(terms, source, 1) == high)
        return source;
    return term_apply(terms, HANDLE_WIDTH, make_name(NAME_VECTOR, 0), low, high, TERM_NONE);
}

/* A value whose bytes were shuffled back into their order in memory is a load again. */
static term as_load(storage *model, term value) {
    term_table *terms = model->terms;
    term_node first = *term_at(terms, storage_byte_of(model, value, 0));
    if (!is_named(&first, NAME_LOAD))
        return value;
    location from = loaded_location(&first);
    from.size = term_width(terms, value) / 8;
    term whole = storage_load(model, first.operands[0], from);
    for (unsigned byte = 0; byte < from.size; byte++) {
        term own = storage_byte_of(model, value, byte);
        if (own != storage_byte_of(model, whole, byte))
            return value;
    }
    return whole;
}

/* Recursion is bounded by `depth`. */
static term part_of(storage *model, term value, unsigned byte, unsigned size, bool opens_choices,
                    unsigned depth) {
    term taken = storage_part_of(model, value, byte, size);
    term_node part = *term_at(model->terms, taken);
    term_node source = *term_at(model->terms, part.operands[0]);
    if (part.kind == TERM_CONCAT || (part.kind == TERM_EXTRACT && source.kind == TERM_CONCAT))
        return as_load(model, taken);
    bool chooses = opens_choices && source.kind == TERM_ITE;
    if (part.kind != TERM_EXTRACT || part.bits % 8 != 0 || depth == 0 ||
        !(chooses || (source.kind >= TERM_AND && source.kind <= TERM_XOR)))
        return taken;
    model->steps += 8;
    term parts[2];
    for (unsigned index = 0; index < 2; index++)
        parts[index] = part_of(model, source.operands[chooses + index], (unsigned)part.bits / 8,
                               size, opens_choices, depth - 1);
    return chooses ? term_ite(model->terms, source.operands[0], parts[0], parts[1])
                   : term_binary(model->terms, source.kind, parts[0], parts[1]);
}

term lanes_byte_of(storage *model, term value, unsigned byte) {
    return part_of(model, value, byte, 1, true, PART_DEPTH);
}

static term take_bytes(void *model, term half, unsigned first_byte, unsigned count) {
    return part_of(model, half, first_byte, count, false, PART_DEPTH);
}

static term_bits halves_of(term_table *terms, term vector) {
    term low = vector_half(terms, vector, 0);
    return (term_bits){{low, vector_half(terms, vector, 1)}};
}

static term_bits number(term_table *terms, unsigned width, uint64_t value) {
    return (term_bits){{term_constant(terms, width, value)}};
}

/* Returns the numeric instruction that stands for an access, and lists its operands. */
static uint32_t without_access(term_table *terms, const action *step, const term *operands,
                               term_bits listed[3]) {
    lane_operation access = lane_operation_of(step->opcode);
    term zero = term_constant(terms, 64, 0);
    term_bits lane = number(terms, 32, step->immediate.second >> 8);
    switch (access.kind) {
    case LANE_STORE:
        listed[0] = halves_of(terms, operands[1]);
        listed[1] = lane;
        return lane_opcode(LANE_EXTRACT, access.width);
    case LANE_LOAD:
    case LANE_LOAD_ZERO:
        listed[0] =
            access.kind == LANE_LOAD ? halves_of(terms, operands[1]) : (term_bits){{zero, zero}};
        listed[1] = (term_bits){{operands[0]}};
        listed[2] = lane;
        return lane_opcode(LANE_REPLACE, access.width);
    case LANE_LOAD_SPLAT:
        listed[0] = (term_bits){{operands[0]}};
        return lane_opcode(LANE_SPLAT, access.width);
    default:
        listed[0] = (term_bits){{operands[0], zero}};
        return lane_opcode(access.kind == LANE_LOAD_EXTEND_S ? LANE_EXTEND_S : LANE_EXTEND_U,
                           access.width);
    }
}

static void list_operands(term_table *terms, const action *step, const term *operands,
                          term_bits listed[3]) {
    const wasm_opcode_info *info = wasm_opcode_describe(step->opcode);
    for (unsigned index = 0; index < info->operand_count; index++)
        listed[index] = info->operands[index] == TYPE_V128 ? halves_of(terms, operands[index])
                                                           : (term_bits){{operands[index]}};
    wasm_bits immediate = bits_of_immediate(step->opcode, step->immediate);
    if (info->immediate == IMMEDIATE_LANE)
        listed[info->operand_count] = number(terms, 32, immediate.halves[0]);
    for (unsigned half = 0; half < 2 && info->immediate == IMMEDIATE_V128; half++)
        listed[2].halves[half] = term_constant(terms, 64, immediate.halves[half]);
}

term lanes_compute(storage *model, const action *step, const term *operands) {
    term_table *terms = model->terms;
    const wasm_opcode_info *info = wasm_opcode_describe(step->opcode);
    if (info->feature != FEATURE_SIMD)
        return TERM_NONE;
    term_bits listed[3] = {0};
    uint32_t opcode = step->opcode;
    if (info->access_size != 0)
        opcode = without_access(terms, step, operands, listed);
    else
        list_operands(terms, step, operands, listed);
    term_bits result = term_lanes(
        &(lane_model){.terms = terms, .take_bytes = take_bytes, .state = model}, opcode, listed);
    if (result.halves[1] != TERM_NONE)
        return make_vector(terms, result.halves[0], result.halves[1]);
    return info->access_size != 0 ? term_extract(terms, result.halves[0], 0, 8U * info->access_size)
                                  : result.halves[0];
}

uint64_t lanes_digest(const action *step) {
    const wasm_opcode_info *info = wasm_opcode_describe(step->opcode);
    if (info->feature != FEATURE_SIMD || step->opcode == OP_V128_CONST ||
        step->opcode == OP_V128_LOAD || lane_operation_of(step->opcode).kind == LANE_SPLAT)
        return 0;
    wasm_bits immediate =
        info->access_size == 0 ? bits_of_immediate(step->opcode, step->immediate) : (wasm_bits){0};
    uint32_t opcode =
        info->swapped != 0 && info->swapped < step->opcode ? info->swapped : step->opcode;
    return hash_mix(hash_mix(hash_mix(0, opcode), immediate.halves[0]), immediate.halves[1]);
}
