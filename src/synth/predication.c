/* Each block's value is a select among its successors' values, from the last block to the first. */
#include "synth/predication.h"

enum { MAX_RUNS = 48, MERGE_BLOCKS = 12, MAX_CASES = 1024 };

uint32_t predication_find(const predicated_blocks *blocks, block_id block) {
    uint32_t index = 0;
    while (index < blocks->count && blocks->items[index] != block)
        index++;
    return index;
}

static bool add_predecessors(const slice_source *source, block_id block,
                             predicated_blocks *blocks) {
    const graph *function = source->function;
    const index_vector *predecessors = &block_at(function, block)->predecessors;
    if (source->flow->blocks[block].loop_end != 0)
        return false;
    for (uint32_t index = 0; index < predecessors->count; index++) {
        block_id before = predecessors->items[index];
        uint32_t opcode = graph_terminator(function, before)->opcode;
        if (opcode != OP_BR && opcode != OP_BR_IF && opcode != OP_BR_TABLE)
            return false;
        if (predication_find(blocks, before) < blocks->count)
            continue;
        if (blocks->count == MERGE_BLOCKS)
            return false;
        blocks->items[blocks->count++] = before;
    }
    return true;
}

bool predication_blocks_before(const slice_source *source, block_id merge,
                               predicated_blocks *blocks) {
    const block_flow *flow = source->flow->blocks;
    blocks->count = 0;
    bool fits = add_predecessors(source, merge, blocks);
    for (uint32_t next = 0; fits && next < blocks->count; next++)
        fits = blocks->items[next] == flow[merge].dominator ||
               add_predecessors(source, blocks->items[next], blocks);
    for (uint32_t sorted = 1; fits && sorted < blocks->count; sorted++) {
        block_id block = blocks->items[sorted];
        uint32_t place = sorted;
        for (; place > 0 && flow[blocks->items[place - 1]].position > flow[block].position; place--)
            blocks->items[place] = blocks->items[place - 1];
        blocks->items[place] = block;
    }
    return fits && blocks->count > 0 && blocks->items[0] == flow[merge].dominator;
}

typedef struct {
    slicer *cut;
    const predicated_blocks *blocks;
    predication_goal question;
    synth_id values[MOST_PREDICATED_BLOCKS]; /* 0 where no path from the block matters */
} predicator;

static synth_id edge_value(predicator *state, block_id block, uint32_t successor) {
    const graph *function = state->cut->function;
    block_id target = graph_successor(function, block, successor);
    uint32_t index = predication_find(state->blocks, target);
    node_id phi = state->question.phi;
    if (index > 0 && index < state->blocks->count)
        return state->values[index];
    if (phi == 0)
        return builder_constant(&state->cut->builder, 32, target == state->question.exit);
    if (node_at(function, phi)->block != target)
        return 0;
    return slicer_translate(
        state->cut, graph_operand(function, phi, graph_predecessor_index(function, target, block)));
}

/* `first` where the block's branch tests a value from `min` to `max`, and otherwise `second`. */
static synth_id choose(predicator *state, block_id block, uint32_t min, uint32_t max,
                       synth_id first, synth_id second) {
    slicer *cut = state->cut;
    synth_builder *builder = &cut->builder;
    if (first == 0 || second == 0 || first == second)
        return first != 0 ? first : second;
    synth_id tested = slicer_translate(
        cut, graph_operand(cut->function, block_at(cut->function, block)->last, 0));
    synth_id condition = builder_within(builder, tested, min, max);
    /* An exit is chosen by truth alone. */
    if (state->question.exit != 0 && builder_is(builder, second, 0))
        return builder_both(builder, condition, first);
    if (state->question.exit != 0 && builder_is(builder, first, 1))
        return builder_either(builder, condition, second);
    if (state->question.exit != 0 && builder_is(builder, first, 0))
        return builder_both(builder, builder_not(builder, condition), second);
    return builder_operation(builder, OP_SELECT, first, second, condition);
}

/* The bounds check comes outermost, so that a formula need hold only for the table's cases. */
static synth_id table_value(predicator *state, block_id block) {
    const index_vector *cases = &block_at(state->cut->function, block)->cases;
    uint32_t count = cases->count - 1, runs = 0;
    synth_id value = 0, previous = 0;
    state->cut->failed = state->cut->failed || count > MAX_CASES;
    for (uint32_t index = count; index-- > 0 && !state->cut->failed;) {
        synth_id own = edge_value(state, block, cases->items[index]);
        if (own == previous)
            continue;
        previous = own;
        value = choose(state, block, 0, index, own, value);
        state->cut->failed = state->cut->failed || ++runs > MAX_RUNS;
    }
    return choose(state, block, 0, count - 1, value, edge_value(state, block, cases->items[count]));
}

static synth_id block_value(predicator *state, block_id block) {
    const graph *function = state->cut->function;
    switch (graph_terminator(function, block)->opcode) {
    case OP_RETURN:
        return slicer_translate(state->cut, graph_operand(function, block_at(function, block)->last,
                                                          state->question.result - 1));
    case OP_BR:
        return edge_value(state, block, 0);
    case OP_BR_IF: {
        synth_id taken = edge_value(state, block, 0);
        return choose(state, block, 1, UINT32_MAX, taken, edge_value(state, block, 1));
    }
    default:
        return table_value(state, block);
    }
}

synth_id predicated_value(slicer *cut, const predicated_blocks *blocks, predication_goal question) {
    predicator state = {.cut = cut, .blocks = blocks, .question = question};
    for (uint32_t index = blocks->count; index-- > 0;)
        state.values[index] = block_value(&state, blocks->items[index]);
    return state.values[0];
}
