/* The one statement of what it means for a result to be right. */
#include "synth/proof.h"

enum { TICKS_PER_CALL = 2000, TICKS_PER_QUERY = 30000, TICKS_PER_EFFORT = 32 };

synth_prover prover_start(counters *counts, synth_budget budget) {
    uint64_t effort = 2 * SOLVER_BUDGET_SMALL + budget.ticks / 4;
    return (synth_prover){.counters = counts,
                          .proof_budget = effort < SOLVER_BUDGET_LARGE ? (uint32_t)effort
                                                                       : SOLVER_BUDGET_LARGE};
}

solver_answer prover_check(synth_prover *prover, term_table *terms, term condition, uint32_t budget,
                           term_model *model) {
    solver_statistics before = prover->solver.statistics;
    solver_answer answer = solver_check_if_small(&prover->solver, terms, condition, budget, model);
    prover->counters->synth_solver_calls++;
    const solver_statistics *after = &prover->solver.statistics;
    prover->ticks += TICKS_PER_CALL + (after->queries - before.queries) * TICKS_PER_QUERY +
                     (after->contexts - before.contexts) * PROVER_START_TICKS +
                     (after->effort - before.effort) * TICKS_PER_EFFORT;
    return answer;
}

term_outcome proof_operation(term_table *terms, uint32_t opcode, const term operands[3]) {
    if (opcode != OP_SELECT)
        return term_operation(terms, (wasm_opcode)opcode, operands[0], operands[1]);
    return (term_outcome){
        term_ite(terms, term_nonzero(terms, operands[2]), operands[0], operands[1]), TERM_FALSE};
}

static term_outcome translate(term_table *terms, const synth_node *node, synth_id id,
                              const term *translated) {
    if (node->operands[0] != 0)
        return proof_operation(terms, node->opcode,
                               (term[]){translated[node->operands[0]],
                                        translated[node->operands[1]],
                                        translated[node->operands[2]]});
    term value = term_constant(terms, node->width, node->bits);
    if (node->opcode == SYNTH_INPUT) {
        term variable = term_variable(terms, node->width, id);
        value = term_or(terms, term_with_constant(terms, TERM_AND, variable, ~node->known), value);
    }
    return (term_outcome){value, TERM_FALSE};
}

static term seen_part(term_table *terms, const synth_goal *goal, term value) {
    return goal->truth_only ? term_nonzero(terms, value)
                            : term_with_constant(terms, TERM_AND, value, goal->demanded);
}

static term is_wrong(term_table *terms, const synth_problem *problem, const synth_result *result,
                     term *translated) {
    term traps = TERM_FALSE, differs = TERM_FALSE;
    for (uint32_t index = 0; index < result->nodes.count; index++) {
        synth_id id = problem->nodes.count + index;
        term_outcome outcome = translate(terms, &result->nodes.items[index], id, translated);
        translated[id] = outcome.value;
        traps = term_or(terms, traps, outcome.traps);
    }
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        const synth_goal *goal = &problem->goals[index];
        term wanted = seen_part(terms, goal, translated[goal->node]);
        term given = seen_part(terms, goal, translated[result->outputs[index]]);
        differs = term_or(terms, differs, term_differs(terms, wanted, given));
    }
    term must_trap =
        problem->trap == 0 ? TERM_FALSE : term_nonzero(terms, translated[problem->trap]);
    term misses_trap = term_differs(terms, must_trap, traps);
    return term_or(terms, misses_trap, term_and(terms, term_not(terms, must_trap), differs));
}

solver_answer proof_find_inputs(synth_prover *prover, arena *scratch, const synth_problem *problem,
                                const synth_result *result, uint64_t *inputs) {
    arena_mark mark = arena_position(scratch);
    term_table *terms = term_table_create(scratch);
    term *translated =
        ARENA_ARRAY(scratch, term, problem->nodes.count + (result ? result->nodes.count : 0));
    for (synth_id id = 1; id < problem->nodes.count; id++)
        translated[id] = translate(terms, &problem->nodes.items[id], id, translated).value;
    term sought = result == NULL ? TERM_TRUE : is_wrong(terms, problem, result, translated);
    for (uint32_t index = 0; index < problem->conditions.count; index++)
        sought = term_and(terms, sought,
                          term_nonzero(terms, translated[problem->conditions.items[index]]));
    uint64_t ticks = prover->ticks;
    term_model model = {0};
    solver_answer answer =
        prover_check(prover, terms, sought, prover->proof_budget, inputs ? &model : NULL);
    if (answer == SOLVER_UNSATISFIABLE)
        prover->ticks = ticks;
    for (synth_id id = 1; answer == SOLVER_SATISFIABLE && inputs && id < problem->nodes.count; id++)
        if (problem->nodes.items[id].opcode == SYNTH_INPUT)
            *inputs++ = term_evaluate(terms, &model, translated[id]);
    arena_rewind(scratch, mark);
    return answer;
}
