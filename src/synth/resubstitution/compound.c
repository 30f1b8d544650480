/* Expressions of several new operations, from both ends. A divisor is grown by one operation and
 * topped with another. Or the outermost operation is chosen with all of its operands but one, which
 * peels the target to one for that operand. */
#include "synth/alphabet.h"
#include "synth/resubstitution/hunt.h"

static const uint8_t arithmetic_kinds[] = {INTEGER_ADD,   INTEGER_SUB, INTEGER_AND, INTEGER_OR,
                                           INTEGER_XOR,   INTEGER_MUL, INTEGER_SHL, INTEGER_SHR_U,
                                           INTEGER_SHR_S, INTEGER_ROTL};

/* Whether there is room for an expression of this weight and for the inputs that it leaves out. */
static bool has_room(const hunt *search, const frame *around, int32_t weight, uint64_t inputs) {
    for (uint64_t rest = around->missing & ~inputs; rest != 0; rest &= rest - 1)
        weight += search->shares[integer_trailing_zeros(rest)];
    return weight <= search->room - around->spent && !hunt_stops(search);
}

static void grow_unary(hunt *search, const target *wanted, frame *around, const piece *own) {
    integer_operation operations[MAX_UNARY];
    if (!has_room(search, around, own->weight + search->operation_weight, own->inputs))
        return;
    uint32_t count = single_unary(search, piece_width(own), operations);
    for (uint32_t index = 0; index < count; index++) {
        lane_values values;
        piece grown = piece_operation(search, operations[index], own, NULL, &values);
        for (uint32_t other = 0; other < search->divisor_count; other++)
            single_pair(search, wanted, around, &grown, search->divisors[other]);
        single_top(search, wanted, around, &grown);
    }
}

static void grow_with(hunt *search, const target *wanted, frame *around, integer_kind kind,
                      const piece *first, const piece *second) {
    int32_t weight = first->weight + second->weight + 2 * search->operation_weight;
    uint64_t inputs = first->inputs | second->inputs;
    /* No target peels through a division. */
    if (search->divides ? !has_room(search, around, weight - search->operation_weight, inputs)
                        : !hunt_admits(search, around, weight, inputs))
        return;
    lane_values values;
    piece grown =
        piece_operation(search, binary_operation(kind, piece_width(first)), first, second, &values);
    for (uint32_t other = 0; search->divides && other < search->divisor_count; other++)
        single_pair(search, wanted, around, &grown, search->divisors[other]);
    single_top(search, wanted, around, &grown);
}

static void grow_pair(hunt *search, const target *wanted, frame *around, const piece *first,
                      const piece *second) {
    if (piece_width(first) != piece_width(second) ||
        (piece_width(first) != wanted->width && !wanted->is_flag && !search->is_wide))
        return;
    for (size_t index = 0; index < ARRAY_LENGTH(arithmetic_kinds); index++) {
        integer_kind kind = arithmetic_kinds[index];
        if (first == second && kind != INTEGER_ADD)
            continue;
        if (!second->is_constant || kind < INTEGER_SHL)
            grow_with(search, wanted, around, kind, first, second);
        if (!integer_is_commutative(kind))
            grow_with(search, wanted, around, kind, second, first);
    }
    for (integer_kind kind = INTEGER_EQ; kind <= INTEGER_GE_U && first != second; kind++)
        if (!wanted->is_flag)
            grow_with(search, wanted, around, kind, first, second);
}

static void grow_with_constant(hunt *search, const target *wanted, frame *around, integer_kind kind,
                               const piece *own, uint64_t bits) {
    lane_values values;
    piece constant = piece_constant(search, piece_width(own), bits, &values);
    grow_with(search, wanted, around, kind, own, &constant);
}

