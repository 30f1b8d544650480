/* A find as the outline of a rule: cut down to what it needs, with every constant symbolic. */
#ifndef CLI_MINE_OUTLINE_H
#define CLI_MINE_OUTLINE_H

#include "cli/infer/examples.h"
#include "cli/mine/finds.h"

typedef struct {
    /* Has no precondition, but ends with the facts that it needs. The constants of its result are
     * the ones that are not `matched`. */
    rule shape;
    example values; /* for which it is proved */
} rule_outline;

static inline bool outline_is_hole(const rule_expression *item) {
    return item->kind == RULE_CONSTANT && !item->matched;
}

/* Known bits or demanded bits: what the optimizer finds out, and does not read in the code. */
static inline bool outline_is_fact(const rule *shape, expression_id part) {
    return rule_is_fact(rule_at(shape, part)->kind) || part == shape->demanded;
}

/* Returns false if no rule can say it: it has several results, is too large, uses a value that its
 * pattern lacks, or rests on the conditions of branches. */
bool outline_create(inference_tools *tools, const synthesis_find *find, rule_outline *outline);

/* Adds to `target`, a copy of the outline's shape, the condition that at least the outline's bits
 * are known and at most its bits are demanded. Returns 0 if it has no facts. */
expression_id outline_require_facts(arena *memory, rule *target, const rule_outline *outline);

/* Appends a rule. `texts`, by expression, may have something to write for a constant; if it is
 * NULL, the rule is for just the outline's values. */
void outline_print(arena *memory, byte_vector *out, const rule_outline *outline, const char *name,
                   const char *const *texts);
/* Appends what outlines have in common if they differ only in their values. */
void outline_print_shape(arena *memory, byte_vector *out, const rule_outline *outline);

#endif
