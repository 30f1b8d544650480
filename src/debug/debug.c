/* What becomes of each custom section when the code changes. */
#include "debug/debug.h"

#include "debug/rewriters.h"
#include "support/attempt.h"
#include "wasm/identify.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

typedef enum {
    ROLE_UNRELATED,
    ROLE_NAMES,
    ROLE_ANNOTATIONS,
    ROLE_DWARF,
    ROLE_DWARF_LINK,
    ROLE_MAP_LINK,
    ROLE_BUILD_ID,
} section_role;

static const char map_link_name[] = "sourceMappingURL";

static const struct {
    const char *name;
    bool is_prefix;
    bool is_stripped;    /* by --strip-debug */
    const char *warning; /* when it is lost */
} roles[] = {
    [ROLE_NAMES] = {"name", false, true, "dropped a malformed part of the name section"},
    [ROLE_ANNOTATIONS] = {"metadata.code.", true, false,
                          "dropped a metadata.code section, which is malformed"},
    [ROLE_DWARF] = {".debug_", true, true,
                    "dropped the DWARF debug information; -g keeps it, and --strip-debug drops it "
                    "silently"},
    [ROLE_DWARF_LINK] = {"external_debug_info", false, true,
                         "dropped external_debug_info, because that file describes the old code"},
    [ROLE_MAP_LINK] = {map_link_name, false, true,
                       "dropped sourceMappingURL; --input-source-map with --output-source-map "
                       "keeps the source map"},
    [ROLE_BUILD_ID] = {"build_id", false, false,
                       "the input's build id is gone, because its debug files no longer match"},
};

static section_role role_of(const wasm_section *section) {
    for (section_role role = ROLE_NAMES; role <= ROLE_BUILD_ID; role++)
        if (roles[role].is_prefix ? span_starts_with(section->name, roles[role].name)
                                  : wasm_name_is(section->name, roles[role].name))
            return role;
    /* Binaryen's own annotations have the same format under another prefix. */
    return span_starts_with(section->name, "binaryen.") ? ROLE_ANNOTATIONS : ROLE_UNRELATED;
}

static const wasm_section *find_role(const wasm_module *module, section_role role) {
    for (uint32_t i = 0; i < module->sections.count; i++)
        if (role_of(&module->sections.items[i]) == role)
            return &module->sections.items[i];
    return NULL;
}

static bool must_keep(const debug_session *session) {
    return session->settings->debuginfo && !session->settings->strip_debug;
}

static bool keeps_dwarf(const debug_session *session, const wasm_module *module) {
    return must_keep(session) && find_role(module, ROLE_DWARF) != NULL;
}

bool debug_keeps_lines(const debug_session *session, const wasm_module *module) {
    return session->writes_source_map || keeps_dwarf(session, module);
}

bool debug_follows_code(const debug_session *session, const wasm_module *module) {
    return debug_keeps_lines(session, module) || find_role(module, ROLE_ANNOTATIONS) != NULL;
}

bool debug_needs_origins(const debug_session *session, const wasm_module *module) {
    return debug_follows_code(session, module) ||
           (module->has_local_names && !session->settings->strip_debug);
}

/* The code section's payload, and where it is in the file. Without one, both are zero. */
static byte_span code_of(const wasm_module *module, uint32_t *offset) {
    const wasm_section *code = wasm_find_section(module, SECTION_CODE);
    *offset = code != NULL ? wasm_offset_of(module, code->payload) : 0;
    return code != NULL ? code->payload : (byte_span){0};
}

typedef struct {
    code_change change;
    debug_session *session;
    byte_span code_section; /* the new one, with its header; empty if the code is unchanged */
    byte_span code;         /* its payload */
    uint32_t old_offset, new_offset;
    code_map map;
    byte_vector out;
    bool functions_moved;
    bool keeps_dwarf, wrote_dwarf;
    const wasm_section *section; /* the one in hand, and its new payload */
    byte_span payload;
} module_writer;

static void rewrite_all_dwarf(void *context) {
    module_writer *writer = context;
    writer->payload = rewrite_dwarf(&writer->map, writer->change.module);
}

static byte_span new_dwarf(module_writer *writer) {
    failure caught;
    if (!attempt_reading(writer->change.memory, &caught, rewrite_all_dwarf, writer))
        arena_fail(writer->change.memory, FAILURE_INPUT, caught.offset,
                   "-g cannot keep the DWARF debug information: %s", caught.message);
    return writer->payload;
}

