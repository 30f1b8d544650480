/* The option parser and --help, both driven by a command's tables. Options and operands come in
 * any order; a value follows "=" or is the next argument; "--" ends the options. */
#include "cli/command.h"

#include "solver/solver.h"
#include "wasm/features.h"

#include <stdlib.h>
#include <string.h>

enum { HELP_COLUMN = 30, HELP_WIDTH = 100, NAME_LIMIT = 64 };

static bool takes_setting(const command *described, const char *name) {
    const char *list = described->settings != NULL ? described->settings : "";
    while (*list != '\0') {
        size_t length = strcspn(list, " ");
        if (*list == '*' || (length == strlen(name) && strncmp(list, name, length) == 0))
            return true;
        list += length + strspn(list + length, " ");
    }
    return false;
}

static void print_entry(const char *form, const char *help) {
    int column = printf("  %s ", form); /* two spaces at least part it from the help */
    while (*help != '\0') {
        int length = (int)strcspn(help, " ");
        if (column + 1 + length > HELP_WIDTH) {
            (void)putchar('\n');
            column = 0;
        }
        int padding = column < HELP_COLUMN ? HELP_COLUMN - column : 1;
        column += printf("%*s%.*s", padding, "", length, help);
        help += (size_t)length + strspn(help + length, " ");
    }
    (void)putchar('\n');
}

static void print_row(const option_row *row) {
    char letter[] = {'-', row->letter, '\0'};
    const char *short_form = row->letter != 0 ? letter : option_short_form(row->name);
    bool optional = row->kind == OPTION_KIND_optional;
    const char *separator = option_needs_value(row) ? " " : "";
    char form[2 * NAME_LIMIT];
    (void)snprintf(form, sizeof form, "%s%s--%s%s%s%s", short_form != NULL ? short_form : "",
                   short_form != NULL ? ", " : "", row->name, optional ? "[=" : separator,
                   row->value_name, optional ? "]" : "");
    print_entry(form, row->help);
}

static void print_features(void) {
    char help[1024] = "let new code use a proposal that the input does not; X is one of";
    for (size_t i = 0; i < WASM_FEATURE_COUNT; i++)
        (void)snprintf(help + strlen(help), sizeof help - strlen(help), " %s",
                       wasm_features[i].flag);
    print_entry("--enable-X", help);
    print_entry("--disable-X", "add no use of a proposal");
    print_entry("-all, --all-features", "enable every proposal");
    print_entry("-mvp, --mvp-features", "disable every proposal");
}

static void print_levels(void) {
    print_entry("-O0", "validate and copy");
    print_entry("-O1", "analyses and proved rules only, no solver: for every build");
    print_entry("-O2", "faster code, never larger (the default)");
    print_entry("-O3", "fastest code: searches deeper and may grow within --max-growth");
    print_entry("-Os, -O", "smaller code");
    print_entry("-Oz", "smallest code: searches deeper and accepts slower code");
}

void command_print_help(const command *described) {
    bool is_main = described->name[0] == '\0';
    (void)printf("Usage: wasm-superopt %s%s%s [OPTIONS]\n  %s\n", described->name,
                 is_main ? "" : " ", described->usage, described->summary);
    if (is_main) {
        (void)puts("\nOther commands, each with its own --help:");
        for (const command *const *other = subcommands; *other != NULL; other++)
            print_entry((*other)->name, (*other)->summary);
    }
    (void)puts("\nOptions:");
    if (takes_setting(described, "-O"))
        print_levels();
    for (const option_row *row = described->options; row != NULL && row->name != NULL; row++)
        print_row(row);
    for (const option_row *row = setting_rows; row->name != NULL; row++)
        if (takes_setting(described, row->name))
            print_row(row);
    if (takes_setting(described, "features"))
        print_features();
    print_entry("-h, --help", "print this help");
    if (is_main)
        print_entry("--version", "print the versions of the tool and of Z3");
    if (described->details != NULL)
        (void)printf("\n%s", described->details);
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
    if (name != NULL && takes_setting(call->command, name))
        return (option_target){option_find(setting_rows, name), &call->settings};
    return (option_target){NULL, NULL};
}

/* Returns how many arguments the option took. */
static size_t parse_option(invocation *call, void *record, char **arguments) {
    const char *word = arguments[0];
    char option[NAME_LIMIT];
    (void)snprintf(option, sizeof option, "%.*s", (int)strcspn(word, "="), word);
    if (option_long_name(option) == NULL)
        option[2] = '\0'; /* a letter, with any value right behind it */
    option_target target = find_target(call, record, option);
    const char *rest = word + strlen(option);
    if (target.row == NULL || (*rest != '\0' && *rest != '=' && !option_needs_value(target.row)))
        command_fail(call, EXIT_BAD_USAGE, "unknown option %s", word);
    const char *value = *rest == '\0' ? NULL : rest + (*rest == '=');
    bool takes_next = value == NULL && option_needs_value(target.row) && arguments[1] != NULL;
    const char *wanted =
        option_assign(target.row, target.record, takes_next ? arguments[1] : value);
    if (wanted != NULL)
        command_fail(call, EXIT_BAD_USAGE, "%s takes %s", option, wanted);
    return takes_next ? 2 : 1;
}

/* The options that are not rows of a table. */
static bool parse_special(invocation *call, const char *word) {
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        command_print_help(call->command);
        exit(EXIT_DONE);
    }
    if (strcmp(word, "--version") == 0) {
        /* Programs that call wasm-opt read the third word. */
        (void)printf("wasm-superopt version %s (Z3 %s)\n", WASM_SUPEROPT_VERSION, solver_version());
        exit(EXIT_DONE);
    }
    if (word[1] == 'O' && takes_setting(call->command, "-O")) {
        if (!settings_set_level(&call->settings, word))
            command_fail(call, EXIT_BAD_USAGE,
                         "unknown level %s: there are -O0, -O1, -O2, -O3, -Os and -Oz", word);
        return true;
    }
    return takes_setting(call->command, "features") && settings_set_feature(&call->settings, word);
}

void command_parse(invocation *call, void *record, uint32_t least, uint32_t most) {
    bool options_ended = false;
    for (char **next = call->arguments; *next != NULL;) {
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
        command_fail(call, EXIT_BAD_USAGE, "%s", complaint);
    if (call->operands.count < least)
        command_fail(call, EXIT_BAD_USAGE, "expected %s", call->command->usage);
    if (call->operands.count > most)
        command_fail(call, EXIT_BAD_USAGE, "unexpected argument %s", call->operands.items[most]);
}
