/* Counters are new globals, so the program's memory is untouched and no proposal is needed. All
 * that is new goes at the end of its index space, so no index changes. */
#include "profile/instrument.h"

#include "profile/runtime.h"
#include "profile/sites.h"
#include "wasm/decode.h"
#include "wasm/identify.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { HEADER_LIMIT = 160, SECTION_ID_COUNT = SECTION_TAG + 1 };

typedef struct {
    runtime added;
    profile_sites sites;
    char header[HEADER_LIMIT];
    uint32_t reader;
    /* With a printer: the calls of `exit` run it first, and `_start` becomes `new_start`. */
    uint32_t printer, exit, start, new_start;
    bool refers_to_start; /* with ref.func, which is valid only while something declares it */
    byte_vector payloads[SECTION_ID_COUNT]; /* of the sections that change */
} instrumenter;

static uint32_t find_wasi_import(const wasm_module *module, const char *name) {
    for (uint32_t i = 0; i < module->imports.count; i++) {
        const wasm_import *import = &module->imports.items[i];
        if (import->kind == EXTERNAL_FUNCTION && span_starts_with(import->module, "wasi_") &&
            wasm_name_is(import->name, name))
            return import->index;
    }
    return WASM_NO_INDEX;
}

static bool is_start(const wasm_export *export) {
    return export->kind == EXTERNAL_FUNCTION && wasm_name_is(export->name, "_start");
}

static void add_printer(instrumenter *state) {
    const wasm_module *module = state->added.module;
    uint32_t fd_write = find_wasi_import(module, "fd_write");
    uint32_t start = WASM_NO_INDEX;
    for (uint32_t i = 0; i < module->exports.count; i++)
        start = is_start(&module->exports.items[i]) ? module->exports.items[i].index : start;
    if (fd_write == WASM_NO_INDEX || start == WASM_NO_INDEX || module->memories.count == 0 ||
        module->memories.items[0].is64)
        arena_fail(state->added.memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "--wasi needs a 32-bit WASI command that exports _start and imports fd_write");
    const wasm_memory *memory = &module->memories.items[0];
    if (memory->page_bits == 0 && memory->min < RUNTIME_PRINTER_BYTES)
        arena_fail(state->added.memory, FAILURE_INPUT, FAILURE_NO_OFFSET,
                   "--wasi needs a memory of at least %d bytes to print from",
                   RUNTIME_PRINTER_BYTES);
    state->start = start;
    state->printer = runtime_add_printer(&state->added, state->header, state->reader, fd_write);
    state->new_start = runtime_add_sequence(&state->added, start, state->printer);
    state->exit = find_wasi_import(module, "proc_exit");
}

static void put_counted_body(instrumenter *state, uint32_t index) {
    runtime *added = &state->added;
    const wasm_function *function = &added->module->functions.items[index];
    wasm_reader code = wasm_read_code(added->memory, function->body, function->offset);
    const uint8_t *copied = function->body.data;
    uint32_t site = state->sites.first[index];
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        const uint8_t *start = function->body.data + (next.offset - function->offset);
        bytes_append(added->memory, &added->code, copied, (size_t)(start - copied));
        copied = start;
        if (site < state->sites.first[index + 1] && state->sites.offsets.items[site] == next.offset)
            runtime_put_increment(added, site++);
        if ((next.opcode == OP_CALL || next.opcode == OP_RETURN_CALL) &&
            next.immediate.index == state->exit)
            runtime_put(added, OP_CALL, state->printer);
        state->refers_to_start |=
            next.opcode == OP_REF_FUNC && next.immediate.index == state->start;
    }
    runtime_put(added, OP_END, 0);
    if (added->code.count > WASM_MAX_BODY_BYTES)
        arena_fail(added->memory, FAILURE_INPUT, function->offset,
                   "with counters, function %u would be larger than engines allow", index);
}

static void write_code(instrumenter *state) {
    runtime *added = &state->added;
    const wasm_module *module = added->module;
    byte_vector *payload = &state->payloads[SECTION_CODE];
    wasm_write_unsigned(added->memory, payload,
                        module->functions.count - module->imported_function_count +
                            added->function_count);
    for (uint32_t i = module->imported_function_count; i < module->functions.count; i++) {
        put_counted_body(state, i);
        runtime_flush_body(added, payload);
    }
    bytes_append(added->memory, payload, added->bodies.items, added->bodies.count);
}

static void write_export(arena *memory, byte_vector *payload, wasm_export export) {
    wasm_write_sized(memory, payload, export.name);
    wasm_write_unsigned(memory, payload, export.kind);
    wasm_write_unsigned(memory, payload, export.index);
}

