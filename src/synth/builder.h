/* Builds a problem in which equal nodes are one node and what is constant is folded. */
#ifndef SYNTH_BUILDER_H
#define SYNTH_BUILDER_H

#include "support/map.h"
#include "synth/problem.h"

typedef struct {
    arena *memory;
    synth_problem problem;
    index_map known; /* constants and operations, by hash */
} synth_builder;

synth_builder builder_start(arena *memory);

static inline synth_node *builder_node(const synth_builder *builder, synth_id node) {
    return &builder->problem.nodes.items[node];
}

static inline bool builder_is(const synth_builder *builder, synth_id node, uint64_t bits) {
    return synth_is_constant(builder_node(builder, node)) &&
           builder_node(builder, node)->bits == bits;
}

uint64_t synth_node_hash(const synth_node *node);
bool synth_node_equal(const synth_node *first, const synth_node *second);

/* The constant or operation as it is given, with no folding. */
synth_id builder_intern(synth_builder *builder, synth_node node);
synth_id builder_constant(synth_builder *builder, uint32_t width, uint64_t bits);
synth_id builder_operation(synth_builder *builder, uint32_t opcode, synth_id first, synth_id second,
                           synth_id third);

/* Logic on i32 values, of which any that is not zero is true. */
synth_id builder_not(synth_builder *builder, synth_id condition);
synth_id builder_both(synth_builder *builder, synth_id first, synth_id second);
synth_id builder_either(synth_builder *builder, synth_id first, synth_id second);
/* Whether an i32 lies from `min` to `max`, unsigned. */
synth_id builder_within(synth_builder *builder, synth_id value, uint32_t min, uint32_t max);

#endif
