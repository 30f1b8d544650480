/* The definition is a function that is appended to a copy of the module, and is unfolded as any
 * callee is. verify_guards_test proves it, for each size, equal to the specification's copy of
 * single bytes:
 *
 *     if (size is 1 to 16, and both addresses are below 2 GiB, so that no sum wraps)
 *         load pieces that cover the source, then store them, the one with the last byte first
 *     else memory.copy
 */
#include "verify/copies.h"

#include "wasm/decode.h"

#include <string.h>

enum { LARGEST_SIZE = 16, COPY_BYTES = 4, LARGEST_PADDED_INDEX = (1 << 21) - 1 };
enum { DESTINATION, SOURCE, SIZE };

static void put(arena *memory, byte_vector *out, wasm_opcode opcode, uint32_t operand) {
    wasm_immediate immediate = {.bits = opcode == OP_I32_CONST ? operand : 0,
                                .index = opcode == OP_LOCAL_GET ? operand : 0};
    wasm_write_instruction(memory, out,
                           &(wasm_instruction){.opcode = opcode, .immediate = immediate});
}

static void put_with_size(arena *memory, byte_vector *out, wasm_opcode opcode, uint32_t constant) {
    put(memory, out, OP_LOCAL_GET, SIZE);
    put(memory, out, OP_I32_CONST, constant);
    put(memory, out, opcode, 0);
}

static void put_if(arena *memory, byte_vector *out) {
    bytes_append(memory, out, (const uint8_t[]){0x04, CODE_EMPTY_BLOCK}, 2);
}

/* Leaves the operands of a store: of the piece at `size OPCODE constant`, or at 0 for a nop. */
static void put_load(arena *memory, byte_vector *out, wasm_opcode load, wasm_opcode opcode,
                     uint32_t constant) {
    for (uint32_t base = DESTINATION; base <= SOURCE; base++) {
        put(memory, out, OP_LOCAL_GET, base);
        if (opcode == OP_NOP)
            continue;
        put_with_size(memory, out, opcode, constant);
        put(memory, out, OP_I32_ADD, 0);
    }
    put(memory, out, load, 0);
}

/* For sizes from `width` to twice that or, of single bytes, to three. */
static void put_pieces(arena *memory, byte_vector *out, uint32_t width, wasm_opcode load,
                       wasm_opcode store) {
    put_load(memory, out, load, OP_NOP, 0);
    if (width == 1)
        put_load(memory, out, load, OP_I32_SHR_U, 1);
    put_load(memory, out, load, OP_I32_SUB, width);
    for (uint32_t piece = 0; piece < (width == 1 ? 3 : 2); piece++)
        put(memory, out, store, 0);
}

static void put_guard(arena *memory, byte_vector *out) {
    put(memory, out, OP_LOCAL_GET, DESTINATION);
    put(memory, out, OP_LOCAL_GET, SOURCE);
    put(memory, out, OP_I32_OR, 0);
    put(memory, out, OP_I32_CONST, 31);
    put(memory, out, OP_I32_SHR_S, 0);
    put_with_size(memory, out, OP_I32_SUB, 1);
    put(memory, out, OP_I32_OR, 0);
    put(memory, out, OP_I32_CONST, LARGEST_SIZE);
    put(memory, out, OP_I32_LT_U, 0);
}

static byte_span write_definition(arena *memory) {
    byte_vector out = {0};
    wasm_write_unsigned(memory, &out, 0); /* no locals */
    put_guard(memory, &out);
    put_if(memory, &out);
    for (uint32_t width = 8; width >= 4; width /= 2) {
        put_with_size(memory, &out, OP_I32_GE_U, width);
        put_if(memory, &out);
        put_pieces(memory, &out, width, width == 8 ? OP_I64_LOAD : OP_I32_LOAD,
                   width == 8 ? OP_I64_STORE : OP_I32_STORE);
        put(memory, &out, OP_ELSE, 0);
    }
    put_pieces(memory, &out, 1, OP_I32_LOAD8_U, OP_I32_STORE8);
    put(memory, &out, OP_END, 0);
    put(memory, &out, OP_END, 0);
    put(memory, &out, OP_ELSE, 0);
    for (uint32_t local = DESTINATION; local <= SIZE; local++)
        put(memory, &out, OP_LOCAL_GET, local);
    put(memory, &out, OP_MEMORY_COPY, 0);
    put(memory, &out, OP_END, 0);
    put(memory, &out, OP_END, 0);
    return (byte_span){out.items, out.count};
}

static const wasm_module *with_definition(arena *memory, const wasm_module *module) {
    static const value_type operands[] = {TYPE_I32, TYPE_I32, TYPE_I32};
    wasm_module *extended = arena_copy(memory, module, sizeof *module);
    extended->types.capacity = extended->types.count; /* so that a push makes a copy */
    extended->functions.capacity = extended->functions.count;
    uint32_t type = extended->types.count;
    VECTOR_PUSH(memory, &extended->types,
                (wasm_type){.form = FORM_FUNCTION,
                            .signature = {.parameters = {operands, ARRAY_LENGTH(operands)}},
                            .supertype = WASM_NO_INDEX,
                            .canonical = type});
    VECTOR_PUSH(memory, &extended->functions,
                (wasm_function){.type_index = type, .body = write_definition(memory)});
    return extended;
}

/* The offsets in the body of the copies within memory 0 that are spelled in the usual four bytes.
 */
static index_vector find_copies(arena *memory, function_source source) {
    static const uint8_t usual[COPY_BYTES] = {0xfc, 0x0a, 0, 0};
    index_vector found = {0};
    const wasm_module *module = source.module;
    if (module->memories.count == 0 || module->memories.items[0].is64 ||
        module->memories.items[0].shared || module->functions.count > LARGEST_PADDED_INDEX)
        return found;
    wasm_reader code = wasm_read_code(memory, source.body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);)
        if (next.opcode == OP_MEMORY_COPY &&
            memcmp(source.body.data + next.offset, usual, COPY_BYTES) == 0)
            VECTOR_PUSH(memory, &found, next.offset);
    return found;
}

bool copies_are_in(arena *memory, function_source source) {
    return find_copies(memory, source).count != 0;
}

/* A call with a padded index is as long as the copy, so every offset stays true. */
program *program_lower_with_copies(arena *memory, function_source source,
                                   lowering_options options) {
    const wasm_module *module = source.module;
    uint32_t definition = module->functions.count;
    const uint8_t call[COPY_BYTES] = {0x10, (uint8_t)(definition | 0x80),
                                      (uint8_t)(definition >> 7 | 0x80),
                                      (uint8_t)(definition >> 14)};
    index_vector copies = find_copies(memory, source);
    uint8_t *body = arena_copy(memory, source.body.data, source.body.size);
    for (uint32_t place = 0; place < copies.count; place++)
        memcpy(body + copies.items[place], call, sizeof call);
    index_map unfolded = {0};
    map_put(memory, &unfolded, definition, 1);
    options.unfolded = &unfolded;
    program *code = program_lower(
        memory,
        (function_source){with_definition(memory, module), source.index, {body, source.body.size}},
        options);
    for (uint32_t position = 0; position < code->actions.count; position++)
        if (is_direct_call(code->actions.items[position].opcode) &&
            code->actions.items[position].immediate.index == definition)
            arena_fail(memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "too many copies to spell out");
    code->module = module;
    return code;
}
