/* Reads a module's sections in order, validating each against those before it. */
#include "support/attempt.h"
#include "support/sort.h"
#include "wasm/format.h"
#include "wasm/identify.h"
#include "wasm/refusal.h"
#include "wasm/typing.h"

#include <string.h>

uint32_t read_index(wasm_reader *reader, uint32_t count, const char *what) {
    uint32_t offset = reader_offset(reader);
    uint32_t index = read_u32(reader);
    if (index >= count)
        arena_fail(reader->memory, FAILURE_INPUT, offset, "unknown %s %u", what, index);
    return index;
}

static uint32_t read_function_type(const wasm_module *module, wasm_reader *reader) {
    uint32_t index = read_index(reader, module->types.count, "type");
    if (module->types.items[index].form != FORM_FUNCTION)
        READER_FAIL(reader, "type %u is not a function type", index);
    return index;
}

static uint8_t read_page_bits(wasm_reader *reader) {
    uint32_t bits = read_u32(reader);
    if (bits != 0 && bits != WASM_DEFAULT_PAGE_BITS)
        READER_FAIL(reader, "a page has 2^%u bytes, but must have 1 or 65536", bits);
    return (uint8_t)bits;
}

/* A table's limits are a memory's without sharing and without a page size. */
static wasm_memory read_limits(wasm_module *module, wasm_reader *reader, wasm_external_kind kind) {
    uint8_t flags = peek_byte(reader);
    if (kind == EXTERNAL_TABLE && (flags & ~(LIMIT_HAS_MAX | LIMIT_64)) != 0)
        refuse_code(reader, PLACE_TABLE_FLAGS, flags);
    if (flags >= 2 * LIMIT_HAS_PAGE_SIZE)
        refuse_code(reader, PLACE_MEMORY_FLAGS, flags);
    reader->next++;
    wasm_memory limits = {.is64 = (flags & LIMIT_64) != 0,
                          .shared = (flags & LIMIT_SHARED) != 0,
                          .has_max = (flags & LIMIT_HAS_MAX) != 0,
                          .page_bits = WASM_DEFAULT_PAGE_BITS};
    uint32_t bits = limits.is64 ? 64 : 32;
    limits.min = read_unsigned(reader, bits);
    limits.max = limits.has_max ? read_unsigned(reader, bits) : UINT64_MAX;
    if (limits.min > limits.max)
        READER_FAIL(reader, "a minimum size is above its maximum");
    if ((flags & LIMIT_HAS_PAGE_SIZE) != 0) {
        limits.page_bits = read_page_bits(reader);
        module->features |= FEATURE_CUSTOM_PAGE_SIZES;
    }
    module->features |=
        (limits.is64 ? FEATURE_MEMORY64 : 0U) | (limits.shared ? FEATURE_THREADS : 0U);
    return limits;
}

static void read_tag_attribute(wasm_reader *reader) {
    if (read_byte(reader) != 0)
        READER_FAIL(reader, "unknown attribute of a tag");
}

/* Each of the next five reads one import or definition, and returns its index. */
static uint32_t read_function(wasm_module *module, wasm_reader *reader, bool imported) {
    wasm_function function = {read_function_type(module, reader), .imported = imported};
    module->imported_function_count += imported;
    VECTOR_PUSH(reader->memory, &module->functions, function);
    if (module->functions.count - module->imported_function_count > WASM_MAX_FUNCTIONS)
        READER_FAIL(reader, "more functions than the limit of %d", WASM_MAX_FUNCTIONS);
    return module->functions.count - 1;
}

static uint32_t read_table(wasm_module *module, wasm_reader *reader, bool imported) {
    bool initialized = !imported && peek_byte(reader) == CODE_TABLE_INITIALIZER;
    if (initialized && read_fixed(reader, 2) != CODE_TABLE_INITIALIZER)
        READER_FAIL(reader, "a reserved byte is not zero");
    /* One table of funcref is older than reference types. */
    bool is_first = module->tables.count == 0 && peek_byte(reader) == HEAP_FUNC;
    value_type type = is_first ? read_value_type(reader) : read_module_type(module, reader);
    if (!type_is_reference(type))
        READER_FAIL(reader, "a table must hold references");
    wasm_memory limits = read_limits(module, reader, EXTERNAL_TABLE);
    wasm_table table = {type,        limits.min,           limits.max,
                        limits.is64, .imported = imported, .has_max = limits.has_max};
    if (initialized) {
        table.initializer = read_constant(module, reader, type);
        module->features |= FEATURE_GC;
    } else if (!imported && !type_has_default(type)) {
        READER_FAIL(reader, "type mismatch: a table that cannot hold null needs an initializer");
    }
    VECTOR_PUSH(reader->memory, &module->tables, table);
    return module->tables.count - 1;
}

