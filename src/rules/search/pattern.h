/* An expression over floats or vectors, cut out of a graph as the pattern of a rule that has yet to
 * get its result. So what a search finds is proved, weighed and applied as any rule is. */
#ifndef RULES_SEARCH_PATTERN_H
#define RULES_SEARCH_PATTERN_H

#include "cost/model.h"
#include "rules/match.h"

/* Makes `found` the match of a new rule at `root`, and returns the rule, or NULL if the root is no
 * instruction that the search has. Takes up to `limit` instructions, the nearest first. Given
 * `costs`, it takes only those that would die with the root. */
rule *pattern_cut(arena *memory, const graph *function, const cost_model *costs, node_id root,
                  uint32_t limit, rule_match *found);

/* False for what is nearly always as cheap as it can be: plain arithmetic on distinct values. */
bool pattern_has_promise(const rule *subject);

/* Equal for patterns that differ only in the nodes that they were cut from. */
uint64_t pattern_hash(const rule *subject);

/* These append to a rule. An immediate is the last of the operands. */
expression_id pattern_add_constant(arena *memory, rule *owner, value_type type, wasm_bits value);
expression_id pattern_add_instruction(arena *memory, rule *owner, uint32_t opcode, value_type type,
                                      const expression_id operands[3]);

/* Of an instruction, or of a constant as its `const`. */
uint32_t pattern_opcode(const rule *owner, const rule_expression *item);
wasm_bits pattern_constant(const rule *owner, expression_id constant);

#endif
