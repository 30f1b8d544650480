/* A call becomes a block that holds the callee's code. The arguments go to new locals, the callee's
 * other locals are cleared as a call would clear them, and a return becomes a branch out of the
 * block, which stands where the callee's own label did. Only the depth of the stack can tell.
 *
 * A callee is inlined only where its own code is final, which is so for no call that closes a
 * cycle, and so recursion always remains recursion. */
#include "module/inlining.h"

#include "module/call_graph.h"
#include "wasm/decode.h"
#include "wasm/validate.h"

/* A large function gains no more from inlining than a small one, and slows the engines. */
enum { LARGEST_CALLER_BYTES = 100000, MOST_LOCALS = 10000 };

/* What an engine's frame has for each operand. */
enum { OPERAND_BYTES = 8 };

typedef enum { UNSEEN, OPEN, FINAL } visit_state;

typedef struct {
    visit_state visit;
    uint32_t next_site;
    bool can_be_inlined;
    bool gained_loop;
    type_list locals;     /* with the parameters */
    uint32_t code_start;  /* of the instructions, in the body */
    uint32_t own_bytes;   /* of those that a caller would not have had anyway */
    uint32_t extra_frame; /* by how much its callees have made its frame larger */
} candidate;

typedef struct {
    arena *memory;
    module_edit *edit;
    const wasm_module *module;
    const inline_policy *policy;
    const uint32_t *frame_room;
    candidate *functions;
    uint32_t inlined_count;
} inliner;

static const body_outline *outline_of(const inliner *state, uint32_t index) {
    return &state->edit->base->functions[index].outline;
}

/* A wrapper that only loads its parameters in order costs its callers nothing for them. */
static uint32_t bytes_beyond_arguments(wasm_reader code, uint32_t parameter_count) {
    uint32_t next_parameter = 0;
    uint32_t bytes = (uint32_t)reader_left(&code) - 1;
    for (wasm_instruction next;
         next_parameter < parameter_count && wasm_decode_next(&code, &next);) {
        if (next.opcode != OP_LOCAL_GET || next.immediate.index != next_parameter++)
            break;
        bytes -= reader_offset(&code) - next.offset;
    }
    return bytes;
}

static void finalize(inliner *state, uint32_t index, uint32_t local_count) {
    candidate *function = &state->functions[index];
    byte_span body = edit_body(state->edit, index).bytes;
    wasm_signature signature = wasm_function_signature(state->module, index);
    wasm_immediate block_type;
    function->visit = FINAL;
    /* A few bytes can declare thousands of locals, each of which would need clearing. */
    if (body.size > state->policy->largest_callee ||
        local_count > body.size + signature.parameters.count ||
        outline_of(state, index)->has_tail_call ||
        !wasm_find_block_type(state->module, signature.results, &block_type))
        return;
    wasm_reader code = wasm_read_code(state->memory, body, 0);
    function->locals =
        wasm_walker_locals(wasm_walk_body(state->memory, state->module, index, body, 0));
    function->code_start = reader_offset(&code);
    function->own_bytes = bytes_beyond_arguments(code, signature.parameters.count);
    function->can_be_inlined = true;
}

/* The callees of one function do not run at once, so their locals come to share slots. */
static uint32_t frame_growth(const inliner *state, uint32_t caller, uint32_t callee) {
    uint32_t own_height = outline_of(state, caller)->stack_height;
    const body_outline *inlined = outline_of(state, callee);
    return inlined->local_bytes + state->functions[callee].extra_frame +
           OPERAND_BYTES *
               (inlined->stack_height > own_height ? inlined->stack_height - own_height : 0);
}

static bool has_loop(const inliner *state, uint32_t index) {
    return outline_of(state, index)->has_loop || state->functions[index].gained_loop;
}

/* V8 cannot change tier inside a running function. A kernel that is called again and again is soon
 * optimized, but in a caller that runs once it would stay baseline code. */
static bool may_lose_tier(const inliner *state, call_site site) {
    return state->policy->guards_time && site.loop_depth != 0 && has_loop(state, site.callee);
}

static bool is_chosen(const inliner *state, uint32_t caller, uint32_t place) {
    call_site site = outline_of(state, caller)->sites.items[place];
    const candidate *callee = &state->functions[site.callee];
    if (site.opcode != OP_CALL || !callee->can_be_inlined ||
        frame_growth(state, caller, site.callee) > state->frame_room[caller] ||
        may_lose_tier(state, site) ||
        (state->policy->is_kernel != NULL && state->policy->is_kernel[caller]))
        return false;
    uint32_t size = (uint32_t)edit_body(state->edit, site.callee).bytes.size;
    inline_offer offer = {caller, place, site, size - callee->code_start, callee->own_bytes};
    return state->policy->accepts(state->policy->state, &offer);
}

typedef struct {
    body_writer code;
    VECTOR(value_type) new_locals;
    uint32_t first_new_local;
    origin_run call; /* what the instructions around a callee's code stand for */
} expansion;

static void put(expansion *out, wasm_opcode opcode, wasm_immediate immediate) {
    body_put(&out->code, &(wasm_instruction){.opcode = opcode, .immediate = immediate}, out->call);
}

