/* Vectorizes stretches of straight-line code that end in neighbouring stores (SLP).
 *
 * The vector code does all its loads and then all its stores. Where that could meet an overlap, or
 * trap after other stores than the scalar code does, guards choose between the two. */
#include "passes/function/pass.h"

#include "cost/frequency.h"
#include "facts/access.h"
#include "facts/bounds.h"
#include "passes/function/vectors/remainder.h"
#include "passes/function/vectors/scaffold.h"

enum { MOST_NODES = 512, SCAFFOLD_BYTES = 8 };
/* Vector code must take less than this share of the scalar code's time, since prices are rough. */
static const double largest_share = 0.75;
/* A vector load waits some 12 cycles for narrower stores that are still under way, and in
 * straight-line code there often are such. */
static const float stall_per_stream = 4;

typedef struct {
    node_id first, last;
    float frequency;
} stretch;

typedef struct {
    graph *function;
    pass_context *context;
    const graph_facts *facts;
    const bool *safe;
    use_lists uses;
    VECTOR(stretch) stretches;
} survey;

typedef struct {
    node_id node;
    draft_id value;
} result;

typedef struct {
    trip body;
    builder build;
    index_vector stores, guards;
    index_map members;
    VECTOR(result) results; /* what is used after the stretch */
    bool stores_first_trap; /* a stream relies on the first vector store */
    code_cost cost;
} plan;

/* ---- Choosing stretches ---- */

typedef struct {
    node_id first, last_store;
    uint32_t stores, length;
    memory_access store;
} open_stretch;

static void close_stretch(survey *known, open_stretch *open, float frequency, node_id next_first) {
    if (open->stores > 1)
        VECTOR_PUSH(known->function->scratch, &known->stretches,
                    (stretch){open->first, open->last_store, frequency});
    *open = (open_stretch){.first = next_first};
}

/* A stretch has stores from one root, and begins after the loads that give it an address. `ranks`
 * number the nodes in order, and `latest_load` is the last load of the block under each. */
static void find_stretches(survey *known, block_id block, float frequency, uint32_t *ranks,
                           node_id *latest_load) {
    const graph *function = known->function;
    open_stretch open = {.first = block_at(function, block)->first};
    uint32_t rank = 0;
    FOR_EACH_NODE (function, block, node) {
        ranks[node] = ++rank;
        if (!trip_allows(function, node) || open.length++ > MOST_NODES) {
            close_stretch(known, &open, frequency, node_at(function, node)->next);
            continue;
        }
        for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++) {
            node_id load = latest_load[graph_operand(function, node, position)];
            if (node_at(function, load)->block == block && ranks[load] > ranks[latest_load[node]])
                latest_load[node] = load;
        }
        memory_access access;
        if (!access_describe(function, facts_numbers(known->facts), node, &access))
            continue;
        if (access.is_store && open.stores != 0 && !access_same_root(&access, &open.store))
            close_stretch(known, &open, frequency, node_at(function, open.last_store)->next);
        node_id pointer = latest_load[graph_operand(function, node, 0)];
        if (node_at(function, pointer)->block == block && ranks[pointer] >= ranks[open.first]) {
            node_id after = ranks[open.last_store] > ranks[pointer] ? open.last_store : pointer;
            close_stretch(known, &open, frequency, node_at(function, after)->next);
        }
        latest_load[node] = node;
        if (access.is_store)
            open = (open_stretch){open.first, node, open.stores + 1, open.length, access};
    }
}

/* ---- Traps ---- */

static uint64_t end_of(const draft_value *access) {
    return access->immediate.bits + wasm_opcode_describe(access->opcode)->access_size;
}

/* The end of the furthest load, or store, that the priced code makes from `pointer`. */
static draft_id furthest_access(const draft *code, draft_id pointer, bool is_store) {
    draft_id furthest = 0;
    for (draft_id value = 1; value < code->values.count; value++) {
        const draft_value *access = draft_at(code, value);
        if (access->is_priced && access->opcode < WASM_OPCODE_COUNT &&
            wasm_opcode_describe(access->opcode)->access_size != 0 &&
            access->operands[0] == pointer && (access->type == TYPE_NONE) == is_store &&
            (furthest == 0 || end_of(access) > end_of(draft_at(code, furthest))))
            furthest = value;
    }
    return furthest;
}

