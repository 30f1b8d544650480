/* The option parser, driven by a command's tables. Options and operands come in
 * any order; a value follows "=" or is the next argument; "--" ends the options. */
#include "cli/command.h"

#include "cache/address.h"
#include "cli/advice.h"
#include "cli/help.h"
#include "cli/system/format.h"
#include "solver/presence.h"
#include "solver/solver.h"
#include "support/level.h"

#include <stdlib.h>
#include <string.h>

enum { NAME_LIMIT = 64 };

void words_append(arena *memory, word_list *words, const char *text) {
    static const char blanks[] = " \t\r\n";
    for (text += strspn(text, blanks); *text != '\0'; text += strspn(text, blanks)) {
        int length = (int)strcspn(text, blanks);
        VECTOR_PUSH(memory, words, format_string(memory, "%.*s", length, text));
        text += length;
    }
}

bool command_takes_setting(const command *described, const char *name) {
    const char *list = described->settings != NULL ? described->settings : "";
    return strcmp(list, "*") == 0 || words_include(list, name);
}

const option_row *command_option(const command *described, size_t index) {
    for (const option_row *row = setting_rows; row->name != NULL; row++)
        if (command_takes_setting(described, row->name) && index-- == 0)
            return row;
    for (const option_row *row = described->options; row != NULL && row->name != NULL; row++)
        if (index-- == 0)
            return row;
    return NULL;
}

typedef struct {
    const option_row *row;
    void *record;
} option_target;

/* `word` is an option without its value. */
static option_target find_target(invocation *call, void *record, const char *word) {
    const char *name = option_long_name(word);
    for (const option_row *row = call->command->options; row != NULL && row->name != NULL; row++)
        if (name != NULL ? strcmp(row->name, name) == 0 : row->letter == word[1] && word[2] == '\0')
            return (option_target){row, record};
    if (name != NULL && command_takes_setting(call->command, name))
        return (option_target){option_find(setting_rows, name), &call->settings};
    return (option_target){NULL, NULL};
}

/* These slips are valid usage, and would quietly write a file that nobody wanted. */
static void warn_of_slips(const invocation *call, option_target target, const char *word,
                          const char *value) {
    const option_row *row = target.row;
    if (value == NULL || row->kind != OPTION_KIND_text || strncmp(row->value_name, "FILE", 4) != 0)
        return;
    const char *earlier = *(const option_text *)((const char *)target.record + row->offset);
    const char *advice = value == word + 2 ? advice_for_joined_value(call, word) : "";
    if (advice[0] != '\0')
        command_warn("%s names the file '%s'%s", word, value, advice);
    else if (value[0] == '-' && value[1] != '\0' && strchr(word, '=') == NULL)
        command_warn("--%s takes '%s' as the name of a file, not as an option", row->name, value);
    if (earlier != NULL && strcmp(earlier, value) != 0)
        command_warn("--%s is given twice: '%s' is used, and '%s' is not", row->name, value,
                     earlier);
}

/* Returns how many arguments the option took. */
static size_t parse_option(invocation *call, void *record, const char *const *arguments) {
    const char *word = arguments[0];
    char option[NAME_LIMIT];
    (void)snprintf(option, sizeof option, "%.*s", (int)strcspn(word, "="), word);
    if (option_long_name(option) == NULL)
        option[2] = '\0'; /* a letter, with any value right behind it */
    option_target target = find_target(call, record, option);
    const char *rest = word + strlen(option);
    if (target.row == NULL || (*rest != '\0' && *rest != '=' && !option_needs_value(target.row)))
        command_fail(call, EXIT_BAD_USAGE, "unknown option %.*s%s", (int)strcspn(word, "="), word,
                     advice_for_option(call, word));
    const char *value = *rest == '\0' ? NULL : rest + (*rest == '=');
    bool takes_next = value == NULL && option_needs_value(target.row) && arguments[1] != NULL;
    value = takes_next ? arguments[1] : value;
    warn_of_slips(call, target, word, value);
    const char *wanted = option_assign(target.row, target.record, value);
    if (wanted != NULL)
        command_fail(call, EXIT_BAD_USAGE, "%s takes %s", option, wanted);
    return takes_next ? 2 : 1;
}

/* The options that are not rows of a table. */
static bool parse_special(invocation *call, const char *word) {
    bool wants_all = strcmp(word, "--help-all") == 0;
    if (wants_all || strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        help_print(call->command, wants_all);
        exit(command_finish(call, EXIT_DONE));
    }
    if (strcmp(word, "--version") == 0) {
        /* Programs that call wasm-opt read the third word. */
        (void)printf("wasm-superopt version %s (Z3 %s)\n", WASM_SUPEROPT_VERSION, solver_version());
        exit(command_finish(call, EXIT_DONE));
    }
    if (word[1] == 'O' && command_takes_setting(call->command, "-O")) {
        if (!settings_set_level(&call->settings, word))
            command_fail(call, EXIT_BAD_USAGE, "unknown level %s%s", word,
                         advice_for_level(call, word));
        return true;
    }
    return command_takes_setting(call->command, "features") &&
           settings_set_feature(&call->settings, word);
}

void command_parse(invocation *call, void *record, uint32_t least, uint32_t most) {
    bool options_ended = false;
    for (const char *const *next = call->arguments; *next != NULL;) {
        const char *word = *next;
        size_t taken = 1;
        if (options_ended || word[0] != '-' || word[1] == '\0')
            VECTOR_PUSH(call->memory, &call->operands, word);
        else if (strcmp(word, "--") == 0)
            options_ended = true;
        else if (!parse_special(call, word))
            taken = parse_option(call, record, next);
        next += taken;
    }
    const char *complaint = settings_check(&call->settings);
    if (complaint != NULL)
        command_fail(call, EXIT_BAD_USAGE, "%s%s", complaint,
                     advice_for_passes(call->memory, call->settings.skip_pass));
    if (call->operands.count < least)
        command_fail(call, EXIT_BAD_USAGE, "expected %s", call->command->usage);
    command_limit_operands(call, most);
    if (!solver_has_z3() && command_takes_setting(call->command, "effort") &&
        (level_of(&call->settings)->searches || call->settings.prove))
        command_warn(
            "this build has no Z3, so it uses only what simulation and decision diagrams prove");
}

void command_limit_operands(const invocation *call, uint32_t most) {
    if (call->operands.count > most)
        command_fail(call, EXIT_BAD_USAGE, "unexpected argument %s%s",
                     cache_public_name(call->memory, call->operands.items[most]),
                     advice_for_extra_operand(call));
}
