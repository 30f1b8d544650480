/* Links as rustc would have, then optimizes the module unless the build is unoptimized. */
#include "cli/linker.h"

#include "cli/optimize.h"
#include "cli/system/programs.h"

#include <string.h>

bool linker_is_meant(const char *const *arguments) {
    return arguments[0] != NULL && arguments[1] != NULL && strcmp(arguments[0], "-flavor") == 0 &&
           strcmp(arguments[1], "wasm") == 0;
}

/* When the command line is too long, rustc writes a word to a line, and escapes with backslashes.
 */
static void add_words_of_file(invocation *call, const char *path, word_list *words) {
    byte_span text = command_read_file(call, path);
    char *end = ARENA_ARRAY(call->memory, char, text.size + 1);
    const char *word = end;
    for (size_t i = 0; i < text.size; i++) {
        if (text.data[i] != '\n') {
            i += text.data[i] == '\\' && i + 1 < text.size;
            *end++ = (char)text.data[i];
            continue;
        }
        VECTOR_PUSH(call->memory, words, word);
        word = ++end;
    }
    if (word != end)
        VECTOR_PUSH(call->memory, words, word);
}

typedef struct {
    word_list command; /* of the real linker */
    const char *output;
    bool is_unoptimized;
} link_request;

static link_request read_request(invocation *call) {
    arena *memory = call->memory;
    link_request request = {0};
    word_list words = {0};
    /* rustc puts the folder of its own linker on PATH. */
    VECTOR_PUSH(memory, &request.command, "rust-lld");
    for (const char *const *next = call->arguments; *next != NULL; next++) {
        if ((*next)[0] == '@')
            add_words_of_file(call, *next + 1, &words);
        else
            VECTOR_PUSH(memory, &words, *next);
        VECTOR_PUSH(memory, &request.command, *next);
    }
    VECTOR_PUSH(memory, &request.command, NULL);
    for (uint32_t i = 0; i < words.count; i++) {
        const char *word = words.items[i];
        request.is_unoptimized |= strcmp(word, "-O0") == 0;
        if (i != 0 && strcmp(words.items[i - 1], "-o") == 0)
            request.output = word;
    }
    return request;
}

/* wasm-bindgen interprets some of the linker's code, and knows only what rustc writes. */
static bool awaits_wasm_bindgen(invocation *call, const char *path) {
    arena_mark mark = arena_position(call->memory);
    const wasm_module *module = wasm_read_module(call->memory, command_read_binary(call, path));
    bool awaits = false;
    for (uint32_t i = 0; i < module->sections.count; i++)
        awaits |= wasm_name_is(module->sections.items[i].name, "__wasm_bindgen_unstable");
    arena_rewind(call->memory, mark);
    return awaits;
}

static int run(invocation *call) {
    link_request request = read_request(call);
    program_outcome ended = program_run(call->memory, request.command.items);
    if (ended.error != 0 || ended.was_killed)
        command_fail(call, EXIT_BAD_INPUT, "cannot run rust-lld: %s",
                     ended.error != 0 ? strerror(ended.error) : "it was killed");
    if (ended.status != 0 || request.is_unoptimized || request.output == NULL)
        return ended.status;
    if (awaits_wasm_bindgen(call, request.output)) {
        command_warn("%s is left as it is for wasm-bindgen; optimize what that writes",
                     request.output);
        return EXIT_DONE;
    }
    word_list flags = {0};
    optimize_add_user_flags(call->memory, &flags);
    VECTOR_PUSH(call->memory, &flags, "--in-place");
    VECTOR_PUSH(call->memory, &flags, request.output);
    return optimize_with(call, flags, NULL);
}

const command command_linker = {.name = "", .run = run};
