/* An edit that only replaces bodies is proved one function at a time, so that the others keep their
 * gain if one fails. Any other is proved as a whole, with what the ids say of it as hints. */
#include "driver/proofs/modules.h"

#include "driver/proofs/chain.h"
#include "support/attempt.h"
#include "support/parallel.h"
#include "verify/modules.h"
#include "verify/summary.h"

typedef struct prover_state prover_state;

typedef struct {
    const prover_state *state;
    uint32_t item;
    arena *memory;
    solver prover;
} proof_task;

struct prover_state {
    const module_edit *edit;
    const settings *settings;
    void (*prove)(void *task);
    const call_summary *summaries;
    const table_image *tables;
    bool *is_proved; /* by function */
    verification *modules;
    bool keeps_results;
};

/* The solver holds memory outside the arenas. */
static void run_task(void *data, uint32_t item, arena *kept, arena *scratch) {
    const prover_state *state = data;
    proof_task task = {
        .state = state, .item = item, .memory = state->keeps_results ? kept : scratch};
    failure caught;
    bool has_finished = attempt_run(task.memory, &caught, state->prove, &task);
    solver_reset(&task.prover);
    if (!has_finished)
        attempt_pass_on(task.memory, &caught);
}

static parallel_plan plan_proofs(prover_state *state) {
    return (parallel_plan){
        .jobs = state->edit->base->jobs, .needs_deep_stack = true, .run = run_task, .state = state};
}

static void prove_body(void *data) {
    proof_task *task = data;
    const prover_state *state = task->state;
    const wasm_module *module = state->edit->base->wasm;
    uint32_t index = task->item;
    proof_request request = {.functions = {{module, index, module->functions.items[index].body},
                                           {module, index, edit_body(state->edit, index).bytes}},
                             .summaries = {state->summaries, state->summaries},
                             .tables = state->tables,
                             .haste = chain_haste(module),
                             .settings = state->settings};
    state->is_proved[index] = prove_equal(task->memory, &task->prover, &request).proved;
}

/* Returns how many bodies it has restored. */
static uint32_t restore_unproved_bodies(module_edit *edit, const settings *chosen,
                                        bool *keeps_any) {
    module_usage usage = usage_find(edit->memory, edit->base->wasm);
    prover_state state = {.edit = edit,
                          .tables = table_image_find(edit->memory, edit->base->wasm, &usage),
                          .settings = chosen,
                          .prove = prove_body,
                          .summaries = summarize_functions(edit->memory, edit->base->wasm),
                          .is_proved = ARENA_ARRAY(edit->memory, bool, edit->functions.count)};
    parallel_plan plan = plan_proofs(&state);
    for (uint32_t index = 0; index < edit->functions.count; index++)
        if (edit->functions.items[index].is_replaced)
            VECTOR_PUSH(edit->memory, &plan.tasks,
                        (pool_task){index, (uint32_t)edit_body(edit, index).bytes.size});
    parallel_run(edit->memory, &plan);
    uint32_t restored = 0;
    for (uint32_t place = 0; place < plan.tasks.count; place++) {
        uint32_t index = plan.tasks.items[place].item;
        if (!state.is_proved[index])
            edit_restore_body(edit, index);
        restored += !state.is_proved[index];
    }
    *keeps_any = restored < plan.tasks.count;
    return restored;
}

static void prove_pair(void *data) {
    proof_task *task = data;
    verification_check(task->state->modules, task->item, task->memory, &task->prover);
}

/* For each index after the edit, the same part's before it, or WASM_NO_INDEX if it is new. */
static uint32_t *earlier_indices(const module_edit *edit, const module_snapshot *committed,
                                 index_space space) {
    const uint32_t *by_id = snapshot_indices(edit->memory, edit->base, space);
    uint32_t *indices = ARENA_ARRAY(edit->memory, uint32_t, space_size(committed->wasm, space));
    for (uint32_t index = 0; index < space_size(committed->wasm, space); index++) {
        uint32_t id = committed->ids[space][index];
        indices[index] = id < edit->base->id_limits[space] ? by_id[id] : WASM_NO_INDEX;
    }
    return indices;
}

/* The new functions that one calls, directly or through other new ones. */
static index_vector list_new_callees(arena *memory, const module_snapshot *committed,
                                     const uint32_t *partners, uint32_t caller,
                                     uint32_t *listed_for) {
    index_vector found = {0};
    for (uint32_t next = 0; next <= found.count; next++) {
        const body_outline *outline =
            &committed->functions[next == 0 ? caller : found.items[next - 1]].outline;
        for (uint32_t place = 0; place < outline->sites.count; place++) {
            uint32_t callee = outline->sites.items[place].callee;
            if (partners[callee] != WASM_NO_INDEX || listed_for[callee] == caller + 1)
                continue;
            listed_for[callee] = caller + 1;
            VECTOR_PUSH(memory, &found, callee);
        }
    }
    return found;
}

