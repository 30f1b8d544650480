/* The transfer functions against the concrete meaning: every abstract operand at 4 bits, and
 * samples at 32 and 64. */
#include "facts/demanded_bits.h"
#include "facts/value.h"
#include "reference_evaluator.h"
#include "testing.h"

enum { SMALL = 4, VALUES = 1 << SMALL, SAMPLES = 3000 };

/* An abstract value with the concrete ones that it allows. */
typedef struct {
    value_facts facts;
    uint8_t members[VALUES];
    uint32_t count;
} element;

typedef struct {
    element items[2 * VALUES * VALUES];
    uint32_t count;
} domain;

static void add_element(domain *all, value_facts facts, uint32_t width) {
    element added = {.facts = facts};
    for (uint64_t value = 0; value <= integer_mask(width); value++)
        if (value_allows(&facts, value, width))
            added.members[added.count++] = (uint8_t)value;
    if (added.count > 0)
        all->items[all->count++] = added;
}

static domain *all_known_bits(uint32_t width) {
    domain *all = ARENA_NEW(test_arena(), domain);
    for (uint64_t zeros = 0; zeros <= integer_mask(width); zeros++)
        for (uint64_t ones = 0; ones <= integer_mask(width); ones++)
            add_element(all, (value_facts){{zeros, ones}, range_full(width)}, width);
    return all;
}

/* Every interval in either reading. */
static domain *all_ranges(uint32_t width) {
    domain *all = ARENA_NEW(test_arena(), domain);
    for (uint64_t min = 0; min <= integer_mask(width); min++) {
        for (uint64_t max = 0; max <= integer_mask(width); max++) {
            integer_range range = range_full(width);
            if (min <= max) {
                range.min = min;
                range.max = max;
            } else {
                range.signed_min = integer_signed(min, width);
                range.signed_max = integer_signed(max, width);
            }
            add_element(all, (value_facts){.range = range_tighten(range, width)}, width);
        }
    }
    return all;
}

/* Scaled so that the operands have SMALL bits; an i64 that only repeats an i32 is left out. */
static integer_operation small_operation(uint32_t opcode) {
    integer_operation operation = integer_operation_of(opcode);
    if (operation.width == 64 && !integer_is_unary(operation.kind))
        return (integer_operation){0};
    return integer_operation_scaled(operation, operation.width == 64 ? SMALL / 2 : SMALL);
}

static bool covers(integer_operation operation, const element *first, const element *second,
                   const value_facts *result) {
    for (uint32_t i = 0; i < first->count; i++) {
        for (uint32_t j = 0; j < second->count; j++) {
            uint64_t value;
            if (integer_evaluate(operation, first->members[i], second->members[j], &value) &&
                !value_allows(result, value, operation.result_width))
                return false;
        }
    }
    return true;
}

typedef bool property(integer_operation operation, const element *first, const element *second);

static void check_all(const domain *all, property *holds) {
    for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++) {
        integer_operation operation = small_operation(opcode);
        uint32_t seconds = integer_is_unary(operation.kind) ? 1 : all->count;
        for (uint32_t i = 0; operation.kind != INTEGER_NONE && i < all->count; i++)
            for (uint32_t j = 0; j < seconds; j++)
                if (!holds(operation, &all->items[i], &all->items[j]))
                    ck_abort_msg("kind %u on elements %u and %u", operation.kind, i, j);
    }
}

static bool known_bits_cover(integer_operation operation, const element *first,
                             const element *second) {
    value_facts result = {known_bits_transfer(operation, first->facts.bits, second->facts.bits),
                          range_full(operation.result_width)};
    return covers(operation, first, second, &result);
}

static bool range_covers(integer_operation operation, const element *first, const element *second) {
    value_facts result = {.range =
                              range_transfer(operation, first->facts.range, second->facts.range)};
    return covers(operation, first, second, &result);
}

/* Whether operands that agree on the demanded bits give results that do. */
static bool demand_suffices(integer_operation operation, uint32_t position, uint64_t demanded,
                            known_bits known, uint64_t own, uint64_t other, uint64_t noise) {
    uint64_t unseen = ~demanded_bits_transfer(operation, position, demanded, known);
    uint64_t changed = own ^ (noise & unseen & integer_mask(operation.width));
    uint64_t before = 0, after = 0;
    bool returned =
        integer_evaluate(operation, position ? other : own, position ? own : other, &before);
    return returned == integer_evaluate(operation, position ? other : changed,
                                        position ? changed : other, &after) &&
           ((before ^ after) & demanded) == 0;
}

/* `own` stands for a demand (its ones) and for the value itself, which is compared with the one
 * whose unseen bits are all clear. */
static bool demands_suffice(integer_operation operation, const element *own, const element *other) {
    if (own->count != 1)
        return true;
    uint32_t positions = integer_is_unary(operation.kind) ? 1 : 2;
    uint64_t demanded = (uint64_t)own->members[0] << (operation.result_width > SMALL ? 2 : 0);
    for (uint32_t position = 0; position < positions; position++)
        for (uint64_t value = 0; value < VALUES; value++)
            for (uint32_t i = 0; i < other->count; i++)
                if (!demand_suffices(operation, position, demanded, other->facts.bits, value,
                                     other->members[i], value))
                    return false;
    return true;
}

START_TEST(known_bits_are_sound) {
    check_all(all_known_bits(SMALL), known_bits_cover);
}
END_TEST

