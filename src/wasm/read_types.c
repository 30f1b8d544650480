/* Reads and validates the type section.
 *
 * Two types are equivalent when they stand at the same place in recursion groups of the same
 * shape. A group's shape is its definitions as a list of words, in which a reference into the group
 * is a position and a reference out of it is a canonical index, so equal words mean equal shapes.
 */
#include "wasm/format.h"
#include "wasm/refusal.h"
#include "wasm/typing.h"

#include <string.h>

enum { SHAPE_WITHIN_GROUP = TYPE_REFERENCE << 1 };

typedef struct {
    wasm_module *module;
    wasm_reader *reader;
    uint32_t group_start, group_end;
    index_vector shapes;   /* for each distinct group: its first type, its length, its words */
    index_map shape_index; /* a shape's hash -> 1 + its place in `shapes` */
} type_reader;

value_type read_type_below(wasm_reader *reader, uint32_t type_count) {
    value_type type = read_value_type(reader);
    if ((type & TYPE_INDEXED) != 0 && (type & TYPE_HEAP_MASK) >= type_count)
        READER_FAIL(reader, "unknown type %u", type & TYPE_HEAP_MASK);
    return type;
}

value_type read_module_type(wasm_module *module, wasm_reader *reader) {
    value_type type = read_type_below(reader, module->types.count);
    module->features |= type_features(type);
    return type;
}

/* Within a group, a type may refer to any other of that group. */
static value_type read_member_type(type_reader *state) {
    value_type type = read_type_below(state->reader, state->group_end);
    state->module->features |= type_features(type);
    return type;
}

bool read_mutability(wasm_reader *reader) {
    if (peek_byte(reader) > 1)
        refuse_next_byte(reader, PLACE_MUTABILITY);
    return read_byte(reader) == 1;
}

static type_list read_type_list(type_reader *state) {
    uint32_t count = read_count(state->reader);
    if (count > WASM_MAX_ARITY)
        READER_FAIL(state->reader, "a type has %u parameters or results; the limit is %d", count,
                    WASM_MAX_ARITY);
    value_type *items = ARENA_ARRAY(state->reader->memory, value_type, count);
    for (uint32_t i = 0; i < count; i++)
        items[i] = read_member_type(state);
    return (type_list){items, count};
}

static void read_fields(type_reader *state, wasm_type *type, uint32_t count) {
    wasm_reader *reader = state->reader;
    if (count > WASM_MAX_FIELDS)
        READER_FAIL(reader, "a structure has %u fields; the limit is %d", count, WASM_MAX_FIELDS);
    wasm_field *fields = ARENA_ARRAY(reader->memory, wasm_field, count);
    for (uint32_t i = 0; i < count; i++) {
        bool packed = peek_byte(reader) == TYPE_I8 || peek_byte(reader) == TYPE_I16;
        fields[i].type = packed ? read_byte(reader) : read_member_type(state);
        fields[i].is_mutable = read_mutability(reader);
    }
    type->fields = fields;
    type->field_count = count;
    state->module->features |= FEATURE_GC;
}

static void read_supertype(type_reader *state, wasm_type *type) {
    wasm_reader *reader = state->reader;
    state->module->features |= FEATURE_GC;
    type->is_final = read_byte(reader) == CODE_FINAL_SUBTYPE;
    uint32_t count = read_u32(reader);
    if (count > 1)
        READER_FAIL(reader, "a type has more than one supertype");
    if (count == 0)
        return;
    type->supertype = read_index(reader, state->module->types.count, "supertype");
    type->depth = state->module->types.items[type->supertype].depth + 1;
    if (type->depth > WASM_MAX_SUBTYPE_DEPTH)
        READER_FAIL(reader, "subtypes nest deeper than the limit of %d", WASM_MAX_SUBTYPE_DEPTH);
}

static wasm_type read_definition(type_reader *state) {
    wasm_reader *reader = state->reader;
    wasm_type type = {.supertype = WASM_NO_INDEX,
                      .is_final = true,
                      .group_start = state->group_start,
                      .group_count = state->group_end - state->group_start};
    if (peek_byte(reader) == CODE_SUBTYPE || peek_byte(reader) == CODE_FINAL_SUBTYPE)
        read_supertype(state, &type);
    uint8_t form = peek_byte(reader);
    if (form != FORM_FUNCTION && form != FORM_STRUCT && form != FORM_ARRAY)
        refuse_code(reader, PLACE_TYPE_FORM, form);
    reader->next++;
    if (form == FORM_FUNCTION) {
        type.signature.parameters = read_type_list(state);
        type.signature.results = read_type_list(state);
    } else {
        read_fields(state, &type, form == FORM_ARRAY ? 1 : read_count(reader));
    }
    type.form = (wasm_type_form)form;
    return type;
}

