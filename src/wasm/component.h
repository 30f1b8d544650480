/* Components: containers of core modules and of other components. */
#ifndef WASM_COMPONENT_H
#define WASM_COMPONENT_H

#include "support/vector.h"

enum { WASM_MAX_COMPONENT_DEPTH = 100 };

typedef byte_span wasm_module_rewriter(void *context, byte_span module);

/* A component's bytes with each core module, at any depth, passed through `rewrite`. The rest is
 * copied, and only its division into sections is checked. A component that changes loses its
 * signature. A failure of `rewrite` in this arena passes through, its offset now counting from the
 * start of the component. */
byte_span wasm_rewrite_component(arena *memory, byte_span component, wasm_module_rewriter *rewrite,
                                 void *context, bool *drops_signature);

#endif
