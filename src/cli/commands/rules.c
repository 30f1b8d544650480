/* `wasm-superopt rules`: proves rewrite rules. */
#include "cli/command.h"
#include "rules/parse.h"
#include "rules/print.h"
#include "rules/prove.h"
#include "rules/set.h"

#include <stdio.h>
#include <string.h>

enum { EXIT_WRONG = 3, EXIT_UNKNOWN = 4 };

static rule_list read_rules(invocation *call, const char *path) {
    rule_list rules = {0};
    byte_span text = command_read_file(call, path);
    call->file = NULL; /* the parser's messages name it */
    rules_parse(call->memory, path, text, &rules);
    return rules;
}

typedef struct {
    uint32_t proved, wrong, unknown;
} verdicts;

static void check_rules(invocation *call, const char *path, rule_list rules, verdicts *counts) {
    for (const rule *claim = rules.items; claim < rules.items + rules.count; claim++) {
        solver prover = {0};
        rule_proof proof =
            rule_prove(call->memory, &prover, claim, rule_proof_budget(call->settings.effort));
        solver_reset(&prover);
        if (proof.verdict == PROOF_VALID) {
            counts->proved++;
            continue;
        }
        ++*(proof.verdict == PROOF_UNKNOWN ? &counts->unknown : &counts->wrong);
        byte_vector cause = {0};
        rule_print_failure(call->memory, &cause, claim, &proof);
        printf("%s:%u: %.*s\n", path, claim->line, (int)cause.count, (const char *)cause.items);
    }
}

static int check(invocation *call) {
    verdicts counts = {0};
    if (call->operands.count == 1) {
        rule_list builtin = {0};
        rules_parse_builtin(call->memory, &builtin);
        check_rules(call, "built-in", builtin, &counts);
    }
    for (uint32_t i = 1; i < call->operands.count; i++)
        check_rules(call, call->operands.items[i], read_rules(call, call->operands.items[i]),
                    &counts);
    printf("%u proved, %u wrong, %u unknown\n", counts.proved, counts.wrong, counts.unknown);
    if (counts.wrong != 0)
        return EXIT_WRONG;
    return counts.unknown != 0 ? EXIT_UNKNOWN : EXIT_DONE;
}

static int run(invocation *call) {
    command_parse(call, NULL, 1, UINT32_MAX);
    if (strcmp(call->operands.items[0], "check") != 0)
        command_fail(call, EXIT_BAD_USAGE, "rules takes check, not '%s'", call->operands.items[0]);
    return check(call);
}

const command command_rules = {
    .name = "rules",
    .usage = "check [FILE...]",
    .summary = "prove rewrite rules",
    .options = (const option_row[]){{0}},
    .settings = "effort",
    .run = run,
};