static void add_word(type_reader *state, uint32_t word) {
    VECTOR_PUSH(state->reader->memory, &state->shapes, word);
}

static void add_type_word(type_reader *state, value_type type) {
    uint32_t index = type & TYPE_HEAP_MASK;
    if ((type & TYPE_INDEXED) == 0)
        add_word(state, type);
    else if (index >= state->group_start)
        add_word(state, (type - state->group_start) | SHAPE_WITHIN_GROUP);
    else
        add_word(state, type - index + state->module->types.items[index].canonical);
}

static void add_list_words(type_reader *state, type_list types) {
    add_word(state, types.count);
    for (uint32_t i = 0; i < types.count; i++)
        add_type_word(state, types.items[i]);
}

static void add_shape(type_reader *state, const wasm_type *type) {
    add_word(state, (uint32_t)type->form << 1 | type->is_final);
    add_type_word(state, type->depth == 0 ? TYPE_NONE : reference_to(type->supertype));
    add_list_words(state, type->signature.parameters);
    add_list_words(state, type->signature.results);
    add_word(state, type->field_count);
    for (uint32_t i = 0; i < type->field_count; i++) {
        add_type_word(state, type->fields[i].type);
        add_word(state, type->fields[i].is_mutable);
    }
}

/* Returns the first type of the first group that has the current group's shape. */
static uint32_t intern_group(type_reader *state) {
    uint32_t place = state->shapes.count;
    add_word(state, state->group_start);
    add_word(state, 0);
    for (uint32_t i = state->group_start; i < state->group_end; i++)
        add_shape(state, &state->module->types.items[i]);
    uint32_t *shape = state->shapes.items + place;
    uint32_t length = shape[1] = state->shapes.count - place - 2;
    uint64_t key = type_list_hash((type_list){shape + 2, length});
    for (uint32_t found; (found = map_get(&state->shape_index, key)) != 0; key++) {
        const uint32_t *known = state->shapes.items + found - 1;
        if (known[1] == length && memcmp(known + 2, shape + 2, length * sizeof *shape) == 0) {
            state->shapes.count = place;
            return known[0];
        }
    }
    map_put(state->reader->memory, &state->shape_index, key, place + 1);
    return state->group_start;
}

static bool field_matches(const wasm_module *module, wasm_field below, wasm_field above) {
    return below.is_mutable == above.is_mutable &&
           wasm_is_subtype(module, below.type, above.type) &&
           (!above.is_mutable || wasm_is_subtype(module, above.type, below.type));
}

static bool may_extend(const wasm_module *module, const wasm_type *below, const wasm_type *above) {
    if (above->is_final || below->form != above->form || below->field_count < above->field_count)
        return false;
    for (uint32_t i = 0; i < above->field_count; i++)
        if (!field_matches(module, below->fields[i], above->fields[i]))
            return false;
    return types_are_subtypes(module, above->signature.parameters, below->signature.parameters) &&
           types_are_subtypes(module, below->signature.results, above->signature.results);
}

static void note_results(type_reader *state, uint32_t index) {
    wasm_module *module = state->module;
    wasm_signature signature = wasm_type_signature(module, index);
    if (signature.results.count < 2)
        return;
    module->features |= FEATURE_MULTIVALUE;
    uint64_t key = type_list_hash(signature.results);
    if (signature.parameters.count == 0 && map_get(&module->block_types, key) == 0)
        map_put(state->reader->memory, &module->block_types, key, index + 1);
}

static void read_group(type_reader *state) {
    wasm_module *module = state->module;
    wasm_reader *reader = state->reader;
    uint32_t offset = reader_offset(reader);
    uint32_t count = 1;
    if (peek_byte(reader) == CODE_GROUP) {
        reader->next++;
        count = read_count(reader);
        module->features |= FEATURE_GC;
    }
    state->group_start = module->types.count;
    state->group_end = state->group_start + count;
    if (state->group_end > WASM_MAX_TYPES)
        READER_FAIL(reader, "more types than the limit of %d", WASM_MAX_TYPES);
    for (uint32_t i = 0; i < count; i++)
        VECTOR_PUSH(reader->memory, &module->types, read_definition(state));

    wasm_type *types = module->types.items;
    uint32_t first = intern_group(state);
    for (uint32_t i = 0; i < count; i++)
        types[state->group_start + i].canonical = first + i;
    for (uint32_t i = state->group_start; i < state->group_end; i++) {
        if (types[i].depth != 0 && !may_extend(module, &types[i], &types[types[i].supertype]))
            arena_fail(reader->memory, FAILURE_INPUT, offset,
                       "type %u cannot be a subtype of type %u", i, types[i].supertype);
        note_results(state, i);
    }
}

void read_type_section(wasm_module *module, wasm_reader *section) {
    type_reader state = {.module = module, .reader = section};
    for (uint32_t count = read_count(section); count > 0; count--)
        read_group(&state);
}
