/* The first snapshot, questions to any, and the way back to a file. */
#include "module/snapshot.h"

#include "support/parallel.h"
#include "support/text.h"
#include "wasm/identify.h"

typedef struct {
    const wasm_module *module;
    module_function *functions;
} outlining;

static void outline_one(void *data, uint32_t index, arena *kept, arena *scratch) {
    outlining *state = data;
    state->functions[index].outline = outline_function(state->module, index, kept, scratch);
}

void snapshot_outline_functions(arena *memory, wasm_module *module, module_function *functions,
                                uint32_t jobs) {
    outlining state = {module, functions};
    parallel_plan plan = {.jobs = jobs, .run = outline_one, .state = &state};
    VECTOR_RESERVE(memory, &plan.tasks, module->functions.count);
    for (uint32_t index = module->imported_function_count; index < module->functions.count; index++)
        VECTOR_PUSH(memory, &plan.tasks,
                    (pool_task){index, (uint32_t)module->functions.items[index].body.size});
    parallel_run(memory, &plan);
    for (uint32_t index = 0; index < module->functions.count; index++) {
        const body_outline *outline = &functions[index].outline;
        module->features |= outline->features;
        for (uint32_t site = 0; site < outline->sites.count; site++)
            module->functions.items[outline->sites.items[site].callee].is_called |=
                outline->sites.items[site].opcode != OP_REF_FUNC;
    }
    module->features = wasm_features_with_implied(module->features);
}

const module_snapshot *snapshot_of_input(arena *memory, wasm_module *input, bool tracks_origins,
                                         uint32_t jobs) {
    uint32_t count = input->functions.count;
    module_function *functions = ARENA_ARRAY(memory, module_function, count);
    snapshot_outline_functions(memory, input, functions, jobs);
    origin_run *runs = ARENA_ARRAY(memory, origin_run, tracks_origins ? count : 0);
    for (uint32_t index = input->imported_function_count; tracks_origins && index < count;
         index++) {
        runs[index] = (origin_run){0, input->functions.items[index].offset, ORIGIN_COPIED};
        functions[index].origins = (origin_vector){&runs[index], 1, 1};
    }
    module_snapshot *first = ARENA_NEW(memory, module_snapshot);
    *first =
        (module_snapshot){input, input, functions, .tracks_origins = tracks_origins, .jobs = jobs};
    for (index_space space = 0; space < SPACE_COUNT; space++) {
        first->id_limits[space] = space_size(input, space);
        uint32_t *ids = ARENA_ARRAY(memory, uint32_t, first->id_limits[space]);
        for (uint32_t index = 0; index < first->id_limits[space]; index++)
            ids[index] = index;
        first->ids[space] = ids;
    }
    return first;
}

const module_snapshot *snapshot_copy(arena *memory, const module_snapshot *snapshot) {
    const wasm_module *old = snapshot->wasm;
    module_snapshot *copy = arena_copy(memory, snapshot, sizeof *copy);
    wasm_module *module = wasm_read_module(
        memory, (byte_span){arena_copy(memory, old->bytes.data, old->bytes.size), old->bytes.size});
    module->features = old->features;
    uint32_t count = old->functions.count;
    module_function *functions = arena_copy(memory, snapshot->functions, count * sizeof *functions);
    for (uint32_t index = 0; index < count; index++)
        VECTOR_MOVE(memory, &functions[index].origins);
    snapshot_outline_functions(memory, module, functions, snapshot->jobs);
    for (index_space space = 0; space < SPACE_COUNT; space++)
        copy->ids[space] =
            arena_copy(memory, snapshot->ids[space], space_size(old, space) * sizeof(uint32_t));
    VECTOR_MOVE(memory, &copy->added);
    copy->wasm = module;
    copy->functions = functions;
    return copy;
}

uint32_t *snapshot_indices(arena *memory, const module_snapshot *snapshot, index_space space) {
    uint32_t *indices = ARENA_ARRAY(memory, uint32_t, snapshot->id_limits[space]);
    for (uint32_t id = 0; id < snapshot->id_limits[space]; id++)
        indices[id] = WASM_NO_INDEX;
    for (uint32_t index = 0; index < space_size(snapshot->wasm, space); index++)
        indices[snapshot->ids[space][index]] = index;
    return indices;
}

bool snapshot_has_moved(const module_snapshot *snapshot, index_space space) {
    uint32_t count = space_size(snapshot->wasm, space);
    if (count != space_size(snapshot->input, space))
        return true;
    for (uint32_t id = 0; id < count; id++)
        if (snapshot->ids[space][id] != id)
            return true;
    return false;
}

byte_span added_function_name(arena *memory, added_function function, byte_span source_name) {
    byte_vector name = {0};
    bytes_append(memory, &name, source_name.data, source_name.size);
    text_append(memory, &name, "%s%s.%u", name.count != 0 ? "." : "", function.suffix, function.id);
    return span_of(name);
}

origin_run snapshot_origin(const module_snapshot *snapshot, uint32_t offset) {
    uint32_t index = wasm_function_at(snapshot->wasm, offset);
    if (index == WASM_NO_INDEX)
        return (origin_run){0};
    return body_origin(snapshot_body(snapshot, index),
                       offset - snapshot->wasm->functions.items[index].offset);
}

static void copy_section(arena *memory, module_file *file, const wasm_section *section) {
    bytes_append(memory, &file->bytes, section->raw.data, section->raw.size);
    if (section->id == SECTION_CODE)
        file->code_offset = file->bytes.count - (uint32_t)section->payload.size;
}

/* Where the input had a standard section, the snapshot's come up to that one's place in the order.
 * Any later ones come with the last, so that the names still follow them all. */
module_file snapshot_write(arena *memory, const module_snapshot *snapshot,
                           custom_section_writer *write_custom, void *state) {
    const wasm_module *input = snapshot->input;
    module_file file = {0};
    VECTOR_RESERVE(memory, &file.bytes, input->bytes.size + input->bytes.size / 16);
    bytes_append(memory, &file.bytes, input->bytes.data, WASM_HEADER_SIZE);
    uint32_t standard_left = 0;
    for (uint32_t place = 0; place < input->sections.count; place++)
        standard_left += input->sections.items[place].id != SECTION_CUSTOM;
    size_t rank = 0;
    for (uint32_t place = 0; place < input->sections.count; place++) {
        const wasm_section *old = &input->sections.items[place];
        if (old->id == SECTION_CUSTOM) {
            write_custom(state, old, &file.bytes);
            continue;
        }
        size_t end = --standard_left == 0 ? WASM_SECTION_KINDS : wasm_section_rank(old->id) + 1;
        for (; rank < end; rank++) {
            const wasm_section *section =
                wasm_find_section(snapshot->wasm, wasm_section_order[rank]);
            if (section != NULL)
                copy_section(memory, &file, section);
        }
    }
    return file;
}
