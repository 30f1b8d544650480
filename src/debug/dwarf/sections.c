/* Sorts the .debug_ sections into those that are rewritten, copied and dropped. */
#include "debug/dwarf/dwarf.h"
#include "wasm/write.h"

static const char *const rewritten[DWARF_SECTION_COUNT] = {
    [DWARF_INFO] = ".debug_info",         [DWARF_ABBREV] = ".debug_abbrev",
    [DWARF_LINE] = ".debug_line",         [DWARF_RANGES] = ".debug_ranges",
    [DWARF_RNGLISTS] = ".debug_rnglists", [DWARF_LOC] = ".debug_loc",
    [DWARF_LOCLISTS] = ".debug_loclists", [DWARF_ADDR] = ".debug_addr",
};

/* These hold no address and no offset into a section that is rewritten. */
static const char *const copied[] = {".debug_str", ".debug_line_str", ".debug_str_offsets",
                                     ".debug_macinfo", ".debug_gdb_scripts"};

/* Indexes, which a debugger builds for itself when they are missing. */
static const char *const dropped[] = {".debug_aranges",      ".debug_names",
                                      ".debug_pubnames",     ".debug_pubtypes",
                                      ".debug_gnu_pubnames", ".debug_gnu_pubtypes"};

static size_t position_in(const char *const *names, size_t count, byte_span name) {
    size_t position = 0;
    while (position < count && !wasm_name_is(name, names[position]))
        position++;
    return position;
}

#define IS_IN(names, name) (position_in(names, ARRAY_LENGTH(names), name) < ARRAY_LENGTH(names))

void dwarf_put(const dwarf_rewriter *state, byte_vector *out, uint64_t value, uint32_t size) {
    for (uint32_t i = 0; i < size; i++)
        VECTOR_PUSH(state->memory, out, (uint8_t)(value >> 8 * i));
}

void dwarf_patch(byte_vector *out, uint32_t position, uint32_t value) {
    for (uint32_t i = 0; i < 4; i++)
        out->items[position + i] = (uint8_t)(value >> 8 * i);
}

byte_vector dwarf_rewrite_sections(dwarf_rewriter *state, const module_snapshot *snapshot) {
    const wasm_module *module = snapshot->input;
    state->globals = snapshot_indices(state->memory, snapshot, SPACE_GLOBALS);
    state->global_count = module->globals.count;
    for (size_t i = 0; i < DWARF_SECTION_COUNT; i++)
        state->old[i] = reader_over(state->memory, (byte_span){module->bytes.data, 0}, 0);
    byte_vector out = {0};
    for (uint32_t i = 0; i < module->sections.count; i++) {
        const wasm_section *section = &module->sections.items[i];
        size_t known = position_in(rewritten, DWARF_SECTION_COUNT, section->name);
        if (known < DWARF_SECTION_COUNT)
            state->old[known] = wasm_read_section(state->memory, module, section);
        else if (IS_IN(copied, section->name))
            bytes_append(state->memory, &out, section->raw.data, section->raw.size);
        else if (span_starts_with(section->name, ".debug_") && !IS_IN(dropped, section->name))
            arena_fail(state->memory, FAILURE_INPUT, wasm_offset_of(module, section->raw),
                       "this kind of section is not supported (type units, macros or frames?)");
    }
    dwarf_rewrite_units(state);
    return out;
}

byte_span rewrite_dwarf(code_map *map, const module_snapshot *snapshot) {
    dwarf_rewriter state = {.memory = map->memory, .map = map};
    byte_vector out = dwarf_rewrite_sections(&state, snapshot);
    for (size_t i = 0; i < DWARF_SECTION_COUNT; i++)
        if (state.new[i].count != 0)
            wasm_write_custom_section(state.memory, &out, span_of_text(rewritten[i]),
                                      span_of(state.new[i]));
    return span_of(out);
}
