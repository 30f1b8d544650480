/* The option parser and --help, both driven by a command's tables. Options and operands come in
 * any order; a value follows "=" or is the next argument; "--" ends the options. */
#include "cli/command.h"

#include <stdlib.h>
#include <string.h>

enum { HELP_COLUMN = 28, HELP_WIDTH = 100, NAME_LIMIT = 64 };

/* Rows of the option table that also have a short form. */
static const struct {
    char letter;
    const char *name;
} setting_letters[] = {{'j', "jobs"}, {'g', "debuginfo"}};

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

static char letter_of(const option_row *row) {
    for (size_t i = 0; i < ARRAY_LENGTH(setting_letters); i++)
        if (row == option_find(setting_rows, setting_letters[i].name))
            return setting_letters[i].letter;
    return row->letter;
}

static void print_entry(const char *form, const char *help) {
    int column = printf("  %s", form);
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
    char form[2 * NAME_LIMIT];
    char short_form[] = {'-', letter_of(row), ',', ' ', '\0'};
    bool optional = row->kind == OPTION_KIND_optional;
    const char *separator = option_needs_value(row) ? " " : "";
    (void)snprintf(form, sizeof form, "%s--%s%s%s%s", letter_of(row) ? short_form : "", row->name,
                   optional ? "[=" : separator, row->value_name, optional ? "]" : "");
    print_entry(form, row->help);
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

/* Finds an option by its long name or, if that is NULL, by its letter. */
static option_target find_target(invocation *call, void *record, const char *name, char letter) {
    for (const option_row *row = call->command->options; row != NULL && row->name != NULL; row++)
        if (name != NULL ? strcmp(row->name, name) == 0 : row->letter == letter)
            return (option_target){row, record};
    for (const option_row *row = setting_rows; row->name != NULL; row++)
        if ((name != NULL ? strcmp(row->name, name) == 0 : letter_of(row) == letter) &&
            takes_setting(call->command, row->name))
            return (option_target){row, &call->settings};
    return (option_target){NULL, NULL};
}

/* Returns how many arguments the option took. */
static size_t parse_option(invocation *call, void *record, char **arguments) {
    const char *word = arguments[0];
    bool is_long = word[1] == '-';
    int length = is_long ? (int)strcspn(word, "=") : 2;
    char name[NAME_LIMIT];
    (void)snprintf(name, sizeof name, "%.*s", length - 2, word + 2);
    option_target target = find_target(call, record, is_long ? name : NULL, word[1]);
    if (target.row == NULL)
        command_fail(call, EXIT_BAD_USAGE, "unknown option %s", word);
    const char *value = word[length] == '\0' ? NULL : word + length + (word[length] == '=');
    bool takes_next = value == NULL && option_needs_value(target.row) && arguments[1] != NULL;
    const char *wanted =
        option_assign(target.row, target.record, takes_next ? arguments[1] : value);
    if (wanted != NULL)
        command_fail(call, EXIT_BAD_USAGE, "%.*s takes %s", length, word, wanted);
    return takes_next ? 2 : 1;
}

/* The options that are not rows of a table. */
static bool parse_special(invocation *call, const char *word) {
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0) {
        command_print_help(call->command);
        exit(EXIT_DONE);
    }
    if (word[1] == 'O' && takes_setting(call->command, "-O")) {
        if (!settings_set_level(&call->settings, word[2] == '\0' ? "s" : word + 2))
            command_fail(call, EXIT_BAD_USAGE,
                         "unknown level %s: there are -O0, -O1, -O2, -O3, -Os and -Oz", word);
        return true;
    }
    return false;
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
    if (call->operands.count < least)
        command_fail(call, EXIT_BAD_USAGE, "expected %s", call->command->usage);
    if (call->operands.count > most)
        command_fail(call, EXIT_BAD_USAGE, "unexpected argument %s", call->operands.items[most]);
}
