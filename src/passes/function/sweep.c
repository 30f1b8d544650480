/* Partial evaluation with the solver: sweeps a function for the constants, equal values and dead
 * edges that the cheaper facts miss.
 *
 * A claim must get past three filters, each dearer than the last: it must pay, hold on the
 * simulated inputs, and withstand a local search for a counterexample. So the solver sees few
 * claims, mostly true ones. Only its proof, under the block's configuration, changes the code. */
#include "passes/function/pass.h"

#include "facts/aliasing.h"
#include "facts/bounds.h"
#include "facts/symbolic.h"
#include "solver/diagram.h"
#include "solver/solver.h"
#include "solver/witness.h"

enum {
    SEARCH_MOVES = 300,
    MAX_CANDIDATES = 2,
    MAX_ALIASES = 3,
    MAX_SIMULATED_TERMS = 1 << 17,
    /* Solver effort: what a function gets, what each query costs it besides, and the most for one.
     */
    BUDGET_BASE = 16000,
    BUDGET_PER_NODE = 10,
    QUERY_CHARGE = 1500,
    QUERY_BUDGET = 8000,
    MAX_TERMS_FOR_Z3 = 14,
    DIAGRAM_STEPS = 30000,
    STEPS_PER_EFFORT = 16,
};

typedef struct {
    block_id source, target;
} edge;

typedef struct {
    graph *function;
    pass_context *context;
    const graph_facts *facts;
    term_table *terms;
    symbolic_graph *symbols;
    simulation *lanes;
    cost_model costs;
    index_map alike;                 /* by the hash of all lanes: the last node that had them */
    node_id *earlier;                /* by node: the one before it */
    const node_id *earlier_accesses; /* by load */
    VECTOR(edge) dead_edges;
    uint64_t budget;
    uint32_t query_budget;
    bool changed;
} sweeper;

static uint64_t scaled(const settings *chosen, uint64_t budget) {
    return budget * level_of(chosen)->sweep_factor * chosen->effort / 100;
}

static void spend(sweeper *state, uint64_t effort) {
    state->budget -= effort < state->budget ? effort : state->budget;
}

/* A decision diagram settles most claims about order and bits before Z3 could be started. */
static solver_answer decide(sweeper *state, term condition) {
    arena *scratch = state->function->scratch;
    arena_mark mark = arena_position(scratch);
    const settings *chosen = state->context->settings;
    uint64_t allowed = scaled(chosen, DIAGRAM_STEPS), steps = allowed;
    index_vector parts = {0};
    term_collect(state->terms, scratch, condition, &parts);
    solver_answer answer =
        diagram_check(diagram_create(scratch, state->terms), condition, &steps, NULL);
    arena_rewind(scratch, mark);
    spend(state, (allowed - steps) / STEPS_PER_EFFORT);
    if (answer != SOLVER_UNKNOWN || parts.count > scaled(chosen, MAX_TERMS_FOR_Z3))
        return answer;
    solver *prover = state->context->solver;
    uint64_t before = prover->statistics.effort;
    answer = solver_check_if_small(prover, state->terms, condition, state->query_budget, NULL);
    spend(state, prover->statistics.effort - before + QUERY_CHARGE);
    return answer;
}

static bool is_impossible(sweeper *state, block_id block, term condition) {
    if (condition == TERM_FALSE || condition == TERM_TRUE)
        return condition == TERM_FALSE;
    condition =
        term_and(state->terms, symbolic_assumptions(state->symbols, block, condition), condition);
    if (condition == TERM_FALSE)
        return true;
    if (state->budget == 0 ||
        witness_exists(state->terms, state->function->scratch, condition, SEARCH_MOVES) ||
        pass_out_of_time(state->context))
        return false;
    solver_answer answer = decide(state, condition);
    counters *counts = state->context->counters;
    counts->claims_asked++;
    counts->claims_proved += answer == SOLVER_UNSATISFIABLE;
    counts->claims_undecided += answer == SOLVER_UNKNOWN;
    return answer == SOLVER_UNSATISFIABLE;
}

static bool try_value(sweeper *state, node_id node, node_id value) {
    const graph_node *subject = node_at(state->function, node);
    bool is_constant = node_is_constant(node_at(state->function, value));
    code_cost gain = cost_gain_of_replacement(&state->costs, node, value);
    if (!cost_accept(state->costs.policy, gain) && !(is_constant && gain.bytes >= 0))
        return false;
    term replacement = symbolic_value(state->symbols, value);
    term differs = term_differs(state->terms, symbolic_value(state->symbols, node), replacement);
    if (!is_impossible(state, subject->block, differs))
        return false;
    pass_record_replacement(state->function, state->context, "sweep", node, value,
                            "proved by the solver");
    cost_model_replace(&state->costs, node, value);
    (*(is_constant ? &state->context->counters->constants_found
                   : &state->context->counters->values_reused))++;
    state->changed = true;
    return true;
}

/* A condition is often decided by its path alone, which the simulated inputs do not follow. */
static bool try_condition(sweeper *state, node_id node) {
    graph *function = state->function;
    const graph_node *subject = node_at(function, node);
    if (try_value(state, node, graph_constant(function, subject->type, 0)) ||
        try_value(state, node, graph_constant(function, subject->type, 1)))
        return true;
    integer_kind kind = integer_operation_of(subject->opcode).kind;
    return (kind == INTEGER_AND || kind == INTEGER_OR) &&
           (try_value(state, node, graph_operand(function, node, 0)) ||
            try_value(state, node, graph_operand(function, node, 1)));
}

