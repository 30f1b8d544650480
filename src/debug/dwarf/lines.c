/* Rewrites a line table: runs its program, carries each sequence of rows over to the new code, and
 * writes a program for those under the same header. */
#include "debug/dwarf/dwarf.h"

enum { MAX_OPCODE = 255 };

typedef struct {
    uint64_t address;
    uint32_t file, line, column, discriminator;
    bool is_statement, ends_prologue, begins_epilogue;
} line_row;

typedef struct {
    dwarf_rewriter *state;
    uint64_t offset; /* in the old section */
    byte_vector *out;
    line_row initial;
    int32_t line_base;
    uint32_t line_range, opcode_base;
    byte_span operand_counts;
    VECTOR(line_row) rows; /* of the sequence being read */
    index_vector starts;
    bool is_discarded;
    row_vector mapped;
} line_table;

static void put_opcode(const line_table *table, uint32_t opcode) {
    dwarf_put(table->state, table->out, opcode, 1);
}

static void put_with_operand(const line_table *table, uint32_t opcode, uint64_t operand) {
    put_opcode(table, opcode);
    wasm_write_unsigned(table->state->memory, table->out, operand);
}

static void put_extended(const line_table *table, uint32_t opcode, uint32_t operand_size) {
    put_with_operand(table, DW_LNS_extended, 1 + operand_size);
    put_opcode(table, opcode);
}

/* Advances the line and the address and adds the row, in one special opcode if there is one. */
static void put_advance(const line_table *table, int64_t lines, uint64_t bytes) {
    uint64_t slot = (uint64_t)(lines - table->line_base);
    uint64_t special = table->opcode_base + slot + table->line_range * bytes;
    if (slot < table->line_range && special <= MAX_OPCODE) {
        put_opcode(table, (uint32_t)special);
        return;
    }
    if (lines != 0) {
        put_opcode(table, DW_LNS_advance_line);
        wasm_write_signed(table->state->memory, table->out, lines);
    }
    if (bytes != 0)
        put_with_operand(table, DW_LNS_advance_pc, bytes);
    put_opcode(table, DW_LNS_copy);
}

static void put_row(const line_table *table, const line_row *last, const line_row *row) {
    if (row->file != last->file)
        put_with_operand(table, DW_LNS_set_file, row->file);
    if (row->column != last->column)
        put_with_operand(table, DW_LNS_set_column, row->column);
    if (row->is_statement != last->is_statement)
        put_opcode(table, DW_LNS_negate_stmt);
    if (row->ends_prologue)
        put_opcode(table, DW_LNS_set_prologue_end);
    if (row->begins_epilogue)
        put_opcode(table, DW_LNS_set_epilogue_begin);
    if (row->discriminator != 0) {
        put_extended(table, DW_LNE_set_discriminator, wasm_unsigned_size(row->discriminator));
        wasm_write_unsigned(table->state->memory, table->out, row->discriminator);
    }
    put_advance(table, (int64_t)row->line - last->line, row->address - last->address);
}

static void put_sequences(line_table *table) {
    uint32_t address_size = table->state->unit.address_size;
    code_map_rows(table->state->map, &table->starts, &table->mapped);
    line_row last = table->initial;
    for (uint32_t i = 0; i < table->mapped.count; i++) {
        row_start start = table->mapped.items[i];
        if (start.row == WASM_NO_INDEX) {
            put_with_operand(table, DW_LNS_advance_pc, start.output - last.address);
            put_extended(table, DW_LNE_end_sequence, 0);
            last = table->initial;
            continue;
        }
        if (last.address == 0) {
            put_extended(table, DW_LNE_set_address, address_size);
            dwarf_put(table->state, table->out, start.output, address_size);
            last.address = start.output;
        }
        line_row row = table->rows.items[start.row];
        row.address = start.output;
        put_row(table, &last, &row);
        last = row;
    }
}

/* Files are numbered by each table for itself. */
static void note_positions(const line_table *table) {
    for (uint32_t i = 0; table->state->positions != NULL && i + 1 < table->rows.count; i++) {
        const line_row *row = &table->rows.items[i];
        dwarf_note_position(
            table->state, (address_range){row->address, row[1].address},
            hash_mix(hash_mix(table->offset << 32 | row->file, row->line), row->column));
    }
}

static void add_row(line_table *table, line_row *row) {
    /* A linker moves discarded code to address 0 or to the very end. */
    uint64_t least = table->starts.count == 0 ? 1 : VECTOR_LAST(&table->starts);
    table->is_discarded |= row->address < least || row->address > WASM_MAX_MODULE_BYTES;
    VECTOR_PUSH(table->state->memory, &table->rows, *row);
    VECTOR_PUSH(table->state->memory, &table->starts, (uint32_t)row->address);
    row->discriminator = 0;
    row->ends_prologue = row->begins_epilogue = false;
}

