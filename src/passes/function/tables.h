/* Lets a br_table do the arithmetic that computes its operand. */
#ifndef PASSES_FUNCTION_TABLES_H
#define PASSES_FUNCTION_TABLES_H

#include "passes/function/pass.h"

bool pass_tables(graph *function, pass_context *context);

#endif
