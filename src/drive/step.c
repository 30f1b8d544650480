/* An operation leaves nothing in the residue if it has no effect on this path and its value is a
 * constant or is already at hand. Every other one is copied, in its order, so loads, stores, calls
 * and traps happen as they did. */
#include "drive/step.h"

#include "solver/operation.h"
#include "wasm/evaluate.h"

enum { CALL_STEPS = 100000, LARGEST_OFFSET = 1 << 16 };

void step_name(stepper *state, node_id node, term value) {
    process *tree = state->tree;
    term_table *terms = tree->known->terms;
    value_type type = node_at(tree->residue, node)->type;
    if (value == TERM_NONE && type_is_integer(type))
        value = term_fresh(terms, facts_width(type));
    while (tree->terms.count <= node)
        VECTOR_PUSH(terms->memory, &tree->terms, TERM_NONE);
    tree->terms.items[node] = value;
    if (value != TERM_NONE)
        map_put(terms->memory, &state->holders, value, node);
}

static node_id number(stepper *state, value_type type, uint64_t bits) {
    node_id node = graph_constant(state->tree->residue, type, bits);
    term_table *terms = state->tree->known->terms;
    step_name(state, node,
              type_is_integer(type) ? term_constant(terms, facts_width(type), bits) : TERM_NONE);
    return node;
}

node_id step_constant(stepper *state, const graph_node *constant) {
    if (type_is_integer(constant->type))
        return number(state, constant->type, constant->immediate.bits);
    node_id node = fragment_copy_node(state->tree->residue, 0, constant);
    step_name(state, node, TERM_NONE);
    return node;
}

node_id step_find(stepper *state, block_id block, value_type type, term value) {
    const process *tree = state->tree;
    if (term_is_constant(tree->known->terms, value))
        return number(state, type, term_at(tree->known->terms, value)->bits);
    node_id holder = map_get(&state->holders, value);
    if (holder == 0)
        return 0;
    block_id home = node_at(tree->residue, holder)->block;
    while (block > home)
        block = tree->states.items[block].dominator;
    return block == home ? holder : 0;
}

static node_id operand_of(const stepper *state, const drive_thread *thread, node_id node,
                          uint32_t position) {
    return thread->values[graph_operand(state->body, node, position)];
}

static term operand_term(const stepper *state, const drive_thread *thread, node_id node,
                         uint32_t position) {
    if (position >= node_at(state->body, node)->operand_count)
        return TERM_NONE;
    return state->tree->terms.items[operand_of(state, thread, node, position)];
}

node_id step_copy(stepper *state, const drive_thread *thread, node_id node) {
    const graph_node *original = node_at(state->body, node);
    node_id copy = fragment_copy_node(state->tree->residue, thread->block, original);
    for (uint32_t position = 0; position < original->operand_count; position++)
        graph_add_operand(state->tree->residue, copy, operand_of(state, thread, node, position));
    return copy;
}

static void note_effect(stepper *state, const drive_thread *thread) {
    state->tree->has_effects = state->tree->states.items[thread->block].has_effects = true;
}

static integer_kind kind_of_term(term_kind kind, bool is_negated) {
    switch (kind) {
    case TERM_ADD:
        return INTEGER_ADD;
    case TERM_SHR_U:
        return INTEGER_SHR_U;
    case TERM_DIV_U:
        return INTEGER_DIV_U;
    case TERM_EQ:
        return is_negated ? INTEGER_NE : INTEGER_EQ;
    case TERM_LT_U:
        return is_negated ? INTEGER_GE_U : INTEGER_LT_U;
    default:
        return INTEGER_NONE;
    }
}

/* Where the term is one operation on a constant and a value at hand, computes it from that value,
 * so that the steps in between need not be kept: p + 12, not p + 4 + 4 + 4. */
static node_id compute_from_base(stepper *state, const drive_thread *thread, node_id node,
                                 term value) {
    const graph_node *original = node_at(state->body, node);
    const term_table *terms = state->tree->known->terms;
    const term_node *top = term_at(terms, value);
    bool is_test = top->kind == TERM_ZERO_EXTEND && top->width == 32 &&
                   term_width(terms, top->operands[0]) == 1;
    top = is_test ? term_at(terms, top->operands[0]) : top;
    bool is_negated = is_test && top->kind == TERM_XOR && top->operands[1] == TERM_TRUE;
    term_node operation = is_negated ? *term_at(terms, top->operands[0]) : *top;
    integer_kind kind = kind_of_term(operation.kind, is_negated);
    if (kind == INTEGER_NONE || !term_is_constant(terms, operation.operands[1]))
        return 0;
    unsigned width = term_width(terms, operation.operands[0]);
    uint64_t constant = term_at(terms, operation.operands[1])->bits;
    if ((width != 32 && width != 64) || (kind == INTEGER_SHR_U && constant >= width) ||
        (kind == INTEGER_DIV_U && constant == 0))
        return 0;
    value_type type = width == 32 ? TYPE_I32 : TYPE_I64;
    node_id operands[2] = {step_find(state, thread->block, type, operation.operands[0]),
                           number(state, type, constant)};
    if (operands[0] == 0 || operands[0] == operand_of(state, thread, node, 0))
        return 0;
    node_id copy = fragment_append(state->tree->residue, thread->block, integer_opcode(kind, width),
                                   original->type, 2, operands);
    node_at(state->tree->residue, copy)->offset = original->offset;
    return copy;
}

