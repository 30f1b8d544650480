/* What is known of a function from outside: what its callers pass, what it gives back and what it
 * may do meanwhile. module/summaries/ works that out, and the facts read it through a graph.
 *
 * All of it speaks of the calls that the module really makes. A result may rest on the arguments,
 * so it says nothing of a call with other ones. */
#ifndef FACTS_SUMMARY_H
#define FACTS_SUMMARY_H

#include "facts/value.h"
#include "graph/graph.h"

/* The facts of a reference are those of an i32 that is 0 for null and 1 for any other. Those of a
 * float or a vector are those of an unknown i32. */
typedef struct function_summary {
    /* A mask of wasm_effect, with those of all that it calls. */
    uint32_t effects;
    /* A set of summary_global_bit: those that may hold another value once it has returned. */
    uint64_t changed_globals;
    const value_facts *arguments; /* by parameter; NULL if nothing is known */
    const value_facts *result;    /* likewise; only a single result has any */
    uint32_t returned;            /* 1 + the parameter whose argument is its result, or 0 */
    bool never_returns;           /* it traps, throws or runs for ever */
    bool is_idle;                 /* it always returns, soon, and changes nothing */
} function_summary;

enum { SUMMARY_LAST_GLOBAL = 63 }; /* its bit stands for the later ones too */

static inline uint64_t summary_global_bit(uint32_t global) {
    return (uint64_t)1 << (global < SUMMARY_LAST_GLOBAL ? global : SUMMARY_LAST_GLOBAL);
}

static inline uint32_t summary_width(value_type type) {
    return type == TYPE_I64 ? 64 : 32;
}

/* As node_effects, but a direct call has only EFFECT_CALLS and those of its callee. */
uint32_t summary_effects(const graph *function, node_id node);
/* Whether a global may hold another value after a call that returns. True for any other node. */
bool summary_may_change_global(const graph *function, node_id call, uint32_t global);
/* Of a parameter or of a call's result. Unknown for any other node. */
value_facts summary_value(const graph *function, node_id node);
/* The operand that a call gives back, or 0. */
node_id summary_returned_operand(const graph *function, node_id node);

#endif
