/* An f64 constant takes nine bytes and an f32 five, but most are small integers, which a conversion
 * gives in three or four. A conversion is used only where the evaluator finds that it gives the
 * very same bits; a NaN, whose bits a conversion leaves open, never qualifies. A vector takes
 * eighteen bytes, and one whose lanes are equal is a splat of a number. */
#include "emit/emitter.h"
#include "wasm/numeric.h"

#include <string.h>

static bool gives(conversion candidate, const graph_node *constant) {
    wasm_bits result = {0};
    return numeric_evaluate(candidate.opcode, &(wasm_bits){{candidate.bits}}, &result) ==
               EVALUATION_VALUE &&
           bits_equal(result, bits_of_immediate(constant->opcode, constant->immediate));
}

/* Of equally short ones, engines are quickest with whole words. */
static bool find_splat(const graph_node *constant, conversion *found) {
    static const uint8_t widths[] = {32, 16, 8, 64};
    uint32_t shortest = UINT32_MAX;
    for (size_t index = 0; index < ARRAY_LENGTH(widths); index++) {
        uint32_t width = widths[index];
        int64_t lane = integer_signed(constant->immediate.bits, width);
        conversion splat = {lane_opcode(LANE_SPLAT, width),
                            width == 64 ? OP_I64_CONST : OP_I32_CONST,
                            width == 64 ? (uint64_t)lane : (uint32_t)lane};
        if (wasm_signed_size(lane) < shortest && gives(splat, constant)) {
            shortest = wasm_signed_size(lane);
            *found = splat;
        }
    }
    return shortest != UINT32_MAX;
}

bool emit_find_conversion(const graph_node *constant, conversion *found) {
    if (constant->opcode == OP_V128_CONST)
        return find_splat(constant, found);
    if (constant->opcode != OP_F32_CONST && constant->opcode != OP_F64_CONST)
        return false;
    bool is_double = constant->opcode == OP_F64_CONST;
    uint32_t single_bits = (uint32_t)constant->immediate.bits;
    float single;
    double value;
    memcpy(&single, &single_bits, sizeof single);
    memcpy(&value, &constant->immediate.bits, sizeof value);
    value = is_double ? value : single;
    /* Past this an integer's own encoding eats the gain. */
    double limit = is_double ? 1 << 27 : 1 << 13;
    if (!(value >= -limit && value < limit))
        return false;
    *found = (conversion){is_double ? OP_F64_CONVERT_I32_S : OP_F32_CONVERT_I32_S, OP_I32_CONST,
                          (uint32_t)(int32_t)value};
    if (gives(*found, constant))
        return true;
    single = (float)value;
    memcpy(&single_bits, &single, sizeof single);
    *found = (conversion){OP_F64_PROMOTE_F32, OP_F32_CONST, single_bits};
    return is_double && gives(*found, constant);
}
