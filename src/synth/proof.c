/* The one statement of what it means for a result to be right.
 *
 * Most rewrites hold for a local reason, so stronger claims that are easier to decide come first:
 * without the conditions, and with the values that the old and the new program both compute taken
 * for unknowns; or that they agree already at a value on the way to the output. Those admit every
 * real input and more, so a proof of one is a proof; only the exact claim can refute. */
#include "synth/proof.h"

#include "facts/known_bits.h"
#include "solver/arithmetic.h"
#include "synth/builder.h"

enum { TICKS_PER_CALL = 2000, TICKS_PER_QUERY = 30000, TICKS_PER_EFFORT = 32 };
enum { QUICK_BUDGET = 24000, MAX_PAIRS = 6 };

synth_prover prover_start(counters *counts, synth_budget budget) {
    uint64_t effort = 2 * SOLVER_BUDGET_SMALL + budget.ticks / 4;
    return (synth_prover){.counters = counts,
                          .proof_budget = effort < SOLVER_BUDGET_LARGE ? (uint32_t)effort
                                                                       : SOLVER_BUDGET_LARGE};
}

static void charge(synth_prover *prover, solver_statistics before) {
    const solver_statistics *after = &prover->solver.statistics;
    prover->counters->synth_solver_calls++;
    prover->ticks += TICKS_PER_CALL + (after->queries - before.queries) * TICKS_PER_QUERY +
                     (after->contexts - before.contexts) * PROVER_START_TICKS +
                     (after->effort - before.effort) * TICKS_PER_EFFORT;
}

solver_answer prover_check(synth_prover *prover, term_table *terms, term condition, uint32_t budget,
                           term_model *model) {
    solver_statistics before = prover->solver.statistics;
    solver_answer answer = solver_check_if_small(&prover->solver, terms, condition, budget, model);
    charge(prover, before);
    return answer;
}

term_outcome proof_operation(term_table *terms, uint32_t opcode, const term operands[3]) {
    if (opcode != OP_SELECT)
        return term_operation(terms, (wasm_opcode)opcode, operands[0], operands[1]);
    return (term_outcome){
        term_ite(terms, term_nonzero(terms, operands[2]), operands[0], operands[1]), TERM_FALSE};
}

/* The problem and the programs as one DAG, in which equal nodes are one. */
typedef struct {
    synth_node node;
    known_bits bits;
    uint8_t sides; /* which of the old and the new program compute it */
    uint32_t uses;
    bool is_tree; /* nothing else reads what it is computed from */
    term value;
} claim_node;

enum { OLD_SIDE = 1, NEW_SIDE = 2, BOTH_SIDES = 3, CONTEXT_SIDE = 4 };

typedef struct {
    arena *scratch;
    const synth_problem *problem;
    const synth_result *result;
    VECTOR(claim_node) nodes;
    index_map known;
    synth_id *own_ids, *new_ids; /* by id in the problem, and in the result */
    synth_id old_outputs[SYNTH_MAX_GOALS];
    term_table *terms;
} claim;

typedef enum { OPEN_NOTHING, OPEN_TREES, OPEN_SHARED } opening_kind;

static const struct {
    opening_kind opens;
    bool conditions;
} abstractions[] = {
    {OPEN_SHARED, false}, {OPEN_TREES, false}, {OPEN_TREES, true}, {OPEN_NOTHING, true}};

static known_bits bits_of(const claim *whole, const synth_node *node) {
    if (node->operands[0] == 0)
        return synth_is_constant(node) ? known_bits_constant(node->bits, node->width)
                                       : (known_bits){node->known & ~node->bits, node->bits};
    known_bits first = whole->nodes.items[node->operands[0]].bits;
    known_bits second = whole->nodes.items[node->operands[1]].bits;
    integer_operation operation = integer_operation_of(node->opcode);
    if (node->opcode == OP_SELECT)
        return known_bits_union(first, second);
    return integer_is_division(operation.kind) ? (known_bits){0}
                                               : known_bits_transfer(operation, first, second);
}

