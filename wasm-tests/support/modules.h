/* Modules, graphs and optimized code from the text format, for unit tests. Any failure, and any
 * failed self-check, fails the test. */
#ifndef MODULES_H
#define MODULES_H

#include "driver/job.h"
#include "graph/graph.h"
#include "testing.h"

/* Read and validated. */
wasm_module *test_module(const char *text);

/* The graph of the module's last function. */
graph *test_lift(const char *text);

/* Runs the whole job; test_disassemble prints its output. */
job_result *test_optimize(const char *text, const settings *chosen);

#endif
