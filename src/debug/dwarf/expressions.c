/* Copies location expressions, and finds those that the optimizer may have made wrong. */
#include "debug/dwarf/dwarf.h"

enum {
    DW_OP_addr = 0x03,
    DW_OP_fbreg = 0x91,
    DW_OP_addrx = 0xa1,
    DW_OP_constx = 0xa2,
    DW_OP_constu = 0x10,
    DW_OP_bra = 0x28,
    DW_OP_skip = 0x2f,
    DW_OP_WASM_location = 0xed,
};

/* What DW_OP_WASM_location names. */
enum { PLACE_LOCAL, PLACE_GLOBAL, PLACE_STACK, PLACE_FIXED_GLOBAL };

/* The operands of the operations that need only be copied: a size in bytes, 'u' or 's' for a LEB128
 * number, 'b' for a block. Left out are those that name a register or another entry. */
static const struct {
    uint8_t first, last;
    const char *operands;
} plain_operations[] = {
    {0x06, 0x06, ""},  {0x08, 0x09, "1"}, {0x0a, 0x0b, "2"}, {0x0c, 0x0d, "4"},  {0x0e, 0x0f, "8"},
    {0x10, 0x10, "u"}, {0x11, 0x11, "s"}, {0x12, 0x14, ""},  {0x15, 0x15, "1"},  {0x16, 0x22, ""},
    {0x23, 0x23, "u"}, {0x24, 0x27, ""},  {0x28, 0x28, "2"}, {0x29, 0x2e, ""},   {0x2f, 0x2f, "2"},
    {0x30, 0x4f, ""},  {0x91, 0x91, "s"}, {0x93, 0x93, "u"}, {0x94, 0x95, "1"},  {0x96, 0x97, ""},
    {0x9b, 0x9b, ""},  {0x9e, 0x9e, "b"}, {0x9f, 0x9f, ""},  {0x9d, 0x9d, "uu"}, {0xe0, 0xe0, ""},
};

static bool skip_operands(wasm_reader *reader, uint8_t operation) {
    for (size_t i = 0; i < ARRAY_LENGTH(plain_operations); i++) {
        if (operation < plain_operations[i].first || operation > plain_operations[i].last)
            continue;
        for (const char *operand = plain_operations[i].operands; *operand != '\0'; operand++)
            if (*operand == 'u')
                read_unsigned(reader, 64);
            else if (*operand == 's')
                read_signed(reader, 64);
            else
                read_bytes(reader, *operand == 'b' ? read_u32(reader) : (uint32_t)(*operand - '0'));
        return true;
    }
    return false;
}

/* Copies a DW_OP_WASM_location, with a global's new index. Returns false if that is gone, or if it
 * names a local or an operand and the frame does not hold. */
static bool put_wasm_location(dwarf_rewriter *state, wasm_reader *reader, bool frame_holds) {
    uint32_t place = read_u32(reader);
    uint64_t index =
        place == PLACE_FIXED_GLOBAL ? read_fixed(reader, 4) : read_unsigned(reader, 64);
    bool is_global = place == PLACE_GLOBAL || place == PLACE_FIXED_GLOBAL;
    if (is_global && index < state->global_count)
        index = state->globals[index];
    dwarf_put(state, &state->expression, DW_OP_WASM_location, 1);
    wasm_write_unsigned(state->memory, &state->expression, place);
    if (place == PLACE_FIXED_GLOBAL)
        dwarf_put(state, &state->expression, index, 4);
    else
        wasm_write_unsigned(state->memory, &state->expression, index);
    return is_global ? index != WASM_NO_INDEX : frame_holds;
}

static void put_unindexed(dwarf_rewriter *state, wasm_reader *reader, bool is_address) {
    uint64_t value = dwarf_indexed_address(state, read_unsigned(reader, 64));
    dwarf_put(state, &state->expression, is_address ? DW_OP_addr : DW_OP_constu, 1);
    if (is_address)
        dwarf_put(state, &state->expression, value, state->unit.address_size);
    else
        wasm_write_unsigned(state->memory, &state->expression, value);
}

bool dwarf_rewrite_expression(dwarf_rewriter *state, byte_span expression, bool frame_holds) {
    /* Every section is part of one file, so any of them tells where these bytes are in it. */
    const wasm_reader *info = &state->old[DWARF_INFO];
    size_t offset = (size_t)(reader_offset(info) + (expression.data - info->next));
    wasm_reader reader = reader_over(state->memory, expression, offset);
    code_map_spend(state->map, expression.size);
    state->expression.count = 0;
    bool jumps = false;
    bool resized = false;
    while (reader_left(&reader) != 0) {
        const uint8_t *start = reader.next;
        uint8_t operation = read_byte(&reader);
        uint32_t written = state->expression.count;
        jumps |= operation == DW_OP_bra || operation == DW_OP_skip;
        if (operation == DW_OP_addrx || operation == DW_OP_constx) {
            put_unindexed(state, &reader, operation == DW_OP_addrx);
        } else if (operation == DW_OP_WASM_location) {
            if (!put_wasm_location(state, &reader, frame_holds))
                return false;
        } else {
            if (operation == DW_OP_addr)
                read_bytes(&reader, state->unit.address_size);
            else if (!skip_operands(&reader, operation) ||
                     (operation == DW_OP_fbreg && !frame_holds))
                return false;
            bytes_append(state->memory, &state->expression, start, (size_t)(reader.next - start));
        }
        resized |= state->expression.count - written != (size_t)(reader.next - start);
    }
    return !(jumps && resized);
}
