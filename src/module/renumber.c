/* Rewrites each place that holds a function index, and copies all else. The functions keep their
 * order, so no index grows. */
#include "module/renumber.h"

#include "wasm/decode.h"
#include "wasm/identify.h"

enum { ELEMENTS_NOT_ACTIVE = 1, ELEMENTS_NAME_TABLE = 2, ELEMENTS_ARE_EXPRESSIONS = 4 };

typedef struct {
    arena *memory;
    const wasm_module *module;
    const function_calls *calls;
    const uint32_t *heirs;
    uint32_t *numbers; /* WASM_NO_INDEX for a function that goes */
    uint32_t defined_count;
    /* The section at hand: `out` has what came before `copied`. */
    wasm_reader in;
    const uint8_t *copied;
    byte_vector out;
} renumberer;

static void copy_to(renumberer *state, const uint8_t *position) {
    bytes_append(state->memory, &state->out, state->copied, (size_t)(position - state->copied));
    state->copied = position;
}

static void rewrite_index(renumberer *state) {
    copy_to(state, state->in.next);
    wasm_write_unsigned(state->memory, &state->out, state->numbers[read_u32(&state->in)]);
    state->copied = state->in.next;
}

/* Moves to a constant expression, which is later in the section, and rewrites it. */
static void rewrite_expression(renumberer *state, wasm_expression expression) {
    if (expression.code.size == 0)
        return;
    state->in.next = expression.code.data;
    while (state->in.next < expression.code.data + expression.code.size) {
        wasm_instruction ignored;
        if (peek_byte(&state->in) != wasm_opcode_describe(OP_REF_FUNC)->encoding) {
            wasm_decode_next(&state->in, &ignored);
            continue;
        }
        read_byte(&state->in);
        rewrite_index(state);
    }
}

static void rewrite_tables(renumberer *state) {
    for (uint32_t index = 0; index < state->module->tables.count; index++)
        rewrite_expression(state, state->module->tables.items[index].initializer);
}

static void rewrite_globals(renumberer *state) {
    for (uint32_t index = 0; index < state->module->globals.count; index++)
        rewrite_expression(state, state->module->globals.items[index].initializer);
}

static void rewrite_exports(renumberer *state) {
    for (uint32_t count = read_u32(&state->in); count != 0; count--) {
        read_sized(&state->in);
        if (read_byte(&state->in) == EXTERNAL_FUNCTION)
            rewrite_index(state);
        else
            read_u32(&state->in);
    }
}

static void rewrite_elements(renumberer *state) {
    uint32_t count = read_u32(&state->in);
    for (uint32_t index = 0; index < count; index++) {
        const wasm_element_segment *segment = &state->module->elements.items[index];
        uint32_t flags = read_u32(&state->in);
        if ((flags & ELEMENTS_NOT_ACTIVE) == 0)
            rewrite_expression(state, segment->offset);
        bool has_expressions = (flags & ELEMENTS_ARE_EXPRESSIONS) != 0;
        if ((flags & (ELEMENTS_NOT_ACTIVE | ELEMENTS_NAME_TABLE)) != 0)
            (void)(has_expressions ? read_value_type(&state->in) : read_byte(&state->in));
        read_u32(&state->in);
        for (uint32_t item = 0; item < segment->count; item++) {
            if (has_expressions)
                rewrite_expression(state, segment->expressions[item]);
            else
                rewrite_index(state);
        }
    }
}

/* Starts a section that is written anew, with one item for each defined function that stays. */
static void begin_function_list(renumberer *state) {
    state->copied = state->in.end;
    wasm_write_unsigned(state->memory, &state->out, state->defined_count);
}

static void rewrite_declarations(renumberer *state) {
    begin_function_list(state);
    for (uint32_t index = state->module->imported_function_count;
         index < state->module->functions.count; index++)
        if (state->numbers[index] != WASM_NO_INDEX)
            wasm_write_unsigned(state->memory, &state->out,
                                state->module->functions.items[index].type_index);
}

static void rewrite_body(const renumberer *state, uint32_t index, byte_vector *body) {
    byte_span old = state->module->functions.items[index].body;
    uint32_t copied = 0;
    for (uint32_t place = 0; place < state->calls[index].sites.count; place++) {
        call_site site = state->calls[index].sites.items[place];
        uint32_t number =
            state->numbers[site.opcode == OP_REF_FUNC ? site.callee : state->heirs[site.callee]];
        bytes_append(state->memory, body, old.data + copied, site.start - copied);
        wasm_write_instruction(
            state->memory, body,
            &(wasm_instruction){.opcode = site.opcode, .immediate.index = number});
        copied = site.end;
    }
    bytes_append(state->memory, body, old.data + copied, old.size - copied);
}

