/* The entries to the search. Each runs in arenas and with a solver of its own, which is what makes
 * its outcome depend on its arguments alone. */
#include "synth/search.h"

#include "synth/assemble.h"
#include "synth/cost.h"
#include "synth/decompose.h"
#include "synth/resubstitute.h"

typedef struct search_state search_state;
typedef void task(search_state *state);

struct search_state {
    arena memory, scratch;
    failure failure;
    synth_prover prover;
    goal_context context;
    const synth_problem *problem;
    synth_budget budget;
    synth_result result;
};

static synth_result search_goal(search_state *state, const synth_problem *problem,
                                synth_budget budget) {
    const uint64_t *counted = &state->prover.counters->synth_ticks, before = *counted;
    bool enumerates = (budget.disabled & SYNTH_ENUMERATION) == 0;
    synth_budget share = {budget.ticks / (enumerates ? 4 : 1), budget.disabled};
    synth_result best = {0};
    if ((budget.disabled & SYNTH_RESUBSTITUTION) == 0 && !state->context.guessing)
        best = resubstitute(&state->context, problem, share);
    if (!enumerates)
        return best;
    uint64_t spent = *counted - before;
    budget.ticks -= spent < share.ticks ? spent : share.ticks;
    best = goal_search(&state->context, problem, budget, &best);
    code_cost bound = best.found ? best.cost : problem->bound;
    budget.ticks /= 2;
    if (state->context.guessing || !decompose_suits(problem, budget, bound))
        return best;
    synth_result composed = decompose(&state->context, problem, budget, bound);
    return composed.found ? composed : best;
}

/* The problem of one goal alone, to which the goals before it are at hand. */
static synth_problem goal_alone(search_state *state, uint32_t index, const synth_id *outputs) {
    const synth_problem *whole = state->problem;
    synth_problem part = *whole;
    part.nodes.items =
        arena_copy(&state->memory, whole->nodes.items, whole->nodes.count * sizeof(synth_node));
    for (uint32_t earlier = 0; earlier < index; earlier++) {
        const synth_goal *goal = &whole->goals[earlier];
        synth_node *node = &part.nodes.items[goal->node];
        if (outputs[goal->node] != 0 && node->access == SYNTH_HIDDEN && !synth_is_constant(node))
            node->access = SYNTH_TAKEN;
    }
    part.goals[0] = whole->goals[index];
    part.goal_count = 1;
    part.trap = index == 0 ? whole->trap : 0;
    return part;
}

/* Several goals are searched one after another, and their programs merged. */
static void search_goals(search_state *state) {
    const synth_problem *whole = state->problem;
    result_assembler merged = {&state->memory, whole, .result.found = true};
    synth_id *outputs = ARENA_ARRAY(&state->memory, synth_id, whole->nodes.count);
    synth_budget share = {state->budget.ticks / whole->goal_count, state->budget.disabled};
    for (uint32_t index = 0; index < whole->goal_count; index++) {
        synth_problem part = goal_alone(state, index, outputs);
        synth_result found = search_goal(state, &part, share);
        if (!found.found)
            return;
        synth_id *ids = ARENA_ARRAY(&state->memory, synth_id, part.nodes.count + found.nodes.count);
        for (synth_id id = 1; id < part.nodes.count; id++)
            ids[id] = whole->nodes.items[id].access == SYNTH_HIDDEN ? outputs[id] : id;
        for (uint32_t made = 0; made < found.nodes.count; made++) {
            synth_node node = found.nodes.items[made];
            for (uint32_t position = 0; position < 3; position++)
                node.operands[position] = ids[node.operands[position]];
            ids[part.nodes.count + made] = assemble_node(&merged, node);
        }
        const synth_goal *goal = &part.goals[0];
        merged.result.outputs[index] = ids[found.outputs[0]];
        if (!goal->truth_only && goal->demanded == term_mask(part.nodes.items[goal->node].width))
            outputs[goal->node] = merged.result.outputs[index];
    }
    merged.result.cost = synth_result_cost(&state->scratch, whole, &merged.result);
    if (synth_cost_admitted(whole, merged.result.cost) &&
        (state->context.guessing ||
         proof_find_inputs(&state->prover, &state->scratch, whole, &merged.result, NULL) ==
             SOLVER_UNSATISFIABLE))
        state->result = merged.result;
}

