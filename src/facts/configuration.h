/* The state that the files of the facts analysis share. Others use facts.h. */
#ifndef FACTS_CONFIGURATION_H
#define FACTS_CONFIGURATION_H

#include "facts/facts.h"

/* The cap on a configuration: past it, what an edge teaches is dropped. */
enum { MAX_REFINEMENTS = 12 };

typedef struct {
    node_id node; /* a leader */
    value_facts value;
} refinement;

typedef struct relation relation;

/* What holds on an edge, or in a block, beyond what holds in `block` and its dominator. */
typedef struct {
    block_id block;
    bool impossible;
    uint32_t count;
    refinement *refinements;
    const relation *relations; /* all of them, the innermost first */
} configuration;

/* From the block with preorder number `from` on, a node is refined to `value`, or not if NULL. */
typedef struct {
    uint32_t from;
    const value_facts *value;
} scope_change;

typedef VECTOR(scope_change) scope_history;

struct graph_facts {
    const graph *function;
    control_flow flow;
    value_numbers numbers;
    uint32_t node_count, block_count;
    bool has_met_loop;         /* on the walk so far; until then no relation is worth looking for */
    const value_facts **known; /* by node; NULL for nothing, or not visited yet */
    scope_history *histories;  /* by node */
    const path_condition **conditions; /* by block */
    configuration *blocks;             /* by block: what it adds to its dominator's */
    index_map edge_numbers;            /* of the edges out of a branch */
    VECTOR(configuration) edges;
};

static inline configuration configuration_copy(const configuration *where, refinement *room) {
    configuration copy = *where;
    copy.refinements = room;
    for (uint32_t index = 0; index < where->count; index++)
        room[index] = where->refinements[index];
    return copy;
}

/* A configuration with nothing added to its block's. `room` has MAX_REFINEMENTS items. */
configuration configuration_in(const graph_facts *facts, block_id block, refinement *room);
configuration configuration_on_edge(const graph_facts *facts, block_id source, block_id target);
value_facts configuration_value(const graph_facts *facts, const configuration *where, node_id node);
/* Adds that `node` keeps to `value`, and what follows for the nodes that it is computed from. */
void configuration_assume(const graph_facts *facts, configuration *where, node_id node,
                          const value_facts *value);
void configuration_assume_between(const graph_facts *facts, configuration *where, node_id node,
                                  uint32_t min, uint32_t max);
/* The same for a comparison of two leaders. */
void configuration_assume_comparison(const graph_facts *facts, configuration *where,
                                     integer_kind comparison, node_id first, node_id second);
/* The node's value from its operands' in `where`. For any integer node but a phi. */
value_facts configuration_transfer(const graph_facts *facts, const configuration *where,
                                   node_id node);

/* Comparisons between two leaders, which ranges cannot hold. */
const relation *relation_add(arena *memory, const relation *known, integer_kind comparison,
                             node_id first, node_id second);
bool relation_implies(const relation *known, integer_kind comparison, node_id first,
                      node_id second);
/* Whether `node comparison x` is known of any x. */
bool relation_has_bound(const relation *known, integer_kind comparison, node_id node);

/* Whether `first - second` is always one number, going by how phis keep step. */
bool affine_difference(const graph_facts *facts, node_id first, node_id second,
                       uint64_t *difference);
/* Whether a comparison of a loop's variable is shown to hold, by induction if need be. `where` must
 * have been visited. */
bool ordering_holds(const graph_facts *facts, const configuration *where, integer_kind comparison,
                    node_id first, node_id second);

/* Whether adding `step` wraps for no value in the range, in one of the two readings. */
static inline bool range_can_move(integer_range range, int64_t step, bool is_signed,
                                  uint32_t width) {
    uint64_t sign = integer_sign_bit(width);
    uint64_t low = is_signed ? (uint64_t)range.signed_min + sign : range.min;
    uint64_t high = is_signed ? (uint64_t)range.signed_max + sign : range.max;
    return step < 0 ? 0 - (uint64_t)step <= low : (uint64_t)step <= integer_mask(width) - high;
}

/* The last tests that a trip of a loop passes on its way to an edge, `most` of them at most. */
uint32_t induction_tests(const graph_facts *facts, block_id header, block_id source,
                         block_id target, path_condition *tests, uint32_t most);
/* Bounds the header's counters by the trips that a tested one allows. Its phis have been visited.
 */
void induction_share_bounds(graph_facts *facts, block_id header);
/* Of a loop header's phi, given the union of what enters the loop. */
value_facts induction_value(const graph_facts *facts, node_id phi, const value_facts *entering);

#endif
