/* Compares a graph with the graph lifted from its emitted code, the "echo".
 *
 * The emitter says which node each instruction stands for, and nothing else is taken on trust. The
 * paired nodes are stops. From each stop, every way onward must lead to paired stops in both
 * graphs, through any number of jumps and phis: a passage. Then the operands of each pair are
 * claimed equal. A claim about a phi is reduced to one claim for each passage into it, and a claim
 * met twice holds by induction. So a wrong local, label, stack order or copy shows as a claim that
 * fails. */
#include "emit/recheck.h"

#include "graph/analysis.h"
#include "graph/lift.h"
#include "graph/tidy.h"
#include "wasm/numeric.h"

#include <string.h>

enum { SOURCE, ECHO, SIDES };
enum { STEPS_PER_NODE = 400, STEPS_ALLOWED = 4000000 };

/* An edge into a block with phis. Paths are lists from the last edge to the first. */
typedef struct {
    block_id block;
    uint32_t slot;
    uint32_t earlier;
} path_step;

typedef struct {
    node_id node;
    uint32_t path;
} cursor;

typedef struct {
    uint32_t paths[SIDES];
    uint32_t next; /* into the same stop */
} path_pair;

typedef struct {
    node_id values[SIDES];
} claim;

typedef struct {
    const graph *graphs[SIDES];
    arena *memory;
    node_id *partners[SIDES];
    node_id *phi_stops[SIDES]; /* by block: the source's stop that follows it */
    region_id *source_regions; /* by the echo's region */
    uint32_t *ranks;           /* of the source's nodes */
    uint32_t *first_passage;   /* by the source's stop */
    bool *swapped;             /* by the echo's node */
    VECTOR(path_step) steps;
    VECTOR(path_pair) passages;
    VECTOR(claim) claims;
    VECTOR(cursor) forks;
    index_map claimed;
    index_map local_partners;
    int64_t loose_negations; /* negated comparisons that no branch has accounted for */
    uint64_t steps_left;
} rechecker;

static void require(const rechecker *state, bool holds, const char *what) {
    if (!holds)
        arena_fail(state->memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET, "the emitted code %s", what);
}

static void spend(rechecker *state) {
    if (state->steps_left-- == 0)
        arena_fail(state->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "too much to check");
}

static const graph_node *node_on(const rechecker *state, uint32_t side, node_id node) {
    return node_at(state->graphs[side], node);
}

static bool is_unpaired(const rechecker *state, uint32_t side, node_id node, uint32_t opcode) {
    return node_on(state, side, node)->opcode == opcode && state->partners[side][node] == 0;
}

/* Looks through what only one side has: a held constant, or the cast after a nullable local. */
static node_id plain_value(const rechecker *state, uint32_t side, node_id value) {
    while (is_unpaired(state, side, value, side == ECHO ? OP_REF_AS_NON_NULL : NODE_HOLD))
        value = graph_operand(state->graphs[side], value, 0);
    return value;
}

static void add_claim(rechecker *state, node_id source, node_id echo) {
    claim added = {{plain_value(state, SOURCE, source), plain_value(state, ECHO, echo)}};
    uint64_t key = (uint64_t)added.values[SOURCE] << 32 | added.values[ECHO];
    if (state->partners[SOURCE][added.values[SOURCE]] == added.values[ECHO] ||
        map_get(&state->claimed, key) != 0)
        return;
    map_put(state->memory, &state->claimed, key, 1);
    VECTOR_PUSH(state->memory, &state->claims, added);
}

/* What a value at the end of a path was at its start. */
static node_id value_before(rechecker *state, uint32_t side, node_id value, uint32_t path) {
    for (; path != 0; path = state->steps.items[path].earlier) {
        spend(state);
        value = plain_value(state, side, value);
        const graph_node *node = node_on(state, side, value);
        if (node->opcode == NODE_PHI && node->block == state->steps.items[path].block)
            value = graph_operand(state->graphs[side], value, state->steps.items[path].slot);
    }
    return value;
}

static cursor follow_edge(rechecker *state, uint32_t side, block_id block, uint32_t successor,
                          uint32_t path) {
    const graph *function = state->graphs[side];
    block_id target = graph_successor(function, block, successor);
    node_id first = block_at(function, target)->first;
    if (node_at(function, first)->opcode != NODE_PHI)
        return (cursor){first, path};
    VECTOR_PUSH(state->memory, &state->steps,
                (path_step){target, graph_predecessor_index(function, target, block), path});
    return (cursor){first, state->steps.count - 1};
}

