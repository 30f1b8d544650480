/* The process graph: one function as basic blocks of SSA values, with its effects in order.
 *
 * Locals and the operand stack are gone. A block is a list of nodes: phis first, then operations
 * in the order in which they run, then one terminator. Constants belong to no block, and equal
 * constants are one node. Blocks are kept in a layout order, from which the emitter recovers the
 * nesting of block, if and loop, so a pass edits edges and never labels.
 *
 * Invariants, checked by graph_check once graph_tidy has run:
 *  - A definition dominates its uses. A phi has one operand for each predecessor, in their order.
 *  - Two blocks have at most one edge between them in each direction, and the entry has no
 *    predecessor.
 *  - An edge goes forward in the layout, or back to a loop header that dominates every block
 *    from itself to the edge's source.
 *  - The blocks of a try region are contiguous, and it is entered only from its try node, which
 *    its body directly follows.
 */
#ifndef GRAPH_GRAPH_H
#define GRAPH_GRAPH_H

#include "support/map.h"
#include "wasm/instruction.h"
#include "wasm/module.h"

/* Indices into a graph's arrays; 0 means none. */
typedef uint32_t node_id;
typedef uint32_t block_id;
typedef uint32_t region_id;

/* A node's opcode is a wasm_opcode or one of these. The terminators are:
 *   OP_BR         one successor
 *   OP_BR_IF      one i32 operand; successors[0] if it is not zero, else successors[1]
 *   OP_BR_TABLE   one i32 operand; goes to successors[cases[min(operand, cases.count - 1)]]
 *   OP_TRY, OP_TRY_TABLE   enters successors[0]. The others are the handlers, each beginning with
 *                 a NODE_CAUGHT; they are reached after any part of the body has run
 *   OP_RETURN, the tail calls, OP_UNREACHABLE and the throws   no successor. OP_RETHROW names
 *                 its catch arm, a region_id, in immediate.index
 * OP_LOCAL_GET and OP_LOCAL_SET remain only for a local that a try body sets and a handler reads,
 * or whose phis would be too many.
 */
enum {
    NODE_PARAMETER = WASM_OPCODE_COUNT, /* in the entry block; immediate.index says which */
    NODE_PHI, /* immediate.index is 1 if the input passed it on the stack: a hint for the emitter */
    NODE_PROJECT, /* result immediate.index of its operand, which it directly follows */
    NODE_CAUGHT,  /* a handler's payload; immediate.index is the tag, .second the wasm_catch_kind */
    NODE_HOLD, /* its operand, kept in a local of its own; for the emitter, after all other passes
                */
    NODE_REMOVED,
};

/* The type of a node with several results, which has one NODE_PROJECT for each of them. */
enum { TYPE_TUPLE = 1 };

typedef struct {
    uint16_t opcode;
    value_type type; /* TYPE_NONE if it has no result */
    uint32_t operand_count;
    uint32_t operand_capacity;
    node_id *operands; /* read them with graph_operand */
    block_id block;    /* 0 for a constant and for a node that is not placed */
    node_id previous, next;
    node_id replacement;
    uint32_t offset; /* of the instruction that it came from, in the input; 0 if unknown */
    uint32_t home;   /* 1 + the local that the input kept it in, or 0: a hint for the emitter */
    wasm_immediate immediate;
} graph_node;

typedef struct {
    node_id first, last;
    index_vector predecessors;
    index_vector successors;
    index_vector cases;      /* of OP_BR_TABLE: indices into successors, the default last */
    region_id region;        /* the innermost try body or legacy catch arm that holds it */
    block_id previous, next; /* in the layout */
    bool removed;
    /* Guesses that spare a search of a long list: its index among the predecessors of its first
     * successor and of any other, and among the successors of a br_table. */
    uint32_t index_hints[3];
} graph_block;

/* A try body, or one catch arm of a legacy try. Nothing that may throw can move between regions. */
typedef struct {
    region_id parent;
    node_id try_node;
    bool is_body;
    bool delegates;            /* a legacy try that ends in delegate */
    region_id delegate_target; /* the body whose handlers it defers to, or 0 for the caller */
} graph_region;

/* How much the passes may conclude. --prove asks for less where its checker loses track. */
typedef enum {
    REASONING_FULL,
    REASONING_PLAIN, /* no induction, no order between two unknowns, and each phi keeps its values
                      */
    REASONING_REUSE, /* and `evaluate` only reuses values */
} reasoning_limit;

typedef struct {
    arena *memory;  /* lives as long as the graph */
    arena *scratch; /* for analyses; the pipeline rewinds it after each pass */
    const wasm_module *module;
    const struct function_summary *summaries; /* by function; NULL if calls may do anything */
    uint32_t function_index;
    wasm_signature signature;
    type_list local_types; /* of the input's parameters and locals */
    VECTOR(graph_node *) nodes;
    VECTOR(graph_block *) blocks;
    VECTOR(graph_region) regions; /* only the unused entry 0 if there is no try */
    index_map constants;
    block_id entry, last_block;
    bool spares_instructions; /* it is to run the fewest, at a price in bytes */
    reasoning_limit reasoning;
} graph;

/* Nodes and blocks never move, so these pointers stay good while the graph grows. */
static inline graph_node *node_at(const graph *function, node_id node) {
    return function->nodes.items[node];
}

static inline graph_block *block_at(const graph *function, block_id block) {
    return function->blocks.items[block];
}

