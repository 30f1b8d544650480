/* From a process graph back to a function body. */
#ifndef EMIT_EMIT_H
#define EMIT_EMIT_H

#include "graph/graph.h"
#include "support/settings.h"

/* Where an emitted instruction came from. */
typedef struct {
    uint32_t output;    /* from the start of the body */
    uint32_t input;     /* in the input file, or 0 */
    bool inverted;      /* an if or br_if that tests the opposite of the input's */
    bool swapped;       /* its operands are the node's, exchanged */
    node_id node;       /* that it is, if any */
    node_id null_check; /* of a br_on_null: the ref.as_non_null that it is too */
} code_origin;

typedef struct {
    byte_span body;       /* locals and instructions, without the size in front */
    code_origin *origins; /* one for each instruction, in order */
    uint32_t origin_count;
    index_vector pinned; /* the locals that stand for the graph's own local.get and local.set */
} emitted_function;

/* Emits a tidy graph, which it leaves unchanged. The result lives in the graph's arena. */
emitted_function emit_function(const graph *function, const settings *chosen);

#endif
