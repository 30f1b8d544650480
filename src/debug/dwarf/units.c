/* Rewrites .debug_info entry by entry, with one new table of abbreviations for all units.
 *
 * A scope gets the ranges that its instructions have now. In a function that was rewritten, the
 * locals are not the ones that the compiler described and a frame slot may no longer be stored to,
 * so a variable there loses its location and a debugger shows it as optimized out. */
#include "debug/dwarf/dwarf.h"

#include <string.h>
#include <xxhash.h>

typedef struct {
    uint32_t position; /* in the new section */
    uint32_t base;     /* what the new value counts from */
    uint64_t target;   /* in the old section */
} reference;

typedef struct {
    dwarf_rewriter *state;
    dwarf_entry entry;
    byte_vector shape, values; /* the new entry: its abbreviation, and its attributes' bytes */
    index_map shape_codes;     /* a shape's hash -> its code */
    index_vector shape_starts; /* by code - 1: where the shape is in the new table */
    index_vector old_offsets, new_offsets; /* of every entry */
    VECTOR(reference) references;
    VECTOR(bool) frames; /* for each open entry: whether locals and frame slots hold within it */
} unit_writer;

static void put_specification(unit_writer *writer, uint32_t name, uint32_t form) {
    wasm_write_unsigned(writer->state->memory, &writer->shape, name);
    wasm_write_unsigned(writer->state->memory, &writer->shape, form);
}

static void put_fixed(unit_writer *writer, uint32_t name, uint32_t form, uint64_t value) {
    const dwarf_unit *unit = &writer->state->unit;
    bool is_wide = form == DW_FORM_addr || (form == DW_FORM_ref_addr && unit->version == 2);
    if (form == DW_FORM_sec_offset && unit->version < 4)
        form = DW_FORM_data4;
    put_specification(writer, name, form);
    dwarf_put(writer->state, &writer->values, value, is_wide ? unit->address_size : 4);
}

static void put_copy(unit_writer *writer, const dwarf_attribute *attribute) {
    arena *memory = writer->state->memory;
    put_specification(writer, attribute->name, attribute->form);
    if (attribute->form == DW_FORM_implicit_const)
        wasm_write_signed(memory, &writer->shape, (int64_t)attribute->number);
    bytes_append(memory, &writer->values, attribute->raw.data, attribute->raw.size);
}

static void put_reference(unit_writer *writer, const dwarf_attribute *attribute) {
    const dwarf_unit *unit = &writer->state->unit;
    bool is_local = attribute->form != DW_FORM_ref_addr;
    VECTOR_PUSH(writer->state->memory, &writer->references,
                (reference){writer->values.count, is_local ? unit->new_start : 0,
                            attribute->number + (is_local ? unit->start : 0)});
    put_fixed(writer, attribute->name, is_local ? DW_FORM_ref4 : DW_FORM_ref_addr, 0);
}

/* A single address, such as a label's, has a meaning only in code that is intact. */
static void put_address(unit_writer *writer, const dwarf_attribute *attribute) {
    uint64_t address = dwarf_address(writer->state, attribute);
    piece_vector found =
        code_map_find(writer->state->map, &(address_range){address, address + 1}, 1);
    if (found.count == 1 && found.items[0].is_intact)
        put_fixed(writer, attribute->name, DW_FORM_addr, found.items[0].output);
}

static void put_expression(unit_writer *writer, const dwarf_attribute *attribute, bool holds) {
    dwarf_rewriter *state = writer->state;
    if (!dwarf_rewrite_expression(state, attribute->block, holds))
        return;
    put_specification(writer, attribute->name,
                      state->unit.version >= 4 ? DW_FORM_exprloc : DW_FORM_block);
    wasm_write_sized(state->memory, &writer->values, span_of(state->expression));
}

static void put_attribute(unit_writer *writer, const dwarf_attribute *attribute, bool holds) {
    dwarf_rewriter *state = writer->state;
    uint32_t name = attribute->name;
    uint32_t form = attribute->form;
    bool is_location = name == DW_AT_location || name == DW_AT_frame_base;
    if (name == DW_AT_frame_base && !holds)
        return;
    if (name == DW_AT_stmt_list) {
        put_fixed(writer, name, DW_FORM_sec_offset, dwarf_rewrite_lines(state, attribute->number));
    } else if (form == DW_FORM_exprloc || (is_location && attribute->block.data != NULL)) {
        put_expression(writer, attribute, holds);
    } else if (is_location) {
        if (holds)
            put_fixed(writer, name, DW_FORM_sec_offset, dwarf_rewrite_locations(state, attribute));
    } else if (dwarf_is_address(attribute)) {
        put_address(writer, attribute);
    } else if (form >= DW_FORM_ref_addr && form <= DW_FORM_ref_udata) {
        put_reference(writer, attribute);
    } else if (form == DW_FORM_sec_offset || form == DW_FORM_loclistx || form == DW_FORM_rnglistx) {
        /* Any other points into a section that is rewritten or gone. */
        if (name == DW_AT_str_offsets_base || name == DW_AT_macro_info)
            put_copy(writer, attribute);
    } else if (name != DW_AT_entry_pc && name != DW_AT_GNU_pubnames) {
        put_copy(writer, attribute);
    }
}

