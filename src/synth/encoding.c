/* Every number is an unsigned LEB128. A node is its opcode's byte in WebAssembly (0 for an input)
 * and then what it needs; an operand is given by how far back it lies. The decoders check types and
 * counts as they read, and then that writing the outcome gives the same bytes. */
#include "synth/encoding.h"

#include "synth/cost.h"
#include "wasm/instruction.h"
#include "wasm/integer.h"

#include <string.h>

typedef struct {
    arena *memory;
    byte_vector *out;
} writer;

static void put(const writer *to, uint64_t value) {
    wasm_write_unsigned(to->memory, to->out, value);
}

static void put_node(const writer *to, const synth_node *node, synth_id id) {
    put(to, node->opcode == SYNTH_INPUT ? 0 : wasm_opcode_describe(node->opcode)->encoding);
    if (synth_is_constant(node)) {
        put(to, node->bits);
        return;
    }
    put(to, node->access);
    if (node->opcode == SYNTH_INPUT) {
        put(to, node->width);
        put(to, node->known);
        put(to, node->bits);
    }
    for (uint32_t position = 0; position < synth_operand_count(node->opcode); position++)
        put(to, id - node->operands[position]);
}

void synth_encode_problem(arena *memory, byte_vector *out, const synth_problem *problem,
                          synth_budget budget) {
    writer to = {memory, out};
    const uint64_t heading[] = {SYNTH_FORMAT_VERSION,
                                budget.ticks,
                                budget.disabled,
                                problem->objective,
                                problem->sign_extension,
                                (uint64_t)problem->bound.bytes,
                                (uint64_t)problem->bound.time,
                                problem->byte_limit,
                                problem->nodes.count - 1};
    for (size_t index = 0; index < ARRAY_LENGTH(heading); index++)
        put(&to, heading[index]);
    for (synth_id id = 1; id < problem->nodes.count; id++)
        put_node(&to, &problem->nodes.items[id], id);
    put(&to, problem->trap);
    put(&to, problem->conditions.count);
    for (uint32_t index = 0; index < problem->conditions.count; index++)
        put(&to, problem->conditions.items[index]);
    put(&to, problem->goal_count);
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        const synth_goal *goal = &problem->goals[index];
        put(&to, goal->node);
        put(&to, goal->truth_only);
        put(&to, ~goal->demanded & integer_mask(problem->nodes.items[goal->node].width));
    }
}

static void put_program(writer *to, const synth_problem *problem, const synth_result *result) {
    put(to, result->nodes.count);
    for (uint32_t index = 0; index < result->nodes.count; index++)
        put_node(to, &result->nodes.items[index], problem->nodes.count + index);
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        put(to, result->outputs[goal]);
}

void synth_encode_result(arena *memory, byte_vector *out, const synth_problem *problem,
                         const synth_result *result) {
    writer to = {memory, out};
    put(&to, (result->found ? 1U : 0U) | (result->exhaustive ? 2U : 0U));
    if (result->found)
        put_program(&to, problem, result);
    if (result->ticks != 0)
        put(&to, result->ticks);
}

typedef struct {
    byte_span bytes;
    size_t position;
    bool failed;
    const synth_problem *problem;
    const synth_result *result;
} reader;

static void require(reader *from, bool condition) {
    from->failed = from->failed || !condition;
}

/* Gives 0 once anything has failed. */
static uint64_t take(reader *from, uint64_t most) {
    uint64_t value = 0;
    for (uint32_t shift = 0; shift < 64 && !from->failed; shift += 7) {
        if (from->position == from->bytes.size)
            break;
        uint8_t byte = from->bytes.data[from->position++];
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80 && value <= most)
            return value;
        if (byte < 0x80)
            break;
    }
    from->failed = true;
    return 0;
}

static uint32_t take_small(reader *from, uint32_t most) {
    return (uint32_t)take(from, most);
}

/* One of the nodes before `end`. */
static synth_id take_id(reader *from, synth_id end) {
    synth_id id = take_small(from, end - 1);
    require(from, id != 0);
    return id;
}

static uint32_t width_of(const reader *from, synth_id id) {
    return synth_node_at(from->problem, from->result, id)->width;
}

static synth_node take_operation(reader *from, uint32_t opcode, synth_id id) {
    synth_id operands[3] = {0};
    uint32_t count = synth_operand_count(opcode);
    for (uint32_t position = 0; position < count && !from->failed; position++)
        operands[position] = id - take_id(from, id);
    if (from->failed)
        return (synth_node){0};
    uint32_t width =
        opcode == OP_SELECT ? width_of(from, operands[0]) : integer_operation_of(opcode).width;
    for (uint32_t position = 0; position < count; position++)
        require(from, width_of(from, operands[position]) == (position == 2 ? 32 : width));
    return synth_operation_node(opcode, width, operands);
}

static uint32_t opcode_of(uint32_t encoding) {
    uint32_t opcode = 0;
    while (opcode < WASM_OPCODE_COUNT && wasm_opcode_describe(opcode)->encoding != encoding)
        opcode++;
    return opcode;
}

