/* Noise alone never makes x * 3 equal 12345. So a sample is steered: a node is given a target, and
 * one path of operations is inverted from there down to an input. Steering may miss; a sample
 * counts only for what evaluating it shows. */
#include "synth/sampler.h"

static uint64_t noise(sampler *source) {
    uint64_t value = source->random += 0x9e3779b97f4a7c15U;
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9U;
    value = (value ^ value >> 27) * 0x94d049bb133111ebU;
    return value ^ value >> 31;
}

static uint32_t below(sampler *source, uint32_t bound) {
    return (uint32_t)((noise(source) >> 32) * bound >> 32);
}

static synth_id any_of(sampler *source, const index_vector *nodes) {
    return nodes->items[below(source, nodes->count)];
}

static const synth_node *node_of(const sampler *source, synth_id node) {
    return &source->problem->nodes.items[node];
}

sampler sampler_start(arena *memory, const synth_problem *problem) {
    uint32_t count = problem->nodes.count;
    sampler source = {.problem = problem,
                      .plain_draws = 2,
                      .meanings = ARENA_ARRAY(memory, integer_operation, count),
                      .values = ARENA_ARRAY(memory, uint64_t, count)};
    for (synth_id id = 1; id < count; id++) {
        const synth_node *node = node_of(&source, id);
        source.values[id] = node->bits;
        if (node->opcode == SYNTH_INPUT) {
            VECTOR_PUSH(memory, &source.inputs, id);
        } else if (synth_is_constant(node)) {
            VECTOR_PUSH(memory, &source.constants, id);
        } else {
            VECTOR_PUSH(memory, &source.operations, id);
            source.meanings[id] = integer_operation_of(node->opcode);
            if (node->opcode == OP_SELECT || integer_is_comparison(source.meanings[id].kind))
                VECTOR_PUSH(memory, &source.tests,
                            node->opcode == OP_SELECT ? node->operands[2] : id);
        }
    }
    if (problem->goals[0].truth_only)
        VECTOR_PUSH(memory, &source.tests, problem->goals[0].node);
    source.last_valid = ARENA_ARRAY(memory, uint64_t, source.inputs.count);
    return source;
}

static synth_id failed_condition(const sampler *source) {
    const index_vector *conditions = &source->problem->conditions;
    for (uint32_t index = 0; index < conditions->count; index++)
        if (source->values[conditions->items[index]] == 0)
            return conditions->items[index];
    return 0;
}

bool sampler_evaluate(sampler *source) {
    uint64_t *values = source->values;
    for (uint32_t index = 0; index < source->operations.count; index++) {
        synth_id id = source->operations.items[index];
        const synth_id *operands = node_of(source, id)->operands;
        if (operands[2] != 0)
            values[id] = values[operands[values[operands[2]] != 0 ? 0 : 1]];
        else if (!integer_evaluate(source->meanings[id], values[operands[0]], values[operands[1]],
                                   &values[id]))
            values[id] = 0;
    }
    source->steps += source->operations.count + 1;
    for (uint32_t index = 0; index < source->inputs.count; index++) {
        const synth_node *input = node_of(source, source->inputs.items[index]);
        if ((values[source->inputs.items[index]] & input->known) != input->bits)
            return false;
    }
    return failed_condition(source) == 0;
}

static void set_input(sampler *source, synth_id input, uint64_t value) {
    const synth_node *node = node_of(source, input);
    source->values[input] = ((value & ~node->known) | node->bits) & integer_mask(node->width);
}

bool sampler_load(sampler *source, const uint64_t *inputs) {
    for (uint32_t index = 0; index < source->inputs.count; index++)
        set_input(source, source->inputs.items[index], inputs[index]);
    return sampler_evaluate(source);
}

static uint64_t varied_value(sampler *source, uint32_t width) {
    uint64_t value = noise(source), nudge = (uint64_t)below(source, 3) - 1;
    uint64_t bit = (uint64_t)1 << below(source, width);
    switch (below(source, source->inputs.count == 0 ? 8 : 14)) {
    case 0:
        return nudge;
    case 1:
        return integer_sign_bit(width) + nudge;
    case 2:
        return value % (width + 8);
    case 3:
        return bit + nudge;
    case 4:
        return ~(value & (bit - 1));
    case 5:
    case 6:
        return value & (bit - 1);
    case 7:
        return (value | 1) * bit - (nudge & 1);
    case 8:
        return source->values[any_of(source, &source->inputs)] + nudge;
    case 9:
        return source->values[any_of(source, &source->inputs)] ^ (nudge & 1 ? bit : value % bit);
    case 10:
    case 11:
        return source->constants.count == 0
                   ? value & noise(source)
                   : source->values[any_of(source, &source->constants)] + nudge;
    default:
        return value;
    }
}

/* A value next to `other`, or at times any value, for which the comparison gives `target`. */
static uint64_t invert_comparison(sampler *source, integer_operation operation, uint32_t position,
                                  uint64_t target, uint64_t other) {
    uint64_t value = 0, outcome = 0;
    for (uint32_t attempt = 0; attempt < 8; attempt++) {
        uint32_t choice = below(source, 5);
        value = choice < 3    ? other + choice - 1
                : choice == 3 ? other ^ (uint64_t)1 << below(source, operation.width)
                              : varied_value(source, operation.width);
        value &= integer_mask(operation.width);
        (void)integer_evaluate(operation, position == 0 ? value : other,
                               position == 0 ? other : value, &outcome);
        if ((outcome != 0) == (target != 0))
            break;
    }
    return value;
}

