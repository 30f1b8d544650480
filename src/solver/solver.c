/* Tries the cheap ways to answer a query before Z3. */
#include "solver/solver.h"

#include "solver/circuit.h"
#include "solver/diagram.h"
#include "solver/z3_query.h"
#include "support/sort.h"

/* Every input is tried when that takes fewer evaluations of a term than this. */
enum { EXHAUSTIVE_STEPS = 1 << 18 };

enum { SHORT_DIAGRAM_STEPS = 25000, STEPS_PER_EFFORT = 8, LARGE_QUERY_TERMS = 60, FEW_LEAVES = 4 };

/* Z3 spends about 7 KB on a gate, and builds them all before it looks at its budget. */
enum { GATES_ALLOWED = 8192, EFFORT_PER_GATE = 128 };

void solver_reset(solver *prover) {
    z3_close(prover);
    arena_release(&prover->scratch);
}

static int compare_bindings(const void *left, const void *right) {
    term first = ((const term_binding *)left)->leaf;
    term second = ((const term_binding *)right)->leaf;
    return (first > second) - (first < second);
}

static void list_leaves(term_table *terms, const index_vector *order, arena *memory,
                        term_model *leaves) {
    for (uint32_t place = 0; place < order->count; place++) {
        term_kind kind = term_at(terms, order->items[place])->kind;
        if (kind == TERM_VARIABLE || kind == TERM_APPLY)
            VECTOR_PUSH(memory, leaves, (term_binding){order->items[place], 0});
    }
    sort_items(leaves->items, leaves->count, sizeof *leaves->items, compare_bindings);
}

static bool find_lane(simulation *lanes, term condition, term_model *leaves) {
    uint64_t truth = simulation_truth(lanes, condition);
    for (uint32_t index = 0; truth != 0 && index < leaves->count; index++)
        leaves->items[index].value =
            simulation_values(lanes, leaves->items[index].leaf)[__builtin_ctzll(truth)];
    return truth != 0;
}

/* How many inputs there are, or 0 if too many to try. */
static uint64_t count_inputs(const term_table *terms, const term_model *leaves, uint32_t size) {
    uint64_t bits = 0;
    for (uint32_t index = 0; index < leaves->count; index++) {
        const term_node *leaf = term_at(terms, leaves->items[index].leaf);
        bits += leaf->kind == TERM_APPLY ? 64 : leaf->width;
    }
    return bits < 32 && (uint64_t)size << bits <= EXHAUSTIVE_STEPS ? (uint64_t)1 << bits : 0;
}

static solver_answer try_every_input(const term_table *terms, simulation *lanes, term condition,
                                     uint64_t inputs, term_model *leaves) {
    for (uint64_t first = 0; first < inputs; first += SIMULATION_LANES) {
        unsigned position = 0;
        for (uint32_t index = 0; index < leaves->count; index++) {
            for (unsigned lane = 0; lane < SIMULATION_LANES; lane++)
                simulation_set(lanes, leaves->items[index].leaf, lane, (first + lane) >> position);
            position += term_width(terms, leaves->items[index].leaf);
        }
        if (find_lane(lanes, condition, leaves))
            return SOLVER_SATISFIABLE;
    }
    return SOLVER_UNSATISFIABLE;
}

/* A short attempt settles most small queries before Z3 has even started. A long one is worth it
 * where bits are counted or the query is large, as after unrolling a loop. */
static uint64_t diagram_steps(const term_table *terms, const index_vector *order,
                              const term_model *leaves, uint32_t budget) {
    bool suits = (order->count > LARGE_QUERY_TERMS || budget > SOLVER_BUDGET_SMALL) &&
                 leaves->count <= FEW_LEAVES;
    for (uint32_t place = 0; place < order->count; place++) {
        term_kind kind = term_at(terms, order->items[place])->kind;
        suits |= kind >= TERM_CLZ && kind <= TERM_POPCNT;
    }
    return suits && budget >= SOLVER_BUDGET_SMALL ? (uint64_t)budget * 4
           : budget / 4 < SHORT_DIAGRAM_STEPS     ? budget / 4
                                                  : SHORT_DIAGRAM_STEPS;
}

