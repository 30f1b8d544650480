/* Inlines where the code turns out smaller after the function passes. A trial costs the work of
 * optimizing its callers again, and a caller can be in only one at a time. So the guesses here only
 * decide what is tried first, and what is not worth the time.
 *
 * One kind of trial inlines every call of some functions, which then go. The other inlines calls of
 * small functions that may fold in their caller: on constants, or in a loop. */
#include "passes/module/pass.h"

#include "module/arguments.h"
#include "module/call_graph.h"
#include "module/inlining.h"
#include "module/kernels.h"
#include "support/level.h"
#include "support/sort.h"
#include "wasm/decode.h"

/* In bytes. A large callee makes a hot caller harder for an engine to compile well, and the checker
 * unfolds none past the second size. */
enum { LARGEST_CALLEE = 1000, LARGEST_FOR_SIZE = 16000 };
/* The same for one that has several calls, and for the ends of a call in a loop, which together
 * must be small enough to get the solver again. */
enum { LARGEST_COPIED = 300, LARGEST_IN_LOOP = 80, LARGEST_WITH_LOOP = 170 };
/* What a function takes besides its instructions; a local.get; and what a caller typically gains
 * from having the code of a callee that no other has. */
enum { FUNCTION_BYTES = 5, READ_BYTES = 2, SOLE_CALLER_BYTES = 20 };
/* What a deep search hopes that each copy gains from its surroundings. Few do, but those much. */
enum { CONTEXT_BYTES = 14 };
/* Bytes of callers that may be optimized again for each byte that is hoped for. */
enum { WORK_PER_BYTE = 100, DEEP_WORK_PER_BYTE = 1000 };

typedef struct {
    inline_offer offer;
    bool has_constants; /* among its arguments */
} known_call;

typedef struct {
    trial trial;
    index_vector calls;
    int64_t hope; /* in bytes */
    uint64_t work;
    uint32_t number; /* among all, so that sorting leaves nothing open */
} candidate;

typedef struct {
    arena *memory;
    const module_snapshot *base;
    const module_pass_context *context;
    const call_node *nodes;
    VECTOR(known_call) calls; /* all that may be inlined; each caller's are together, in order */
    VECTOR(candidate) candidates;
    bool *has_choice; /* by function, if it is small: a constant may decide which code runs */
    bool *is_busy;    /* by function: a trial replaces or frees it */
    index_map chosen; /* by call_key */
} chooser;

static uint64_t call_key(const inline_offer *offer) {
    return (uint64_t)offer->caller << 32 | offer->place;
}

static uint32_t size_of(const chooser *state, uint32_t index) {
    return (uint32_t)snapshot_body(state->base, index).bytes.size;
}

static uint32_t parameter_count(const chooser *state, uint32_t index) {
    return wasm_function_signature(state->base->wasm, index).parameters.count;
}

static bool has_sole_caller(const chooser *state, uint32_t index) {
    return !state->nodes[index].escapes && state->nodes[index].caller_count == 1;
}

static void find_choices(chooser *state) {
    for (uint32_t index = state->base->wasm->imported_function_count;
         index < state->base->wasm->functions.count; index++) {
        wasm_reader code =
            wasm_read_code(state->memory, snapshot_body(state->base, index).bytes, 0);
        for (wasm_instruction next;
             size_of(state, index) <= LARGEST_COPIED && wasm_decode_next(&code, &next);)
            state->has_choice[index] |= next.opcode == OP_IF || next.opcode == OP_BR_IF ||
                                        next.opcode == OP_BR_TABLE || next.opcode == OP_SELECT;
    }
}

static bool note_offer(void *data, const inline_offer *offer) {
    chooser *state = data;
    if (offer->code_bytes <= LARGEST_COPIED || has_sole_caller(state, offer->site.callee))
        VECTOR_PUSH(state->memory, &state->calls, (known_call){*offer, false});
    return false;
}

static bool is_chosen(void *data, const inline_offer *offer) {
    const chooser *state = data;
    return map_get(&state->chosen, call_key(offer)) != 0;
}

