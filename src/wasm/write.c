/* The reader's inverse: one function for each kind of entry, and one table of the sections. */
#include "wasm/write.h"

#include "wasm/format.h"
#include "wasm/identify.h"

#include <string.h>

/* For the header, the sections' own, and the room that writing a number asks for. */
enum { SLACK_BYTES = 256 };

void wasm_write_section(arena *memory, byte_vector *out, uint32_t id, byte_span payload) {
    VECTOR_PUSH(memory, out, (uint8_t)id);
    wasm_write_sized(memory, out, payload);
}

void wasm_write_custom_section(arena *memory, byte_vector *out, byte_span name, byte_span payload) {
    VECTOR_PUSH(memory, out, SECTION_CUSTOM);
    wasm_write_unsigned(memory, out, wasm_unsigned_size(name.size) + name.size + payload.size);
    wasm_write_sized(memory, out, name);
    bytes_append(memory, out, payload.data, payload.size);
}

typedef struct {
    arena *memory;
    const wasm_module *parts;
    byte_vector out;
} module_writer;

static void put_number(module_writer *writer, uint64_t number) {
    wasm_write_unsigned(writer->memory, &writer->out, number);
}

static void put_type(module_writer *writer, value_type type) {
    wasm_write_type(writer->memory, &writer->out, type);
}

static void put_sized(module_writer *writer, byte_span bytes) {
    wasm_write_sized(writer->memory, &writer->out, bytes);
}

static void put_expression(module_writer *writer, wasm_expression expression) {
    bytes_append(writer->memory, &writer->out, expression.code.data, expression.code.size);
}

static void put_type_list(module_writer *writer, type_list types) {
    put_number(writer, types.count);
    for (uint32_t i = 0; i < types.count; i++)
        put_type(writer, types.items[i]);
}

static void put_definition(module_writer *writer, const wasm_type *type) {
    bool has_supertype = type->supertype != WASM_NO_INDEX;
    if (has_supertype || !type->is_final) {
        put_number(writer, type->is_final ? CODE_FINAL_SUBTYPE : CODE_SUBTYPE);
        put_number(writer, has_supertype);
    }
    if (has_supertype)
        put_number(writer, type->supertype);
    put_number(writer, type->form);
    if (type->form == FORM_FUNCTION) {
        put_type_list(writer, type->signature.parameters);
        put_type_list(writer, type->signature.results);
    } else if (type->form == FORM_STRUCT) {
        put_number(writer, type->field_count);
    }
    for (uint32_t i = 0; i < type->field_count; i++) {
        put_type(writer, type->fields[i].type);
        put_number(writer, type->fields[i].is_mutable);
    }
}

static void put_limits(module_writer *writer, const wasm_memory *limits) {
    bool has_page_size = limits->page_bits != WASM_DEFAULT_PAGE_BITS;
    put_number(writer, (limits->has_max ? LIMIT_HAS_MAX : 0U) |
                           (limits->shared ? LIMIT_SHARED : 0U) | (limits->is64 ? LIMIT_64 : 0U) |
                           (has_page_size ? LIMIT_HAS_PAGE_SIZE : 0U));
    put_number(writer, limits->min);
    if (limits->has_max)
        put_number(writer, limits->max);
    if (has_page_size)
        put_number(writer, limits->page_bits);
}

/* Each of the next five writes one import's type, or one definition. */
static void put_function(module_writer *writer, uint32_t index) {
    put_number(writer, writer->parts->functions.items[index].type_index);
}

static void put_table(module_writer *writer, uint32_t index) {
    const wasm_table *table = &writer->parts->tables.items[index];
    if (table->initializer.code.size != 0) {
        put_number(writer, CODE_TABLE_INITIALIZER);
        put_number(writer, 0);
    }
    put_type(writer, table->type);
    put_limits(writer,
               &(wasm_memory){table->min, table->max, table->is64, .has_max = table->has_max,
                              .page_bits = WASM_DEFAULT_PAGE_BITS});
    put_expression(writer, table->initializer);
}

static void put_memory(module_writer *writer, uint32_t index) {
    put_limits(writer, &writer->parts->memories.items[index]);
}

static void put_global(module_writer *writer, uint32_t index) {
    const wasm_global *global = &writer->parts->globals.items[index];
    put_type(writer, global->type);
    put_number(writer, global->is_mutable);
    put_expression(writer, global->initializer);
}

static void put_tag(module_writer *writer, uint32_t index) {
    put_number(writer, 0);
    put_number(writer, writer->parts->tags.items[index].type_index);
}

static void (*const entity_writers[])(module_writer *writer, uint32_t index) = {
    [EXTERNAL_FUNCTION] = put_function, [EXTERNAL_TABLE] = put_table,
    [EXTERNAL_MEMORY] = put_memory,     [EXTERNAL_GLOBAL] = put_global,
    [EXTERNAL_TAG] = put_tag,
};

