/* What replacing one value would do to the time of its loop. docs/time.md has the measurements. */
#ifndef COST_ENGINE_H
#define COST_ENGINE_H

#include "cost/loop_time.h"
#include "cost/prices.h"
#include "support/level.h"

/* One value of proposed code: a node that is already there, a constant, or a new instruction. */
typedef struct {
    node_id node;
    uint32_t opcode; /* unused if `node` is set */
    uint64_t bits;   /* of a constant */
    uint32_t operand_count;
    uint32_t operands[3]; /* earlier steps */
} proposed_step;

typedef struct {
    node_id root;      /* the value that it would replace */
    bool is_condition; /* all that is asked of that is whether it is zero */
    const proposed_step *steps;
    uint32_t step_count;  /* the last gives the value */
    const node_id *dying; /* the nodes that would go, with the root */
    uint32_t dying_count;
} proposed_code;

/* Whether the function may be a part of some loop's trip that is short enough to matter. Engines
 * inline such a callee, and where they do not, its chains still run on through the caller. */
bool cost_is_short_callee(const graph *function);

/* Without a profile, only code of up to this size is made larger just to run fewer instructions. In
 * more, that takes engines longer to compile than it saves. */
enum { LARGEST_LIKELY_HOT_BYTES = 512 };

/* Whether the level wants this block to take no more time than it does. */
static inline bool cost_guards_time(const level_row *level, const control_flow *flow,
                                    block_id block) {
    return !level->only_size &&
           (flow->blocks[block].loop != 0 || cost_is_short_callee(flow->function));
}

/* Whether the code could make the root's loop, or a short callee, slower: it is more work, or some
 * value that changes in the loop takes longer to reach the result. Any such path may be the
 * critical one, through a carried value, an address or a mispredicted branch. */
bool cost_may_slow_loop(const graph *function, const control_flow *flow, const proposed_code *code);

/* The cycles that the code would take off a trip of the loop that was last timed, in which its root
 * is critical. */
float cost_saved_cycles(const loop_timer *timer, const proposed_code *code);

#endif
