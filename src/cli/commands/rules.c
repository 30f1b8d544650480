/* `wasm-superopt rules`: proves rewrite rules, infers their preconditions, and mines new ones. */
#include "cli/advice.h"
#include "cli/cache_place.h"
#include "cli/file_uses.h"
#include "cli/infer/infer.h"
#include "cli/mine/mine.h"
#include "driver/job.h"
#include "driver/selection.h"
#include "rules/parse.h"
#include "rules/print.h"
#include "rules/prove.h"
#include "rules/set.h"
#include "support/clock.h"
#include "support/level.h"

#include <stdio.h>
#include <string.h>

enum { EXIT_WRONG = 3, EXIT_UNKNOWN = 4, DEFAULT_TOP = 70 };

typedef struct {
    option_text output;
    option_number top;
    option_text rank;
    option_list profiles;
    option_text rules;
} choices;

static const option_row rows[] = {
    OPTION_ROW(choices, output, "output", 'o', text, "FILE", "infer, mine: write a rule file here"),
    OPTION_ROW(choices, top, "top", 0, number, "N", "mine: list N rewrites (default 70)"),
    OPTION_ROW(choices, rank, "rank", 0, text, "KEY",
               "mine: count (the default), profile (the default with one), benefit or size"),
    OPTION_ROW(choices, profiles, "profile", 0, list, "FILE",
               "mine: a profile for each module, in their order"),
    OPTION_ROW(choices, rules, "rules", 0, text, "FILE",
               "mine: look for what these rules miss too"),
    {0},
};

static const char *const rank_names[RANKING_COUNT] = {"count", "profile", "benefit", "size"};

static void print_text(void *state, const byte_vector *text) {
    (void)state;
    (void)fwrite(text->items, 1, text->count, stdout);
    (void)fflush(stdout);
}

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

static int status_of(const verdicts *counts) {
    if (counts->wrong != 0)
        return EXIT_WRONG;
    return counts->unknown != 0 ? EXIT_UNKNOWN : EXIT_DONE;
}

static void check_rules(invocation *call, const char *path, rule_list rules, verdicts *counts) {
    for (uint32_t i = 0; i < rules.count; i++) {
        const rule *claim = &rules.items[i];
        rule_proof proof = rule_check(call->memory, claim, call->settings.effort);
        if (proof.verdict == PROOF_VALID) {
            counts->proved++;
            continue;
        }
        ++*(proof.verdict == PROOF_UNKNOWN ? &counts->unknown : &counts->wrong);
        byte_vector line = {0};
        bytes_append(call->memory, &line, path, strlen(path));
        text_append(call->memory, &line, ":%u: ", claim->line);
        rule_print_failure(call->memory, &line, claim, &proof);
        text_append(call->memory, &line, "\n");
        print_text(NULL, &line);
    }
}

static int check(invocation *call, const choices *chosen) {
    (void)chosen;
    verdicts counts = {0};
    if (call->operands.count == 0)
        check_rules(call, "built-in", builtin_rules.rules, &counts);
    for (uint32_t i = 0; i < call->operands.count; i++)
        check_rules(call, call->operands.items[i], read_rules(call, call->operands.items[i]),
                    &counts);
    printf("%u proved, %u wrong, %u unknown\n", counts.proved, counts.wrong, counts.unknown);
    return status_of(&counts);
}

typedef struct {
    arena *memory;
    double deadline; /* or 0 */
} inference_watch;

static bool is_late(void *state) {
    const inference_watch *watch = state;
    return watch->deadline > 0 && clock_seconds() >= watch->deadline;
}

static void print_partial(void *state, const inference_result *partial) {
    arena *memory = ((inference_watch *)state)->memory;
    const rule *found = &partial->found;
    if (found->precondition == 0)
        return;
    byte_vector text = {0};
    text_append(memory, &text, ";; %s: %u%% of the valid examples pass ", found->name,
                partial->share);
    rule_print_expression(memory, &text, found, found->precondition);
    text_append(memory, &text, "\n");
    print_text(NULL, &text);
}

