/* Makes inputs, runs both functions on each and compares what can be seen of the runs. */
#include "verify/replay.h"

#include "support/attempt.h"
#include "support/sort.h"
#include "verify/arguments.h"
#include "verify/machine.h"
#include "verify/storage.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { TRIALS = 200, SUSPECT_TRIALS = 4, FUEL = 20000, SUSPECT_FUEL = 2000000 };
enum { MEMORY_LIMIT_BYTES = 512 << 20, DESCRIPTION_BYTES = 160 };

typedef struct {
    arena *results;
    arena code, scratch;
    const proof_request *request;
    const suspect_input *suspect;
    wasm_signature signature;
    machine machines[2];
    machine_input input;
    char description[DESCRIPTION_BYTES];
    counterexample found;
} replay;

static uint64_t choose_memory_size(const wasm_module *module, uint64_t wanted_bytes) {
    if (module->memories.count == 0)
        return 0;
    const wasm_memory *limits = &module->memories.items[0];
    /* With pages of one byte, the number of pages must still fit an i32. */
    uint64_t most = LARGEST_MEMORY_BYTES - (limits->page_bits == 0);
    uint64_t pages = (wanted_bytes < most ? wanted_bytes : most) >> limits->page_bits;
    pages = pages < limits->min ? limits->min : pages;
    return wasm_page_bytes(limits, pages > limits->max ? limits->max : pages);
}

static void adopt_cells(replay *work) {
    for (uint32_t index = 0; index < work->suspect->cells.count; index++) {
        suspect_cell cell = work->suspect->cells.items[index];
        for (uint32_t byte = 0; byte < cell.size && cell.address + byte <= UINT32_MAX; byte++) {
            uint64_t key = cell_key(cell.space, cell.address + byte);
            if (map_get(&work->input.bytes, key) != 0)
                continue;
            map_put(&work->scratch, &work->input.bytes, key,
                    (uint32_t)(cell.value >> 8 * byte & 255) + 1);
            VECTOR_PUSH(&work->scratch, &work->input.read_order, key);
        }
    }
}

/* Returns false if no caller passes such arguments. */
static bool make_input(replay *work, uint64_t seed, bool is_suspect) {
    const wasm_module *module = work->request->functions[0].module;
    work->input =
        (machine_input){.seed = seed,
                        .memory_bytes = choose_memory_size(
                            module, is_suspect ? work->suspect->memory_bytes : USUAL_MEMORY_BYTES)};
    const call_contract *contract = work->request->contract;
    type_list types = work->signature.parameters;
    uint32_t count = contract != NULL ? contract->argument_count : types.count;
    uint64_t *arguments = ARENA_ARRAY(&work->scratch, uint64_t, count);
    for (uint32_t index = 0; index < count; index++) {
        argument_claim claim = contract != NULL
                                   ? contract->arguments[index]
                                   : (argument_claim){.source = index, .type = types.items[index]};
        uint64_t value = is_suspect ? work->suspect->arguments[claim.source]
                                    : machine_sample(&work->input, ~(uint64_t)claim.source);
        value_bounds bounds =
            request_argument_bounds(work->request, claim.source, type_width(claim.type));
        arguments[index] = claim.is_constant ? claim.bits : value_bounds_fit(&bounds, value);
        if (!value_bounds_allow(&bounds, arguments[index]))
            return false;
    }
    work->input.arguments = arguments;
    if (is_suspect)
        adopt_cells(work);
    return true;
}

#define DESCRIBE(work, ...) (snprintf((work)->description, DESCRIPTION_BYTES, __VA_ARGS__) > 0)

static unsigned final_byte(replay *work, const machine_run *run, uint64_t key) {
    uint32_t written = map_get(&run->written, key);
    return written != 0 ? written - 1
                        : machine_input_byte(&work->scratch, &work->machines[0], &work->input, key);
}

static bool states_differ(replay *work, const machine_run runs[2]) {
    for (unsigned which = 0; which < 2 && runs[0].digest != runs[1].digest; which++) {
        for (uint32_t index = 0; index < runs[which].write_order.count; index++) {
            uint64_t key = runs[which].write_order.items[index];
            uint32_t space = (uint32_t)(key >> 32);
            unsigned first = final_byte(work, &runs[0], key);
            unsigned second = final_byte(work, &runs[1], key);
            if (first != second)
                return DESCRIBE(work,
                                "byte %u of %s %u ends as %u in the first and %u in the second",
                                (uint32_t)key, (space & SPACE_GLOBAL) != 0 ? "global" : "memory",
                                space & ~SPACE_GLOBAL, first, second);
        }
    }
    return false;
}

static bool results_differ(replay *work, const machine_run runs[2]) {
    const call_contract *contract = work->request->contract;
    uint32_t count = contract != NULL ? contract->result_count : work->signature.results.count;
    for (uint32_t second = 0; second < count; second++) {
        uint32_t first = contract != NULL ? contract->results[second] : second;
        if (first != WASM_NO_INDEX && runs[0].results[first] != runs[1].results[second])
            return DESCRIBE(work,
                            "result %u is %" PRIu64 " in the first and %" PRIu64 " in the second",
                            first, runs[0].results[first], runs[1].results[second]);
    }
    return false;
}