static synth_id intern(claim *whole, synth_node node, const synth_id *ids) {
    for (uint32_t position = 0; position < 3; position++)
        node.operands[position] = ids[node.operands[position]];
    uint64_t hash = synth_node_hash(&node);
    synth_id id = node.opcode == SYNTH_INPUT ? 0 : map_get(&whole->known, hash);
    if (id != 0 && synth_node_equal(&whole->nodes.items[id].node, &node))
        return id;
    claim_node made = {.node = node, .bits = bits_of(whole, &node)};
    VECTOR_PUSH(whole->scratch, &whole->nodes, made);
    map_put(whole->scratch, &whole->known, hash, whole->nodes.count - 1);
    return whole->nodes.count - 1;
}

static synth_id *intern_program(claim *whole, const synth_result *program) {
    uint32_t first = whole->problem->nodes.count;
    synth_id *ids = ARENA_ARRAY(whole->scratch, synth_id, first + program->nodes.count);
    for (synth_id id = 1; id < first + program->nodes.count; id++)
        ids[id] =
            id < first ? whole->own_ids[id] : intern(whole, program->nodes.items[id - first], ids);
    return ids;
}

static void use(claim *whole, synth_id id, uint32_t sides) {
    whole->nodes.items[id].sides |= (uint8_t)sides;
    whole->nodes.items[id].uses++;
}

static void mark_sides(claim *whole) {
    const synth_problem *problem = whole->problem;
    claim_node *nodes = whole->nodes.items;
    for (uint32_t goal = 0; whole->result != NULL && goal < problem->goal_count; goal++) {
        use(whole, whole->old_outputs[goal], OLD_SIDE);
        use(whole, whole->new_ids[whole->result->outputs[goal]], NEW_SIDE);
    }
    use(whole, whole->own_ids[problem->trap], CONTEXT_SIDE);
    for (uint32_t index = 0; index < problem->conditions.count; index++)
        use(whole, whole->own_ids[problem->conditions.items[index]], CONTEXT_SIDE);
    for (synth_id id = whole->nodes.count - 1; id > 0; id--)
        for (uint32_t position = 0; position < 3 && nodes[id].sides != 0; position++)
            use(whole, nodes[id].node.operands[position], nodes[id].sides);
    for (synth_id id = 1; id < whole->nodes.count; id++) {
        nodes[id].is_tree = true;
        for (uint32_t position = 0; position < 3 && nodes[id].node.operands[position] != 0;
             position++) {
            const claim_node *operand = &nodes[nodes[id].node.operands[position]];
            nodes[id].is_tree &=
                synth_is_constant(&operand->node) || (operand->is_tree && operand->uses == 1);
        }
    }
}

static claim claim_of(arena *scratch, const synth_problem *problem, const synth_result *reference,
                      const synth_result *result) {
    claim whole = {scratch, problem, result,
                   .own_ids = ARENA_ARRAY(scratch, synth_id, problem->nodes.count),
                   .terms = term_table_create(scratch)};
    VECTOR_PUSH(scratch, &whole.nodes, (claim_node){0});
    for (synth_id id = 1; id < problem->nodes.count; id++)
        whole.own_ids[id] = intern(&whole, problem->nodes.items[id], whole.own_ids);
    const synth_id *old_ids = reference != NULL ? intern_program(&whole, reference) : whole.own_ids;
    for (uint32_t goal = 0; goal < problem->goal_count; goal++)
        whole.old_outputs[goal] =
            old_ids[reference != NULL ? reference->outputs[goal] : problem->goals[goal].node];
    if (result != NULL)
        whole.new_ids = intern_program(&whole, result);
    mark_sides(&whole);
    return whole;
}

static term value_of(const claim *whole, synth_id id) {
    return whole->nodes.items[id].value;
}

