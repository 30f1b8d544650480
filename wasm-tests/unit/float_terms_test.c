/* The three meanings of float and vector instructions agree: the evaluator's, the terms' with their
 * laws, and Z3's. formats/lanes.test.mjs holds the terms against V8. */
#include "solver/float_query.h"
#include "solver/floats.h"
#include "solver/lanes.h"
#include "solver/node.h"
#include "solver/z3_query.h"
#include "testing.h"

#include <inttypes.h>

enum { VALUE_LIMIT = 12, TRIALS = 24 };

/* A term, and what it must be on each trial. */
typedef struct {
    value_type type;
    term symbolic;
    uint64_t values[TRIALS];
} traced;

typedef struct {
    term_table *terms;
    test_random random;
    uint32_t count;
    traced items[VALUE_LIMIT];
} trace;

static uint64_t draw(test_random *random, value_type type) {
    return (type_is_float(type) ? sample_float : sample_number)(random_next(random),
                                                                number_width(type));
}

/* The laws speak of few constants, and of the neighbours of others. */
static uint64_t draw_constant(test_random *random, value_type type) {
    static const int8_t exponents[] = {0, 0, 0, 1, 1, 2, -1, 31, 32, 126, 127, -126};
    uint32_t width = number_width(type);
    if (!type_is_float(type) || random_below(random, 3) == 0)
        return draw(random, type);
    uint64_t size =
        float_power_of_two(exponents[random_below(random, ARRAY_LENGTH(exponents))], width);
    return (random_below(random, 4) == 0 ? 0 : size) | (uint64_t)random_below(random, 2)
                                                           << (width - 1);
}

static traced make_leaf(trace *run, value_type type, bool is_constant) {
    static const uint64_t masks[] = {UINT64_MAX, UINT64_MAX, 1,          0xff,
                                     0xffffff,   0x1ffffff,  0x7fffffff, UINT32_MAX};
    uint32_t width = number_width(type);
    uint64_t fixed = draw_constant(&run->random, type);
    uint64_t mask =
        type_is_float(type) ? UINT64_MAX : masks[random_below(&run->random, ARRAY_LENGTH(masks))];
    uint32_t kept = type_is_float(type) || random_below(&run->random, 3) != 0
                        ? width
                        : 23 + random_below(&run->random, 11) % (width - 22);
    traced leaf = {type, term_constant(run->terms, width, fixed), {0}};
    for (uint32_t trial = 0; trial < TRIALS; trial++)
        leaf.values[trial] = is_constant ? fixed : draw(&run->random, type);
    if (is_constant)
        return leaf;
    leaf.symbolic = term_variable(run->terms, width, run->count);
    run->items[run->count++] = leaf;
    term part = term_extract(run->terms, leaf.symbolic, 0, kept);
    leaf.symbolic =
        term_with_constant(run->terms, TERM_AND, term_sign_extend(run->terms, part, width), mask);
    for (uint32_t trial = 0; trial < TRIALS; trial++)
        leaf.values[trial] =
            (uint64_t)integer_signed(leaf.values[trial], kept) & mask & integer_mask(width);
    return leaf;
}

static uint64_t evaluate(const trace *run, term value, uint32_t trial) {
    const term_node *node = term_at(run->terms, value);
    if (node->kind <= TERM_VARIABLE)
        return node->kind == TERM_CONSTANT ? node->bits : run->items[node->bits].values[trial];
    uint64_t operands[3], result = 0;
    for (unsigned index = 0; index < 3; index++)
        operands[index] = evaluate(run, node->operands[index], trial);
    if (node->kind != TERM_APPLY)
        return term_compute(run->terms, node, operands);
    wasm_evaluate_float(term_float_opcode(node), operands, &result);
    return result;
}

static uint32_t draw_opcode(test_random *random, value_type result) {
    static const uint16_t favourites[] = {
        OP_F64_PROMOTE_F32,   OP_F32_DEMOTE_F64,    OP_F64_CONVERT_I32_S,
        OP_F64_CONVERT_I32_U, OP_F32_CONVERT_I32_S, OP_F32_NEG,
        OP_F64_NEG,           OP_F32_MUL,           OP_F64_MUL};
    for (;;) {
        uint32_t opcode =
            random_below(random, 16) == 0
                ? favourites[random_below(random, ARRAY_LENGTH(favourites))]
                : OP_F32_EQ + random_below(random, OP_I64_TRUNC_SAT_F64_U + 1 - OP_F32_EQ);
        if (float_kind_of(opcode) != FLOAT_NONE && wasm_opcode_describe(opcode)->result == result)
            return opcode;
    }
}

/* Checks each instruction as it is made. One that traps goes on with its term's value. */
static traced grow(trace *run, value_type type, uint32_t depth) {
    if (depth == 0 || (depth < 3 && random_below(&run->random, type_is_float(type) ? 5 : 2) == 0))
        return make_leaf(run, type,
                         run->count == VALUE_LIMIT || (depth > 0 && type_is_float(type)));
    uint32_t opcode = draw_opcode(&run->random, type);
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    traced operands[2] = {grow(run, info->operands[0], depth - 1)};
    if (info->operand_count == 2) {
        uint32_t choice = random_below(&run->random, 6);
        operands[1] = choice == 0  ? operands[0]
                      : choice < 3 ? make_leaf(run, info->operands[1], true)
                                   : grow(run, info->operands[1], depth - 1);
    }
    term_outcome outcome =
        term_float(run->terms, opcode, operands[0].symbolic, operands[1].symbolic);
    traced made = {type, outcome.value, {0}};
    for (uint32_t trial = 0; trial < TRIALS; trial++) {
        const uint64_t values[] = {operands[0].values[trial], operands[1].values[trial]};
        uint64_t expected = made.values[trial] = evaluate(run, outcome.value, trial);
        bool traps = wasm_evaluate_float(opcode, values, &expected) == EVALUATION_TRAP;
        if (expected != made.values[trial] || traps != (evaluate(run, outcome.traps, trial) != 0))
            ck_abort_msg("%s of %" PRIx64 " and %" PRIx64, info->name, values[0], values[1]);
    }
    return made;
}