static void put_entry(expansion *out, type_list locals, uint32_t parameter_count) {
    uint32_t base = out->first_new_local + out->new_locals.count;
    for (uint32_t local = 0; local < locals.count; local++)
        VECTOR_PUSH(out->code.memory, &out->new_locals, locals.items[local]);
    for (uint32_t local = locals.count; local-- > 0;) {
        if (local >= parameter_count && !type_has_default(locals.items[local]))
            continue;
        if (local >= parameter_count)
            body_put_default(&out->code, locals.items[local], out->call);
        put(out, OP_LOCAL_SET, (wasm_immediate){.index = base + local});
    }
}

static void put_callee(const inliner *state, expansion *out, uint32_t index) {
    wasm_signature signature = wasm_function_signature(state->module, index);
    uint32_t base = out->first_new_local + out->new_locals.count;
    put_entry(out, state->functions[index].locals, signature.parameters.count);
    wasm_immediate block_type = {0};
    wasm_find_block_type(state->module, signature.results, &block_type);
    put(out, OP_BLOCK, block_type);
    traced_body body = edit_body(state->edit, index);
    wasm_reader code = wasm_read_code(state->memory, body.bytes, 0);
    uint32_t depth = 0;
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        origin_run origin = body_origin(body, next.offset);
        depth += opcode_opens_label(next.opcode);
        depth -= next.opcode == OP_END || next.opcode == OP_DELEGATE;
        if (next.opcode == OP_LOCAL_GET || next.opcode == OP_LOCAL_SET ||
            next.opcode == OP_LOCAL_TEE)
            next.immediate.index += base;
        if (next.opcode == OP_RETURN)
            next = (wasm_instruction){.opcode = OP_BR, .immediate.index = depth};
        body_put(&out->code, &next, origin);
    }
}

/* Returns the number of locals that the function has afterwards. */
static uint32_t inline_into(inliner *state, uint32_t index) {
    const body_outline *outline = outline_of(state, index);
    candidate *function = &state->functions[index];
    traced_body old = edit_body(state->edit, index);
    wasm_reader code = wasm_read_code(state->memory, old.bytes, 0);
    uint32_t copied = reader_offset(&code);
    expansion out = {{.memory = state->memory, .tracks_origins = state->edit->base->tracks_origins},
                     .first_new_local = outline->local_count};
    for (uint32_t place = 0; place < outline->sites.count; place++) {
        call_site site = outline->sites.items[place];
        if (out.code.bytes.count + old.bytes.size - copied > LARGEST_CALLER_BYTES ||
            out.first_new_local + out.new_locals.count > MOST_LOCALS ||
            !is_chosen(state, index, place))
            continue;
        body_copy(&out.code, old, copied, site.start);
        out.call = body_origin(old, site.start);
        put_callee(state, &out, site.callee);
        copied = site.end;
        uint32_t growth = frame_growth(state, index, site.callee);
        function->extra_frame = growth > function->extra_frame ? growth : function->extra_frame;
        function->gained_loop |= has_loop(state, site.callee);
        state->inlined_count++;
    }
    if (out.code.bytes.count != 0) {
        body_copy(&out.code, old, copied, (uint32_t)old.bytes.size);
        type_list added = {out.new_locals.items, out.new_locals.count};
        edit_set_body(state->edit, index, body_with_locals(&out.code, old, added));
    }
    return out.first_new_local + out.new_locals.count;
}

/* Callees before their callers. */
static void visit_from(inliner *state, uint32_t root, index_vector *path) {
    VECTOR_PUSH(state->memory, path, root);
    while (path->count != 0) {
        uint32_t index = VECTOR_LAST(path);
        const body_outline *outline = outline_of(state, index);
        candidate *function = &state->functions[index];
        function->visit = OPEN;
        if (function->next_site == outline->sites.count) {
            finalize(state, index, inline_into(state, index));
            path->count--;
            continue;
        }
        uint32_t callee = outline->sites.items[function->next_site++].callee;
        if (state->functions[callee].visit == UNSEEN)
            VECTOR_PUSH(state->memory, path, callee);
    }
}

uint32_t inline_calls(module_edit *edit, const inline_policy *policy) {
    const wasm_module *module = edit->base->wasm;
    const call_node *calls = call_graph_build(edit->memory, edit->base);
    inliner state = {.memory = edit->memory,
                     .edit = edit,
                     .module = module,
                     .policy = policy,
                     .frame_room =
                         call_graph_frame_room(edit->memory, edit->base,
                                               policy->first != NULL ? policy->first : edit->base),
                     .functions = ARENA_ARRAY(edit->memory, candidate, module->functions.count)};
    for (uint32_t index = 0; index < module->imported_function_count; index++)
        state.functions[index].visit = FINAL;
    index_vector path = {0};
    for (uint32_t index = 0; index < module->functions.count; index++)
        if (calls[index].is_live && state.functions[index].visit == UNSEEN)
            visit_from(&state, index, &path);
    return state.inlined_count;
}