static void put_ranges(unit_writer *writer, bool is_unit) {
    dwarf_rewriter *state = writer->state;
    const range_vector *ranges = &state->new_ranges;
    if (is_unit)
        put_fixed(writer, DW_AT_low_pc, DW_FORM_addr, 0);
    if (ranges->count == 1 && !is_unit) {
        address_range range = ranges->items[0];
        put_fixed(writer, DW_AT_low_pc, DW_FORM_addr, range.start);
        if (state->unit.version >= 4)
            put_fixed(writer, DW_AT_high_pc, DW_FORM_data4, range.end - range.start);
        else
            put_fixed(writer, DW_AT_high_pc, DW_FORM_addr, range.end);
    } else if (ranges->count != 0) {
        put_fixed(writer, DW_AT_ranges, DW_FORM_sec_offset, dwarf_write_ranges(state));
    }
}

static uint32_t intern_shape(unit_writer *writer) {
    arena *memory = writer->state->memory;
    byte_vector *table = &writer->state->new[DWARF_ABBREV];
    byte_span shape = span_of(writer->shape);
    uint64_t key = XXH3_64bits(shape.data, shape.size);
    for (uint32_t code; (code = map_get(&writer->shape_codes, key)) != 0; key++) {
        uint32_t start = writer->shape_starts.items[code - 1];
        if (start + shape.size <= table->count &&
            memcmp(table->items + start, shape.data, shape.size) == 0)
            return code;
    }
    uint32_t code = writer->shape_starts.count + 1;
    wasm_write_unsigned(memory, table, code);
    VECTOR_PUSH(memory, &writer->shape_starts, table->count);
    bytes_append(memory, table, shape.data, shape.size);
    map_put(memory, &writer->shape_codes, key, code);
    return code;
}

static uint64_t number_of(const dwarf_entry *entry, uint32_t name) {
    const dwarf_attribute *attribute = dwarf_find(entry, name);
    return attribute != NULL ? attribute->number : 0;
}

static void note_inlined_call(const unit_writer *writer) {
    dwarf_rewriter *state = writer->state;
    uint64_t hash = hash_mix(state->unit.start, number_of(&writer->entry, DW_AT_call_file));
    hash = hash_mix(hash_mix(hash, number_of(&writer->entry, DW_AT_call_line)),
                    number_of(&writer->entry, DW_AT_call_column));
    for (uint32_t i = 0; i < state->ranges.count; i++)
        dwarf_note_position(state, state->ranges.items[i], hash);
}

static void put_attributes(unit_writer *writer, bool is_unit) {
    const dwarf_entry *entry = &writer->entry;
    bool is_scope = is_unit || dwarf_find(entry, DW_AT_high_pc) != NULL ||
                    dwarf_find(entry, DW_AT_ranges) != NULL;
    bool is_intact = is_scope && dwarf_map_ranges(writer->state, entry);
    bool holds = entry->tag == DW_TAG_subprogram
                     ? is_intact
                     : writer->frames.count != 0 && VECTOR_LAST(&writer->frames);
    if (is_scope && entry->tag == DW_TAG_inlined_subroutine)
        note_inlined_call(writer);
    if (is_scope)
        put_ranges(writer, is_unit);
    for (uint32_t i = 0; i < entry->attributes.count; i++) {
        uint32_t name = entry->attributes.items[i].name;
        if (!is_scope || (name != DW_AT_low_pc && name != DW_AT_high_pc && name != DW_AT_ranges))
            put_attribute(writer, &entry->attributes.items[i], holds);
    }
    if (entry->has_children)
        VECTOR_PUSH(writer->state->memory, &writer->frames, holds);
}

