/* Every block of an area but its head has all its predecessors inside, so the head dominates the
 * rest. All of them lie in one try region, and what they throw goes to the same handlers wherever
 * in that region it is copied. The work is bounded by the size limit, not by the function's. */
#include "drive/area.h"

enum { MAXIMUM_NODES = 400, MAXIMUM_EXTRA_NODES = 32 };

node_id area_first_node(const graph *function, const drive_area *area, block_id block) {
    bool is_partial = block == area->head && area->entry == ENTER_BRANCH;
    return is_partial ? block_at(function, block)->last : block_at(function, block)->first;
}

bool area_node_has_effect(const graph *function, node_id node) {
    const graph_node *item = node_at(function, node);
    if (node_is_terminator(item))
        return item->opcode != OP_RETURN && item->opcode != OP_UNREACHABLE &&
               block_at(function, item->block)->successors.count == 0;
    return (node_effects(function, node) & ~(uint32_t)EFFECT_TRAPS) != 0;
}

static drive_refusal add_block(const graph *function, const control_flow *flow, drive_area *area,
                               block_id block) {
    const graph_block *added = block_at(function, block);
    uint32_t opcode = graph_terminator(function, block)->opcode;
    if (opcode == OP_TRY || opcode == OP_TRY_TABLE ||
        added->region != block_at(function, area->head)->region)
        return REFUSAL_loops_left_handler;
    area->node_count += added->cases.count / 4;
    for (node_id node = area_first_node(function, area, block); node != 0;
         node = node_at(function, node)->next) {
        if (node_at(function, node)->opcode == NODE_CAUGHT)
            return REFUSAL_loops_left_handler;
        if (++area->node_count > MAXIMUM_NODES)
            return REFUSAL_loops_left_large;
        area->has_effects |= area_node_has_effect(function, node);
    }
    map_put(function->scratch, &area->members, block, 1);
    VECTOR_PUSH(function->scratch, &area->blocks, block);
    block_id *blocks = area->blocks.items;
    uint32_t place = area->blocks.count - 1;
    for (; place > 0 && flow->blocks[blocks[place - 1]].position > flow->blocks[block].position;
         place--)
        blocks[place] = blocks[place - 1];
    blocks[place] = block;
    return REFUSAL_NONE;
}

typedef struct {
    const graph *function;
    const control_flow *flow;
    drive_area *area;
    drive_refusal refusal;
} area_builder;

static block_id add_member(void *context, block_id block) {
    area_builder *state = context;
    if (state->refusal != REFUSAL_NONE || area_holds(state->area, block))
        return 0;
    state->refusal = block_at(state->function, block)->predecessors.count > MAXIMUM_NODES
                         ? REFUSAL_loops_left_large
                         : add_block(state->function, state->flow, state->area, block);
    return state->refusal == REFUSAL_NONE ? block : 0;
}

/* Fills an empty area with its head and the blocks on the ways from there to `ends`. */
static drive_refusal fill_area(const graph *function, const control_flow *flow, drive_area *area,
                               const index_vector *ends) {
    area_builder state = {function, flow, area, add_block(function, flow, area, area->head)};
    flow_walk_back(function, flow, area->head, ends, add_member, &state);
    return state.refusal;
}

/* Counts up to two ways out. All returns are one. */
static uint32_t count_exits(const graph *function, const drive_area *area) {
    block_id only = 0;
    bool returns = false;
    for (uint32_t place = 0; place < area->blocks.count; place++) {
        const index_vector *successors = &block_at(function, area->blocks.items[place])->successors;
        returns |= graph_terminator(function, area->blocks.items[place])->opcode == OP_RETURN;
        for (uint32_t index = 0; index < successors->count; index++) {
            block_id target = successors->items[index];
            if (!area_is_exit(area, target) || target == only)
                continue;
            if (only != 0)
                return 2;
            only = target;
        }
    }
    return (uint32_t)(only != 0) + returns;
}

