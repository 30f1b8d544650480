/* The emitter's origins are offsets in the snapshot that was lifted; they become the input's. */
#include "driver/emitted.h"

/* The locals stand for the old ones. */
traced_body trace_emitted(arena *memory, const module_snapshot *snapshot, uint32_t index,
                          const emitted_function *emitted) {
    if (emitted->origin_count == 0)
        return (traced_body){.bytes = emitted->body};
    body_writer writer = {.memory = memory, .tracks_origins = true};
    VECTOR_RESERVE(memory, &writer.origins, emitted->origin_count + 1);
    body_add_run(&writer, body_origin(snapshot_body(snapshot, index), 0));
    for (uint32_t place = 0; place < emitted->origin_count; place++) {
        code_origin step = emitted->origins[place];
        origin_run earlier = snapshot_origin(snapshot, step.input);
        bool is_inverted = step.inverted != (earlier.kind == ORIGIN_INVERTED);
        body_add_run(&writer, (origin_run){step.output, earlier.input,
                                           is_inverted ? ORIGIN_INVERTED : ORIGIN_DERIVED});
    }
    return (traced_body){emitted->body, writer.origins};
}
