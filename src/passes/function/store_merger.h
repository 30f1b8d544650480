/* What the files of the stores pass share. */
#ifndef PASSES_FUNCTION_STORE_MERGER_H
#define PASSES_FUNCTION_STORE_MERGER_H

#include "facts/access.h"
#include "facts/bytes.h"
#include "facts/facts.h"
#include "passes/function/pass.h"

enum { MAX_DISTANCE = 48, WIDEST = 8 };

typedef struct {
    graph *function;
    pass_context *context;
    const graph_facts *facts;
    const value_numbers *numbers;
    byte_provenance bytes; /* traced when it is first needed */
    bool *safe;
    cost_model costs;
} store_merger;

typedef struct {
    node_id node;
    memory_access place;
} located;

bool stores_locate(const store_merger *state, node_id node, located *out);
node_id stores_value(const store_merger *state, const located *store);
bool stores_may_trap(const store_merger *state, node_id node);
/* Whether `later`, which cannot trap, could stand right after `earlier`. */
bool stores_can_join(const store_merger *state, const located *earlier, const located *later);

/* Makes one store of `node` and those after it that write bytes of the same value. */
bool stores_merge_parts(store_merger *state, node_id node);

#endif
