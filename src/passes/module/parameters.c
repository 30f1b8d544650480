/* Removes the parameters that a function never reads, and those for which every call passes the
 * same number, if only direct calls can reach it.
 *
 * Such a parameter becomes a local, which starts with that number. A caller still computes the
 * argument where it did, with any effect and trap, and drops it at once; a constant just goes. */
#include "passes/module/pass.h"

#include "module/arguments.h"
#include "module/call_graph.h"
#include "support/parallel.h"
#include "wasm/decode.h"

#include <stdlib.h>

typedef enum { PASSED_NOTHING_YET, PASSED_ONE_CONSTANT, PASSED_ANYTHING, MUST_STAY } passing;

typedef struct {
    passing passed;
    wasm_instruction constant;
    uint32_t reads;
    bool goes;
} parameter_use;

typedef struct {
    parameter_use *parameters; /* NULL if the function's signature must stay */
    uint32_t removed_count;
} callee_plan;

typedef struct {
    arena *memory;
    module_edit *edit;
    const wasm_module *module;
    callee_plan *plans;       /* by function */
    argument_list *arguments; /* by function, if it calls one that has a plan */
} remover;

static uint32_t parameter_count(const remover *state, uint32_t index) {
    return wasm_function_signature(state->module, index).parameters.count;
}

static bool is_number(wasm_opcode opcode) {
    return opcode == OP_I32_CONST || opcode == OP_I64_CONST || opcode == OP_F32_CONST ||
           opcode == OP_F64_CONST;
}

static void note_argument(void *context, parameter_use *use, argument_source source) {
    (void)context;
    if (source.end == 0) {
        use->passed = MUST_STAY;
    } else if (use->passed == PASSED_NOTHING_YET && is_number(source.opcode)) {
        use->passed = PASSED_ONE_CONSTANT;
        use->constant = (wasm_instruction){.opcode = source.opcode, .immediate.bits = source.bits};
    } else if (use->passed != MUST_STAY && (source.opcode != use->constant.opcode ||
                                            source.bits != use->constant.immediate.bits)) {
        use->passed = PASSED_ANYTHING;
    }
}

typedef void argument_visitor(void *context, parameter_use *use, argument_source source);

static void visit_arguments(const remover *state, uint32_t caller, argument_visitor *visit,
                            void *context) {
    const body_outline *outline = &state->edit->base->functions[caller].outline;
    const argument_list *arguments = &state->arguments[caller];
    for (uint32_t place = 0, next = 0; next < arguments->count; place++) {
        call_site site = outline->sites.items[place];
        uint32_t count = site.opcode != OP_REF_FUNC ? parameter_count(state, site.callee) : 0;
        parameter_use *uses = state->plans[site.callee].parameters;
        for (uint32_t position = 0; uses != NULL && position < count; position++)
            visit(context, &uses[position], arguments->items[next + position]);
        next += count;
    }
}

static void list_calls_of(void *data, uint32_t caller, arena *kept, arena *scratch) {
    remover *state = data;
    state->arguments[caller] = list_arguments(scratch, state->module, caller);
    VECTOR_MOVE(kept, &state->arguments[caller]);
}

static void read_calls(remover *state) {
    const module_snapshot *base = state->edit->base;
    parallel_plan plan = {.jobs = base->jobs, .run = list_calls_of, .state = state};
    for (uint32_t caller = 0; caller < state->module->functions.count; caller++) {
        const body_outline *outline = &base->functions[caller].outline;
        bool calls_candidate = false;
        for (uint32_t place = 0; place < outline->sites.count; place++)
            calls_candidate |= state->plans[outline->sites.items[place].callee].parameters != NULL;
        if (calls_candidate)
            VECTOR_PUSH(state->memory, &plan.tasks,
                        (pool_task){caller, (uint32_t)snapshot_body(base, caller).bytes.size});
    }
    parallel_run(state->memory, &plan);
    for (uint32_t place = 0; place < plan.tasks.count; place++)
        visit_arguments(state, plan.tasks.items[place].item, note_argument, NULL);
}

static void choose_parameters(remover *state, uint32_t index, uint32_t caller_count) {
    callee_plan *plan = &state->plans[index];
    uint32_t count = parameter_count(state, index);
    wasm_reader code = wasm_read_code(state->memory, state->module->functions.items[index].body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);)
        if (next.opcode == OP_LOCAL_GET && next.immediate.index < count)
            plan->parameters[next.immediate.index].reads++;
    for (uint32_t position = 0; position < count; position++) {
        parameter_use *use = &plan->parameters[position];
        /* The emitter writes a constant out wherever it is used. */
        uint64_t size = wasm_instruction_size(&use->constant);
        bool pays = use->reads * (size - 2) <= caller_count * size;
        use->goes = use->passed != MUST_STAY &&
                    (use->reads == 0 || (use->passed == PASSED_ONE_CONSTANT && pays));
        plan->removed_count += use->goes;
    }
}

typedef struct {
    arena *memory;
    argument_list dropped;
} drop_collector;

static void collect_drop(void *context, parameter_use *use, argument_source source) {
    drop_collector *collector = context;
    if (use->goes)
        VECTOR_PUSH(collector->memory, &collector->dropped, source);
}

static int compare_starts(const void *left, const void *right) {
    const argument_source *first = left;
    const argument_source *second = right;
    return (first->start > second->start) - (first->start < second->start);
}