/* Moves on to a stop or a return; the node is 0 in an empty endless loop. The emitter drops a
 * branch whose ways all meet again, so those ways are all followed. */
static cursor advance(rechecker *state, uint32_t side, cursor at) {
    const graph *function = state->graphs[side];
    for (uint32_t jumps = 0; jumps <= function->blocks.count;) {
        const graph_node *node = node_at(function, at.node);
        bool is_stop = state->partners[side][at.node] != 0 && node->opcode != NODE_PARAMETER;
        if (is_stop || node->opcode == OP_RETURN)
            return at;
        spend(state);
        if (node->next != 0) {
            require(state,
                    node_effects(function, at.node) == 0 ||
                        (side == ECHO && node->opcode == OP_REF_AS_NON_NULL),
                    "has other effects");
            at.node = node->next;
            continue;
        }
        uint32_t count = block_at(function, node->block)->successors.count;
        require(state,
                node->opcode == OP_BR || (side == SOURCE && node->operand_count == 1 && count != 0),
                "ends otherwise");
        for (uint32_t index = 1; index < count; index++)
            VECTOR_PUSH(state->memory, &state->forks,
                        follow_edge(state, side, node->block, index, at.path));
        at = follow_edge(state, side, node->block, 0, at.path);
        jumps++;
    }
    return (cursor){0, 0};
}

static void record_passage(rechecker *state, cursor source, cursor echo) {
    const graph_node *end = node_on(state, SOURCE, source.node);
    if (end->opcode == OP_RETURN || source.node == 0) {
        require(state, node_on(state, ECHO, echo.node)->opcode == end->opcode, "returns elsewhere");
        for (uint32_t index = 0; index < end->operand_count; index++)
            add_claim(
                state,
                value_before(state, SOURCE,
                             graph_operand(state->graphs[SOURCE], source.node, index), source.path),
                value_before(state, ECHO, graph_operand(state->graphs[ECHO], echo.node, index),
                             echo.path));
        return;
    }
    require(state, state->partners[SOURCE][source.node] == echo.node, "goes elsewhere");
    path_pair added = {{source.path, echo.path}, state->first_passage[source.node]};

    state->first_passage[source.node] = state->passages.count;
    VECTOR_PUSH(state->memory, &state->passages, added);
    for (uint32_t side = SOURCE; side < SIDES; side++)
        for (uint32_t path = added.paths[side]; path != 0; path = state->steps.items[path].earlier)
            state->phi_stops[side][state->steps.items[path].block] = source.node;
}

static void follow(rechecker *state, cursor source, cursor echo) {
    echo = advance(state, ECHO, echo);
    record_passage(state, advance(state, SOURCE, source), echo);
    while (state->forks.count != 0)
        record_passage(state, advance(state, SOURCE, VECTOR_POP(&state->forks)), echo);
}

static void follow_successors(rechecker *state, const block_id blocks[SIDES], uint32_t source,
                              uint32_t echo) {
    follow(state, follow_edge(state, SOURCE, blocks[SOURCE], source, 0),
           follow_edge(state, ECHO, blocks[ECHO], echo, 0));
}

/* Whether the echo's node computes the opposite of the source's: 0 or 1, or -1 if neither. */
static int compare_operations(const rechecker *state, node_id source, node_id echo) {
    graph_node wanted = *node_on(state, SOURCE, source);
    graph_node found = *node_on(state, ECHO, echo);
    if (wanted.opcode >= WASM_OPCODE_COUNT || found.opcode >= WASM_OPCODE_COUNT)
        return wanted.opcode == found.opcode && wanted.immediate.index == found.immediate.index
                   ? 0
                   : -1;
    if (state->swapped[echo])
        found.opcode = wasm_opcode_describe(found.opcode)->swapped;
    if (found.opcode == OP_RETHROW)
        found.immediate.index = state->source_regions[found.immediate.index];
    if (found.opcode == OP_LOCAL_GET || found.opcode == OP_LOCAL_SET || found.opcode == OP_BR_IF)
        found.immediate = wanted.immediate;
    if (wanted.operand_count != found.operand_count ||
        memcmp(&wanted.immediate, &found.immediate, sizeof found.immediate) != 0)
        return -1;
    bool is_difference = wanted.opcode == OP_I32_XOR || wanted.opcode == OP_I32_SUB;
    uint32_t opposite = is_difference ? OP_I32_EQ : wasm_opcode_describe(wanted.opcode)->negated;
    return found.opcode == wanted.opcode ? 0 : found.opcode == opposite && opposite != 0 ? 1 : -1;
}

