/* Places the copies that coalescing left: a constant, or a value from another variable, that a phi
 * needs on some edge.
 *
 * A copy can stand at any earlier point from which its variable is free all the way to the edge. So
 * it is not needed at all if the variable still holds the value, or still holds its initial zero;
 * one copy can serve many edges from their common dominator; and it can be a tee where the value is
 * on the stack anyway. Each of these is one question, answered by walking back from the edge. */
#include "emit/emitter.h"

#include "support/sort.h"

enum { COPIES_TO_RETRY = 3, TEE_DISTANCE = 64, WALK_BUDGET_PER_BLOCK = 200, WIDE_SWITCH = 8 };

typedef struct {
    block_id block;
    uint32_t time;
} code_point;

/* Extends one variable's range with one value, all or nothing. */
typedef struct {
    emitter *state;
    variable_set *variable;
    node_id value;
    uint32_t source; /* the item at which a copy would write it, or 0 */
    uint32_t attempt;
    uint32_t *visited; /* by block: the attempt that last passed through all of it */
    VECTOR(code_point) pending;
    live_range additions;
    uint64_t steps_left;
} extender;

static bool is_initial_value(const graph_node *value) {
    return value->opcode == OP_REF_NULL ||
           (node_is_constant(value) && value->immediate.bits == 0 && value->immediate.index == 0 &&
            value->immediate.second == 0);
}

/* Looks back from a point to its block's start. Returns false if the variable is taken there. */
static bool extend_in_block(extender *walk, code_point point) {
    emitter *state = walk->state;
    const graph *function = state->function;
    uint32_t start = 2 * state->plans[point.block].begin_item;
    uint32_t written = 2 * walk->source + 1;
    bool found = walk->source != 0 && written >= start && written <= point.time;
    if (found)
        start = written;
    const live_segment *last = range_last_before(&walk->variable->range, point.time);
    if (last != NULL && last->end > start) {
        if (last->value != walk->value)
            return false;
        start = last->end;
        found = true;
    }
    if (start < point.time)
        VECTOR_PUSH(state->memory, &walk->additions,
                    (live_segment){start, point.time, walk->value});
    if (found || walk->visited[point.block] == walk->attempt)
        return true;
    walk->visited[point.block] = walk->attempt;
    const graph_node *value = node_at(function, walk->value);
    const graph_block *block = block_at(function, point.block);
    if (point.block == function->entry)
        return is_initial_value(value);
    if (value->block == point.block || node_at(function, block->first)->opcode == NODE_CAUGHT)
        return false;
    for (uint32_t index = 0; index < block->predecessors.count; index++) {
        block_id source = block->predecessors.items[index];
        VECTOR_PUSH(state->memory, &walk->pending,
                    (code_point){source, emit_exit_time(state, source, point.block)});
    }
    return true;
}

/* Makes the variable hold the value at each point, given a copy at item `source`. */
static bool extend(extender *walk, uint32_t source, const code_point *points, uint32_t count) {
    walk->source = source;
    walk->attempt++;
    walk->additions.count = walk->pending.count = 0;
    /* The walk may end at another copy of the value and never come to this one, which still writes.
     */
    if (source != 0) {
        live_segment write = {2 * source + 1, 2 * source + 2, walk->value};
        if (!range_admits(&walk->variable->range, write))
            return false;
        VECTOR_PUSH(walk->state->memory, &walk->additions, write);
    }
    for (uint32_t index = 0; index < count; index++)
        VECTOR_PUSH(walk->state->memory, &walk->pending, points[index]);
    for (uint32_t steps = 0; walk->pending.count != 0; steps++) {
        /* The points themselves are free, so that the simplest placements never depend on the
         * budget. */
        if (steps >= count && walk->steps_left == 0)
            return false;
        walk->steps_left -= steps >= count;
        if (!extend_in_block(walk, VECTOR_POP(&walk->pending)))
            return false;
    }
    for (uint32_t index = 0; index < walk->additions.count; index++)
        range_add(walk->state->memory, &walk->variable->range, walk->additions.items[index]);
    return true;
}

