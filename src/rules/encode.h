/* A rule's expressions, and the claim that the rule makes, as terms for the solver. */
#ifndef RULES_ENCODE_H
#define RULES_ENCODE_H

#include "rules/rule.h"
#include "solver/nan_choices.h"
#include "solver/simulation.h"

typedef struct {
    term value;
    term undefined; /* a condition: an instruction traps, or a constant cannot be computed */
    term high;      /* of a vector, whose low half is `value` */
} rule_term;

/* One instance of a rule. An expression with no entry yet gets one when it is asked for: a
 * variable or parameter becomes the solver variable named by its expression_id. */
typedef struct {
    term_table *terms;
    const rule *encoded;
    rule_widths widths;
    rule_term *entries; /* by expression */
    /* The rest is for a numeric rule: see rules/nans.h. */
    uint8_t *exposures[2]; /* by the pattern and by the result */
    nan_choices choices;   /* of the pattern's NaNs, which a proof may make */
    uint32_t only_byte;    /* 1 + the one byte of a vector that is compared, or 0 for all */
    term_bits *widest;     /* by expression: arithmetic before its NaNs are chosen */
} rule_encoding;

/* The rule must not grow while the encoding is in use. */
rule_encoding encoding_create(term_table *terms, const rule *encoded, rule_widths widths);
rule_term encoding_of(rule_encoding *encoding, expression_id expression);
/* Gives a variable or a parameter its value, before anything that depends on it is asked for. */
void encoding_bind(rule_encoding *encoding, expression_id input, term value);

/* The rest are conditions. A rule's condition is defined and true; an absent one holds. */
term encoding_holds(rule_encoding *encoding, expression_id condition);
/* The variables agree with the facts about them. */
term encoding_admitted(rule_encoding *encoding);
/* The constants that the pattern computes are defined, so that it can match. */
term encoding_matches(rule_encoding *encoding);
/* The constants of the result are defined. */
term encoding_builds(rule_encoding *encoding);
/* The result can be built, traps exactly when the pattern does, and otherwise agrees with it. */
term encoding_preserves(rule_encoding *encoding);
/* The pattern's NaNs are those that should make it agree. Some choice always meets this. */
term encoding_chooses(rule_encoding *encoding);

/* The values that a model gives to the rule's variables and parameters, as inputs. */
void encoding_read_model(rule_encoding *encoding, const term_model *model, uint64_t *inputs);

#endif
