/* Recovers structured control flow from the layout.
 *
 * A loop spans its back edges. A conditional branch over blocks that it dominates can be an if, and
 * gains an else when the blocks that follow are the other successor's alone. Every other forward
 * branch gets a block that ends at its target. Ifs, loops and tries each have a single entry, so
 * they nest; a block can start as early as it likes, so it is stretched until it nests too. */
#include "emit/emitter.h"

typedef struct {
    emitter *state;
    const uint32_t *runs;
    uint32_t *region_ends;
    uint32_t *label_scopes; /* by block: a scope whose end leads to it */
    index_vector open;      /* loops, ifs and tries */
    index_vector closed;    /* the outermost scopes that have ended, in order */
    index_vector unexpired; /* blocks that no ended scope holds */
} builder;

uint32_t *emit_dominated_runs(const graph *function, const control_flow *flow) {
    uint32_t *runs = ARENA_ARRAY(function->scratch, uint32_t, flow->count + 1);
    for (uint32_t position = flow->count; position-- > 0;) {
        uint32_t end = position + 1;
        while (end < flow->count && flow_dominates(flow, flow->order[position], flow->order[end]))
            end = runs[end];
        runs[position] = end;
    }
    return runs;
}

static uint32_t position_of(const builder *build, block_id block) {
    return build->state->flow.blocks[block].position;
}

static uint32_t first_rank(const emitter *state, uint32_t position) {
    return position == state->flow.count
               ? UINT32_MAX
               : state->ranks[block_at(state->function, state->flow.order[position])->first];
}

/* The block that control falls into at a boundary, or 0: only a throw enters a handler. */
static block_id fall_target(const emitter *state, uint32_t boundary) {
    uint32_t position = state->fall_boundaries[boundary];
    block_id block = position < state->flow.count ? state->flow.order[position] : 0;
    return node_at(state->function, block_at(state->function, block)->first)->opcode == NODE_CAUGHT
               ? 0
               : block;
}

static uint32_t add_scope(builder *build, scope added) {
    emitter *state = build->state;
    VECTOR_PUSH(state->memory, &state->scopes, added);
    uint32_t index = state->scopes.count - 1;
    if (added.kind != SCOPE_BLOCK)
        VECTOR_PUSH(state->memory, &build->open, index);
    if (added.kind != SCOPE_LOOP && added.label != 0 && build->label_scopes[added.label] == 0)
        build->label_scopes[added.label] = index;
    return index;
}

static bool has_label(const builder *build, block_id source, block_id target) {
    return target == build->state->exit || build->label_scopes[target] != 0 ||
           position_of(build, target) <= position_of(build, source);
}

static void need_label(builder *build, block_id source, block_id target) {
    const emitter *state = build->state;
    if (!has_label(build, source, target))
        add_scope(build, (scope){.kind = SCOPE_BLOCK,
                                 .label = target,
                                 .start = state->ranks[block_at(state->function, source)->last],
                                 .end = position_of(build, target)});
}

static void add_mark(builder *build, uint32_t index, uint32_t boundary, bool is_end) {
    emitter *state = build->state;
    scope *ended = &state->scopes.items[index];
    for (; build->closed.count != 0; build->closed.count--) {
        const scope *inner = &state->scopes.items[VECTOR_LAST(&build->closed)];
        if (first_rank(state, inner->end) <= ended->start)
            break;
        if (inner->start < ended->start)
            ended->start = inner->start;
    }
    while (build->unexpired.count != 0 &&
           first_rank(state, position_of(build, VECTOR_LAST(&build->unexpired))) >= ended->start)
        state->plans[VECTOR_POP(&build->unexpired)].expiry = boundary;
    if (is_end) {
        ended->end = boundary;
        VECTOR_PUSH(state->memory, &build->closed, index);
    }
    VECTOR_PUSH(state->memory, &state->marks, (scope_mark){index, boundary, is_end});
}

static uint32_t next_divider(const builder *build, const scope *divided, uint32_t boundary) {
    if (divided->kind != SCOPE_TRY)
        return 0;
    uint32_t end =
        build->region_ends[block_at(build->state->function, build->state->flow.order[boundary])
                               ->region];
    return end < divided->end ? end : 0;
}