static module_hints gather_hints(const edit_proof *proof, const module_snapshot *committed) {
    const module_edit *edit = proof->edit;
    uint32_t count = committed->wasm->functions.count;
    const uint32_t *partners = earlier_indices(edit, committed, SPACE_FUNCTIONS);
    function_hint *functions = ARENA_ARRAY(edit->memory, function_hint, count);
    uint32_t *listed_for = ARENA_ARRAY(edit->memory, uint32_t, count);
    for (uint32_t index = 0; index < count; index++) {
        if (partners[index] != WASM_NO_INDEX) {
            functions[index] = proof->hints[partners[index]];
            functions[index].unfolded[1] =
                list_new_callees(edit->memory, committed, partners, index, listed_for);
        }
        functions[index].partner = partners[index];
    }
    return (module_hints){functions, earlier_indices(edit, committed, SPACE_GLOBALS)};
}

static bool modules_are_proved_equal(const edit_proof *proof, const module_snapshot *committed) {
    const module_edit *edit = proof->edit;
    arena *memory = edit->memory;
    arena_mark mark = arena_position(memory);
    verification *work =
        verification_start(memory, edit->base->wasm, committed->wasm, proof->settings);
    work->hints = gather_hints(proof, committed);
    prover_state state = {edit, proof->settings, prove_pair, .modules = work,
                          .keeps_results = true};
    while (verification_next_round(work)) {
        parallel_plan plan = plan_proofs(&state);
        for (uint32_t index = work->round_start; index < work->pairs.count; index++) {
            uint32_t function = work->pairs.items[index].pair.functions[1];
            VECTOR_PUSH(
                memory, &plan.tasks,
                (pool_task){index, (uint32_t)snapshot_body(committed, function).bytes.size});
        }
        parallel_run(memory, &plan);
    }
    bool is_equal = work->verdict == VERDICT_EQUAL;
    for (uint32_t index = 0; !is_equal && index < work->pairs.count; index++)
        proof->is_unproved[work->pairs.items[index].pair.functions[0]] |=
            !work->pairs.items[index].proof.proved;
    arena_rewind(memory, mark);
    *proof->undone += !is_equal;
    return is_equal;
}

/* Then every old body is still valid. */
static bool keeps_old_parts(const module_edit *edit) {
    const wasm_module *base = edit->base->wasm;
    for (index_space space = 0; space < SPACE_COUNT; space++)
        for (uint32_t index = 0; index < space_size(base, space); index++)
            if (edit->removed[space][index])
                return false;
    for (uint32_t index = 0; index < base->functions.count; index++)
        if (edit->parts.functions.items[index].type_index !=
            base->functions.items[index].type_index)
            return false;
    return true;
}

/* An edit that adds parts is proved as a whole, and yet may do without a few of its bodies. */
static const module_snapshot *keep_other_bodies(const edit_proof *proof) {
    module_edit *edit = proof->edit;
    uint32_t count = edit->base->wasm->functions.count;
    if (!keeps_old_parts(edit))
        return edit->base;
    bool restores_any = false, keeps_any = false;
    for (uint32_t index = 0; index < count; index++) {
        if (!edit->functions.items[index].is_replaced)
            continue;
        if (proof->is_unproved[index])
            edit_restore_body(edit, index);
        *(proof->is_unproved[index] ? &restores_any : &keeps_any) = true;
    }
    if (!restores_any || !keeps_any)
        return edit->base;
    const module_snapshot *rest = edit_commit(edit);
    return modules_are_proved_equal(proof, rest) ? rest : edit->base;
}

const module_snapshot *keep_proved_changes(const edit_proof *given,
                                           const module_snapshot *committed) {
    /* That promise is about the input, and the function passes may have used it already. */
    settings exact = *given->settings;
    exact.low_memory_unused = false;
    edit_proof proof = *given;
    proof.settings = &exact;
    module_edit *edit = proof.edit;
    if (!edit_changes_only_bodies(edit, committed))
        return modules_are_proved_equal(&proof, committed) ? committed : keep_other_bodies(&proof);
    bool keeps_any = false;
    uint32_t restored = restore_unproved_bodies(edit, &exact, &keeps_any);
    *proof.undone += restored;
    return restored == 0 ? committed : keeps_any ? edit_commit(edit) : edit->base;
}