static void put_import_type(module_writer *writer, const wasm_import *import) {
    put_number(writer, import->kind);
    entity_writers[import->kind](writer, import->index);
}

/* Compares the two as they would be written. */
static bool have_one_type(module_writer *writer, const wasm_import *first,
                          const wasm_import *second) {
    uint32_t start = writer->out.count;
    put_import_type(writer, first);
    uint32_t middle = writer->out.count;
    put_import_type(writer, second);
    bool is_same =
        spans_are_equal((byte_span){writer->out.items + start, middle - start},
                        (byte_span){writer->out.items + middle, writer->out.count - middle});
    writer->out.count = start;
    return is_same;
}

static uint32_t end_of_import_group(module_writer *writer, uint32_t first) {
    const wasm_import *imports = writer->parts->imports.items;
    wasm_import_grouping grouping = imports[first].grouping;
    uint32_t end = first + 1;
    while (
        grouping != IMPORT_ALONE && end < writer->parts->imports.count &&
        imports[end].grouping == grouping &&
        spans_are_equal(imports[end].module, imports[first].module) &&
        (grouping != IMPORTS_OF_ONE_TYPE || have_one_type(writer, &imports[first], &imports[end])))
        end++;
    return end;
}

/* Each of these writes a section's entries, and returns how many there are. */
static uint32_t put_types(module_writer *writer) {
    uint32_t groups = 0;
    for (uint32_t index = 0; index < writer->parts->types.count; index++) {
        const wasm_type *type = &writer->parts->types.items[index];
        groups += type->group_start == index;
        if (type->group_start == index && type->group_count > 1) {
            put_number(writer, CODE_GROUP);
            put_number(writer, type->group_count);
        }
        put_definition(writer, type);
    }
    return groups;
}

static uint32_t put_imports(module_writer *writer) {
    const wasm_import *imports = writer->parts->imports.items;
    uint32_t groups = 0;
    for (uint32_t next = 0; next < writer->parts->imports.count; groups++) {
        wasm_import_grouping grouping = imports[next].grouping;
        uint32_t end = end_of_import_group(writer, next);
        put_sized(writer, imports[next].module);
        if (grouping != IMPORT_ALONE) {
            put_sized(writer, (byte_span){0});
            put_number(writer, grouping);
            if (grouping == IMPORTS_OF_ONE_TYPE)
                put_import_type(writer, &imports[next]);
            put_number(writer, end - next);
        }
        for (; next < end; next++) {
            put_sized(writer, imports[next].name);
            if (grouping != IMPORTS_OF_ONE_TYPE)
                put_import_type(writer, &imports[next]);
        }
    }
    return groups;
}

static uint32_t put_definitions(module_writer *writer, wasm_external_kind kind, uint32_t count) {
    uint32_t imported = 0;
    for (uint32_t index = 0; index < writer->parts->imports.count; index++)
        imported += writer->parts->imports.items[index].kind == kind;
    for (uint32_t index = imported; index < count; index++)
        entity_writers[kind](writer, index);
    return count - imported;
}

static uint32_t put_exports(module_writer *writer) {
    for (uint32_t index = 0; index < writer->parts->exports.count; index++) {
        const wasm_export *export = &writer->parts->exports.items[index];
        put_sized(writer, export->name);
        put_number(writer, export->kind);
        put_number(writer, export->index);
    }
    return writer->parts->exports.count;
}

static void put_element_segment(module_writer *writer, const wasm_element_segment *segment) {
    bool has_expressions = segment->expressions != NULL;
    bool is_active = segment->mode == SEGMENT_ACTIVE;
    bool is_implied =
        is_active && segment->table == 0 && (!has_expressions || segment->type == TYPE_FUNCREF);
    put_number(writer,
               (is_active ? 0U : FLAG_NOT_ACTIVE) | (has_expressions ? FLAG_EXPRESSIONS : 0U) |
                   (is_implied || segment->mode == SEGMENT_PASSIVE ? 0U : FLAG_INDEX_OR_DECLARED));
    if (is_active && !is_implied)
        put_number(writer, segment->table);
    put_expression(writer, segment->offset);
    if (!is_implied && has_expressions)
        put_type(writer, segment->type);
    else if (!is_implied)
        put_number(writer, 0);
    put_number(writer, segment->count);
    for (uint32_t item = 0; item < segment->count; item++) {
        if (has_expressions)
            put_expression(writer, segment->expressions[item]);
        else
            put_number(writer, segment->functions[item]);
    }
}

static uint32_t put_elements(module_writer *writer) {
    for (uint32_t index = 0; index < writer->parts->elements.count; index++)
        put_element_segment(writer, &writer->parts->elements.items[index]);
    return writer->parts->elements.count;
}

