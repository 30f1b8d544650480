/* Prices an instruction together with the edges from its operands, since what an engine folds
 * depends on both ends. Both the old code and the new go through the same prices. */
#include "cost/engine.h"

#include "wasm/integer.h"

/* Prices are in half cycles, for what engines fold into an address or a move only some of the time.
 */
enum { HALF = 1, CYCLE = 2 };
enum { DIVISION_BY_CONSTANT = 6 * CYCLE, LARGEST_SCALE_SHIFT = 3, DEEPEST_PATH = 6 };

typedef struct {
    int32_t work, latency;
} engine_time;

/* What the prices need to know of an instruction or an operand. */
typedef struct {
    uint32_t opcode;
    bool is_constant;
    uint64_t bits;
} operation;

static bool is_eqz(uint32_t opcode) {
    return opcode == OP_I32_EQZ || opcode == OP_I64_EQZ;
}

/* Its result is in the processor's flags, not in a register. */
static bool sets_flags(uint32_t opcode) {
    return opcode >= OP_I32_EQZ && opcode <= OP_F64_GE;
}

/* Into an address as its scale, or into a move or a comparison of a register's low part. */
static bool is_often_folded(uint32_t opcode, operation second) {
    uint32_t kind = integer_operation_of(opcode).kind;
    if (!second.is_constant)
        return opcode == OP_I32_EXTEND8_S || opcode == OP_I32_EXTEND16_S;
    return (kind == INTEGER_SHL && second.bits <= LARGEST_SCALE_SHIFT) ||
           (kind == INTEGER_AND && (second.bits == UINT8_MAX || second.bits == UINT16_MAX));
}

static engine_time price_operation(uint32_t opcode, operation second) {
    uint32_t kind = integer_operation_of(opcode).kind;
    int32_t time = CYCLE * wasm_opcode_describe(opcode)->latency;
    bool is_power = second.is_constant && (second.bits & (second.bits - 1)) == 0;
    if (is_eqz(opcode) || opcode == OP_I32_WRAP_I64)
        time = 0;
    else if (is_power && (kind == INTEGER_MUL || kind == INTEGER_DIV_U || kind == INTEGER_REM_U))
        time = CYCLE;
    else if (second.is_constant && integer_is_division(kind))
        time = DIVISION_BY_CONSTANT;
    else if (is_often_folded(opcode, second))
        time = HALF;
    /* A conditional move overwrites one of its arms, which is copied first. */
    return (engine_time){opcode == OP_SELECT ? 2 * time : time, time};
}

/* A value has to be tested unless it is a mask, and flags have to be moved to a register. */
static engine_time price_edge(operation source, bool is_tested) {
    if (source.is_constant || is_tested == sets_flags(source.opcode))
        return (engine_time){0};
    if (is_tested)
        return source.opcode == OP_I32_AND || source.opcode == OP_I64_AND
                   ? (engine_time){0}
                   : (engine_time){CYCLE, CYCLE};
    return (engine_time){2 * CYCLE, CYCLE};
}

/* Of an instruction and the edge from its operand at `position`. */
static engine_time price_operand(uint32_t opcode, const operation *operands, uint32_t position) {
    bool is_tested = is_eqz(opcode) || (opcode == OP_SELECT && position == 2);
    engine_time edge = price_edge(operands[position], is_tested);
    edge.latency += price_operation(opcode, operands[1]).latency;
    return edge;
}

static int32_t price_work(uint32_t opcode, const operation *operands, uint32_t count) {
    int32_t work = price_operation(opcode, operands[1]).work;
    for (uint32_t position = 0; position < count; position++)
        work += price_operand(opcode, operands, position).work;
    return work;
}

static operation operation_of_node(const graph *function, node_id node) {
    const graph_node *item = node_at(function, node);
    return (operation){item->opcode, node_is_constant(item), item->immediate.bits};
}

static operation operation_of_step(const graph *function, const proposed_step *step) {
    return step->node != 0 ? operation_of_node(function, step->node)
                           : (operation){step->opcode, step->operand_count == 0, step->bits};
}