static void close_scopes(builder *build, uint32_t boundary) {
    emitter *state = build->state;
    while (build->open.count != 0) {
        uint32_t index = VECTOR_LAST(&build->open);
        scope *inner = &state->scopes.items[index];
        if (inner->divider == boundary) {
            inner->divider = next_divider(build, inner, boundary);
            add_mark(build, index, boundary, false);
            return;
        }
        if (inner->end > boundary)
            break;
        if (inner->end < boundary && inner->kind != SCOPE_LOOP)
            arena_fail(state->memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET, "scopes do not nest");
        build->open.count--;
        add_mark(build, index, boundary, true);
    }
    uint32_t label =
        boundary < state->flow.count ? build->label_scopes[state->flow.order[boundary]] : 0;
    if (label != 0 && state->scopes.items[label].kind == SCOPE_BLOCK)
        add_mark(build, label, boundary, true);
}

static void plan_jump(builder *build, block_id block, block_id target) {
    block_plan *plan = &build->state->plans[block];
    plan->jump_target = target;
    plan->jump_falls_through = fall_target(build->state, position_of(build, block) + 1) == target;
    if (!plan->jump_falls_through)
        need_label(build, block, target);
}

static uint32_t forward_edge_count(const builder *build, block_id target) {
    const index_vector *sources = &block_at(build->state->function, target)->predecessors;
    uint32_t count = 0;
    for (uint32_t index = 0; index < sources->count && count < 2; index++)
        count += position_of(build, sources->items[index]) < position_of(build, target);
    return count;
}

/* Where an if from `block` whose else arm starts at `other` would end, or 0 if it gains nothing:
 * the else must save the then arm's last jump, or a block for the place where the arms meet. */
static uint32_t end_of_else(const builder *build, block_id block, block_id other, uint32_t limit) {
    const emitter *state = build->state;
    uint32_t divider = position_of(build, other);
    uint32_t end = build->runs[divider] < limit ? build->runs[divider] : limit;
    block_id join = fall_target(state, end);
    if (join == 0 || divider >= end || forward_edge_count(build, other) != 1)
        return 0;
    block_id last = state->flow.order[divider - 1];
    uint32_t ending = graph_terminator(state->function, last)->opcode;
    if ((ending == OP_BR || ending == OP_BR_IF) && graph_has_edge(state->function, last, join))
        return end;
    if (has_label(build, block, join))
        return 0;
    const index_vector *sources = &block_at(state->function, join)->predecessors;
    for (uint32_t index = 0; index < sources->count; index++)
        if (position_of(build, sources->items[index]) < divider)
            return end;
    return 0;
}

/* The bytes that it costs to make the condition true for `successor`. */
static uint32_t polarity_cost(const emitter *state, block_id block, block_id successor) {
    const graph *function = state->function;
    node_id condition = graph_operand(function, block_at(function, block)->last, 0);
    bool absorbs =
        state->uses[condition] == 1 && node_negated_opcode(node_at(function, condition)) != 0;
    return graph_successor(function, block, 0) != successor && !absorbs;
}

static void set_polarity(emitter *state, block_id block, block_id successor) {
    block_plan *plan = &state->plans[block];
    plan->negated = graph_successor(state->function, block, 0) != successor;
    plan->needs_eqz = polarity_cost(state, block, successor) != 0;
    node_id condition = graph_operand(state->function, block_at(state->function, block)->last, 0);
    if (plan->negated && !plan->needs_eqz)
        state->opcodes[condition] =
            (uint16_t)node_negated_opcode(node_at(state->function, condition));
}

