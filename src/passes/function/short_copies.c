/* Does a short memory.copy of a variable size with loads and stores, where engines call a library.
 *
 * Each range of sizes is copied in pieces that may overlap: one from the start, one up to the end,
 * and perhaps one between. All are loaded before any is stored, so the two areas may overlap too,
 * and the last piece is stored first, so that nothing is written by a copy that traps. Addresses
 * from 2 GiB up, where a sum could wrap, are left to the memory.copy, as are all other sizes, and
 * any memory but the first. */
#include "passes/function/pass.h"

#include "cost/engine.h"
#include "cost/frequency.h"
#include "facts/facts.h"

enum { LARGEST_SIZE = 16, MOST_PIECES = 3, GUARD_DEPTH = 4, GUARD_BYTES = 18, PIECE_BYTES = 16 };

/* A call of the library takes V8 some twenty cycles more, and half of all copies may be short. */
static const float saved_cycles = 10;
static const float assumed_calls = 8; /* of a short callee, as if it stood in a loop */
static const double least_short_share = 0.5;

typedef struct {
    uint32_t least, most;
    uint32_t piece_count, piece_log;
    wasm_opcode load, store;
    value_type type;
} size_range;

static const size_range ranges[] = {
    {8, LARGEST_SIZE, 2, 3, OP_I64_LOAD, OP_I64_STORE, TYPE_I64},
    {4, 7, 2, 2, OP_I32_LOAD, OP_I32_STORE, TYPE_I32},
    {1, 3, 3, 0, OP_I32_LOAD8_U, OP_I32_STORE8, TYPE_I32},
};

typedef struct {
    graph *function;
    node_id copy, destination, source, size;
    block_id after;
} expansion;

static node_id operate(graph *function, node_id anchor, wasm_opcode opcode, node_id first,
                       node_id second) {
    return graph_insert(function, anchor, opcode, TYPE_I32, 2, (node_id[]){first, second});
}

static node_id number(graph *function, uint32_t value) {
    return graph_constant(function, TYPE_I32, value);
}

/* Of the first piece, the last, or the one between. */
static node_id piece_address(const expansion *site, node_id anchor, const size_range *range,
                             uint32_t piece, node_id base) {
    graph *function = site->function;
    if (piece == 0)
        return base;
    node_id distance =
        piece + 1 == range->piece_count
            ? operate(function, anchor, OP_I32_SUB, site->size,
                      number(function, 1U << range->piece_log))
            : operate(function, anchor, OP_I32_SHR_U, site->size, number(function, 1));
    return operate(function, anchor, OP_I32_ADD, base, distance);
}

static void copy_pieces(const expansion *site, node_id anchor, const size_range *range) {
    graph *function = site->function;
    node_id places[MOST_PIECES], values[MOST_PIECES];
    for (uint32_t piece = 0; piece < range->piece_count; piece++) {
        places[piece] = piece_address(site, anchor, range, piece, site->destination);
        node_id address = piece_address(site, anchor, range, piece, site->source);
        values[piece] = graph_insert(function, anchor, range->load, range->type, 1, &address);
    }
    for (uint32_t piece = range->piece_count; piece-- > 0;)
        graph_insert(function, anchor, range->store, TYPE_NONE, 2,
                     (node_id[]){places[piece], values[piece]});
}

/* A block that jumps past the copy, laid out after `earlier`. */
static block_id add_block(const expansion *site, block_id earlier) {
    graph *function = site->function;
    block_id block = graph_new_block(function, block_at(function, earlier)->region);
    graph_lay_out_after(function, block, earlier);
    node_id jump = graph_new_node(function, OP_BR, TYPE_NONE, 0, NULL);
    node_at(function, jump)->offset = node_at(function, site->copy)->offset;
    graph_place_last(function, jump, block);
    graph_add_edge(function, block, site->after);
    return block;
}

static void branch(graph *function, block_id block, node_id test, block_id taken, block_id other) {
    graph_set_terminator(function, block, OP_BR_IF, 1, &test);
    graph_add_edge(function, block, taken);
    graph_add_edge(function, block, other);
}

static node_id insert_guard(const expansion *site, node_id anchor) {
    graph *function = site->function;
    node_id both = operate(function, anchor, OP_I32_OR, site->destination, site->source);
    node_id high = operate(function, anchor, OP_I32_SHR_S, both, number(function, 31));
    node_id less = operate(function, anchor, OP_I32_SUB, site->size, number(function, 1));
    node_id largest = number(function, LARGEST_SIZE);
    return operate(function, anchor, OP_I32_LT_U, operate(function, anchor, OP_I32_OR, high, less),
                   largest);
}

