/* Guesses how many of the follower's trips one of the leader's stands for, as it does in a loop
 * that was unrolled or vectorized. The guess only decides where the follower stops. */
#include "verify/invariant.h"

#include "solver/node.h"
#include "wasm/lanes.h"

enum { PACE_LIMIT = 64 };
/* For each vector loop that the proof gets to, at an effort of 1%. */
enum { LOOP_FUEL = 6000, LOOP_SOLVER_EFFORT = 4000 };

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

bool pace_is_off_trip(const program *code, uint32_t head, const action *step) {
    const action *last = &code->actions.items[code->block_starts.items[step->block + 1] - 1];
    uint32_t end = code->actions.items[head].loop_end;
    return step < code->actions.items + head || step >= code->actions.items + end ||
           (last->kind == ACTION_JUMP && (last->operand < head || last->operand >= end));
}

/* Reads the loop's actions in their order, as if it had no branches but its exits. */
void pace_guess_strides(checker *check, invariant *known, unsigned which) {
    const program *code = check->programs[which];
    drift *drifts = ARENA_ARRAY(check->memory, drift, code->variable_count);
    for (uint32_t variable = 0; variable < code->variable_count; variable++)
        drifts[variable].origin = variable;
    const action *head = &code->actions.items[known->loops[which]];
    for (const action *step = head; step < code->actions.items + head->loop_end; step++) {
        if (pace_is_off_trip(code, known->loops[which], step))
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

typedef struct {
    bool has_vectors, has_bitmask, has_writes;
    bool has_loops, has_events, has_joins;
} loop_outline;

static loop_outline outline_of(const program *code, uint32_t head) {
    loop_outline found = {0};
    const action *first = &code->actions.items[head];
    for (const action *step = first; step < code->actions.items + first->loop_end; step++) {
        bool is_vector = (step->kind == ACTION_COMPUTE || step->kind == ACTION_WRITE) &&
                         wasm_opcode_describe(step->opcode)->feature == FEATURE_SIMD;
        found.has_vectors |= is_vector;
        found.has_bitmask |= is_vector && lane_operation_of(step->opcode).kind == LANE_BITMASK;
        found.has_writes |= step->kind == ACTION_WRITE;
        found.has_loops |= step > first && step->loop_end != 0;
        found.has_joins |= step > first && step->is_join;
        found.has_events |= step->kind == ACTION_EVENT;
    }
    return found;
}

/* One vector trip may stand for a single scalar one. It is then told from a scalar loop with a
 * vector block in it by running straight, and by having a counter more. */
void pace_classify(const checker *check, invariant *known) {
    loop_outline leading = outline_of(check->programs[LEADER], known->loops[LEADER]);
    loop_outline following = outline_of(check->programs[FOLLOWER], known->loops[FOLLOWER]);
    int spare_counters = 0;
    for (uint32_t index = 0; index < known->live.count; index++)
        if (known->guesses[known->live.items[index]].stride != 0)
            spare_counters += side_of(check, known->live.items[index]) == LEADER ? 1 : -1;
    if (leading.has_loops)
        known->extra_trips = 0;
    known->searches = leading.has_bitmask;
    known->follower_stores = following.has_writes;
    known->is_vectorized =
        known->extra_trips > 0 ||
        (check->programs[LEADER]->loop_count > check->programs[FOLLOWER]->loop_count &&
         leading.has_vectors && !following.has_vectors && !leading.has_loops &&
         !leading.has_events && !leading.has_joins && spare_counters > 0);
}

/* Where every step is a multiple of 2^k, the top k bits of the number of trips change no value.
 * Taking them to be zero spares the solver the runs in which that number wraps. */
void pace_bound_trips(checker *check, const loop_head *head, state *at) {
    const invariant *known = head->invariant;
    uint64_t steps = known->extra_trips + 1;
    for (uint32_t index = 0; index < known->live.count; index++)
        if (known->guesses[known->live.items[index]].change == CHANGE_BY_STEP)
            steps |= known->guesses[known->live.items[index]].step;
    for (uint32_t index = 0; index < head->cells.count; index++)
        if (head->cells.items[index].change == CHANGE_BY_STEP)
            steps |= head->cells.items[index].step;
    if (steps % 2 != 0)
        return;
    uint64_t limit = (uint64_t)1 << (32 - __builtin_ctzll(steps));
    term is_small = term_with_constant(check->terms, TERM_LT_U, head->counters[0], limit);
    at->path = path_assume(&check->paths, at->path, is_small, FACT_BRANCH);
}

void pace_count_trips(checker *check, const state *at, invariant *known) {
    check->fuel += LOOP_FUEL * (int64_t)check->request->settings->effort;
    check->queries.budget += LOOP_SOLVER_EFFORT * (int64_t)check->request->settings->effort;
    for (uint32_t index = 0; index < known->live.count; index++) {
        uint32_t member = known->live.items[index];
        guess *about = &known->guesses[member];
        term value = *value_of(check, at, member);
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
    carriers_find(check, at, known);
}
