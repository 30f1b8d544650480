/* Forced bits: what a sketch's parts must be, in one lane, for its root to meet the goal. A
 * symbolic constant is the same in every lane, so what the lanes force on it accumulates, until it
 * is contradictory or leaves few values. Ranges are carried along with the bits. */
#include "synth/engine.h"

static bool is_shift(integer_kind kind) {
    return kind >= INTEGER_SHL && kind <= INTEGER_ROTR;
}

void forced_start(const engine *search, const sketch *tree, value_facts *facts) {
    uint32_t spare = search->byte_room > tree->weight ? search->byte_room - tree->weight : 0;
    for (uint32_t index = 0; index < tree->count; index++) {
        const sketch_part *part = &tree->parts[index];
        if (part->kind != PART_CONSTANT)
            continue;
        value_facts *value = &facts[index];
        *value = value_unknown(part->width);
        if (part->position == 1 && is_shift(tree->parts[part->parent].operation.meaning.kind)) {
            value->bits.zeros = integer_mask(part->width) & ~(part->width - 1U);
            value->range = (integer_range){1, part->width - 1U, 1, part->width - 1};
        } else if (spare < part->width / 7U) {
            value->range.signed_max = (int64_t)integer_mask(7 * spare + 6);
            value->range.signed_min = -value->range.signed_max - 1;
        }
    }
}

known_bits forced_forward_bits(integer_operation operation, known_bits first, known_bits second) {
    uint64_t count_bits = operation.width - 1U, all = integer_mask(operation.width);
    if (!is_shift(operation.kind) || ((second.zeros | second.ones) & count_bits) == count_bits)
        return known_bits_transfer(operation, first, second);
    uint64_t low = integer_mask(integer_trailing_zeros(~first.zeros));
    uint64_t high_zeros = all & ~integer_mask(integer_length(~first.zeros & all));
    uint64_t high_ones = all & ~integer_mask(integer_length(~first.ones & all));
    if (operation.kind == INTEGER_SHL)
        return (known_bits){.zeros = low & all};
    if (operation.kind == INTEGER_ROTL || operation.kind == INTEGER_ROTR)
        return first.zeros == all || first.ones == all ? first : (known_bits){0};
    return (known_bits){high_zeros, operation.kind == INTEGER_SHR_S ? high_ones : 0};
}

static value_facts forward_operation(integer_operation operation, const value_facts *first,
                                     const value_facts *second) {
    if (!is_shift(operation.kind) || value_is_constant(second))
        return value_transfer(operation, first, second);
    value_facts result = value_unknown(operation.width);
    result.bits = forced_forward_bits(operation, first->bits, second->bits);
    return value_reduce(result, operation.width);
}

static value_facts forward_select(const value_facts *first, const value_facts *second,
                                  const value_facts *condition) {
    if (condition->range.min != 0)
        return *first;
    return condition->range.max == 0 ? *second : value_union(first, second);
}

static void forward(const engine *search, const sketch *tree, uint32_t lane, value_facts *facts) {
    for (uint32_t index = tree->count; index-- > 0;) {
        const sketch_part *part = &tree->parts[index];
        const uint8_t *operands = part->operands;
        if (part->kind == PART_ENTRY)
            facts[index] = value_constant(
                lane_get(bank_at(&search->bank, part->entry)->values, part->width, lane),
                part->width);
        else if (part->kind == PART_HOLE)
            facts[index] = value_unknown(part->width);
        else if (part->kind == PART_OPERATION && part->operation.arity == 3)
            facts[index] =
                forward_select(&facts[operands[0]], &facts[operands[1]], &facts[operands[2]]);
        else if (part->kind == PART_OPERATION)
            facts[index] = forward_operation(part->operation.meaning, &facts[operands[0]],
                                             &facts[operands[part->operation.arity - 1]]);
    }
}

/* The counts that can shift `shifted` into `result`. */
static known_bits undo_count(integer_operation operation, const value_facts *result,
                             uint64_t shifted) {
    uint64_t low = operation.width - 1U;
    known_bits bits = {low, low};
    uint64_t all = integer_mask(operation.width), sign = integer_sign_bit(operation.width);
    bool left = operation.kind == INTEGER_SHL || operation.kind == INTEGER_ROTL;
    uint64_t enters_low = operation.kind == INTEGER_ROTL ? sign : 0;
    uint64_t enters_high = operation.kind == INTEGER_ROTR    ? 1
                           : operation.kind == INTEGER_SHR_S ? sign
                                                             : 0;
    for (uint64_t count = 0; count <= low && (bits.zeros | bits.ones) != 0; count++) {
        if (value_allows(result, shifted, operation.width))
            bits = known_bits_union(bits, (known_bits){~count, count});
        shifted = left ? (shifted << 1 & all) | ((shifted & enters_low) != 0)
                       : shifted >> 1 | ((shifted & enters_high) != 0 ? sign : 0);
    }
    return bits;
}

static known_bits undo_product(const value_facts *result, uint64_t factor) {
    uint32_t known = integer_trailing_zeros(~(result->bits.zeros | result->bits.ones));
    uint32_t twos = integer_trailing_zeros(factor);
    if (known <= twos)
        return (known_bits){0};
    uint64_t low = integer_mask(known - twos);
    uint64_t value = (result->bits.ones >> twos) * odd_inverse(factor >> twos);
    return (known_bits){~value & low, value & low};
}

static known_bits undo_rotation(integer_operation operation, const value_facts *result,
                                uint64_t count) {
    operation.kind = operation.kind == INTEGER_ROTL ? INTEGER_ROTR : INTEGER_ROTL;
    return known_bits_transfer(operation, result->bits,
                               known_bits_constant(count, operation.width));
}

