/* A rule is valid if, wherever its pattern matches and the facts are true of its variables, its
 * conditions are defined and, when they hold, its result preserves the pattern's trap and value.
 * WebAssembly has no undefined behaviour, so this is an equivalence and not a refinement. */
#include "rules/prove.h"

#include "rules/decide.h"
#include "rules/evaluate.h"
#include "rules/print.h"

uint32_t rule_proof_budget(uint32_t effort) {
    uint64_t budget = (uint64_t)RULE_PROOF_BUDGET / 100 * effort + 1;
    return budget < UINT32_MAX ? (uint32_t)budget : UINT32_MAX;
}

static term undefined(rule_encoding *encoding, expression_id condition) {
    return condition == 0 ? TERM_FALSE : encoding_of(encoding, condition).undefined;
}

static proof_verdict decide(rule_encoding *encoding, solver *prover, uint32_t *budget,
                            uint64_t *inputs) {
    term_table *terms = encoding->terms;
    const rule *claim = encoding->encoded;
    term matches = encoding_matches(encoding);
    term reached = term_and(terms, matches, encoding_admitted(encoding));
    term assumed = encoding_holds(encoding, claim->assumption);
    term late = term_and(terms, assumed, undefined(encoding, claim->precondition));
    term unsafe = term_or(terms, undefined(encoding, claim->assumption), late);
    term fires = term_and(terms, assumed, encoding_holds(encoding, claim->precondition));
    term wrong = term_and(terms, fires, term_not(terms, encoding_preserves(encoding)));

    const term faults[] = {unsafe, wrong};
    for (uint32_t i = 0; i < ARRAY_LENGTH(faults); i++) {
        term_model model = {0};
        solver_answer answer =
            rule_decide(prover, encoding, term_and(terms, reached, faults[i]), budget, &model);
        if (answer == SOLVER_UNKNOWN)
            return PROOF_UNKNOWN;
        if (answer == SOLVER_SATISFIABLE) {
            encoding_read_model(encoding, &model, inputs);
            return i == 0 ? PROOF_UNSAFE_CONDITION : PROOF_REFUTED;
        }
    }
    return PROOF_VALID;
}

static rule_proof prove_instance(arena *memory, solver *prover, const rule *claim,
                                 rule_widths widths, uint32_t budget) {
    arena_mark start = arena_position(memory);
    uint64_t *inputs = ARENA_ARRAY(memory, uint64_t, claim->expressions.count);
    arena_mark work = arena_position(memory);
    rule_encoding encoding = encoding_create(term_table_create(memory), claim, widths);
    uint32_t left = budget;
    proof_verdict verdict = decide(&encoding, prover, &left, inputs);
    bool has_counterexample = verdict != PROOF_VALID && verdict != PROOF_UNKNOWN;
    arena_rewind(memory, has_counterexample ? work : start);
    return (rule_proof){verdict, widths, has_counterexample ? inputs : NULL, budget - left};
}

rule_proof rule_prove(arena *memory, solver *prover, const rule *claim, uint32_t budget) {
    rule_proof proof = {.verdict = PROOF_VALID};
    for (uint32_t i = 0; i < rule_instance_count(claim) && proof.verdict == PROOF_VALID; i++) {
        uint64_t effort = proof.effort;
        proof = prove_instance(memory, prover, claim, rule_instance(i, 32), budget);
        proof.effort += effort;
    }
    return proof;
}

rule_proof rule_check(arena *memory, const rule *claim, uint32_t effort) {
    solver prover = {0};
    rule_proof proof = rule_prove(memory, &prover, claim, rule_proof_budget(effort));
    solver_reset(&prover);
    return proof;
}

static void print_inputs(arena *memory, byte_vector *out, const rule *claim,
                         const rule_proof *proof, bool with_variables) {
    const char *separator = " for ";
    for (expression_id input = 1; input < claim->expressions.count; input++) {
        const rule_expression *item = rule_at(claim, input);
        if (!rule_is_parameter(item->kind) && (item->kind != RULE_VARIABLE || !with_variables))
            continue;
        text_append(memory, out, "%s", separator);
        rule_print_expression(memory, out, claim, input);
        text_append(memory, out, " = ");
        rule_print_number(memory, out, proof->inputs[input], proof->widths.of[item->type]);
        separator = ", ";
    }
}

static void print_outcome(arena *memory, byte_vector *out, const rule *claim,
                          const rule_proof *proof, expression_id side) {
    uint64_t value = 0;
    if (!rule_evaluate(claim, &proof->widths, proof->inputs, side, &value)) {
        text_append(memory, out, "traps");
        return;
    }
    text_append(memory, out, "is ");
    rule_print_number(memory, out, value, proof->widths.of[rule_at(claim, side)->type]);
}

void rule_print_failure(arena *memory, byte_vector *out, const rule *claim,
                        const rule_proof *proof) {
    text_append(memory, out, "rule %s is %s", claim->name,
                proof->verdict == PROOF_UNKNOWN ? "not proved" : "wrong");
    for (uint32_t i = 0; i < claim->generic_count; i++)
        text_append(memory, out, "%si%u", i == 0 ? " at " : " and ",
                    proof->widths.of[RULE_GENERIC + i]);
    if (proof->verdict == PROOF_UNKNOWN) {
        text_append(memory, out, ": the solver's budget ran out; a larger --effort may help");
    } else if (proof->verdict == PROOF_UNSAFE_CONDITION) {
        print_inputs(memory, out, claim, proof, false);
        text_append(memory, out, ": its condition cannot be computed");
    } else if (!rule_constants_defined(claim, &proof->widths, proof->inputs, claim->result)) {
        print_inputs(memory, out, claim, proof, false);
        text_append(memory, out, ": a constant of its result cannot be computed");
    } else {
        print_inputs(memory, out, claim, proof, true);
        text_append(memory, out, ": the pattern ");
        print_outcome(memory, out, claim, proof, claim->pattern);
        text_append(memory, out, " but the result ");
        print_outcome(memory, out, claim, proof, claim->result);
    }
}
