/* A program must read its inputs and join them. What the problem spends beyond that is its slack,
 * and only slack can be saved. The work of a search grows with a power of the number of values to
 * build on, so a tick goes further where there are few. */
#include "synth/promise.h"

#include "synth/cost.h"

enum { MOST_SLACK = 32, FEW_OPERATIONS = 8 };

typedef struct {
    uint32_t operations; /* that die */
    uint32_t repeats;    /* uses of a value after its first */
    uint32_t values;     /* at hand */
    uint32_t context;    /* of those, the ones whose computation is known */
    bool has_long_constant;
    int64_t least_bytes;
} shape;

static shape shape_of(const synth_problem *problem, uint32_t *uses) {
    shape own = {.least_bytes = -1};
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        uses[problem->goals[goal].node]++;
    for (synth_id id = problem->nodes.count - 1; id > 0; id--) {
        const synth_node *node = &problem->nodes.items[id];
        bool at_hand = node->access != SYNTH_HIDDEN;
        own.values += at_hand;
        own.context += at_hand && node->opcode != SYNTH_INPUT;
        if (uses[id] == 0)
            continue;
        if (synth_is_constant(node)) {
            own.has_long_constant |=
                cost_of_constant(node->width, node->bits).bytes > LOCAL_ACCESS_BYTES;
            continue;
        }
        own.repeats += uses[id] - 1;
        own.operations += !at_hand;
        if (at_hand)
            own.least_bytes += synth_use_cost(node->access, 1).bytes + 1;
        for (uint32_t position = 0; !at_hand && position < 3; position++)
            uses[node->operands[position]]++;
    }
    return own;
}

uint32_t synth_promise(arena *scratch, const synth_problem *problem) {
    static const uint8_t reach[] = {8, 8, 6, 3, 2, 2, 1};
    arena_mark mark = arena_position(scratch);
    shape own = shape_of(problem, ARENA_ARRAY(scratch, uint32_t, problem->nodes.count));
    arena_rewind(scratch, mark);
    int64_t slack = problem->bound.bytes - own.least_bytes;
    bool has_context = own.context > 0 || problem->conditions.count > 0;
    /* The rules know all about one operation on its own. */
    if (own.operations == 1 && own.repeats == 0 && !own.has_long_constant && slack <= 3)
        return has_context ? PROMISE_FAINT : PROMISE_NONE;
    slack = slack < 2 ? 2 : slack > MOST_SLACK ? MOST_SLACK : slack;
    uint32_t promise =
        (uint32_t)slack *
        reach[own.values < ARRAY_LENGTH(reach) ? own.values : ARRAY_LENGTH(reach) - 1];
    /* The laws of algebra are about small expressions that use a value twice. */
    if (own.repeats > 0 && own.operations <= FEW_OPERATIONS && !has_context)
        promise = 4 * promise + MOST_SLACK;
    return promise < PROMISE_GREATEST ? promise : PROMISE_GREATEST;
}
