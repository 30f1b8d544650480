/* Reads and writes lists of ranges and of locations, in the formats before and after DWARF 5. */
#include "debug/dwarf/dwarf.h"
#include "wasm/evaluate.h"

static uint64_t all_ones(const dwarf_rewriter *state) {
    return integer_mask(8 * state->unit.address_size);
}

/* A linker gives discarded code one of the two highest addresses, or 0, where no body can begin. */
static bool is_discarded(const dwarf_rewriter *state, uint64_t address) {
    return address == 0 || address >= all_ones(state) - 1;
}

static void add_range(dwarf_rewriter *state, uint64_t base, uint64_t start, uint64_t end) {
    code_map_spend(state->map, 1);
    bool is_dead = base >= all_ones(state) - 1 || is_discarded(state, base + start);
    VECTOR_PUSH(state->memory, &state->ranges,
                is_dead ? (address_range){0} : (address_range){base + start, base + end});
}

static void read_old_list(dwarf_rewriter *state, wasm_reader reader, bool has_places) {
    for (uint64_t base = state->unit.base_address;;) {
        uint64_t start = read_fixed(&reader, state->unit.address_size);
        uint64_t end = read_fixed(&reader, state->unit.address_size);
        code_map_spend(state->map, 1);
        if (start == 0 && end == 0)
            return;
        if (start == all_ones(state)) {
            base = end;
            continue;
        }
        add_range(state, base, start, end);
        if (has_places)
            VECTOR_PUSH(state->memory, &state->places, read_bytes(&reader, read_fixed(&reader, 2)));
    }
}

static uint64_t read_address(const dwarf_rewriter *state, wasm_reader *reader, bool indexed) {
    return indexed ? dwarf_indexed_address(state, read_unsigned(reader, 64))
                   : read_fixed(reader, state->unit.address_size);
}

static void read_new_list(dwarf_rewriter *state, wasm_reader reader, bool has_places) {
    uint64_t base = state->unit.base_address;
    for (uint32_t kind; (kind = read_byte(&reader)) != DW_LLE_end_of_list;) {
        code_map_spend(state->map, 1);
        kind += !has_places && kind >= DW_LLE_default_location;
        bool indexed = kind < DW_LLE_offset_pair;
        if (kind == DW_LLE_base_address || kind == DW_LLE_base_addressx) {
            base = read_address(state, &reader, indexed);
            continue;
        }
        if (kind > DW_LLE_start_length || kind == DW_LLE_default_location)
            READER_FAIL(&reader, "a list has an entry of an unsupported kind");
        if (kind == DW_LLE_offset_pair) {
            uint64_t start = read_unsigned(&reader, 64);
            add_range(state, base, start, read_unsigned(&reader, 64));
        } else {
            uint64_t start = read_address(state, &reader, indexed);
            bool has_end = kind == DW_LLE_start_end || kind == DW_LLE_startx_endx;
            add_range(state, 0, start,
                      has_end ? read_address(state, &reader, indexed)
                              : start + read_unsigned(&reader, 64));
        }
        if (has_places)
            VECTOR_PUSH(state->memory, &state->places, read_sized(&reader));
    }
}

static dwarf_section list_section(const dwarf_rewriter *state, bool has_places) {
    if (state->unit.version >= 5)
        return has_places ? DWARF_LOCLISTS : DWARF_RNGLISTS;
    return has_places ? DWARF_LOC : DWARF_RANGES;
}

static void read_list(dwarf_rewriter *state, const dwarf_attribute *list, bool has_places) {
    dwarf_section section = list_section(state, has_places);
    uint64_t offset = list->number;
    if (list->form == DW_FORM_loclistx || list->form == DW_FORM_rnglistx) {
        uint64_t table = has_places ? state->unit.loclists_base : state->unit.rnglists_base;
        wasm_reader slot = dwarf_read_at(state, section, table + 4 * list->number);
        offset = table + read_fixed(&slot, 4);
    }
    state->ranges.count = state->places.count = 0;
    if (state->unit.version >= 5)
        read_new_list(state, dwarf_read_at(state, section, offset), has_places);
    else
        read_old_list(state, dwarf_read_at(state, section, offset), has_places);
}

