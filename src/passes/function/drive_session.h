/* What the driving passes share: the analyses of the function, and weighing a replacement. */
#ifndef PASSES_FUNCTION_DRIVE_SESSION_H
#define PASSES_FUNCTION_DRIVE_SESSION_H

#include "drive/process.h"
#include "facts/demand.h"
#include "passes/function/pass.h"

typedef struct {
    graph *function;
    pass_context *context;
    drive_tools tools;
    arena_mark start; /* of the analyses, in the scratch arena */
    /* These describe the function as it is, once session_analyse has run. */
    const graph_facts *facts;
    const control_flow *flow;
    use_lists uses;
    const float *frequencies;
    uint32_t bytes; /* as emitted; 0 until it is needed */
} drive_session;

typedef struct {
    const fragment *part;
    const graph *code;     /* tidy; NULL if there is no proposal */
    double saved_steps;    /* instructions, for each run of the fragment */
    const char *technique; /* for the record */
    const char *proof;
    uint64_t *counter;
} proposal;

drive_session session_open(graph *function, pass_context *context);
/* Returns false if the budget does not allow for another analysis. */
bool session_analyse(drive_session *session);
/* Tidies the function after a change, and forgets the analyses with all else in the scratch arena
 * since the session was opened. */
void session_restart(drive_session *session);

/* Returns whether it changed the function. If not, all that it allocated is given back. */
typedef bool loop_visitor(drive_session *session, block_id header);
/* Visits each loop that the function has now, inner ones first, with fresh analyses. Once
 * there is no budget for those, the rest go to `give_up`, which may be NULL. */
bool session_visit_loops(graph *function, pass_context *context, loop_visitor *visit,
                         loop_visitor *give_up);

/* These live in the scratch arena. */
fragment *session_extract(const drive_session *session, const drive_area *area);
entry_state *session_configure(drive_session *session, fragment *part);

/* The bytes that code may add at this level if it saves that many steps a call of the function. */
uint32_t session_affordable(const drive_session *session, double saved_steps);
/* Whether the proposal is worth its bytes at this level. If so they are taken from the allowance.
 */
bool session_accepts(drive_session *session, const proposal *offer);
/* Counts and notes an accepted proposal, puts it into the function and restarts. */
void session_apply(drive_session *session, const proposal *offer);
void session_note_tree(const drive_session *session, const process *tree, const fragment *part);

#endif
