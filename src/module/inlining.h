/* Replaces calls by the callee's code. A policy chooses among the calls for which that is safe. */
#ifndef MODULE_INLINING_H
#define MODULE_INLINING_H

#include "module/edit.h"

typedef struct {
    uint32_t caller;
    uint32_t place; /* of `site` in the caller's outline */
    call_site site;
    /* The callee's instructions, with what has been inlined into it: all of them, and those that
     * do more than load its parameters in order. */
    uint32_t code_bytes, own_bytes;
} inline_offer;

typedef struct {
    /* Asked once for each call, callees before their callers. A call that it accepts is inlined. */
    bool (*accepts)(void *state, const inline_offer *offer);
    void *state;
    uint32_t largest_callee;      /* in bytes */
    bool guards_time;             /* so no callee with a loop is offered to a call in a loop */
    const bool *is_kernel;        /* by function: nothing is inlined into it. May be NULL */
    const module_snapshot *first; /* whose frames may not grow much; NULL for the edit's base */
} inline_policy;

/* Returns how many calls it has inlined. No body of the edit may have been replaced yet. Calls that
 * close a cycle, or that would make a recursive function's frame much larger, are never offered. */
uint32_t inline_calls(module_edit *edit, const inline_policy *policy);

#endif
