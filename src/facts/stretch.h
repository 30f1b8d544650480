/* What may run between two nodes, for moving a read or for comparing it with an earlier access. */
#ifndef FACTS_STRETCH_H
#define FACTS_STRETCH_H

#include "facts/access.h"

enum { STRETCH_WRITES = 12 };

typedef struct {
    node_id writes[STRETCH_WRITES]; /* the nodes that may write something, calls among them */
    uint32_t write_count;
    bool has_loop;
    /* Every run that enters it traps or gets to its end, with nothing to be seen on the way. So a
     * trap may move from one end to the other. */
    bool is_quiet;
} code_stretch;

/* Surveys all ways from the latest run of `from` to `to`, without those two. `from` must dominate
 * `to`. Returns false if there is too much code, or a handler. */
bool stretch_survey(const graph *function, const control_flow *flow, node_id from, node_id to,
                    code_stretch *out);

/* Whether nothing in the stretch can change the place. */
bool stretch_keeps(const graph *function, const value_numbers *numbers, const code_stretch *stretch,
                   const memory_access *place);

#endif
