/* Guesses come from the commands' own tables, and from the flags of wasm-opt, whose command lines
 * users bring with them. */
#include "cli/advice.h"

#include "cli/optimize.h"
#include "cli/system/format.h"
#include "cli/wasm_opt.h"
#include "driver/selection.h"
#include "passes/function/pipeline.h"
#include "support/level.h"
#include "support/system/file_system.h"
#include "wasm/features.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { WORD_LIMIT = 64, SHORTEST_PART = 4, MOST_EDITS = 3, FAR = 1000 };

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool is_alike(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes, and swaps of neighbours, whatever the case. */
static size_t edit_distance(const char *a, const char *b) {
    size_t rows = strlen(a);
    size_t columns = strlen(b);
    if (rows >= WORD_LIMIT || columns >= WORD_LIMIT)
        return FAR;
    size_t cost[WORD_LIMIT][WORD_LIMIT];
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0)
                best = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                             cost[i - 1][j - 1] + !is_alike(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && is_alike(a[i - 1], b[j - 2]) && is_alike(a[i - 2], b[j - 1]))
                best = least(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

static const char *without_dashes(const char *word) {
    return word + strspn(word, "-");
}

/* A slip of a letter in four is near. So, though less, is a part of the word: --time, --growth. */
static size_t remoteness(const char *word, const char *known) {
    word = without_dashes(word);
    known = without_dashes(known);
    size_t distance = edit_distance(word, known);
    size_t length = strlen(word);
    if (distance <= least((length + 1) / 4, MOST_EDITS))
        return distance;
    return length >= SHORTEST_PART && strstr(known, word) != NULL ? MOST_EDITS + distance : FAR;
}

static const char *nearest(const char *word, word_list known) {
    const char *best = NULL;
    size_t bound = FAR;
    for (uint32_t i = 0; i < known.count; i++) {
        size_t distance = remoteness(word, known.items[i]);
        best = distance < bound ? known.items[i] : best;
        bound = least(bound, distance);
    }
    return best;
}

const char *advice_nearest(arena *memory, const char *word, word_list known) {
    const char *guess = nearest(word, known);
    return guess != NULL ? format_string(memory, ": did you mean %s?", guess) : "";
}

static void add_feature_words(arena *memory, word_list *words) {
    static const char *const sets[] = {"--all-features", "-all", "--mvp-features", "-mvp"};
    for (size_t i = 0; i < ARRAY_LENGTH(sets); i++)
        VECTOR_PUSH(memory, words, sets[i]);
    for (size_t i = 0; i < WASM_FEATURE_COUNT; i++) {
        VECTOR_PUSH(memory, words, format_string(memory, "--enable-%s", wasm_features[i].flag));
        VECTOR_PUSH(memory, words, format_string(memory, "--disable-%s", wasm_features[i].flag));
    }
}

/* Every spelling of every option that the command takes. */
static word_list option_words(arena *memory, const command *described) {
    static const char *const common[] = {"--help", "-h", "--help-all", "--version"};
    word_list words = {0};
    for (size_t i = 0; i < ARRAY_LENGTH(common); i++)
        VECTOR_PUSH(memory, &words, common[i]);
    const option_row *row = NULL;
    for (size_t i = 0; (row = command_option(described, i)) != NULL; i++) {
        VECTOR_PUSH(memory, &words, format_string(memory, "--%s", row->name));
        if (row->letter != 0)
            VECTOR_PUSH(memory, &words, format_string(memory, "-%c", row->letter));
        else if (option_short_form(row->name) != NULL)
            VECTOR_PUSH(memory, &words, option_short_form(row->name));
    }
    if (command_takes_setting(described, "-O"))
        for (size_t level = 0; level < LEVEL_COUNT; level++)
            VECTOR_PUSH(memory, &words, level_rows[level].name);
    if (command_takes_setting(described, "features"))
        add_feature_words(memory, &words);
    return words;
}

static bool takes_option(arena *memory, const command *described, const char *option) {
    word_list words = option_words(memory, described);
    for (uint32_t i = 0; i < words.count; i++)
        if (strcmp(words.items[i], option) == 0)
            return true;
    return false;
}

static const char *about_other_commands(const invocation *call, const char *option) {
    const char *name = call->command->name;
    if (takes_option(call->memory, &command_optimize, option))
        return format_string(call->memory, ": it is for optimizing, and %s does not take it", name);
    for (const command *const *other = subcommands; *other != NULL; other++)
        if (takes_option(call->memory, *other, option))
            return format_string(call->memory, ": it is for 'wasm-superopt %s'", (*other)->name);
    return NULL;
}

static const char *about_wasm_opt(arena *memory, const char *option) {
    const wasm_opt_row *row = wasm_opt_find(option);
    if (row == NULL)
        return NULL;
    const char *kind = row->form == FORM_OF_PASS ? "a pass" : "an option";
    const char *counterpart = wasm_opt_counterpart(option);
    if (counterpart != NULL)
        return format_string(memory, ": it is %s of wasm-opt; the nearest here is %s", kind,
                             counterpart);
    return format_string(memory, ": it is %s of wasm-opt, for 'wasm-superopt wasm-opt'", kind);
}

static const char *before_value(arena *memory, const char *word) {
    return format_string(memory, "%.*s", (int)strcspn(word, "="), word);
}

const char *advice_for_option(const invocation *call, const char *word) {
    arena *memory = call->memory;
    const char *option = before_value(memory, word);
    if (strcasecmp(option, "-v") == 0)
        return ": did you mean --version?";
    const char *advice = NULL;
    if (!takes_option(memory, call->command, option))
        advice = about_other_commands(call, option);
    if (advice == NULL)
        advice = about_wasm_opt(memory, option);
    return advice != NULL ? advice
                          : advice_nearest(memory, option, option_words(memory, call->command));
}

const char *advice_for_wasm_opt_flag(arena *memory, const char *flag) {
    if (takes_option(memory, &command_optimize, flag))
        return ": it is wasm-superopt's own, and goes into WASM_SUPEROPT_FLAGS";
    word_list known = {0};
    for (const wasm_opt_row *row = wasm_opt_rows; row->flags != NULL; row++)
        words_append(memory, &known, row->flags);
    add_feature_words(memory, &known);
    return advice_nearest(memory, flag, known);
}

const char *advice_for_joined_value(const invocation *call, const char *word) {
    const char *option = before_value(call->memory, word);
    word_list words = option_words(call->memory, call->command);
    for (uint32_t i = 0; i < words.count; i++)
        if (strcasecmp(without_dashes(words.items[i]), without_dashes(option)) == 0)
            return format_string(call->memory, ": did you mean %s?", words.items[i]);
    const char *advice = about_wasm_opt(call->memory, option);
    return advice != NULL ? advice : "";
}

const char *advice_for_level(const invocation *call, const char *word) {
    const char *advice = advice_for_joined_value(call, word);
    return advice[0] != '\0' ? advice : ": there are -O0, -O1, -O2, -O3, -Os and -Oz";
}

const char *advice_for_extra_operand(const invocation *call) {
    for (uint32_t i = 0; i < call->operands.count && call->command == &command_optimize; i++) {
        const char *word = call->operands.items[i];
        if (command_find(word) != NULL)
            return format_string(call->memory, ": the command %s must come first", word);
        if (strcmp(word, "json") == 0)
            return ": did you mean --stats=json?";
    }
    return call->command == &command_optimize ? ": several modules take --in-place" : "";
}

const char *advice_for_function(arena *memory, const wasm_module *module, const char *name) {
    const byte_span *names = function_names(memory, module);
    word_list known = {0};
    for (uint32_t i = module->imported_function_count; i < module->functions.count; i++)
        if (names[i].size != 0 && names[i].size < WORD_LIMIT)
            VECTOR_PUSH(
                memory, &known,
                format_string(memory, "%.*s", (int)names[i].size, (const char *)names[i].data));
    return advice_nearest(memory, name, known);
}

const char *advice_for_passes(arena *memory, const char *names) {
    word_list passes = {0};
    for (uint32_t i = 0; pipeline_pass_name(i) != NULL; i++)
        VECTOR_PUSH(memory, &passes, pipeline_pass_name(i));
    for (const char *rest = names != NULL ? names : ""; *rest != '\0';) {
        const char *name = format_string(memory, "%.*s", (int)strcspn(rest, ","), rest);
        const char *guess = nearest(name, passes);
        if (guess != NULL && strcmp(guess, name) != 0)
            return advice_nearest(memory, name, passes);
        rest += strlen(name) + strspn(rest + strlen(name), ",");
    }
    return "";
}

const char *advice_for_unmatched_only(const invocation *call) {
    return format_string(call->memory,
                         "--only '%s' matches no function's name, export name or index",
                         call->settings.only);
}

void advice_check_command(const invocation *call) {
    const char *word = call->arguments[0];
    if (word == NULL || word[0] == '-' || strpbrk(word, "./\\") != NULL || file_exists(word))
        return;
    word_list known = {0};
    for (const command *const *each = subcommands; *each != NULL; each++)
        VECTOR_PUSH(call->memory, &known, (*each)->name);
    VECTOR_PUSH(call->memory, &known, "--help");
    VECTOR_PUSH(call->memory, &known, "--version");
    const char *advice = advice_nearest(call->memory, word, known);
    if (remoteness(word, "optimize") != FAR || strcmp(word, "opt") == 0)
        advice = ": to optimize, name no command";
    const char *next = call->arguments[1];
    if (advice[0] != '\0' || (word[0] != '\0' && next != NULL && next[0] != '-'))
        command_fail(call, EXIT_BAD_USAGE, "unknown command %s%s", word, advice);
}
