/* Choosing the operations for a search. */
#include "synth/alphabet.h"

#include "synth/cost.h"

/* Of two candidates with equal values and size, the one that is met first is kept. */
static const uint8_t kinds[] = {
    INTEGER_EQZ,   INTEGER_ADD,   INTEGER_AND,   INTEGER_OR,     INTEGER_XOR,   INTEGER_SUB,
    INTEGER_SHL,   INTEGER_SHR_U, INTEGER_SHR_S, INTEGER_EQ,     INTEGER_NE,    INTEGER_LT_U,
    INTEGER_LT_S,  INTEGER_LE_U,  INTEGER_LE_S,  INTEGER_ROTL,   INTEGER_ROTR,  INTEGER_MUL,
    INTEGER_NONE,  INTEGER_CLZ,   INTEGER_CTZ,   INTEGER_POPCNT, INTEGER_DIV_U, INTEGER_REM_U,
    INTEGER_DIV_S, INTEGER_REM_S,
};

static const uint16_t conversions[] = {
    OP_I32_WRAP_I64,   OP_I64_EXTEND_I32_U, OP_I64_EXTEND_I32_S, OP_I32_EXTEND8_S,
    OP_I32_EXTEND16_S, OP_I64_EXTEND8_S,    OP_I64_EXTEND16_S,   OP_I64_EXTEND32_S,
};

synth_operation alphabet_describe(uint32_t opcode, uint32_t arms) {
    integer_operation select = {INTEGER_NONE, (uint8_t)arms, (uint8_t)arms, 0};
    return (synth_operation){
        .opcode = (uint16_t)opcode,
        .arity = (uint8_t)synth_operand_count(opcode),
        .cycles = (uint8_t)cost_of_synthesized(opcode).time,
        .meaning = opcode == OP_SELECT ? select : integer_operation_of(opcode),
    };
}

synth_alphabet alphabet_for(arena *memory, const synth_problem *problem, bool complete) {
    bool wide = complete, divides = complete;
    for (synth_id id = 1; id < problem->nodes.count; id++) {
        const synth_node *node = &problem->nodes.items[id];
        wide = wide || node->width == 64;
        divides = divides || integer_is_division(integer_operation_of(node->opcode).kind);
    }
    synth_operation *items =
        ARENA_ARRAY(memory, synth_operation, ARRAY_LENGTH(conversions) + 2 * ARRAY_LENGTH(kinds));
    uint32_t count = 0;
    for (size_t index = 0; index < ARRAY_LENGTH(conversions); index++) {
        synth_operation operation = alphabet_describe(conversions[index], 0);
        integer_operation meaning = operation.meaning;
        if ((wide || meaning.width + meaning.result_width == 64) &&
            (problem->sign_extension || meaning.width != meaning.result_width))
            items[count++] = operation;
    }
    for (size_t index = 0; index < ARRAY_LENGTH(kinds); index++) {
        integer_kind kind = kinds[index];
        for (uint32_t width = 32; width <= (wide ? 64 : 32); width += 32)
            if (divides || !integer_is_division(kind))
                items[count++] = alphabet_describe(
                    kind == INTEGER_NONE ? OP_SELECT : integer_opcode(kind, width), width);
    }
    return (synth_alphabet){items, count, wide && divides};
}

synth_alphabet alphabet_lean(arena *memory, uint32_t width) {
    static const uint8_t lean[] = {INTEGER_ADD, INTEGER_AND,   INTEGER_OR,    INTEGER_XOR,
                                   INTEGER_SUB, INTEGER_SHL,   INTEGER_SHR_U, INTEGER_CLZ,
                                   INTEGER_CTZ, INTEGER_POPCNT};
    synth_operation *items = ARENA_ARRAY(memory, synth_operation, ARRAY_LENGTH(lean));
    for (size_t index = 0; index < ARRAY_LENGTH(lean); index++)
        items[index] = alphabet_describe(integer_opcode(lean[index], width), width);
    return (synth_alphabet){items, ARRAY_LENGTH(lean), false};
}

bool alphabet_redundant(integer_operation outer, integer_operation inner) {
    bool is_flag = integer_is_comparison(inner.kind);
    bool is_count = inner.kind >= INTEGER_CLZ && inner.kind <= INTEGER_POPCNT;
    bool extends_in_place = inner.kind == INTEGER_EXTEND_S && inner.width == inner.result_width;
    switch (outer.kind) {
    case INTEGER_EQZ:
        return (is_flag && inner.kind != INTEGER_EQZ) || inner.kind == INTEGER_POPCNT ||
               inner.width < inner.result_width;
    case INTEGER_POPCNT:
        return is_flag;
    case INTEGER_EXTEND_S:
        return is_flag || is_count || (extends_in_place && outer.width == outer.result_width);
    case INTEGER_EXTEND_U:
        return outer.width == 64 && inner.width == 32;
    default:
        return false;
    }
}
