/* A whole function over floats or vectors as a search, for the `synth` command. */
#ifndef RULES_SEARCH_FUNCTION_H
#define RULES_SEARCH_FUNCTION_H

#include "graph/graph.h"
#include "rules/search/search.h"

bool function_is_numeric(const graph *function);

/* Appends what is found, one instruction a line. The function must be one expression of its
 * parameters that cannot trap; anything else fails with FAILURE_INPUT. */
numeric_outcome function_search_numeric(const graph *function, numeric_request request,
                                        byte_vector *code);

#endif
