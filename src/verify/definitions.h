/* Where the value of a program's variable comes from, found by walking backwards. */
#ifndef VERIFY_DEFINITIONS_H
#define VERIFY_DEFINITIONS_H

#include "verify/program.h"
#include "verify/summary.h"

typedef struct {
    arena *memory;
    const program *code;        /* lowered with its exceptions */
    index_vector *predecessors; /* by block */
    bool *is_ever_set;          /* by variable */
    int64_t steps;              /* that are left; past them every answer is "unknown" */
} definition_finder;

definition_finder definitions_open(arena *memory, const program *code);

typedef enum {
    DEFINED_BY_ACTION, /* at `place`, and it is no copy */
    DEFINED_AT_BLOCK,  /* as on any way into the block `place` */
    DEFINED_ON_ENTRY,  /* it is a parameter */
    DEFINED_SOMEHOW,   /* with `place` and `variable` 0 */
} definition_kind;

typedef struct {
    definition_kind kind;
    uint32_t place;
    uint32_t variable; /* that has the value there */
} definition;

/* Of the value that a variable has before the action at `position`, looking through copies. */
definition definition_before(definition_finder *finder, uint32_t variable, uint32_t position);
/* The same once a block has ended. */
definition definition_after(definition_finder *finder, uint32_t variable, uint32_t block);

/* The variable whose value on entry is always the function's result, which must be an integer; or
 * 0. */
uint32_t always_returned_variable(definition_finder *finder);
/* The globals that may hold another value when the function goes on after one of its actions. */
uint64_t action_changed_globals(const program *code, const action *step,
                                const call_summary *summaries);
/* Whether a global holds at every return what it did on entry, given the callees' summaries. It
 * must have a bit of its own, and not be imported. */
bool always_restores_global(definition_finder *finder, uint32_t global,
                            const call_summary *summaries);

#endif