static void undo_divisor(integer_kind kind, const integer_range *result, uint64_t dividend,
                         integer_range *divisor) {
    if (kind == INTEGER_DIV_U) {
        divisor->min = result->max >= dividend ? 1 : dividend / (result->max + 1) + 1;
        divisor->max = result->min == 0 ? divisor->max : dividend / result->min;
    } else if (result->min < divisor->max) {
        divisor->min = result->min + 1;
        divisor->max = result->max < dividend ? dividend - result->min : divisor->max;
    }
}

static uint64_t magnitude(int64_t value) {
    return value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
}

/* A divisor larger than the dividend gives the quotient 0, and the dividend as the remainder. */
static void undo_signed_divisor(integer_operation operation, const value_facts *result,
                                uint64_t dividend, integer_range *divisor) {
    uint64_t most = magnitude(integer_signed(dividend, operation.width));
    if (value_allows(result, operation.kind == INTEGER_DIV_S ? 0 : dividend, operation.width) ||
        most > (uint64_t)divisor->signed_max)
        return;
    divisor->signed_max = (int64_t)most;
    divisor->signed_min = -divisor->signed_max;
}

/* Inversions that need the other operand's exact value, which the facts of a graph seldom have. */
static value_facts undo_exactly(integer_operation operation, uint32_t position,
                                const value_facts *result, uint64_t other) {
    value_facts operand = value_unknown(operation.width);
    uint32_t width = operation.width;
    uint64_t least = result->range.min < width ? result->range.min : width;
    uint64_t most = result->range.max < width ? result->range.max : width;
    if (is_shift(operation.kind) && position == 1) {
        operand.bits = undo_count(operation, result, other);
    } else if (operation.kind == INTEGER_ROTL || operation.kind == INTEGER_ROTR) {
        operand.bits = undo_rotation(operation, result, other);
    } else if (operation.kind == INTEGER_MUL) {
        operand.bits = undo_product(result, other);
    } else if (operation.kind == INTEGER_CLZ) {
        operand.range.min = integer_sign_bit(width - (uint32_t)most);
        operand.range.max = integer_mask(width - (uint32_t)least);
    } else if (operation.kind == INTEGER_CTZ) {
        operand.bits.zeros = integer_mask((uint32_t)least);
        operand.bits.ones = least == most && least < width ? (uint64_t)1 << least : 0;
    } else if (operation.kind == INTEGER_DIV_S || operation.kind == INTEGER_REM_S) {
        undo_signed_divisor(operation, result, other, &operand.range);
    } else {
        undo_divisor(operation.kind, &result->range, other, &operand.range);
    }
    return operand;
}

static bool has_exact_inverse(integer_kind kind, uint32_t position) {
    return kind == INTEGER_MUL || kind == INTEGER_CLZ || kind == INTEGER_CTZ ||
           kind == INTEGER_ROTL || kind == INTEGER_ROTR ||
           (position == 1 && (is_shift(kind) || integer_is_division(kind)));
}

static bool narrow_to(value_facts *value, const value_facts *limit, uint32_t width) {
    *value = value_intersection(value, limit, width);
    return !value_is_impossible(value);
}

static bool backward_select(const sketch_part *part, const value_facts *result,
                            value_facts *facts) {
    value_facts *condition = &facts[part->operands[2]];
    value_facts arms[2] = {facts[part->operands[0]], facts[part->operands[1]]};
    bool first = condition->range.max != 0 && narrow_to(&arms[0], result, part->width);
    bool second = condition->range.min == 0 && narrow_to(&arms[1], result, part->width);
    if (first == second)
        return first;
    facts[part->operands[second]] = arms[second];
    value_facts truth = first ? value_between(1, UINT32_MAX, 32) : value_constant(0, 32);
    return narrow_to(condition, &truth, 32);
}

static bool backward(engine *search, const sketch *tree, uint32_t index, value_facts *facts) {
    const sketch_part *part = &tree->parts[index];
    uint32_t arity = part->operation.arity;
    if (arity == 3)
        return backward_select(part, &facts[index], facts);
    integer_operation operation = part->operation.meaning;
    value_facts *operands[2] = {&facts[part->operands[0]], &facts[part->operands[arity - 1]]};
    for (uint32_t position = 0; position < (arity == 1 ? 1U : 2U); position++) {
        value_facts *own = operands[position];
        const value_facts *other = operands[1 - position];
        if (value_is_constant(own))
            continue;
        if (has_exact_inverse(operation.kind, position) &&
            (arity == 1 || value_is_constant(other))) {
            value_facts implied =
                undo_exactly(operation, position, &facts[index], other->range.min);
            search->ticks += is_shift(operation.kind) && position == 1 ? 6 : 0;
            (void)narrow_to(own, &implied, operation.width);
        } else {
            *own = value_transfer_backward(operation, position, &facts[index], operands[0],
                                           operands[1]);
        }
        if (value_is_impossible(own))
            return false;
    }
    return true;
}

bool forced_narrow(engine *search, const sketch *tree, uint32_t lane, value_facts *facts) {
    search->ticks += 3 * (uint64_t)tree->count;
    forward(search, tree, lane, facts);
    if (!narrow_to(&facts[0], &search->wanted[lane], tree->parts[0].width))
        return false;
    for (uint32_t index = 0; index < tree->count; index++)
        if (tree->parts[index].kind == PART_OPERATION && !backward(search, tree, index, facts))
            return false;
    return true;
}

bool forced_narrow_probes(engine *search, const sketch *tree, uint32_t count, value_facts *facts) {
    for (uint32_t probe = 0; probe < count && probe < search->probe_count; probe++) {
        if (!forced_narrow(search, tree, search->probes[probe], facts)) {
            prune_promote(search, probe);
            return false;
        }
    }
    return true;
}
