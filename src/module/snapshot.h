/* The module at one point on its way from the input to the output. A snapshot is valid, never
 * changes, and knows what became of each part of the input. module/edit.h makes the next one, and
 * going back is only a matter of keeping the last. */
#ifndef MODULE_SNAPSHOT_H
#define MODULE_SNAPSHOT_H

#include "module/body.h"
#include "module/outline.h"

typedef struct {
    body_outline outline;
    origin_vector origins;
    /* More has changed since the input than the indices that it names, so its locals, labels and
     * frame are no longer the compiler's. */
    bool is_rewritten;
} module_function;

/* A function that the input does not have. */
typedef struct {
    uint32_t id;
    uint32_t source;    /* the input's function that it was made from, or WASM_NO_INDEX */
    const char *suffix; /* a word for how; it outlives the job */
} added_function;

typedef VECTOR(added_function) added_vector;

typedef struct {
    const wasm_module *input;
    /* The same as `input` until the first edit. After that it has no custom sections. */
    const wasm_module *wasm;
    const module_function *functions;
    /* By index, each part's stable id: its index in the input or, for one that was added since, a
     * number past those. The ids in use are below `id_limits`. */
    const uint32_t *ids[SPACE_COUNT];
    uint32_t id_limits[SPACE_COUNT];
    added_vector added; /* one for each id past the input's, gone or not */
    bool tracks_origins;
    uint32_t jobs; /* the threads that may work on it, as -j gives them */
} module_snapshot;

/* Validates the bodies of a module that has just been read, and adds their features to it. */
const module_snapshot *snapshot_of_input(arena *memory, wasm_module *input, bool tracks_origins,
                                         uint32_t jobs);

/* Validates the bodies likewise, and gives each of `functions` its outline. */
void snapshot_outline_functions(arena *memory, wasm_module *module, module_function *functions,
                                uint32_t jobs);

/* A copy of an edited snapshot that shares nothing with it but the input. */
const module_snapshot *snapshot_copy(arena *memory, const module_snapshot *snapshot);

/* By id: the part's index in this snapshot, or WASM_NO_INDEX if it is gone. */
uint32_t *snapshot_indices(arena *memory, const module_snapshot *snapshot, index_space space);
/* Whether any part of this space is gone, is new or has another index than in the input. */
bool snapshot_has_moved(const module_snapshot *snapshot, index_space space);
/* "SOURCE.SUFFIX.ID", or "SUFFIX.ID" if the source has no name. */
byte_span added_function_name(arena *memory, added_function function, byte_span source_name);

static inline traced_body snapshot_body(const module_snapshot *snapshot, uint32_t index) {
    return (traced_body){snapshot->wasm->functions.items[index].body,
                         snapshot->functions[index].origins};
}

/* The origin of the instruction at this offset in the snapshot's bytes; none for offset 0. */
origin_run snapshot_origin(const module_snapshot *snapshot, uint32_t offset);

/* Appends what becomes of one of the input's custom sections, if anything. */
typedef void custom_section_writer(void *state, const wasm_section *section, byte_vector *out);

typedef struct {
    byte_vector bytes;
    uint32_t code_offset; /* of the code section's payload, or 0 */
} module_file;

/* The snapshot as a file, with each custom section where the input had it. */
module_file snapshot_write(arena *memory, const module_snapshot *snapshot,
                           custom_section_writer *write_custom, void *state);

#endif
