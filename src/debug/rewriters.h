/* One rewriter for each format that points into the code. Malformed input fails with
 * FAILURE_INPUT. Private to this folder. */
#ifndef DEBUG_REWRITERS_H
#define DEBUG_REWRITERS_H

#include "debug/code_map.h"
#include "wasm/decode.h"

typedef struct {
    arena *memory;
    const wasm_module *module;
    const emitted_function *functions;
} code_change;

/* Does not fail on malformed subsections: leaves them out, and returns false with the cause. */
bool rewrite_names(const code_change *change, const wasm_section *section, byte_span *payload,
                   failure *caught);
/* Returns the section's new payload. */
byte_span rewrite_annotations(const code_change *change, const wasm_section *section);

/* The offsets are those of the code section's payload in the two files. */
byte_span rewrite_source_map(code_map *map, byte_span json, uint32_t old_offset,
                             uint32_t new_offset);

/* Returns all the new .debug_ sections, with their headers. */
byte_span rewrite_dwarf(code_map *map, const wasm_module *module);

/* Appends a list whose length was not known until its items had been written. */
static inline void write_counted(arena *memory, byte_vector *out, uint32_t count,
                                 byte_vector items) {
    wasm_write_unsigned(memory, out, count);
    bytes_append(memory, out, items.items, items.count);
}

/* Both names and annotations are lists of a function index and a list of entries. `rewrite` reads
 * one function's entries, appends the new ones to `out` and returns how many there are. */
typedef uint32_t entries_rewriter(void *context, uint32_t function_index, wasm_reader *reader,
                                  byte_vector *out);
byte_span rewrite_each_function(const code_change *change, wasm_reader reader,
                                entries_rewriter *rewrite, void *context);

#endif
