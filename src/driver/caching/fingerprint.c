/* A function's key takes in what is known of its arguments and the summaries of its callees. Passes
 * and the checker look into small callees, so it takes in their keys too. Recursive functions get
 * theirs together, one strongly connected component at a time. */
#include "driver/caching/fingerprint.h"

#include "drive/run.h"
#include "driver/options.h"
#include "driver/proofs/chain.h"
#include "facts/summary.h"
#include "support/components.h"
#include "support/level.h"

#include <string.h>

/* Every other option is taken to matter, so that a new one can never be forgotten. */
static settings without_incidentals(settings chosen) {
    settings plain = settings_default();
    chosen.jobs = plain.jobs;
    chosen.only = plain.only;
    chosen.max_growth = plain.max_growth;
    chosen.cache = plain.cache;
    chosen.cache_size = plain.cache_size;
    chosen.output_source_map_url = plain.output_source_map_url;
    return chosen;
}

void settings_encode(arena *memory, byte_vector *out, const settings *chosen) {
    settings relevant = without_incidentals(*chosen);
    wasm_write_unsigned(memory, out, relevant.level);
    for (const option_row *row = setting_rows; row->name != NULL; row++) {
        const void *field = (const char *)&relevant + row->offset;
        if (row->kind == OPTION_KIND_flag) {
            wasm_write_unsigned(memory, out, *(const option_flag *)field);
        } else if (row->kind == OPTION_KIND_number) {
            wasm_write_unsigned(memory, out, *(const option_number *)field);
        } else if (row->kind == OPTION_KIND_text) {
            option_text text = *(const option_text *)field;
            size_t size = text == NULL ? 0 : strlen(text) + 1;
            wasm_write_sized(memory, out, (byte_span){(const uint8_t *)text, size});
        }
    }
}

settings settings_decode(wasm_reader *reader) {
    settings chosen = settings_default();
    chosen.level = read_u32(reader);
    if ((uint32_t)chosen.level >= LEVEL_COUNT)
        READER_FAIL(reader, "unknown level");
    for (const option_row *row = setting_rows; row->name != NULL; row++) {
        void *field = (char *)&chosen + row->offset;
        if (row->kind == OPTION_KIND_flag) {
            *(option_flag *)field = read_u32(reader) != 0;
        } else if (row->kind == OPTION_KIND_number) {
            *(option_number *)field = read_u32(reader);
        } else if (row->kind == OPTION_KIND_text) {
            byte_span text = read_sized(reader);
            if (text.size != 0 && text.data[text.size - 1] != '\0')
                READER_FAIL(reader, "unended text");
            *(option_text *)field = text.size == 0 ? NULL : (const char *)text.data;
        }
    }
    return chosen;
}

static cache_key add_declarations(cache_key key, const wasm_module *module) {
    const wasm_section *types = wasm_find_section(module, SECTION_TYPE);
    key = key_add_bytes(key_add_number(key, module->features),
                        types != NULL ? types->payload : (byte_span){0});
    for (uint32_t index = 0; index < module->memories.count; index++) {
        const wasm_memory *memory = &module->memories.items[index];
        key = key_add_key(key, (cache_key){memory->min, memory->max});
        key = key_add_bytes(
            key, (byte_span){(const uint8_t[]){'m', memory->is64, memory->shared, memory->imported,
                                               memory->exported, memory->page_bits},
                             6});
    }
    for (uint32_t index = 0; index < module->tables.count; index++) {
        const wasm_table *table = &module->tables.items[index];
        key = key_add_key(key_add_number(key, table->type), (cache_key){table->min, table->max});
        key = key_add_bytes(
            key,
            (byte_span){(const uint8_t[]){'t', table->is64, table->imported, table->exported}, 4});
    }
    for (uint32_t index = 0; index < module->tags.count; index++)
        key = key_add_key(key, (cache_key){module->tags.items[index].type_index,
                                           module->tags.items[index].imported});
    return key;
}

/* A global that is computed from earlier ones depends on all of those. */
static cache_key *key_globals(arena *memory, const wasm_module *module) {
    cache_key *keys = ARENA_ARRAY(memory, cache_key, module->globals.count);
    cache_key earlier = {0, 0};
    for (uint32_t index = 0; index < module->globals.count; index++) {
        const wasm_global *global = &module->globals.items[index];
        const wasm_expression *value = &global->initializer;
        cache_key key = key_add_bytes(
            (cache_key){global->type, 0},
            (byte_span){(const uint8_t[]){global->is_mutable, global->imported, global->exported},
                        3});
        if (!global->is_mutable && !global->imported)
            key = key_add_bytes(value->opcode == 0 || value->opcode == OP_GLOBAL_GET
                                    ? key_add_key(key, earlier)
                                    : key,
                                value->code);
        keys[index] = key;
        earlier = key_add_key(earlier, key);
    }
    return keys;
}

/* What the summaries tell a function of itself, and its callers of it. */
typedef struct {
    cache_key inward, outward;
} summary_keys;

/* Neither kind of fact has any padding. */
static cache_key add_array(cache_key key, const void *items, size_t size) {
    return key_add_bytes(key, (byte_span){items, items != NULL ? size : 0});
}

