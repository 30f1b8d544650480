/* Reads and validates element and data segments. */
#include "wasm/format.h"
#include "wasm/typing.h"

static uint32_t read_target(wasm_reader *reader, uint32_t flags, uint32_t count, const char *what) {
    if ((flags & FLAG_INDEX_OR_DECLARED) != 0)
        return read_index(reader, count, what);
    if (count == 0)
        READER_FAIL(reader, "unknown %s 0", what);
    return 0;
}

static value_type read_element_type(wasm_module *module, wasm_reader *reader, uint32_t flags) {
    bool given = (flags & (FLAG_NOT_ACTIVE | FLAG_INDEX_OR_DECLARED)) != 0;
    if ((flags & FLAG_EXPRESSIONS) == 0) {
        if (given && read_byte(reader) != 0)
            READER_FAIL(reader, "unknown kind of element");
        return type_without_null(TYPE_FUNCREF);
    }
    value_type type = given ? read_module_type(module, reader) : TYPE_FUNCREF;
    if (!type_is_reference(type))
        READER_FAIL(reader, "an element segment must hold references");
    return type;
}

static void read_items(wasm_module *module, wasm_reader *reader, wasm_element_segment *segment,
                       bool are_expressions) {
    uint32_t count = read_count(reader);
    uint32_t *functions = ARENA_ARRAY(reader->memory, uint32_t, count);
    wasm_expression *expressions =
        are_expressions ? ARENA_ARRAY(reader->memory, wasm_expression, count) : NULL;
    for (uint32_t i = 0; i < count; i++) {
        if (are_expressions) {
            expressions[i] = read_constant(module, reader, segment->type);
            bool is_function = expressions[i].opcode == OP_REF_FUNC;
            functions[i] = is_function ? expressions[i].immediate.index : WASM_NO_INDEX;
        } else {
            functions[i] = read_index(reader, module->functions.count, "function");
            module->functions.items[functions[i]].referenced = true;
        }
    }
    segment->count = count;
    segment->functions = functions;
    segment->expressions = expressions;
}

static wasm_element_segment read_element_segment(wasm_module *module, wasm_reader *reader) {
    wasm_element_segment segment = {.mode = SEGMENT_ACTIVE};
    uint32_t flags = read_u32(reader);
    if (flags >= 2 * FLAG_EXPRESSIONS)
        READER_FAIL(reader, "unknown kind of element segment %u", flags);
    const wasm_table *table = NULL;
    if ((flags & FLAG_NOT_ACTIVE) == 0) {
        segment.table = read_target(reader, flags, module->tables.count, "table");
        table = &module->tables.items[segment.table];
        segment.offset = read_constant(module, reader, table->is64 ? TYPE_I64 : TYPE_I32);
    } else {
        segment.mode = (flags & FLAG_INDEX_OR_DECLARED) != 0 ? SEGMENT_DECLARED : SEGMENT_PASSIVE;
        module->features |= FEATURE_BULK_MEMORY;
    }
    segment.type = read_element_type(module, reader, flags);
    if (table != NULL && !wasm_is_subtype(module, segment.type, table->type))
        READER_FAIL(reader, "type mismatch: a segment of %s fills a table of %s",
                    wasm_type_name(segment.type).text, wasm_type_name(table->type).text);
    read_items(module, reader, &segment, (flags & FLAG_EXPRESSIONS) != 0);
    return segment;
}

static wasm_data_segment read_data_segment(wasm_module *module, wasm_reader *reader) {
    wasm_data_segment segment = {.mode = SEGMENT_ACTIVE};
    uint32_t flags = read_u32(reader);
    if (flags > FLAG_INDEX_OR_DECLARED)
        READER_FAIL(reader, "unknown kind of data segment %u", flags);
    if (flags == FLAG_NOT_ACTIVE) {
        segment.mode = SEGMENT_PASSIVE;
        module->features |= FEATURE_BULK_MEMORY;
    } else {
        segment.memory = read_target(reader, flags, module->memories.count, "memory");
        segment.offset = read_constant(module, reader, wasm_address_type(module, segment.memory));
    }
    segment.bytes = read_sized(reader);
    return segment;
}

void read_element_section(wasm_module *module, wasm_reader *section) {
    for (uint32_t count = read_count(section); count > 0; count--)
        VECTOR_PUSH(section->memory, &module->elements, read_element_segment(module, section));
}

void read_data_section(wasm_module *module, wasm_reader *section) {
    for (uint32_t count = read_count(section); count > 0; count--)
        VECTOR_PUSH(section->memory, &module->data, read_data_segment(module, section));
}
