/* A term of up to 32 bits becomes an i32 and a wider one an i64, with zeros above its width. An
 * input with known bits is a variable with those bits overwritten, so the input's value is itself
 * a value that the variable may have, and one node serves for both. */
#include "drive/lower.h"

#include "synth/place.h"

static unsigned machine_width(unsigned width) {
    return width <= 32 ? 32 : 64;
}

static void note_input(lowered_problem *state, synth_id node, uint32_t input) {
    while (state->inputs.count <= node)
        VECTOR_PUSH(state->known->terms->memory, &state->inputs, 0);
    state->inputs.items[node] = input + 1;
}

lowered_problem lowering_create(entry_state *known, bool is_code, const index_vector *roots) {
    lowered_problem state = {.known = known, .is_code = is_code};
    const term_table *terms = known->terms;
    arena *memory = terms->memory;
    index_map used = {0};
    for (uint32_t root = 0; root < roots->count; root++) {
        index_vector order = {0};
        term_collect(terms, memory, roots->items[root], &order);
        for (uint32_t place = 0; place < order.count; place++)
            map_put(memory, &used, order.items[place], 1);
    }
    /* Backwards, so that a value comes before the phis that only start out as it. */
    for (uint32_t index = known->inputs.count; index-- > 0;) {
        input_value input = known->inputs.items[index];
        bool is_wanted = input.variable != TERM_NONE
                             ? map_get(&used, input.variable) != 0
                             : is_code && input.value != TERM_NONE &&
                                   map_get(&state.nodes, input.value) == 0 &&
                                   !term_is_constant(terms, input.value);
        if (!is_wanted)
            continue;
        const term_node *value = term_at(terms, input.value);
        synth_id node = synth_add_input(memory, &state.problem, value->width,
                                        value->zeros | value->ones, value->ones, SYNTH_IN_LOCAL);
        map_put(memory, &state.nodes, input.value, node);
        if (input.variable != TERM_NONE)
            map_put(memory, &state.nodes, input.variable, node);
        note_input(&state, node, index);
    }
    state.input_count = state.problem.nodes.count;
    return state;
}

static synth_id constant(lowered_problem *state, unsigned width, uint64_t bits) {
    return synth_add_constant(state->known->terms->memory, &state->problem, machine_width(width),
                              bits & term_mask(machine_width(width)));
}

static synth_id operation(lowered_problem *state, uint32_t opcode, synth_id first, synth_id second,
                          synth_id third) {
    return synth_add_operation(state->known->terms->memory, &state->problem, opcode, first, second,
                               third);
}

static synth_id apply(lowered_problem *state, integer_kind kind, unsigned width, synth_id first,
                      synth_id second) {
    return operation(state, integer_opcode(kind, machine_width(width)), first, second, 0);
}

static synth_id apply_constant(lowered_problem *state, integer_kind kind, unsigned width,
                               synth_id first, uint64_t bits) {
    return bits == 0 ? first : apply(state, kind, width, first, constant(state, width, bits));
}

static synth_id truncated(lowered_problem *state, synth_id value, unsigned width) {
    return width == machine_width(width)
               ? value
               : apply_constant(state, INTEGER_AND, width, value, term_mask(width));
}

static synth_id resized(lowered_problem *state, synth_id value, unsigned from, unsigned to) {
    if (machine_width(from) == machine_width(to))
        return value;
    return operation(state, from < to ? OP_I64_EXTEND_I32_U : OP_I32_WRAP_I64, value, 0, 0);
}

static synth_id sign_extended(lowered_problem *state, synth_id value, unsigned from, unsigned to) {
    if (from == 32)
        return truncated(state, operation(state, OP_I64_EXTEND_I32_S, value, 0, 0), to);
    unsigned spare = machine_width(to) - from;
    value = apply_constant(state, INTEGER_SHL, to, resized(state, value, from, to), spare);
    return truncated(state, apply_constant(state, INTEGER_SHR_S, to, value, spare), to);
}

static bool is_below_width(const term_table *terms, term count) {
    const term_node *node = term_at(terms, count);
    return (~node->zeros & term_mask(node->width)) < node->width;
}

