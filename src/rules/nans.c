/* One pass from a side's root down, since users come after their operands. */
#include "rules/nans.h"

#include "wasm/numeric.h"

#include <string.h>

static float_kind kind_of(const rule_expression *item) {
    return rule_has_opcode(item->kind) ? numeric_float_kind((uint32_t)item->bits) : FLOAT_NONE;
}

bool rule_is_arithmetic(const rule_expression *expression) {
    return float_is_arithmetic(kind_of(expression));
}

uint32_t rule_arithmetic_width(const rule_expression *expression) {
    if (expression->type == RULE_V128)
        return float_lanes_of((uint32_t)expression->bits)->result_width;
    return expression->type == RULE_F32 ? 32 : 64;
}

/* A vector's NaNs are NaNs to its user only if their lanes are alike. */
static nan_exposure exposure_by(const rule_expression *user, nan_exposure own, uint32_t position,
                                const rule_expression *operand) {
    float_kind kind = kind_of(user);
    bool is_vector = operand->type == RULE_V128;
    if (rule_type_is_integer(operand->type) ||
        (is_vector &&
         (kind == FLOAT_NONE || !rule_is_arithmetic(operand) ||
          rule_arithmetic_width(operand) != float_lanes_of((uint32_t)user->bits)->operand_width)))
        return NAN_SEEN;
    if (float_compares(kind) || kind == FLOAT_TO_INTEGER || kind == FLOAT_TO_INTEGER_SATURATING)
        return NAN_IGNORED;
    if (float_is_arithmetic(kind))
        return own == NAN_IGNORED ? NAN_IGNORED : NAN_CLASSIFIED;
    bool passes_on = user->kind == RULE_SELECT || kind == FLOAT_ABS || kind == FLOAT_NEG ||
                     (kind == FLOAT_COPYSIGN && position == 0);
    return passes_on && !is_vector ? own : NAN_SEEN;
}

void rule_find_exposures(const rule *owner, expression_id side, uint8_t *exposures) {
    memset(exposures, NAN_UNREACHED, owner->expressions.count);
    exposures[side] = NAN_SEEN;
    for (expression_id part = side; part != 0; part--) {
        const rule_expression *user = rule_at(owner, part);
        if (exposures[part] == NAN_UNREACHED || user->constant)
            continue;
        for (uint32_t i = 0; i < rule_operators[user->kind].arity; i++) {
            expression_id operand = user->operands[i];
            nan_exposure shown = exposure_by(user, exposures[part], i, rule_at(owner, operand));
            if (shown > exposures[operand])
                exposures[operand] = (uint8_t)shown;
        }
    }
}
