/* What is known about the rest of the module, for the analyses of one function. A NULL array, or a
 * NULL `module_facts`, says that nothing is. */
#ifndef FACTS_SUMMARY_H
#define FACTS_SUMMARY_H

#include "facts/value.h"
#include "graph/graph.h"

typedef struct {
    uint32_t effects;              /* a mask of wasm_effect: all that a call may do */
    const value_facts *parameters; /* one for each, in every call; ignored where not an integer */
    const value_facts *result;     /* of its only result, an integer */
} function_summary;

typedef struct {
    bool never_read;          /* by any function, nor from outside */
    const value_facts *value; /* of an integer, at every moment */
} global_summary;

typedef struct module_facts {
    const function_summary *functions; /* by index */
    const global_summary *globals;
} module_facts;

/* node_effects, with a call's narrowed to its callee's. */
uint32_t summary_effects(const module_facts *module, const graph *function, node_id node);
/* Of an integer parameter, call or global.get; unknown for any other node. */
value_facts summary_value(const module_facts *module, const graph *function, node_id node);

#endif