static uint32_t put_code(module_writer *writer) {
    const wasm_module *parts = writer->parts;
    for (uint32_t index = parts->imported_function_count; index < parts->functions.count; index++)
        put_sized(writer, parts->functions.items[index].body);
    return parts->functions.count - parts->imported_function_count;
}

static uint32_t put_data(module_writer *writer) {
    for (uint32_t index = 0; index < writer->parts->data.count; index++) {
        const wasm_data_segment *segment = &writer->parts->data.items[index];
        bool names_memory = segment->mode == SEGMENT_ACTIVE && segment->memory != 0;
        put_number(writer, segment->mode != SEGMENT_ACTIVE ? FLAG_NOT_ACTIVE
                           : names_memory                  ? FLAG_INDEX_OR_DECLARED
                                                           : 0U);
        if (names_memory)
            put_number(writer, segment->memory);
        put_expression(writer, segment->offset);
        put_sized(writer, segment->bytes);
    }
    return writer->parts->data.count;
}

/* Puts a section's id, size and leading number in front of the entries that begin at `start`. */
static void close_section(module_writer *writer, wasm_section_id id, uint32_t start,
                          uint32_t number) {
    uint32_t size = writer->out.count - start;
    put_number(writer, id);
    put_number(writer, (uint64_t)wasm_unsigned_size(number) + size);
    put_number(writer, number);
    uint8_t header[16];
    uint32_t header_size = writer->out.count - start - size;
    uint8_t *entries = writer->out.items + start;
    memcpy(header, entries + size, header_size);
    memmove(entries + header_size, entries, size);
    memcpy(entries, header, header_size);
}

/* Returns the number that the section starts with, or WASM_NO_INDEX if it is not needed. */
static uint32_t put_entries(module_writer *writer, wasm_section_id id) {
    const wasm_module *parts = writer->parts;
    uint32_t count = 0;
    /* clang-format off */
    switch (id) {
    case SECTION_START: return parts->start;
    case SECTION_DATA_COUNT: return parts->data_count != WASM_NO_INDEX ? parts->data.count : WASM_NO_INDEX;
    case SECTION_TYPE: count = put_types(writer); break;
    case SECTION_IMPORT: count = put_imports(writer); break;
    case SECTION_FUNCTION: count = put_definitions(writer, EXTERNAL_FUNCTION, parts->functions.count); break;
    case SECTION_TABLE: count = put_definitions(writer, EXTERNAL_TABLE, parts->tables.count); break;
    case SECTION_MEMORY: count = put_definitions(writer, EXTERNAL_MEMORY, parts->memories.count); break;
    case SECTION_TAG: count = put_definitions(writer, EXTERNAL_TAG, parts->tags.count); break;
    case SECTION_GLOBAL: count = put_definitions(writer, EXTERNAL_GLOBAL, parts->globals.count); break;
    case SECTION_EXPORT: count = put_exports(writer); break;
    case SECTION_ELEMENT: count = put_elements(writer); break;
    case SECTION_CODE: count = put_code(writer); break;
    case SECTION_DATA: count = put_data(writer); break;
    case SECTION_CUSTOM: break;
    }
    /* clang-format on */
    return count != 0 ? count : WASM_NO_INDEX;
}

/* Bodies and data are nearly all of a large module, and an arena keeps what a vector outgrows. */
static size_t estimate_size(const wasm_module *parts) {
    enum { ENTRY_BYTES = 16, IMPORT_BYTES = 64 };
    size_t size = SLACK_BYTES + ENTRY_BYTES * ((size_t)parts->types.count + parts->globals.count) +
                  IMPORT_BYTES * ((size_t)parts->imports.count + parts->exports.count);
    for (uint32_t index = 0; index < parts->functions.count; index++)
        size += ENTRY_BYTES + parts->functions.items[index].body.size;
    for (uint32_t index = 0; index < parts->data.count; index++)
        size += ENTRY_BYTES + parts->data.items[index].bytes.size;
    return size;
}

byte_span wasm_write_module(arena *memory, const wasm_module *parts) {
    module_writer writer = {.memory = memory, .parts = parts};
    VECTOR_RESERVE(memory, &writer.out, estimate_size(parts));
    bytes_append(memory, &writer.out, "\0asm\1\0\0\0", WASM_HEADER_SIZE);
    for (size_t place = 0; place < WASM_SECTION_KINDS; place++) {
        uint32_t start = writer.out.count;
        uint32_t number = put_entries(&writer, wasm_section_order[place]);
        if (number != WASM_NO_INDEX)
            close_section(&writer, wasm_section_order[place], start, number);
    }
    return span_of(writer.out);
}
