/* What a pass is given, and the passes. A pass takes a tidy graph and says whether it changed it;
 * the pipeline then tidies the graph and rewinds its scratch arena. */
#ifndef PASSES_PASS_H
#define PASSES_PASS_H

#include "graph/graph.h"
#include "support/counters.h"
#include "support/settings.h"

/* What the checker fails to prove is optimized again with less: without the passes that reason
 * across the whole function, then with only those that move code, then with none. */
typedef enum { ALL_PASSES, LOCAL_PASSES, PLAIN_PASSES, NO_PASSES } pass_choice;

typedef struct {
    const settings *settings;
    counters *counters;                  /* this thread's */
    uint32_t features;                   /* the wasm_feature mask that the output may use */
    struct solver *solver;               /* this thread's; NULL at -O1 */
    const struct rule_set *rules;        /* NULL for none */
    struct synthesis_session *synthesis; /* shared by all threads; NULL for none */
    const struct profile *profile;       /* NULL for none */
    bool keeps_lines; /* debug data follows the code, so no two places that trap may become one */
    pass_choice passes;
    uint32_t growth_allowance; /* bytes by which this function may grow */
    double deadline;           /* on the monotonic clock; 0 for none */
    byte_vector *notes;        /* for `explain`: lines about what was done and left, or NULL */
} pass_context;

typedef bool pass_function(graph *function, pass_context *context);

/* Whether --time-limit has run out. A search that may be long asks between its steps. */
bool pass_out_of_time(const pass_context *context);
/* Adds a line to the notes, if they are wanted. */
__attribute__((format(printf, 3, 4))) void pass_note(const graph *function, pass_context *context,
                                                     const char *format, ...);

#endif
