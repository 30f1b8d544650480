/* What code costs, and the one answer to "is this better?". */
#ifndef COST_COST_H
#define COST_COST_H

#include "support/level.h"

/* Of some code, or the difference that a change makes. A gain is the old cost less the new. */
typedef struct {
    int64_t bytes;
    float time;         /* in rough cycles; a constant or an access to a local takes one */
    int32_t compressed; /* what it adds to a download besides: one for each uncommon spelling */
} code_cost;

enum { LOCAL_ACCESS_BYTES = 2, BRANCH_BYTES = 4, LABEL_BYTES = 3 };

static inline code_cost cost_plus(code_cost first, code_cost second) {
    return (code_cost){first.bytes + second.bytes, first.time + second.time,
                       first.compressed + second.compressed};
}

static inline code_cost cost_minus(code_cost first, code_cost second) {
    return (code_cost){first.bytes - second.bytes, first.time - second.time,
                       first.compressed - second.compressed};
}

static inline code_cost cost_times(code_cost each, int32_t count) {
    return (code_cost){each.bytes * count, each.time * (float)count, each.compressed * count};
}

/* Of that many local.get, local.set and local.tee instructions. */
static inline code_cost cost_of_accesses(int32_t count) {
    return cost_times((code_cost){.bytes = LOCAL_ACCESS_BYTES, .time = 1}, count);
}

code_cost cost_of_constant(uint32_t width, uint64_t bits);
/* Of an instruction that has no immediates, without its operands. */
code_cost cost_of_operation(uint32_t opcode);
/* The same for synthesis, whose bounds take each operation to outweigh a fetch. */
code_cost cost_of_synthesized(uint32_t opcode);

typedef enum {
    OBJECTIVE_SIZE,  /* fewer bytes, then less time */
    OBJECTIVE_SPEED, /* less time, then fewer bytes */
} cost_objective;

bool cost_is_less(cost_objective objective, code_cost first, code_cost second);

typedef struct {
    const level_row *level;
    uint32_t *allowance; /* bytes by which the function may still grow */
} cost_policy;

/* The bytes that a change may add if it saves that much time. */
uint32_t cost_affordable(cost_policy policy, double saved_time);
/* Whether a change with this gain is worth making. */
bool cost_pays(cost_policy policy, code_cost gain);
/* The same for a change that will then be made: any growth is taken from the allowance. */
bool cost_accept(cost_policy policy, code_cost gain);

#endif
