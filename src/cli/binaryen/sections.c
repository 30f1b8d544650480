/* Sections are taken out before the job, so that the offsets in the source map that it writes are
 * those of the final file. */
#include "cli/binaryen/sections.h"

#include "cli/system/format.h"
#include "support/text.h"
#include "wasm/decode.h"
#include "wasm/identify.h"

#include <string.h>

static const char map_link[] = "sourceMappingURL";
static const char dwarf_link[] = "external_debug_info";

static const struct {
    const char *name;
    bool is_prefix;
    uint32_t roles; /* any of which strips it */
} stripped[] = {
    {".debug_", true, 1U << ROLE_STRIP_DEBUG | 1U << ROLE_STRIP_DWARF},
    {dwarf_link, false, 1U << ROLE_STRIP_DEBUG | 1U << ROLE_STRIP_DWARF},
    {map_link, false, 1U << ROLE_STRIP_DEBUG},
    {"producers", false, 1U << ROLE_STRIP_PRODUCERS},
    {"target_features", false, 1U << ROLE_STRIP_FEATURES},
    {"binaryen.", true, 1U << ROLE_STRIP_ANNOTATIONS},
};

byte_span sections_symbol_map(arena *memory, const wasm_module *module) {
    byte_vector text = {0};
    uint32_t imported = module->imported_function_count;
    for (uint32_t index = 0; index < module->functions.count; index++) {
        byte_span name = module->functions.items[index].name;
        text_append(memory, &text, "%u:", index);
        if (name.size == 0)
            text_append(memory, &text, index < imported ? "fimport$%u" : "%u",
                        index < imported ? index : index - imported);
        for (size_t i = 0; i < name.size; i++)
            if (name.data[i] < ' ')
                text_append(memory, &text, "\\%02x", name.data[i]);
            else
                VECTOR_PUSH(memory, &text, name.data[i]);
        VECTOR_PUSH(memory, &text, '\n');
    }
    return span_of(text);
}

static bool is_stripped(const binaryen_request *request, byte_span name) {
    for (size_t i = 0; i < ARRAY_LENGTH(stripped); i++)
        if (stripped[i].is_prefix ? span_starts_with(name, stripped[i].name)
                                  : wasm_name_is(name, stripped[i].name))
            return (request->roles & stripped[i].roles) != 0;
    return false;
}

/* With -g, wasm-opt keeps a link to a file that it cannot update, where our own command refuses. */
static bool is_kept_link(const invocation *call, const binaryen_request *request, byte_span name) {
    if (!call->settings.debuginfo)
        return false;
    return wasm_name_is(name, dwarf_link) ||
           (wasm_name_is(name, map_link) && request->output_map == NULL);
}

static const char *link_target(arena *memory, const wasm_module *module,
                               const wasm_section *section) {
    wasm_reader reader = wasm_read_section(memory, module, section);
    byte_span url = read_sized(&reader);
    return format_string(memory, "%.*s", (int)url.size, (const char *)url.data);
}

typedef enum { SECTION_STAYS, SECTION_GOES, SECTION_IS_SET_ASIDE } section_fate;

static section_fate fate_of(const invocation *call, const binaryen_request *request,
                            const wasm_module *module, const wasm_section *section) {
    if (section->id != SECTION_CUSTOM)
        return SECTION_STAYS;
    section_fate fate = is_stripped(request, section->name)          ? SECTION_GOES
                        : is_kept_link(call, request, section->name) ? SECTION_IS_SET_ASIDE
                                                                     : SECTION_STAYS;
    const wasm_section *code = wasm_find_section(module, SECTION_CODE);
    if (fate == SECTION_STAYS || request->output_map == NULL || code == NULL || code < section)
        return fate;
    command_warn("kept the section %.*s, which is in front of the code that the source map counts",
                 (int)section->name.size, (const char *)section->name.data);
    return SECTION_STAYS;
}

static byte_span without_signature(arena *memory, byte_span bytes) {
    const wasm_module *module = wasm_read_module(memory, bytes);
    byte_vector kept = {0};
    bytes_append(memory, &kept, bytes.data, WASM_HEADER_SIZE);
    for (uint32_t i = 0; i < module->sections.count; i++) {
        const wasm_section *section = &module->sections.items[i];
        if (!wasm_is_signature_name(section->name))
            bytes_append(memory, &kept, section->raw.data, section->raw.size);
    }
    command_warn("dropped the signature, which was of the old bytes; sign the output");
    return span_of(kept);
}

void sections_prepare(invocation *call, const binaryen_request *request, const wasm_module *module,
                      prepared_input *input) {
    arena *memory = call->memory;
    byte_vector kept = {0};
    byte_vector aside = {0};
    bool is_signed = false;
    bytes_append(memory, &kept, module->bytes.data, WASM_HEADER_SIZE);
    for (uint32_t i = 0; i < module->sections.count; i++) {
        const wasm_section *section = &module->sections.items[i];
        section_fate fate = fate_of(call, request, module, section);
        is_signed |= wasm_is_signature_name(section->name);
        if (fate == SECTION_GOES)
            continue;
        bytes_append(memory, fate == SECTION_STAYS ? &kept : &aside, section->raw.data,
                     section->raw.size);
        if (fate == SECTION_IS_SET_ASIDE && call->settings.level != LEVEL_0)
            command_warn("-g keeps %.*s, as wasm-opt does, but its file describes the old code",
                         (int)section->name.size, (const char *)section->name.data);
        else if (request->output_map != NULL && wasm_name_is(section->name, map_link))
            call->settings.output_source_map_url = link_target(memory, module, section);
    }
    bool has_changed = kept.count != module->bytes.size;
    input->module =
        is_signed && has_changed ? without_signature(memory, span_of(kept)) : span_of(kept);
    input->appendix = span_of(aside);
    /* What target_features allowed stays allowed without it. */
    call->settings.enabled_features |= module->features;
}
