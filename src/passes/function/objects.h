/* What the files of the objects pass share. */
#ifndef PASSES_FUNCTION_OBJECTS_H
#define PASSES_FUNCTION_OBJECTS_H

#include "facts/references.h"
#include "passes/function/pass.h"

/* What an allocation puts into a slot. */
node_id objects_initial_value(graph *function, node_id allocation, uint32_t slot);
/* What `get` gives of a value that was put into its slot, computed just before it. */
node_id objects_insert_unpacking(graph *function, node_id get, node_id value);

/* Makes values of the slots of objects that never escape. */
bool objects_dissolve(graph *function, pass_context *context);

#endif
