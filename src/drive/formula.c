/* The search guesses a formula for each value of each exit from samples. The guess is then proved
 * equal to the value's term, and free of traps, wherever the exit is taken; a counterexample
 * becomes a sample for the next guess. Several exits need a formula each for when they are taken.
 */
#include "drive/formula.h"

#include "drive/lower.h"
#include "solver/operation.h"
#include "support/level.h"
#include "synth/search.h"

enum {
    GUESSES = 6,
    GUESS_TICKS = 150000,
    TICKS_PER_NODE = 1000,
    MAXIMUM_EXITS = 3,
    MAXIMUM_SUBTREES = 3
};
enum { SMALLEST_SUBTREE = 24 /* nodes */ };

typedef struct {
    term value;
    term where; /* the value matters only if this holds */
    value_demand demand;
} formula_goal;

static term term_of_synthesized(const lowered_problem *lowered, const synth_result *result,
                                const term *made, synth_id node) {
    if (node == 0)
        return TERM_NONE;
    if (node >= lowered->problem.nodes.count)
        return made[node - lowered->problem.nodes.count];
    const synth_node *item = synth_node_at(&lowered->problem, result, node);
    if (node >= lowered->inputs.count || lowered->inputs.items[node] == 0)
        return term_constant(lowered->known->terms, item->width, item->bits);
    return lowered->known->inputs.items[lowered->inputs.items[node] - 1].value;
}

/* The condition on which a result traps or differs from the goal. */
static term refutation_of(const lowered_problem *lowered, const synth_result *result,
                          const formula_goal *wanted) {
    term_table *terms = lowered->known->terms;
    term *made = ARENA_ARRAY(terms->memory, term, result->nodes.count);
    term wrong = TERM_FALSE;
    for (uint32_t index = 0; index < result->nodes.count; index++) {
        const synth_node *node = &result->nodes.items[index];
        term operands[3];
        for (unsigned position = 0; position < 3; position++)
            operands[position] =
                term_of_synthesized(lowered, result, made, node->operands[position]);
        if (node->opcode == OP_I32_CONST || node->opcode == OP_I64_CONST) {
            made[index] = term_constant(terms, node->width, node->bits);
        } else if (node->opcode == OP_SELECT) {
            made[index] =
                term_ite(terms, term_nonzero(terms, operands[2]), operands[0], operands[1]);
        } else {
            term_outcome outcome = term_operation(terms, node->opcode, operands[0], operands[1]);
            made[index] = outcome.value;
            wrong = term_or(terms, wrong, outcome.traps);
        }
    }
    term sides[2] = {wanted->value, term_of_synthesized(lowered, result, made, result->outputs[0])};
    for (unsigned side = 0; side < 2; side++)
        sides[side] = wanted->demand.only_truth
                          ? term_nonzero(terms, sides[side])
                          : term_with_constant(terms, TERM_AND, sides[side], wanted->demand.bits);
    return term_and(terms, wanted->where,
                    term_or(terms, wrong, term_differs(terms, sides[0], sides[1])));
}

typedef struct {
    VECTOR(uint64_t) values;
    uint32_t count;
} example_list;

/* Adds the lanes in which the condition holds, up to `limit` of them. */
static void add_examples(const lowered_problem *lowered, term condition, uint32_t limit,
                         example_list *examples) {
    entry_state *known = lowered->known;
    uint64_t lanes =
        simulation_truth(known->lanes, term_and(known->terms, known->holds, condition));
    for (; lanes != 0 && limit > 0; limit--, examples->count++) {
        int lane = 63 - __builtin_clzll(lanes); /* models are adopted from the top */
        lanes ^= (uint64_t)1 << lane;
        for (synth_id node = 1; node < lowered->input_count; node++) {
            term input = known->inputs.items[lowered->inputs.items[node] - 1].value;
            VECTOR_PUSH(known->terms->memory, &examples->values,
                        simulation_values(known->lanes, input)[lane]);
        }
    }
}

