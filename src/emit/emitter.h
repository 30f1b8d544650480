/* The stages of the emitter and what they hand each other:
 *
 *   prepare     edits a copy of the graph: conditions, block results, shared constants
 *   structure   recovers block, loop, if and try from the layout
 *   schedule    orders the instructions and leaves values on the stack where it can
 *   coalesce    joins each phi with its operands into one variable where their lives allow
 *   copies      places the copies that remain
 *   references  finds the variables that cannot have a non-nullable local
 *   color       gives the variables locals
 *   encode      writes the bytes
 */
#ifndef EMIT_EMITTER_H
#define EMIT_EMITTER_H

#include "emit/emit.h"
#include "emit/live_range.h"
#include "graph/analysis.h"

/* The choices that no rule settles for every function. */
typedef struct {
    bool for_speed;      /* never run more instructions to save bytes */
    bool for_size;       /* run more instructions to save bytes */
    bool follow_results; /* pass on the stack just the phis that the input did */
    bool follow_locals;  /* give a value the local that the input did, if that is free */
} emit_style;

typedef enum { SCOPE_BLOCK, SCOPE_LOOP, SCOPE_IF, SCOPE_TRY } scope_kind;

typedef struct {
    scope_kind kind;
    block_id owner;   /* a loop's header, or the block that ends in the if or try */
    block_id label;   /* where a branch to it goes, or 0 */
    uint32_t start;   /* the rank of the first node that must be inside */
    uint32_t divider; /* the layout position of its next else or catch, while it is open */
    uint32_t end;     /* the layout position after it */
    bool has_else;
} scope;

/* An end, else or catch, which stands before the block at layout position `boundary`. */
typedef struct {
    uint32_t scope;
    uint32_t boundary;
    bool is_end;
} scope_mark;

/* A block ends in a branch (br_if, if, br_table or try), a jump, or a branch and then a jump. */
typedef struct {
    node_id result;         /* the phi that arrives on the stack */
    block_id branch_target; /* of a br_if; of an if, where its false edge goes */
    block_id jump_target;
    bool jump_falls_through;
    bool negated;          /* the emitted condition is the opposite of the node's */
    bool needs_eqz;        /* and no comparison absorbs that */
    node_id null_check;    /* the next block's ref.as_non_null, if a br_on_null does its work */
    uint32_t branch_scope; /* the if or try that it opens, or 0 */
    uint32_t loop_scope;
    uint32_t expiry; /* the boundary that its values cannot cross on the stack */
    uint32_t begin_item, branch_item, jump_item, end_item;
    uint32_t edge_copies; /* those made only when the branch goes to branch_target */
} block_plan;

typedef enum {
    ITEM_BEGIN,     /* of a block; no instruction */
    ITEM_OPERATION, /* a node */
    ITEM_CONSTANT,  /* a value, as are the next four */
    ITEM_GET,
    ITEM_SET,
    ITEM_TEE,
    ITEM_DROP,
    ITEM_BRANCH, /* of a block, as is the next */
    ITEM_JUMP,
    ITEM_OPEN, /* a block or loop scope */
    ITEM_MARK,
} item_kind;

/* Item i reads its locals at time 2i and writes them at time 2i + 1. */
typedef struct {
    item_kind kind;
    uint32_t subject;
    block_id block;
    uint32_t copies; /* made just before a branch or jump, or teed off the value of another item */
    bool takes_null; /* of a get or tee: its user needs no non-nullable type */
} code_item;

/* A value for a phi that is not in the phi's variable yet. Copies form lists; 0 ends one. */
typedef struct {
    node_id phi, value;
    uint32_t item; /* 0 for a copy on a branch's edge */
    uint32_t next;
} value_copy;

typedef struct {
    node_id phi, value;
    block_id source;
} phi_input;

typedef VECTOR(phi_input) phi_input_vector;

/* Values that share a local. Each value has one of these; the root of a set describes the set. */
typedef struct {
    node_id parent;
    uint32_t definition; /* the item */
    uint32_t weight;     /* how often the code names it */
    uint32_t local;
    bool is_read_unset; /* as the validator sees it, so that its local needs a default value */
    live_range range;   /* empty for a value that needs no local */
} variable_set;

typedef struct {
    graph *function;
    arena *memory; /* rewound after each attempt */
    emit_style style;
    control_flow flow;
    const index_map *set_apart; /* values to be set before any later code starts, blocks included */
    uint32_t *uses;
    uint32_t *ranks; /* of the nodes, in layout order */
    uint16_t
        *opcodes; /* of each node as emitted: maybe swapped or negated; NODE_REMOVED if fused */
    bool *swapped;
    block_plan *plans;
    block_id exit; /* a last block that only returns, which the function's own label stands for */
    VECTOR(scope) scopes;
    VECTOR(scope_mark) marks;
    uint32_t *fall_boundaries; /* where control goes from each boundary: past any else or catch */
    VECTOR(code_item) items;
    variable_set *variables;
    VECTOR(value_copy) copies;
    VECTOR(phi_input) blocked; /* edges that must be split before their copies can be placed */
    VECTOR(value_type) locals; /* parameters first */
    uint32_t *pinned_locals;   /* for each of the input's locals that stayed one, the new index */
    bool *pinned_read_unset;
    uint64_t steps_left;
} emitter;

/* These edit the graph, and use its scratch arena. */
void emit_strip_negations(graph *function);
/* Keeps each long constant that is used more than once in a local. */
void emit_share_constants(graph *function, emit_style style);
void emit_bypass_copy_blocks(graph *function, emit_style style);
/* Lays out the successors of each branch on null as a br_on_null needs them. */
void emit_arrange_null_branches(graph *function);
/* Gives each wanted phi a copy that takes over its uses. */
void emit_hold_phis(graph *function, const bool *wanted);
/* Leaves immediate.index set on just those phis that are to arrive on the stack. */
void emit_choose_results(graph *function, emit_style style);

/* A constant, and the operation that makes another of it. */
typedef struct {
    wasm_opcode opcode;
    wasm_opcode constant_opcode;
    uint64_t bits;
} conversion;

/* Finds a shorter way to write a float or vector constant. */
bool emit_find_conversion(const graph_node *constant, conversion *found);

/* For each layout position, the position after the run of blocks that it dominates. */
uint32_t *emit_dominated_runs(const graph *function, const control_flow *flow);

void emit_structure(emitter *state);
void emit_schedule(emitter *state);
void emit_compute_ranges(emitter *state);
void emit_coalesce(emitter *state);
void emit_place_copies(emitter *state, phi_input_vector inputs);
void emit_find_unset_reads(emitter *state);
void emit_color(emitter *state);
emitted_function emit_encode(emitter *state);

/* The ref.as_non_null that could make one br_on_null with the block's branch and its test, or 0. */
node_id emit_null_check_after(const graph *function, block_id block, const uint32_t *uses);
/* Whether the node, with its type unchanged, is valid with a nullable operand there. */
bool emit_takes_null(const graph *function, node_id node, uint32_t position);

/* The time at which control has left `source` for `target`. */
uint32_t emit_exit_time(const emitter *state, block_id source, block_id target);
/* Until when a phi's operand must stay in its local. */
uint32_t emit_input_time(const emitter *state, const phi_input *input);
variable_set *emit_variable(const emitter *state, node_id value);
void emit_spend(emitter *state, uint64_t steps);

#endif