static void compare_branches(rechecker *state, const block_id blocks[SIDES]) {
    node_id conditions[SIDES];
    uint32_t inverted = 0;
    for (uint32_t side = SOURCE; side < SIDES; side++) {
        conditions[side] = block_at(state->graphs[side], blocks[side])->last;
        do {
            conditions[side] = graph_operand(state->graphs[side], conditions[side], 0);
            inverted ^= 1;
        } while (is_unpaired(state, side, conditions[side], OP_I32_EQZ));
    }
    node_id partner = state->partners[SOURCE][conditions[SOURCE]];
    if (partner != 0 && compare_operations(state, conditions[SOURCE], partner) == 1) {
        inverted ^= 1;
        state->loose_negations--;
    }
    add_claim(state, conditions[SOURCE], conditions[ECHO]);
    follow_successors(state, blocks, 0, inverted);
    follow_successors(state, blocks, 1, inverted ^ 1);
}

static void compare_tables(rechecker *state, const block_id blocks[SIDES]) {
    const index_vector *wanted = &block_at(state->graphs[SOURCE], blocks[SOURCE])->cases;
    const index_vector *found = &block_at(state->graphs[ECHO], blocks[ECHO])->cases;
    require(state, found->count <= wanted->count, "has a longer table");
    uint32_t *followed = ARENA_ARRAY(state->memory, uint32_t, wanted->count);
    for (uint32_t index = 0; index < wanted->count; index++) {
        uint32_t echo = found->items[index < found->count ? index : found->count - 1];
        if (followed[wanted->items[index]] != echo + 1)
            follow_successors(state, blocks, wanted->items[index], echo);
        followed[wanted->items[index]] = echo + 1;
    }
}

static void pair(rechecker *state, node_id source, node_id echo) {
    require(state, state->partners[SOURCE][source] == 0, "repeats an operation");
    state->partners[SOURCE][source] = echo;
    state->partners[ECHO][echo] = source;
}

/* The regions around a try are paired before it, since it comes later in the layout. */
static void pair_handlers(rechecker *state, const block_id blocks[SIDES]) {
    const graph *source = state->graphs[SOURCE];
    const graph *echo = state->graphs[ECHO];
    uint32_t count = block_at(source, blocks[SOURCE])->successors.count;
    require(state, count == block_at(echo, blocks[ECHO])->successors.count, "has other handlers");
    for (uint32_t index = 0; index < count; index++) {
        const graph_block *wanted =
            block_at(source, graph_successor(source, blocks[SOURCE], index));
        const graph_block *found = block_at(echo, graph_successor(echo, blocks[ECHO], index));
        state->source_regions[found->region] = wanted->region;
        require(state,
                source->regions.items[wanted->region].delegate_target ==
                    state->source_regions[echo->regions.items[found->region].delegate_target],
                "delegates elsewhere");
        if (index == 0)
            continue;
        require(state,
                node_at(source, wanted->first)->immediate.second ==
                    node_at(echo, found->first)->immediate.second,
                "catches otherwise");
        pair(state, wanted->first, found->first);
    }
}

/* The locals that stayed locals must match one to one, and a parameter must be itself. */
static void pair_locals(rechecker *state, uint32_t source, uint32_t echo) {
    const uint32_t locals[SIDES] = {source, echo};
    uint32_t parameters = state->graphs[SOURCE]->signature.parameters.count;
    require(state, source == echo || (source >= parameters && echo >= parameters),
            "uses another local");
    for (uint32_t side = SOURCE; side < SIDES; side++) {
        uint64_t key = (uint64_t)side << 32 | locals[side];
        uint32_t known = map_get(&state->local_partners, key);
        require(state, known == 0 || known == locals[!side] + 1, "uses another local");
        map_put(state->memory, &state->local_partners, key, locals[!side] + 1);
    }
}