static term_outcome outcome_of(const claim *whole, const synth_node *node) {
    const synth_id *operands = node->operands;
    return proof_operation(whole->terms, node->opcode,
                           (term[]){value_of(whole, operands[0]), value_of(whole, operands[1]),
                                    value_of(whole, operands[2])});
}

static bool is_unknown(const claim_node *own, opening_kind opens) {
    bool is_open = (own->sides & BOTH_SIDES) == BOTH_SIDES && !synth_is_constant(&own->node) &&
                   (opens == OPEN_SHARED || (opens == OPEN_TREES && own->is_tree));
    return is_open || own->node.opcode == SYNTH_INPUT;
}

/* A value of the old program, and its counterpart in the new one. */
typedef struct {
    synth_id earlier, later;
} node_pair;

/* The later of `same` is given the value of the earlier. */
static void translate(claim *whole, opening_kind opens, node_pair same) {
    term_table *terms = whole->terms;
    for (synth_id id = 1; id < whole->nodes.count; id++) {
        claim_node *own = &whole->nodes.items[id];
        if (id == same.later) {
            own->value = value_of(whole, same.earlier);
        } else if (synth_is_constant(&own->node)) {
            own->value = term_constant(terms, own->node.width, own->node.bits);
        } else if (is_unknown(own, opens)) {
            term variable = term_variable(terms, own->node.width, id);
            term unknown =
                term_with_constant(terms, TERM_AND, variable, ~(own->bits.zeros | own->bits.ones));
            own->value = term_with_constant(terms, TERM_OR, unknown, own->bits.ones);
        } else {
            own->value = outcome_of(whole, &own->node).value;
        }
    }
}

static term seen_part(term_table *terms, const synth_goal *goal, term value) {
    return goal->truth_only ? term_nonzero(terms, value)
                            : term_with_constant(terms, TERM_AND, value, goal->demanded);
}

static term is_wrong(const claim *whole) {
    term_table *terms = whole->terms;
    const synth_problem *problem = whole->problem;
    const synth_result *result = whole->result;
    term traps = TERM_FALSE, differs = TERM_FALSE;
    for (uint32_t index = 0; index < result->nodes.count; index++) {
        const synth_node *node =
            &whole->nodes.items[whole->new_ids[problem->nodes.count + index]].node;
        if (!synth_is_constant(node))
            traps = term_or(terms, traps, outcome_of(whole, node).traps);
    }
    for (uint32_t index = 0; index < problem->goal_count; index++) {
        const synth_goal *goal = &problem->goals[index];
        term wanted = seen_part(terms, goal, value_of(whole, whole->old_outputs[index]));
        term given =
            seen_part(terms, goal, value_of(whole, whole->new_ids[result->outputs[index]]));
        differs = term_or(terms, differs, term_differs(terms, wanted, given));
    }
    term must_trap = problem->trap == 0
                         ? TERM_FALSE
                         : term_nonzero(terms, value_of(whole, whole->own_ids[problem->trap]));
    term misses_trap = term_differs(terms, must_trap, traps);
    return term_or(terms, misses_trap, term_and(terms, term_not(terms, must_trap), differs));
}

/* With a pair, either its values differ, or the result is wrong even if they are one. */
static term refutation_of(claim *whole, size_t abstraction, node_pair same) {
    const index_vector *conditions = &whole->problem->conditions;
    term sought = TERM_TRUE;
    translate(whole, abstractions[abstraction].opens, same);
    if (whole->result != NULL)
        sought = is_wrong(whole);
    if (same.later != 0) {
        translate(whole, abstractions[abstraction].opens, (node_pair){0, 0});
        term differ =
            term_differs(whole->terms, value_of(whole, same.earlier), value_of(whole, same.later));
        sought = term_or(whole->terms, sought, differ);
    }
    for (uint32_t index = 0; abstractions[abstraction].conditions && index < conditions->count;
         index++) {
        term tested = value_of(whole, whole->own_ids[conditions->items[index]]);
        sought = term_and(whole->terms, sought, term_nonzero(whole->terms, tested));
    }
    return sought;
}

