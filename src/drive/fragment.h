/* A part of a function, copied out as a graph of its own so that it can be run and driven.
 *
 * Such a graph takes the values that it needs as parameters, and leaves through returns: the
 * immediate index of one names the exit, and its operands are the values that the exit carries.
 * Each exit has one return, laid out after all loops. A replacement has the same form but may
 * repeat an exit, and splice.h puts it back. */
#ifndef DRIVE_FRAGMENT_H
#define DRIVE_FRAGMENT_H

#include "drive/area.h"

typedef struct {
    block_id target; /* 0 for a return from the function, or for the end of a call */
    /* The function's nodes that get a value here: the target's phis, then the fragment's own
     * values that are used further on. Empty for a return. */
    index_vector values;
} fragment_exit;

typedef struct {
    drive_area area; /* of a call: only the head, which is its block */
    node_id call;    /* 0 unless the fragment is a call */
    graph *body;
    /* The function's node for each parameter. A phi of the head stands for its value on entry. */
    index_vector inputs;
    VECTOR(fragment_exit) exits;
    index_vector escaping; /* the fragment's values that are used beyond its exits' phis */
} fragment;

/* The graphs live in the function's arena, the rest in its scratch arena. */
fragment fragment_of_area(const graph *function, const control_flow *flow, const use_lists *uses,
                          const drive_area *area);
fragment fragment_of_call(const graph *function, node_id call);

/* Replaces the body's calls of small functions by their code. Returns whether there were any.
 * This unfolds a trial copy, so that driving sees into callees that the module's inliner rightly
 * leaves alone. Without it no call is specialized, and Lua is 0.05% larger at -O2. */
bool fragment_inline_calls(fragment *part, drive_tools *tools, uint32_t byte_limit);

/* The place of a node among the inputs, where it must be. */
uint32_t fragment_input_of(const fragment *part, node_id node);
/* Of one trip of a loop: the exit that goes on to the next. Its values are the head's phis. */
uint32_t fragment_back_exit(const fragment *trip);
/* Whether an input is a phi of the head, and so differs from trip to trip. */
bool fragment_input_varies(const graph *function, const fragment *part, uint32_t input);

/* Helpers for building a fragment's body or a replacement. The new graph has an empty entry. */
graph *fragment_new_graph(const graph *function);
block_id fragment_new_block(graph *code); /* laid out last */
node_id fragment_append(graph *code, block_id block, uint32_t opcode, value_type type,
                        uint32_t operand_count, const node_id *operands);
node_id fragment_new_parameter(graph *code, uint32_t input, value_type type);
void fragment_jump(graph *code, block_id source, block_id target);
void fragment_leave(graph *code, block_id block, uint32_t exit, const index_vector *values);
/* A node of `code` like `original`, at the end of `block` and with no operands yet. A constant is
 * interned instead. */
node_id fragment_copy_node(graph *code, block_id block, const graph_node *original);

#endif