drive_refusal area_of_loop(const graph *function, const control_flow *flow, block_id header,
                           drive_area *area) {
    *area = (drive_area){.head = header, .entry = ENTER_WHOLE};
    drive_refusal refusal =
        fill_area(function, flow, area, &block_at(function, header)->predecessors);
    if (refusal == REFUSAL_NONE && count_exits(function, area) == 0)
        return REFUSAL_loops_left_endless;
    return refusal;
}

static bool is_entered_only_from(const graph *function, const drive_area *area, block_id block) {
    const index_vector *predecessors = &block_at(function, block)->predecessors;
    for (uint32_t index = 0; index < predecessors->count; index++)
        if (!area_holds(area, predecessors->items[index]))
            return false;
    return true;
}

/* The earliest block that the area alone leads to, or 0. */
static block_id first_follower(const graph *function, const control_flow *flow,
                               const drive_area *area) {
    block_id first = 0;
    for (uint32_t place = 0; place < area->blocks.count; place++) {
        const index_vector *successors = &block_at(function, area->blocks.items[place])->successors;
        for (uint32_t index = 0; index < successors->count; index++) {
            block_id target = successors->items[index];
            if (!area_holds(area, target) && is_entered_only_from(function, area, target) &&
                (first == 0 || flow->blocks[target].position < flow->blocks[first].position))
                first = target;
        }
    }
    return first;
}

/* Adds followers until there is one way out, within a limit on nodes. */
static bool close_area(const graph *function, const control_flow *flow, drive_area *area,
                       uint32_t node_limit, bool allows_effects) {
    while ((allows_effects || !area->has_effects) && area->node_count <= node_limit) {
        if (count_exits(function, area) <= 1)
            return true;
        block_id follower = first_follower(function, flow, area);
        if (follower == 0 || add_block(function, flow, area, follower) != REFUSAL_NONE)
            break;
    }
    return false;
}

/* Grows `larger`, which has its head, around `area`; takes its place if it has a single exit. */
static bool enlarge(const graph *function, const control_flow *flow, drive_area *area,
                    drive_area larger) {
    if (fill_area(function, flow, &larger, &area->blocks) != REFUSAL_NONE ||
        !close_area(function, flow, &larger, area->node_count + MAXIMUM_EXTRA_NODES, false))
        return false;
    *area = larger;
    return true;
}

bool area_of_branch(const graph *function, const control_flow *flow, block_id block,
                    drive_area *area) {
    *area = (drive_area){.head = block, .entry = ENTER_BRANCH};
    return add_block(function, flow, area, block) == REFUSAL_NONE &&
           close_area(function, flow, area, MAXIMUM_EXTRA_NODES, true);
}

block_id area_guard(const graph *function, const control_flow *flow, block_id block) {
    block_id guard = flow->blocks[block].dominator;
    while (guard != 0 && block_at(function, guard)->successors.count == 1)
        guard = flow->blocks[guard].dominator;
    return guard;
}

bool area_join_exits(const graph *function, const control_flow *flow, drive_area *area) {
    return !area->has_effects && count_exits(function, area) > 1 &&
           enlarge(function, flow, area, (drive_area){.head = area->head, .entry = area->entry});
}

bool area_take_guard(const graph *function, const control_flow *flow, drive_area *area) {
    block_id guard = area_guard(function, flow, area->head);
    return guard != 0 && !area->has_effects &&
           enlarge(function, flow, area, (drive_area){.head = guard, .entry = ENTER_BRANCH});
}

bool area_can_compact(const graph *function, const drive_area *area) {
    uint32_t steps = 0;
    for (block_id block = area->head; block != VECTOR_LAST(&area->blocks);
         block = block_at(function, block)->next)
        if (++steps > MAXIMUM_NODES ||
            block_at(function, block)->region != block_at(function, area->head)->region)
            return false;
    return true;
}

void area_compact(graph *function, const drive_area *area) {
    for (uint32_t place = 1; place < area->blocks.count; place++)
        graph_lay_out_after(function, area->blocks.items[place], area->blocks.items[place - 1]);
}
