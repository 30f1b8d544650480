/* A call becomes a block that holds the callee's code. The arguments go to new locals, the callee's
 * other locals are cleared as a call would clear them, and a return becomes a branch out of the
 * block, which stands where the callee's own label did. Only the depth of the stack can tell.
 *
 * A callee is inlined only where its own code is final, which is so for no call that closes a
 * cycle, and so recursion always remains recursion. */
#include "module/inline.h"

#include "module/calls.h"
#include "wasm/decode.h"
#include "wasm/validate.h"

/* In bytes. A large function gains no more from inlining than a small one, and slows the engines.
 */
enum {
    LARGEST_ONCE_CALLED = 1000,
    LARGEST_HOT = 80,
    LARGEST_CALLER = 100000,
    CALL_BYTES = 3,
    MOST_LOCALS = 10000
};

typedef enum { UNSEEN, OPEN, FINAL } progress;

typedef struct {
    progress progress;
    uint32_t next_site;
    bool can_be_inlined;
    byte_span body;
    type_list locals;   /* with the parameters */
    byte_span code;     /* the instructions */
    uint32_t own_bytes; /* of those that a caller would not have had anyway */
} candidate;

typedef struct {
    arena *memory;
    const wasm_module *module;
    const function_calls *calls;
    candidate *functions;
    int64_t growth_left;
    counters *counted;
} inliner;

/* A wrapper that only loads its parameters in order costs its callers nothing for them. */
static uint32_t bytes_beyond_arguments(arena *memory, byte_span code, uint32_t parameter_count) {
    wasm_reader reader = reader_over(memory, code, 0);
    uint32_t next_parameter = 0;
    uint32_t bytes = (uint32_t)code.size - 1;
    for (wasm_instruction next;
         next_parameter < parameter_count && wasm_decode_next(&reader, &next);) {
        if (next.opcode != OP_LOCAL_GET || next.immediate.index != next_parameter++)
            break;
        bytes -= reader_offset(&reader) - next.offset;
    }
    return bytes;
}

static uint32_t count_locals(const inliner *state, uint32_t index) {
    arena_mark mark = arena_position(state->memory);
    uint32_t count = wasm_walker_locals(wasm_walk_body(state->memory, state->module, index,
                                                       state->functions[index].body, 0))
                         .count;
    arena_rewind(state->memory, mark);
    return count;
}

static void finalize(inliner *state, uint32_t index) {
    candidate *function = &state->functions[index];
    wasm_signature signature = wasm_function_signature(state->module, index);
    wasm_immediate block_type;
    function->progress = FINAL;
    if (function->body.size > LARGEST_ONCE_CALLED || state->calls[index].has_tail_call ||
        !wasm_find_block_type(state->module, signature.results, &block_type))
        return;
    wasm_reader reader = wasm_read_code(state->memory, function->body, 0);
    /* A few bytes can declare thousands of locals, each of which would need clearing. */
    if (count_locals(state, index) > function->body.size + signature.parameters.count)
        return;
    function->locals =
        wasm_walker_locals(wasm_walk_body(state->memory, state->module, index, function->body, 0));
    function->code = (byte_span){reader.next, reader_left(&reader)};
    function->own_bytes =
        bytes_beyond_arguments(state->memory, function->code, signature.parameters.count);
    function->can_be_inlined = true;
}

static bool is_worth_inlining(inliner *state, call_site site) {
    const candidate *callee = &state->functions[site.callee];
    if (site.opcode != OP_CALL || !callee->can_be_inlined)
        return false;
    if (callee->own_bytes <= site.end - site.start ||
        (state->calls[site.callee].caller_count == 1 && !state->calls[site.callee].escapes))
        return true;
    int64_t growth = (int64_t)callee->code.size - CALL_BYTES;
    if (site.loop_depth == 0 || callee->code.size > LARGEST_HOT || growth > state->growth_left)
        return false;
    state->growth_left -= growth;
    return true;
}

typedef struct {
    arena *memory;
    byte_vector code;
    VECTOR(value_type) new_locals;
    uint32_t first_new_local;
} splice;

static void put(splice *out, wasm_opcode opcode, wasm_immediate immediate) {
    wasm_write_instruction(out->memory, &out->code,
                           &(wasm_instruction){.opcode = opcode, .immediate = immediate});
}

static void put_zero(splice *out, value_type type) {
    if (type_is_reference(type))
        put(out, OP_REF_NULL, (wasm_immediate){.bits = type});
    else
        put(out,
            type == TYPE_I32   ? OP_I32_CONST
            : type == TYPE_I64 ? OP_I64_CONST
            : type == TYPE_F32 ? OP_F32_CONST
            : type == TYPE_F64 ? OP_F64_CONST
                               : OP_V128_CONST,
            (wasm_immediate){0});
}

static void put_entry(splice *out, type_list locals, uint32_t parameter_count) {
    uint32_t base = out->first_new_local + out->new_locals.count;
    for (uint32_t local = 0; local < locals.count; local++)
        VECTOR_PUSH(out->memory, &out->new_locals, locals.items[local]);
    for (uint32_t local = locals.count; local-- > 0;) {
        if (local >= parameter_count && !type_has_default(locals.items[local]))
            continue;
        if (local >= parameter_count)
            put_zero(out, locals.items[local]);
        put(out, OP_LOCAL_SET, (wasm_immediate){.index = base + local});
    }
}

