/* A region's blocks have no effect and no loop, so all that can be seen of it is where it goes and
 * what it passes on. */
#include "synth/region.h"

#include "synth/place.h"

enum { MAX_FRONTIER = MOST_PREDICATED_BLOCKS, MAX_OUTFLOWS = 32, CONDITION_NODES = 8 };

typedef struct {
    const slice_source *source;
    branch_region region;
    block_id frontier[MAX_FRONTIER];
    uint32_t frontier_count;
    uint32_t decisions, nodes_left;
    bool returns;
} growth;

static bool is_inner(const branch_region *region, block_id block) {
    uint32_t index = predication_find(&region->blocks, block);
    return index > 0 && index < region->blocks.count;
}

/* How many nodes the block would add, or UINT32_MAX if it cannot join. */
static uint32_t joining_size(const growth *state, block_id block) {
    const graph *function = state->source->function;
    const graph_block *own = block_at(function, block);
    const predicated_blocks *blocks = &state->region.blocks;
    uint32_t opcode = graph_terminator(function, block)->opcode, size = 0;
    if (state->source->flow->blocks[block].loop_end != 0 ||
        own->region != block_at(function, blocks->items[0])->region ||
        (opcode != OP_BR && opcode != OP_BR_IF && opcode != OP_BR_TABLE && opcode != OP_RETURN))
        return UINT32_MAX;
    for (uint32_t index = 0; index < own->predecessors.count; index++)
        if (predication_find(blocks, own->predecessors.items[index]) == blocks->count)
            return UINT32_MAX;
    for (node_id node = own->first; node != own->last; node = node_at(function, node)->next) {
        bool is_merge = node_at(function, node)->opcode == NODE_PHI &&
                        type_is_integer(node_at(function, node)->type);
        bool is_pure = slicer_opcode(function, node) != 0 && node_effects(function, node) == 0;
        if (++size > state->nodes_left || (!is_merge && !is_pure))
            return UINT32_MAX;
    }
    return size;
}

static bool add_block(growth *state, block_id block) {
    const graph *function = state->source->function;
    const index_vector *successors = &block_at(function, block)->successors;
    predicated_blocks *blocks = &state->region.blocks;
    uint32_t opcode = graph_terminator(function, block)->opcode;
    if (blocks->count == MOST_PREDICATED_BLOCKS ||
        state->frontier_count + successors->count > MAX_FRONTIER)
        return false;
    blocks->items[blocks->count++] = block;
    state->returns = state->returns || opcode == OP_RETURN;
    state->decisions += opcode == OP_BR_TABLE ? 2 : opcode == OP_BR_IF;
    for (uint32_t index = 0; index < successors->count; index++) {
        uint32_t place = 0;
        while (place < state->frontier_count && state->frontier[place] != successors->items[index])
            place++;
        state->frontier[place] = successors->items[index];
        state->frontier_count += place == state->frontier_count;
    }
    return true;
}

/* Takes in the first block of the frontier that can join. No block joins before one of its
 * predecessors, so the blocks stay in layout order as far as it matters. */
static bool grow(growth *state) {
    const block_flow *flow = state->source->flow->blocks;
    uint32_t chosen = state->frontier_count, size = 0;
    for (uint32_t index = 0; index < state->frontier_count; index++) {
        if (chosen < state->frontier_count &&
            flow[state->frontier[index]].position > flow[state->frontier[chosen]].position)
            continue;
        uint32_t own = joining_size(state, state->frontier[index]);
        if (own != UINT32_MAX) {
            chosen = index;
            size = own;
        }
    }
    if (chosen == state->frontier_count)
        return false;
    block_id block = state->frontier[chosen];
    state->frontier[chosen] = state->frontier[--state->frontier_count];
    state->nodes_left -= size;
    return add_block(state, block);
}