static void rewrite_code(renumberer *state) {
    begin_function_list(state);
    byte_vector body = {0};
    for (uint32_t index = state->module->imported_function_count;
         index < state->module->functions.count; index++) {
        if (state->numbers[index] == WASM_NO_INDEX)
            continue;
        body.count = 0;
        rewrite_body(state, index, &body);
        wasm_write_sized(state->memory, &state->out, (byte_span){body.items, body.count});
    }
}

/* Each entry is a function's index and then its name, or its locals' or labels' names. */
static byte_span rewrite_name_map(const renumberer *state, wasm_reader map, bool is_nested) {
    byte_vector entries = {0};
    uint32_t kept = 0;
    for (uint32_t count = read_count(&map); count != 0; count--) {
        uint32_t index = read_u32(&map);
        const uint8_t *start = map.next;
        for (uint32_t names = is_nested ? read_count(&map) : 1; names != 0; names--) {
            if (is_nested)
                read_u32(&map);
            read_sized(&map);
        }
        if (index >= state->module->functions.count || state->numbers[index] == WASM_NO_INDEX)
            continue;
        wasm_write_unsigned(state->memory, &entries, state->numbers[index]);
        bytes_append(state->memory, &entries, start, (size_t)(map.next - start));
        kept++;
    }
    byte_vector out = {0};
    wasm_write_unsigned(state->memory, &out, kept);
    bytes_append(state->memory, &out, entries.items, entries.count);
    return (byte_span){out.items, out.count};
}

static void rewrite_names(renumberer *state) {
    while (reader_left(&state->in) != 0) {
        uint8_t kind = read_byte(&state->in);
        copy_to(state, state->in.next);
        wasm_reader map = read_nested(&state->in);
        if (kind != NAMES_OF_FUNCTIONS && kind != NAMES_OF_LOCALS && kind != NAMES_OF_LABELS)
            continue;
        wasm_write_sized(state->memory, &state->out,
                         rewrite_name_map(state, map, kind != NAMES_OF_FUNCTIONS));
        state->copied = state->in.next;
    }
}

typedef void section_rewriter(renumberer *state);

static section_rewriter *rewriter_of(const wasm_section *section) {
    static section_rewriter *const rewriters[SECTION_TAG + 1] = {
        [SECTION_FUNCTION] = rewrite_declarations,
        [SECTION_TABLE] = rewrite_tables,
        [SECTION_GLOBAL] = rewrite_globals,
        [SECTION_EXPORT] = rewrite_exports,
        [SECTION_START] = rewrite_index,
        [SECTION_ELEMENT] = rewrite_elements,
        [SECTION_CODE] = rewrite_code,
    };
    return section->id == SECTION_CUSTOM && wasm_name_is(section->name, "name")
               ? rewrite_names
               : rewriters[section->id];
}

byte_span module_renumber(arena *memory, const wasm_module *module, const function_calls *calls,
                          const uint32_t *heirs) {
    renumberer state = {.memory = memory,
                        .module = module,
                        .calls = calls,
                        .heirs = heirs,
                        .numbers = ARENA_ARRAY(memory, uint32_t, module->functions.count)};
    uint32_t count = 0;
    for (uint32_t index = 0; index < module->functions.count; index++)
        state.numbers[index] =
            heirs[index] == index || calls[index].escapes ? count++ : WASM_NO_INDEX;
    state.defined_count = count - module->imported_function_count;
    byte_vector out = {0};
    VECTOR_RESERVE(memory, &out, module->bytes.size + 64);
    bytes_append(memory, &out, module->bytes.data, WASM_HEADER_SIZE);
    for (uint32_t index = 0; index < module->sections.count; index++) {
        const wasm_section *section = &module->sections.items[index];
        section_rewriter *rewrite = rewriter_of(section);
        if (rewrite == NULL) {
            bytes_append(memory, &out, section->raw.data, section->raw.size);
            continue;
        }
        state.in = wasm_read_section(memory, module, section);
        state.copied = state.in.next;
        state.out.count = 0;
        rewrite(&state);
        copy_to(&state, state.in.end);
        wasm_write_section(memory, &out, section->id, section->id == SECTION_CUSTOM ? "name" : NULL,
                           (byte_span){state.out.items, state.out.count});
    }
    return (byte_span){out.items, out.count};
}