static void run_extended(line_table *table, wasm_reader operation, line_row *row) {
    switch (read_byte(&operation)) {
    case DW_LNE_end_sequence:
        add_row(table, row);
        if (!table->is_discarded) {
            note_positions(table);
            put_sequences(table);
        }
        table->rows.count = table->starts.count = 0;
        table->is_discarded = false;
        *row = table->initial;
        break;
    case DW_LNE_set_address:
        row->address = read_fixed(&operation, table->state->unit.address_size);
        break;
    case DW_LNE_set_discriminator:
        row->discriminator = read_u32(&operation);
        break;
    default:
        READER_FAIL(&operation, "a line table has an unsupported operation");
    }
}

static void run_standard(line_table *table, wasm_reader *program, uint32_t opcode, line_row *row) {
    switch (opcode) {
    case DW_LNS_extended:
        run_extended(table, read_nested(program), row);
        break;
    case DW_LNS_copy:
        add_row(table, row);
        break;
    case DW_LNS_advance_pc:
        row->address += read_unsigned(program, 64);
        break;
    case DW_LNS_advance_line:
        row->line += (uint32_t)read_signed(program, 64);
        break;
    case DW_LNS_set_file:
        row->file = read_u32(program);
        break;
    case DW_LNS_set_column:
        row->column = read_u32(program);
        break;
    case DW_LNS_negate_stmt:
        row->is_statement = !row->is_statement;
        break;
    case DW_LNS_const_add_pc:
        row->address += (MAX_OPCODE - table->opcode_base) / table->line_range;
        break;
    case DW_LNS_fixed_advance_pc:
        row->address += read_fixed(program, 2);
        break;
    case DW_LNS_set_prologue_end:
        row->ends_prologue = true;
        break;
    case DW_LNS_set_epilogue_begin:
        row->begins_epilogue = true;
        break;
    default:
        for (uint32_t count = table->operand_counts.data[opcode - 1]; count > 0; count--)
            read_unsigned(program, 64);
    }
}

static void run_program(line_table *table, wasm_reader *program) {
    line_row row = table->initial;
    while (reader_left(program) != 0) {
        uint32_t opcode = read_byte(program);
        if (opcode < table->opcode_base) {
            run_standard(table, program, opcode, &row);
            continue;
        }
        opcode -= table->opcode_base;
        row.address += opcode / table->line_range;
        row.line += (uint32_t)table->line_base + opcode % table->line_range;
        add_row(table, &row);
    }
}

/* Leaves `unit` at the program. */
static void read_header(line_table *table, wasm_reader *unit) {
    uint64_t version = read_fixed(unit, 2);
    if (version >= 5)
        read_bytes(unit, 2); /* the sizes of an address and of a segment selector */
    wasm_reader header = dwarf_read_unit(unit);
    bool counts_bytes = read_byte(&header) == 1 && (version < 4 || read_byte(&header) == 1);
    table->initial = (line_row){.file = 1, .line = 1, .is_statement = read_byte(&header) != 0};
    uint8_t line_base = read_byte(&header);
    table->line_base = line_base < 0x80 ? line_base : line_base - 0x100;
    table->line_range = read_byte(&header);
    table->opcode_base = read_byte(&header);
    if (version < 2 || version > 5 || !counts_bytes || table->line_range == 0 ||
        table->opcode_base <= DW_LNS_fixed_advance_pc)
        READER_FAIL(&header, "a line table has an unsupported header");
    table->operand_counts = read_bytes(&header, table->opcode_base - 1);
}

uint32_t dwarf_rewrite_lines(dwarf_rewriter *state, uint64_t offset) {
    uint32_t known = map_get(&state->line_tables, offset);
    if (known != 0)
        return known - 1;
    line_table table = {.state = state, .offset = offset, .out = &state->new[DWARF_LINE]};
    wasm_reader section = dwarf_read_at(state, DWARF_LINE, offset);
    const uint8_t *header = section.next;
    wasm_reader unit = dwarf_read_unit(&section);
    code_map_spend(state->map, reader_left(&unit));
    read_header(&table, &unit);
    uint32_t start = table.out->count;
    bytes_append(state->memory, table.out, header, (size_t)(unit.next - header));
    run_program(&table, &unit);
    dwarf_patch(table.out, start, table.out->count - start - 4);
    map_put(state->memory, &state->line_tables, offset, start + 1);
    return start;
}