/* Returns how many there are: none if the node is no plain instruction. */
static uint32_t list_operands(const graph *function, node_id node, operation operands[3]) {
    const graph_node *item = node_at(function, node);
    if (item->opcode >= WASM_OPCODE_COUNT || item->operand_count > 3)
        return 0;
    for (uint32_t position = 0; position < item->operand_count; position++)
        operands[position] = operation_of_node(function, graph_operand(function, node, position));
    return item->operand_count;
}

static void list_step_operands(const graph *function, const proposed_code *code,
                               const proposed_step *step, operation operands[3]) {
    for (uint32_t position = 0; position < step->operand_count; position++)
        operands[position] = operation_of_step(function, &code->steps[step->operands[position]]);
}

/* The longest path from `source` to `node`, or a negative number if none is found. */
static int32_t old_latency(const graph *function, node_id source, node_id node, uint32_t depth) {
    if (node == source)
        return 0;
    operation operands[3] = {{0}};
    uint32_t count = depth < DEEPEST_PATH ? list_operands(function, node, operands) : 0;
    int32_t longest = -1;
    for (uint32_t position = 0; position < count; position++) {
        int32_t path =
            old_latency(function, source, graph_operand(function, node, position), depth + 1);
        if (path >= 0)
            path += price_operand(node_at(function, node)->opcode, operands, position).latency;
        longest = path > longest ? path : longest;
    }
    return longest;
}

static int32_t new_latency(const graph *function, const proposed_code *code, node_id source,
                           const proposed_step *step) {
    if (step->node != 0)
        return old_latency(function, source, step->node, 0);
    operation operands[3] = {{0}};
    list_step_operands(function, code, step, operands);
    int32_t longest = -1;
    for (uint32_t position = 0; position < step->operand_count; position++) {
        int32_t path = new_latency(function, code, source, &code->steps[step->operands[position]]);
        if (path >= 0)
            path += price_operand(step->opcode, operands, position).latency;
        longest = path > longest ? path : longest;
    }
    return longest;
}

/* What dies outside the loop saves nothing in it. */
static int32_t added_work(const graph *function, const control_flow *flow, block_id loop,
                          const proposed_code *code) {
    int32_t work = 0;
    for (uint32_t place = 0; place < code->step_count; place++) {
        const proposed_step *step = &code->steps[place];
        operation operands[3] = {{0}};
        list_step_operands(function, code, step, operands);
        if (step->operand_count != 0)
            work += price_work(step->opcode, operands, step->operand_count);
    }
    for (uint32_t place = 0; place < code->dying_count; place++) {
        node_id node = code->dying[place];
        operation operands[3] = {{0}};
        uint32_t count = list_operands(function, node, operands);
        if (count != 0 && !flow_is_invariant(function, flow, loop, node))
            work -= price_work(node_at(function, node)->opcode, operands, count);
    }
    return work;
}

bool cost_may_slow_loop(const graph *function, const control_flow *flow,
                        const proposed_code *code) {
    const proposed_step *last = &code->steps[code->step_count - 1];
    block_id loop = flow->blocks[node_at(function, code->root)->block].loop;
    engine_time old_use = price_edge(operation_of_node(function, code->root), code->is_condition);
    engine_time new_use = price_edge(operation_of_step(function, last), code->is_condition);
    if (added_work(function, flow, loop, code) + new_use.work > old_use.work)
        return true;
    for (uint32_t place = 0; place < code->step_count; place++) {
        node_id source = code->steps[place].node;
        if (source == 0 || flow_is_invariant(function, flow, loop, source))
            continue;
        int32_t before = old_latency(function, source, code->root, 0);
        /* A value that the root did not need may stand for it, but not feed it. */
        int32_t allowed = before < 0 ? CYCLE : before + old_use.latency;
        if (new_latency(function, code, source, last) + new_use.latency > allowed)
            return true;
    }
    return false;
}
