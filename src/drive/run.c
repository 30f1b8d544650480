/* An interpreter of process graphs. A known value is computed from known values alone, by the one
 * evaluator, so a run that guesses no branch holds for every input that agrees with it. */
#include "drive/run.h"

#include "graph/analysis.h"
#include "wasm/evaluate.h"

enum { MAXIMUM_CALL_DEPTH = 100 };

typedef struct {
    const graph *code;
    drive_tools *tools;
    run_limits limits;
    uint32_t depth;
    const run_value *inputs;
    run_value *values;   /* by node */
    run_value *incoming; /* for the phis of the block being entered */
    run_outcome outcome;
} runner;

run_value run_constant(const graph_node *node) {
    bool is_scalar =
        node_is_constant(node) && node->type != TYPE_V128 && !type_is_reference(node->type);
    return (run_value){node->immediate.bits, is_scalar};
}

bool run_is_conclusive(const graph *code, const run_outcome *outcome) {
    if (outcome->ending != RUN_LEFT || outcome->effects != 0 || outcome->guessed != 0)
        return false;
    for (uint32_t position = 0; position < node_at(code, outcome->leave)->operand_count; position++)
        if (!outcome->results[position].known)
            return false;
    return true;
}

static run_value operand_value(const runner *state, node_id node, uint32_t position) {
    return state->values[graph_operand(state->code, node, position)];
}

static run_value *operand_values(const runner *state, node_id node) {
    uint32_t count = node_at(state->code, node)->operand_count;
    run_value *values = ARENA_ARRAY(state->code->scratch, run_value, count);
    for (uint32_t position = 0; position < count; position++)
        values[position] = operand_value(state, node, position);
    return values;
}

static void execute(runner *state);

/* Calls nest no deeper than MAXIMUM_CALL_DEPTH. */
static bool follow_call(runner *state, node_id call) {
    const graph *code = state->code;
    const graph *callee = drive_callee(state->tools, code, call, RUN_CALLEE_BYTES);
    if (callee == NULL || state->depth == MAXIMUM_CALL_DEPTH)
        return false;
    arena_mark mark = arena_position(code->scratch);
    runner inner = {.code = callee,
                    .tools = state->tools,
                    .limits.steps = state->limits.steps,
                    .depth = state->depth + 1,
                    .inputs = operand_values(state, call),
                    .outcome.steps = state->outcome.steps};
    execute(&inner);
    state->outcome.steps = inner.outcome.steps;
    bool returned = run_is_conclusive(callee, &inner.outcome);
    node_id holder = node_at(code, call)->type == TYPE_TUPLE ? node_at(code, call)->next : call;
    for (uint32_t index = 0; returned && index < callee->signature.results.count; index++) {
        state->values[holder] = inner.outcome.results[index];
        holder = node_at(code, holder)->next;
    }
    arena_rewind(code->scratch, mark);
    return returned;
}

static void forget(runner *state, node_id node) {
    state->values[node].known = false;
    for (node_id next = node_at(state->code, node)->next;
         node_at(state->code, next)->opcode == NODE_PROJECT;
         next = node_at(state->code, next)->next)
        state->values[next].known = false;
    state->outcome.unknowns++;
    state->outcome.effects += node_effects(state->code, node) != 0;
}

/* Returns false if the node traps. */
static bool evaluate(runner *state, node_id node) {
    const graph_node *item = node_at(state->code, node);
    if (item->opcode == NODE_PARAMETER)
        state->values[node] = state->inputs[item->immediate.index];
    if (item->opcode >= WASM_OPCODE_COUNT)
        return true;
    uint64_t operands[3] = {0};
    bool known = true;
    for (uint32_t position = 0; known && position < item->operand_count; position++) {
        run_value operand = operand_value(state, node, position);
        known = operand.known;
        operands[position % 3] = operand.bits;
    }
    if (known && item->opcode == OP_CALL && follow_call(state, node))
        return true;
    wasm_evaluation evaluation =
        known ? wasm_evaluate(item->opcode, operands, &state->values[node].bits)
              : EVALUATION_UNKNOWN;
    state->values[node].known = true;
    if (evaluation == EVALUATION_UNKNOWN)
        forget(state, node);
    return evaluation != EVALUATION_TRAP;
}