/* If the target is a * x + b, two lanes whose x differ by an odd number give a. */
static void grow_by_slope(hunt *search, const target *wanted, frame *around, const piece *own) {
    uint32_t width = wanted->width;
    uint64_t all = integer_mask(width);
    for (uint32_t index = 1; index < wanted->count && piece_width(own) == width; index++) {
        const wish *first = &wanted->wishes[index - 1], *second = &wanted->wishes[index];
        uint64_t run = lane_get(own->values, width, wanted->lanes[index]) -
                       lane_get(own->values, width, wanted->lanes[index - 1]);
        if (first->mask != all || second->mask != all || run % 2 == 0)
            continue;
        uint64_t slope = (second->bits - first->bits) * odd_inverse(run);
        grow_with_constant(search, wanted, around, INTEGER_MUL, own, slope);
        grow_with_constant(search, wanted, around, INTEGER_MUL, own, 0 - slope);
        return;
    }
}

static void grow_by_constants(hunt *search, const target *wanted, frame *around, const piece *own) {
    if (!hunt_admits(search, around,
                     own->weight + search->fetch_weight + 2 * search->operation_weight,
                     own->inputs))
        return;
    uint64_t counts = search->shift_counts & integer_mask(piece_width(own)) & ~(uint64_t)1;
    for (; counts != 0; counts &= counts - 1)
        for (integer_kind kind = INTEGER_SHL; kind <= INTEGER_SHR_U; kind++)
            grow_with_constant(search, wanted, around, kind, own, integer_trailing_zeros(counts));
    grow_with_constant(search, wanted, around, INTEGER_AND, own,
                       integer_mask(integer_length(search->shift_counts)));
    grow_with_constant(search, wanted, around, INTEGER_ADD, own, 1);
    grow_with_constant(search, wanted, around, INTEGER_ADD, own, UINT64_MAX);
    grow_by_slope(search, wanted, around, own);
}

static void grow(hunt *search, const target *wanted, frame *around) {
    for (uint32_t first = 0; first < search->variable_count && !hunt_stops(search); first++) {
        const piece *own = search->divisors[first];
        grow_by_constants(search, wanted, around, own);
        for (uint32_t second = first; second < search->divisor_count; second++) {
            const piece *other = search->divisors[second];
            if (has_room(search, around, own->weight + other->weight + search->operation_weight,
                         own->inputs | other->inputs))
                grow_pair(search, wanted, around, own, other);
        }
    }
}

static opening opening_of(const frame *inner) {
    opening step = {inner->operation.meaning, inner->position, {NULL, NULL, NULL}};
    for (uint32_t position = 0; position < 3; position++)
        if (inner->operation.operands[position] != NULL)
            step.operands[position] = inner->operation.operands[position]->values;
    return step;
}

/* The first input's share pays for an operation that it does not need. */
static bool is_hopeful(const hunt *search, const frame *inner) {
    return has_room(search, inner, inner->missing != 0 ? -search->operation_weight : 0, 0);
}

static void peel(hunt *search, const target *wanted, frame *around, integer_operation meaning,
                 uint32_t position, const piece *const operands[3], uint32_t level) {
    frame inner = frame_within(search, around, meaning, position, operands);
    search->steps += 2;
    if (!is_hopeful(search, &inner))
        return;
    opening step = opening_of(&inner);
    target rest;
    if (!target_through(wanted, &step, &rest))
        return;
    search->steps += wanted->count / 2;
    search->counters->synth_sketches++;
    compound_solve(search, &rest, &inner, level);
}

static void peel_binary(hunt *search, const target *wanted, frame *around, integer_kind kind,
                        uint32_t position, const piece *own, uint32_t level) {
    const piece *operands[3] = {NULL, NULL, NULL};
    operands[1 - position] = own;
    peel(search, wanted, around, binary_operation(kind, piece_width(own)), position, operands,
         level);
}