static uint64_t blend(uint64_t mask, uint64_t inside, uint64_t outside) {
    return (inside & mask) | (outside & ~mask);
}

/* A value for the first operand, now `own`, that makes the operation give `target`. */
static uint64_t invert_first(sampler *source, integer_operation operation, uint64_t target,
                             uint64_t own, uint64_t other) {
    uint32_t width = operation.width, count = (uint32_t)other & (width - 1);
    uint64_t all = integer_mask(width), edge = below(source, 2) == 0 ? 0 : UINT64_MAX;
    uint64_t spare = below(source, 2) == 0 ? own : edge;
    switch (operation.kind) {
    case INTEGER_CLZ:
        return target >= width ? 0 : ((spare & all) | integer_sign_bit(width)) >> target;
    case INTEGER_CTZ:
        return target >= width ? 0 : (spare | 1) << target;
    case INTEGER_POPCNT:
        return integer_mask((uint32_t)(target % (width + 1))) << below(source, 4);
    case INTEGER_EXTEND_S:
    case INTEGER_EXTEND_U:
        return blend(integer_mask(operation.kept), target, spare);
    case INTEGER_ADD:
        return target - other;
    case INTEGER_SUB:
        return target + other;
    case INTEGER_MUL:
        count = integer_trailing_zeros(other) % 64;
        return (target >> count) * odd_inverse(other >> count);
    case INTEGER_DIV_S:
    case INTEGER_DIV_U:
        return target * other + (edge & (other - 1));
    case INTEGER_REM_S:
    case INTEGER_REM_U:
        return other == 0 ? own : own - own % other + target;
    case INTEGER_AND:
        return blend(other, target, spare) | target;
    case INTEGER_OR:
        return blend(other, spare, target) & target;
    case INTEGER_XOR:
        return target ^ other;
    case INTEGER_SHL:
        return blend(all >> count, target >> count, spare);
    case INTEGER_ROTL:
    case INTEGER_ROTR:
        operation.kind = operation.kind == INTEGER_ROTL ? INTEGER_ROTR : INTEGER_ROTL;
        (void)integer_evaluate(operation, target, other, &own);
        return own;
    default:
        return blend(all << count, target << count, spare);
    }
}

static uint64_t invert(sampler *source, synth_id id, uint32_t position, uint64_t target) {
    const synth_id *operands = node_of(source, id)->operands;
    integer_operation operation = source->meanings[id];
    uint64_t own = source->values[operands[position]];
    uint64_t other = source->values[operands[1 - position]];
    if (integer_is_comparison(operation.kind))
        return invert_comparison(source, operation, position, target, other);
    if (position == 0 || integer_is_commutative(operation.kind))
        return invert_first(source, operation, target, own, other);
    if (operation.kind == INTEGER_SUB)
        return other - target;
    return integer_is_division(operation.kind) && target != 0 ? other / target
                                                              : below(source, operation.width + 1U);
}

static void steer(sampler *source, synth_id id, uint64_t target) {
    for (const synth_node *node = node_of(source, id); node->operands[0] != 0;
         node = node_of(source, id)) {
        uint32_t position = 0;
        if (node->opcode == OP_SELECT) {
            bool taken = source->values[node->operands[2]] != 0;
            position = taken ? 0 : 1;
            if (below(source, 3) == 0 ||
                synth_is_constant(node_of(source, node->operands[position]))) {
                position = 2;
                target = !taken;
            }
        } else {
            if (node->operands[1] != 0)
                position = below(source, 2);
            if (node->operands[1] != 0 &&
                synth_is_constant(node_of(source, node->operands[position])))
                position = 1 - position;
            target = invert(source, id, position, target & integer_mask(node->width));
        }
        id = node->operands[position];
    }
    if (node_of(source, id)->opcode == SYNTH_INPUT)
        set_input(source, id, target);
}

/* Makes a value zero if it is not, and the other way round. */
static bool flip(sampler *source, synth_id id) {
    uint64_t target = 0;
    if (source->values[id] == 0)
        target =
            below(source, 2) == 0 ? 1 : (uint64_t)1 << below(source, node_of(source, id)->width);
    steer(source, id, target);
    return sampler_evaluate(source);
}

static bool draw_inputs(sampler *source) {
    /* The first samples are plain noise, which refutes most candidates soonest. */
    bool plain = source->drawn++ < source->plain_draws;
    bool inherit = source->any_valid && source->problem->conditions.count > 1;
    for (uint32_t index = 0; index < source->inputs.count; index++) {
        synth_id input = source->inputs.items[index];
        uint64_t value =
            plain ? noise(source) : varied_value(source, node_of(source, input)->width);
        set_input(source, input,
                  inherit && below(source, 3) == 0 ? source->last_valid[index] : value);
    }
    bool valid = sampler_evaluate(source);
    if (plain || source->operations.count == 0)
        return valid;
    if (below(source, 4) == 0) {
        synth_id id = any_of(source, &source->operations);
        steer(source, id, varied_value(source, node_of(source, id)->width));
        valid = sampler_evaluate(source);
    }
    for (uint32_t flips = 0; flips < 3 && source->tests.count > 0 && below(source, 5) < 3; flips++)
        valid = flip(source, any_of(source, &source->tests));
    return valid;
}

bool sampler_draw(sampler *source) {
    bool valid = draw_inputs(source);
    for (uint32_t repairs = 0; !valid && repairs < 6; repairs++)
        valid = flip(source, failed_condition(source));
    for (uint32_t index = 0; valid && index < source->inputs.count; index++)
        source->last_valid[index] = source->values[source->inputs.items[index]];
    source->any_valid = source->any_valid || valid;
    return valid;
}
