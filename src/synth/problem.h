/* A synthesis problem and its result, independent of any graph.
 *
 * A problem is a DAG of integer operations over inputs. A result is a program that may stand for
 * it: whenever the inputs have their known bits and all conditions hold, the program traps exactly
 * when the problem does, and otherwise each output agrees with its goal on the demanded bits. */
#ifndef SYNTH_PROBLEM_H
#define SYNTH_PROBLEM_H

#include "cost/cost.h"
#include "support/vector.h"
#include "wasm/opcode.h"
#include "wasm/types.h"

/* An index into a problem's nodes, continued by its result's nodes; 0 means none. */
typedef uint32_t synth_id;

enum { SYNTH_INPUT = WASM_OPCODE_COUNT };
enum { SYNTH_MAX_NODES = 1 << 16, SYNTH_MAX_GOALS = 4 };

/* Whether a result may use a node's value, and at what price. */
typedef enum {
    SYNTH_HIDDEN,   /* it dies with the fragment or is not computed on every path */
    SYNTH_IN_LOCAL, /* each use costs a local.get */
    SYNTH_ON_STACK, /* one use is free; more need a local */
    SYNTH_TAKEN,    /* something else has the free use, so even one needs a local */
    SYNTH_TEED,     /* it is kept in a local anyway, and one use is free */
} synth_access;

/* Within a problem a division never traps: see `trap`. Where it would, its value is unspecified
 * and must not matter. In a result it traps as in WebAssembly. */
typedef struct {
    uint16_t opcode;      /* SYNTH_INPUT, an integer constant or operation, or OP_SELECT */
    uint8_t width;        /* of its value: 32 or 64 */
    uint8_t access;       /* a synth_access; SYNTH_HIDDEN for constants and in results */
    synth_id operands[3]; /* earlier nodes, in WebAssembly's order */
    uint64_t bits;        /* a constant's value, zero-extended, or an input's known ones */
    uint64_t known;       /* the mask of an input's known bits */
} synth_node;

typedef struct {
    synth_id node;
    bool truth_only;   /* its users ask only whether it is zero; `demanded` is then all bits */
    uint64_t demanded; /* the other bits may change */
} synth_goal;

/* Start one as `synth_problem problem = {0}`, then use the synth_add functions. */
typedef struct {
    VECTOR(synth_node) nodes; /* entry 0 is unused */
    index_vector conditions;  /* nodes that are not zero whenever the fragment runs */
    synth_id trap;            /* not zero exactly when the fragment traps; 0 if it never does */
    synth_goal goals[SYNTH_MAX_GOALS];
    uint32_t goal_count;
    cost_objective objective;
    code_cost bound;     /* a result is better than this under the objective */
    uint32_t byte_limit; /* and has at most this many bytes */
    bool sign_extension; /* whether a result may use extend8_s and its kin */
    uint64_t executions; /* by a profile, or 0: for observers, and no part of the problem's bytes */
} synth_problem;

typedef struct {
    bool found;
    bool exhaustive; /* the search covered everything cheaper than `cost`, or than the bound */
    VECTOR(synth_node) nodes; /* item i has the id problem->nodes.count + i */
    synth_id outputs[SYNTH_MAX_GOALS];
    code_cost cost;
    uint64_t ticks; /* that the search took, whenever it ran; only a session fills this in */
} synth_result;

/* Whether a problem may hold this WebAssembly operation. Constants are not operations. */
bool synth_models(uint32_t opcode);
uint32_t synth_operand_count(uint32_t opcode);

/* An operation's node. `arms` is the width of a select's arms, and ignored for the rest. */
synth_node synth_operation_node(uint32_t opcode, uint32_t arms, const synth_id operands[3]);
synth_node synth_constant_node(uint32_t width, uint64_t bits);
/* The value of a constant or operation, given its operands' values. A division that would trap
 * gives 0. */
uint64_t synth_node_value(const synth_node *node, uint64_t first, uint64_t second, uint64_t third);

/* These append a node, and do not look for an equal one. */
synth_id synth_add_input(arena *memory, synth_problem *problem, uint32_t width, uint64_t known,
                         uint64_t ones, synth_access access);
synth_id synth_add_constant(arena *memory, synth_problem *problem, uint32_t width, uint64_t bits);
synth_id synth_add_operation(arena *memory, synth_problem *problem, uint32_t opcode, synth_id first,
                             synth_id second, synth_id third);
/* Records that the fragment traps where `division` does, provided that `guard` (or 0) is true. */
void synth_add_trap(arena *memory, synth_problem *problem, synth_id division, synth_id guard);
/* Adds a goal of which every bit is demanded. */
void synth_add_goal(synth_problem *problem, synth_id node);

/* The same problem without unused nodes, with equal nodes merged and all in a standard order, so
 * that equal fragments get equal bytes. (*origins)[n] is the node of `problem` that n stands for.
 */
synth_problem synth_canonicalize(arena *memory, const synth_problem *problem, synth_id **origins);

static inline bool synth_is_constant(const synth_node *node) {
    return node->opcode == OP_I32_CONST || node->opcode == OP_I64_CONST;
}

/* A node of either. */
static inline const synth_node *synth_node_at(const synth_problem *problem,
                                              const synth_result *result, synth_id node) {
    return node < problem->nodes.count ? &problem->nodes.items[node]
                                       : &result->nodes.items[node - problem->nodes.count];
}

#endif