static void refuse_role(arena *memory, const wasm_module *module, section_role role,
                        const char *remedy) {
    const wasm_section *section = find_role(module, role);
    if (section != NULL)
        arena_fail(memory, FAILURE_INPUT, wasm_offset_of(module, section->raw),
                   "-g cannot keep the file that %s names up to date; %s", roles[role].name,
                   remedy);
}

void debug_check_input(arena *memory, const debug_session *session, const wasm_module *module) {
    if (must_keep(session))
        refuse_role(memory, module, ROLE_DWARF_LINK, "optimize before splitting the DWARF off");
    if (must_keep(session) && !session->writes_source_map)
        refuse_role(memory, module, ROLE_MAP_LINK,
                    "give --input-source-map and --output-source-map");
    if (!debug_keeps_lines(session, module))
        return;
    /* A trial with the code as it is fails now, rather than after minutes of search. */
    arena_mark mark = arena_position(memory);
    module_writer writer = {.change = {memory, module, NULL}};
    writer.map = code_map_build(memory, module, NULL, code_of(module, &writer.old_offset));
    if (session->writes_source_map)
        rewrite_source_map(&writer.map, session->source_map, writer.old_offset, writer.old_offset);
    if (keeps_dwarf(session, module))
        new_dwarf(&writer);
    arena_rewind(memory, mark);
}

static void warn(const module_writer *writer, section_role role) {
    debug_session *session = writer->session;
    for (uint32_t i = 0; i < session->warnings.count; i++)
        if (session->warnings.items[i] == roles[role].warning)
            return;
    VECTOR_PUSH(writer->change.memory, &session->warnings, roles[role].warning);
}

static void append(module_writer *writer, byte_span bytes) {
    bytes_append(writer->change.memory, &writer->out, bytes.data, bytes.size);
}

static void write_custom(module_writer *writer, byte_span name, byte_span payload) {
    arena *memory = writer->change.memory;
    VECTOR_PUSH(memory, &writer->out, SECTION_CUSTOM);
    wasm_write_unsigned(memory, &writer->out,
                        wasm_unsigned_size(name.size) + name.size + payload.size);
    wasm_write_sized(memory, &writer->out, name);
    append(writer, payload);
}

/* The new id has the old one's length, and depends only on it and on the new code. */
static byte_span new_build_id(const module_writer *writer, const wasm_section *section) {
    wasm_reader reader = wasm_read_section(writer->change.memory, writer->change.module, section);
    size_t length = read_sized(&reader).size;
    reader_finish(&reader, "build_id");
    byte_span old = section->payload;
    uint8_t *bytes = arena_copy(writer->change.memory, old.data, old.size);
    XXH128_hash_t hash = XXH3_128bits_withSeed(writer->code.data, writer->code.size,
                                               XXH3_64bits(old.data, old.size));
    XXH128_canonical_t digest;
    XXH128_canonicalFromHash(&digest, hash);
    for (size_t i = 0; i < length; i++)
        bytes[old.size - length + i] = digest.digest[i % sizeof digest.digest];
    return (byte_span){bytes, old.size};
}

static void rewrite_payload(void *context) {
    module_writer *writer = context;
    writer->payload = role_of(writer->section) == ROLE_BUILD_ID
                          ? new_build_id(writer, writer->section)
                          : rewrite_annotations(&writer->change, writer->section);
}

static void report_malformed(const module_writer *writer, section_role role, const failure *cause) {
    if (must_keep(writer->session))
        arena_fail(writer->change.memory, FAILURE_INPUT, cause->offset,
                   "-g cannot keep a malformed custom section: %s", cause->message);
    warn(writer, role);
}

static void write_names(module_writer *writer, const wasm_section *section) {
    failure caught;
    if (!rewrite_names(&writer->change, section, &writer->payload, &caught))
        report_malformed(writer, ROLE_NAMES, &caught);
    write_custom(writer, section->name, writer->payload);
}

static void write_updated(module_writer *writer, const wasm_section *section, section_role role) {
    failure caught;
    writer->section = section;
    if (attempt_reading(writer->change.memory, &caught, rewrite_payload, writer)) {
        write_custom(writer, section->name, writer->payload);
        if (role == ROLE_BUILD_ID && !writer->keeps_dwarf)
            warn(writer, role);
    } else if (span_starts_with(section->name, "binaryen.")) {
        append(writer, section->raw); /* not an annotation after all */
    } else {
        report_malformed(writer, role, &caught);
    }
}

static void write_map_link(module_writer *writer, byte_span url) {
    byte_vector payload = {0};
    wasm_write_sized(writer->change.memory, &payload, url);
    wasm_write_section(writer->change.memory, &writer->out, SECTION_CUSTOM, map_link_name,
                       span_of(payload));
}

