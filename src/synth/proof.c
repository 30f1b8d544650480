/* Most rewrites hold for a local reason, so stronger claims that are easier to decide come first:
 * without the conditions, with the values that both programs compute taken for unknowns, or that
 * the programs agree already at a value on the way to the output. A proof of one of those is a
 * proof; only the exact claim can refute. What resists is split into cases before Z3 is asked. */
#include "synth/proof.h"

#include "solver/arithmetic.h"
#include "synth/claim.h"

enum { TICKS_PER_CALL = 2000, TICKS_PER_QUERY = 30000, TICKS_PER_EFFORT = 32 };
enum { QUICK_BUDGET = 24000, MAX_PAIRS = 6 };

static const abstraction abstractions[] = {
    {OPEN_SHARED, false}, {OPEN_TREES, false}, {OPEN_TREES, true}};
static const abstraction exact = {OPEN_NOTHING, true};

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
            (shift->sides & BOTH_SIDES) == 0 || claim_is_unknown(shift, opens))
            continue;
        synth_id count = shift->node.operands[1];
        while (count != 0 && !claim_is_unknown(&whole->nodes.items[count], opens)) {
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

/* The condition of the last select that only one program has, or 0. */
static synth_id find_condition(const claim *whole) {
    for (synth_id id = whole->nodes.count - 1; id > 0; id--) {
        const claim_node *own = &whole->nodes.items[id];
        uint32_t sides = own->sides & BOTH_SIDES;
        if (own->node.opcode == OP_SELECT && sides != 0 && sides != BOTH_SIDES)
            return own->node.operands[2];
    }
    return 0;
}

/* Operations that have moved across a select are the same again once its condition is given. */
static bool holds_both_ways(solver *own, claim *whole, abstraction view, node_pair same) {
    whole->assumed = find_condition(whole);
    bool holds = whole->assumed != 0;
    for (uint32_t way = 0; way < 2 && holds; way++) {
        whole->assumed_true = way == 0;
        holds = check_quickly(own, whole, claim_refutation(whole, view, same), NULL) ==
                SOLVER_UNSATISFIABLE;
    }
    whole->assumed = 0;
    return holds;
}

/* A shift by an unknown is hard to reason about, but each of its few counts is easy. After a
 * counterexample, the nodes' values are those of its case. */
static solver_answer check_each_count(solver *own, claim *whole, abstraction view, node_pair same,
                                      uint32_t budget, term_model *model) {
    uint32_t width = 0;
    synth_id count = find_count(whole, view.opens, &width);
    if (count == 0)
        return SOLVER_UNKNOWN;
    known_bits *bits = &whole->nodes.items[count].bits, given = *bits;
    solver_answer answer = SOLVER_UNSATISFIABLE;
    for (uint64_t low = 0; low < width && answer == SOLVER_UNSATISFIABLE; low++) {
        *bits = (known_bits){given.zeros | (~low & (width - 1)), given.ones | low};
        if ((bits->zeros & bits->ones) != 0)
            continue;
        term sought = claim_refutation(whole, view, same);
        answer = budget / width < SOLVER_BUDGET_SMALL
                     ? check_quickly(own, whole, sought, model)
                     : solver_check_if_small(own, whole->terms, sought, budget / width, model);
    }
    *bits = given;
    if (answer == SOLVER_UNKNOWN)
        (void)claim_refutation(whole, view, same);
    return answer;
}

/* Products and quotients of unknowns are too hard for a search over bits. */
static solver_answer check_slowly(solver *own, claim *whole, abstraction view, node_pair same,
                                  uint32_t budget, term_model *model) {
    if (holds_both_ways(own, whole, view, same))
        return SOLVER_UNSATISFIABLE;
    term sought = claim_refutation(whole, view, same);
    solver_answer answer = check_each_count(own, whole, view, same, budget, model);
    if (answer == SOLVER_UNKNOWN && budget != 0 &&
        arithmetic_suits(whole->terms, whole->scratch, sought))
        answer = solver_check_arithmetic(own, whole->terms, sought, budget, model);
    if (answer == SOLVER_UNKNOWN && budget != 0)
        answer = solver_check_if_small(own, whole->terms, sought, budget, model);
    return answer;
}

/* Tries the deepest pair that is not seen to differ. Returns false if the claim about the outputs
 * is still worth trying. */
static bool check_pairs(solver *own, claim *whole, abstraction view, uint32_t budget,
                        solver_answer *answer) {
    node_pair pairs[MAX_PAIRS];
    for (uint32_t left = whole->result != NULL ? list_pairs(whole, pairs) : 0; left > 0; left--) {
        node_pair same = pairs[left - 1];
        *answer = check_quickly(own, whole, claim_refutation(whole, view, same), NULL);
        if (*answer == SOLVER_UNKNOWN)
            *answer = check_slowly(own, whole, view, same, budget, NULL);
        if (*answer != SOLVER_SATISFIABLE)
            return *answer == SOLVER_UNSATISFIABLE || budget <= SOLVER_BUDGET_SMALL;
    }
    return false;
}

static solver_answer decide(synth_prover *prover, claim *whole, abstraction view, term sought,
                            uint32_t budget, term_model *model) {
    solver *own = &prover->solver;
    solver_statistics before = own->statistics;
    solver_answer answer = check_quickly(own, whole, sought, model);
    if (answer == SOLVER_UNKNOWN && !check_pairs(own, whole, view, budget, &answer))
        answer = check_slowly(own, whole, view, (node_pair){0, 0}, budget, model);
    charge(prover, before);
    return answer;
}

solver_answer proof_check_step(synth_prover *prover, arena *scratch, const synth_problem *problem,
                               proof_step step, uint64_t *inputs) {
    arena_mark mark = arena_position(scratch);
    claim whole = claim_of(scratch, problem, step.reference, step.result);
    term exact_refutation = claim_refutation(&whole, exact, (node_pair){0, 0}),
         previous = exact_refutation;
    uint64_t ticks = prover->ticks;
    solver_answer answer = SOLVER_SATISFIABLE;
    for (size_t index = 0;
         index < ARRAY_LENGTH(abstractions) && step.result != NULL && answer == SOLVER_SATISFIABLE;
         index++) {
        term sought = claim_refutation(&whole, abstractions[index], (node_pair){0, 0});
        if (sought != previous && sought != exact_refutation)
            answer =
                decide(prover, &whole, abstractions[index], sought,
                       step.budget < SOLVER_BUDGET_SMALL ? step.budget : SOLVER_BUDGET_SMALL, NULL);
        previous = sought;
    }
    term_model model = {0};
    if (answer == SOLVER_SATISFIABLE ||
        (answer == SOLVER_UNKNOWN && step.budget > SOLVER_BUDGET_SMALL))
        answer = decide(prover, &whole, exact, claim_refutation(&whole, exact, (node_pair){0, 0}),
                        step.budget, inputs ? &model : NULL);
    if (answer == SOLVER_UNSATISFIABLE)
        prover->ticks = ticks;
    for (synth_id id = 1; answer == SOLVER_SATISFIABLE && inputs && id < problem->nodes.count; id++)
        if (problem->nodes.items[id].opcode == SYNTH_INPUT)
            *inputs++ =
                term_evaluate(whole.terms, &model, whole.nodes.items[whole.own_ids[id]].value);
    arena_rewind(scratch, mark);
    return answer;
}

solver_answer proof_find_inputs(synth_prover *prover, arena *scratch, const synth_problem *problem,
                                const synth_result *result, uint64_t *inputs) {
    return proof_check_step(prover, scratch, problem,
                            (proof_step){NULL, result, prover->proof_budget}, inputs);
}