static byte_vector infer_rule(invocation *call, const rule *subject, verdicts *counts) {
    static const char *const conclusions[] = {
        [INFERRED_NOTHING] = "no precondition found",
        [INFERRED_NEVER] = "never valid (proved)",
        [INFERRED_VALID] = "valid (proved), but a weaker precondition may exist",
        [INFERRED_WEAKEST] = "weakest (proved)",
    };
    if (subject->is_numeric) {
        byte_vector refusal = {0};
        text_append(call->memory, &refusal,
                    ";; %s: preconditions are inferred for integer rules only\n\n", subject->name);
        counts->unknown++;
        return refusal;
    }
    double seconds = call->settings.time_limit;
    inference_watch watch = {call->memory, seconds > 0 ? clock_seconds() + seconds : 0};
    const inference_request request = {
        .work_limit = (uint64_t)INFERENCE_WORK / 100 * call->settings.effort,
        .is_late = is_late,
        .proposes_facts = true,
        .report = print_partial,
        .state = &watch,
    };
    inference_result result = rule_infer(call->memory, subject, &request);
    byte_vector text = {0};
    if (result.has_new_facts)
        text_append(call->memory, &text, ";; %s: needs facts about its variables\n", subject->name);
    text_append(call->memory, &text, ";; %s: %s\n", subject->name, conclusions[result.status]);
    if (result.status >= INFERRED_VALID)
        rule_print(call->memory, &text, &result.found);
    text_append(call->memory, &text, "\n");
    counts->wrong += result.status == INFERRED_NEVER;
    counts->unknown += result.status == INFERRED_NOTHING;
    return text;
}

/* What it prints is a rule file too. The file of --output lacks only the partial preconditions. */
static int infer(invocation *call, const choices *chosen) {
    file_uses uses = {.call = call};
    file_uses_write(&uses, CONTENT_RULES, "-o", chosen->output);
    file_uses_check(&uses);
    bool writes_file = chosen->output != NULL && !file_uses_take_standard_output(&uses);
    rule_list *files = ARENA_ARRAY(call->memory, rule_list, call->operands.count);
    for (uint32_t i = 0; i < call->operands.count; i++)
        files[i] = read_rules(call, call->operands.items[i]);
    verdicts counts = {0};
    byte_vector file = {0};
    text_append(call->memory, &file, "(version %d)\n\n", RULE_FORMAT_VERSION);
    print_text(NULL, &file);
    for (uint32_t i = 0; i < call->operands.count; i++) {
        for (uint32_t k = 0; k < files[i].count; k++) {
            byte_vector text = infer_rule(call, &files[i].items[k], &counts);
            print_text(NULL, &text);
            bytes_append(call->memory, &file, text.items, text.count);
        }
    }
    if (writes_file)
        command_write_file(call, chosen->output, (byte_span){file.items, file.count});
    return status_of(&counts);
}

static mining_rank choose_rank(const invocation *call, const choices *chosen) {
    if (chosen->rank == NULL)
        return chosen->profiles.count != 0 ? RANK_BY_PROFILE : RANK_BY_COUNT;
    for (mining_rank rank = 0; rank < RANKING_COUNT; rank++)
        if (strcmp(chosen->rank, rank_names[rank]) == 0)
            return rank;
    command_fail(call, EXIT_BAD_USAGE, "--rank takes count, profile, benefit or size, not '%s'",
                 chosen->rank);
}

static void collect(invocation *call, const choices *chosen, synth_observer observer) {
    job_request request = {
        .settings = &call->settings, .rules_name = chosen->rules, .observer = observer};
    if (chosen->rules != NULL)
        request.rules = command_read_file(call, chosen->rules);
    bool has_match = call->settings.only == NULL;
    for (uint32_t i = 0; i < call->operands.count; i++) {
        arena_mark mark = arena_position(call->memory);
        profile_file counts = {0};
        if (i < chosen->profiles.count) {
            const char *path = chosen->profiles.items[i];
            counts = (profile_file){path, command_read_file(call, path)};
        }
        request.profiles = &counts;
        request.profile_count = counts.name != NULL;
        byte_span input = command_read_binary(call, call->operands.items[i]);
        const job_result *result = job_run(call->memory, &request, input);
        has_match = has_match || selection_matches_any(call->memory, input, call->settings.only);
        for (uint32_t k = 0; k < result->warnings.count; k++)
            command_warn("%s", result->warnings.items[k]);
        arena_rewind(call->memory, mark);
    }
    if (!has_match)
        command_warn("%s", advice_for_unmatched_only(call));
    call->file = NULL;
}

static void print_nothing(void *state, const byte_vector *text) {
    (void)state;
    (void)text;
}

static file_uses list_mining_files(invocation *call, const choices *chosen) {
    file_uses uses = {.call = call};
    for (uint32_t i = 0; i < call->operands.count; i++)
        file_uses_read(&uses, CONTENT_MODULE, call->operands.items[i]);
    for (uint32_t i = 0; i < chosen->profiles.count; i++)
        file_uses_read(&uses, CONTENT_PROFILE, chosen->profiles.items[i]);
    file_uses_read(&uses, CONTENT_RULES, chosen->rules);
    file_uses_cache(&uses);
    file_uses_write(&uses, CONTENT_MINED_RULES, "-o", chosen->output);
    return uses;
}