/* `may_trap` says that the operation has to stay. */
static node_id hold_integer(stepper *state, const drive_thread *thread, node_id node, term value,
                            bool may_trap) {
    node_id holder = 0;
    if (may_trap) {
        note_effect(state, thread);
    } else {
        holder = step_find(state, thread->block, node_at(state->body, node)->type, value);
        if (holder != 0)
            return holder;
        holder = compute_from_base(state, thread, node, value);
    }
    if (holder == 0)
        holder = step_copy(state, thread, node);
    step_name(state, holder, value);
    return holder;
}

static node_id step_select(stepper *state, const drive_thread *thread, node_id node) {
    term_table *terms = state->tree->known->terms;
    term condition = term_nonzero(terms, operand_term(state, thread, node, 2));
    if (term_is_constant(terms, condition))
        return operand_of(state, thread, node, condition == TERM_FALSE);
    if (!type_is_integer(node_at(state->body, node)->type))
        return 0;
    term value = term_ite(terms, condition, operand_term(state, thread, node, 0),
                          operand_term(state, thread, node, 1));
    return hold_integer(state, thread, node, value, false);
}

static node_id evaluate_call(stepper *state, node_id call, const run_value *arguments) {
    drive_tools *tools = state->tree->known->tools;
    const graph *callee = drive_callee(tools, state->body, call, RUN_CALLEE_BYTES);
    if (callee == NULL || callee->signature.results.count != 1)
        return 0;
    run_outcome outcome = run_graph(callee, arguments, (run_limits){.steps = CALL_STEPS}, tools);
    return run_is_conclusive(callee, &outcome)
               ? number(state, node_at(state->body, call)->type, outcome.results[0].bits)
               : 0;
}

/* Floats, conversions and calls, on constants. */
static node_id evaluate_constants(stepper *state, const drive_thread *thread, node_id node) {
    const graph_node *original = node_at(state->body, node);
    run_value arguments[8];
    uint64_t operands[ARRAY_LENGTH(arguments)] = {0};
    if (original->operand_count > ARRAY_LENGTH(arguments))
        return 0;
    for (uint32_t position = 0; position < original->operand_count; position++) {
        arguments[position] =
            run_constant(node_at(state->tree->residue, operand_of(state, thread, node, position)));
        if (!arguments[position].known)
            return 0;
        operands[position] = arguments[position].bits;
    }
    uint64_t result = 0;
    if (wasm_evaluate(original->opcode, operands, &result) == EVALUATION_VALUE)
        return number(state, original->type, result);
    return evaluate_call(state, node, arguments);
}

/* Moves a constant from the address of a new access to its offset, if adding it cannot wrap. */
static void fold_offset(stepper *state, const drive_thread *thread, node_id access, term address) {
    process *tree = state->tree;
    term_table *terms = tree->known->terms;
    graph_node *node = node_at(tree->residue, access);
    term_node sum = *term_at(terms, address);
    if (sum.kind != TERM_ADD || sum.width != 32 || !term_is_constant(terms, sum.operands[1]))
        return;
    uint64_t distance = term_at(terms, sum.operands[1])->bits;
    if (distance > LARGEST_OFFSET || node->immediate.bits > INT32_MAX)
        return;
    node_id base = step_find(state, thread->block, TYPE_I32, sum.operands[0]);
    term wraps = term_binary(terms, TERM_LT_U, address, sum.operands[1]);
    if (base == 0 ||
        path_allows(&tree->paths, tree->states.items[thread->block].way, wraps, PROOF_IN_PASSING))
        return;
    node->operands[0] = base;
    node->immediate.bits += distance;
}

static node_id step_unmodelled(stepper *state, drive_thread *thread, node_id node) {
    const graph_node *original = node_at(state->body, node);
    term_table *terms = state->tree->known->terms;
    uint32_t effects = node_effects(state->body, node);
    term address = operand_term(state, thread, node, 0);
    node_id holder = effects == (EFFECT_TRAPS | EFFECT_READS_MEMORY)
                         ? cells_read(&thread->cells, terms, original, address)
                         : evaluate_constants(state, thread, node);
    if (holder != 0)
        return holder;
    holder = step_copy(state, thread, node);
    step_name(state, holder, TERM_NONE);
    if (effects != 0) {
        if (wasm_opcode_describe(original->opcode)->immediate == IMMEDIATE_MEMORY)
            fold_offset(state, thread, holder, address);
        note_effect(state, thread);
        cells_update(&thread->cells, terms, original, effects, address,
                     original->operand_count == 2 ? operand_of(state, thread, node, 1) : holder);
    }
    return holder;
}

bool step_node(stepper *state, drive_thread *thread, node_id node) {
    process *tree = state->tree;
    uint32_t opcode = node_at(state->body, node)->opcode;
    if (integer_operation_of(opcode).kind == INTEGER_NONE) {
        node_id holder =
            opcode == OP_SELECT || opcode == OP_SELECT_TYPED ? step_select(state, thread, node) : 0;
        thread->values[node] = holder != 0 ? holder : step_unmodelled(state, thread, node);
        return true;
    }
    const path *way = tree->states.items[thread->block].way;
    term_outcome outcome =
        term_operation(tree->known->terms, opcode, operand_term(state, thread, node, 0),
                       operand_term(state, thread, node, 1));
    bool may_trap = outcome.traps != TERM_FALSE &&
                    path_allows(&tree->paths, way, outcome.traps, PROOF_OF_BOUND);
    if (!may_trap && integer_is_division(integer_operation_of(opcode).kind))
        outcome.value = path_simplify_division(&tree->paths, way, outcome.value);
    thread->values[node] = hold_integer(state, thread, node, outcome.value, may_trap);
    return outcome.traps != TERM_TRUE;
}
