/* A libFuzzer target for rule files. Any text must be refused, or give rules that can be indexed
 * and put to the solver, and whose printed form reads back as itself. */
#include "support/fuzz.h"

#include "rules/parse.h"
#include "rules/print.h"
#include "rules/prove.h"
#include "rules/set.h"
#include "support/attempt.h"
#include "support/text.h"

#include <string.h>

enum { INPUTS_PER_PROOF = 32, PROOF_BUDGET = 100 };

static byte_vector print_all(arena *memory, rule_list rules) {
    byte_vector text = {0};
    text_append(memory, &text, "(version %d)\n", RULE_FORMAT_VERSION);
    for (uint32_t i = 0; i < rules.count; i++)
        rule_print(memory, &text, &rules.items[i]);
    return text;
}

typedef struct {
    arena *memory;
    byte_span text;
    rule_list rules;
} reading;

static void parse_printed(void *context) {
    reading *printed = context;
    rules_parse(printed->memory, "printed", printed->text, &printed->rules);
}

/* Printing spells out types and the names in a `for`, which may take a rule past a limit. */
static void read_back(arena *memory, byte_span printed) {
    reading state = {.memory = memory, .text = printed};
    failure caught;
    if (!attempt_reading(memory, &caught, parse_printed, &state)) {
        if (strstr(caught.message, "may have at most") == NULL)
            fuzz_report("the printed rules are refused", caught.message);
        return;
    }
    byte_vector again = print_all(memory, state.rules);
    if (again.count != printed.size || memcmp(again.items, printed.data, printed.size) != 0)
        fuzz_report("the printed rules read back as", text_string(memory, &again));
}

static void try_to_prove(arena *memory, const rule *claim) {
    solver prover = {0};
    rule_proof proof = rule_prove(memory, &prover, claim, PROOF_BUDGET);
    solver_reset(&prover);
    if (proof.verdict != PROOF_VALID)
        rule_print_failure(memory, &(byte_vector){0}, claim, &proof);
}

static void read_rules(arena *memory, byte_span text) {
    rule_list rules = {0};
    rules_parse(memory, "input", text, &rules);
    if (rules.count == 0)
        return;
    rule_set_index(memory, rules, NULL);
    read_back(memory, span_of(print_all(memory, rules)));
    if (text.size % INPUTS_PER_PROOF == 0)
        try_to_prove(memory, &rules.items[0]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_accepts(read_rules, (byte_span){data, size});
    return 0;
}