/* Returns the end of the calls that have the same caller as the one at `first`. */
static uint32_t find_constants(chooser *state, uint32_t first) {
    uint32_t caller = state->calls.items[first].offer.caller;
    const body_outline *outline = &state->base->functions[caller].outline;
    arena_mark mark = arena_position(state->memory);
    const uint32_t *counts =
        count_constant_arguments(state->memory, state->base->wasm, caller, outline);
    uint32_t end = first;
    for (; end < state->calls.count && state->calls.items[end].offer.caller == caller; end++)
        state->calls.items[end].has_constants = counts[state->calls.items[end].offer.place] != 0;
    arena_rewind(state->memory, mark);
    return end;
}

/* At best each argument takes the place of its only read, and constants decide half of the code. */
static int64_t hope_for(const chooser *state, const known_call *call) {
    const inline_offer *offer = &call->offer;
    int64_t bytes = (int64_t)offer->code_bytes - 1;
    int64_t left = call->has_constants && state->has_choice[offer->site.callee] ? bytes / 2 : bytes;
    return offer->site.end - offer->site.start +
           parameter_count(state, offer->site.callee) * READ_BYTES - left;
}

static void add_call(chooser *state, candidate *made, uint32_t number) {
    const inline_offer *offer = &state->calls.items[number].offer;
    const uint32_t *ids = state->base->ids[SPACE_FUNCTIONS];
    index_vector *replaced = &made->trial.replaced;
    if (replaced->count == 0 || VECTOR_LAST(replaced) != offer->caller) {
        VECTOR_PUSH(state->memory, replaced, offer->caller);
        made->work += size_of(state, offer->caller);
    }
    VECTOR_PUSH(state->memory, &made->calls, number);
    made->work += offer->code_bytes;
    made->trial.key =
        hash_mix(hash_mix(made->trial.key, ids[offer->caller]), ids[offer->site.callee]);
}

static void propose(chooser *state, candidate made) {
    made.number = state->candidates.count;
    bool is_deep = level_of(state->context->settings)->searches_deeply;
    int64_t best = made.hope;
    if (is_deep && made.trial.freed.count != 0)
        best += (int64_t)made.calls.count * CONTEXT_BYTES;
    if (best > 0 && !trial_was_lost(state->context, made.trial.key) &&
        made.work <= (uint64_t)best * (is_deep ? DEEP_WORK_PER_BYTE : WORK_PER_BYTE))
        VECTOR_PUSH(state->memory, &state->candidates, made);
}

static void propose_removals(chooser *state) {
    uint32_t count = state->base->wasm->functions.count;
    index_vector *calls_of = ARENA_ARRAY(state->memory, index_vector, count);
    for (uint32_t number = 0; number < state->calls.count; number++)
        VECTOR_PUSH(state->memory, &calls_of[state->calls.items[number].offer.site.callee], number);
    for (uint32_t callee = 0; callee < count; callee++) {
        index_vector calls = calls_of[callee];
        if (state->nodes[callee].escapes || calls.count < 2 ||
            calls.count != state->nodes[callee].caller_count)
            continue;
        candidate made = {.hope =
                              state->calls.items[calls.items[0]].offer.code_bytes + FUNCTION_BYTES};
        for (uint32_t place = 0; place < calls.count; place++) {
            add_call(state, &made, calls.items[place]);
            made.hope += hope_for(state, &state->calls.items[calls.items[place]]);
        }
        VECTOR_PUSH(state->memory, &made.trial.freed, callee);
        /* It would only lose again after one of its callers has moved into another. */
        made.trial.key =
            hash_mix(state->base->ids[SPACE_FUNCTIONS][callee], size_of(state, callee));
        propose(state, made);
    }
}

static candidate move_sole_callees(chooser *state, uint32_t first, uint32_t end) {
    candidate made = {0};
    for (uint32_t number = first; number < end; number++) {
        uint32_t callee = state->calls.items[number].offer.site.callee;
        if (!has_sole_caller(state, callee))
            continue;
        add_call(state, &made, number);
        made.hope += SOLE_CALLER_BYTES;
        VECTOR_PUSH(state->memory, &made.trial.freed, callee);
    }
    return made;
}

