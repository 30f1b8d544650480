/* Finds the rules whose pattern matches a value and whose precondition holds. */
#ifndef RULES_MATCH_H
#define RULES_MATCH_H

#include "facts/facts.h"
#include "rules/reading.h"
#include "rules/set.h"

typedef struct {
    const rule *matched;
    uint32_t rank; /* of two rules that pay alike, the lower is applied */
    rule_widths widths;
    /* By expression, for those that the pattern binds: a node, or 0 and a constant. A test that is
     * only a reading has no node either. `inputs` holds the facts and the demanded bits too. */
    node_id nodes[RULE_EXPRESSION_LIMIT + 1];
    uint64_t inputs[2 * (RULE_EXPRESSION_LIMIT + 1)];
} rule_match;

/* The caller fills in the fields up to `state`. */
typedef struct {
    const rule_set *set;
    const graph *function;
    const graph_facts *facts; /* for NEEDS_FACTS and NEEDS_CRITICAL_PATH */
    uint32_t analyzed_count;  /* of the nodes that `facts` is about; 0 without it */
    uint64_t demanded;        /* of the value, for NEEDS_DEMANDED */
    /* Is given every way in which every rule matches. It must not change the graph. */
    void (*visit)(void *state, const rule_match *found);
    void *state;
    rule_match current;
} rule_matcher;

/* The fact of that kind, with any bits above the width. */
uint64_t rule_fact_value(const value_facts *known, uint32_t kind);

/* Tries the rules with one need on an instruction that gives a number or a vector. */
void rules_match(rule_matcher *matcher, node_id root, rule_need need);

#endif