static summary_keys key_summaries(const wasm_module *module, uint32_t index,
                                  const function_summary *used, const call_summary *checked) {
    size_t count = wasm_function_signature(module, index).parameters.count;
    summary_keys keys = {{0, 0}, {0, 0}};
    if (used != NULL) {
        const function_summary *own = &used[index];
        keys.inward = add_array(keys.inward, own->arguments, count * sizeof *own->arguments);
        keys.outward = add_array(
            (cache_key){(uint64_t)own->returned << 32 | own->effects, own->changed_globals},
            own->result, sizeof *own->result);
    }
    if (checked != NULL) {
        const call_summary *own = &checked[index];
        keys.inward = add_array(keys.inward, own->arguments, count * sizeof *own->arguments);
        const uint64_t numbers[] = {own->changes, own->may_return, own->written_globals,
                                    own->changed_globals, own->returned};
        keys.outward = add_array(add_array(keys.outward, numbers, sizeof numbers), own->result,
                                 sizeof *own->result);
    }
    return keys;
}

/* A function's code and the declarations that it names. Lists the callees whose code can matter. */
static cache_key key_own_code(arena *memory, const wasm_module *module, uint32_t index,
                              const cache_key *globals, const summary_keys *summaries,
                              size_t largest_callee, index_vector *callees) {
    const wasm_function *function = &module->functions.items[index];
    cache_key key = key_add_bytes((cache_key){function->type_index, 0}, function->body);
    key = key_add_key(key, summaries[index].inward);
    key = key_add_number(key, function->is_called || function->referenced);
    wasm_reader code = wasm_read_code(memory, function->body, function->offset);
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        uint32_t named = next.immediate.index;
        if (next.opcode == OP_GLOBAL_GET || next.opcode == OP_GLOBAL_SET)
            key = key_add_key(key, globals[named]);
        if (next.opcode != OP_CALL && next.opcode != OP_RETURN_CALL && next.opcode != OP_REF_FUNC)
            continue;
        const wasm_function *callee = &module->functions.items[named];
        bool matters = !callee->imported && callee->body.size <= largest_callee;
        key = key_add_key(
            key, (cache_key){callee->type_index, (uint64_t)matters << 1 | callee->imported});
        key = key_add_key(key, summaries[named].outward);
        if (matters)
            VECTOR_PUSH(memory, callees, named);
    }
    return key;
}

/* The members of a component are summed, since their order depends on the rest of the module. */
static void add_callees(arena *memory, cache_key *keys, const index_vector *callees,
                        uint32_t count) {
    component_list components = find_components(memory, callees, count);
    const uint32_t *order = components.order.items;
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        uint32_t component = components.of_node[order[first]];
        cache_key sum = {0, 0};
        for (; end < count && components.of_node[order[end]] == component; end++) {
            uint32_t member = order[end];
            for (uint32_t call = 0; call < callees[member].count; call++) {
                uint32_t callee = callees[member].items[call];
                keys[member] = key_add_key(keys[member], components.of_node[callee] != component
                                                             ? keys[callee]
                                                             : (cache_key){member, callee});
            }
            sum = (cache_key){sum.low + keys[member].low, sum.high + keys[member].high};
        }
        for (uint32_t place = first; place < end; place++)
            keys[order[place]] = key_add_key(keys[order[place]], sum);
    }
}

module_fingerprint fingerprint_module(arena *memory, const wasm_module *module,
                                      const job_request *request, const pass_context *context,
                                      const call_summary *checked) {
    cache_key shared = key_add_bytes(add_declarations(key_of_tool(), module), request->rules);
    if (context->synthesis != NULL)
        shared = key_add_number(shared, synth_session_boost(context->synthesis, module));
    const settings *chosen = context->settings;
    size_t largest_callee = chosen->prove || level_of(chosen)->searches ? RUN_CALLEE_BYTES : 0;
    uint32_t count = module->functions.count;
    const cache_key *globals = key_globals(memory, module);
    cache_key *keys = ARENA_ARRAY(memory, cache_key, count);
    summary_keys *summaries = ARENA_ARRAY(memory, summary_keys, count);
    for (uint32_t index = 0; index < count; index++)
        summaries[index] =
            key_summaries(module, index, context->summaries, chosen->prove ? checked : NULL);
    index_vector *callees = ARENA_ARRAY(memory, index_vector, count);
    for (uint32_t index = module->imported_function_count; index < count; index++)
        keys[index] = key_own_code(memory, module, index, globals, summaries, largest_callee,
                                   &callees[index]);
    add_callees(memory, keys, callees, count);
    return (module_fingerprint){shared, keys};
}

/* Only which positions are equal matters, so the key outlasts a change of line numbers. */
static void add_positions(arena *memory, byte_vector *out, const function_task *task) {
    index_vector positions = {0};
    index_map firsts = {0};
    positions_list(memory, task->context.positions, task->function_index, &positions);
    for (uint32_t place = 0; place < positions.count; place++) {
        if (map_get(&firsts, positions.items[place]) == 0)
            map_put(memory, &firsts, positions.items[place], place + 1);
        wasm_write_unsigned(memory, out, map_get(&firsts, positions.items[place]));
    }
}

cache_key fingerprint_task(arena *memory, const module_fingerprint *module,
                           const function_task *task) {
    const pass_context *context = &task->context;
    byte_vector choices = {0};
    settings_encode(memory, &choices, context->settings);
    const uint64_t numbers[] = {
        context->features,
        context->growth_allowance,
        context->is_last_run,
        context->positions.table != NULL,
        task->wants_origins,
        context->settings->prove ? chain_haste(task->module) : 0,
        context->profile != NULL ? profile_hash(context->profile, task->function_index) : 0};
    for (size_t index = 0; index < ARRAY_LENGTH(numbers); index++)
        wasm_write_unsigned(memory, &choices, numbers[index]);
    add_positions(memory, &choices, task);
    return key_add_bytes(key_add_key(module->shared, module->functions[task->function_index]),
                         (byte_span){choices.items, choices.count});
}