static void peel_divisor(hunt *search, const target *wanted, frame *around, const piece *own,
                         uint32_t level) {
    if (!has_room(search, around, own->weight + search->operation_weight,
                  own->inputs | around->missing))
        return;
    for (size_t index = 0; index < ARRAY_LENGTH(arithmetic_kinds); index++) {
        integer_kind kind = arithmetic_kinds[index];
        if (piece_width(own) == wanted->width && (kind != INTEGER_SUB || !own->is_constant))
            peel_binary(search, wanted, around, kind, 0, own, level);
    }
    if (piece_width(own) == wanted->width)
        peel_binary(search, wanted, around, INTEGER_SUB, 1, own, level);
    for (integer_kind kind = INTEGER_EQ; wanted->is_flag && kind <= INTEGER_GE_U; kind++)
        if (!own->is_constant)
            peel_binary(search, wanted, around, kind, 0, own, level);
}

static void peel_unary(hunt *search, const target *wanted, frame *around, uint32_t level) {
    for (uint32_t width = 32; width <= (search->is_wide ? 64 : 32); width += 32) {
        integer_operation operations[MAX_UNARY];
        uint32_t count = single_unary(search, width, operations);
        for (uint32_t index = 0; index < count; index++)
            if (operations[index].result_width == wanted->width &&
                operations[index].kind != INTEGER_POPCNT &&
                !alphabet_redundant(around->operation.meaning, operations[index]))
                peel(search, wanted, around, operations[index], 0,
                     (const piece *[]){NULL, NULL, NULL}, level);
    }
}

static integer_operation select_operation(uint32_t width) {
    return (integer_operation){INTEGER_NONE, (uint8_t)width, (uint8_t)width, 0};
}

/* Each arm is sought on the lanes that choose it. */
static void split_on(hunt *search, const target *wanted, frame *around, const piece *condition,
                     uint32_t level) {
    frame inner = frame_within(search, around, select_operation(wanted->width), 0,
                               (const piece *[]){NULL, NULL, condition});
    if (piece_width(condition) != 32 || !is_hopeful(search, &inner))
        return;
    target arms[2];
    opening step = opening_of(&inner);
    for (step.position = 0; step.position < 2; step.position++)
        if (!target_through(wanted, &step, &arms[step.position]) || arms[step.position].count == 0)
            return;
    search->steps += wanted->count;
    search->counters->synth_sketches++;
    inner.missing = 0;
    inner.second_arm = &arms[1];
    inner.second_level = level;
    inner.lightest = INT32_MAX;
    compound_solve(search, &arms[0], &inner, 1);
    if (level > 1 && inner.lightest == INT32_MAX)
        compound_solve(search, &arms[0], &inner, level);
}

static void peel_conditions(hunt *search, const target *wanted, frame *around, uint32_t level) {
    for (uint32_t first = 0; first < search->divisor_count; first++) {
        for (uint32_t second = 0; second < search->divisor_count; second++) {
            const piece *arms[3] = {search->divisors[first], search->divisors[second], NULL};
            if (first != second && piece_width(arms[0]) == wanted->width &&
                piece_width(arms[1]) == wanted->width &&
                has_room(search, around, arms[0]->weight + arms[1]->weight,
                         arms[0]->inputs | arms[1]->inputs))
                peel(search, wanted, around, select_operation(wanted->width), 2, arms, level);
        }
    }
}

void compound_solve(hunt *search, const target *wanted, frame *around, uint32_t level) {
    if (level <= 1 || around->outer != NULL)
        single_solve(search, wanted, around);
    if (level <= 1 || hunt_stops(search))
        return;
    if (wanted->is_flag)
        sets_solve(search, wanted, around, level - 1);
    for (uint32_t index = 0; index < search->variable_count; index++)
        if (search->divisors[index]->is_condition)
            split_on(search, wanted, around, search->divisors[index], level - 1);
    for (uint32_t index = 0; index < search->variable_count && level == 2; index++)
        grow_unary(search, wanted, around, search->divisors[index]);
    for (uint32_t index = 0; index < search->divisor_count; index++)
        peel_divisor(search, wanted, around, search->divisors[index], level - 1);
    peel_unary(search, wanted, around, level - 1);
    peel_conditions(search, wanted, around, level - 1);
    if (level == 2)
        grow(search, wanted, around);
}
