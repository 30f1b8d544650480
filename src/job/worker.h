/* One thread's tools, and one function's way through them with every failure caught. */
#ifndef JOB_WORKER_H
#define JOB_WORKER_H

#include "emit/emit.h"
#include "passes/pass.h"
#include "solver/solver.h"

/* A zeroed worker is ready. */
typedef struct worker {
    failure failure;
    arena memory, scratch, proofs; /* rewound after each function */
    arena kept;                    /* results */
    counters counters;
    solver solver;
} worker;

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
    byte_span notes;
    const char *reason; /* for OUTCOME_UNPROVED and OUTCOME_FAULT */
    /* How the chosen level ended, if this is the outcome of -O1 instead; else OUTCOME_SKIPPED. */
    outcome_kind given_up;
} function_outcome;

typedef struct {
    const wasm_module *module;
    uint32_t function_index;
    pass_context context; /* the worker fills in its counters, solver and notes */
    bool wants_notes;
    bool wants_origins;
    const uint8_t *changes; /* for --prove: what each function's calls can change; or NULL */
} function_task;

/* The outcome depends on the task alone, not on what the worker did before. */
function_outcome worker_optimize(worker *tools, const function_task *task);

/* The same with another source of new code than the pipeline, whose signature it has. */
typedef bool code_producer(arena *memory, arena *scratch, const wasm_module *module,
                           uint32_t function_index, pass_context *context,
                           emitted_function *result);
function_outcome worker_run(worker *tools, const function_task *task, code_producer *produce);

/* The same for code from an earlier run. The outcome has no body if the code fails a check. */
function_outcome worker_examine(worker *tools, const function_task *task,
                                const emitted_function *code, bool must_prove);

/* Gives the memory that the worker keeps between functions back to the system. */
void worker_trim(worker *tools);

/* Adds what the worker counted to `sum` and frees everything, its outcomes too. */
void worker_release(worker *tools, counters *sum);

/* How much a body has grown in the code section, with its size in front; negative if it shrank. */
int64_t body_growth(byte_span before, byte_span after);

#endif
