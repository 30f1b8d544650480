/* Puts a vector loop in front of a scalar one.
 *
 * The vector loop makes only trips that neither leave the loop nor trap, and has their exact
 * effect. The scalar loop stays as it was and takes over from there, so it does the remainder, the
 * traps and whatever a guard refuses. */
#include "passes/function/vectors/loops.h"

#include "cost/frequency.h"
#include "passes/function/pass.h"
#include "passes/function/vectors/remainder.h"
#include "support/sort.h"

/* Each success makes the analyses stale, so their number is bounded. */
enum { MOST_LOOPS = 48, MOST_OUTER_BLOCKS = 256 };
static const double assumed_trips = 48;

draft_id count_trips(builder *build, bool finishes) {
    const trip *body = build->body;
    draft *code = &build->code;
    draft_id count = 0;
    for (uint32_t index = 0; index < body->exits.count; index++) {
        const trip_exit *way = &body->exits.items[index];
        if (!exit_is_counted(body, way))
            continue;
        draft_id safe = draft_with_constant(code, OP_I32_ADD, build_safe_trips(build, way),
                                            finishes && index + 1 == body->exits.count);
        count = count == 0
                    ? safe
                    : draft_select(code, draft_binary(code, OP_I32_LT_U, safe, count), safe, count);
    }
    return count;
}

draft_id build_exit_mask(builder *build) {
    draft *code = &build->code;
    draft_id any = 0;
    for (uint32_t index = 0; index < build->body->exits.count; index++) {
        const trip_exit *way = &build->body->exits.items[index];
        if (exit_is_counted(build->body, way))
            continue;
        pack tests = pack_across_trips(build, way->test, 0, build->trips);
        draft_id mask = build_mask(build, &tests, VECTOR_BITS / build->trips);
        mask = way->leaves_if ? mask : vector_not(code, mask);
        any = any == 0 ? mask : draft_binary(code, OP_V128_OR, any, mask);
    }
    return any;
}

draft_id loop_memory_size(const candidate_loop *loop, builder *build, code_cost *once) {
    draft_id size = build_memory_size(build, false);
    code_cost elsewhere = {0};
    if (loop->size_site != 0)
        draft_price(&build->code, size, &elsewhere, &elsewhere);
    once->bytes += elsewhere.bytes;
    return size;
}

void guard_fixed_streams(builder *build, draft_id size, index_vector *guards) {
    draft_id one = draft_constant(&build->code, TYPE_I32, 1);
    for (uint32_t index = 0; index < build->body->streams.count; index++)
        if (linear_is_zero(&build->body->streams.items[index].step))
            VECTOR_PUSH(build->body->function->scratch, guards,
                        build_in_bounds(build, index, one, build->first, size));
}

typedef struct {
    graph *function;
    pass_context *context;
    const graph_facts *facts;
    const control_flow *flow;
    const float *frequencies;
    use_lists uses;
} survey;

static survey take_survey(graph *function, pass_context *context) {
    survey found = {.function = function, .context = context, .facts = facts_compute(function)};
    found.flow = facts_control_flow(found.facts);
    found.frequencies = cost_frequencies(function, found.flow, context->profile);
    found.uses = graph_list_uses(function);
    return found;
}

/* The share of a branch's runs that take the exit. */
static double leaving_share(const survey *known, const trip_exit *way) {
    const graph_node *branch = graph_terminator(known->function, way->source);
    operand_counts seen = cost_condition(known->function, known->context->profile, branch);
    if (seen.runs > 0)
        return operand_share(seen, way->leaves_if, way->leaves_if);
    double share = known->frequencies[way->target] / known->frequencies[way->source];
    return share < 1 ? share : 1;
}

static void estimate_trips(const survey *known, candidate_loop *loop) {
    const trip *body = &loop->body;
    double frequency = known->frequencies[body->header], staying = 1;
    if (known->context->profile == NULL) {
        loop->trips = assumed_trips;
        loop->entries = known->frequencies[known->flow->blocks[body->header].dominator];
        return;
    }
    for (uint32_t index = 0; index < body->exits.count; index++)
        staying *= 1 - leaving_share(known, &body->exits.items[index]);
    loop->trips = staying < 1 ? 1 / (1 - staying) : assumed_trips;
    loop->entries = frequency / loop->trips;
}

static bool may_grow_memory(const survey *known, block_id header) {
    const block_flow *loop = &known->flow->blocks[header];
    if (loop->loop_end - loop->position > MOST_OUTER_BLOCKS)
        return true;
    for (uint32_t place = loop->position; place < loop->loop_end; place++) {
        block_id block = known->flow->order[place];
        if (graph_terminator(known->function, block)->opcode == OP_UNREACHABLE)
            continue;
        FOR_EACH_NODE (known->function, block, node)
            if ((node_effects(known->function, node) & (EFFECT_CALLS | EFFECT_WRITES_OTHER)) != 0)
                return true;
    }
    return false;
}

/* A memory never shrinks, so an earlier size is safe. It is of use as long as it is not stale. */
static node_id find_size_site(const survey *known, const candidate_loop *loop) {
    node_id site = 0;
    for (block_id outer = known->flow->blocks[loop->body.header].outer_loop;
         outer != 0 && !may_grow_memory(known, outer);
         outer = known->flow->blocks[outer].outer_loop) {
        block_id before = known->flow->blocks[outer].dominator;
        if (known->frequencies[before] < loop->entries)
            site = block_at(known->function, before)->last;
    }
    return site;
}