static bool state_problem(lowered_problem *lowered, const formula_goal *wanted,
                          uint32_t byte_limit) {
    entry_state *known = lowered->known;
    synth_problem *problem = &lowered->problem;
    synth_id value = lower_term(lowered, wanted->value);
    if (value == 0)
        return false;
    /* A condition on other variables is left out, which only asks more of the guess. */
    index_vector pending = {0};
    VECTOR_PUSH(known->terms->memory, &pending, known->holds);
    while (pending.count > 0) {
        term condition = VECTOR_POP(&pending);
        const term_node *node = term_at(known->terms, condition);
        for (unsigned index = 0; node->kind == TERM_AND && index < 2; index++)
            VECTOR_PUSH(known->terms->memory, &pending, node->operands[index]);
        synth_id test =
            node->kind != TERM_AND && condition != TERM_TRUE ? lower_term(lowered, condition) : 0;
        if (test != 0)
            VECTOR_PUSH(known->terms->memory, &problem->conditions, test);
    }
    if (wanted->where != TERM_TRUE && lower_term(lowered, wanted->where) != 0)
        VECTOR_PUSH(known->terms->memory, &problem->conditions, lower_term(lowered, wanted->where));
    synth_add_goal(problem, value);
    problem->goals[0].truth_only = wanted->demand.only_truth;
    if (!wanted->demand.only_truth)
        problem->goals[0].demanded &= wanted->demand.bits;
    problem->objective =
        level_of(known->tools->settings)->favors_size ? OBJECTIVE_SIZE : OBJECTIVE_SPEED;
    problem->byte_limit = byte_limit;
    problem->bound = (code_cost){.bytes = byte_limit + 1, .time = (float)(byte_limit + 32)};
    problem->sign_extension = (known->tools->features & FEATURE_SIGN_EXTENSION) != 0;
    return true;
}

/* Appends a proved formula to the block, or returns 0. */
static node_id synthesize(entry_state *known, const formula_goal *wanted, uint32_t byte_limit,
                          graph *code, block_id block) {
    drive_tools *tools = known->tools;
    term roots[] = {wanted->value};
    lowered_problem lowered = lowering_create(known, false, &(index_vector){roots, 1, 1});
    if (!state_problem(&lowered, wanted, byte_limit))
        return 0;
    synth_tools borrowed = {known->terms->memory, tools->solver, tools->counters};
    example_list examples = {0};
    add_examples(&lowered, wanted->where, SIMULATION_LANES / 4, &examples);
    /* The longer the unrolled code, the more there is to gain. */
    uint64_t ticks = GUESS_TICKS / 4 + TICKS_PER_NODE * (uint64_t)lowered.problem.nodes.count;
    ticks = drive_scaled(tools->settings, ticks < GUESS_TICKS ? ticks : GUESS_TICKS);
    for (unsigned guess = 0; guess < GUESSES; guess++) {
        synth_budget budget = {.ticks = drive_take(&tools->budget.synthesis_ticks, ticks)};
        if (budget.ticks == 0)
            break;
        synth_result result =
            synth_guess(&borrowed, &lowered.problem, budget, examples.values.items, examples.count);
        if (!result.found)
            break;
        term refutation = refutation_of(&lowered, &result, wanted);
        solver_answer answer = entry_state_check(known, refutation, PROOF_IN_FULL);
        if (answer == SOLVER_UNSATISFIABLE)
            return lower_place(&lowered, &result, code, block);
        if (answer == SOLVER_UNKNOWN)
            break;
        add_examples(&lowered, refutation, 4, &examples);
    }
    return 0;
}

/* The value at `position` of an exit, in `block` of `code`; 0 if no formula is found. */
static node_id exit_value(process *tree, const formula_request *request, uint32_t exit,
                          uint32_t position, term where, graph *code, block_id block) {
    node_id holder = tree->exits.items[exit].values.items[position];
    const graph_node *node = node_at(tree->residue, holder);
    if (node_is_constant(node))
        return fragment_copy_node(code, 0, node);
    if (node->opcode == NODE_PARAMETER)
        return lower_parameter(tree->known, code, node->immediate.index);
    formula_goal wanted = {tree->terms.items[holder], where, {UINT64_MAX, false}};
    if (wanted.value == TERM_NONE || path_is_opaque(&tree->paths, wanted.value))
        return 0;
    const index_vector *receivers = &request->part->exits.items[exit].values;
    if (request->demands != NULL && position < receivers->count)
        wanted.demand = request->demands[receivers->items[position]];
    return synthesize(tree->known, &wanted, request->byte_limit, code, block);
}

static block_id new_block(process *tree, graph *code, block_id parent) {
    if (code != tree->residue)
        return fragment_new_block(code);
    process_state state = tree->states.items[parent];
    state.dominator = parent;
    return process_new_state(tree, state);
}