START_TEST(the_laws_keep_every_bit) {
    arena *memory = test_arena();
    trace run = {.random = {1}};
    for (uint32_t round = 0; round < 60000; round++) {
        arena_rewind(memory, (arena_mark){0});
        run.terms = term_table_create(memory);
        run.count = 0;
        grow(&run, TYPE_I32 - round % 4, 2 + round / 4 % 2);
    }
}
END_TEST

static bool is_application(uint32_t opcode) {
    float_kind kind = float_kind_of(opcode);
    return kind == FLOAT_EQ || kind == FLOAT_LT || kind == FLOAT_LE ||
           kind >= FLOAT_TO_INTEGER_SATURATING;
}

static term pinned(term_table *terms, unsigned width, uint64_t value, term *holds) {
    term variable = term_fresh(terms, width);
    *holds = term_and(terms, *holds, term_with_constant(terms, TERM_EQ, variable, value));
    return variable;
}

START_TEST(z3_agrees_with_the_evaluator) {
    test_random random = {2};
    solver prover = {.scratch.failure = &test_failure};
    for (uint32_t opcode = OP_F32_EQ; opcode <= OP_I64_TRUNC_SAT_F64_U; opcode++) {
        if (!is_application(opcode))
            continue;
        const wasm_opcode_info *info = wasm_opcode_describe(opcode);
        term_table *terms = term_table_create(test_arena());
        term holds = TERM_TRUE, differs = TERM_FALSE;
        for (uint32_t trial = 0; trial < 100; trial++) {
            uint64_t values[2] = {0}, expected = 0;
            term operands[2] = {TERM_NONE, TERM_NONE};
            for (uint32_t index = 0; index < info->operand_count; index++) {
                values[index] = draw(&random, info->operands[index]);
                operands[index] =
                    pinned(terms, number_width(info->operands[index]), values[index], &holds);
            }
            wasm_evaluate_float(opcode, values, &expected);
            term result = term_float_application(terms, opcode, operands[0], operands[1]);
            term agrees = term_with_constant(terms, TERM_EQ, result, expected);
            differs = term_or(terms, differs, term_not(terms, agrees));
        }
        index_vector order = {0};
        term_collect(terms, terms->memory, term_and(terms, holds, differs), &order);
        ck_assert_msg(z3_query_floats(&prover, terms, &order, SOLVER_BUDGET_LARGE,
                                      &(term_model){0}) == SOLVER_UNSATISFIABLE,
                      "%s", info->name);
    }
    solver_reset(&prover);
}
END_TEST

static wasm_bits draw_operand(test_random *random, uint32_t opcode, uint32_t position) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    value_type type = numeric_operand_type(opcode, position);
    if (type != TYPE_V128)
        return (wasm_bits){{position < info->operand_count
                                ? draw(random, type)
                                : random_below(random, info->lane_count)}};
    uint64_t mask = position < info->operand_count ? UINT64_MAX : ~LANE_SHUFFLE_EXCESS;
    uint64_t low = draw(random, TYPE_I64) & mask;
    return (wasm_bits){{low, draw(random, TYPE_I64) & mask}};
}

static void compare_lanes(trace *run, uint32_t opcode) {
    wasm_bits values[3] = {0}, expected = {0};
    term_bits operands[3] = {0};
    run->count = 0;
    for (uint32_t position = 0; position < numeric_arity(opcode); position++) {
        uint32_t width = number_width(numeric_operand_type(opcode, position));
        values[position] = draw_operand(&run->random, opcode, position);
        for (uint32_t half = 0; half * 64 < width; half++) {
            run->items[run->count].values[0] = values[position].halves[half];
            operands[position].halves[half] =
                term_variable(run->terms, width < 64 ? width : 64, run->count++);
        }
    }
    numeric_evaluate(opcode, values, &expected);
    term_bits result = term_lanes(&(lane_model){.terms = run->terms}, opcode, operands);
    for (uint32_t half = 0; half < 2; half++)
        if (evaluate(run, result.halves[half], 0) != expected.halves[half])
            ck_abort_msg("%s", wasm_opcode_describe(opcode)->name);
}

START_TEST(lanes_agree_with_the_evaluator) {
    trace run = {.terms = term_table_create(test_arena()), .random = {3}};
    uint32_t tested = 0;
    for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++) {
        if (!opcode_is_numeric(opcode) || float_kind_of(opcode) != FLOAT_NONE)
            continue;
        tested++;
        for (uint32_t trial = 0; trial < 100; trial++)
            compare_lanes(&run, opcode);
    }
    ck_assert_uint_eq(tested, 213);
}
END_TEST

TEST_SUITE("float terms", the_laws_keep_every_bit, z3_agrees_with_the_evaluator,
           lanes_agree_with_the_evaluator)