static void compare_stop(rechecker *state, node_id echo, const uint32_t *uses) {
    node_id source = state->partners[ECHO][echo];
    const graph_node *wanted = node_on(state, SOURCE, source);
    const graph_node *found = node_on(state, ECHO, echo);
    const block_id blocks[SIDES] = {wanted->block, found->block};
    int verdict = compare_operations(state, source, echo);
    if (wanted->opcode == OP_LOCAL_GET || wanted->opcode == OP_LOCAL_SET)
        pair_locals(state, wanted->immediate.index, found->immediate.index);
    require(state, verdict == 0 || (verdict == 1 && uses[source] == 1), "has another operation");
    state->loose_negations += verdict;
    require(state,
            block_at(state->graphs[SOURCE], wanted->block)->region ==
                state->source_regions[block_at(state->graphs[ECHO], found->block)->region],
            "is in another try");
    if (wanted->opcode == OP_BR_IF) {
        compare_branches(state, blocks);
        return;
    }
    for (uint32_t index = 0; index < wanted->operand_count; index++)
        add_claim(state, graph_operand(state->graphs[SOURCE], source, index),
                  graph_operand(state->graphs[ECHO], echo, index ^ state->swapped[echo]));
    if (wanted->opcode == OP_BR_TABLE)
        compare_tables(state, blocks);
    else if (wanted->next != 0)
        follow(state, (cursor){wanted->next, 0}, (cursor){found->next, 0});
    else
        for (uint32_t index = 0;
             index < block_at(state->graphs[SOURCE], wanted->block)->successors.count; index++)
            follow_successors(state, blocks, index, index);
}

/* The source's stop at or before which a value is defined, or 0 for a constant or parameter. */
static node_id stop_of(const rechecker *state, uint32_t side, node_id value) {
    const graph_node *node = node_on(state, side, value);
    if (node->opcode == NODE_PHI)
        return state->phi_stops[side][node->block];
    return node->opcode == NODE_PARAMETER || node->block == 0 ? 0
           : side == SOURCE                                   ? value
                                                              : state->partners[ECHO][value];
}

static bool is_same_constant(const rechecker *state, claim open) {
    const graph_node *wanted = node_on(state, SOURCE, open.values[SOURCE]);
    const graph_node *found = node_on(state, ECHO, open.values[ECHO]);
    if (wanted->block != 0 || found->operand_count != 1)
        return wanted->block == 0 &&
               (wanted->opcode == OP_REF_NULL ? found->opcode == OP_REF_NULL
                                              : node_same_operation(wanted, found));
    const graph_node *converted =
        node_on(state, ECHO, graph_operand(state->graphs[ECHO], open.values[ECHO], 0));
    wasm_bits source = {{converted->immediate.bits}}, bits = {0};
    return converted->block == 0 && converted->type != TYPE_V128 && found->type == wanted->type &&
           opcode_is_numeric(found->opcode) &&
           numeric_evaluate(found->opcode, &source, &bits) == EVALUATION_VALUE &&
           bits_equal(bits, bits_of_immediate(wanted->opcode, wanted->immediate));
}

static void settle(rechecker *state, claim open) {
    node_id stop = 0;
    for (uint32_t side = SOURCE; side < SIDES; side++) {
        node_id own = stop_of(state, side, open.values[side]);
        if (node_on(state, side, open.values[side])->opcode == NODE_PHI &&
            state->ranks[own] > state->ranks[stop])
            stop = own;
    }
    if (stop == 0) {
        require(state, is_same_constant(state, open), "uses another value");
        return;
    }
    for (uint32_t side = SOURCE; side < SIDES; side++)
        require(state,
                node_on(state, side, open.values[side])->opcode == NODE_PHI ||
                    state->ranks[stop_of(state, side, open.values[side])] < state->ranks[stop],
                "uses an older value");
    for (uint32_t index = state->first_passage[stop]; index != 0;
         index = state->passages.items[index].next) {
        const uint32_t *paths = state->passages.items[index].paths;
        spend(state);
        add_claim(state, value_before(state, SOURCE, open.values[SOURCE], paths[SOURCE]),
                  value_before(state, ECHO, open.values[ECHO], paths[ECHO]));
    }
}

/* A br_on_null is lifted as a test, a branch and a check. */
static node_id source_of(const graph *source, const code_origin *origin, uint32_t opcode) {
    if (origin->null_check == 0 || opcode == OP_BR_IF)
        return origin->node;
    if (opcode == OP_REF_AS_NON_NULL)
        return origin->null_check;
    node_id test = graph_operand(source, origin->node, 0);
    while (node_at(source, test)->opcode == OP_I32_EQZ)
        test = graph_operand(source, test, 0);
    return test;
}