/* A term shifts everything out where WebAssembly wraps the count. */
static synth_id shifted(lowered_problem *state, const term_node *node, integer_kind kind,
                        const synth_id *operands) {
    unsigned width = node->width;
    synth_id value = truncated(state, apply(state, kind, width, operands[0], operands[1]), width);
    if (is_below_width(state->known->terms, node->operands[1]))
        return value;
    if (kind == INTEGER_SHR_S)
        return 0;
    synth_id zero = constant(state, width, 0);
    synth_id fits = apply(state, INTEGER_LT_U, width, operands[1], constant(state, width, width));
    return operation(state, OP_SELECT, value, zero, fits);
}

static bool is_safe_divisor(const term_table *terms, term divisor) {
    const term_node *node = term_at(terms, divisor);
    return node->ones != 0 && node->zeros != 0;
}

static synth_id lower_arithmetic(lowered_problem *state, const term_node *node,
                                 const synth_id *operands) {
    static const struct {
        integer_kind kind;
        bool needs_full_width, may_overflow;
    } forms[TERM_ITE] = {
        [TERM_CLZ] = {INTEGER_CLZ, true, false},        [TERM_CTZ] = {INTEGER_CTZ, true, false},
        [TERM_POPCNT] = {INTEGER_POPCNT, false, false}, [TERM_ADD] = {INTEGER_ADD, false, true},
        [TERM_SUB] = {INTEGER_SUB, false, true},        [TERM_MUL] = {INTEGER_MUL, false, true},
        [TERM_DIV_U] = {INTEGER_DIV_U, false, false},   [TERM_DIV_S] = {INTEGER_DIV_S, true, false},
        [TERM_REM_U] = {INTEGER_REM_U, false, false},   [TERM_REM_S] = {INTEGER_REM_S, true, false},
        [TERM_AND] = {INTEGER_AND, false, false},       [TERM_OR] = {INTEGER_OR, false, false},
        [TERM_XOR] = {INTEGER_XOR, false, false},       [TERM_SHL] = {INTEGER_SHL, false, true},
        [TERM_SHR_U] = {INTEGER_SHR_U, false, false},   [TERM_SHR_S] = {INTEGER_SHR_S, true, false},
        [TERM_EQ] = {INTEGER_EQ, false, false},         [TERM_LT_U] = {INTEGER_LT_U, false, false},
        [TERM_LT_S] = {INTEGER_LT_S, true, false},
    };
    const term_table *terms = state->known->terms;
    integer_kind kind = forms[node->kind].kind;
    unsigned width = term_width(terms, node->operands[0]);
    if (kind == INTEGER_NONE ||
        (forms[node->kind].needs_full_width && width != machine_width(width)))
        return 0;
    if (state->is_code && integer_is_division(kind) && !is_safe_divisor(terms, node->operands[1]))
        return 0;
    if (kind >= INTEGER_SHL)
        return shifted(state, node, kind, operands);
    if (kind == INTEGER_XOR && node->operands[1] == TERM_TRUE)
        return apply(state, INTEGER_EQZ, width, operands[0], 0);
    synth_id value = apply(state, kind, width, operands[0], operands[1]);
    return forms[node->kind].may_overflow ? truncated(state, value, width) : value;
}

/* Two shifts of one value, by counts that add up to its width, make a rotation. Returns 0 for any
 * other `or`. */
static synth_id lower_rotation(lowered_problem *state, term_node either) {
    term_table *terms = state->known->terms;
    term_node first = *term_at(terms, either.operands[0]);
    term_node second = *term_at(terms, either.operands[1]);
    if (either.width != machine_width(either.width) || first.operands[0] != second.operands[0] ||
        !((first.kind == TERM_SHL && second.kind == TERM_SHR_U) ||
          (first.kind == TERM_SHR_U && second.kind == TERM_SHL)))
        return 0;
    term sum = term_binary(terms, TERM_ADD, first.operands[1], second.operands[1]);
    if (sum != term_constant(terms, either.width, either.width))
        return 0;
    term_node shift = is_below_width(terms, first.operands[1]) ? first : second;
    if (!is_below_width(terms, shift.operands[1]))
        return 0;
    return apply(state, shift.kind == TERM_SHL ? INTEGER_ROTL : INTEGER_ROTR, either.width,
                 map_get(&state->nodes, shift.operands[0]),
                 map_get(&state->nodes, shift.operands[1]));
}