static bool plan_if(builder *build, block_id block, block_id then, block_id other) {
    emitter *state = build->state;
    uint32_t position = position_of(build, block);
    uint32_t limit = build->region_ends[block_at(state->function, block)->region];
    uint32_t end = position_of(build, other);
    if (position_of(build, then) != position + 1 || end <= position || end > limit ||
        end > build->runs[position + 1] || forward_edge_count(build, then) != 1)
        return false;
    uint32_t else_end = end_of_else(build, block, other, limit);
    uint32_t br_if_cost =
        2 + polarity_cost(state, block, other) + (has_label(build, block, other) ? 0 : 3);
    uint32_t if_cost = 3 + polarity_cost(state, block, then);
    bool keeps_ties = state->style.for_speed || other == state->exit;
    if (else_end == 0 && (state->plans[other].result != 0 || if_cost >= br_if_cost + keeps_ties))
        return false;
    scope opened = {.kind = SCOPE_IF,
                    .owner = block,
                    .end = end,
                    .start = state->ranks[block_at(state->function, block)->last]};
    if (else_end != 0) {
        opened.has_else = true;
        opened.divider = end;
        opened.end = else_end;
        state->fall_boundaries[end] = state->fall_boundaries[else_end];
    }
    opened.label = fall_target(state, opened.end);
    state->plans[block].branch_scope = add_scope(build, opened);
    state->plans[block].branch_target = other;
    set_polarity(state, block, then);
    plan_jump(build, block, then);
    return true;
}

/* Whether `next` follows `block` with no end, else or catch between them. */
static bool is_seamless(const builder *build, block_id block, block_id next) {
    uint32_t boundary = position_of(build, block) + 1;
    const scope *inner =
        &build->state->scopes.items[build->open.count != 0 ? VECTOR_LAST(&build->open) : 0];
    return position_of(build, next) == boundary && inner->divider != boundary &&
           (build->open.count == 0 || inner->end > boundary);
}

/* A test for null, the branch, and the check that follows where it is not null are a br_on_null. */
static bool plan_null_branch(builder *build, block_id block) {
    emitter *state = build->state;
    const graph *function = state->function;
    block_id taken = graph_successor(function, block, 0),
             next = graph_successor(function, block, 1);
    node_id check = emit_null_check_after(function, block, state->uses);
    node_id test = graph_terminator(function, block)->previous;
    if (check == 0 || state->plans[taken].result != 0 || !is_seamless(build, block, next))
        return false;
    state->opcodes[test] = state->opcodes[check] = NODE_REMOVED;
    state->uses[graph_operand(function, check, 0)]--;
    state->plans[block].null_check = check;
    state->plans[block].branch_target = taken;
    need_label(build, block, taken);
    plan_jump(build, block, next);
    return true;
}

static void plan_conditional(builder *build, block_id block) {
    emitter *state = build->state;
    block_id taken = graph_successor(state->function, block, 0);
    block_id other = graph_successor(state->function, block, 1);
    block_id next = fall_target(state, position_of(build, block) + 1);
    /* A jump carries a value for free and becomes a short return; a br_if does neither. */
    bool prefers_jump = taken == state->exit ||
                        (state->plans[taken].result != 0 && state->plans[other].result == 0);
    if (taken == next ||
        (other != next && prefers_jump && polarity_cost(state, block, other) == 0)) {
        block_id swapped = taken;
        taken = other;
        other = swapped;
    }
    if (other == next && plan_if(build, block, other, taken))
        return;
    state->plans[block].branch_target = taken;
    set_polarity(state, block, taken);
    need_label(build, block, taken);
    plan_jump(build, block, other);
}

static void plan_try(builder *build, block_id block) {
    emitter *state = build->state;
    const graph *function = state->function;
    const index_vector *successors = &block_at(function, block)->successors;
    bool is_legacy = graph_terminator(function, block)->opcode == OP_TRY;
    uint32_t body_end = build->region_ends[block_at(function, successors->items[0])->region];
    block_id last_arm = successors->items[is_legacy ? successors->count - 1 : 0];
    uint32_t end = build->region_ends[block_at(function, last_arm)->region];
    for (uint32_t index = 1; index < successors->count; index++) {
        if (is_legacy)
            state->fall_boundaries[position_of(build, successors->items[index])] =
                state->fall_boundaries[end];
        else
            need_label(build, block, successors->items[index]);
    }
    state->plans[block].branch_scope =
        add_scope(build, (scope){.kind = SCOPE_TRY,
                                 .owner = block,
                                 .label = fall_target(state, end),
                                 .start = state->ranks[block_at(function, block)->last],
                                 .divider = body_end < end ? body_end : 0,
                                 .end = end});
    plan_jump(build, block, successors->items[0]);
}

