/* Guesses how many of the follower's trips one of the leader's stands for, as it does in a loop
 * that was unrolled or vectorized. The guess only decides where the follower stops. */
#include "verify/invariant.h"

#include "solver/node.h"
#include "verify/names.h"

enum { PACE_LIMIT = 64 };

#define CONSTANT_ORIGIN (NO_MEMBER - 1)

/* The value with which a variable began the trip, plus a constant. */
typedef struct {
    uint32_t origin; /* or CONSTANT_ORIGIN, or NO_MEMBER if it is something else */
    int64_t added;
} drift;

static drift drift_after(const action *step, const drift *drifts) {
    if (step->kind == ACTION_COPY)
        return drifts[step->operand];
    if (step->opcode == OP_I32_CONST || step->opcode == OP_I64_CONST)
        return (drift){CONSTANT_ORIGIN,
                       term_signed(step->immediate.bits, step->opcode == OP_I32_CONST ? 32 : 64)};
    bool subtracts = step->opcode == OP_I32_SUB || step->opcode == OP_I64_SUB;
    if (!subtracts && step->opcode != OP_I32_ADD && step->opcode != OP_I64_ADD)
        return (drift){NO_MEMBER, 0};
    drift left = drifts[step->slot], right = drifts[step->slot + 1];
    uint64_t sum =
        (uint64_t)left.added + (subtracts ? -(uint64_t)right.added : (uint64_t)right.added);
    return (drift){right.origin == CONSTANT_ORIGIN                ? left.origin
                   : left.origin == CONSTANT_ORIGIN && !subtracts ? right.origin
                                                                  : NO_MEMBER,
                   (int64_t)sum};
}

static bool is_on_way_out(const program *code, uint32_t head, const action *step) {
    const action *last = &code->actions.items[code->block_starts.items[step->block + 1] - 1];
    return last->kind == ACTION_JUMP &&
           (last->operand < head || last->operand >= code->actions.items[head].loop_end);
}

/* Reads the loop's actions in their order, as if it had no branches but its exits. */
void pace_guess_strides(checker *check, invariant *known, unsigned which) {
    const program *code = check->programs[which];
    drift *drifts = ARENA_ARRAY(check->memory, drift, code->variable_count);
    for (uint32_t variable = 0; variable < code->variable_count; variable++)
        drifts[variable].origin = variable;
    const action *head = &code->actions.items[known->loops[which]];
    for (const action *step = head; step < code->actions.items + head->loop_end; step++) {
        if (is_on_way_out(code, known->loops[which], step))
            continue;
        drift result = step->pushes == 1 ? drift_after(step, drifts) : (drift){NO_MEMBER, 0};
        for (uint32_t index = 0; index < step->pushes; index++)
            drifts[step->slot + index] = result;
    }
    checker_spend(check, code->variable_count / 16);
    guess *guesses = known->guesses + which * check->programs[LEADER]->variable_count;
    for (uint32_t variable = 0; variable < code->variable_count; variable++)
        if (drifts[variable].origin == variable &&
            drifts[variable].added == (int32_t)drifts[variable].added)
            guesses[variable].stride = drifts[variable].added;
}

/* Each pair of counters that enter with one value has a vote. */
void pace_guess(checker *check, const state *at, invariant *known) {
    uint32_t votes[PACE_LIMIT + 1] = {0};
    const index_vector *live = &known->live;
    for (uint32_t first = 0; first < live->count; first++) {
        int64_t leading = known->guesses[live->items[first]].stride;
        for (uint32_t second = first + 1; leading != 0 && second < live->count; second++) {
            int64_t following = known->guesses[live->items[second]].stride;
            if (side_of(check, live->items[first]) != side_of(check, live->items[second]) &&
                following != 0 && leading % following == 0 && leading / following > 0 &&
                leading / following <= PACE_LIMIT &&
                *value_of(check, at, live->items[first]) ==
                    *value_of(check, at, live->items[second]))
                votes[leading / following]++;
        }
    }
    for (uint32_t pace = 2; pace <= PACE_LIMIT; pace++)
        if (votes[pace] > votes[known->extra_trips + 1])
            known->extra_trips = pace - 1;
}

void pace_count_trips(checker *check, const state *at, invariant *known) {
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        guess *about = &known->guesses[member];
        term value = *value_of(check, at, member);
        if (about->may_change && is_named(term_at(check->terms, value), NAME_VECTOR))
            arena_fail(check->memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "a vector is carried");
        if (about->change == CHANGE_AT_PLACES)
            about->change = CHANGE_ANY;
        if (about->stride == 0 || value == TERM_NONE)
            continue;
        bool leads = side_of(check, member) == LEADER;
        about->change = CHANGE_BY_STEP;
        about->step = (uint64_t)about->stride * (leads ? 1 : known->extra_trips + 1);
        if (leads && about->stride < 0)
            bounds_propose_countdown(check, known, member);
    }
}
