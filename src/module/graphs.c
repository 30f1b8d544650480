/* Each graph lasts only while it is studied. */
#include "module/graphs.h"

#include "graph/lift.h"
#include "support/attempt.h"
#include "support/parallel.h"

/* The graph of a larger body takes too much memory, on every thread at once. */
enum { LARGEST_LIFTED = 256 << 10 };

typedef struct {
    const wasm_module *module;
    graph_study study;
    bool *is_wanted;
} studies;

typedef struct {
    const studies *all;
    uint32_t index;
    arena *memory, *scratch;
    void *found;
} one_study;

static void lift_and_study(void *data) {
    one_study *state = data;
    const wasm_module *module = state->all->module;
    state->scratch->failure = state->memory->failure;
    const graph *function = graph_lift(state->memory, state->scratch, module, state->index,
                                       module->functions.items[state->index].body, 0);
    state->found = state->all->study.study(state->all->study.state, function);
}

/* The graph borrows `kept` as its scratch arena. */
static void study_one(void *data, uint32_t index, arena *kept, arena *scratch) {
    const studies *all = data;
    one_study state = {all, index, .memory = scratch, .scratch = kept};
    arena_mark mark = arena_position(kept);
    failure *outer = kept->failure;
    failure caught;
    all->is_wanted[index] = attempt_run(scratch, &caught, lift_and_study, &state);
    kept->failure = outer;
    arena_rewind(kept, mark);
    if (all->is_wanted[index])
        all->study.keep(all->study.state, index, state.found, kept);
    else if (caught.kind == FAILURE_MEMORY)
        attempt_pass_on(scratch, &caught);
}

void graphs_study(arena *memory, const module_snapshot *snapshot, graph_study study,
                  bool *is_wanted) {
    studies all = {snapshot->wasm, study, is_wanted};
    parallel_plan plan = {.jobs = snapshot->jobs, .run = study_one, .state = &all};
    for (uint32_t index = 0; index < all.module->functions.count; index++) {
        size_t size = all.module->functions.items[index].body.size;
        is_wanted[index] &= size != 0 && size <= LARGEST_LIFTED;
        if (is_wanted[index])
            VECTOR_PUSH(memory, &plan.tasks, (pool_task){index, (uint32_t)size});
    }
    parallel_run(memory, &plan);
}