START_TEST(ranges_are_sound) {
    check_all(all_ranges(SMALL), range_covers);
}
END_TEST

START_TEST(demanded_bits_are_sound) {
    check_all(all_known_bits(SMALL), demands_suffice);
}
END_TEST

START_TEST(reduction_loses_no_value) {
    const domain *bits = all_known_bits(SMALL), *ranges = all_ranges(SMALL);
    for (uint32_t i = 0; i < bits->count; i++) {
        for (uint32_t j = 0; j < ranges->count; j++) {
            value_facts both = {bits->items[i].facts.bits, ranges->items[j].facts.range};
            value_facts reduced = value_reduce(both, SMALL);
            for (uint64_t value = 0; value < VALUES; value++)
                if (value_allows(&both, value, SMALL) != value_allows(&reduced, value, SMALL))
                    ck_abort_msg("bits %u and range %u", i, j);
        }
    }
}
END_TEST

/* Random facts that allow `value`. */
static value_facts facts_around(test_random *random, uint64_t value, uint32_t width) {
    value_facts facts = value_constant(value, width);
    for (uint32_t more = random_below(random, 4); more > 0; more--) {
        uint64_t step = random_edgy(random);
        value_facts other = value_constant(
            (random_below(random, 2) ? value + step : step) & integer_mask(width), width);
        facts = value_union(&facts, &other);
    }
    return facts;
}

static bool sample_holds(test_random *random, integer_operation operation) {
    uint32_t width = operation.width, positions = integer_is_unary(operation.kind) ? 1 : 2;
    uint64_t values[2], value;
    value_facts operands[2];
    for (uint32_t i = 0; i < 2; i++) {
        values[i] = random_edgy(random) & integer_mask(width);
        operands[i] = facts_around(random, values[i], width);
    }
    if (!integer_evaluate(operation, values[0], values[1], &value))
        return value_may_trap(operation, &operands[0], &operands[1]);
    value_facts result = value_transfer(operation, &operands[0], &operands[1]);
    value_facts assumed = facts_around(random, value, operation.result_width);
    for (uint32_t i = 0; i < positions; i++) {
        value_facts refined =
            value_transfer_backward(operation, i, &assumed, &operands[0], &operands[1]);
        if (!value_allows(&refined, values[i], width) ||
            !demand_suffices(operation, i, random_edgy(random), operands[1 - i].bits, values[i],
                             values[1 - i], random_next(random)))
            return false;
    }
    return value_allows(&result, value, operation.result_width);
}

START_TEST(samples_hold_in_both_directions) {
    test_random random = {1};
    for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++) {
        integer_operation operation = integer_operation_of(opcode);
        for (uint32_t i = 0; operation.kind != INTEGER_NONE && i < SAMPLES; i++)
            if (!sample_holds(&random, operation) ||
                !sample_holds(&random, integer_operation_scaled(operation, SMALL)))
                ck_abort_msg("opcode %u, sample %u", opcode, i);
    }
}
END_TEST

static bool agrees_with_evaluator(uint32_t opcode, integer_operation operation, uint64_t first,
                                  uint64_t second) {
    uint64_t operands[3] = {first & integer_mask(operation.width),
                            second & integer_mask(operation.width)};
    uint32_t widest =
        operation.width > operation.result_width ? operation.width : operation.result_width;
    uint64_t ours = 0, theirs = 0;
    bool returns = reference_evaluate(opcode, widest, operands, &theirs) == EVALUATION_VALUE;
    return returns == integer_evaluate(operation, operands[0], operands[1], &ours) &&
           ours == theirs;
}

START_TEST(operations_mean_what_the_instructions_do) {
    test_random random = {2};
    for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++) {
        integer_operation operation = integer_operation_of(opcode);
        for (uint32_t i = 0; operation.kind != INTEGER_NONE && i < VALUES * VALUES; i++) {
            uint64_t first = random_edgy(&random), second = random_edgy(&random);
            if (!agrees_with_evaluator(opcode, operation, first, second) ||
                !agrees_with_evaluator(opcode, integer_operation_scaled(operation, SMALL),
                                       i / VALUES, i % VALUES))
                ck_abort_msg("opcode %u, sample %u", opcode, i);
        }
        if (operation.kind >= INTEGER_EQZ)
            ck_assert_uint_eq(integer_opcode(operation.kind, operation.width), opcode);
    }
}
END_TEST

START_TEST(facts_are_sharp) {
    value_facts any = value_unknown(32), eight = value_constant(8, 32),
                low = value_constant(0xfc, 32);
    value_facts masked = value_transfer(integer_operation_of(OP_I32_AND), &any, &low);
    value_facts sum = value_transfer(integer_operation_of(OP_I32_ADD), &masked, &eight);
    ck_assert_uint_eq(sum.range.min, 8);
    ck_assert_uint_eq(sum.range.max, 260);
    ck_assert_uint_eq(sum.bits.zeros, 0xfffffe03);
    value_facts least = value_assume(INTEGER_LE_S, 32, &sum, &eight);
    ck_assert(value_is_constant(&least));
    value_facts none = value_assume(INTEGER_LT_U, 32, &sum, &eight);
    ck_assert(value_is_impossible(&none));
}
END_TEST

TEST_SUITE("transfer", known_bits_are_sound, ranges_are_sound, demanded_bits_are_sound,
           reduction_loses_no_value, samples_hold_in_both_directions,
           operations_mean_what_the_instructions_do, facts_are_sharp)