/* Follows the first difference down from the outputs, as long as the operations are alike. */
static uint32_t list_pairs(const claim *whole, node_pair pairs[MAX_PAIRS]) {
    synth_id ids[2] = {whole->old_outputs[0], whole->new_ids[whole->result->outputs[0]]};
    uint32_t count = 0;
    while (count < MAX_PAIRS) {
        const synth_node *old = &whole->nodes.items[ids[0]].node,
                         *new = &whole->nodes.items[ids[1]].node;
        uint32_t position = 0;
        while (position < 3 && old->operands[position] == new->operands[position])
            position++;
        if (old->opcode != new->opcode || old->width != new->width || position == 3)
            break;
        ids[0] = old->operands[position];
        ids[1] = new->operands[position];
        pairs[count++] = (node_pair){ids[ids[0] > ids[1]], ids[ids[0] <= ids[1]]};
    }
    return count;
}

/* An unknown from which the count of a shift is computed, or 0. Gives the counts' width too. */
static synth_id find_count(const claim *whole, opening_kind opens, uint32_t *width) {
    for (synth_id id = whole->nodes.count - 1; id > 0; id--) {
        const claim_node *shift = &whole->nodes.items[id];
        if (integer_operation_of(shift->node.opcode).kind < INTEGER_SHL ||
            (shift->sides & BOTH_SIDES) == 0 || is_unknown(shift, opens))
            continue;
        synth_id count = shift->node.operands[1];
        while (count != 0 && !is_unknown(&whole->nodes.items[count], opens)) {
            const synth_id *operands = whole->nodes.items[count].node.operands;
            count = operands[synth_is_constant(&whole->nodes.items[operands[0]].node)];
        }
        *width = shift->node.width;
        if (count != 0)
            return count;
    }
    return 0;
}

static solver_answer check_quickly(solver *own, const claim *whole, term sought,
                                   term_model *model) {
    solver_answer answer = solver_check_quickly(own, whole->terms, sought, QUICK_BUDGET);
    return answer == SOLVER_SATISFIABLE && model != NULL
               ? solver_check_if_small(own, whole->terms, sought, QUICK_BUDGET, model)
               : answer;
}

/* A shift by an unknown is hard to reason about, but each of its few counts is easy. After a
 * counterexample, the nodes' values are those of its case. */
static solver_answer check_each_count(solver *own, claim *whole, size_t abstraction, node_pair same,
                                      term_model *model) {
    uint32_t width = 0;
    synth_id count = find_count(whole, abstractions[abstraction].opens, &width);
    if (count == 0)
        return SOLVER_UNKNOWN;
    known_bits *bits = &whole->nodes.items[count].bits, given = *bits;
    solver_answer answer = SOLVER_UNSATISFIABLE;
    for (uint64_t low = 0; low < width && answer == SOLVER_UNSATISFIABLE; low++) {
        *bits = (known_bits){given.zeros | (~low & (width - 1)), given.ones | low};
        if ((bits->zeros & bits->ones) == 0)
            answer = check_quickly(own, whole, refutation_of(whole, abstraction, same), model);
    }
    *bits = given;
    if (answer != SOLVER_SATISFIABLE)
        translate(whole, abstractions[abstraction].opens, (node_pair){0, 0});
    return answer;
}

/* Products and quotients of unknowns are too hard for a search over bits. */
static solver_answer check_slowly(solver *own, claim *whole, size_t abstraction, node_pair same,
                                  uint32_t budget, term_model *model) {
    term sought = refutation_of(whole, abstraction, same);
    solver_answer answer = check_each_count(own, whole, abstraction, same, model);
    if (answer == SOLVER_UNKNOWN && budget != 0 &&
        arithmetic_suits(whole->terms, whole->scratch, sought))
        answer = solver_check_arithmetic(own, whole->terms, sought, budget, model);
    if (answer == SOLVER_UNKNOWN && budget != 0)
        answer = solver_check_if_small(own, whole->terms, sought, budget, model);
    return answer;
}

