/* What one function's code adds to the summaries, before anything is known of the others.
 *
 * Values flow through a graph over the whole module. Its first vertices are the *ports*: one for
 * each parameter of each function, and one for its result. The others are phis and operations. */
#ifndef MODULE_SUMMARIES_TRACE_H
#define MODULE_SUMMARIES_TRACE_H

#include "module/summaries.h"

enum { NO_VERTEX };

typedef struct {
    const uint32_t *first_ports; /* by function, with one more for the end */
    const bool *is_open;         /* by function: its parameters' ports may hold anything */
} port_table;

static inline uint32_t result_port(const port_table *ports, uint32_t function) {
    return ports->first_ports[function + 1] - 1;
}

/* Without an operation it holds all that flows into it. */
typedef struct {
    integer_operation operation;
    uint32_t operands[2];
} value_vertex;

static inline value_vertex union_vertex(value_type type) {
    return (value_vertex){.operation = {.result_width = (uint8_t)summary_width(type)}};
}

typedef struct {
    uint32_t from, to;
} value_edge;

typedef struct {
    uint32_t vertex;
    value_facts value;
} value_seed;

/* A global that holds at every return what it held on entry, unless an exposed callee changes it.
 */
typedef struct {
    uint64_t global; /* a summary_global_bit, or 0 */
    index_vector exposed;
} restored_global;

/* Its own vertices are numbered from the count of ports on. */
typedef struct {
    VECTOR(value_vertex) vertices;
    VECTOR(value_edge) edges;
    VECTOR(value_seed) seeds;
    uint32_t returned; /* as in the summary */
    restored_global restored;
} function_trace;

/* Both results live in the graph's `memory`. */
function_trace *trace_values(const graph *function, const port_table *ports);
restored_global trace_restored_global(const graph *function);

/* Takes what is restored out of every function's changed globals. `traces` goes by function. */
void spread_changed_globals(arena *memory, const module_snapshot *snapshot,
                            const function_trace *traces, function_summary *summaries);

#endif