/* Any successor that does not leave at once, varying from one guess to the next. */
static uint32_t guess_successor(runner *state, const graph_block *source) {
    uint32_t count = source->successors.count;
    uint32_t first = (uint32_t)(hash_mix(state->outcome.path, state->outcome.guessed++) % count);
    for (uint32_t index = 0; index < count; index++) {
        block_id target = source->successors.items[(first + index) % count];
        if (block_at(state->code, target)->successors.count != 0)
            return (first + index) % count;
    }
    return first;
}

/* Returns 0, with the ending set, if the run stops here. */
static block_id choose_successor(runner *state, block_id block) {
    const graph_block *source = block_at(state->code, block);
    uint32_t opcode = node_at(state->code, source->last)->opcode;
    run_outcome *outcome = &state->outcome;
    if (opcode == OP_BR)
        return source->successors.items[0];
    if (source->successors.count == 0) {
        outcome->ending = opcode == OP_RETURN ? RUN_LEFT : RUN_ENDED;
        outcome->leave = source->last;
        outcome->results = operand_values(state, source->last);
        return 0;
    }
    run_value condition = operand_value(state, source->last, 0);
    if (!condition.known && !state->limits.guesses) {
        outcome->ending = RUN_UNDECIDED;
        return 0;
    }
    uint32_t last_case = source->cases.count - 1;
    uint32_t taken = condition.bits == 0;
    if (!condition.known)
        taken = guess_successor(state, source);
    else if (opcode == OP_BR_TABLE)
        taken = source->cases.items[condition.bits < last_case ? condition.bits : last_case];
    outcome->decided += condition.known;
    outcome->path = hash_mix(outcome->path, taken);
    return source->successors.items[taken];
}

/* Phis take their values all at once. */
static void enter_block(runner *state, block_id source, block_id target) {
    uint32_t slot = graph_predecessor_index(state->code, target, source);
    uint32_t count = 0;
    FOR_EACH_PHI (state->code, target, phi)
        state->incoming[count++] = operand_value(state, phi, slot);
    count = 0;
    FOR_EACH_PHI (state->code, target, phi)
        state->values[phi] = state->incoming[count++];
}

static void execute(runner *state) {
    const graph *code = state->code;
    run_outcome *outcome = &state->outcome;
    state->values = ARENA_ARRAY(code->scratch, run_value, 2 * (size_t)code->nodes.count);
    state->incoming = state->values + code->nodes.count;
    for (node_id node = 1; node < code->nodes.count; node++)
        state->values[node] = run_constant(node_at(code, node));
    outcome->steps += code->nodes.count / 4;
    for (block_id block = code->entry, next = 0; block != 0; block = next) {
        node_id last = block_at(code, block)->last;
        for (node_id node = block_at(code, block)->first; node != last;
             node = node_at(code, node)->next, outcome->steps++)
            if (!evaluate(state, node)) {
                outcome->ending = RUN_ENDED;
                return;
            }
        if (++outcome->steps > state->limits.steps || outcome->unknowns > state->limits.unknowns ||
            outcome->effects > state->limits.effects) {
            outcome->ending = RUN_TOO_LONG;
            return;
        }
        next = choose_successor(state, block);
        if (next != 0)
            enter_block(state, block, next);
    }
}

run_outcome run_graph(const graph *code, const run_value *inputs, run_limits limits,
                      drive_tools *tools) {
    if (limits.steps > tools->budget.run_steps)
        limits.steps = tools->budget.run_steps;
    runner state = {.code = code, .tools = tools, .limits = limits, .inputs = inputs};
    execute(&state);
    drive_take(&tools->budget.run_steps, state.outcome.steps);
    return state.outcome;
}
