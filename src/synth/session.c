/* A table of encoded results by encoded problem. Results are pure, so it matters to nobody which
 * thread solves a problem, nor that two may now and then solve the same one at once. */
#include "synth/session.h"

#include "support/map.h"
#include "synth/encoding.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

typedef struct {
    byte_span key, value;
} solved_problem;

struct synthesis_session {
    pthread_mutex_t lock; /* guards all below but the hooks */
    arena memory;
    failure failure;
    VECTOR(solved_problem) solved;
    index_map places; /* 1 + an index into `solved`, by the key's hash */
    uint32_t boost;   /* 0 until it is asked for */
    synth_store store;
    synth_observer observer;
};

/* Past this, further problems are solved again each time. */
#define SESSION_BYTES ((size_t)1 << 25)

synthesis_session *synth_session_create(void) {
    synthesis_session *session = calloc(1, sizeof *session);
    if (session == NULL || pthread_mutex_init(&session->lock, NULL) != 0) {
        free(session);
        return NULL;
    }
    session->memory.failure = &session->failure;
    return session;
}

void synth_session_destroy(synthesis_session *session) {
    if (session == NULL)
        return;
    pthread_mutex_destroy(&session->lock);
    arena_release(&session->memory);
    free(session);
}

void synth_session_set_store(synthesis_session *session, synth_store store) {
    session->store = store;
}

void synth_session_set_observer(synthesis_session *session, synth_observer observer) {
    session->observer = observer;
}

bool synth_session_is_observed(const synthesis_session *session) {
    return session->observer.observe != NULL;
}

static uint32_t boost_for(const wasm_module *module) {
    uint64_t code_bytes = 0;
    for (uint32_t index = module->imported_function_count; index < module->functions.count; index++)
        code_bytes += module->functions.items[index].body.size;
    if (code_bytes <= 128)
        return 256;
    if (code_bytes <= 1024)
        return 16;
    return code_bytes <= 8192 ? 4 : 1;
}

uint32_t synth_session_boost(synthesis_session *session, const wasm_module *module) {
    pthread_mutex_lock(&session->lock);
    if (session->boost == 0)
        session->boost = boost_for(module);
    uint32_t boost = session->boost;
    pthread_mutex_unlock(&session->lock);
    return boost;
}

/* Empty if the problem is new. The bytes stay as long as the session. */
static byte_span recall(synthesis_session *session, byte_span key, uint64_t hash) {
    pthread_mutex_lock(&session->lock);
    uint32_t place = map_get(&session->places, hash);
    solved_problem known = place == 0 ? (solved_problem){0} : session->solved.items[place - 1];
    pthread_mutex_unlock(&session->lock);
    bool same = place != 0 && spans_are_equal(known.key, key);
    return same ? known.value : (byte_span){0};
}

static void add_solved(synthesis_session *session, solved_problem solved, uint64_t hash) {
    arena *memory = &session->memory;
    if (memory->reserved > SESSION_BYTES)
        return;
    solved.key.data = arena_copy(memory, solved.key.data, solved.key.size);
    solved.value.data = arena_copy(memory, solved.value.data, solved.value.size);
    VECTOR_PUSH(memory, &session->solved, solved);
    map_put(memory, &session->places, hash, session->solved.count);
}

/* Without the memory for it, the result is forgotten. */
static void remember(synthesis_session *session, const solved_problem *solved, uint64_t hash) {
    pthread_mutex_lock(&session->lock);
    if (setjmp(session->failure.jump) == 0)
        add_solved(session, *solved, hash);
    pthread_mutex_unlock(&session->lock);
}

static bool load(const synth_store *store, const synth_tools *tools, const synth_problem *problem,
                 synth_budget budget, byte_span key, synth_result *result) {
    byte_vector value = {0};
    if (store->load == NULL || !store->load(store->state, tools->memory, key, &value))
        return false;
    bool trusted = synth_decode_result(tools->memory, span_of(value), problem, result) &&
                   (!result->found || synth_prove(tools, problem, result, budget));
    tools->counters->synth_store_rejects += !trusted;
    return trusted;
}

static synth_result search(const synth_tools *tools, const synth_problem *problem,
                           synth_budget budget) {
    uint64_t before = tools->counters->synth_ticks;
    synth_result result = synth_search(tools, problem, budget);
    result.ticks = tools->counters->synth_ticks - before;
    return result;
}

static void charge(synth_account *account, uint64_t hash, uint64_t ticks) {
    if (account == NULL || map_get(&account->charged, hash) != 0)
        return;
    map_put(account->memory, &account->charged, hash, 1);
    account->ticks_left -= ticks < account->ticks_left ? ticks : account->ticks_left;
}

synth_result synth_session_solve(synthesis_session *session, const synth_tools *tools,
                                 const synth_problem *problem, synth_budget budget,
                                 synth_account *account) {
    byte_vector key_bytes = {0};
    synth_encode_problem(tools->memory, &key_bytes, problem, budget);
    byte_span key = span_of(key_bytes);
    uint64_t hash = XXH3_64bits(key.data, key.size);
    byte_span known = recall(session, key, hash);
    synth_result result = {0};
    if (known.size == 0 || !synth_decode_result(tools->memory, known, problem, &result)) {
        bool stored = load(&session->store, tools, problem, budget, key, &result);
        if (!stored)
            result = search(tools, problem, budget);
        byte_vector value = {0};
        synth_encode_result(tools->memory, &value, problem, &result);
        remember(session, &(solved_problem){key, span_of(value)}, hash);
        if (!stored && session->store.save != NULL)
            session->store.save(session->store.state, key, span_of(value));
    }
    charge(account, hash, result.ticks);
    if (session->observer.observe != NULL)
        session->observer.observe(session->observer.state, key, problem, &result);
    return result;
}
