/* From a function's bytes to its process graph. */
#ifndef GRAPH_LIFT_H
#define GRAPH_LIFT_H

#include "graph/graph.h"

/* Validates and lifts `body` (locals and instructions) as the code of `function_index`. Node
 * offsets count from `offset`, where the body stands in its file. The result is tidy. */
graph *graph_lift(arena *memory, arena *scratch, const wasm_module *module, uint32_t function_index,
                  byte_span body, uint32_t offset);

/* The same with no tidying, so that each operation has its node, and with the `pinned` locals left
 * as locals. Offsets count from the start of the body. */
graph *graph_lift_verbatim(arena *memory, arena *scratch, const wasm_module *module,
                           uint32_t function_index, byte_span body, index_vector pinned);

#endif
