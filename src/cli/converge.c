/* It ends, since a round is kept only if it makes the file smaller. */
#include "cli/converge.h"

#include "debug/symbol_map.h"
#include "support/attempt.h"
#include "support/clock.h"

#include <string.h>

/* A round costs nearly as much as the first, so one that gains less than this part is the last. */
enum { LEAST_GAIN_DIVISOR = 1000 };

byte_span symbols_after_job(arena *memory, byte_span symbols, const job_result *result) {
    if (result->function_indices.count == 0)
        return symbols;
    symbol_map map = symbol_map_read(memory, symbols);
    return symbol_map_write(memory, symbol_map_with_added(memory, map, result->added_functions),
                            result->function_indices.items);
}

typedef struct {
    arena *memory;
    job_request request;
    job_result *result;
    byte_span *symbols;
} rounds;

static byte_span copy_of(arena *memory, byte_span bytes) {
    return (byte_span){arena_copy(memory, bytes.data, bytes.size), bytes.size};
}

static void add_warning(arena *memory, job_result *result, const char *warning) {
    for (uint32_t i = 0; i < result->warnings.count; i++)
        if (strcmp(result->warnings.items[i], warning) == 0)
            return;
    VECTOR_PUSH(memory, &result->warnings, arena_copy(memory, warning, strlen(warning) + 1));
}

static void run_round(void *context, arena *scratch) {
    rounds *state = context;
    arena *memory = state->memory;
    job_result *result = state->result;
    state->request.source_map = result->source_map;
    const job_result *next = job_run(scratch, &state->request, result->output);
    result->counters.failed_self_checks += next->counters.failed_self_checks;
    for (uint32_t i = 0; i < next->warnings.count; i++)
        add_warning(memory, result, next->warnings.items[i]);
    if (next->output.size >= result->output.size)
        return;
    result->output = copy_of(memory, next->output);
    result->source_map = copy_of(memory, next->source_map);
    result->counters.output_bytes = next->counters.output_bytes;
    result->counters.output_code_bytes = next->counters.output_code_bytes;
    if (state->symbols != NULL)
        *state->symbols = copy_of(memory, symbols_after_job(scratch, *state->symbols, next));
    if (result->function_indices.count == 0 && next->function_indices.count != 0) {
        result->function_indices = next->function_indices;
        VECTOR_MOVE(memory, &result->function_indices);
    }
}

void converge(arena *memory, job_request request, job_result *result, byte_span *symbols,
              double start) {
    settings chosen = *request.settings;
    rounds state = {memory, request, result, symbols};
    state.request.settings = &chosen;
    state.request.wants_records = false;
    for (;;) {
        if (request.settings->time_limit > 0) {
            chosen.time_limit = start + request.settings->time_limit - clock_seconds();
            if (chosen.time_limit <= 0)
                return;
        }
        size_t before = result->output.size;
        attempt_with_scratch(memory, run_round, &state);
        if (before - result->output.size <= before / LEAST_GAIN_DIVISOR)
            return;
    }
}