static uint32_t last_chance(const emitter *state, block_id block) {
    return state->plans[block].branch_item != 0 ? state->plans[block].branch_item
                                                : state->plans[block].jump_item;
}

static code_point after_copy(const emitter *state, const value_copy *copy) {
    return (code_point){state->items.items[copy->item].block, 2 * copy->item + 1};
}

static bool is_wide_switch(const emitter *state, block_id block) {
    return block_at(state->function, block)->successors.count >= WIDE_SWITCH;
}

/* Whether a copy at the end of `block` would run far more often than it is needed in `user`. */
static bool is_too_busy(const emitter *state, block_id block, block_id user) {
    uint32_t depth = state->flow.blocks[block].loop_depth;
    return !state->style.for_size && depth > 0 && block != user &&
           (state->flow.blocks[user].loop_depth < depth || is_wide_switch(state, block));
}

/* Moves an earlier copy up to where it serves `edge` too. */
static bool share_copy(extender *walk, value_copy *copy, code_point edge) {
    const emitter *state = walk->state;
    if (copy->item == 0 || state->style.for_speed)
        return false;
    code_point points[2] = {after_copy(state, copy), edge};
    block_id common = flow_common_dominator(&state->flow, points[0].block, edge.block);
    if (is_too_busy(state, common, edge.block) || is_too_busy(state, common, points[0].block) ||
        !extend(walk, last_chance(state, common), points, 2))
        return false;
    copy->item = last_chance(state, common);
    return true;
}

static void add_copy(extender *walk, const phi_input *input, code_point edge) {
    emitter *state = walk->state;
    const block_plan *plan = &state->plans[input->source];
    block_id target = node_at(state->function, input->phi)->block;
    value_copy copy = {.phi = input->phi, .value = input->value, .item = plan->jump_item};
    if (plan->jump_target != target) {
        bool has_edge_room = plan->branch_target == target && state->plans[target].result == 0 &&
                             plan->null_check == 0;
        bool is_switch = is_wide_switch(state, input->source);
        bool may_hoist = !is_too_busy(state, input->source, target) ||
                         !(is_switch || (has_edge_room && state->style.for_speed));
        copy.item = may_hoist && extend(walk, plan->branch_item, &edge, 1) ? plan->branch_item : 0;
        if (copy.item == 0 && !has_edge_room) {
            VECTOR_PUSH(state->memory, &state->blocked, *input);
            return;
        }
        if (copy.item == 0) {
            copy.next = plan->edge_copies;
            state->plans[input->source].edge_copies = state->copies.count;
        }
    }
    VECTOR_PUSH(state->memory, &state->copies, copy);
}

/* For when no steps are left to walk with. Outside loops, only earlier code runs before an edge, so
 * a variable that is free in all of that still holds its initial zero. */
static bool keep_initial_value(extender *walk, code_point edge) {
    const emitter *state = walk->state;
    if (!is_initial_value(node_at(state->function, walk->value)) ||
        state->flow.blocks[edge.block].loop != 0 ||
        range_last_before(&walk->variable->range, edge.time) != NULL)
        return false;
    range_add(state->memory, &walk->variable->range, (live_segment){0, edge.time, walk->value});
    return true;
}

/* `first` is the first copy of the same value to the same variable. */
static void place_input(extender *walk, const phi_input *input, uint32_t first) {
    emitter *state = walk->state;
    code_point edge = {input->source, emit_input_time(state, input)};
    if (extend(walk, 0, &edge, 1) || (walk->steps_left == 0 && keep_initial_value(walk, edge)))
        return;
    for (uint32_t back = 1; back <= COPIES_TO_RETRY && first + back <= state->copies.count; back++)
        if (share_copy(walk, &state->copies.items[state->copies.count - back], edge))
            return;
    add_copy(walk, input, edge);
}

static bool has_value_on_stack(code_item item, node_id value) {
    return item.subject == value && (item.kind == ITEM_CONSTANT || item.kind == ITEM_GET ||
                                     item.kind == ITEM_SET || item.kind == ITEM_TEE);
}