static void write_exports(instrumenter *state) {
    arena *memory = state->added.memory;
    const wasm_module *module = state->added.module;
    byte_vector *payload = &state->payloads[SECTION_EXPORT];
    wasm_write_unsigned(memory, payload,
                        (uint64_t)module->exports.count + 1 + state->refers_to_start);
    for (uint32_t i = 0; i < module->exports.count; i++) {
        wasm_export export = module->exports.items[i];
        if (span_starts_with(export.name, PROFILE_MAGIC))
            arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "it has counters already");
        if (is_start(&export) && state->new_start != WASM_NO_INDEX)
            export.index = state->new_start;
        write_export(memory, payload, export);
    }
    byte_span name = {(const uint8_t *)state->header, strlen(state->header)};
    write_export(memory, payload, (wasm_export){name, EXTERNAL_FUNCTION, state->reader});
    static const uint8_t old_start[] = "_start without a profile";
    if (state->refers_to_start)
        write_export(
            memory, payload,
            (wasm_export){{old_start, sizeof old_start - 1}, EXTERNAL_FUNCTION, state->start});
}

/* Starts a payload with the section's old entries, and a count that includes `extra` more. */
static byte_vector *extend_section(instrumenter *state, wasm_section_id id, uint32_t extra) {
    arena *memory = state->added.memory;
    const wasm_section *old = wasm_find_section(state->added.module, id);
    static const uint8_t no_entries[] = {0};
    wasm_reader entries =
        reader_over(memory, old != NULL ? old->payload : (byte_span){no_entries, 1}, 0);
    wasm_write_unsigned(memory, &state->payloads[id], (uint64_t)read_u32(&entries) + extra);
    bytes_append(memory, &state->payloads[id], entries.next, reader_left(&entries));
    return &state->payloads[id];
}

static void write_declarations(instrumenter *state) {
    static const uint8_t zeroed_counter[] = {TYPE_I64, 1, 0x42, 0, 0x0b}; /* mutable, i64.const 0 */
    const runtime *added = &state->added;
    bytes_append(added->memory, extend_section(state, SECTION_TYPE, RUNTIME_TYPE_COUNT),
                 runtime_types.data, runtime_types.size);
    bytes_append(added->memory, extend_section(state, SECTION_FUNCTION, added->function_count),
                 added->declarations.items, added->declarations.count);
    byte_vector *globals = extend_section(state, SECTION_GLOBAL, added->counter_count);
    for (uint32_t i = 0; i < added->counter_count; i++)
        bytes_append(added->memory, globals, zeroed_counter, sizeof zeroed_counter);
}

static bool points_into_code(const wasm_section *section) {
    static const char *const prefixes[] = {".debug_",          "metadata.code.",      "binaryen.",
                                           "sourceMappingURL", "external_debug_info", "build_id"};
    for (size_t i = 0; i < ARRAY_LENGTH(prefixes); i++)
        if (span_starts_with(section->name, prefixes[i]))
            return true;
    return false;
}

/* Writes the new sections that belong up to and including `id`, and says whether `id` was one. */
static bool write_sections_through(instrumenter *state, byte_vector *out, wasm_section_id id) {
    static const wasm_section_id order[] = {
        SECTION_TYPE,       SECTION_IMPORT, SECTION_FUNCTION, SECTION_TABLE, SECTION_MEMORY,
        SECTION_TAG,        SECTION_GLOBAL, SECTION_EXPORT,   SECTION_START, SECTION_ELEMENT,
        SECTION_DATA_COUNT, SECTION_CODE,   SECTION_DATA};
    for (size_t i = 0; i < ARRAY_LENGTH(order); i++) {
        byte_vector payload = state->payloads[order[i]];
        state->payloads[order[i]].count = 0;
        if (payload.count != 0)
            wasm_write_section(state->added.memory, out, order[i], NULL, span_of(payload));
        if (order[i] == id)
            return payload.count != 0;
    }
    return false;
}

static byte_span assemble(instrumenter *state) {
    const wasm_module *module = state->added.module;
    byte_vector out = {0};
    bytes_append(state->added.memory, &out, module->bytes.data, WASM_HEADER_SIZE);
    for (uint32_t i = 0; i < module->sections.count; i++) {
        const wasm_section *section = &module->sections.items[i];
        if (section->id == SECTION_CUSTOM ? !points_into_code(section)
                                          : !write_sections_through(state, &out, section->id))
            bytes_append(state->added.memory, &out, section->raw.data, section->raw.size);
    }
    return span_of(out);
}

static void write_header(instrumenter *state, const char *module_name) {
    (void)snprintf(state->header, sizeof state->header, PROFILE_MAGIC " %d %016" PRIx64 " %u %s",
                   PROFILE_FORMAT, state->sites.code_hash, state->sites.offsets.count, module_name);
    for (char *letter = state->header; *letter != '\0'; letter++)
        if (*letter < ' ' || *letter > '~')
            *letter = '?';
}

byte_span profile_instrument(arena *memory, const wasm_module *module, const char *module_name,
                             bool prints_at_exit) {
    instrumenter state = {.sites = profile_find_sites(memory, module),
                          .exit = WASM_NO_INDEX,
                          .start = WASM_NO_INDEX,
                          .new_start = WASM_NO_INDEX};
    if (state.sites.offsets.count == 0)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "it has no code to count");
    state.added =
        (runtime){.memory = memory, .module = module, .counter_count = state.sites.offsets.count};
    write_header(&state, module_name);
    state.reader = runtime_add_reader(&state.added);
    if (prints_at_exit)
        add_printer(&state);
    write_code(&state);
    write_exports(&state);
    write_declarations(&state);
    return assemble(&state);
}
