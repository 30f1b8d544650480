/* The state that the two halves of the lifter share: lift.c for values, lift_control.c for labels.
 */
#ifndef GRAPH_LIFTER_H
#define GRAPH_LIFTER_H

#include "graph/variables.h"
#include "wasm/validate.h"

/* An open block, loop, if or try; the function itself is the outermost. */
typedef struct {
    wasm_instruction opener;
    wasm_signature signature;
    uint32_t stack_height; /* below its parameters */
    uint32_t first_slot;   /* the variables that carry the label's values */
    block_id target;       /* where a branch to the label goes; made at the first one */
    block_id origin;       /* the block that ends in its if or try */
    region_id body;        /* of a try, while its body is open */
    region_id enclosing_body;
    region_id outer_region;
    region_id arm;            /* the open catch arm of a legacy try */
    node_id *parameters;      /* of an if, for its else */
    uint32_t table_successor; /* its index among the successors of `table_block` */
    block_id table_block;
    bool reached;
} control_frame;

typedef struct {
    graph *function;
    const bool *pinned;
    variable_vector variables;
    index_vector stack;
    VECTOR(control_frame) frames;
    block_id block; /* the one being filled; 0 in code that cannot be reached */
    region_id region;
    uint32_t offset;
} lifter;

/* Appends a node whose operands are the top of the stack, which it pops. */
node_id lifter_append(lifter *state, uint32_t opcode, value_type type, uint32_t operand_count);
/* The same, and pushes each of its results. */
node_id lifter_compute(lifter *state, uint32_t opcode, uint32_t operand_count, type_list results);
void lifter_push(lifter *state, node_id value);

void lifter_open_function(lifter *state);
/* Returns false if the instruction is not one that opens, closes or uses a label. */
bool lifter_control(lifter *state, const wasm_step *step);

#endif
