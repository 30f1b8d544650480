/* Of nearly 400 instructions, a pattern has use for a few dozen. */
#include "rules/search/alphabet.h"

#include "rules/search/pattern.h"

typedef struct {
    uint32_t types, shapes, lanes; /* masks */
} vocabulary;

/* A bit for each width of integer lanes, and above those for float lanes; 0 if any would do. */
static uint32_t shape_of(uint32_t opcode) {
    const char *name = wasm_opcode_describe(opcode)->name;
    if (wasm_opcode_describe(opcode)->feature != FEATURE_SIMD || name[0] == 'v')
        return 0;
    lane_operation operation = lane_operation_of(opcode);
    uint32_t width =
        operation.kind != INTEGER_NONE ? operation.width : float_lanes_of(opcode)->result_width;
    return name[0] == 'f' ? width << 8 : width;
}

static vocabulary survey(const rule *subject) {
    vocabulary seen = {.lanes = 1};
    for (expression_id part = 1; part <= subject->pattern; part++) {
        const rule_expression *item = rule_at(subject, part);
        if (item->constant)
            continue;
        seen.types |= 1U << item->type;
        if (!rule_has_opcode(item->kind))
            continue;
        seen.shapes |= shape_of((uint32_t)item->bits);
        const wasm_opcode_info *info = wasm_opcode_describe((uint32_t)item->bits);
        if (info->immediate == IMMEDIATE_LANE)
            seen.lanes |= 1U << rule_at(subject, item->operands[info->operand_count])->bits;
        if (item->bits == OP_I8X16_SHUFFLE)
            seen.lanes = UINT32_MAX;
    }
    return seen;
}

numeric_letter numeric_letter_of(uint32_t opcode, uint32_t result, wasm_bits immediate) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    numeric_letter letter = {.opcode = (uint16_t)opcode,
                             .arity = 3,
                             .types = {(uint8_t)result, (uint8_t)result, RULE_I32},
                             .result = (uint8_t)result,
                             .immediate = immediate,
                             .cost = cost_of_operation(opcode)};
    letter.cost.bytes = wasm_instruction_size(
        &(wasm_instruction){.opcode = opcode, .immediate = immediate_of_bits(opcode, immediate)});
    if (opcode == OP_SELECT)
        return letter;
    letter.arity = info->operand_count;
    letter.commutes = info->swapped == opcode || float_is_commutative(numeric_float_kind(opcode));
    for (uint32_t position = 0; position < letter.arity; position++)
        letter.types[position] = (uint8_t)rule_type_of(info->operands[position]);
    return letter;
}

/* The integer search has all the others. */
static bool is_plain_integer(uint32_t opcode) {
    integer_kind kind = integer_operation_of(opcode).kind;
    return (kind >= INTEGER_EXTEND_S && kind <= INTEGER_SUB) ||
           (kind >= INTEGER_AND && kind <= INTEGER_XOR);
}

static bool suits(vocabulary seen, uint32_t opcode) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    if ((!opcode_is_numeric(opcode) && !is_plain_integer(opcode)) || info->effects != 0 ||
        (shape_of(opcode) & ~seen.shapes) != 0 || (info->swapped != 0 && info->swapped < opcode) ||
        opcode == OP_I8X16_SHUFFLE)
        return false;
    uint32_t types = 1U << rule_type_of(info->result);
    for (uint32_t position = 0; position < info->operand_count; position++)
        types |= 1U << rule_type_of(info->operands[position]);
    return (types & ~seen.types) == 0;
}

numeric_alphabet numeric_alphabet_for(arena *memory, const rule *subject) {
    vocabulary seen = survey(subject);
    numeric_alphabet letters = {0};
    for (uint32_t opcode = 1; opcode < WASM_OPCODE_COUNT; opcode++) {
        if (!suits(seen, opcode))
            continue;
        const wasm_opcode_info *info = wasm_opcode_describe(opcode);
        for (uint32_t lane = 0; lane == 0 || lane < info->lane_count; lane++)
            if ((seen.lanes >> lane & 1) != 0)
                VECTOR_PUSH(
                    memory, &letters,
                    numeric_letter_of(opcode, rule_type_of(info->result), (wasm_bits){{lane}}));
    }
    uint32_t goal = rule_at(subject, subject->pattern)->type;
    if ((seen.types & 1U << RULE_I32) != 0)
        VECTOR_PUSH(memory, &letters, numeric_letter_of(OP_SELECT, goal, (wasm_bits){0}));
    return letters;
}
