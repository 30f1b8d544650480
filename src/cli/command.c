/* Messages and files for commands. */
#include "cli/command.h"

#include "cache/address.h"
#include "cli/system/progress.h"
#include "cli/system/wabt.h"
#include "support/text.h"
#include "wasm/validate.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

const command *command_find(const char *name) {
    for (const command *const *each = subcommands; name != NULL && *each != NULL; each++)
        if (strcmp((*each)->name, name) == 0)
            return *each;
    return NULL;
}

__attribute__((format(printf, 2, 0))) static void
print_message(const char *kind, const char *format, va_list values) {
    char message[4096];
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): the callers start it */
    (void)vsnprintf(message, sizeof message, format, values);
    (void)fflush(stdout);
    progress_clear();
    (void)fprintf(stderr, "wasm-superopt: %s", kind);
    terminal_print_text(stderr, message);
    (void)fputc('\n', stderr);
}

void command_fail(const invocation *call, int status, const char *format, ...) {
    va_list values;
    va_start(values, format);
    print_message("", format, values);
    va_end(values);
    if (status == EXIT_BAD_USAGE) {
        const char *name = call->command->name;
        (void)fprintf(stderr, "Try 'wasm-superopt %s%s--help'.\n", name, name[0] ? " " : "");
    }
    exit(status);
}

void command_warn(const char *format, ...) {
    va_list values;
    va_start(values, format);
    print_message("warning: ", format, values);
    va_end(values);
}

void command_fail_to_write(const invocation *call, const char *path, int error) {
    command_fail(call, EXIT_BAD_INPUT, "%s: cannot write: %s",
                 path_is_standard_stream(path) ? "standard output" : path, strerror(error));
}

int command_finish(const invocation *call, int status) {
    if (fflush(stdout) != 0)
        command_fail_to_write(call, "-", errno);
    if (ferror(stdout))
        command_fail_to_write(call, "-", EIO);
    return status;
}

static byte_span read_named(invocation *call, const char *path) {
    if (path_is_standard_stream(path) && call->has_read_standard_input)
        command_fail(call, EXIT_BAD_USAGE, "only one input can be -, which is standard input");
    call->has_read_standard_input |= path_is_standard_stream(path);
    call->file = path_is_standard_stream(path) ? "standard input" : path;
    /* A cache's address that lost its option may hold a password. */
    if (strstr(path, "://") != NULL)
        call->file = cache_public_name(call->memory, path);
    return file_read(call->memory, path);
}

byte_span command_read_file(invocation *call, const char *path) {
    return text_as_utf8(call->memory, read_named(call, path));
}

byte_span command_read_binary(invocation *call, const char *path) {
    byte_span bytes = read_named(call, path);
    bool is_binary = bytes.size >= 4 && memcmp(bytes.data, "\0asm", 4) == 0;
    if (is_binary || bytes.size == 0 || !path_has_extension(path, ".wat"))
        return bytes;
    return wabt_assemble(call->memory, text_as_utf8(call->memory, bytes));
}

wasm_module *command_read_module(invocation *call, const char *path) {
    wasm_module *module = wasm_read_module(call->memory, command_read_binary(call, path));
    wasm_validate_module(call->memory, module);
    return module;
}

void command_write_files(invocation *call, const output_file *files, uint32_t count) {
    uint32_t culprit = 0;
    int error = output_write_all(call->memory, files, count, &culprit);
    if (error != 0)
        command_fail_to_write(call, files[culprit].path, error);
}

void command_write_file(invocation *call, const char *path, byte_span bytes) {
    command_write_files(call, &(output_file){path, bytes}, 1);
}
