/* How much a side of a rule shows of the NaNs that its arithmetic gives.
 *
 * Such a NaN may have either sign. It is canonical if all NaNs among the operands are, and else may
 * have any quiet payload. So a side has a set of values, and the result's must be within the
 * pattern's. */
#ifndef RULES_NANS_H
#define RULES_NANS_H

#include "rules/rule.h"

typedef enum {
    NAN_UNREACHED,  /* the expression is not a part of this side */
    NAN_IGNORED,    /* as by a comparison: any NaN would do */
    NAN_CLASSIFIED, /* as by more arithmetic: all that counts is whether it is canonical */
    NAN_SEEN,
} nan_exposure;

/* Fills in a nan_exposure for each expression. */
void rule_find_exposures(const rule *owner, expression_id side, uint8_t *exposures);

/* Whether the expression is float arithmetic, on a number or on lanes. */
bool rule_is_arithmetic(const rule_expression *expression);

/* The width of the floats that it gives. */
uint32_t rule_arithmetic_width(const rule_expression *expression);

#endif
