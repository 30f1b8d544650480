/* Prints a command's help from its tables, a topic at a time. */
#include "cli/help.h"

#include "cli/wasm_opt.h"
#include "wasm/features.h"

#include <string.h>

enum { HELP_COLUMN = 30, HELP_WIDTH = 100, FORM_LIMIT = 128 };

static const char *const headings[TOPIC_COUNT] = {
    [TOPIC_GENERAL] = "Options",
    [TOPIC_LEVELS] = "Levels",
    [TOPIC_CHANGES] = "What may change",
    [TOPIC_EFFORT] = "Time and effort",
    [TOPIC_ASSUMPTIONS] = "Assumptions",
    [TOPIC_DEBUGGING] = "Debug information",
    [TOPIC_CACHE] = "Cache",
    [TOPIC_PROPOSALS] = "Proposals",
    [TOPIC_RESEARCH] = "Research switches",
};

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
    char form[FORM_LIMIT];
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
    print_entry("-O2", "smaller code that is no slower (the default)");
    print_entry("-O3", "aim for speed: searches deeper and may grow within --max-growth");
    print_entry("-Os, -O", "smaller still: accepts slower code outside loops");
    print_entry("-Oz", "smallest code: searches deeper and accepts slower loops too");
}

static bool has_topic(const command *described, option_topic topic) {
    if (topic == TOPIC_LEVELS || topic == TOPIC_PROPOSALS)
        return command_takes_setting(described, topic == TOPIC_LEVELS ? "-O" : "features");
    const option_row *row = NULL;
    for (size_t i = 0; (row = command_option(described, i)) != NULL; i++)
        if (row->topic == topic)
            return true;
    return topic == TOPIC_GENERAL;
}

static void print_help_options(const command *described) {
    print_entry("-h, --help", "print this help");
    if (has_topic(described, TOPIC_RESEARCH))
        print_entry("--help-all", "print it with the switches for work on the optimizer itself");
    if (described->name[0] == '\0')
        print_entry("--version", "print the versions of the tool and of Z3");
}

static void print_topic(const command *described, option_topic topic) {
    (void)printf("\n%s:\n", headings[topic]);
    const option_row *row = NULL;
    for (size_t i = 0; (row = command_option(described, i)) != NULL; i++)
        if (row->topic == topic)
            print_row(row);
    if (topic == TOPIC_GENERAL)
        print_help_options(described);
    else if (topic == TOPIC_LEVELS)
        print_levels();
    else if (topic == TOPIC_PROPOSALS)
        print_features();
}

static void print_usage(const command *described) {
    (void)printf("Usage: wasm-superopt %s%s%s [OPTIONS]\n  %s\n", described->name,
                 described->name[0] == '\0' ? "" : " ", described->usage, described->summary);
}

void help_print_wasm_opt(const command *described) {
    static const struct {
        const char *label;
        wasm_opt_role first, last;
    } groups[] = {
        {"as in wasm-opt", ROLE_OUTPUT, ROLE_STRIP_ANNOTATIONS},
        {"replaced by our passes", ROLE_PRUNES, ROLE_OPTIMIZES},
        {"accepted, without effect", ROLE_NO_EFFECT, ROLE_NO_EFFECT},
        {"the real one runs first", ROLE_REAL_FIRST, ROLE_REAL_FIRST},
        {"the real one runs alone", ROLE_REAL_ALONE, ROLE_REAL_ALONE},
    };
    print_usage(described);
    (void)puts("\nOptions:");
    for (size_t i = 0; i < ARRAY_LENGTH(groups); i++) {
        char flags[4096] = "";
        for (const wasm_opt_row *row = wasm_opt_rows; row->flags != NULL; row++)
            if (row->role >= groups[i].first && row->role <= groups[i].last)
                (void)snprintf(flags + strlen(flags), sizeof flags - strlen(flags), "%s ",
                               row->flags);
        print_entry(groups[i].label, flags);
    }
    print_entry("proposals", "--enable-X, --disable-X and --mvp-features, as in our own command");
    (void)printf("\n%s", described->details);
}

void help_print(const command *described, bool with_research) {
    print_usage(described);
    if (described->name[0] == '\0') {
        (void)puts("\nOther commands, each with its own --help:");
        for (const command *const *other = subcommands; *other != NULL; other++)
            print_entry((*other)->name, (*other)->summary);
    }
    for (option_topic topic = 0; topic < TOPIC_COUNT; topic++)
        if (has_topic(described, topic) && (topic != TOPIC_RESEARCH || with_research))
            print_topic(described, topic);
    if (described->details != NULL)
        (void)printf("\n%s", described->details);
}