static void put_store_first(plan *made, draft_id store) {
    for (uint32_t index = 0; index < made->stores.count; index++)
        if (made->stores.items[index] == store) {
            made->stores.items[index] = made->stores.items[0];
            made->stores.items[0] = store;
        }
    made->stores_first_trap = true;
}

/* Whether the vector code traps for this stream just when the scalar code does, both before they
 * have written anything. `doubtful` is the end of the stream's furthest access that may trap. */
static bool traps_alike(plan *made, const trip_stream *stream, uint32_t doubtful) {
    const draft *code = &made->build.code;
    draft_id pointer = build_form(&made->build, &stream->base, NULL);
    draft_id load = furthest_access(code, pointer, false);
    draft_id store = furthest_access(code, pointer, true);
    uint64_t read = load != 0 ? end_of(draft_at(code, load)) : 0;
    if (read > stream->high || read >= doubtful)
        return read <= stream->high;
    if (made->stores_first_trap || store == 0 || end_of(draft_at(code, store)) < doubtful)
        return false;
    put_store_first(made, store);
    return true;
}

/* Accesses with different operands might wrap between them. And where debug data tells them apart,
 * a trap must be the scalar code's. */
static bool needs_no_bounds(const survey *known, plan *made) {
    const trip *body = &made->body;
    uint32_t *doubtful = ARENA_ARRAY(known->function->scratch, uint32_t, body->streams.count);
    bool has_stored = false;
    for (uint32_t index = 0; index < body->accesses.count; index++) {
        const trip_value *access = trip_at(body, body->accesses.items[index]);
        bool may_trap = !known->safe[access->node] && !known->context->settings->traps_never_happen;
        const linear_form *base = &body->streams.items[access->stream].base;
        bool may_wrap = access->position != access->immediate.bits &&
                        (base->count != 0 || base->constant > INT32_MAX);
        bool keeps_its_line = pass_may_merge(known->function, known->context, access->node,
                                             trip_at(body, body->accesses.items[0])->node);
        if ((may_trap && has_stored) || access->is_look_up || may_wrap || !keeps_its_line)
            return false;
        if (may_trap && access->position + access->extent > doubtful[access->stream])
            doubtful[access->stream] = access->position + access->extent;
        has_stored |= trip_is_store(access);
    }
    for (uint32_t index = 0; index < body->streams.count; index++)
        if (!traps_alike(made, &body->streams.items[index], doubtful[index]))
            return false;
    return true;
}

/* ---- One stretch ---- */

static bool is_used_later(const survey *known, const plan *made, node_id node) {
    for (uint32_t at = known->uses.start[node]; at < known->uses.start[node + 1]; at++)
        if (map_get(&made->members, known->uses.users[at]) == 0)
            return true;
    return false;
}

/* Returns the bytes of the scalar code. */
static int64_t plan_results(const survey *known, plan *made, stretch code) {
    graph *function = known->function;
    node_id end = node_at(function, code.last)->next;
    int64_t bytes = 0;
    for (node_id node = code.first; node != end; node = node_at(function, node)->next) {
        map_put(function->scratch, &made->members, node, 1);
        bytes += node_size(function, node) + LOCAL_ACCESS_BYTES;
    }
    for (node_id node = code.first; node != end; node = node_at(function, node)->next) {
        if (!is_used_later(known, made, node))
            continue;
        lane value = lane_of(&made->build, map_get(&made->body.imported, node), 0);
        VECTOR_PUSH(function->scratch, &made->results,
                    (result){node, build_scalar(&made->build, value)});
        draft_price(&made->build.code, VECTOR_LAST(&made->results).value, &made->cost, &made->cost);
    }
    return bytes;
}

static bool plan_guards(const survey *known, plan *made) {
    builder *build = &made->build;
    draft_id one = draft_constant(&build->code, TYPE_I32, 1);
    bool needs_bounds = !needs_no_bounds(known, made);
    for (uint32_t index = 0; needs_bounds && index < made->body.streams.count; index++)
        VECTOR_PUSH(known->function->scratch, &made->guards,
                    build_in_bounds(build, index, one, NULL, build_memory_size(build, false)));
    build_overlap_guards(build, one, &made->guards);
    return guards_price(build, &made->guards, &made->cost);
}