static synth_id lower_node(lowered_problem *state, const term_node *node) {
    if (node->kind <= TERM_APPLY)
        return node->kind == TERM_CONSTANT ? constant(state, node->width, node->bits) : 0;
    synth_id operands[3] = {0};
    for (unsigned index = 0; index < 3 && node->operands[index] != TERM_NONE; index++) {
        operands[index] = map_get(&state->nodes, node->operands[index]);
        if (operands[index] == 0)
            return 0;
    }
    unsigned width = node->width;
    unsigned from = term_width(state->known->terms, node->operands[0]);
    switch (node->kind) {
    case TERM_ITE:
        return operation(state, OP_SELECT, operands[1], operands[2], operands[0]);
    case TERM_EXTRACT: {
        synth_id low = apply_constant(state, INTEGER_SHR_U, from, operands[0], node->bits);
        return truncated(state, resized(state, low, from, width), width);
    }
    case TERM_CONCAT: {
        synth_id high = resized(state, operands[0], from, width);
        high = apply_constant(state, INTEGER_SHL, width, high, width - from);
        return apply(state, INTEGER_OR, width, high,
                     resized(state, operands[1], width - from, width));
    }
    case TERM_ZERO_EXTEND:
        return resized(state, operands[0], from, width);
    case TERM_SIGN_EXTEND:
        return sign_extended(state, operands[0], from, width);
    case TERM_OR: {
        term_node either = *node; /* new terms may move the node */
        synth_id rotation = state->is_code ? lower_rotation(state, either) : 0;
        return rotation != 0 ? rotation : lower_arithmetic(state, &either, operands);
    }
    default:
        return lower_arithmetic(state, node, operands);
    }
}

/* Lets a search use the inputs that are computed from others. */
static void offer_input(lowered_problem *state, term value, synth_id node) {
    for (uint32_t index = 0; node >= state->input_count && index < state->known->inputs.count;
         index++)
        if (state->known->inputs.items[index].value == value) {
            state->problem.nodes.items[node].access = SYNTH_IN_LOCAL;
            note_input(state, node, index);
        }
}

synth_id lower_term(lowered_problem *state, term value) {
    const term_table *terms = state->known->terms;
    index_vector order = {0};
    term_collect(terms, terms->memory, value, &order);
    if (state->problem.nodes.count + 8 * (uint64_t)order.count >= SYNTH_MAX_NODES)
        return 0;
    for (uint32_t place = 0; place < order.count; place++) {
        term part = order.items[place];
        synth_id node =
            map_get(&state->nodes, part) == 0 ? lower_node(state, term_at(terms, part)) : 0;
        if (node == 0)
            continue;
        map_put(terms->memory, &state->nodes, part, node);
        if (!term_is_constant(terms, part))
            offer_input(state, part, node);
    }
    return map_get(&state->nodes, value);
}

node_id lower_parameter(const entry_state *known, graph *code, uint32_t input) {
    FOR_EACH_NODE (code, code->entry, node)
        if (node_at(code, node)->opcode == NODE_PARAMETER &&
            node_at(code, node)->immediate.index == input)
            return node;
    return fragment_new_parameter(code, input, known->inputs.items[input].node->type);
}

node_id lower_place(const lowered_problem *state, const synth_result *result, graph *code,
                    block_id block) {
    node_id *values = ARENA_ARRAY(code->scratch, node_id, state->problem.nodes.count);
    for (synth_id node = 0; node < state->inputs.count && node < state->problem.nodes.count; node++)
        if (state->inputs.items[node] != 0)
            values[node] = lower_parameter(state->known, code, state->inputs.items[node] - 1);
    node_id anchor = fragment_append(code, block, OP_UNREACHABLE, TYPE_NONE, 0, NULL);
    node_id outputs[SYNTH_MAX_GOALS] = {0};
    synth_place(code, anchor, &state->problem, result, values, outputs);
    graph_remove(code, anchor);
    return outputs[0];
}

/* The operations past the inputs, taken as a result, keep their numbers. */
node_id lower_to_code(entry_state *known, term value, graph *code, block_id block) {
    lowered_problem state = lowering_create(known, true, &(index_vector){&value, 1, 1});
    synth_result result = {.found = true, .outputs = {lower_term(&state, value)}};
    if (result.outputs[0] == 0)
        return 0;
    uint32_t first = state.input_count > 0 ? state.input_count : 1;
    synth_add_goal(&state.problem, result.outputs[0]);
    result.nodes.items = state.problem.nodes.items + first;
    result.nodes.count = state.problem.nodes.count - first;
    state.problem.nodes.count = first;
    return lower_place(&state, &result, code, block);
}