/* The first of two exits is the one that needs a jump, since the other may follow directly. */
static branch_region with_exits(const growth *state) {
    const block_flow *flow = state->source->flow->blocks;
    branch_region region = state->region;
    region.exit_count = state->frontier_count;
    for (uint32_t index = 0; index < region.exit_count; index++)
        region.exits[index] = state->frontier[index];
    uint32_t after = flow[region.blocks.items[0]].position + 1;
    if (region.exit_count == 2 &&
        flow[region.exits[0]].position - after < flow[region.exits[1]].position - after) {
        region.exits[0] = state->frontier[1];
        region.exits[1] = state->frontier[0];
    }
    return region;
}

uint32_t region_find(const slice_source *source, block_id header, uint32_t most_nodes,
                     branch_region regions[REGION_CHOICES]) {
    uint32_t opcode = graph_terminator(source->function, header)->opcode, count = 0, offered = 1;
    if (opcode != OP_BR_IF && opcode != OP_BR_TABLE)
        return 0;
    growth state = {.source = source, .nodes_left = most_nodes};
    for (bool grown = add_block(&state, header); grown; grown = grow(&state)) {
        if (state.frontier_count + state.returns == 1) {
            regions[count++] = with_exits(&state);
            break;
        }
        if (state.frontier_count == 2 && !state.returns && state.decisions > offered) {
            offered = state.decisions;
            count -= count == REGION_CHOICES - 1;
            regions[count++] = with_exits(&state);
        }
    }
    return count;
}

/* A phi of an exit, or a returned value. */
typedef struct {
    predication_goal question;
    node_id only_value; /* if every path gives the same, from before the region; otherwise 0 */
    bool is_integer;
} outflow;

/* What a block of the region gives for it, or 0. */
static node_id given_by(const graph *function, block_id block, predication_goal question) {
    if (question.phi == 0)
        return graph_terminator(function, block)->opcode == OP_RETURN
                   ? graph_operand(function, block_at(function, block)->last, question.result - 1)
                   : 0;
    block_id exit = node_at(function, question.phi)->block;
    return graph_has_edge(function, block, exit)
               ? graph_operand(function, question.phi,
                               graph_predecessor_index(function, exit, block))
               : 0;
}

static outflow describe(const graph *function, const branch_region *region,
                        predication_goal question) {
    outflow flow = {.question = question};
    bool differs = false;
    for (uint32_t index = 0; index < region->blocks.count; index++) {
        node_id value = given_by(function, region->blocks.items[index], question);
        if (value == 0)
            continue;
        differs = differs || (flow.only_value != 0 && flow.only_value != value) ||
                  is_inner(region, node_at(function, value)->block);
        flow.only_value = value;
        flow.is_integer = type_is_integer(node_at(function, value)->type);
    }
    flow.only_value = differs ? 0 : flow.only_value;
    return flow;
}

/* Returns more than MAX_OUTFLOWS if they do not fit. */
static uint32_t list_outflows(const graph *function, const branch_region *region,
                              outflow flows[MAX_OUTFLOWS]) {
    uint32_t count = 0, results = region->exit_count == 0 ? function->signature.results.count : 0;
    if (results > MAX_OUTFLOWS)
        return results;
    for (; count < results; count++)
        flows[count] = describe(function, region, (predication_goal){.result = count + 1});
    for (uint32_t exit = 0; exit < region->exit_count; exit++) {
        FOR_EACH_PHI (function, region->exits[exit], phi) {
            if (count == MAX_OUTFLOWS)
                return count + 1;
            flows[count++] = describe(function, region, (predication_goal){.phi = phi});
        }
    }
    return count;
}

/* Labels need a block and an end around them. The emitted function has the last word on bytes. */
static void count_terminator(slicer *cut, block_id block, float share) {
    const graph_block *own = block_at(cut->function, block);
    uint32_t opcode = graph_terminator(cut->function, block)->opcode;
    if (opcode == OP_BR_TABLE) {
        cut->bytes += 2 + own->cases.count + 3 * (own->successors.count - 1);
        cut->cycles += 6 * share;
    } else if (opcode == OP_BR_IF) {
        cut->bytes += 3;
        cut->cycles += 3 * share;
    } else {
        cut->bytes++;
    }
    if (opcode != OP_RETURN)
        slicer_kill(cut, own->last, share);
}

