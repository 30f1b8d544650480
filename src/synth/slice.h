/* Cutting a synthesis problem out of a graph.
 *
 * First the nodes that a rewrite would remove are marked as dying: some are given, and an operation
 * joins them once all its users have. Then values are translated backwards. A dying node is always
 * expanded; others are, as context, while an allowance lasts, and then become inputs. */
#ifndef SYNTH_SLICE_H
#define SYNTH_SLICE_H

#include "facts/facts.h"
#include "synth/builder.h"

/* What slicing needs to know of a function. Its owner keeps it true while the graph changes. */
typedef struct {
    graph *function;
    const graph_facts *facts;
    const control_flow *flow;
    uint32_t node_count; /* when the facts were computed; nothing is known of later nodes */
    index_vector uses;   /* by node */
    bool *altered;       /* by node: its value may no longer be what the facts describe */
} slice_source;

slice_source slice_source_of(graph *function, const graph_facts *facts);

typedef struct {
    const slice_source *source;
    graph *function;
    arena *memory;
    block_id block; /* where a result would be placed */
    index_vector dying;
    index_vector released;  /* the operands of what dies, each once */
    index_map marks;        /* by node: 1 if it is dying */
    index_map lost_uses;    /* by node */
    index_map translations; /* by node */
    uint32_t allowance;     /* of further operations to expand as context */
    synth_builder builder;
    index_vector values; /* the graph's node for each of the problem's that is at hand */
    uint32_t bytes;      /* that go with the dying nodes */
    float cycles;        /* the same, for each run of `block` */
    bool is_priced, failed;
} slicer;

/* A problem in its canonical form, and what synth_place needs with it. */
typedef struct {
    synth_problem problem;
    node_id *values;
} slice;

slicer slicer_start(const slice_source *source, block_id block);

/* The opcode under which a problem can hold the node, or 0. */
uint32_t slicer_opcode(const graph *function, node_id node);
static inline bool slicer_is_dying(const slicer *cut, node_id node) {
    return map_get(&cut->marks, node) != 0;
}

/* `share` is how often the node or the use runs for each run of the slicer's block. */
void slicer_kill(slicer *cut, node_id node, float share);
void slicer_release(slicer *cut, node_id operand, float share);
/* Lets up to `most` more nodes die, phis too if `merges`. */
void slicer_spread(slicer *cut, uint32_t most, bool merges);

synth_id slicer_translate(slicer *cut, node_id node);
/* Adds up to `most` of the conditions of the slicer's block, those that speak of its values. With
 * `indirect`, also those that speak of one of them and of others. */
void slicer_add_conditions(slicer *cut, uint32_t most, bool indirect);
void slicer_add_goal(slicer *cut, synth_id node, uint64_t demanded, bool truth_only);
/* Bounds the problem by what dies, which must be all by now. */
void slicer_price(slicer *cut);
/* Does that if it is not done. The caller completes the problem's objective and limits. */
slice slicer_finish(slicer *cut);

#endif