static void put_callee(const inliner *state, splice *out, uint32_t index) {
    const candidate *callee = &state->functions[index];
    wasm_signature signature = wasm_function_signature(state->module, index);
    uint32_t base = out->first_new_local + out->new_locals.count;
    put_entry(out, callee->locals, signature.parameters.count);
    wasm_immediate block_type = {0};
    wasm_find_block_type(state->module, signature.results, &block_type);
    put(out, OP_BLOCK, block_type);
    wasm_reader reader = reader_over(out->memory, callee->code, 0);
    uint32_t depth = 0;
    for (wasm_instruction next; wasm_decode_next(&reader, &next);) {
        depth += opcode_opens_label(next.opcode);
        depth -= next.opcode == OP_END || next.opcode == OP_DELEGATE;
        if (next.opcode == OP_LOCAL_GET || next.opcode == OP_LOCAL_SET ||
            next.opcode == OP_LOCAL_TEE)
            next.immediate.index += base;
        if (next.opcode == OP_RETURN)
            next = (wasm_instruction){.opcode = OP_BR, .immediate.index = depth};
        wasm_write_instruction(out->memory, &out->code, &next);
    }
}

/* The old declarations, then one for each new local. */
static byte_span assemble(const splice *out, byte_span old, size_t code_start) {
    wasm_reader declarations = reader_over(out->memory, old, 0);
    byte_vector body = {0};
    VECTOR_RESERVE(out->memory, &body,
                   code_start + 2 * (size_t)out->new_locals.count + out->code.count + 32);
    wasm_write_unsigned(out->memory, &body,
                        (uint64_t)read_u32(&declarations) + out->new_locals.count);
    bytes_append(out->memory, &body, declarations.next, code_start - reader_offset(&declarations));
    for (uint32_t local = 0; local < out->new_locals.count; local++) {
        wasm_write_unsigned(out->memory, &body, 1);
        wasm_write_type(out->memory, &body, out->new_locals.items[local]);
    }
    bytes_append(out->memory, &body, out->code.items, out->code.count);
    return (byte_span){body.items, body.count};
}

static void inline_into(inliner *state, uint32_t index) {
    byte_span old = state->functions[index].body;
    wasm_reader reader = wasm_read_code(state->memory, old, 0);
    size_t copied = reader_offset(&reader);
    splice out = {.memory = state->memory, .first_new_local = count_locals(state, index)};
    for (uint32_t place = 0; place < state->calls[index].sites.count; place++) {
        call_site site = state->calls[index].sites.items[place];
        if (out.code.count + old.size - copied > LARGEST_CALLER ||
            out.first_new_local + out.new_locals.count > MOST_LOCALS ||
            !is_worth_inlining(state, site))
            continue;
        bytes_append(state->memory, &out.code, old.data + copied, site.start - copied);
        put_callee(state, &out, site.callee);
        copied = site.end;
        state->counted->calls_inlined++;
    }
    if (out.code.count == 0)
        return;
    bytes_append(state->memory, &out.code, old.data + copied, old.size - copied);
    state->functions[index].body = assemble(&out, old, reader_offset(&reader));
}

/* Callees before their callers. */
static void visit_from(inliner *state, uint32_t root, index_vector *path) {
    VECTOR_PUSH(state->memory, path, root);
    while (path->count != 0) {
        uint32_t index = VECTOR_LAST(path);
        candidate *function = &state->functions[index];
        function->progress = OPEN;
        if (function->next_site == state->calls[index].sites.count) {
            inline_into(state, VECTOR_POP(path));
            finalize(state, index);
            continue;
        }
        uint32_t callee = state->calls[index].sites.items[function->next_site++].callee;
        if (state->functions[callee].progress == UNSEEN)
            VECTOR_PUSH(state->memory, path, callee);
    }
}

byte_span *module_inline(arena *memory, const wasm_module *module, uint32_t growth,
                         counters *counted) {
    uint32_t count = module->functions.count;
    inliner state = {
        memory, module, module_list_calls(memory, module), ARENA_ARRAY(memory, candidate, count),
        growth, counted};
    for (uint32_t index = 0; index < count; index++) {
        state.functions[index].body = module->functions.items[index].body;
        state.functions[index].progress = module->functions.items[index].imported ? FINAL : UNSEEN;
    }
    uint64_t before = counted->calls_inlined;
    index_vector path = {0};
    for (uint32_t index = 0; index < count; index++)
        if (state.calls[index].is_live && state.functions[index].progress == UNSEEN)
            visit_from(&state, index, &path);
    if (counted->calls_inlined == before)
        return NULL;
    byte_span *bodies = ARENA_ARRAY(memory, byte_span, count);
    for (uint32_t index = 0; index < count; index++)
        if (state.functions[index].body.data != module->functions.items[index].body.data)
            bodies[index] = state.functions[index].body;
    return bodies;
}