/* The parameters that go take the places just after those that stay, so no other local moves.
 * Writes the declarations and the constants, and returns each parameter's new index. */
static uint32_t *write_entry(const remover *state, uint32_t index, body_writer *out,
                             uint32_t code_start) {
    const callee_plan *plan = &state->plans[index];
    traced_body body = edit_body(state->edit, index);
    type_list types = wasm_function_signature(state->module, index).parameters;
    uint32_t *places = ARENA_ARRAY(state->memory, uint32_t, types.count);
    wasm_reader declarations = reader_over(state->memory, body.bytes, 0);
    origin_run origin = body_origin(body, 0);
    body_begin_run(out, origin);
    wasm_write_unsigned(out->memory, &out->bytes,
                        (uint64_t)read_u32(&declarations) + plan->removed_count);
    for (uint32_t position = 0, kept = 0, local = types.count - plan->removed_count;
         position < types.count; position++) {
        bool goes = plan->removed_count != 0 && plan->parameters[position].goes;
        places[position] = goes ? local++ : kept++;
        if (goes) {
            wasm_write_unsigned(out->memory, &out->bytes, 1);
            wasm_write_type(out->memory, &out->bytes, types.items[position]);
        }
    }
    bytes_append(out->memory, &out->bytes, declarations.next,
                 code_start - reader_offset(&declarations));
    origin = body_origin(body, code_start);
    for (uint32_t position = 0; plan->removed_count != 0 && position < types.count; position++) {
        const parameter_use *use = &plan->parameters[position];
        if (!use->goes || use->reads == 0)
            continue;
        body_put(out, &use->constant, origin);
        body_put(out,
                 &(wasm_instruction){.opcode = OP_LOCAL_SET, .immediate.index = places[position]},
                 origin);
    }
    return places;
}

static void rewrite_body(const remover *state, uint32_t index, argument_list dropped) {
    traced_body body = edit_body(state->edit, index);
    body_writer out = {.memory = state->memory,
                       .tracks_origins = state->edit->base->tracks_origins};
    VECTOR_RESERVE(state->memory, &out.bytes, body.bytes.size + dropped.count + 64);
    wasm_reader code = wasm_read_code(state->memory, body.bytes, 0);
    uint32_t copied = reader_offset(&code);
    const uint32_t *places = write_entry(state, index, &out, copied);
    uint32_t count = parameter_count(state, index);
    uint32_t drops = 0;
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        bool is_dropped = drops < dropped.count && dropped.items[drops].start == next.offset;
        bool moves = next.opcode >= OP_LOCAL_GET && next.opcode <= OP_LOCAL_TEE &&
                     next.immediate.index < count;
        if (!is_dropped && !moves)
            continue;
        drops += is_dropped;
        body_copy(&out, body, copied, next.offset);
        copied = reader_offset(&code);
        if (is_dropped && (is_number(next.opcode) || next.opcode == OP_LOCAL_GET))
            continue;
        origin_run origin = body_origin(body, next.offset);
        next.immediate.index = moves ? places[next.immediate.index] : next.immediate.index;
        body_put(&out, &next, origin);
        if (is_dropped)
            body_put(&out, &(wasm_instruction){.opcode = OP_DROP}, origin);
    }
    body_copy(&out, body, copied, (uint32_t)body.bytes.size);
    edit_set_body(state->edit, index, body_written(&out));
}

static void narrow_signature(const remover *state, uint32_t index) {
    wasm_signature signature = wasm_function_signature(state->module, index);
    index_vector kept = {0};
    for (uint32_t position = 0; position < signature.parameters.count; position++)
        if (!state->plans[index].parameters[position].goes)
            VECTOR_PUSH(state->memory, &kept, signature.parameters.items[position]);
    signature.parameters = (type_list){kept.items, kept.count};
    state->edit->parts.functions.items[index].type_index =
        edit_find_signature(state->edit, signature);
}

bool pass_parameters(module_edit *edit, const module_pass_context *context) {
    const wasm_module *module = edit->base->wasm;
    uint32_t first = module->imported_function_count;
    uint32_t count = module->functions.count;
    remover state = {edit->memory, edit, module, ARENA_ARRAY(edit->memory, callee_plan, count),
                     ARENA_ARRAY(edit->memory, argument_list, count)};
    const call_node *calls = call_graph_build(edit->memory, edit->base);
    for (uint32_t index = first; index < count; index++)
        if (calls[index].is_live && !calls[index].escapes && parameter_count(&state, index) != 0)
            state.plans[index].parameters =
                ARENA_ARRAY(edit->memory, parameter_use, parameter_count(&state, index));
    read_calls(&state);
    uint32_t removed = 0;
    for (uint32_t index = first; index < count; index++) {
        if (state.plans[index].parameters != NULL)
            choose_parameters(&state, index, calls[index].caller_count);
        removed += state.plans[index].removed_count;
    }
    for (uint32_t index = first; removed != 0 && index < count; index++) {
        drop_collector collector = {.memory = edit->memory};
        visit_arguments(&state, index, collect_drop, &collector);
        if (collector.dropped.count > 1)
            qsort(collector.dropped.items, collector.dropped.count, sizeof(argument_source),
                  compare_starts);
        if (collector.dropped.count != 0 || state.plans[index].removed_count != 0)
            rewrite_body(&state, index, collector.dropped);
        if (state.plans[index].removed_count != 0)
            narrow_signature(&state, index);
    }
    context->counters->parameters_removed += removed;
    return removed != 0;
}
