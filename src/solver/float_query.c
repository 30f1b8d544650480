/* Samples first, then the question with floats as unknown functions, and last Z3's theory of
 * floats, which is slow. */
#include "solver/float_query.h"

#include "solver/floats.h"
#include "solver/node.h"
#include "solver/z3_query.h"
#include "support/map.h"
#include "support/sort.h"
#include "wasm/evaluate.h"

enum { SAMPLE_COUNT = 2000, SAMPLED_TERM_LIMIT = 400000, TERMS_PER_EFFORT = 8 };

/* Z3 builds a circuit before it looks at its budget, and a divider takes it seconds. */
enum { EFFORT_PER_GATE = 8 };

uint64_t sample_float(uint64_t noise, unsigned width) {
    static const int8_t exponents[] = {0,  0,  0,  1,  -1, 2,  7,  8,  15,
                                       16, 23, 24, 31, 32, 52, 53, 63, 64};
    uint64_t more = hash_mix(noise, 1), fraction = term_mask(float_fraction_width(width));
    uint64_t power = float_power_of_two(exponents[(more >> 8) % ARRAY_LENGTH(exponents)], width);
    uint64_t payload = hash_mix(noise, 2) & fraction, infinity = float_infinity(width);
    uint64_t near = float_power_of_two((int32_t)(more >> 16 & 63) - 24, width);
    uint64_t few_digits = payload & ~(fraction >> (more >> 24) % 25);
    const uint64_t choices[] = {0,
                                infinity,
                                float_canonical_nan(width),
                                infinity | payload,
                                infinity + 1,
                                infinity - 1,
                                payload,
                                1,
                                power,
                                power,
                                power + 1,
                                power - 1,
                                power | few_digits,
                                near | few_digits,
                                near | payload,
                                near | payload,
                                power | payload,
                                noise};
    return (choices[(more >> 32) % ARRAY_LENGTH(choices)] ^ (more & 1) << (width - 1)) &
           term_mask(width);
}

static uint64_t sample_integer(uint64_t noise, unsigned width) {
    uint64_t more = hash_mix(noise, 1), bit = (uint64_t)1 << (more >> 8) % width;
    const uint64_t choices[] = {
        0,   noise & 3, noise & 31, UINT64_MAX, term_sign_bit(width), term_sign_bit(width) - 1,
        bit, bit + 1,   bit - 1,    -bit - 1,   noise & (bit - 1),    noise};
    return choices[(more >> 32) % ARRAY_LENGTH(choices)] & term_mask(width);
}

uint64_t sample_number(uint64_t noise, unsigned width) {
    uint64_t kind = hash_mix(noise, 3) % 8, bits = 0;
    if (width != 32 && width != 64)
        return sample_integer(noise, width);
    if (kind < 5)
        return kind < 3 ? sample_float(noise, width) : sample_integer(noise, width);
    unsigned lane = kind == 5 ? 32 : 8U << hash_mix(noise, 4) % 3;
    for (unsigned low = 0; low < width; low += lane)
        bits |= (kind == 5 ? sample_float : sample_integer)(hash_mix(noise, 5 + low), lane) << low;
    return bits;
}

typedef struct {
    const term_table *terms;
    index_vector order;
    uint32_t (*operands)[3]; /* by place: theirs. Places count from 1. */
    uint64_t *values;        /* by place */
    index_vector sources;    /* the places of the variables and constants */
    index_map places;
    uint64_t gates; /* of the floats */
} float_problem;

static const term_node *node_in(const float_problem *problem, uint32_t place) {
    return term_at(problem->terms, problem->order.items[place - 1]);
}

static uint64_t gates_of(const term_table *terms, const term_node *node) {
    float_kind kind = float_kind_of(term_float_opcode(node));
    uint64_t width = term_width(terms, node->operands[0]);
    if (kind == FLOAT_DIV || kind == FLOAT_SQRT)
        return 32 * width * width;
    if (kind == FLOAT_MUL && !term_is_constant(terms, node->operands[1]))
        return 4 * width * width;
    return kind == FLOAT_NONE ? 0 : (float_compares(kind) ? 4 : 64) * width;
}

static float_problem pose(arena *memory, const term_table *terms, term condition) {
    float_problem problem = {.terms = terms};
    term_collect(terms, memory, condition, &problem.order);
    problem.operands = (uint32_t(*)[3])ARENA_ARRAY(memory, uint32_t, 3 * (problem.order.count + 1));
    problem.values = ARENA_ARRAY(memory, uint64_t, problem.order.count + 1);
    for (uint32_t place = 1; place <= problem.order.count; place++) {
        const term_node *node = node_in(&problem, place);
        map_put(memory, &problem.places, problem.order.items[place - 1], place);
        for (unsigned index = 0; index < 3; index++)
            problem.operands[place][index] = map_get(&problem.places, node->operands[index]);
        if (node->kind <= TERM_VARIABLE)
            VECTOR_PUSH(memory, &problem.sources, place);
        problem.gates += gates_of(terms, node);
    }
    return problem;
}