/* The old link's directory, with the new map's name. */
static byte_span renamed_url(const module_writer *writer, const wasm_section *section) {
    arena *memory = writer->change.memory;
    wasm_reader reader = wasm_read_section(memory, writer->change.module, section);
    byte_span old = read_sized(&reader);
    while (old.size > 0 && old.data[old.size - 1] != '/')
        old.size--;
    byte_vector url = {0};
    if (!span_starts_with(old, "data:"))
        bytes_append(memory, &url, old.data, old.size);
    for (const char *next = writer->session->new_map_name; *next != '\0'; next++) {
        uint8_t byte = (uint8_t)*next;
        bool is_plain = byte < 0x80 && (isalnum(byte) || strchr("-._~", byte) != NULL);
        char text[4];
        int length = snprintf(text, sizeof text, is_plain ? "%c" : "%%%02X", byte);
        bytes_append(memory, &url, text, (size_t)length);
    }
    return span_of(url);
}

static void write_section(module_writer *writer, const wasm_section *section) {
    const debug_session *session = writer->session;
    section_role role = role_of(section);
    bool changed = writer->code_section.size != 0;
    bool is_stale = changed || (writer->functions_moved && role != ROLE_NAMES);
    if (roles[role].is_stripped && session->settings->strip_debug)
        return;
    if (section->id == SECTION_CODE) {
        append(writer, changed ? writer->code_section : section->raw);
        writer->new_offset = writer->out.count - (uint32_t)writer->code.size;
    } else if (role == ROLE_MAP_LINK && session->settings->output_source_map_url != NULL) {
        return; /* the new link goes last */
    } else if (role == ROLE_MAP_LINK && session->writes_source_map) {
        if (session->new_map_name == NULL)
            append(writer, section->raw);
        else
            write_map_link(writer, renamed_url(writer, section));
    } else if (role == ROLE_UNRELATED || !is_stale) {
        append(writer, section->raw);
    } else if (role == ROLE_DWARF && writer->keeps_dwarf) {
        if (!writer->wrote_dwarf)
            append(writer, new_dwarf(writer));
        writer->wrote_dwarf = true;
    } else if (role == ROLE_NAMES) {
        write_names(writer, section);
    } else if (role == ROLE_ANNOTATIONS || role == ROLE_BUILD_ID) {
        write_updated(writer, section, role);
    } else {
        warn(writer, role);
    }
}

static void write_code(module_writer *writer) {
    const code_change *change = &writer->change;
    const wasm_module *module = change->module;
    writer->code = code_of(module, &writer->old_offset);
    if (change->functions == NULL)
        return;
    byte_span *bodies = ARENA_ARRAY(change->memory, byte_span, module->functions.count);
    for (uint32_t i = 0; i < module->functions.count; i++)
        bodies[i] = change->functions[i].body;
    writer->code_section = wasm_write_code_section(change->memory, module, bodies);
    if (writer->code_section.size == 0)
        return;
    wasm_reader reader = reader_over(change->memory, writer->code_section, 0);
    read_byte(&reader);
    writer->code = read_sized(&reader);
}

static byte_span write_module(code_change change, debug_session *session, bool functions_moved) {
    const wasm_module *module = change.module;
    module_writer writer = {.change = change,
                            .session = session,
                            .functions_moved = functions_moved,
                            .keeps_dwarf = keeps_dwarf(session, module)};
    write_code(&writer);
    if (debug_keeps_lines(session, module))
        writer.map = code_map_build(change.memory, module, change.functions, writer.code);
    VECTOR_RESERVE(change.memory, &writer.out, module->bytes.size + module->bytes.size / 16);
    append(&writer, (byte_span){module->bytes.data, WASM_HEADER_SIZE});
    for (uint32_t i = 0; i < module->sections.count; i++)
        write_section(&writer, &module->sections.items[i]);
    const char *url = session->settings->output_source_map_url;
    if (url != NULL)
        write_map_link(&writer, (byte_span){(const uint8_t *)url, strlen(url)});
    if (session->writes_source_map)
        session->source_map = rewrite_source_map(&writer.map, session->source_map,
                                                 writer.old_offset, writer.new_offset);
    return span_of(writer.out);
}

byte_span debug_write_module(arena *memory, debug_session *session, const wasm_module *module,
                             const emitted_function *functions) {
    return write_module((code_change){memory, module, functions}, session, false);
}

byte_span debug_write_moved(arena *memory, debug_session *session, const wasm_module *module) {
    return write_module((code_change){memory, module, NULL}, session, true);
}