/* A tee gives the variable's type to what it leaves on the stack, so the types must be equal. */
static void turn_into_tee(extender *walk, value_copy *copy) {
    const emitter *state = walk->state;
    value_type type = node_at(state->function, copy->phi)->type;
    if (type != node_at(state->function, copy->value)->type || !type_has_default(type))
        return;
    code_point point = after_copy(state, copy);
    uint32_t source = state->variables[copy->value].definition;
    uint32_t begin = state->plans[point.block].begin_item;
    for (uint32_t index = copy->item - 1; index > begin && index + TEE_DISTANCE > copy->item;
         index--) {
        code_item item = state->items.items[index];
        if (item.kind == ITEM_OPEN && state->scopes.items[item.subject].kind == SCOPE_LOOP)
            break;
        if (has_value_on_stack(item, copy->value)) {
            source = index;
            break;
        }
    }
    if (source != 0 && extend(walk, source, &point, 1))
        copy->item = source;
}

typedef struct {
    uint32_t keys[4];
    phi_input input;
} sorted_input;

static int compare_inputs(const void *first, const void *second) {
    const uint32_t *left = ((const sorted_input *)first)->keys;
    const uint32_t *right = ((const sorted_input *)second)->keys;
    for (uint32_t key = 0; key < 4; key++)
        if (left[key] != right[key])
            return left[key] < right[key] ? -1 : 1;
    return 0;
}

/* Groups the inputs by variable and value, the groups that have most to gain first. */
static sorted_input *sort_inputs(emitter *state, phi_input_vector inputs) {
    sorted_input *sorted = ARENA_ARRAY(state->memory, sorted_input, inputs.count);
    index_map groups = {0};
    uint32_t *gains = ARENA_ARRAY(state->memory, uint32_t, inputs.count + 1);
    for (uint32_t index = 0; index < inputs.count; index++) {
        phi_input input = inputs.items[index];
        uint64_t key =
            (uint64_t)(emit_variable(state, input.phi) - state->variables) << 32 | input.value;
        if (map_get(&groups, key) == 0)
            map_put(state->memory, &groups, key, index + 1);
        uint32_t group = map_get(&groups, key);
        bool on_jump =
            state->plans[input.source].jump_target == node_at(state->function, input.phi)->block;
        gains[group] += on_jump ? 1 : 2;
        sorted[index] = (sorted_input){{0, group, emit_input_time(state, &input), index}, input};
    }
    for (uint32_t index = 0; index < inputs.count; index++)
        sorted[index].keys[0] = UINT32_MAX - gains[sorted[index].keys[1]];
    sort_items(sorted, inputs.count, sizeof *sorted, compare_inputs);
    return sorted;
}

static void aim_at(extender *walk, node_id phi, node_id value) {
    walk->variable = emit_variable(walk->state, phi);
    walk->value = value;
}

void emit_place_copies(emitter *state, phi_input_vector inputs) {
    extender walk = {
        .state = state,
        .visited = ARENA_ARRAY(state->memory, uint32_t, state->function->blocks.count),
        .steps_left = (uint64_t)WALK_BUDGET_PER_BLOCK * state->flow.count,
    };
    const sorted_input *sorted = sort_inputs(state, inputs);
    uint32_t first = 0;
    for (uint32_t index = 0; index < inputs.count; index++) {
        const phi_input *input = &sorted[index].input;
        if (index == 0 || sorted[index].keys[1] != sorted[index - 1].keys[1])
            first = state->copies.count;
        aim_at(&walk, input->phi, input->value);
        if (emit_variable(state, input->value) != walk.variable)
            place_input(&walk, input, first);
    }
    for (uint32_t index = state->copies.count; index-- > 1;) {
        value_copy *copy = &state->copies.items[index];
        aim_at(&walk, copy->phi, copy->value);
        walk.variable->weight++;
        if (copy->item == 0)
            continue;
        turn_into_tee(&walk, copy);
        copy->next = state->items.items[copy->item].copies;
        state->items.items[copy->item].copies = index;
    }
}
