/* A find as the skeleton of a rule: cut down to what it needs, with every constant symbolic. */
#ifndef CLI_MINE_SKELETON_H
#define CLI_MINE_SKELETON_H

#include "cli/infer/examples.h"
#include "cli/mine/finds.h"

typedef struct {
    /* Has no precondition, but ends with the facts that it needs. The constants of its result are
     * the ones that are not `matched`. */
    rule shape;
    example values; /* for which it is proved */
} rule_skeleton;

static inline bool skeleton_is_hole(const rule_expression *item) {
    return item->kind == RULE_CONSTANT && !item->matched;
}

/* Known bits, bounds or demanded bits: what the optimizer finds out, and does not read in the code.
 */
static inline bool skeleton_is_fact(const rule *shape, expression_id part) {
    return rule_is_fact(rule_at(shape, part)->kind) || part == shape->demanded;
}

static inline bool skeleton_is_bound(uint32_t kind) {
    return kind >= RULE_MIN_U && kind <= RULE_MAX_S;
}

/* Returns false if no rule can say it: it has several results, is too large, uses a value that its
 * pattern lacks, or rests on a branch that relates two values. */
bool skeleton_create(inference_tools *tools, const synthesis_find *find, rule_skeleton *skeleton);

/* Adds to `target`, a copy of the skeleton's shape, the condition that at least the skeleton's bits
 * and bounds are known and at most its bits are demanded. Returns 0 if it has no facts. */
expression_id skeleton_require_facts(arena *memory, rule *target, const rule_skeleton *skeleton);

/* Appends a rule. `texts`, by expression, may have something to write for a constant; if it is
 * NULL, the rule is for just the skeleton's values. */
void skeleton_print(arena *memory, byte_vector *out, const rule_skeleton *skeleton,
                    const char *name, const char *const *texts);
/* Appends what skeletons have in common if they differ only in their values. */
void skeleton_print_shape(arena *memory, byte_vector *out, const rule_skeleton *skeleton);

#endif
