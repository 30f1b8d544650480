/* Passes look into small callees, and the checker into any, so a function's key takes in theirs.
 * Recursive functions get theirs together, one strongly connected component at a time. */
#include "job/fingerprint.h"

#include "drive/run.h"
#include "job/chain.h"
#include "job/options.h"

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
    if (chosen.level > LEVEL_Z)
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

typedef struct {
    cache_key own;
    index_vector callees; /* those whose code can matter */
    uint32_t next_callee;
    uint32_t order, lowest; /* Tarjan's numbers, from 1 */
    bool is_done;
} call_node;

typedef struct {
    arena *memory;
    const wasm_module *module;
    size_t largest_callee;
    const cache_key *globals;
    call_node *nodes;
    cache_key *keys;
    index_vector path, unfinished;
    uint32_t visited;
} call_graph;

static void enter(call_graph *calls, uint32_t index) {
    const wasm_module *module = calls->module;
    const wasm_function *function = &module->functions.items[index];
    call_node *node = &calls->nodes[index];
    node->order = node->lowest = ++calls->visited;
    node->own = key_add_bytes((cache_key){function->type_index, 0}, function->body);
    wasm_reader code = wasm_read_code(calls->memory, function->body, function->offset);
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        uint32_t named = next.immediate.index;
        if (next.opcode == OP_GLOBAL_GET || next.opcode == OP_GLOBAL_SET)
            node->own = key_add_key(node->own, calls->globals[named]);
        if (next.opcode != OP_CALL && next.opcode != OP_RETURN_CALL && next.opcode != OP_REF_FUNC)
            continue;
        const wasm_function *callee = &module->functions.items[named];
        bool matters = !callee->imported && callee->body.size <= calls->largest_callee;
        node->own = key_add_key(
            node->own, (cache_key){callee->type_index, (uint64_t)matters << 1 | callee->imported});
        if (matters)
            VECTOR_PUSH(calls->memory, &node->callees, named);
    }
    VECTOR_PUSH(calls->memory, &calls->path, index);
    VECTOR_PUSH(calls->memory, &calls->unfinished, index);
}

/* The members are summed, since the order in which they were met depends on the rest of the module.
 */
static void finish_component(call_graph *calls, uint32_t root) {
    uint32_t first = calls->unfinished.count - 1;
    while (calls->unfinished.items[first] != root)
        first--;
    cache_key sum = {0, 0};
    for (uint32_t place = first; place < calls->unfinished.count; place++) {
        call_node *member = &calls->nodes[calls->unfinished.items[place]];
        for (uint32_t call = 0; call < member->callees.count; call++) {
            uint32_t callee = member->callees.items[call];
            member->own =
                key_add_key(member->own, calls->nodes[callee].is_done
                                             ? calls->keys[callee]
                                             : (cache_key){calls->unfinished.items[place], callee});
        }
        sum = (cache_key){sum.low + member->own.low, sum.high + member->own.high};
    }
    while (calls->unfinished.count > first) {
        uint32_t member = VECTOR_POP(&calls->unfinished);
        calls->keys[member] = key_add_key(calls->nodes[member].own, sum);
        calls->nodes[member].is_done = true;
    }
}

static void walk_from(call_graph *calls, uint32_t start) {
    for (enter(calls, start); calls->path.count != 0;) {
        call_node *node = &calls->nodes[VECTOR_LAST(&calls->path)];
        if (node->next_callee == node->callees.count) {
            uint32_t finished = VECTOR_POP(&calls->path);
            if (node->lowest == node->order)
                finish_component(calls, finished);
            continue;
        }
        const call_node *callee = &calls->nodes[node->callees.items[node->next_callee]];
        if (callee->order == 0) {
            enter(calls, node->callees.items[node->next_callee]);
            continue;
        }
        if (!callee->is_done && callee->lowest < node->lowest)
            node->lowest = callee->lowest;
        node->next_callee++;
    }
}

module_fingerprint fingerprint_module(arena *memory, const wasm_module *module,
                                      const job_request *request, const pass_context *context) {
    cache_key shared = key_add_bytes(add_declarations(key_of_tool(), module), request->rules);
    if (context->synthesis != NULL)
        shared = key_add_number(
            shared, census_fingerprint(synth_session_census(context->synthesis, module, memory)));
    call_graph calls = {
        .memory = memory,
        .module = module,
        .largest_callee = context->settings->prove             ? SIZE_MAX
                          : context->settings->level > LEVEL_1 ? RUN_CALLEE_BYTES
                                                               : 0,
        .globals = key_globals(memory, module),
        .nodes = ARENA_ARRAY(memory, call_node, module->functions.count),
        .keys = ARENA_ARRAY(memory, cache_key, module->functions.count),
    };
    for (uint32_t index = module->imported_function_count; index < module->functions.count; index++)
        if (calls.nodes[index].order == 0)
            walk_from(&calls, index);
    return (module_fingerprint){shared, calls.keys};
}

cache_key fingerprint_task(arena *memory, const module_fingerprint *module,
                           const function_task *task) {
    const pass_context *context = &task->context;
    byte_vector choices = {0};
    settings_encode(memory, &choices, context->settings);
    const uint64_t numbers[] = {
        context->features,
        context->growth_allowance,
        context->keeps_lines,
        task->wants_origins,
        context->settings->prove ? chain_haste(task->module) : 0,
        context->profile != NULL ? profile_hash(context->profile, task->function_index) : 0};
    for (size_t index = 0; index < ARRAY_LENGTH(numbers); index++)
        wasm_write_unsigned(memory, &choices, numbers[index]);
    return key_add_bytes(key_add_key(module->shared, module->functions[task->function_index]),
                         (byte_span){choices.items, choices.count});
}