static void search(search_state *state) {
    if (state->problem->goal_count == 1)
        state->result = search_goal(state, state->problem, state->budget);
    else
        search_goals(state);
    counters *counts = state->prover.counters;
    counts->synth_searches++;
    counts->synth_found += state->result.found;
    counts->synth_exhaustive += state->result.exhaustive;
}

static bool uses_sign_extension(const synth_result *result) {
    for (uint32_t index = 0; index < result->nodes.count; index++)
        if (wasm_opcode_describe(result->nodes.items[index].opcode)->feature != FEATURE_CORE)
            return true;
    return false;
}

static void prove(search_state *state) {
    const synth_problem *problem = state->problem;
    synth_result *result = &state->result;
    /* The search may have needed less for the same proof, in a context that had seen more. */
    state->prover.proof_budget *= 4;
    result->found =
        result->found && (problem->sign_extension || !uses_sign_extension(result)) &&
        synth_cost_admitted(problem, synth_result_cost(&state->scratch, problem, result)) &&
        proof_find_inputs(&state->prover, &state->scratch, problem, result, NULL) ==
            SOLVER_UNSATISFIABLE;
}

static void find_any_inputs(search_state *state) {
    state->result.found = proof_find_inputs(&state->prover, &state->scratch, state->problem, NULL,
                                            NULL) != SOLVER_UNSATISFIABLE;
}

static void add_statistics(solver_statistics *total, const solver_statistics *part) {
    total->queries += part->queries;
    total->unknowns += part->unknowns;
    total->contexts += part->contexts;
    total->effort += part->effort;
}

/* Returns false if the task, or copying its result to `memory`, has failed. */
static bool attempt(search_state *state, task *work, arena *memory) {
    if (setjmp(state->failure.jump) != 0)
        return false;
    work(state);
    state->result = synth_result_copy(memory, &state->result);
    return true;
}

static synth_result run(const synth_tools *tools, search_state *state, task *work) {
    failure *outer = tools->memory->failure;
    tools->memory->failure = state->memory.failure = state->scratch.failure = &state->failure;
    state->prover = prover_start(tools->counters, state->budget);
    state->context.memory = &state->memory;
    state->context.scratch = &state->scratch;
    state->context.prover = &state->prover;
    bool finished = attempt(state, work, tools->memory);
    tools->memory->failure = outer;
    if (tools->solver != NULL)
        add_statistics(&tools->solver->statistics, &state->prover.solver.statistics);
    solver_reset(&state->prover.solver);
    arena_release(&state->memory);
    arena_release(&state->scratch);
    if (!finished)
        arena_fail(tools->memory, state->failure.kind, state->failure.offset, "%s",
                   state->failure.message);
    return state->result;
}

synth_result synth_search(const synth_tools *tools, const synth_problem *problem,
                          synth_budget budget) {
    return run(tools, &(search_state){.problem = problem, .budget = budget}, search);
}

synth_result synth_guess(const synth_tools *tools, const synth_problem *problem,
                         synth_budget budget, const uint64_t *examples, uint32_t example_count) {
    goal_context context = {.guessing = true, .examples = examples, .example_count = example_count};
    return run(tools, &(search_state){.problem = problem, .budget = budget, .context = context},
               search);
}

bool synth_prove(const synth_tools *tools, const synth_problem *problem, const synth_result *result,
                 synth_budget budget) {
    return run(tools, &(search_state){.problem = problem, .budget = budget, .result = *result},
               prove)
        .found;
}

bool synth_may_run(const synth_tools *tools, const synth_problem *problem, synth_budget budget) {
    return run(tools, &(search_state){.problem = problem, .budget = budget}, find_any_inputs).found;
}

synth_budget synth_budget_for(const settings *chosen, uint64_t ticks) {
    return (synth_budget){.ticks = ticks / 100 * chosen->effort,
                          .disabled =
                              (chosen->no_prune_known_bits ? SYNTH_PRUNE_KNOWN_BITS : 0U) |
                              (chosen->no_prune_ranges ? SYNTH_PRUNE_RANGES : 0U) |
                              (chosen->no_prune_bivalent_bits ? SYNTH_PRUNE_BIVALENT_BITS : 0U) |
                              (chosen->no_prune_required_bits ? SYNTH_PRUNE_REQUIRED_BITS : 0U) |
                              (chosen->no_prune_forced_bits ? SYNTH_PRUNE_FORCED_BITS : 0U)};
}