static void patch_later_uses(const survey *known, const plan *made, node_id node, node_id phi) {
    graph *function = known->function;
    for (uint32_t at = known->uses.start[node]; at < known->uses.start[node + 1]; at++) {
        node_id user = known->uses.users[at];
        for (uint32_t position = 0; map_get(&made->members, user) == 0 &&
                                    position < node_at(function, user)->operand_count;
             position++)
            if (graph_operand(function, user, position) == node)
                node_at(function, user)->operands[position] = phi;
    }
}

/* Without guards the scalar code cannot be reached, and tidying removes it. */
static void place_plan(const survey *known, plan *made, stretch code) {
    graph *function = known->function;
    block_id head = node_at(function, code.first)->block;
    block_id scalar = graph_split_block(function, code.first);
    block_id join = graph_split_block(function, node_at(function, code.last)->next);
    scaffold frame = {function, &made->build, head, scalar};
    graph_set_terminator(function, head, OP_BR, 0, NULL);
    graph_terminator(function, head)->offset = 0;
    scaffold_require(&frame, draft_constant(&made->build.code, TYPE_I32, 1), scalar);
    for (uint32_t index = 0; index < made->guards.count; index++)
        scaffold_require(&frame, made->guards.items[index], scalar);
    graph_add_edge(function, frame.block, join);
    for (uint32_t index = 0; index < made->results.count; index++) {
        result used = made->results.items[index];
        node_id phi = graph_new_phi(function, join, node_at(function, used.node)->type);
        graph_add_operand(function, phi, used.node);
        graph_add_operand(function, phi, scaffold_place(&frame, used.value));
        patch_later_uses(known, made, used.node, phi);
    }
    scaffold_place_stores(&frame, &made->stores);
}

static bool vectorize_stretch(const survey *known, stretch code) {
    plan made = {0};
    if (!trip_of_stretch(&made.body, known->function, known->facts, code.first, code.last))
        return false;
    made.build = builder_open(&made.body, 1, IN_MEMORY_ORDER);
    build_stores(&made.build, &made.stores);
    for (uint32_t index = 0; index < made.stores.count; index++)
        draft_price(&made.build.code, made.stores.items[index], &made.cost, &made.cost);
    int64_t scalar_bytes = plan_results(known, &made, code);
    for (uint32_t index = 0; index < made.body.streams.count; index++)
        made.cost.time += made.build.reach[index] != 0 ? stall_per_stream : 0;
    if (made.cost.time > made.body.time * largest_share || !plan_guards(known, &made) ||
        made.cost.time > made.body.time * largest_share)
        return false;
    int64_t growth = made.cost.bytes + (made.guards.count == 0 ? -scalar_bytes : SCAFFOLD_BYTES);
    if (!vectors_accept(known->function, known->context, growth,
                        (double)(made.body.time - made.cost.time) * code.frequency))
        return false;
    place_plan(known, &made, code);
    return true;
}

bool pass_vectorize_blocks(graph *function, pass_context *context) {
    if ((context->features & FEATURE_SIMD) == 0 || function->module->memories.count == 0)
        return false;
    survey known = {.function = function, .context = context, .facts = facts_compute(function)};
    const control_flow *flow = facts_control_flow(known.facts);
    const float *frequencies = cost_frequencies(function, flow, context->profile);
    uint32_t *ranks = ARENA_ARRAY(function->scratch, uint32_t, function->nodes.count);
    node_id *latest_load = ARENA_ARRAY(function->scratch, node_id, function->nodes.count);
    bool *is_remainder = ARENA_ARRAY(function->scratch, bool, function->blocks.count);
    FOR_EACH_BLOCK (function, block) {
        is_remainder[block] =
            flow->blocks[block].loop_end != 0 && loop_is_remainder(function, flow, block);
        if (!is_remainder[flow->blocks[block].loop])
            find_stretches(&known, block, frequencies[block], ranks, latest_load);
    }
    if (known.stretches.count == 0)
        return false;
    known.safe = facts_find_safe_nodes(function, known.facts);
    known.uses = graph_list_uses(function);
    uint32_t done = 0;
    for (uint32_t index = 0; index < known.stretches.count; index++) {
        arena_mark mark = arena_position(function->scratch);
        done += vectorize_stretch(&known, known.stretches.items[index]);
        arena_rewind(function->scratch, mark);
    }
    context->counters->blocks_vectorized += done;
    return done != 0;
}