static uint32_t read_memory(wasm_module *module, wasm_reader *reader, bool imported) {
    wasm_memory memory = read_limits(module, reader, EXTERNAL_MEMORY);
    uint32_t count_bits = (memory.is64 ? 64U : 32U) - memory.page_bits;
    if (count_bits < 64 && (memory.has_max ? memory.max : memory.min) > (uint64_t)1 << count_bits)
        READER_FAIL(reader, "a memory has more than 2^%u pages", count_bits);
    if (memory.shared && !memory.has_max)
        READER_FAIL(reader, "a shared memory needs a maximum size");
    if (module->memories.count > 0)
        module->features |= FEATURE_MULTIMEMORY;
    memory.imported = imported;
    VECTOR_PUSH(reader->memory, &module->memories, memory);
    return module->memories.count - 1;
}

static uint32_t read_global(wasm_module *module, wasm_reader *reader, bool imported) {
    wasm_global global = {read_module_type(module, reader), .imported = imported};
    global.is_mutable = read_mutability(reader);
    if (!imported)
        global.initializer = read_constant(module, reader, global.type);
    else if (global.is_mutable)
        module->features |= FEATURE_MUTABLE_GLOBALS;
    VECTOR_PUSH(reader->memory, &module->globals, global);
    return module->globals.count - 1;
}

static uint32_t read_tag(wasm_module *module, wasm_reader *reader, bool imported) {
    read_tag_attribute(reader);
    wasm_tag tag = {read_function_type(module, reader), .imported = imported};
    if (wasm_type_signature(module, tag.type_index).results.count != 0)
        READER_FAIL(reader, "a tag's type cannot have results");
    module->features |= FEATURE_EXCEPTIONS;
    VECTOR_PUSH(reader->memory, &module->tags, tag);
    return module->tags.count - 1;
}

typedef uint32_t entity_reader(wasm_module *module, wasm_reader *reader, bool imported);

static wasm_external_kind read_external_kind(wasm_reader *reader) {
    if (peek_byte(reader) > EXTERNAL_TAG)
        refuse_next_byte(reader, PLACE_EXTERNAL_KIND);
    return (wasm_external_kind)read_byte(reader);
}

static void read_import_type(wasm_module *module, wasm_reader *reader, byte_span from,
                             byte_span name, wasm_import_grouping grouping) {
    static entity_reader *const readers[] = {read_function, read_table, read_memory, read_global,
                                             read_tag};
    wasm_import import = {from, name, .kind = read_external_kind(reader), .grouping = grouping};
    import.index = readers[import.kind](module, reader, true);
    VECTOR_PUSH(reader->memory, &module->imports, import);
}

/* Imports nothing, since the group that has this type may be empty. */
static void skip_import_type(wasm_module *module, wasm_reader *reader) {
    wasm_external_kind kind = read_external_kind(reader);
    if (kind == EXTERNAL_TABLE || kind == EXTERNAL_GLOBAL)
        read_value_type(reader);
    if (kind == EXTERNAL_TABLE || kind == EXTERNAL_MEMORY)
        read_limits(module, reader, kind);
    else if (kind == EXTERNAL_GLOBAL)
        read_mutability(reader);
    else if (kind == EXTERNAL_TAG)
        read_tag_attribute(reader);
    if (kind == EXTERNAL_FUNCTION || kind == EXTERNAL_TAG)
        read_u32(reader);
}

static void read_import_group(wasm_module *module, wasm_reader *section, byte_span from) {
    module->features |= FEATURE_COMPACT_IMPORTS;
    wasm_import_grouping grouping = read_byte(section);
    bool has_one_type = grouping == IMPORTS_OF_ONE_TYPE;
    const wasm_reader at_type = *section;
    if (has_one_type)
        skip_import_type(module, section);
    for (uint32_t count = read_count(section); count > 0; count--) {
        byte_span name = read_name(section);
        wasm_reader again = at_type;
        read_import_type(module, has_one_type ? &again : section, from, name, grouping);
    }
}

static void read_import_section(wasm_module *module, wasm_reader *section) {
    for (uint32_t count = read_count(section); count > 0; count--) {
        byte_span from = read_name(section);
        byte_span name = read_name(section);
        uint8_t next = peek_byte(section);
        if (name.size == 0 && (next == IMPORTS_OF_ONE_TYPE || next == IMPORTS_OF_ANY_TYPES))
            read_import_group(module, section, from);
        else
            read_import_type(module, section, from, name, IMPORT_ALONE);
    }
}