static int mine(invocation *call, const choices *chosen) {
    choose_cache_place(call);
    file_uses uses = list_mining_files(call, chosen);
    bool file_is_output = file_uses_take_standard_output(&uses);
    const mining_request request = {.rank = choose_rank(call, chosen),
                                    .top = chosen->top,
                                    .effort = call->settings.effort,
                                    .print = file_is_output ? print_nothing : print_text};
    if (!level_of(&call->settings)->searches)
        command_fail(call, EXIT_BAD_USAGE, "mining needs synthesis, which %s leaves out",
                     level_of(&call->settings)->name);
    if (chosen->profiles.count != 0 && chosen->profiles.count != call->operands.count)
        command_fail(call, EXIT_BAD_USAGE, "give one --profile for each module, or none");
    if (chosen->profiles.count == 0 && request.rank == RANK_BY_PROFILE)
        command_fail(call, EXIT_BAD_USAGE, "--rank profile needs a --profile for each module");
    file_uses_check(&uses);
    find_collector collector;
    collect(call, chosen, collector_open(&collector));
    byte_vector file = rules_mine(call->memory, &collector, &request);
    collector_close(&collector);
    if (chosen->output != NULL)
        command_write_file(call, chosen->output, (byte_span){file.items, file.count});
    return EXIT_DONE;
}

static const struct {
    const char *name;
    const char *needs; /* as its operands, or NULL if they are optional */
    int (*run)(invocation *call, const choices *chosen);
} actions[] = {
    {"check", NULL, check},
    {"infer", "a rule file", infer},
    {"mine", "a module", mine},
};

/* Ignoring one could mislead: `check --rules FILE` would report on the built-in rules. */
static void refuse_foreign_options(const invocation *call, const char *action,
                                   const choices *chosen) {
    bool mines = strcmp(action, "mine") == 0;
    const struct {
        const char *name;
        bool is_foreign;
    } given[] = {
        {"output", chosen->output != NULL && strcmp(action, "check") == 0},
        {"top", chosen->top != DEFAULT_TOP && !mines},
        {"rank", chosen->rank != NULL && !mines},
        {"profile", chosen->profiles.count != 0 && !mines},
        {"rules", chosen->rules != NULL && !mines},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(given); i++)
        if (given[i].is_foreign)
            command_fail(call, EXIT_BAD_USAGE, "rules %s does not take --%s", action,
                         given[i].name);
}

static int run(invocation *call) {
    choices chosen = {.top = DEFAULT_TOP};
    command_parse(call, &chosen, 1, UINT32_MAX);
    const char *name = call->operands.items[0];
    call->operands.items++;
    call->operands.count--;
    word_list names = {0};
    for (size_t i = 0; i < ARRAY_LENGTH(actions); i++) {
        VECTOR_PUSH(call->memory, &names, actions[i].name);
        if (strcmp(name, actions[i].name) != 0)
            continue;
        if (actions[i].needs != NULL && call->operands.count == 0)
            command_fail(call, EXIT_BAD_USAGE, "rules %s needs %s", name, actions[i].needs);
        refuse_foreign_options(call, name, &chosen);
        return actions[i].run(call, &chosen);
    }
    command_fail(call, EXIT_BAD_USAGE, "rules takes check, infer or mine, not '%s'%s", name,
                 advice_nearest(call->memory, name, names));
}

const command command_rules = {
    .name = "rules",
    .usage = "check|infer|mine FILE...",
    .summary = "prove, generalize and rank rewrite rules",
    .details =
        "  check [FILE...]   prove each rule at every width, or print a counterexample; with no\n"
        "                    file, the built-in rules\n"
        "  infer FILE...     find each rule's precondition; --time-limit is for each rule\n"
        "  mine in.wasm...   list what synthesis finds in the modules, as general rules\n"
        "\n"
        "A rule file looks like this:\n"
        "  (version 1)\n"
        "  (rule mask-after-or (and (or $x C1) C2) => (and $x C2) if (eqz (and C1 C2)))\n"
        "\n"
        "Exit status: 0 done; 1 bad input or I/O; 2 bad usage; 3 a rule is wrong; 4 undecided.\n",
    .options = rows,
    .settings = "-O effort time-limit jobs only skip-pass cache no-cache",
    .run = run,
};
