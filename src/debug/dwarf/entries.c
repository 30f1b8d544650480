/* Reads debugging information entries and their attributes. */
#include "debug/dwarf/dwarf.h"

enum { FIRST_RESERVED_LENGTH = -16 };

wasm_reader dwarf_read_at(const dwarf_rewriter *state, dwarf_section section, uint64_t offset) {
    wasm_reader reader = state->old[section];
    if (offset > reader_left(&reader))
        READER_FAIL(&reader, "an offset is past the end of its section");
    reader.next += offset;
    return reader;
}

wasm_reader dwarf_read_unit(wasm_reader *section) {
    uint64_t length = read_fixed(section, 4);
    if (length >= (uint32_t)FIRST_RESERVED_LENGTH)
        READER_FAIL(section, "the 64-bit format is not supported");
    uint32_t offset = reader_offset(section);
    return reader_over(section->memory, read_bytes(section, length), offset);
}

/* Reads one attribute of an abbreviation. Returns false at the end of them. */
static bool read_specification(dwarf_rewriter *state, wasm_reader *definition,
                               dwarf_attribute *attribute) {
    code_map_spend(state->map, 1);
    *attribute = (dwarf_attribute){.name = read_u32(definition)};
    attribute->form = read_u32(definition);
    if (attribute->form == DW_FORM_implicit_const)
        attribute->number = (uint64_t)read_signed(definition, 64);
    return attribute->name != 0 || attribute->form != 0;
}

void dwarf_load_abbreviations(dwarf_rewriter *state, uint32_t table) {
    /* No abbreviation has code 0, so that key can mark the table as loaded. */
    uint64_t key = (uint64_t)table << 32;
    if (map_get(&state->abbreviations, key) != 0)
        return;
    map_put(state->memory, &state->abbreviations, key, 1);
    wasm_reader reader = dwarf_read_at(state, DWARF_ABBREV, table);
    for (uint32_t code; reader_left(&reader) != 0 && (code = read_u32(&reader)) != 0;) {
        uint32_t offset = (uint32_t)(reader.next - state->old[DWARF_ABBREV].next);
        map_put(state->memory, &state->abbreviations, key | code, offset + 1);
        read_u32(&reader);
        read_byte(&reader);
        for (dwarf_attribute attribute; read_specification(state, &reader, &attribute);)
            continue;
    }
}

/* The size of a form that is a little-endian number, or 0. */
static uint32_t fixed_size(const dwarf_unit *unit, uint32_t form) {
    static const uint8_t sizes[] = {
        [DW_FORM_data1] = 1,  [DW_FORM_data2] = 2,     [DW_FORM_data4] = 4,
        [DW_FORM_data8] = 8,  [DW_FORM_ref1] = 1,      [DW_FORM_ref2] = 2,
        [DW_FORM_ref4] = 4,   [DW_FORM_ref8] = 8,      [DW_FORM_strx1] = 1,
        [DW_FORM_strx2] = 2,  [DW_FORM_strx3] = 3,     [DW_FORM_strx4] = 4,
        [DW_FORM_addrx1] = 1, [DW_FORM_addrx2] = 2,    [DW_FORM_addrx3] = 3,
        [DW_FORM_addrx4] = 4, [DW_FORM_flag] = 1,      [DW_FORM_ref_addr] = 4,
        [DW_FORM_strp] = 4,   [DW_FORM_line_strp] = 4, [DW_FORM_sec_offset] = 4,
    };
    if (form == DW_FORM_addr || (form == DW_FORM_ref_addr && unit->version == 2))
        return unit->address_size;
    return form < ARRAY_LENGTH(sizes) ? sizes[form] : 0;
}

static void read_value(const dwarf_unit *unit, wasm_reader *reader, dwarf_attribute *attribute) {
    uint32_t form = attribute->form;
    switch (form) {
    case DW_FORM_flag_present:
    case DW_FORM_implicit_const:
        break;
    case DW_FORM_udata:
    case DW_FORM_ref_udata:
    case DW_FORM_strx:
    case DW_FORM_addrx:
    case DW_FORM_loclistx:
    case DW_FORM_rnglistx:
        attribute->number = read_unsigned(reader, 64);
        break;
    case DW_FORM_sdata:
        attribute->number = (uint64_t)read_signed(reader, 64);
        break;
    case DW_FORM_string:
        while (read_byte(reader) != 0)
            continue;
        break;
    case DW_FORM_data16:
        read_bytes(reader, 16);
        break;
    case DW_FORM_block:
    case DW_FORM_exprloc:
        attribute->block = read_sized(reader);
        break;
    case DW_FORM_block1:
    case DW_FORM_block2:
    case DW_FORM_block4: {
        uint32_t size = form == DW_FORM_block1 ? 1 : form == DW_FORM_block2 ? 2 : 4;
        attribute->block = read_bytes(reader, read_fixed(reader, size));
        break;
    }
    default:
        if (fixed_size(unit, form) == 0)
            READER_FAIL(reader, "attribute form 0x%x is not supported", form);
        attribute->number = read_fixed(reader, fixed_size(unit, form));
    }
}

void dwarf_read_entry(dwarf_rewriter *state, wasm_reader *reader, uint32_t table,
                      dwarf_entry *entry) {
    entry->tag = 0;
    entry->attributes.count = 0;
    uint32_t code = read_u32(reader);
    if (code == 0)
        return;
    uint32_t found = map_get(&state->abbreviations, (uint64_t)table << 32 | code);
    if (found == 0)
        READER_FAIL(reader, "unknown abbreviation %u", code);
    wasm_reader definition = dwarf_read_at(state, DWARF_ABBREV, found - 1);
    entry->tag = read_u32(&definition);
    entry->has_children = read_byte(&definition) != 0;
    for (dwarf_attribute attribute; read_specification(state, &definition, &attribute);) {
        attribute.raw.data = reader->next;
        read_value(&state->unit, reader, &attribute);
        attribute.raw.size = (size_t)(reader->next - attribute.raw.data);
        VECTOR_PUSH(state->memory, &entry->attributes, attribute);
    }
}

const dwarf_attribute *dwarf_find(const dwarf_entry *entry, uint32_t name) {
    for (uint32_t i = 0; i < entry->attributes.count; i++)
        if (entry->attributes.items[i].name == name)
            return &entry->attributes.items[i];
    return NULL;
}

bool dwarf_is_address(const dwarf_attribute *attribute) {
    return attribute->form == DW_FORM_addr || attribute->form == DW_FORM_addrx ||
           (attribute->form >= DW_FORM_addrx1 && attribute->form <= DW_FORM_addrx4);
}

uint64_t dwarf_indexed_address(const dwarf_rewriter *state, uint64_t index) {
    const dwarf_unit *unit = &state->unit;
    wasm_reader table =
        dwarf_read_at(state, DWARF_ADDR, unit->addr_base + index * unit->address_size);
    return read_fixed(&table, unit->address_size);
}

uint64_t dwarf_address(const dwarf_rewriter *state, const dwarf_attribute *attribute) {
    return attribute->form == DW_FORM_addr ? attribute->number
                                           : dwarf_indexed_address(state, attribute->number);
}
