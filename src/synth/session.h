/* What all threads share during one run, so that a problem is solved once however often it occurs.
 */
#ifndef SYNTH_SESSION_H
#define SYNTH_SESSION_H

#include "support/map.h"
#include "synth/search.h"
#include "wasm/module.h"

/* An outside store of results. Keys and values are the bytes of synth/encoding.h. The functions
 * are called from any thread, with no lock held. */
typedef struct {
    void *state;
    /* Appends the value, if there is one. A found result is proved again before it is used. */
    bool (*load)(void *state, arena *memory, byte_span key, byte_vector *value);
    void (*save)(void *state, byte_span key, byte_span value);
} synth_store;

/* Is told of every occurrence of a problem, solved or not, from any thread with no lock held.
 * `key` is equal for equal problems. Nothing that it is given outlives the call. */
typedef struct {
    void *state;
    void (*observe)(void *state, byte_span key, const synth_problem *problem,
                    const synth_result *result);
} synth_observer;

typedef struct synthesis_session synthesis_session;

/* Returns NULL if memory has run out. */
synthesis_session *synth_session_create(void);
void synth_session_destroy(synthesis_session *session);
/* Set these before the threads start. */
void synth_session_set_store(synthesis_session *session, synth_store store);
void synth_session_set_observer(synthesis_session *session, synth_observer observer);
bool synth_session_is_observed(const synthesis_session *session);

/* By how much budgets are multiplied: 1, or more for a module so small that there is time to spare.
 * The first module that is asked about decides. */
uint32_t synth_session_boost(synthesis_session *session, const wasm_module *module);

/* Pays once for each problem what its search took, even if that search ran for another function or
 * in another run. So where the ticks run out depends on neither threads nor the cache. */
typedef struct {
    arena *memory;
    index_map charged; /* by the hash of a problem's bytes */
    uint64_t ticks_left;
} synth_account;

/* What synth_search would return for a canonical problem. The account may be NULL. */
synth_result synth_session_solve(synthesis_session *session, const synth_tools *tools,
                                 const synth_problem *problem, synth_budget budget,
                                 synth_account *account);

#endif
