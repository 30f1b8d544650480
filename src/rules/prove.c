/* A rule is valid if, wherever its pattern matches and the facts are true of its variables, its
 * conditions are defined and, when they hold, its result preserves the pattern's trap and value.
 * WebAssembly has no undefined behaviour, so this is an equivalence, but for the NaNs of
 * rules/nans.h. */
#include "rules/prove.h"

#include "rules/decide.h"
#include "rules/evaluate.h"
#include "rules/nans.h"
#include "rules/print.h"
#include "solver/float_query.h"

uint32_t rule_proof_budget(uint32_t effort) {
    uint64_t budget = (uint64_t)RULE_PROOF_BUDGET / 100 * effort + 1;
    return budget < UINT32_MAX ? (uint32_t)budget : UINT32_MAX;
}

static term undefined(rule_encoding *encoding, expression_id condition) {
    return condition == 0 ? TERM_FALSE : encoding_of(encoding, condition).undefined;
}

static bool computes_with_floats(const rule *claim) {
    for (expression_id part = 1; claim->is_numeric && part < claim->expressions.count; part++) {
        const rule_expression *item = rule_at(claim, part);
        uint32_t kind = rule_has_opcode(item->kind) ? lane_operation_of((uint32_t)item->bits).kind
                                                    : LANE_KIND_COUNT;
        if (kind == INTEGER_NONE || kind == LANE_PSEUDO_MIN || kind == LANE_PSEUDO_MAX)
            return true;
    }
    return false;
}

static solver_answer ask(rule_encoding *encoding, solver *prover, term condition, uint32_t *budget,
                         term_model *model) {
    if (!computes_with_floats(encoding->encoded))
        return rule_decide(prover, encoding, condition, budget, model);
    uint64_t before = prover->statistics.effort;
    solver_answer answer = solver_check_floats(prover, encoding->terms, condition, *budget, model);
    uint64_t spent = prover->statistics.effort - before;
    *budget = spent < *budget ? *budget - (uint32_t)spent : 0;
    return answer;
}

/* A model refutes the rule only if no other choice of the pattern's NaNs would have done. */
static bool is_counterexample(rule_encoding *encoding, solver *prover, uint32_t *budget,
                              const term_model *model) {
    term_table *terms = encoding->terms;
    if (encoding->choices.count == 0)
        return true;
    term rescued = encoding_preserves(encoding);
    index_vector parts = {0};
    term_collect(terms, terms->memory, rescued, &parts);
    for (uint32_t place = 0; place < parts.count; place++) {
        term part = parts.items[place];
        bool is_fixed = term_at(terms, part)->kind == TERM_VARIABLE;
        for (uint32_t i = 0; is_fixed && i < encoding->choices.count; i++)
            is_fixed = encoding->choices.items[i].choice != part;
        if (is_fixed)
            rescued =
                term_and(terms, rescued,
                         term_with_constant(terms, TERM_EQ, part, term_bound_value(model, part)));
    }
    return ask(encoding, prover, rescued, budget, &(term_model){0}) == SOLVER_UNSATISFIABLE;
}

/* Only where `scope` holds. */
static proof_verdict decide(rule_encoding *encoding, solver *prover, term scope, uint32_t *budget,
                            uint64_t *inputs) {
    term_table *terms = encoding->terms;
    const rule *claim = encoding->encoded;
    term matches = term_and(terms, scope, encoding_matches(encoding));
    term reached = term_and(terms, matches, encoding_admitted(encoding));
    term assumed = encoding_holds(encoding, claim->assumption);
    term late = term_and(terms, assumed, undefined(encoding, claim->precondition));
    term unsafe = term_or(terms, undefined(encoding, claim->assumption), late);
    term fires = term_and(terms, assumed, encoding_holds(encoding, claim->precondition));
    term wrong = term_and(terms, fires, term_not(terms, encoding_preserves(encoding)));
    wrong = term_and(terms, wrong, encoding_chooses(encoding));

    const term faults[] = {unsafe, wrong};
    for (uint32_t i = 0; i < ARRAY_LENGTH(faults); i++) {
        term_model model = {0};
        solver_answer answer =
            ask(encoding, prover, term_and(terms, reached, faults[i]), budget, &model);
        if (answer == SOLVER_UNKNOWN || (answer == SOLVER_SATISFIABLE && i == 1 &&
                                         !is_counterexample(encoding, prover, budget, &model)))
            return PROOF_UNKNOWN;
        if (answer == SOLVER_SATISFIABLE) {
            encoding_read_model(encoding, &model, inputs);
            return i == 0 ? PROOF_UNSAFE_CONDITION : PROOF_REFUTED;
        }
    }
    return PROOF_VALID;
}

/* A symbolic constant that the pattern divides a float by, or 0. */
static expression_id find_float_divisor(const rule *claim) {
    for (expression_id part = 1; part <= claim->pattern; part++) {
        const rule_expression *item = rule_at(claim, part);
        if (item->kind == RULE_BINARY && float_kind_of((uint32_t)item->bits) == FLOAT_DIV &&
            rule_at(claim, item->operands[1])->kind == RULE_CONSTANT)
            return item->operands[1];
    }
    return 0;
}