static void put_entry(unit_writer *writer, bool is_unit) {
    arena *memory = writer->state->memory;
    byte_vector *out = &writer->state->new[DWARF_INFO];
    if (writer->entry.tag == 0) {
        writer->frames.count -= writer->frames.count != 0;
        VECTOR_PUSH(memory, out, 0);
        return;
    }
    uint32_t first_reference = writer->references.count;
    writer->shape.count = writer->values.count = 0;
    wasm_write_unsigned(memory, &writer->shape, writer->entry.tag);
    VECTOR_PUSH(memory, &writer->shape, writer->entry.has_children);
    put_attributes(writer, is_unit);
    put_specification(writer, 0, 0);
    wasm_write_unsigned(memory, out, intern_shape(writer));
    for (uint32_t i = first_reference; i < writer->references.count; i++)
        writer->references.items[i].position += out->count;
    bytes_append(memory, out, writer->values.items, writer->values.count);
}

static void read_bases(dwarf_rewriter *state, const wasm_reader *reader, const dwarf_entry *root) {
    if (dwarf_find(root, DW_AT_GNU_dwo_name) != NULL)
        READER_FAIL(reader, "split DWARF is not supported");
    state->unit.addr_base = number_of(root, DW_AT_addr_base);
    state->unit.rnglists_base = number_of(root, DW_AT_rnglists_base);
    state->unit.loclists_base = number_of(root, DW_AT_loclists_base);
    const dwarf_attribute *low = dwarf_find(root, DW_AT_low_pc);
    state->unit.base_address = low != NULL ? dwarf_address(state, low) : 0;
}

/* Copies a unit's header, pointing it at the new abbreviations. Returns the old ones' offset. */
static uint32_t rewrite_header(dwarf_rewriter *state, wasm_reader *reader) {
    dwarf_unit *unit = &state->unit;
    byte_vector *out = &state->new[DWARF_INFO];
    const uint8_t *start = reader->next;
    unit->version = (uint32_t)read_fixed(reader, 2);
    if (unit->version < 2 || unit->version > 5)
        READER_FAIL(reader, "version %u is not supported", unit->version);
    if (unit->version == 5) {
        uint8_t kind = read_byte(reader);
        if (kind != DW_UT_compile && kind != DW_UT_partial)
            READER_FAIL(reader, "type units and split DWARF are not supported");
        unit->address_size = read_byte(reader);
    }
    uint32_t table_position = out->count + 4 + (uint32_t)(reader->next - start);
    uint32_t table = (uint32_t)read_fixed(reader, 4);
    if (unit->version < 5)
        unit->address_size = read_byte(reader);
    if (unit->address_size != 4 && unit->address_size != 8)
        READER_FAIL(reader, "an address cannot have %u bytes", unit->address_size);
    dwarf_put(state, out, 0, 4);
    bytes_append(state->memory, out, start, (size_t)(reader->next - start));
    dwarf_patch(out, table_position, 0);
    return table;
}

static void rewrite_unit(unit_writer *writer, wasm_reader *section) {
    dwarf_rewriter *state = writer->state;
    byte_vector *out = &state->new[DWARF_INFO];
    uint32_t origin = reader_offset(&state->old[DWARF_INFO]);
    state->unit = (dwarf_unit){.start = reader_offset(section) - origin, .new_start = out->count};
    wasm_reader reader = dwarf_read_unit(section);
    uint32_t table = rewrite_header(state, &reader);
    dwarf_load_abbreviations(state, table);
    writer->frames.count = 0;
    for (bool is_unit = true; reader_left(&reader) != 0; is_unit = false) {
        VECTOR_PUSH(state->memory, &writer->old_offsets, reader_offset(&reader) - origin);
        VECTOR_PUSH(state->memory, &writer->new_offsets, out->count);
        dwarf_read_entry(state, &reader, table, &writer->entry);
        if (is_unit)
            read_bases(state, &reader, &writer->entry);
        put_entry(writer, is_unit);
    }
    dwarf_patch(out, state->unit.new_start, out->count - state->unit.new_start - 4);
}

void dwarf_rewrite_units(dwarf_rewriter *state) {
    unit_writer writer = {.state = state};
    wasm_reader section = state->old[DWARF_INFO];
    while (reader_left(&section) != 0)
        rewrite_unit(&writer, &section);
    if (writer.shape_starts.count != 0)
        VECTOR_PUSH(state->memory, &state->new[DWARF_ABBREV], 0);
    for (uint32_t i = 0; i < writer.references.count; i++) {
        reference link = writer.references.items[i];
        uint32_t entry = last_at_most(&writer.old_offsets, (uint32_t)link.target);
        if (writer.old_offsets.items[entry] != link.target)
            READER_FAIL(&state->old[DWARF_INFO], "a reference leads to no entry");
        dwarf_patch(&state->new[DWARF_INFO], link.position,
                    writer.new_offsets.items[entry] - link.base);
    }
}