static void expand(graph *function, node_id copy) {
    block_id head = node_at(function, copy)->block;
    expansion site = {function,
                      copy,
                      graph_operand(function, copy, 0),
                      graph_operand(function, copy, 1),
                      graph_operand(function, copy, 2),
                      graph_split_block(function, node_at(function, copy)->next)};
    block_id general = graph_split_block(function, copy), open = add_block(&site, head);
    branch(function, head, insert_guard(&site, block_at(function, head)->last), open, general);
    const size_range *last = &ranges[ARRAY_LENGTH(ranges) - 1];
    for (const size_range *range = ranges; range != last; range++) {
        block_id within = add_block(&site, open), below = add_block(&site, within);
        copy_pieces(&site, block_at(function, within)->last, range);
        branch(function, open,
               operate(function, block_at(function, open)->last, OP_I32_GE_U, site.size,
                       number(function, range->least)),
               within, below);
        open = below;
    }
    copy_pieces(&site, block_at(function, open)->last, last);
}

static bool is_plain_copy(const graph *function, node_id node) {
    const graph_node *copy = node_at(function, node);
    if (copy->opcode != OP_MEMORY_COPY ||
        node_is_constant(node_at(function, graph_operand(function, node, 2))))
        return false;
    const wasm_memory *memory = &function->module->memories.items[0];
    return copy->immediate.index == 0 && copy->immediate.second == 0 && !memory->is64 &&
           !memory->shared;
}

static uint32_t expansion_bytes(void) {
    uint32_t bytes = GUARD_BYTES;
    for (size_t index = 0; index < ARRAY_LENGTH(ranges); index++)
        bytes += ranges[index].piece_count * PIECE_BYTES + BRANCH_BYTES + LABEL_BYTES;
    return bytes;
}

static bool depends_on(const graph *function, node_id node, node_id value, uint32_t depth) {
    const graph_node *item = node_at(function, node);
    bool found = node == value;
    for (uint32_t position = 0;
         depth > 0 && item->opcode < WASM_OPCODE_COUNT && position < item->operand_count;
         position++)
        found |= depends_on(function, graph_operand(function, node, position), value, depth - 1);
    return found;
}

/* By what is known of its size, or because it is what an earlier run left behind a guard. */
static bool is_mostly_long(const graph *function, const graph_facts *facts, node_id copy) {
    block_id block = node_at(function, copy)->block;
    const path_condition *guard = facts_conditions(facts, block);
    bool is_guarded = guard != NULL;
    for (uint32_t position = 0; position < 3 && is_guarded; position++)
        is_guarded = depends_on(function, guard->value, graph_operand(function, copy, position),
                                GUARD_DEPTH) ||
                     node_is_constant(node_at(function, graph_operand(function, copy, position)));
    return is_guarded ||
           facts_at(facts, graph_operand(function, copy, 2), block).range.min > LARGEST_SIZE / 2;
}

static bool pays(const graph *function, pass_context *context, const graph_facts *facts,
                 node_id copy, float frequency) {
    const graph_node *item = node_at(function, copy);
    if (is_mostly_long(function, facts, copy))
        return false;
    if (context->profile == NULL)
        return cost_accept(pass_policy(context), (code_cost){.bytes = -(int64_t)expansion_bytes(),
                                                             .time = saved_cycles * frequency});
    operand_counts sizes = profile_operand(context->profile, item->offset, OPERAND_SIZE);
    double share = operand_share(sizes, 1, LARGEST_SIZE);
    return share >= least_short_share &&
           cost_accept_busy(pass_policy(context), context->profile, function,
                            share * sizes.runs * saved_cycles, expansion_bytes());
}

bool pass_short_copies(graph *function, pass_context *context) {
    index_vector copies = {0}, chosen = {0};
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (is_plain_copy(function, node))
                VECTOR_PUSH(function->scratch, &copies, node);
    if (copies.count == 0)
        return false;
    const graph_facts *facts = facts_compute(function);
    const float *frequencies = cost_frequencies(function, facts_control_flow(facts), NULL);
    float calls = cost_is_short_callee(function) ? assumed_calls : 1;
    for (uint32_t place = 0; place < copies.count; place++) {
        node_id copy = copies.items[place];
        if (pays(function, context, facts, copy,
                 calls * frequencies[node_at(function, copy)->block]))
            VECTOR_PUSH(function->scratch, &chosen, copy);
    }
    for (uint32_t place = 0; place < chosen.count; place++)
        expand(function, chosen.items[place]);
    context->counters->copies_expanded += chosen.count;
    return chosen.count != 0;
}