/* All that only this caller calls at once and, if that has lost, each on its own. */
static void propose_moves(chooser *state, uint32_t first, uint32_t end) {
    candidate all = move_sole_callees(state, first, end);
    propose(state, all);
    for (uint32_t number = first; number < end && trial_was_lost(state->context, all.trial.key);
         number++)
        propose(state, move_sole_callees(state, number, number + 1));
}

/* The call may be all that keeps a loop from being replaced. */
static void propose_loops(chooser *state, uint32_t first, uint32_t end) {
    candidate made = {.hope = 1};
    for (uint32_t number = first; number < end; number++) {
        const inline_offer *offer = &state->calls.items[number].offer;
        if (offer->site.loop_depth != 0 && offer->code_bytes <= LARGEST_IN_LOOP &&
            size_of(state, offer->caller) <= LARGEST_WITH_LOOP)
            add_call(state, &made, number);
    }
    if (made.calls.count != 0)
        propose(state, made);
}

static void propose_folds(chooser *state, uint32_t first, uint32_t end) {
    for (uint32_t number = first; number < end; number++) {
        candidate made = {.hope = hope_for(state, &state->calls.items[number])};
        if (made.hope <= 0)
            continue;
        add_call(state, &made, number);
        propose(state, made);
    }
}

static int most_hopeful_first(const void *left, const void *right) {
    const candidate *first = left, *second = right;
    if (first->hope != second->hope)
        return first->hope > second->hope ? -1 : 1;
    return (first->number > second->number) - (first->number < second->number);
}

static bool is_free(const chooser *state, const candidate *wanted) {
    bool found = true;
    for (uint32_t place = 0; place < wanted->calls.count; place++) {
        const inline_offer *offer = &state->calls.items[wanted->calls.items[place]].offer;
        found &= !state->is_busy[offer->caller] && !state->is_busy[offer->site.callee];
    }
    return found;
}

static void take(chooser *state, candidate wanted) {
    for (uint32_t place = 0; place < wanted.calls.count; place++) {
        const inline_offer *offer = &state->calls.items[wanted.calls.items[place]].offer;
        state->is_busy[offer->caller] = true;
        map_put(state->memory, &state->chosen, call_key(offer), 1);
    }
    for (uint32_t place = 0; place < wanted.trial.freed.count; place++)
        state->is_busy[wanted.trial.freed.items[place]] = true;
    wanted.trial.counts[0] =
        (trial_count){&state->context->counters->calls_inlined, wanted.calls.count};
    VECTOR_PUSH(state->memory, state->context->trials, wanted.trial);
}

bool pass_inline_trials(module_edit *edit, const module_pass_context *context) {
    const level_row *level = level_of(context->settings);
    chooser state = {edit->memory,
                     edit->base,
                     context,
                     call_graph_build(edit->memory, edit->base),
                     .has_choice = ARENA_ARRAY(edit->memory, bool, edit->functions.count),
                     .is_busy = ARENA_ARRAY(edit->memory, bool, edit->functions.count)};
    inline_policy policy = {note_offer,
                            &state,
                            level->only_size ? LARGEST_FOR_SIZE : LARGEST_CALLEE,
                            .guards_time = !level->only_size,
                            .is_kernel = kernels_find(edit->memory, edit->base, context->settings),
                            .first = context->first};
    inline_calls(edit, &policy);
    find_choices(&state);
    for (uint32_t first = 0, end; first < state.calls.count; first = end) {
        end = find_constants(&state, first);
        propose_moves(&state, first, end);
        propose_folds(&state, first, end);
        if (level->searches)
            propose_loops(&state, first, end);
    }
    propose_removals(&state);
    if (state.candidates.count == 0)
        return false;
    sort_items(state.candidates.items, state.candidates.count, sizeof(candidate),
               most_hopeful_first);
    for (uint32_t place = 0; place < state.candidates.count; place++)
        if (is_free(&state, &state.candidates.items[place]))
            take(&state, state.candidates.items[place]);
    policy.accepts = is_chosen;
    return inline_calls(edit, &policy) != 0;
}
