/* Sample runs only ever refuse a fragment. The one result taken from a run is that of a run in
 * which no sample was used. */
#include "drive/sample.h"

enum { RUNS = 12, LANE_STRIDE = 27, UNUSED_OPERATIONS = 256 };

graph *sample_constants(const graph *body, const run_outcome *outcome) {
    graph *code = fragment_new_graph(body);
    const graph_node *leave = node_at(body, outcome->leave);
    index_vector values = {0};
    for (uint32_t position = 0; position < leave->operand_count; position++) {
        value_type type = node_at(body, graph_operand(body, outcome->leave, position))->type;
        VECTOR_PUSH(body->scratch, &values,
                    graph_constant(code, type, outcome->results[position].bits));
    }
    fragment_leave(code, code->entry, leave->immediate.index, &values);
    return code;
}

graph *sample_evaluate(const fragment *part, const entry_state *known, uint64_t step_limit) {
    run_limits limits = {.steps = step_limit, .unknowns = UNUSED_OPERATIONS};
    run_outcome outcome = run_graph(part->body, entry_state_constants(known), limits, known->tools);
    return run_is_conclusive(part->body, &outcome) ? sample_constants(part->body, &outcome) : NULL;
}

sample_verdict sample_runs(const fragment *part, entry_state *known, run_limits limits) {
    if (entry_state_check(known, TERM_TRUE, PROOF_IN_PASSING) != SOLVER_SATISFIABLE)
        return (sample_verdict){.refusal = REFUSAL_loops_left_unproved};
    uint64_t allowed = simulation_truth(known->lanes, known->holds);
    sample_verdict verdict = {.takes_one_way = true};
    uint64_t first_path = 0;
    /* The last lanes hold large numbers, which most counted loops show themselves by at once. */
    for (unsigned step = 0, runs = 0; step < SIMULATION_LANES && runs < RUNS; step++) {
        unsigned lane = SIMULATION_LANES - 1 - step * LANE_STRIDE % SIMULATION_LANES;
        if ((allowed >> lane & 1) == 0)
            continue;
        run_outcome outcome =
            run_graph(part->body, entry_state_sample(known, lane), limits, known->tools);
        if (outcome.ending == RUN_TOO_LONG || outcome.ending == RUN_UNDECIDED)
            return (sample_verdict){.refusal = outcome.decided == 0 ? REFUSAL_loops_left_opaque
                                                                    : REFUSAL_loops_left_long};
        if (outcome.effects > verdict.most_effects)
            verdict.most_effects = outcome.effects;
        if (outcome.steps > verdict.most_steps)
            verdict.most_steps = outcome.steps;
        if (runs++ == 0)
            first_path = outcome.path;
        verdict.takes_one_way &=
            outcome.path == first_path && outcome.decided > 0 && outcome.guessed == 0;
    }
    return verdict;
}
