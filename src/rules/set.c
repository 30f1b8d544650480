/* Puts a user's rules before the built-in ones. */
#include "rules/set.h"

#include "rules/parse.h"
#include "rules/prove.h"

static void require_proof(arena *memory, const char *file, const rule *claim, uint32_t effort) {
    rule_proof proof = rule_check(memory, claim, effort);
    if (proof.verdict == PROOF_VALID)
        return;
    byte_vector cause = {0};
    rule_print_failure(memory, &cause, claim, &proof);
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s:%u: %.*s", file, claim->line,
               (int)cause.count, (const char *)cause.items);
}

void rules_require_proofs(arena *memory, const char *file, byte_span text, uint32_t effort) {
    rule_list rules = {0};
    rules_parse(memory, file, text, &rules);
    for (uint32_t i = 0; i < rules.count; i++)
        require_proof(memory, file, &rules.items[i], effort);
}

const rule_set *rule_set_load_proved(arena *memory, const char *file, byte_span text) {
    if (file == NULL)
        return &builtin_rules;
    rule_list rules = {0};
    rules_parse(memory, file, text, &rules);
    return rule_set_index(memory, rules, &builtin_rules);
}

const rule_set *rule_set_load(arena *memory, const char *file, byte_span text, uint32_t effort) {
    if (file != NULL)
        rules_require_proofs(memory, file, text, effort);
    return rule_set_load_proved(memory, file, text);
}