static void pair_nodes(rechecker *state, const emitted_function *emitted) {
    const graph *source = state->graphs[SOURCE];
    const graph *echo = state->graphs[ECHO];
    uint32_t *origins = ARENA_ARRAY(state->memory, uint32_t, emitted->body.size + 1);
    for (uint32_t index = 0; index < emitted->origin_count; index++)
        origins[emitted->origins[index].output] = index;
    node_id *parameters = ARENA_ARRAY(state->memory, node_id, source->signature.parameters.count);
    FOR_EACH_NODE (source, source->entry, node)
        if (node_at(source, node)->opcode == NODE_PARAMETER)
            parameters[node_at(source, node)->immediate.index] = node;
    FOR_EACH_BLOCK (echo, block)
        FOR_EACH_NODE (echo, block, node) {
            const graph_node *found = node_at(echo, node);
            const code_origin *origin = &emitted->origins[origins[found->offset]];
            if (found->opcode == NODE_PARAMETER && parameters[found->immediate.index] != 0)
                pair(state, parameters[found->immediate.index], node);
            else if (found->opcode == NODE_PROJECT)
                pair(state, node_at(source, state->partners[ECHO][found->previous])->next, node);
            if (found->opcode >= WASM_OPCODE_COUNT || found->opcode == OP_BR ||
                found->opcode == OP_RETURN || origin->node == 0)
                continue;
            pair(state, source_of(source, origin, found->opcode), node);
            state->swapped[node] = origin->swapped;
            if (found->opcode == OP_TRY || found->opcode == OP_TRY_TABLE)
                pair_handlers(state, (block_id[]){node_at(source, origin->node)->block, block});
        }
}

static void compare(rechecker *state, const emitted_function *emitted) {
    const graph *source = state->graphs[SOURCE];
    const graph *echo = state->graphs[ECHO];
    uint32_t rank = 0;
    FOR_EACH_BLOCK (source, block)
        FOR_EACH_NODE (source, block, node)
            state->ranks[node] = ++rank;
    pair_nodes(state, emitted);
    const uint32_t *uses = graph_count_uses(source);
    follow(state, (cursor){block_at(source, source->entry)->first, 0},
           (cursor){block_at(echo, echo->entry)->first, 0});
    FOR_EACH_BLOCK (echo, block)
        FOR_EACH_NODE (echo, block, node)
            if (state->partners[ECHO][node] != 0 && node_at(echo, node)->opcode != NODE_PARAMETER)
                compare_stop(state, node, uses);
    require(state, state->loose_negations == 0, "negates a value");
    while (state->claims.count != 0)
        settle(state, VECTOR_POP(&state->claims));
}

void emit_recheck(const graph *function, const emitted_function *emitted) {
    arena *memory = function->scratch;
    arena_mark mark = arena_position(memory);
    /* The echo lives in the scratch arena and takes the graph's arena as its own scratch. */
    graph *echo = graph_lift_verbatim(memory, function->memory, function->module,
                                      function->function_index, emitted->body, emitted->pinned);
    /* Or each arm of nested ifs would be followed through all the ends that come after it. */
    graph_shorten_jumps(echo);
    rechecker state = {
        .graphs = {function, echo},
        .memory = memory,
        .source_regions = ARENA_ARRAY(memory, region_id, echo->regions.count),
        .ranks = ARENA_ARRAY(memory, uint32_t, function->nodes.count),
        .first_passage = ARENA_ARRAY(memory, uint32_t, function->nodes.count),
        .swapped = ARENA_ARRAY(memory, bool, echo->nodes.count),
        .steps_left = STEPS_ALLOWED + (uint64_t)STEPS_PER_NODE * function->nodes.count,
    };
    for (uint32_t side = SOURCE; side < SIDES; side++) {
        state.partners[side] = ARENA_ARRAY(memory, node_id, state.graphs[side]->nodes.count);
        state.phi_stops[side] = ARENA_ARRAY(memory, node_id, state.graphs[side]->blocks.count);
    }
    VECTOR_PUSH(memory, &state.steps, (path_step){0});
    VECTOR_PUSH(memory, &state.passages, (path_pair){{0}, 0});
    compare(&state, emitted);
    arena_rewind(memory, mark);
}