static solver_answer try_diagram(solver *prover, const term_table *terms, const index_vector *order,
                                 uint64_t allowed, term_model *leaves) {
    uint64_t steps = allowed;
    term_model found = {0};
    solver_answer answer =
        diagram_check(diagram_create(&prover->scratch, terms), VECTOR_LAST(order), &steps, &found);
    prover->statistics.effort += (allowed - steps) / STEPS_PER_EFFORT;
    for (uint32_t index = 0; answer == SOLVER_SATISFIABLE && index < leaves->count; index++)
        leaves->items[index].value = term_bound_value(&found, leaves->items[index].leaf);
    return answer;
}

static solver_answer simulate(solver *prover, term_table *terms, term condition,
                              index_vector *order, term_model *leaves) {
    if (condition == TERM_FALSE)
        return SOLVER_UNSATISFIABLE;
    prover->scratch.failure = terms->memory->failure;
    arena_rewind(&prover->scratch, (arena_mark){0});
    term_collect(terms, &prover->scratch, condition, order);
    list_leaves(terms, order, &prover->scratch, leaves);
    simulation *lanes = simulation_create(&prover->scratch, terms, 0);
    if (find_lane(lanes, condition, leaves))
        return SOLVER_SATISFIABLE;
    uint64_t inputs = count_inputs(terms, leaves, order->count);
    return inputs != 0 ? try_every_input(terms, lanes, condition, inputs, leaves) : SOLVER_UNKNOWN;
}

static solver_answer decide_without_z3(solver *prover, term_table *terms, term condition,
                                       uint32_t budget, index_vector *order, term_model *leaves) {
    solver_answer answer = simulate(prover, terms, condition, order, leaves);
    return answer != SOLVER_UNKNOWN
               ? answer
               : try_diagram(prover, terms, order, diagram_steps(terms, order, leaves, budget),
                             leaves);
}

solver_answer solver_check_by_diagram(solver *prover, term_table *terms, term condition,
                                      uint64_t steps) {
    index_vector order = {0};
    term_model leaves = {0};
    solver_answer answer = simulate(prover, terms, condition, &order, &leaves);
    return answer != SOLVER_UNKNOWN ? answer : try_diagram(prover, terms, &order, steps, &leaves);
}

solver_answer solver_check_quickly(solver *prover, term_table *terms, term condition,
                                   uint32_t budget) {
    return decide_without_z3(prover, terms, condition, budget, &(index_vector){0},
                             &(term_model){0});
}

static solver_answer check(solver *prover, term_table *terms, term condition, uint32_t budget,
                           uint64_t gate_limit, term_model *model) {
    index_vector order = {0};
    term_model leaves = {0};
    solver_answer answer = decide_without_z3(prover, terms, condition, budget, &order, &leaves);
    if (answer == SOLVER_UNKNOWN && circuit_size(terms, &order) <= gate_limit) {
        answer =
            z3_query(prover, terms, &order, budget, model != NULL ? &leaves : &(term_model){0});
        prover->statistics.queries++;
        prover->statistics.unknowns += answer == SOLVER_UNKNOWN;
    }
    if (answer == SOLVER_SATISFIABLE && model != NULL) {
        model->count = 0;
        for (uint32_t index = 0; index < leaves.count; index++)
            VECTOR_PUSH(terms->memory, model, leaves.items[index]);
    }
    return answer;
}

solver_answer solver_check(solver *prover, term_table *terms, term condition, uint32_t budget,
                           term_model *model) {
    return check(prover, terms, condition, budget, UINT64_MAX, model);
}

solver_answer solver_check_if_small(solver *prover, term_table *terms, term condition,
                                    uint32_t budget, term_model *model) {
    return check(prover, terms, condition, budget, GATES_ALLOWED + budget / EFFORT_PER_GATE, model);
}

bool solver_proves(solver *prover, term_table *terms, term assumption, term claim,
                   uint32_t budget) {
    term refutation = term_and(terms, assumption, term_not(terms, claim));
    return solver_check(prover, terms, refutation, budget, NULL) == SOLVER_UNSATISFIABLE;
}