/* The node that stands for `node` after any graph_replace. */
static inline node_id graph_resolve(const graph *function, node_id node) {
    node_id root = node;
    while (node_at(function, root)->replacement != 0)
        root = node_at(function, root)->replacement;
    while (node != root) {
        graph_node *link = node_at(function, node);
        node = link->replacement;
        link->replacement = root;
    }
    return root;
}

static inline node_id graph_operand(const graph *function, node_id node, uint32_t position) {
    return graph_resolve(function, node_at(function, node)->operands[position]);
}

static inline graph_node *graph_terminator(const graph *function, block_id block) {
    return node_at(function, block_at(function, block)->last);
}

static inline bool node_is_constant(const graph_node *node) {
    return node->opcode == OP_I32_CONST || node->opcode == OP_I64_CONST ||
           node->opcode == OP_F32_CONST || node->opcode == OP_F64_CONST ||
           node->opcode == OP_V128_CONST || node->opcode == OP_REF_NULL;
}

static inline bool node_is_try(const graph_node *node) {
    return node->opcode == OP_TRY || node->opcode == OP_TRY_TABLE;
}

/* A removed node or block keeps its `next`, so the body of these loops may remove the current one.
 * NOLINTBEGIN(bugprone-macro-parentheses): the variable is being declared */
#define FOR_EACH_BLOCK(function, block) \
    for (block_id block = (function)->entry; block != 0; block = block_at(function, block)->next)
#define FOR_EACH_NODE(function, block, node)                         \
    for (node_id node = block_at(function, block)->first; node != 0; \
         node = node_at(function, node)->next)
#define FOR_EACH_PHI(function, block, node)               \
    for (node_id node = block_at(function, block)->first; \
         node_at(function, node)->opcode == NODE_PHI; node = node_at(function, node)->next)
/* NOLINTEND(bugprone-macro-parentheses) */

/* A graph with no block yet. */
graph *graph_create(arena *memory, arena *scratch, const wasm_module *module,
                    uint32_t function_index);
/* A copy with the same numbering, for trying a change that may not pay. */
graph *graph_clone(const graph *function, arena *memory);

/* Nodes. A new node is not placed; placing a placed node moves it. */
node_id graph_new_node(graph *function, uint32_t opcode, value_type type, uint32_t operand_count,
                       const node_id *operands);
node_id graph_constant(graph *function, value_type type, uint64_t bits); /* a number type */
node_id graph_intern_constant(graph *function, uint32_t opcode, value_type type,
                              wasm_immediate immediate);
void graph_add_operand(graph *function, node_id node, node_id operand);
void graph_place_before(graph *function, node_id node, node_id anchor);
void graph_place_last(graph *function, node_id node, block_id block);
/* A new node placed before `anchor`, with its offset. */
node_id graph_insert(graph *function, node_id anchor, uint32_t opcode, value_type type,
                     uint32_t operand_count, const node_id *operands);
/* A new phi; the caller adds its operands. */
node_id graph_new_phi(graph *function, block_id block, value_type type);
void graph_remove(graph *function, node_id node);
/* Removes `node`, effects and all, and makes its users use `value`. */
void graph_replace(graph *function, node_id node, node_id value);

/* Blocks and edges. Adding an edge leaves the target's phis an operand short, for the caller to
 * add; removing one takes their operands with it. */
block_id graph_new_block(graph *function, region_id region);                /* not in the layout */
void graph_lay_out_after(graph *function, block_id block, block_id anchor); /* moves it; 0: last */
void graph_remove_block(graph *function, block_id block); /* with its nodes and outgoing edges */
void graph_add_edge(graph *function, block_id source, block_id target);
/* Adds an edge that brings the target's phis what the edge from `model` does. */
void graph_add_edge_like(graph *function, block_id source, block_id target, block_id model);
uint32_t graph_predecessor_index(const graph *function, block_id target, block_id source);
bool graph_has_edge(const graph *function, block_id source, block_id target);
/* Moves the edge source -> from to `to`, which must not be a successor of `source` yet. */
void graph_redirect_edge(graph *function, block_id source, block_id from, block_id to);
/* The same where `to` already is a successor; the phis of `to` keep their operands. */
void graph_fold_edge(graph *function, block_id source, block_id from, block_id to);
/* Puts an empty block on an edge, laid out after `source`. Not for the edges of a try. */
block_id graph_split_edge(graph *function, block_id source, block_id target);
/* Moves `node` and all after it to a new block, to which the old one jumps. */
block_id graph_split_block(graph *function, node_id node);
/* The reverse: `head` jumps to `tail`, which has no other predecessor. */
void graph_join_blocks(graph *function, block_id head, block_id tail);
/* Replaces the terminator and the outgoing edges with a terminator that has no edges yet. */
node_id graph_set_terminator(graph *function, block_id block, uint32_t opcode,
                             uint32_t operand_count, const node_id *operands);
/* Exchanges a br_if's successors and makes it test `negation`, the opposite of its condition. The
 * node's immediate.second records the exchange, for branch hints. */
void graph_invert_branch(graph *function, block_id block, node_id negation);
/* Makes the block jump to one of its successors and drops its other edges. */
void graph_decide_branch(graph *function, block_id block, block_id successor);

static inline block_id graph_successor(const graph *function, block_id block, uint32_t index) {
    return block_at(function, block)->successors.items[index];
}

static inline block_id graph_predecessor(const graph *function, block_id block, uint32_t index) {
    return block_at(function, block)->predecessors.items[index];
}

#endif