/* On the values that the variables have. */
static bool holds(float_problem *problem) {
    uint64_t *values = problem->values;
    for (uint32_t place = 1; place <= problem->order.count; place++) {
        const term_node *node = node_in(problem, place);
        const uint32_t *from = problem->operands[place];
        const uint64_t operands[] = {values[from[0]], values[from[1]], values[from[2]]};
        if (node->kind != TERM_APPLY && node->kind != TERM_VARIABLE)
            values[place] = term_compute(problem->terms, node, operands);
        else if (node->kind == TERM_APPLY &&
                 wasm_evaluate_float(term_float_opcode(node), operands, &values[place]) ==
                     EVALUATION_UNKNOWN)
            return false;
    }
    return values[problem->order.count] != 0;
}

/* The first samples are the plainest, so that a counterexample is easy to read. Later, a variable
 * is often near a constant or another variable. */
static void draw(float_problem *problem, uint64_t sample) {
    for (uint32_t index = 0; index < problem->sources.count; index++) {
        uint32_t place = problem->sources.items[index];
        const term_node *node = node_in(problem, place);
        uint64_t noise = hash_mix(hash_mix(sample, index), sample);
        uint32_t other = problem->sources.items[(noise >> 40) % problem->sources.count];
        uint64_t value = sample == 0 ? 0 : sample_number(noise, node->width);
        if (sample > SAMPLE_COUNT / 8 && noise % 4 == 0)
            value = problem->values[other] + (noise >> 8) % 5 / 2 - ((noise >> 8) % 5 == 0);
        if (node->kind == TERM_VARIABLE)
            problem->values[place] = value & term_mask(node->width);
    }
}

static int compare_leaves(const void *left, const void *right) {
    term first = ((const term_binding *)left)->leaf, second = ((const term_binding *)right)->leaf;
    return (first > second) - (first < second);
}

static void write_model(const float_problem *problem, arena *memory, term_model *model) {
    model->count = 0;
    for (uint32_t place = 1; place <= problem->order.count; place++) {
        term_kind kind = node_in(problem, place)->kind;
        if (kind == TERM_VARIABLE || kind == TERM_APPLY)
            VECTOR_PUSH(memory, model,
                        (term_binding){problem->order.items[place - 1], problem->values[place]});
    }
    sort_items(model->items, model->count, sizeof *model->items, compare_leaves);
}

static bool model_holds(float_problem *problem, const term_model *model) {
    for (uint32_t index = 0; index < model->count; index++)
        problem->values[map_get(&problem->places, model->items[index].leaf)] =
            model->items[index].value;
    return holds(problem);
}

static solver_answer decide(solver *prover, term_table *terms, float_problem *problem,
                            uint32_t budget, term_model *model) {
    uint32_t size = problem->order.count;
    for (uint64_t sample = 0; sample < SAMPLE_COUNT && sample * size < SAMPLED_TERM_LIMIT;
         sample++) {
        prover->statistics.effort += size / TERMS_PER_EFFORT;
        draw(problem, sample);
        if (holds(problem))
            return SOLVER_SATISFIABLE;
    }
    uint32_t first_budget = problem->gates == 0 ? budget : budget / 8;
    solver_answer answer =
        solver_check(prover, terms, VECTOR_LAST(&problem->order), first_budget, model);
    if (answer == SOLVER_UNSATISFIABLE ||
        (answer == SOLVER_SATISFIABLE && model_holds(problem, model)))
        return answer;
    if (problem->gates == 0 || problem->gates * EFFORT_PER_GATE > budget)
        return SOLVER_UNKNOWN;
    write_model(problem, terms->memory, model);
    answer = z3_query_floats(prover, terms, &problem->order, budget - first_budget, model);
    prover->statistics.queries++;
    prover->statistics.unknowns += answer == SOLVER_UNKNOWN;
    return answer == SOLVER_SATISFIABLE && !model_holds(problem, model) ? SOLVER_UNKNOWN : answer;
}

solver_answer solver_check_floats(solver *prover, term_table *terms, term condition,
                                  uint32_t budget, term_model *model) {
    if (condition == TERM_FALSE)
        return SOLVER_UNSATISFIABLE;
    float_problem problem = pose(terms->memory, terms, condition);
    solver_answer answer = decide(prover, terms, &problem, budget, &(term_model){0});
    if (answer == SOLVER_SATISFIABLE && model != NULL)
        write_model(&problem, terms->memory, model);
    return answer;
}
