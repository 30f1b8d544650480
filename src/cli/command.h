/* What a subcommand is, and the services that it gets. The subcommand NAME is the file
 * src/cli/commands/NAME.c, which the build finds by its name:
 *
 *     typedef struct { option_text output; option_flag dot; } choices;
 *     static const option_row rows[] = {
 *         OPTION_ROW(choices, output, "output", 'o', text, "FILE", "write here"),
 *         OPTION_ROW(choices, dot, "dot", 0, flag, "", "print Graphviz"),
 *         {0},
 *     };
 *     static int run(invocation *call) {
 *         choices chosen = {0};
 *         command_parse(call, &chosen, 1, 1);
 *         byte_span bytes = command_read_binary(call, call->operands.items[0]);
 *         ...
 *         return EXIT_DONE;
 *     }
 *     const command command_NAME = {.name = "NAME", .usage = "in.wasm", .summary = "...",
 *                                   .options = rows, .settings = "-O effort", .run = run};
 */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "cli/system/files.h"
#include "cli/system/output.h"
#include "cli/system/terminal.h"
#include "driver/options.h"
#include "wasm/module.h"

enum { EXIT_DONE = 0, EXIT_BAD_INPUT = 1, EXIT_BAD_USAGE = 2 };

typedef struct invocation invocation;
typedef VECTOR(const char *) word_list;

typedef struct {
    const char *name;
    const char *usage;   /* the operands, as they follow the name in --help */
    const char *summary; /* one line, in lower case */
    const char *details; /* paragraphs and examples that end --help, or NULL */
    const option_row *options;
    /* The rows of support/options.def that it takes, by name with spaces between, or "*" for all.
     * "-O" stands for the levels and "features" for --enable-X and --disable-X. */
    const char *settings;
    int (*run)(invocation *call); /* returns the exit status */
} command;

struct invocation {
    const command *command;
    const char *program;          /* as it was called */
    const char *const *arguments; /* after the command's name, ending in NULL */
    settings settings;
    word_list operands;
    /* A failure in this arena prints "FILE: at byte N: CAUSE" and exits with EXIT_BAD_INPUT. */
    arena *memory;
    const char *file; /* the FILE of that message: the one last read, or NULL */
    bool has_read_standard_input;
};

/* The subcommands, ending in NULL. */
extern const command *const subcommands[];
/* NULL if there is none of that name. */
const command *command_find(const char *name);

/* Fills `record` (the struct that the command's rows describe), call->settings and call->operands,
 * of which there must be from `least` to `most`. Exits on --help and on bad usage. */
void command_parse(invocation *call, void *record, uint32_t least, uint32_t most);
/* Exits if there are more. */
void command_limit_operands(const invocation *call, uint32_t most);
/* `name` is one of the words that `settings` may list. */
bool command_takes_setting(const command *described, const char *name);
/* The rows of the settings that it takes and then its own, by number; NULL after the last. */
const option_row *command_option(const command *described, size_t index);

/* Appends the words of a text, which white space parts. */
void words_append(arena *memory, word_list *words, const char *text);

/* Prints "wasm-superopt: MESSAGE", made safe for a terminal, and exits with `status`. */
__attribute__((format(printf, 3, 4))) _Noreturn void
command_fail(const invocation *call, int status, const char *format, ...);
__attribute__((format(printf, 1, 2))) void command_warn(const char *format, ...);
_Noreturn void command_fail_to_write(const invocation *call, const char *path, int error);
/* Returns `status`, unless something that was printed on standard output did not arrive. */
int command_finish(const invocation *call, int status);

/* These take "-" for standard input or output, set call->file, and exit on failure. */
byte_span command_read_file(invocation *call, const char *path); /* text, as UTF-8 */
/* A module's bytes, not yet validated; a file named *.wat is assembled by wabt. */
byte_span command_read_binary(invocation *call, const char *path);
/* The same, read and validated. */
wasm_module *command_read_module(invocation *call, const char *path);
/* Replaces them all, or none. file_uses_check, of cli/file_uses.h, comes before the work. */
void command_write_files(invocation *call, const output_file *files, uint32_t count);
void command_write_file(invocation *call, const char *path, byte_span bytes);

#endif
