/* Origins are kept as runs, so code that only moves costs one entry, however long it is. */
#include "module/body.h"

/* The run that holds at `offset`. The first one starts at 0. */
static uint32_t run_at(const origin_vector *runs, uint32_t offset) {
    uint32_t low = 0;
    for (uint32_t high = runs->count; high - low > 1;) {
        uint32_t middle = low + (high - low) / 2;
        if (runs->items[middle].output <= offset)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static origin_run run_from(origin_run run, uint32_t offset) {
    return (origin_run){offset, run.input + (run.kind == ORIGIN_COPIED ? offset - run.output : 0),
                        run.kind};
}

origin_run body_origin(traced_body body, uint32_t offset) {
    if (body.origins.count == 0)
        return (origin_run){.output = offset};
    origin_run run = run_from(body.origins.items[run_at(&body.origins, offset)], offset);
    run.kind = run.kind == ORIGIN_COPIED ? ORIGIN_DERIVED : run.kind;
    return run;
}

void body_add_run(body_writer *writer, origin_run run) {
    origin_vector *runs = &writer->origins;
    if (runs->count != 0 && VECTOR_LAST(runs).output == run.output)
        runs->count--;
    if (runs->count != 0 && VECTOR_LAST(runs).kind == run.kind &&
        run_from(VECTOR_LAST(runs), run.output).input == run.input)
        return;
    VECTOR_PUSH(writer->memory, runs, run);
}

void body_begin_run(body_writer *writer, origin_run origin) {
    if (writer->tracks_origins)
        body_add_run(writer, (origin_run){writer->bytes.count, origin.input, origin.kind});
}

void body_put(body_writer *writer, const wasm_instruction *instruction, origin_run origin) {
    body_begin_run(writer, origin);
    wasm_write_instruction(writer->memory, &writer->bytes, instruction);
}

void body_copy(body_writer *writer, traced_body source, uint32_t start, uint32_t end) {
    if (start == end)
        return;
    const origin_vector *runs = &source.origins;
    if (runs->count == 0)
        body_begin_run(writer, (origin_run){0});
    for (uint32_t place = run_at(runs, start);
         writer->tracks_origins && place < runs->count && runs->items[place].output < end;
         place++) {
        origin_run run = runs->items[place];
        run = run_from(run, run.output > start ? run.output : start);
        run.output += writer->bytes.count - start;
        body_add_run(writer, run);
    }
    bytes_append(writer->memory, &writer->bytes, source.bytes.data + start, end - start);
}