static void plan_block(builder *build, block_id block) {
    emitter *state = build->state;
    const block_flow *place = &state->flow.blocks[block];
    const index_vector *successors = &block_at(state->function, block)->successors;
    state->plans[block].expiry = UINT32_MAX;
    VECTOR_PUSH(state->memory, &build->unexpired, block);
    if (place->loop_end != 0)
        state->plans[block].loop_scope =
            add_scope(build, (scope){.kind = SCOPE_LOOP,
                                     .owner = block,
                                     .label = block,
                                     .start = first_rank(state, place->position),
                                     .end = place->loop_end});
    switch (graph_terminator(state->function, block)->opcode) {
    case OP_BR:
        plan_jump(build, block, successors->items[0]);
        break;
    case OP_BR_IF:
        if (!plan_null_branch(build, block))
            plan_conditional(build, block);
        break;
    case OP_BR_TABLE:
        for (uint32_t index = 0; index < successors->count; index++)
            need_label(build, block, successors->items[index]);
        break;
    case OP_TRY:
    case OP_TRY_TABLE:
        plan_try(build, block);
        break;
    default:
        break;
    }
}

static uint32_t *find_region_ends(const emitter *state) {
    const graph *function = state->function;
    uint32_t *ends = ARENA_ARRAY(state->memory, uint32_t, function->regions.count);
    for (uint32_t position = 0; position < state->flow.count; position++)
        ends[block_at(function, state->flow.order[position])->region] = position + 1;
    for (region_id region = function->regions.count; region-- > 1;) {
        uint32_t *outer = &ends[function->regions.items[region].parent];
        *outer = ends[region] > *outer ? ends[region] : *outer;
    }
    return ends;
}

static block_id find_exit(const emitter *state) {
    const graph *function = state->function;
    const graph_block *last = block_at(function, function->last_block);
    const graph_node *terminator = node_at(function, last->last);
    if (terminator->opcode != OP_RETURN || last->region != 0 || last->predecessors.count == 0 ||
        terminator->operand_count > 1)
        return 0;
    node_id result = state->plans[function->last_block].result;
    bool only_returns = terminator->operand_count == 0
                            ? last->first == last->last
                            : last->first == result && terminator->previous == result &&
                                  graph_operand(function, last->last, 0) == result;
    return only_returns ? function->last_block : 0;
}

static void number_nodes(emitter *state) {
    const graph *function = state->function;
    uint32_t rank = 0;
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            const graph_node *item = node_at(function, node);
            state->ranks[node] = ++rank;
            state->opcodes[node] = item->opcode;
            if (item->opcode == NODE_PHI && item->immediate.index != 0)
                state->plans[block].result = node;
        }
    }
}

void emit_structure(emitter *state) {
    const graph *function = state->function;
    state->ranks = ARENA_ARRAY(state->memory, uint32_t, function->nodes.count);
    state->opcodes = ARENA_ARRAY(state->memory, uint16_t, function->nodes.count);
    state->plans = ARENA_ARRAY(state->memory, block_plan, function->blocks.count);
    state->fall_boundaries = ARENA_ARRAY(state->memory, uint32_t, state->flow.count + 1);
    for (uint32_t boundary = 0; boundary <= state->flow.count; boundary++)
        state->fall_boundaries[boundary] = boundary;
    VECTOR_PUSH(state->memory, &state->scopes, (scope){0});
    number_nodes(state);
    state->exit = find_exit(state);
    builder build = {
        .state = state,
        .runs = emit_dominated_runs(function, &state->flow),
        .region_ends = find_region_ends(state),
        .label_scopes = ARENA_ARRAY(state->memory, uint32_t, function->blocks.count),
    };
    for (uint32_t position = 0; position < state->flow.count; position++) {
        plan_block(&build, state->flow.order[position]);
        close_scopes(&build, position + 1);
    }
}