static bool is_only_after(const survey *known, const trip_exit *way, block_id block) {
    return block_at(known->function, way->target)->predecessors.count == 1 &&
           flow_dominates(known->flow, way->target, block);
}

static bool is_in_span(const survey *known, block_id header, block_id block) {
    const block_flow *loop = &known->flow->blocks[header];
    uint32_t position = known->flow->blocks[block].position;
    return position >= loop->position && position < loop->loop_end;
}

/* Notes a use if it comes after the last exit. Returns false if it may come after several. */
static bool note_use(const survey *known, candidate_loop *loop, later_use use) {
    const trip *body = &loop->body;
    const graph_node *user = node_at(known->function, use.user);
    const trip_exit *last = &VECTOR_LAST(&body->exits);
    block_id block = user->opcode == NODE_PHI
                         ? graph_predecessor(known->function, user->block, use.position)
                         : user->block;
    bool is_on_edge =
        user->opcode == NODE_PHI && block == last->source && user->block == last->target;
    if (is_on_edge || is_only_after(known, last, block)) {
        VECTOR_PUSH(known->function->scratch, &loop->later_uses, use);
        return true;
    }
    bool is_unaffected = is_in_span(known, body->header, block);
    for (uint32_t index = 0; index < body->exits.count; index++)
        is_unaffected |= is_only_after(known, &body->exits.items[index], block);
    return is_unaffected;
}

static bool note_uses_of(const survey *known, candidate_loop *loop, node_id node) {
    for (uint32_t at = known->uses.start[node]; at < known->uses.start[node + 1]; at++) {
        node_id user = known->uses.users[at];
        if (at > known->uses.start[node] && user == known->uses.users[at - 1])
            continue;
        for (uint32_t position = 0; position < node_at(known->function, user)->operand_count;
             position++)
            if (graph_operand(known->function, user, position) == node &&
                !note_use(known, loop, (later_use){node, user, position}))
                return false;
    }
    return true;
}

static bool may_finish(const survey *known, candidate_loop *loop) {
    const trip *body = &loop->body;
    const block_flow *span = &known->flow->blocks[body->header];
    const trip_exit *last = &VECTOR_LAST(&body->exits);
    if (last->source != body->latch || !exit_is_counted(body, last) ||
        known->flow->order[span->loop_end - 1] != body->latch ||
        is_in_span(known, body->header, last->target))
        return false;
    for (uint32_t place = span->position; place < span->loop_end; place++)
        FOR_EACH_NODE (known->function, known->flow->order[place], node)
            if (map_get(&body->imported, node) != 0 && !note_uses_of(known, loop, node))
                return false;
    return true;
}

static bool yields_data(const survey *known, const trip *body) {
    const block_flow *span = &known->flow->blocks[body->header];
    for (uint32_t place = span->position; place < span->loop_end; place++)
        FOR_EACH_NODE (known->function, known->flow->order[place], node) {
            const trip_value *value = trip_at(body, map_get(&body->imported, node));
            for (uint32_t at = known->uses.start[node];
                 value->varies && !value->is_linear && at < known->uses.start[node + 1]; at++)
                if (map_get(&body->imported, known->uses.users[at]) == 0 &&
                    !node_is_terminator(node_at(known->function, known->uses.users[at])))
                    return true;
        }
    return false;
}

static bool vectorize_loop(const survey *known, block_id header) {
    candidate_loop loop = {.context = known->context};
    if (known->frequencies[header] <= 0 ||
        loop_is_remainder(known->function, known->flow, header) ||
        !trip_of_loop(&loop.body, known->function, known->facts, known->frequencies, header) ||
        loop.body.exits.count == 0)
        return false;
    estimate_trips(known, &loop);
    loop.size_site = find_size_site(known, &loop);
    loop.yields_data = yields_data(known, &loop.body);
    loop.may_finish = may_finish(known, &loop);
    return vectorize_search_loop(&loop) || vectorize_counted_loop(&loop);
}

typedef struct {
    float frequency;
    block_id header;
} ranked_loop;

static int busier_first(const void *left, const void *right) {
    const ranked_loop *first = left, *second = right;
    if (first->frequency != second->frequency)
        return first->frequency > second->frequency ? -1 : 1;
    return first->header < second->header ? -1 : 1;
}

bool pass_vectorize_loops(graph *function, pass_context *context) {
    if ((context->features & FEATURE_SIMD) == 0)
        return false;
    control_flow flow = graph_control_flow(function);
    const float *frequencies = cost_frequencies(function, &flow, context->profile);
    VECTOR(ranked_loop) loops = {0};
    FOR_EACH_BLOCK (function, block)
        if (flow.blocks[block].loop_end != 0)
            VECTOR_PUSH(function->scratch, &loops, (ranked_loop){frequencies[block], block});
    if (loops.count == 0)
        return false;
    sort_items(loops.items, loops.count, sizeof *loops.items, busier_first);
    arena_mark start = arena_position(function->scratch);
    survey known = {0};
    uint32_t done = 0;
    for (uint32_t index = 0; index < loops.count && done < MOST_LOOPS; index++) {
        known = known.facts != NULL ? known : take_survey(function, context);
        arena_mark mark = arena_position(function->scratch);
        bool changed = vectorize_loop(&known, loops.items[index].header);
        arena_rewind(function->scratch, changed ? start : mark);
        known.facts = changed ? NULL : known.facts;
        done += changed;
    }
    return done != 0;
}