bool dwarf_map_ranges(dwarf_rewriter *state, const dwarf_entry *entry) {
    const dwarf_attribute *list = dwarf_find(entry, DW_AT_ranges);
    const dwarf_attribute *low = dwarf_find(entry, DW_AT_low_pc);
    const dwarf_attribute *high = dwarf_find(entry, DW_AT_high_pc);
    state->ranges.count = state->new_ranges.count = 0;
    if (list != NULL) {
        read_list(state, list, false);
    } else if (low != NULL && high != NULL) {
        uint64_t start = dwarf_address(state, low);
        add_range(state, 0, start,
                  dwarf_is_address(high) ? dwarf_address(state, high) : start + high->number);
    }
    piece_vector pieces = code_map_find(state->map, state->ranges.items, state->ranges.count);
    range_vector *merged = &state->new_ranges;
    bool is_intact = pieces.count != 0;
    for (uint32_t i = 0; i < pieces.count; i++) {
        address_range range = {pieces.items[i].output,
                               pieces.items[i].output + pieces.items[i].size};
        is_intact &= pieces.items[i].is_intact;
        if (merged->count == 0 || VECTOR_LAST(merged).end < range.start)
            VECTOR_PUSH(state->memory, merged, range);
        else if (VECTOR_LAST(merged).end < range.end)
            VECTOR_LAST(merged).end = range.end;
    }
    return is_intact;
}

/* From DWARF 5 on, one header at the start of the section stands before all the lists. */
static byte_vector *begin_list(dwarf_rewriter *state, bool has_places) {
    byte_vector *out = &state->new[list_section(state, has_places)];
    if (state->unit.version >= 5 && out->count == 0) {
        dwarf_put(state, out, 0, 4);
        dwarf_put(state, out, state->unit.version, 2);
        dwarf_put(state, out, state->unit.address_size, 2);
        dwarf_put(state, out, 0, 4);
    }
    return out;
}

/* Every new unit has base address 0, so an offset is an address. */
static void put_range(const dwarf_rewriter *state, byte_vector *out, address_range range) {
    if (state->unit.version >= 5) {
        dwarf_put(state, out, DW_LLE_offset_pair, 1);
        wasm_write_unsigned(state->memory, out, range.start);
        wasm_write_unsigned(state->memory, out, range.end);
    } else {
        dwarf_put(state, out, range.start, state->unit.address_size);
        dwarf_put(state, out, range.end, state->unit.address_size);
    }
}

static void end_list(const dwarf_rewriter *state, byte_vector *out) {
    if (state->unit.version >= 5) {
        dwarf_put(state, out, DW_LLE_end_of_list, 1);
        dwarf_patch(out, 0, out->count - 4);
    } else {
        put_range(state, out, (address_range){0});
    }
}

uint32_t dwarf_write_ranges(dwarf_rewriter *state) {
    byte_vector *out = begin_list(state, false);
    uint32_t offset = out->count;
    for (uint32_t i = 0; i < state->new_ranges.count; i++)
        put_range(state, out, state->new_ranges.items[i]);
    end_list(state, out);
    return offset;
}

/* Where a range is now, if that is one run of intact code; otherwise it is empty. */
static address_range intact_range(dwarf_rewriter *state, address_range old) {
    piece_vector pieces = code_map_find(state->map, &old, 1);
    address_range range = {0};
    for (uint32_t i = 0; i < pieces.count; i++) {
        code_piece piece = pieces.items[i];
        if (!piece.is_intact || (i != 0 && piece.output != range.end))
            return (address_range){0};
        range = (address_range){pieces.items[0].output, piece.output + piece.size};
    }
    return range;
}

uint32_t dwarf_rewrite_locations(dwarf_rewriter *state, const dwarf_attribute *list) {
    read_list(state, list, true);
    byte_vector *out = begin_list(state, true);
    uint32_t offset = out->count;
    for (uint32_t i = 0; i < state->ranges.count; i++) {
        address_range range = intact_range(state, state->ranges.items[i]);
        if (range.end == 0 || !dwarf_rewrite_expression(state, state->places.items[i], true) ||
            state->expression.count > UINT16_MAX)
            continue;
        put_range(state, out, range);
        if (state->unit.version >= 5)
            wasm_write_unsigned(state->memory, out, state->expression.count);
        else
            dwarf_put(state, out, state->expression.count, 2);
        bytes_append(state->memory, out, state->expression.items, state->expression.count);
    }
    end_list(state, out);
    return offset;
}
