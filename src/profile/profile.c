/* Reads profile files. Each holds one or more records, among any other text, since a WASI program
 * prints its record on standard error:
 *
 *     wasm-superopt-profile FORMAT CODE_HASH SITE_COUNT MODULE_NAME
 *     SITE COUNT
 *     ...
 *     end
 */
#include "profile/profile.h"

#include "profile/sites.h"
#include "support/text.h"
#include "wasm/decode.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HOT_SHARE 0.99

enum { LINE_LIMIT = 256 };

typedef struct {
    arena *memory;
    const profile_file *file;
    byte_span text;
    size_t position;
    uint32_t number;       /* of the line */
    char line[LINE_LIMIT]; /* cut short if it is longer, without blanks at its ends */
} line_reader;

static _Noreturn void refuse(const line_reader *reader, const char *cause) {
    arena_fail(reader->memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "profile %s, line %u: %s",
               reader->file->name, reader->number, cause);
}

static bool next_line(line_reader *reader) {
    byte_span text = reader->text;
    if (reader->position >= text.size)
        return false;
    const uint8_t *start = text.data + reader->position;
    const uint8_t *newline = memchr(start, '\n', text.size - reader->position);
    size_t length = newline != NULL ? (size_t)(newline - start) : text.size - reader->position;
    reader->position += length + 1;
    reader->number++;
    while (length != 0 && strchr(" \t", start[length - 1]) != NULL)
        length--;
    for (; length != 0 && strchr(" \t", *start) != NULL; length--)
        start++;
    (void)snprintf(reader->line, sizeof reader->line, "%.*s", (int)length, (const char *)start);
    return true;
}

static uint64_t read_number(const line_reader *reader, char **cursor, int base) {
    char *start = *cursor + strspn(*cursor, " \t");
    errno = 0;
    uint64_t number = strtoull(start, cursor, base);
    if (*cursor == start || *start == '-' || errno != 0)
        refuse(reader, "expected a number");
    return number;
}

static void check_header(const line_reader *reader, char *cursor, const profile_sites *sites) {
    if (read_number(reader, &cursor, 10) != PROFILE_FORMAT)
        refuse(reader, "its format is of a later release of wasm-superopt");
    uint64_t code_hash = read_number(reader, &cursor, 16);
    if (read_number(reader, &cursor, 10) != sites->offsets.count || code_hash != sites->code_hash)
        arena_fail(reader->memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "profile %s was recorded from another module or build, named%s",
                   reader->file->name, cursor);
}

static void add_record(line_reader *reader, profile *sum) {
    while (next_line(reader)) {
        if (strcmp(reader->line, "end") == 0)
            return;
        if (reader->line[0] == '\0')
            continue;
        char *cursor = reader->line;
        uint64_t site = read_number(reader, &cursor, 10);
        uint64_t count = read_number(reader, &cursor, 10);
        if (*cursor != '\0' || site >= sum->sites.offsets.count)
            refuse(reader, "expected a counter of this module and its count");
        if (__builtin_add_overflow(sum->counts[site], count, &sum->counts[site]))
            sum->counts[site] = UINT64_MAX;
    }
    refuse(reader, "it is cut short: the line \"end\" is missing");
}

static void add_file(arena *memory, profile *sum, const profile_file *file) {
    line_reader reader = {.memory = memory, .file = file, .text = text_decode(memory, file->text)};
    bool found = false;
    while (next_line(&reader)) {
        char *header = strstr(reader.line, PROFILE_MAGIC " ");
        if (header == NULL)
            continue;
        check_header(&reader, header + strlen(PROFILE_MAGIC), &sum->sites);
        add_record(&reader, sum);
        found = true;
    }
    if (!found)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "%s is not a profile: it has no line that starts with " PROFILE_MAGIC,
                   file->name);
}

static double function_work(const profile *sum, uint32_t index) {
    double work = 0;
    for (uint32_t site = sum->sites.first[index]; site < sum->sites.first[index + 1]; site++)
        work += (double)sum->counts[site] * sum->sites.lengths.items[site];
    return work;
}

static int larger_first(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a < b) - (a > b);
}

static void rank_functions(arena *memory, profile *sum, const wasm_module *module) {
    uint32_t count = module->functions.count;
    sum->work = ARENA_ARRAY(memory, double, count);
    for (uint32_t i = 0; i < count; i++)
        sum->total_work += sum->work[i] = function_work(sum, i);
    double *ranked = arena_copy(memory, sum->work, count * sizeof *ranked);
    qsort(ranked, count, sizeof *ranked, larger_first);
    double covered = 0;
    for (uint32_t i = 0; i < count && covered < HOT_SHARE * sum->total_work; i++)
        covered += sum->least_hot_work = ranked[i];
}

const profile *profile_read(arena *memory, const wasm_module *module, const profile_file *files,
                            uint32_t count) {
    profile *sum = ARENA_NEW(memory, profile);
    sum->sites = profile_find_sites(memory, module);
    sum->counts = ARENA_ARRAY(memory, uint64_t, sum->sites.offsets.count);
    for (uint32_t i = 0; i < count; i++)
        add_file(memory, sum, &files[i]);
    rank_functions(memory, sum, module);
    return sum;
}

/* Code that was inlined, and the share of its function's runs that this copy makes. */
typedef struct {
    uint32_t function_id;
    double share;
} inlined_copy;

typedef VECTOR(inlined_copy) copy_stack;

/* A function's code begins where the code before it ran `entries` times. */
static double share_of(arena *memory, copy_stack *open, const profile *recorded, uint32_t id,
                       double entries) {
    for (uint32_t depth = open->count; depth-- > 0;) {
        if (open->items[depth].function_id == id) {
            open->count = depth + 1;
            return open->items[depth].share;
        }
    }
    double calls = (double)profile_calls(recorded, id);
    VECTOR_PUSH(memory, open, (inlined_copy){id, entries < calls ? entries / calls : 1});
    return VECTOR_LAST(open).share;
}

static void follow_function(arena *memory, profile *followed, const profile *recorded,
                            const module_snapshot *snapshot, uint32_t index) {
    traced_body body = snapshot_body(snapshot, index);
    uint32_t start = snapshot->wasm->functions.items[index].offset;
    uint32_t site = followed->sites.first[index];
    copy_stack open = {0};
    double count = INFINITY;
    wasm_reader code = wasm_read_code(memory, body.bytes, 0);
    for (wasm_instruction next;
         site < followed->sites.first[index + 1] && wasm_decode_next(&code, &next);) {
        uint32_t origin = body_origin(body, next.offset).input;
        uint32_t id = wasm_function_at(snapshot->input, origin);
        if (id != WASM_NO_INDEX)
            count = share_of(memory, &open, recorded, id, count) *
                    (double)profile_count(recorded, origin);
        if (followed->sites.offsets.items[site] == start + next.offset)
            followed->counts[site++] = count < 0x1p63 ? (uint64_t)ceil(count) : INT64_MAX;
    }
}

const profile *profile_follow(arena *memory, const profile *recorded,
                              const module_snapshot *snapshot) {
    const wasm_module *module = snapshot->wasm;
    if (module == snapshot->input)
        return recorded;
    profile *followed = ARENA_NEW(memory, profile);
    followed->sites = profile_find_sites(memory, module);
    followed->counts = ARENA_ARRAY(memory, uint64_t, followed->sites.offsets.count);
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        arena_mark mark = arena_position(memory);
        follow_function(memory, followed, recorded, snapshot, index);
        arena_rewind(memory, mark);
    }
    rank_functions(memory, followed, module);
    return followed;
}
