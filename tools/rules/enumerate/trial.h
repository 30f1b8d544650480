/* What the optimizer makes of a rule's pattern. */
#ifndef TOOLS_RULES_ENUMERATE_TRIAL_H
#define TOOLS_RULES_ENUMERATE_TRIAL_H

#include "rules/set.h"

/* The bytes of code that -O1, with those rules, leaves of the pattern at those widths. If it has
 * symbolic constants, the sum over a few choices of them. */
uint32_t trial_pattern_bytes(arena *memory, const rule_set *rules, const rule *tried,
                             rule_widths widths);
/* The same measure of the result as it is written. */
uint32_t trial_result_bytes(arena *memory, const rule *tried, rule_widths widths);

#endif
