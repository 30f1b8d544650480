/* What a change to a graph's values would really cost: the instructions that appear, those that
 * die with their last use, and the locals that carry a value to its users.
 *
 * The cost is a sum over the nodes of the graph, and an estimate never promises more than that sum
 * loses. So any series of changes that each lower it is finite. */
#ifndef RULES_TALLY_H
#define RULES_TALLY_H

#include "graph/graph.h"
#include "rules/rule.h"

typedef struct {
    int64_t bytes;
    int64_t cycles;   /* a constant or an access to a local counts as one */
    int64_t oddities; /* instructions that have a commoner spelling, which compresses better */
} rule_cost;

typedef struct {
    int32_t near;   /* by instructions of its own block */
    int32_t far;    /* by those of other blocks */
    int32_t merges; /* by phis */
} value_uses;

enum { TALLY_CHANGE_LIMIT = 64 };

typedef struct {
    node_id node;
    value_uses uses;
    bool gained; /* the new code uses it */
    bool dies;
} use_change;

/* A change that is being weighed. */
typedef struct {
    node_id root; /* the node that it replaces */
    rule_cost cost;
    /* The pattern's divisions, whose traps the new code takes over. */
    node_id divisions[RULE_INSTRUCTION_LIMIT];
    uint32_t division_count;
    uint32_t count;
    use_change changes[TALLY_CHANGE_LIMIT];
    bool overflowed;
} tally_entry;

typedef struct {
    graph *function;
    VECTOR(value_uses) uses; /* by node, in the graph's scratch arena */
} tally;

tally tally_open(graph *function);

rule_cost tally_instruction_cost(uint32_t opcode); /* of an opcode without immediates */
rule_cost tally_constant_cost(uint32_t width, uint64_t bits);

/* To weigh a replacement of `root`: begin, list what the new code is made of, say what takes over
 * the root's users, and end. */
void tally_begin(tally_entry *entry, node_id root);
void tally_add_cost(tally_entry *entry, rule_cost cost);
void tally_add_operand(const tally *counts, tally_entry *entry, node_id operand);
void tally_hand_to_node(const tally *counts, tally_entry *entry, node_id heir);
void tally_hand_to_constant(const tally *counts, tally_entry *entry, rule_cost constant);
/* Returns false if the change reaches too far to be weighed. */
bool tally_end(const tally *counts, tally_entry *entry);

/* Makes the change: `heir` replaces the root and what dies is removed. The nodes from `first_new`
 * on are the new code. */
void tally_commit(tally *counts, const tally_entry *entry, node_id heir, node_id first_new);

#endif
