/* An f64 constant takes nine bytes and an f32 five, but most are small integers, which a conversion
 * gives in three or four. A conversion is used only where the evaluator finds that it gives the
 * very same bits; a NaN, whose bits a conversion leaves open, never qualifies. */
#include "emit/emitter.h"
#include "wasm/evaluate.h"

#include <string.h>

static bool gives(conversion candidate, const graph_node *constant) {
    uint64_t result = 0;
    return wasm_evaluate(candidate.opcode, &candidate.bits, &result) == EVALUATION_VALUE &&
           result == constant->immediate.bits;
}

bool emit_find_conversion(const graph_node *constant, conversion *found) {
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