/* Every successor of a branch is taken to be as likely as the others. */
static void kill_blocks(slicer *cut, const branch_region *region, const outflow *flows,
                        uint32_t flow_count) {
    const graph *function = cut->function;
    float shares[MOST_PREDICATED_BLOCKS + 1] = {1};
    for (uint32_t index = 0; index < region->blocks.count; index++) {
        block_id block = region->blocks.items[index];
        const graph_block *own = block_at(function, block);
        float share = index == 0 ? 1 : shares[index];
        count_terminator(cut, block, share);
        for (node_id node = own->first; index > 0 && node != own->last;
             node = node_at(function, node)->next)
            slicer_kill(cut, node, share);
        for (uint32_t flow = 0; flow < flow_count; flow++) {
            node_id value = given_by(function, block, flows[flow].question);
            if (value != 0 && flows[flow].only_value == 0) {
                slicer_release(cut, value, share);
                cut->bytes += region->exit_count != 0;
            }
        }
        for (uint32_t next = 0; next < own->successors.count; next++)
            shares[predication_find(&region->blocks, own->successors.items[next])] +=
                share / (float)own->successors.count;
    }
}

static bool leaks(const slicer *cut) {
    for (uint32_t index = 0; index < cut->dying.count; index++) {
        node_id node = cut->dying.items[index];
        if (node >= cut->source->uses.count ||
            cut->source->uses.items[node] != map_get(&cut->lost_uses, node))
            return true;
    }
    return false;
}

bool region_slice(slicer *cut, const branch_region *region) {
    outflow flows[MAX_OUTFLOWS];
    uint32_t count = list_outflows(cut->function, region, flows), goals = 0;
    if (count > MAX_OUTFLOWS)
        return false;
    for (uint32_t index = 0; index < count; index++) {
        if (flows[index].only_value == 0 && !flows[index].is_integer)
            return false;
        goals += flows[index].only_value == 0;
    }
    if (region->exit_count == 2 ? goals != 0 : goals == 0 || goals > SYNTH_MAX_GOALS)
        return false;
    kill_blocks(cut, region, flows, count);
    if (leaks(cut))
        return false;
    slicer_spread(cut, CONDITION_NODES, false);
    for (uint32_t index = 0; index < count; index++)
        if (flows[index].only_value == 0)
            slicer_add_goal(cut, predicated_value(cut, &region->blocks, flows[index].question),
                            UINT64_MAX, false);
    if (region->exit_count == 2) {
        predication_goal which = {.exit = region->exits[0]};
        slicer_add_goal(cut, predicated_value(cut, &region->blocks, which), UINT64_MAX, true);
        /* One branch stays. */
        cut->bytes -= 2;
        cut->cycles -= 3;
    }
    return !cut->failed;
}

void region_replace(graph *function, const branch_region *region, const slice *cutout,
                    const synth_result *result) {
    block_id header = region->blocks.items[0];
    outflow flows[MAX_OUTFLOWS];
    node_id outputs[SYNTH_MAX_GOALS], values[MAX_OUTFLOWS];
    uint32_t count = list_outflows(function, region, flows);
    synth_place(function, block_at(function, header)->last, &cutout->problem, result,
                cutout->values, outputs);
    for (uint32_t index = 0, goal = 0; index < count; index++)
        values[index] = flows[index].only_value != 0 ? flows[index].only_value : outputs[goal++];
    if (region->exit_count == 0)
        graph_set_terminator(function, header, OP_RETURN, count, values);
    else if (region->exit_count == 1)
        graph_set_terminator(function, header, OP_BR, 0, NULL);
    else
        graph_set_terminator(function, header, OP_BR_IF, 1, outputs);
    for (uint32_t index = 1; index < region->blocks.count; index++)
        graph_remove_block(function, region->blocks.items[index]);
    for (uint32_t exit = 0; exit < region->exit_count; exit++)
        graph_add_edge(function, header, region->exits[exit]);
    for (uint32_t index = 0; index < count && region->exit_count != 0; index++)
        graph_add_operand(function, flows[index].question.phi, values[index]);
}