static bool runs_differ(replay *work, const machine_run runs[2]) {
    for (unsigned which = 0; which < 2; which++) {
        const machine_run *other = &runs[!which];
        for (uint32_t call = 0; call < runs[which].host_calls.count; call++) {
            if (call >= other->host_calls.count && other->ending != ENDING_UNFINISHED)
                return DESCRIBE(work, "only the %s makes import call number %u",
                                which == 0 ? "first" : "second", call + 1);
            if (call < other->host_calls.count &&
                other->host_calls.items[call] != runs[which].host_calls.items[call])
                return DESCRIBE(work,
                                "import call number %u differs in its target, arguments or state",
                                call + 1);
        }
    }
    if (runs[0].ending == ENDING_UNFINISHED || runs[1].ending == ENDING_UNFINISHED)
        return false;
    if (runs[0].ending != runs[1].ending)
        return DESCRIBE(work, "only the %s traps",
                        runs[0].ending == ENDING_TRAP ? "first" : "second");
    return (runs[0].ending == ENDING_RETURN && results_differ(work, runs)) ||
           states_differ(work, runs);
}

/* Whether the original's run is one that the user's assumptions allow. */
static bool is_allowed(const settings *chosen, const machine_run *original) {
    if (!chosen->traps_never_happen && !chosen->low_memory_unused)
        return true;
    return original->ending != ENDING_UNFINISHED &&
           !(chosen->traps_never_happen && original->ending == ENDING_TRAP) &&
           !(chosen->low_memory_unused && original->touched_low_memory);
}

static int compare_keys(const void *left, const void *right) {
    uint64_t first = *(const uint64_t *)left;
    uint64_t second = *(const uint64_t *)right;
    return (first > second) - (first < second);
}

static void keep_input(replay *work) {
    machine_input *input = &work->input;
    counterexample found = {
        .difference = arena_copy(work->results, work->description, strlen(work->description) + 1),
        .arguments = arena_copy(work->results, input->arguments,
                                work->signature.parameters.count * sizeof *input->arguments),
        .memory_bytes = input->memory_bytes};
    sort_items(input->read_order.items, input->read_order.count, sizeof(uint64_t), compare_keys);
    for (uint32_t index = 0; index < input->read_order.count; index++) {
        uint64_t key = input->read_order.items[index];
        suspect_cell cell = {(uint32_t)(key >> 32), 1, (uint32_t)key,
                             map_get(&input->bytes, key) - 1};
        suspect_cell *last = found.cells.count > 0 ? &VECTOR_LAST(&found.cells) : NULL;
        bool is_global = (cell.space & SPACE_GLOBAL) != 0;
        if (is_global && last != NULL && last->space == cell.space)
            last->value |= cell.value << 8 * last->size++;
        else if (is_global || cell.value != 0)
            VECTOR_PUSH(work->results, &found.cells, cell);
    }
    work->found = found;
}

static void search(void *context) {
    replay *work = context;
    bool has_suspect = work->suspect != NULL && work->suspect->arguments != NULL;
    for (uint32_t trial = has_suspect ? 0 : SUSPECT_TRIALS; trial < SUSPECT_TRIALS + TRIALS;
         trial++) {
        bool is_suspect = trial < SUSPECT_TRIALS;
        arena_rewind(&work->scratch, (arena_mark){0});
        if (!make_input(work, is_suspect ? trial : trial - SUSPECT_TRIALS, is_suspect))
            continue;
        machine_run runs[2];
        for (unsigned which = 0; which < 2; which++)
            runs[which] = machine_execute(
                &work->scratch, &work->machines[which], &work->input,
                trial % SUSPECT_TRIALS == 0 && trial <= SUSPECT_TRIALS ? SUSPECT_FUEL : FUEL);
        if (is_allowed(work->request->settings, &runs[0]) && runs_differ(work, runs)) {
            keep_input(work);
            return;
        }
    }
}

counterexample replay_search(arena *memory, const proof_request *request,
                             const suspect_input *suspect) {
    function_source first = request->functions[0];
    failure caught;
    replay work = {.results = memory,
                   .code = {.failure = &caught, .limit = MEMORY_LIMIT_BYTES},
                   .scratch = {.failure = &caught, .limit = MEMORY_LIMIT_BYTES},
                   .request = request,
                   .suspect = suspect,
                   .signature = wasm_function_signature(first.module, first.index)};
    const correspondence *match = request->match;
    for (unsigned which = 0; which < 2; which++)
        work.machines[which] =
            (machine){.memory = &work.code,
                      .function = request->functions[which],
                      .first_module = first.module,
                      .sealed_tables = match != NULL ? match->tables.is_sealed : NULL,
                      .dead_globals = match != NULL ? match->dead_globals[which] : NULL};
    work.machines[0].global_names = match != NULL ? match->replayed_globals : NULL;
    work.machines[1].global_names = match != NULL ? match->globals : NULL;
    work.machines[1].first_argument =
        request->contract != NULL ? request->contract->second_start : 0;
    /* Running out of memory only means that nothing was found. */
    (void)attempt_run(memory, &caught, search, &work);
    arena_release(&work.code);
    arena_release(&work.scratch);
    return work.found;
}
