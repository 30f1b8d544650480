/* A program called wasm-opt may be this one again: by a link, a copy, another version or a script
 * around it. No look at the file can tell, so each candidate is started with a variable set, which
 * makes any copy of this program decline at once, and the next one is tried. */
#include "cli/binaryen/real.h"

#include "cli/system/format.h"
#include "cli/system/process.h"
#include "support/text.h"

#include <stdlib.h>
#include <string.h>

#define SEARCH_VARIABLE "WASM_SUPEROPT_SEEKS_BINARYEN"

enum { EXIT_DECLINED = 121 };

void real_decline_if_sought(void) {
    if (getenv(SEARCH_VARIABLE) != NULL)
        exit(EXIT_DECLINED);
}

const char *real_recorded_folder(arena *memory, const char *folder) {
    const char *path = path_inside(memory, folder, SETUP_RECORD);
    if (!file_exists(path))
        return NULL;
    byte_span saved = text_decode(memory, file_read(memory, path));
    const char *text = format_string(memory, "%.*s", (int)saved.size, (const char *)saved.data);
    return format_string(memory, "%.*s", (int)strcspn(text, "\n"), text);
}

const char *real_program_in(arena *memory, const char *folder, const char *tool) {
    return path_inside(memory, folder, format_string(memory, "%s%s", tool, EXECUTABLE_SUFFIX));
}

/* Returns whether the program is in a folder of `setup`, and so not the real one. */
static bool add_recorded(arena *memory, path_list *found, const char *program, const char *tool) {
    const char *folder = real_recorded_folder(memory, path_folder(memory, program));
    if (folder != NULL && folder[0] != '\0' && file_exists(real_program_in(memory, folder, tool)))
        VECTOR_PUSH(memory, found, real_program_in(memory, folder, tool));
    return folder != NULL;
}

static path_list candidates(const invocation *call, const char *tool) {
    arena *memory = call->memory;
    path_list found = {0};
    const char *named = getenv("WASM_OPT");
    if (named != NULL && named[0] != '\0' && strcmp(tool, "wasm-opt") == 0) {
        if (path_last_part(named) == named)
            return programs_named(memory, named);
        VECTOR_PUSH(memory, &found, named);
        return found;
    }
    if (path_last_part(call->program) != call->program)
        add_recorded(memory, &found, call->program, tool);
    path_list on_path = programs_named(memory, tool);
    for (uint32_t i = 0; i < on_path.count; i++)
        if (!add_recorded(memory, &found, on_path.items[i], tool))
            VECTOR_PUSH(memory, &found, on_path.items[i]);
    return found;
}

/* Returns the program that did not decline, or NULL. */
static const char *start(const invocation *call, const char *tool, word_list words, bool captures,
                         program_outcome *ended) {
    arena *memory = call->memory;
    const char **arguments = ARENA_ARRAY(memory, const char *, words.count + 2);
    for (uint32_t i = 0; i < words.count; i++)
        arguments[i + 1] = words.items[i];
    int error = process_set_variable(SEARCH_VARIABLE, "1");
    if (error != 0)
        command_fail(call, EXIT_BAD_INPUT, "cannot set a variable: %s", strerror(error));
    path_list found = candidates(call, tool);
    for (uint32_t i = 0; i < found.count; i++) {
        arguments[0] = found.items[i];
        *ended = captures ? program_capture(memory, arguments, (byte_span){0})
                          : program_run(memory, arguments);
        if (ended->error != 0 || ended->was_killed || ended->status != EXIT_DECLINED)
            return arguments[0];
    }
    return NULL;
}

bool real_run(const invocation *call, const char *tool, word_list words, program_outcome *ended) {
    return start(call, tool, words, false, ended) != NULL;
}

const char *real_version(const invocation *call, const char *tool) {
    word_list words = {0};
    VECTOR_PUSH(call->memory, &words, "--version");
    program_outcome ended = {0};
    if (start(call, tool, words, true, &ended) == NULL || ended.error != 0 || ended.status != 0)
        return NULL;
    const char *number = strstr((const char *)ended.output.data, " version ");
    number = number != NULL ? number + strlen(" version ") : "";
    int length = (int)strspn(number, "0123456789");
    return length != 0 ? format_string(call->memory, "%.*s", length, number) : NULL;
}