static bool try_alike(sweeper *state, node_id node, bool may_go) {
    graph *function = state->function;
    const graph_node *subject = node_at(function, node);
    const uint64_t *values = simulation_values(state->lanes, symbolic_value(state->symbols, node));
    uint64_t hash = subject->type, varies = 0;
    for (uint32_t lane = 0; lane < SIMULATION_LANES; lane++) {
        hash = hash_mix(hash, values[lane]);
        varies |= values[lane] ^ values[0];
    }
    if (may_go && varies == 0 &&
        try_value(state, node, graph_constant(function, subject->type, values[0])))
        return true;
    node_id other = map_get(&state->alike, hash);
    while (other != 0 && !flow_dominates(facts_control_flow(state->facts),
                                         node_at(function, other)->block, subject->block))
        other = state->earlier[other];
    state->earlier[node] = other;
    for (uint32_t count = 0; may_go && other != 0 && count < MAX_CANDIDATES;
         other = state->earlier[other], count++)
        if (node_at(function, other)->type == subject->type && try_value(state, node, other))
            return true;
    map_put(function->scratch, &state->alike, hash, node);
    return false;
}

/* A load that stores in between may alias, for all that the facts know. */
static bool try_forwarding(sweeper *state, node_id load) {
    graph *function = state->function;
    node_id earlier = state->earlier_accesses[load];
    node_id value = earlier != 0 ? aliasing_value_of(function, earlier, load) : 0;
    block_id block = node_at(function, load)->block;
    if (value == 0 || !cost_is_removable(&state->costs, load))
        return false;
    code_cost gain = cost_gain_of_replacement(&state->costs, load, value);
    alias_doubts doubts;
    if (!cost_pays(state->costs.policy, gain) ||
        !aliasing_list_doubts(function, state->facts, earlier, load, &doubts) || doubts.has_loop ||
        doubts.store_count > MAX_ALIASES)
        return false;
    for (uint32_t index = 0; index < doubts.store_count; index++)
        if (!is_impossible(state, block,
                           symbolic_overlap(state->symbols, doubts.stores[index], load)))
            return false;
    if (!cost_accept(state->costs.policy, gain))
        return false;
    pass_record_replacement(function, state->context, "sweep", load, value,
                            "no alias, by the solver");
    cost_model_replace(&state->costs, load, value);
    state->context->counters->aliases_excluded++;
    state->changed = true;
    return true;
}

static void visit_value(sweeper *state, node_id node) {
    const graph_node *subject = node_at(state->function, node);
    /* The evaluate pass has weighed what numbering can see. */
    if (try_forwarding(state, node) || !type_is_integer(subject->type) ||
        facts_leader(state->facts, node) != node)
        return;
    bool may_go =
        cost_is_removable(&state->costs, node) &&
        term_at(state->terms, symbolic_value(state->symbols, node))->kind != TERM_VARIABLE;
    if (may_go && facts_of(state->facts, node).range.max <= 1 && try_condition(state, node))
        return;
    if (state->terms->nodes.count < MAX_SIMULATED_TERMS)
        (void)try_alike(state, node, may_go);
}

static void visit_branch(sweeper *state, block_id block) {
    const graph *function = state->function;
    const graph_block *source = block_at(function, block);
    uint32_t opcode = node_at(function, source->last)->opcode;
    if (opcode != OP_BR_IF && opcode != OP_BR_TABLE)
        return;
    const graph_node *condition = node_at(function, graph_operand(function, source->last, 0));
    bool was_tried = condition->block == block &&
                     integer_is_comparison(integer_operation_of(condition->opcode).kind);
    for (uint32_t index = 0;
         index < source->successors.count && !was_tried && !node_is_constant(condition); index++) {
        term taken = symbolic_edge(state->symbols, block, source->successors.items[index]);
        if (taken != TERM_NONE && is_impossible(state, block, taken))
            VECTOR_PUSH(function->scratch, &state->dead_edges,
                        (edge){block, source->successors.items[index]});
    }
}

static void drop_edge(sweeper *state, edge dead) {
    const index_vector *successors = &block_at(state->function, dead.source)->successors;
    if (successors->count == 1)
        return;
    record_rewrite(state->context->log, "sweep", "proved by the solver",
                   "edge b%u -> b%u => never taken", dead.source, dead.target);
    graph_fold_edge(state->function, dead.source, dead.target,
                    successors->items[successors->items[0] == dead.target]);
    state->context->counters->branches_decided++;
    state->changed = true;
}

bool pass_sweep(graph *function, pass_context *context) {
    if (context->solver == NULL || context->settings->effort == 0)
        return false;
    const graph_facts *facts = facts_compute(function);
    uint64_t query_budget = scaled(context->settings, QUERY_BUDGET);
    sweeper state = {
        .function = function,
        .context = context,
        .facts = facts,
        .terms = term_table_create(function->scratch),
        .costs = pass_cost_model(function, context, facts_control_flow(facts),
                                 facts_find_safe_nodes(function, facts)),
        .earlier = ARENA_ARRAY(function->scratch, node_id, function->nodes.count),
        .earlier_accesses = aliasing_find_earlier_accesses(function, facts),
        .budget = scaled(context->settings,
                         BUDGET_BASE + (uint64_t)function->nodes.count * BUDGET_PER_NODE),
        .query_budget = query_budget < UINT32_MAX ? (uint32_t)query_budget : UINT32_MAX,
    };
    state.symbols = symbolic_create(function, facts, state.terms);
    state.lanes = simulation_create(function->scratch, state.terms, 0);
    for (uint32_t index = 0; index < facts_control_flow(facts)->count; index++) {
        block_id block = facts_numbers(facts)->preorder[index];
        FOR_EACH_NODE (function, block, node)
            visit_value(&state, node);
        visit_branch(&state, block);
    }
    for (uint32_t index = 0; index < state.dead_edges.count; index++)
        drop_edge(&state, state.dead_edges.items[index]);
    return state.changed;
}
