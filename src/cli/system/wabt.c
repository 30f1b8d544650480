/* Runs wat2wasm and wasm2wat, with the features that each module needs. */
#include "cli/system/wabt.h"

#include "cli/system/programs.h"
#include "cli/system/text_features.h"
#include "support/text.h"

#include <string.h>

typedef struct {
    bool succeeded;
    bool was_killed;
    byte_span output; /* standard output, or after a failure standard error */
} outcome;

static outcome capture(arena *memory, const char *const *arguments, byte_span input) {
    program_outcome ended = program_capture(memory, arguments, input);
    if (ended.error != 0)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "cannot run %s, which the text format needs (it is in the package wabt): %s",
                   arguments[0], strerror(ended.error));
    return (outcome){ended.status == 0, ended.was_killed,
                     ended.status == 0 ? ended.output : ended.errors};
}

static const char *first_line(arena *memory, outcome ended) {
    const char *text = (const char *)ended.output.data;
    text += strncmp(text, "-:", 2) == 0 ? 2 : 0; /* its name for standard input */
    byte_vector line = {0};
    text_append(memory, &line, "%.*s", (int)strcspn(text, "\r\n"), text);
    return ended.was_killed && line.count == 0 ? "it crashed" : text_string(memory, &line);
}

static const char *version_of(arena *memory, const char *program) {
    return first_line(
        memory, capture(memory, (const char *[]){program, "--version", NULL}, (byte_span){0}));
}

/* Some features change how wabt writes a module that never asked for them: with compact imports it
 * groups imports, and with typed references it lists a table's functions as expressions. So those
 * are held back until a conversion has failed without them. */
typedef enum { FEATURES_HARMLESS, FEATURES_WITH_REFERENCES, FEATURES_ALL } feature_choice;

static feature_choice first_choice_with(const char *feature) {
    if (strcmp(feature, "function-references") == 0 || strcmp(feature, "gc") == 0)
        return FEATURES_WITH_REFERENCES;
    return strcmp(feature, "compact-imports") == 0 ? FEATURES_ALL : FEATURES_HARMLESS;
}

typedef VECTOR(const char *) argument_list;

/* Which features there are, and which are on without a flag, differs from release to release. */
static void add_feature_flags(arena *memory, argument_list *arguments, feature_choice choice) {
    outcome help =
        capture(memory, (const char *[]){arguments->items[0], "--help", NULL}, (byte_span){0});
    char *rest = NULL;
    for (char *word =
             strtok_r(arena_copy(memory, help.output.data, help.output.size + 1), " \r\n", &rest);
         word != NULL; word = strtok_r(NULL, " \r\n", &rest)) {
        bool enables = strncmp(word, "--enable-", strlen("--enable-")) == 0;
        if (!enables && strncmp(word, "--disable-", strlen("--disable-")) != 0)
            continue;
        const char *feature = strchr(word + 2, '-') + 1;
        if (strcmp(feature, "all") != 0 && enables == (first_choice_with(feature) <= choice))
            VECTOR_PUSH(memory, arguments, word);
    }
}

static outcome convert(arena *memory, const char *const *command, feature_choice choice,
                       byte_span input) {
    argument_list arguments = {0};
    for (; *command != NULL; command++)
        VECTOR_PUSH(memory, &arguments, *command);
    add_feature_flags(memory, &arguments, choice);
    VECTOR_PUSH(memory, &arguments, NULL);
    return capture(memory, arguments.items, input);
}

static const char *const assembler[] = {"wat2wasm", "--debug-names", "--no-check",
                                        "-",        "--output=-",    NULL};
/* wabt 1.0.32 takes a hinted function's index for a count, and refuses most branch hints for that.
 */
static const char *const disassembler[] = {"wasm2wat", "--no-check",
                                           "--ignore-custom-section-errors", "-", NULL};

static bool knows(arena *memory, text_feature feature) {
    const char *sample = text_features[feature].sample;
    return convert(memory, assembler, FEATURES_ALL, span_of_text(sample)).succeeded;
}

static void require(arena *memory, text_feature feature) {
    if (!knows(memory, feature))
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "wabt %s is too old for this module, which uses %s; assemble it with "
                   "'wasm-tools parse', or with a wabt that knows that",
                   version_of(memory, assembler[0]), text_features[feature].name);
}

byte_span wabt_assemble(arena *memory, byte_span text) {
    text = text_decode(memory, text);
    feature_choice choice = FEATURES_HARMLESS;
    /* Given these too early or without their flag, wabt writes wrong bytes and does not complain.
     */
    if (text_uses(text, TEXT_TYPED_REFERENCES)) {
        require(memory, TEXT_TYPED_REFERENCES);
        choice = FEATURES_WITH_REFERENCES;
    }
    outcome ended = {0};
    for (; choice <= FEATURES_ALL && !ended.succeeded; choice++)
        ended = convert(memory, assembler, choice, text);
    if (ended.succeeded)
        return ended.output;
    for (text_feature feature = 0; feature < TEXT_FEATURE_COUNT; feature++)
        if (text_uses(text, feature))
            require(memory, feature);
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s failed: %s (wabt %s)", assembler[0],
               first_line(memory, ended), version_of(memory, assembler[0]));
}

byte_span wabt_disassemble(arena *memory, byte_span binary) {
    /* A wabt from before typed references were settled would misread their codes. */
    outcome ended = convert(memory, disassembler, FEATURES_HARMLESS, binary);
    if (!ended.succeeded && knows(memory, TEXT_TYPED_REFERENCES))
        ended = convert(memory, disassembler, FEATURES_ALL, binary);
    if (ended.succeeded)
        return ended.output;
    if (ended.was_killed)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s failed: %s", disassembler[0],
                   first_line(memory, ended));
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
               "wabt %s is too old for this module; write a binary and use 'wasm-tools print' "
               "(%s: %s)",
               version_of(memory, disassembler[0]), disassembler[0], first_line(memory, ended));
}