static uint32_t read_exported_index(wasm_module *module, wasm_reader *reader,
                                    wasm_external_kind kind) {
    uint32_t index = 0;
    switch (kind) {
    case EXTERNAL_FUNCTION:
        index = read_index(reader, module->functions.count, "function");
        module->functions.items[index].exported = true;
        break;
    case EXTERNAL_TABLE:
        index = read_index(reader, module->tables.count, "table");
        module->tables.items[index].exported = true;
        break;
    case EXTERNAL_MEMORY:
        index = read_index(reader, module->memories.count, "memory");
        module->memories.items[index].exported = true;
        break;
    case EXTERNAL_GLOBAL:
        index = read_index(reader, module->globals.count, "global");
        module->globals.items[index].exported = true;
        if (module->globals.items[index].is_mutable)
            module->features |= FEATURE_MUTABLE_GLOBALS;
        break;
    case EXTERNAL_TAG:
        index = read_index(reader, module->tags.count, "tag");
        module->tags.items[index].exported = true;
        break;
    }
    return index;
}

static int compare_names(const void *left, const void *right) {
    return spans_compare(*(const byte_span *)left, *(const byte_span *)right);
}

static void read_export_section(wasm_module *module, wasm_reader *section) {
    uint32_t count = read_count(section);
    byte_span *names = ARENA_ARRAY(section->memory, byte_span, count);
    for (uint32_t i = 0; i < count; i++) {
        wasm_export export = {.name = read_name(section)};
        export.kind = read_external_kind(section);
        export.index = read_exported_index(module, section, export.kind);
        VECTOR_PUSH(section->memory, &module->exports, export);
        names[i] = export.name;
    }
    sort_items(names, count, sizeof *names, compare_names);
    for (uint32_t i = 1; i < count; i++)
        if (compare_names(&names[i - 1], &names[i]) == 0)
            arena_fail(section->memory, FAILURE_INPUT, wasm_offset_of(module, names[i]),
                       "two exports have the same name");
}

static void read_start_section(wasm_module *module, wasm_reader *section) {
    module->start = read_index(section, module->functions.count, "function");
    wasm_signature signature = wasm_function_signature(module, module->start);
    if (signature.parameters.count != 0 || signature.results.count != 0)
        READER_FAIL(section, "the start function cannot have parameters or results");
}

static void read_data_count_section(wasm_module *module, wasm_reader *section) {
    module->data_count = read_u32(section);
    if (module->data_count > module->bytes.size)
        READER_FAIL(section, "the data count is larger than the file");
    module->features |= FEATURE_BULK_MEMORY;
}

static void read_code_section(wasm_module *module, wasm_reader *section) {
    uint32_t count = read_u32(section);
    uint32_t declared = module->functions.count - module->imported_function_count;
    if (count != declared)
        READER_FAIL(section, "%u functions are declared, but %u have bodies", declared, count);
    for (uint32_t i = module->imported_function_count; i < module->functions.count; i++) {
        wasm_function *function = &module->functions.items[i];
        function->body = read_sized(section);
        function->offset = wasm_offset_of(module, function->body);
    }
}

/* A section is either a list of definitions or has a reader of its own. */
static const struct {
    const char *name;
    entity_reader *read_definition;
    void (*read)(wasm_module *, wasm_reader *);
} section_kinds[] = {
    [SECTION_CUSTOM] = {"a custom section", NULL, NULL},
    [SECTION_TYPE] = {"the type section", NULL, read_type_section},
    [SECTION_IMPORT] = {"the import section", NULL, read_import_section},
    [SECTION_FUNCTION] = {"the function section", read_function, NULL},
    [SECTION_TABLE] = {"the table section", read_table, NULL},
    [SECTION_MEMORY] = {"the memory section", read_memory, NULL},
    [SECTION_TAG] = {"the tag section", read_tag, NULL},
    [SECTION_GLOBAL] = {"the global section", read_global, NULL},
    [SECTION_EXPORT] = {"the export section", NULL, read_export_section},
    [SECTION_START] = {"the start section", NULL, read_start_section},
    [SECTION_ELEMENT] = {"the element section", NULL, read_element_section},
    [SECTION_DATA_COUNT] = {"the data count section", NULL, read_data_count_section},
    [SECTION_CODE] = {"the code section", NULL, read_code_section},
    [SECTION_DATA] = {"the data section", NULL, read_data_section},
};

static wasm_section split_section(wasm_reader *file) {
    const uint8_t *start = file->next;
    if (peek_byte(file) >= ARRAY_LENGTH(section_kinds))
        refuse_next_byte(file, PLACE_SECTION);
    wasm_section section = {.id = (wasm_section_id)read_byte(file)};
    wasm_reader contents = read_section_contents(file, section_kinds[section.id].name);
    if (section.id == SECTION_CUSTOM)
        section.name = read_name(&contents);
    section.payload = read_bytes(&contents, reader_left(&contents));
    section.raw = (byte_span){start, (size_t)(file->next - start)};
    return section;
}

