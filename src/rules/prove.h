/* Proves a rule at every width. */
#ifndef RULES_PROVE_H
#define RULES_PROVE_H

#include "rules/rule.h"
#include "solver/solver.h"

/* For each instance of a rule at --effort 100. */
enum { RULE_PROOF_BUDGET = 3 * SOLVER_BUDGET_LARGE };

typedef enum {
    PROOF_VALID,
    PROOF_UNKNOWN,          /* the budget ran out */
    PROOF_UNSAFE_CONDITION, /* the precondition or the assumption can be undefined */
    PROOF_REFUTED,
} proof_verdict;

typedef struct {
    proof_verdict verdict;
    rule_widths widths; /* of the instance that is not valid */
    uint64_t *inputs;   /* a counterexample; NULL if valid or unknown */
    uint64_t effort;    /* the budget that was used */
} rule_proof;

/* The budget at some --effort. */
uint32_t rule_proof_budget(uint32_t effort);

/* The counterexample lives in `memory`; nothing else is left there. */
rule_proof rule_prove(arena *memory, solver *prover, const rule *claim, uint32_t budget);

/* The same with a solver of its own, so that the verdict depends on nothing but the rule. */
rule_proof rule_check(arena *memory, const rule *claim, uint32_t effort);

/* Appends one line, without its end, that says why the rule was not proved. */
void rule_print_failure(arena *memory, byte_vector *out, const rule *claim,
                        const rule_proof *proof);

#endif
