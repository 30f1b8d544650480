/* Simulation, and then Z3. */
#include "solver/direct.h"

#include "solver/z3_query.h"

static void insert_leaf(arena *memory, term_model *model, term leaf) {
    VECTOR_PUSH(memory, model, (term_binding){leaf, 0});
    for (uint32_t place = model->count - 1; place > 0 && model->items[place - 1].leaf > leaf;
         place--) {
        model->items[place] = model->items[place - 1];
        model->items[place - 1] = (term_binding){leaf, 0};
    }
}

solver_answer solver_check_directly(solver *prover, term_table *terms, term condition,
                                    uint32_t budget, term_model *model) {
    if (solver_check_quickly(prover, terms, condition, 0) != SOLVER_UNKNOWN)
        return solver_check(prover, terms, condition, 0, model);
    index_vector order = {0};
    term_collect(terms, &prover->scratch, condition, &order);
    model->count = 0;
    for (uint32_t place = 0; place < order.count; place++) {
        term_kind kind = term_at(terms, order.items[place])->kind;
        if (kind == TERM_VARIABLE || kind == TERM_APPLY)
            insert_leaf(terms->memory, model, order.items[place]);
    }
    solver_answer answer = z3_query(prover, terms, &order, budget, model);
    prover->statistics.queries++;
    prover->statistics.unknowns += answer == SOLVER_UNKNOWN;
    return answer;
}
