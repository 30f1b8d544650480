/* One thread's tools, and one function's way through them with every failure caught. */
#ifndef DRIVER_TASK_H
#define DRIVER_TASK_H

#include "emit/emit.h"
#include "passes/function/pass.h"
#include "solver/solver.h"
#include "verify/summary.h"

/* They are ready when zeroed. */
typedef struct {
    failure failure;
    arena memory, scratch, proofs; /* rewound after each function */
    arena kept;                    /* results */
    counters counters;
    solver solver;
} thread_tools;

typedef enum {
    OUTCOME_SKIPPED,
    OUTCOME_DONE,
    OUTCOME_UNPROVED, /* --prove could not confirm the new code */
    OUTCOME_OUT_OF_TIME,
    OUTCOME_OVER_BUDGET,
    OUTCOME_OUT_OF_MEMORY,
    OUTCOME_FAULT,
} outcome_kind;

typedef struct {
    outcome_kind kind;
    emitted_function code; /* an empty body keeps the old one */
    record_log log;
    const char *reason; /* for OUTCOME_UNPROVED and OUTCOME_FAULT */
    /* How the chosen level ended, if this is the outcome of -O1 instead; else OUTCOME_SKIPPED. */
    outcome_kind given_up;
} function_outcome;

typedef struct {
    const wasm_module *module;
    uint32_t function_index;
    pass_context context; /* the thread fills in its counters, solver and log */
    bool wants_records;
    bool wants_origins;
    const call_summary *checked; /* the checker's own summaries, by function; or NULL */
} function_task;

/* The outcome depends on the task alone, not on what the thread did before. */
function_outcome task_optimize(thread_tools *tools, const function_task *task);

/* The same with another source of new code than the pipeline, whose signature it has. */
typedef bool code_producer(arena *memory, arena *scratch, const wasm_module *module,
                           uint32_t function_index, pass_context *context,
                           emitted_function *result);
function_outcome task_run(thread_tools *tools, const function_task *task, code_producer *produce);

/* The same for code from an earlier run. The outcome has no body if the code fails a check. */
function_outcome task_examine(thread_tools *tools, const function_task *task,
                              const emitted_function *code, bool must_prove);

/* Gives the memory that the thread keeps between functions back to the system. */
void thread_tools_trim(thread_tools *tools);

/* Adds what the thread counted to `sum` and frees everything, its outcomes too. */
void thread_tools_release(thread_tools *tools, counters *sum);

/* How much a body has grown in the code section, with its size in front; negative if it shrank. */
int64_t body_growth(byte_span before, byte_span after);

#endif