/* A divider is beyond Z3, and a power of two needs none. So those are taken one at a time. */
static proof_verdict split_divisor(rule_encoding *whole, solver *prover, expression_id divisor,
                                   uint32_t *budget, uint64_t *inputs) {
    term_table *terms = whole->terms;
    uint32_t width = whole->widths.of[rule_at(whole->encoded, divisor)->type];
    uint32_t fraction = float_fraction_width(width);
    term digits = term_extract(terms, encoding_of(whole, divisor).value, 0, fraction);
    proof_verdict verdict = decide(whole, prover, term_nonzero(terms, digits), budget, inputs);
    for (uint64_t top = 0; verdict == PROOF_VALID && top >> (width - fraction) == 0; top++) {
        arena_mark mark = arena_position(terms->memory);
        rule_encoding one =
            encoding_create(term_table_create(terms->memory), whole->encoded, whole->widths);
        encoding_bind(&one, divisor, term_constant(one.terms, width, top << fraction));
        verdict = decide(&one, prover, TERM_TRUE, budget, inputs);
        arena_rewind(terms->memory, mark);
    }
    return verdict;
}

static bool shuffles_by_name(const rule *claim) {
    const rule_expression *root = rule_at(claim, claim->pattern);
    return rule_has_opcode(root->kind) && root->bits == OP_I8X16_SHUFFLE &&
           rule_at(claim, root->operands[2])->kind == RULE_CONSTANT;
}

/* Each byte of a shuffle is easy, and all together are not. */
static proof_verdict split_bytes(rule_encoding *encoding, solver *prover, uint32_t *budget,
                                 uint64_t *inputs) {
    proof_verdict verdict = PROOF_VALID;
    while (verdict == PROOF_VALID && ++encoding->only_byte <= VECTOR_BYTES)
        verdict = decide(encoding, prover, TERM_TRUE, budget, inputs);
    return verdict;
}

static proof_verdict decide_by_cases(rule_encoding *encoding, solver *prover, uint32_t *budget,
                                     uint64_t *inputs) {
    expression_id divisor = find_float_divisor(encoding->encoded);
    if (divisor != 0)
        return split_divisor(encoding, prover, divisor, budget, inputs);
    return shuffles_by_name(encoding->encoded)
               ? split_bytes(encoding, prover, budget, inputs)
               : decide(encoding, prover, TERM_TRUE, budget, inputs);
}

static rule_proof prove_instance(arena *memory, solver *prover, const rule *claim,
                                 rule_widths widths, uint32_t budget) {
    arena_mark start = arena_position(memory);
    uint64_t *inputs = ARENA_ARRAY(memory, uint64_t, rule_input_count(claim));
    arena_mark work = arena_position(memory);
    rule_encoding encoding = encoding_create(term_table_create(memory), claim, widths);
    uint32_t left = budget;
    proof_verdict verdict = decide_by_cases(&encoding, prover, &left, inputs);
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
        rule_print_value(memory, out, rule_input(claim, proof->inputs, input),
                         rule_value_type(&proof->widths, item->type));
        separator = ", ";
    }
}

static void print_outcome(arena *memory, byte_vector *out, const rule *claim,
                          const rule_proof *proof, expression_id side) {
    const rule_expression *root = rule_at(claim, side);
    value_type type = rule_value_type(&proof->widths, root->type);
    wasm_bits value = {0};
    if (!rule_evaluate_bits(claim, &proof->widths, proof->inputs, side, &value)) {
        text_append(memory, out, "traps");
    } else if (type_is_float(type) && rule_is_arithmetic(root) &&
               float_is_nan(value.halves[0], number_width(type))) {
        bool is_canonical = value.halves[0] == float_canonical_nan(number_width(type));
        text_append(memory, out, "is %s NaN", is_canonical ? "a canonical" : "some quiet");
    } else {
        text_append(memory, out, "is ");
        rule_print_value(memory, out, value, type);
    }
}

static bool differs_only_in_open_bits(const rule *claim, const rule_proof *proof) {
    wasm_bits before = {0}, after = {0};
    return rule_evaluate_bits(claim, &proof->widths, proof->inputs, claim->pattern, &before) &&
           rule_evaluate_bits(claim, &proof->widths, proof->inputs, claim->result, &after) &&
           bits_equal(before, after);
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
    } else if (differs_only_in_open_bits(claim, proof)) {
        print_inputs(memory, out, claim, proof, true);
        text_append(memory, out,
                    ": the bits of a NaN are open, and may give the result a value that the "
                    "pattern cannot have");
    } else {
        print_inputs(memory, out, claim, proof, true);
        text_append(memory, out, ": the pattern ");
        print_outcome(memory, out, claim, proof, claim->pattern);
        text_append(memory, out, " but the result ");
        print_outcome(memory, out, claim, proof, claim->result);
    }
}