static synth_node take_node(reader *from, synth_id id) {
    uint32_t encoding = take_small(from, UINT8_MAX);
    uint32_t opcode = opcode_of(encoding);
    if (opcode == OP_I32_CONST || opcode == OP_I64_CONST) {
        uint32_t width = opcode == OP_I32_CONST ? 32 : 64;
        return synth_constant_node(width, take(from, integer_mask(width)));
    }
    uint8_t access = (uint8_t)take(from, SYNTH_TEED);
    synth_node node = {.opcode = SYNTH_INPUT};
    if (encoding == 0) {
        node.width = (uint8_t)take(from, 64);
        node.known = take(from, integer_mask(node.width));
        node.bits = take(from, UINT64_MAX);
        require(from, (node.width == 32 || node.width == 64) && (node.bits & ~node.known) == 0);
    } else {
        require(from, synth_models(opcode));
        if (!from->failed)
            node = take_operation(from, opcode, id);
    }
    node.access = access;
    return node;
}

static void take_goals(reader *from, synth_problem *problem) {
    problem->goal_count = take_small(from, SYNTH_MAX_GOALS);
    require(from, problem->goal_count > 0);
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        synth_goal *goal = &problem->goals[index];
        goal->node = take_id(from, problem->nodes.count);
        goal->truth_only = take(from, 1) != 0;
        uint64_t all = integer_mask(width_of(from, goal->node));
        goal->demanded = all ^ take(from, goal->truth_only ? 0 : all);
    }
}

bool synth_decode_problem(arena *memory, byte_span bytes, synth_problem *problem,
                          synth_budget *budget) {
    reader from = {.bytes = bytes, .problem = problem, .result = &(synth_result){0}};
    *problem = (synth_problem){0};
    require(&from, take(&from, UINT8_MAX) == SYNTH_FORMAT_VERSION);
    budget->ticks = take(&from, INT64_MAX);
    budget->disabled = take_small(&from, SYNTH_EVERYTHING);
    problem->objective = (cost_objective)take(&from, OBJECTIVE_SPEED);
    problem->sign_extension = take(&from, 1) != 0;
    problem->bound.bytes = take_small(&from, UINT32_MAX);
    problem->bound.time = (float)take_small(&from, UINT32_MAX);
    problem->byte_limit = take_small(&from, UINT32_MAX);
    uint32_t count = take_small(&from, SYNTH_MAX_NODES);
    VECTOR_PUSH(memory, &problem->nodes, (synth_node){0});
    for (synth_id id = 1; id <= count && !from.failed; id++)
        VECTOR_PUSH(memory, &problem->nodes, take_node(&from, id));
    problem->trap = take_small(&from, count);
    count = take_small(&from, SYNTH_MAX_NODES);
    for (uint32_t index = 0; index < count && !from.failed; index++)
        VECTOR_PUSH(memory, &problem->conditions, take_id(&from, problem->nodes.count));
    take_goals(&from, problem);
    if (from.failed)
        return false;
    byte_vector again = {0};
    synth_encode_problem(memory, &again, problem, *budget);
    return spans_are_equal(bytes, span_of(again));
}

/* Whether a result may refer to the node. */
static bool is_visible(const synth_problem *problem, synth_id id) {
    return id == 0 || id >= problem->nodes.count || problem->nodes.items[id].access != SYNTH_HIDDEN;
}

bool synth_decode_result(arena *memory, byte_span bytes, const synth_problem *problem,
                         synth_result *result) {
    reader from = {.bytes = bytes, .problem = problem, .result = result};
    uint64_t flags = take(&from, 3);
    *result = (synth_result){.found = (flags & 1) != 0, .exhaustive = (flags & 2) != 0};
    if (result->found) {
        synth_id end = problem->nodes.count + take_small(&from, SYNTH_MAX_NODES);
        for (synth_id id = problem->nodes.count; id < end && !from.failed; id++) {
            synth_node node = take_node(&from, id);
            require(&from, node.opcode != SYNTH_INPUT && node.access == SYNTH_HIDDEN);
            for (uint32_t position = 0; position < 3; position++)
                require(&from, is_visible(problem, node.operands[position]));
            VECTOR_PUSH(memory, &result->nodes, node);
        }
        for (uint32_t goal = 0; goal < problem->goal_count; goal++) {
            synth_id output = take_id(&from, end);
            require(&from,
                    is_visible(problem, output) &&
                        width_of(&from, output) == width_of(&from, problem->goals[goal].node));
            result->outputs[goal] = output;
        }
    }
    if (from.position < bytes.size)
        result->ticks = take(&from, INT64_MAX);
    if (from.failed)
        return false;
    if (result->found)
        result->cost = synth_result_cost(memory, problem, result);
    byte_vector again = {0};
    synth_encode_result(memory, &again, problem, result);
    return spans_are_equal(bytes, span_of(again));
}