/* Fills `block`, which runs where `where` holds, with tests for the exits and their formulas. */
static bool build_exits(process *tree, const formula_request *request, const index_vector *exits,
                        term where, graph *code, block_id block) {
    term_table *terms = tree->known->terms;
    for (uint32_t index = 0; index < exits->count; index++) {
        const process_exit *exit = &tree->exits.items[exits->items[index]];
        block_id leaving = block;
        term taken = TERM_TRUE;
        if (index + 1 < exits->count) {
            taken = path_condition_of(&tree->paths, exit->way);
            formula_goal wanted = {term_zero_extend(terms, taken, 32), where, {UINT32_MAX, true}};
            node_id test = path_is_opaque(&tree->paths, taken)
                               ? 0
                               : synthesize(tree->known, &wanted, request->byte_limit, code, block);
            if (test == 0)
                return false;
            block_id branch = block;
            fragment_append(code, branch, OP_BR_IF, TYPE_NONE, 1, &test);
            leaving = new_block(tree, code, branch);
            block = new_block(tree, code, branch);
            graph_add_edge(code, branch, leaving);
            graph_add_edge(code, branch, block);
        }
        index_vector values = {0};
        for (uint32_t position = 0; position < exit->values.count; position++) {
            VECTOR_PUSH(terms->memory, &values,
                        exit_value(tree, request, exits->items[index], position,
                                   term_and(terms, where, taken), code, leaving));
            if (VECTOR_LAST(&values) == 0)
                return false;
        }
        fragment_leave(code, leaving, exits->items[index], &values);
        where = term_and(terms, where, term_not(terms, taken));
    }
    return true;
}

typedef struct {
    index_vector exits;
    uint32_t node_count;
    bool has_effects;
} process_subtree;

/* What can be reached from a block of the residue. */
static process_subtree survey_subtree(const process *tree, block_id root) {
    const graph *residue = tree->residue;
    bool *reached = ARENA_ARRAY(residue->scratch, bool, residue->blocks.count);
    bool *exits = ARENA_ARRAY(residue->scratch, bool, tree->exits.count);
    process_subtree found = {0};
    reached[root] = true;
    for (block_id block = root; block != 0; block = block_at(residue, block)->next) {
        if (!reached[block])
            continue;
        found.has_effects |= tree->states.items[block].has_effects;
        FOR_EACH_NODE (residue, block, node)
            found.node_count++;
        const graph_node *last = graph_terminator(residue, block);
        if (last->opcode == OP_RETURN && !exits[last->immediate.index]) {
            exits[last->immediate.index] = true;
            VECTOR_PUSH(residue->scratch, &found.exits, last->immediate.index);
        }
        for (uint32_t index = 0; index < block_at(residue, block)->successors.count; index++)
            reached[graph_successor(residue, block, index)] = true;
    }
    return found;
}

graph *formula_for_tree(process *tree, const formula_request *request) {
    process_subtree whole = survey_subtree(tree, tree->residue->entry);
    if (whole.has_effects || whole.exits.count > MAXIMUM_EXITS)
        return NULL;
    graph *code = fragment_new_graph(tree->residue);
    return build_exits(tree, request, &whole.exits, TERM_TRUE, code, code->entry) ? code : NULL;
}

/* The new blocks leave by returns of their own, and take over the one edge into the subtree. */
static bool replace_subtree(process *tree, const formula_request *request, block_id root,
                            const process_subtree *part) {
    graph *residue = tree->residue;
    block_id first = new_block(tree, residue, root);
    if (build_exits(tree, request, &part->exits, tree->states.items[root].way->assumed, residue,
                    first)) {
        graph_redirect_edge(residue, graph_predecessor(residue, root, 0), root, first);
        return true;
    }
    for (block_id block = first; block < residue->blocks.count; block++)
        graph_remove_block(residue, block);
    return false;
}

uint32_t formula_for_subtrees(process *tree, const formula_request *request) {
    graph *residue = tree->residue;
    uint32_t count = residue->blocks.count;
    bool *is_gone = ARENA_ARRAY(residue->scratch, bool, count);
    uint32_t tries_left =
        level_of(tree->known->tools->settings)->searches_deeply ? MAXIMUM_SUBTREES : 1;
    uint32_t replaced = 0;
    /* A block's number is above its dominator's, so larger subtrees come first. */
    for (block_id root = residue->entry + 1; root < count && tries_left > 0; root++) {
        is_gone[root] = is_gone[tree->states.items[root].dominator];
        if (is_gone[root] || block_at(residue, root)->predecessors.count != 1 ||
            drive_take(&tree->known->tools->budget.graph_steps, count) == 0)
            continue;
        process_subtree part = survey_subtree(tree, root);
        if (part.has_effects || part.node_count < SMALLEST_SUBTREE ||
            part.exits.count > MAXIMUM_EXITS)
            continue;
        tries_left--;
        is_gone[root] = replace_subtree(tree, request, root, &part);
        replaced += is_gone[root];
    }
    return replaced;
}