static void split_sections(wasm_module *module, arena *memory) {
    wasm_reader file = reader_over(memory, module->bytes, 0);
    read_bytes(&file, WASM_HEADER_SIZE);
    size_t least_rank = 0;
    while (reader_left(&file) != 0) {
        uint32_t offset = reader_offset(&file);
        wasm_section section = split_section(&file);
        if (wasm_name_is(section.name, "linking"))
            arena_fail(memory, FAILURE_INPUT, offset,
                       "this is a relocatable object (it has a linking section); link it first");
        if (section.id != SECTION_CUSTOM) {
            if (wasm_section_rank(section.id) < least_rank)
                arena_fail(memory, FAILURE_INPUT, offset, "%s is repeated or out of order",
                           section_kinds[section.id].name);
            least_rank = wasm_section_rank(section.id) + 1;
        }
        VECTOR_PUSH(memory, &module->sections, section);
    }
}

typedef struct {
    wasm_module *module;
    wasm_reader reader;
} custom_reading;

static void read_function_names(void *context) {
    custom_reading *state = context;
    while (reader_left(&state->reader) != 0) {
        uint8_t kind = read_byte(&state->reader);
        wasm_reader names = read_nested(&state->reader);
        state->module->has_local_names |= kind == NAMES_OF_LOCALS || kind == NAMES_OF_LABELS;
        if (kind != NAMES_OF_FUNCTIONS)
            continue;
        for (uint32_t count = read_count(&names); count > 0; count--) {
            uint32_t index = read_index(&names, state->module->functions.count, "function");
            state->module->functions.items[index].name = read_sized(&names);
        }
    }
}

static void read_target_features(void *context) {
    custom_reading *state = context;
    for (uint32_t count = read_count(&state->reader); count > 0; count--) {
        uint8_t prefix = read_byte(&state->reader);
        byte_span name = read_sized(&state->reader);
        if (prefix == '+' || prefix == '=')
            state->module->features |= wasm_feature_from_target_name(name);
    }
}

static const wasm_section *find_custom_section(const wasm_module *module, const char *name) {
    for (uint32_t i = 0; i < module->sections.count; i++) {
        const wasm_section *section = &module->sections.items[i];
        if (section->id == SECTION_CUSTOM && wasm_name_is(section->name, name))
            return section;
    }
    return NULL;
}

/* A malformed custom section does not make a module invalid. */
static void read_custom(wasm_module *module, arena *memory, const char *name,
                        void (*read)(void *)) {
    const wasm_section *section = find_custom_section(module, name);
    if (section == NULL)
        return;
    custom_reading state = {module, wasm_read_section(memory, module, section)};
    failure ignored;
    attempt_reading(memory, &ignored, read, &state);
}

static void read_section(wasm_module *module, arena *memory, const wasm_section *section) {
    wasm_reader reader = wasm_read_section(memory, module, section);
    if (section_kinds[section->id].read != NULL)
        section_kinds[section->id].read(module, &reader);
    else
        for (uint32_t count = read_count(&reader); count > 0; count--)
            section_kinds[section->id].read_definition(module, &reader, false);
    reader_finish(&reader, section_kinds[section->id].name);
}

static void check_completeness(const wasm_module *module, arena *memory) {
    if (module->functions.count > module->imported_function_count &&
        wasm_find_section(module, SECTION_CODE) == NULL)
        arena_fail(memory, FAILURE_INPUT, module->bytes.size,
                   "functions are declared but there is no code section; is the file truncated?");
    if (module->data_count != WASM_NO_INDEX && module->data_count != module->data.count)
        arena_fail(memory, FAILURE_INPUT, module->bytes.size,
                   "%u data segments are declared, but there are %u; is the file truncated?",
                   module->data_count, module->data.count);
}

wasm_module *wasm_read_module(arena *memory, byte_span bytes) {
    wasm_check_header(memory, bytes);
    if (bytes.size > WASM_MAX_MODULE_BYTES)
        arena_fail(memory, FAILURE_INPUT, WASM_MAX_MODULE_BYTES,
                   "the module is larger than the limit of 1 GiB");
    wasm_module *module = ARENA_NEW(memory, wasm_module);
    *module = (wasm_module){.bytes = bytes, .start = WASM_NO_INDEX, .data_count = WASM_NO_INDEX};
    split_sections(module, memory);
    for (uint32_t i = 0; i < module->sections.count; i++)
        if (module->sections.items[i].id != SECTION_CUSTOM)
            read_section(module, memory, &module->sections.items[i]);
    check_completeness(module, memory);
    read_custom(module, memory, "name", read_function_names);
    read_custom(module, memory, "target_features", read_target_features);
    return module;
}
