/* Writes a module together with whatever points into its code: names of locals and labels, branch
 * hints, DWARF, source maps and build ids. Each is updated or dropped, and never left stale. */
#ifndef DEBUG_DEBUG_H
#define DEBUG_DEBUG_H

#include "emit/emit.h"

/* One for a whole job, however many modules it writes. Set all its fields but the warnings. */
typedef struct {
    const settings *settings;
    byte_span source_map; /* of the module as last written: at first the input's; or empty */
    bool writes_source_map;
    /* The name of the file that the map goes to, if that is not the name that it came from. */
    const char *new_map_name;
    VECTOR(const char *) warnings;
} debug_session;

/* Call this before changing any code. It fails if the source map is malformed, or if -g asks to
 * keep something that could not be kept. */
void debug_check_input(arena *memory, const debug_session *session, const wasm_module *module);

/* Whether DWARF or a source map will be kept. A trap or a call must then keep its own origin, so
 * two of them cannot become one. */
bool debug_keeps_lines(const debug_session *session, const wasm_module *module);

/* Whether something that will be kept depends on which function each instruction is in and on the
 * functions' indices, so that code may change only through debug_write_module. */
bool debug_follows_code(const debug_session *session, const wasm_module *module);

/* Whether debug_write_module will look at the functions' origins. */
bool debug_needs_origins(const debug_session *session, const wasm_module *module);

/* The module's bytes with the given functions, which go by function index. A function with an empty
 * body stays as it was, and so do all if `functions` is NULL. Their origins are offsets in
 * `module`. The result may be read and written again. */
byte_span debug_write_module(arena *memory, debug_session *session, const wasm_module *module,
                             const emitted_function *functions);

/* For a module whose functions have just been renumbered, and its names with them: the same bytes,
 * but for what still describes the old code. Not where debug_follows_code holds. */
byte_span debug_write_moved(arena *memory, debug_session *session, const wasm_module *module);

#endif
