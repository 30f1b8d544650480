/* The entries to the search. Each runs in arenas and with a solver of its own, which is what makes
 * its outcome depend on its arguments alone. */
#include "synth/search.h"

#include "synth/assemble.h"
#include "synth/cost.h"
#include "synth/goal.h"

typedef struct workshop workshop;
typedef void task(workshop *shop);

struct workshop {
    arena memory, scratch;
    failure failure;
    synth_prover prover;
    goal_context context;
    const synth_problem *problem;
    synth_budget budget;
    synth_result result;
};

/* The problem of one goal alone, to which the goals before it are at hand. */
static synth_problem goal_alone(workshop *shop, uint32_t index, const synth_id *outputs) {
    const synth_problem *whole = shop->problem;
    synth_problem part = *whole;
    part.nodes.items =
        arena_copy(&shop->memory, whole->nodes.items, whole->nodes.count * sizeof(synth_node));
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
static void search_goals(workshop *shop) {
    const synth_problem *whole = shop->problem;
    result_assembler merged = {&shop->memory, whole, .result.found = true};
    synth_id *outputs = ARENA_ARRAY(&shop->memory, synth_id, whole->nodes.count);
    synth_budget share = {shop->budget.ticks / whole->goal_count, shop->budget.disabled};
    for (uint32_t index = 0; index < whole->goal_count; index++) {
        synth_problem part = goal_alone(shop, index, outputs);
        synth_result found = goal_search(&shop->context, &part, share);
        if (!found.found)
            return;
        synth_id *ids = ARENA_ARRAY(&shop->memory, synth_id, part.nodes.count + found.nodes.count);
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
    merged.result.cost = synth_result_cost(&shop->scratch, whole, &merged.result);
    if (synth_cost_admitted(whole, merged.result.cost) &&
        (shop->context.guessing || proof_find_inputs(&shop->prover, &shop->scratch, whole,
                                                     &merged.result, NULL) == SOLVER_UNSATISFIABLE))
        shop->result = merged.result;
}

static void search(workshop *shop) {
    if (shop->problem->goal_count == 1)
        shop->result = goal_search(&shop->context, shop->problem, shop->budget);
    else
        search_goals(shop);
    counters *counts = shop->prover.counters;
    counts->synth_searches++;
    counts->synth_found += shop->result.found;
    counts->synth_exhaustive += shop->result.exhaustive;
}

static bool uses_sign_extension(const synth_result *result) {
    for (uint32_t index = 0; index < result->nodes.count; index++)
        if (wasm_opcode_describe(result->nodes.items[index].opcode)->feature != FEATURE_CORE)
            return true;
    return false;
}

static void prove(workshop *shop) {
    const synth_problem *problem = shop->problem;
    synth_result *result = &shop->result;
    /* The search may have needed less for the same proof, in a context that had seen more. */
    shop->prover.proof_budget *= 4;
    result->found =
        result->found && (problem->sign_extension || !uses_sign_extension(result)) &&
        synth_cost_admitted(problem, synth_result_cost(&shop->scratch, problem, result)) &&
        proof_find_inputs(&shop->prover, &shop->scratch, problem, result, NULL) ==
            SOLVER_UNSATISFIABLE;
}

static void find_any_inputs(workshop *shop) {
    shop->result.found = proof_find_inputs(&shop->prover, &shop->scratch, shop->problem, NULL,
                                           NULL) != SOLVER_UNSATISFIABLE;
}

static void add_statistics(solver_statistics *total, const solver_statistics *part) {
    total->queries += part->queries;
    total->unknowns += part->unknowns;
    total->contexts += part->contexts;
    total->effort += part->effort;
}

/* Returns false if the task, or copying its result to `memory`, has failed. */
static bool attempt(workshop *shop, task *work, arena *memory) {
    if (setjmp(shop->failure.jump) != 0)
        return false;
    work(shop);
    shop->result = synth_result_copy(memory, &shop->result);
    return true;
}

static synth_result run(const synth_tools *tools, workshop *shop, task *work) {
    failure *outer = tools->memory->failure;
    tools->memory->failure = shop->memory.failure = shop->scratch.failure = &shop->failure;
    shop->prover = prover_start(tools->counters, shop->budget);
    shop->context.memory = &shop->memory;
    shop->context.scratch = &shop->scratch;
    shop->context.prover = &shop->prover;
    bool finished = attempt(shop, work, tools->memory);
    tools->memory->failure = outer;
    if (tools->solver != NULL)
        add_statistics(&tools->solver->statistics, &shop->prover.solver.statistics);
    solver_reset(&shop->prover.solver);
    arena_release(&shop->memory);
    arena_release(&shop->scratch);
    if (!finished)
        arena_fail(tools->memory, shop->failure.kind, shop->failure.offset, "%s",
                   shop->failure.message);
    return shop->result;
}

synth_result synth_search(const synth_tools *tools, const synth_problem *problem,
                          synth_budget budget) {
    return run(tools, &(workshop){.problem = problem, .budget = budget}, search);
}

synth_result synth_guess(const synth_tools *tools, const synth_problem *problem,
                         synth_budget budget, const uint64_t *examples, uint32_t example_count) {
    goal_context context = {.guessing = true, .examples = examples, .example_count = example_count};
    return run(tools, &(workshop){.problem = problem, .budget = budget, .context = context},
               search);
}

bool synth_prove(const synth_tools *tools, const synth_problem *problem, const synth_result *result,
                 synth_budget budget) {
    return run(tools, &(workshop){.problem = problem, .budget = budget, .result = *result}, prove)
        .found;
}

bool synth_may_run(const synth_tools *tools, const synth_problem *problem, synth_budget budget) {
    return run(tools, &(workshop){.problem = problem, .budget = budget}, find_any_inputs).found;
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
