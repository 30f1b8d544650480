/* Reads wasm-opt's command line by the table of its flags. The order of the passes means nothing
 * here: a level chooses ours. */
#include "cli/binaryen/request.h"

#include "cli/system/format.h"

#include <string.h>

typedef struct {
    const char *word; /* as it was given */
    const char *flag;
    const char *value; /* or NULL */
} argument;

static void add_role(binaryen_request *request, wasm_opt_role role) {
    request->roles |= 1U << role;
}

static void read_level(binaryen_request *request, char letter) {
    bool is_number = letter >= '0' && letter <= '4';
    /* After another level, -O0 runs nothing more, and takes nothing back. */
    if (letter == '0')
        return;
    request->speed = is_number ? (uint32_t)(letter - '0') : 2;
    request->shrink = is_number ? 0 : letter == 'z' ? 2 : 1;
    add_role(request, ROLE_PRUNES);
}

static uint32_t read_digit(const invocation *call, argument given) {
    if (given.value[0] < '0' || given.value[0] > '9' || given.value[1] != '\0')
        command_fail(call, EXIT_BAD_USAGE, "%s takes a digit", given.flag);
    return (uint32_t)(given.value[0] - '0');
}

static void need_real(binaryen_request *request, wasm_opt_role role, const char *cause) {
    add_role(request, role);
    if (request->needs_real == NULL)
        request->needs_real = cause;
}

static void read_symbol_map(binaryen_request *request, const char *path) {
    if (request->symbol_map != NULL)
        need_real(request, ROLE_REAL_ALONE, "a second symbol map");
    request->symbol_map = path != NULL && path[0] != '\0' ? path : "-";
}

/* Returns whether it names a file. Any other is for a pass that Binaryen runs, or that none does.
 */
static bool read_pass_argument(const invocation *call, binaryen_request *request,
                               const char *value) {
    int length = (int)strcspn(value, "@");
    const wasm_opt_row *pass = wasm_opt_find(format_string(call->memory, "--%.*s", length, value));
    if (pass == NULL || pass->role != ROLE_SYMBOL_MAP || value[length] == '\0' ||
        request->symbol_map == NULL)
        return false;
    request->symbol_map = value + length + 1;
    return true;
}

/* Returns whether it is about an output. */
static bool read_flag(const invocation *call, binaryen_request *request, wasm_opt_role role,
                      argument given) {
    add_role(request, role);
    switch (role) {
    case ROLE_OUTPUT:
        request->output = given.value;
        return true;
    case ROLE_OUTPUT_MAP:
        request->output_map = given.value;
        return true;
    case ROLE_TEXT:
        return true;
    case ROLE_SYMBOL_MAP:
        read_symbol_map(request, given.value);
        return true;
    case ROLE_PASS_ARGUMENT:
        return read_pass_argument(call, request, given.value);
    case ROLE_INPUT_MAP:
        request->input_map = given.value;
        break;
    case ROLE_SHARED:
        VECTOR_PUSH(call->memory, &request->shared, given.flag);
        if (given.value != NULL)
            VECTOR_PUSH(call->memory, &request->shared, given.value);
        break;
    case ROLE_LEVEL:
        read_level(request, given.flag[2]);
        break;
    case ROLE_SPEED:
        request->speed = read_digit(call, given);
        break;
    case ROLE_SHRINK:
        request->shrink = read_digit(call, given);
        break;
    case ROLE_SKIP_PASS:
        if (words_include("inlining inlining-optimizing", given.value))
            add_role(request, ROLE_NO_INLINING);
        break;
    case ROLE_REAL_FIRST:
    case ROLE_REAL_ALONE:
        need_real(request, role, given.flag);
        break;
    default:
        break;
    }
    return false;
}

/* Returns how many words it took, and leaves out of `for_real` those about an output. */
static size_t read_option(invocation *call, binaryen_request *request, const char *const *words) {
    size_t length = strcspn(words[0], "=");
    argument given = {words[0], format_string(call->memory, "%.*s", (int)length, words[0]),
                      words[0][length] == '=' ? words[0] + length + 1 : NULL};
    const wasm_opt_row *row = wasm_opt_find(given.flag);
    if (row == NULL) {
        if (!settings_set_feature(&call->settings, given.word) && request->unknown == NULL)
            request->unknown = given.flag;
        VECTOR_PUSH(call->memory, &request->for_real, given.word);
        return 1;
    }
    size_t taken = row->form == FORM_OF_VALUE && given.value == NULL ? 2 : 1;
    given.value = taken == 2 ? words[1] : given.value;
    if (row->form == FORM_OF_VALUE && (given.value == NULL || given.value[0] == '\0'))
        command_fail(call, EXIT_BAD_USAGE, "%s takes a value", given.flag);
    if (row->form == FORM_OF_FLAG && given.value != NULL)
        command_fail(call, EXIT_BAD_USAGE, "%s takes no value", given.flag);
    if (!read_flag(call, request, row->role, given))
        for (size_t i = 0; i < taken; i++)
            VECTOR_PUSH(call->memory, &request->for_real, words[i]);
    return taken;
}

static optimization_level level_for(const binaryen_request *request) {
    if (!request_has(request, ROLE_OPTIMIZES) && !request_has(request, ROLE_PRUNES))
        return LEVEL_0;
    if (request->shrink != 0)
        return request->shrink == 1 ? LEVEL_S : LEVEL_Z;
    return request->speed >= 3 ? LEVEL_3 : request->speed == 2 ? LEVEL_2 : LEVEL_1;
}

binaryen_request request_read(invocation *call) {
    binaryen_request request = {0};
    for (const char *const *next = call->arguments; *next != NULL;) {
        const char *word = *next;
        if (word[0] == '-' && word[1] != '\0') {
            next += read_option(call, &request, next);
            continue;
        }
        /* After an unknown flag, this may be its value. */
        if (request.input != NULL && request.unknown == NULL)
            command_fail(call, EXIT_BAD_USAGE, "unexpected argument %s", word);
        request.input = word;
        VECTOR_PUSH(call->memory, &request.for_real, *next++);
    }
    request.input = request.input != NULL ? request.input : "-";
    if (request.output_map != NULL && request.input_map == NULL)
        need_real(&request, ROLE_REAL_ALONE, "--output-source-map without --input-source-map");
    call->settings.level = level_for(&request);
    call->settings.remove_unused_imports = request_has(&request, ROLE_PRUNES);
    call->settings.debuginfo = request_has(&request, ROLE_DEBUG_INFO);
    call->settings.strip_debug = !call->settings.debuginfo;
    /* As in Emscripten's last call. Its first has had the room to grow, and any --no-inline. */
    bool only_tidies = request.needs_real != NULL && !request_has(&request, ROLE_LEVEL);
    if (only_tidies)
        call->settings.max_growth = "0";
    if (only_tidies || request_has(&request, ROLE_NO_INLINING))
        call->settings.skip_pass = "inline,inline-hot";
    return request;
}