/* Tries the deepest pair that is not seen to differ. Returns false if the claim about the outputs
 * is still worth trying. */
static bool check_pairs(solver *own, claim *whole, size_t abstraction, uint32_t budget,
                        solver_answer *answer) {
    node_pair pairs[MAX_PAIRS];
    for (uint32_t left = whole->result != NULL ? list_pairs(whole, pairs) : 0; left > 0; left--) {
        node_pair same = pairs[left - 1];
        *answer = check_quickly(own, whole, refutation_of(whole, abstraction, same), NULL);
        if (*answer == SOLVER_UNKNOWN)
            *answer = check_slowly(own, whole, abstraction, same, budget, NULL);
        if (*answer != SOLVER_SATISFIABLE)
            return *answer == SOLVER_UNSATISFIABLE || budget <= SOLVER_BUDGET_SMALL;
    }
    return false;
}

static solver_answer decide(synth_prover *prover, claim *whole, size_t abstraction, term sought,
                            uint32_t budget, term_model *model) {
    solver *own = &prover->solver;
    solver_statistics before = own->statistics;
    solver_answer answer = check_quickly(own, whole, sought, model);
    if (answer == SOLVER_UNKNOWN && !check_pairs(own, whole, abstraction, budget, &answer))
        answer = check_slowly(own, whole, abstraction, (node_pair){0, 0}, budget, model);
    charge(prover, before);
    return answer;
}

solver_answer proof_check_step(synth_prover *prover, arena *scratch, const synth_problem *problem,
                               proof_step step, uint64_t *inputs) {
    arena_mark mark = arena_position(scratch);
    claim whole = claim_of(scratch, problem, step.reference, step.result);
    const size_t exact = ARRAY_LENGTH(abstractions) - 1;
    term exact_refutation = refutation_of(&whole, exact, (node_pair){0, 0}),
         previous = exact_refutation;
    uint64_t ticks = prover->ticks;
    solver_answer answer = SOLVER_SATISFIABLE;
    for (size_t index = 0; index < exact && step.result != NULL && answer == SOLVER_SATISFIABLE;
         index++) {
        term sought = refutation_of(&whole, index, (node_pair){0, 0});
        if (sought != previous && sought != exact_refutation)
            answer =
                decide(prover, &whole, index, sought,
                       step.budget < SOLVER_BUDGET_SMALL ? step.budget : SOLVER_BUDGET_SMALL, NULL);
        previous = sought;
    }
    term_model model = {0};
    if (answer == SOLVER_SATISFIABLE ||
        (answer == SOLVER_UNKNOWN && step.budget > SOLVER_BUDGET_SMALL))
        answer = decide(prover, &whole, exact, refutation_of(&whole, exact, (node_pair){0, 0}),
                        step.budget, inputs ? &model : NULL);
    if (answer == SOLVER_UNSATISFIABLE)
        prover->ticks = ticks;
    for (synth_id id = 1; answer == SOLVER_SATISFIABLE && inputs && id < problem->nodes.count; id++)
        if (problem->nodes.items[id].opcode == SYNTH_INPUT)
            *inputs++ = term_evaluate(whole.terms, &model, value_of(&whole, whole.own_ids[id]));
    arena_rewind(scratch, mark);
    return answer;
}

solver_answer proof_find_inputs(synth_prover *prover, arena *scratch, const synth_problem *problem,
                                const synth_result *result, uint64_t *inputs) {
    return proof_check_step(prover, scratch, problem,
                            (proof_step){NULL, result, prover->proof_budget}, inputs);
}
