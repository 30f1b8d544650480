/* Makes attempts at a proof, from the cheapest way to walk the two functions to the dearest. */
#include "verify/checker.h"
#include "verify/copies.h"
#include "verify/heap.h"
#include "verify/names.h"
#include "verify/unfolding.h"
#include "verify/words.h"

enum {
    BASE_MEMORY_BYTES = 192 << 20,
    MEMORY_PER_BODY_BYTE = 1024,
    /* One unit of fuel is about one action executed. */
    BASE_FUEL = 500000,
    UNROLLING_FUEL = 2500000,
    FUEL_PER_ACTION = 700,
    FUEL_PER_WORTH = 1000,
    BASE_SOLVER_EFFORT = 200000,
    SOLVER_EFFORT_PER_ACTION = 20,
    SOLVER_EFFORT_PER_WORTH = 500,
    WORTH_OF_LOOP = 200,
    WORTH_OF_VECTORS = 1000,
    UNROLLED_BODY_LIMIT = 400,
    SWAPPED_BODY_LIMIT = 4096,
    DOUBTING_BODY_LIMIT = 1000,
    SUSPECT_FACT_LIMIT = 200,
};

typedef struct {
    int64_t base, per_action, per_worth;
} allowance;

typedef struct {
    bool swapped, unrolls;
    bool is_for_growth; /* a second function with more loops, or more vectors */
    bool unfolds, spells_out_copies;
    unfolding_extent extent;
} strategy;

static const strategy strategies[] = {
    {.unfolds = true, .extent = UNFOLD_LOST},
    {.swapped = true, .is_for_growth = true, .extent = UNFOLD_UNEVEN},
    {.extent = UNFOLD_UNEVEN},
    {.unfolds = true, .extent = UNFOLD_UNEVEN},
    {.swapped = true, .extent = UNFOLD_UNEVEN},
    {.unrolls = true, .extent = UNFOLD_UNEVEN},
    {.unfolds = true, .extent = UNFOLD_DOUBTFUL},
    {.spells_out_copies = true, .extent = UNFOLD_UNEVEN},
};

typedef struct {
    const proof_request *request;
    solver *prover;
    arena *results;
    arena memory;
    failure failure;
    call_survey calls[UNFOLDING_EXTENTS];
    hint_vector hints[2];
    int64_t solver_spent; /* by the earlier attempts */
    bool
        is_exhausted; /* an attempt without unfolding used up its fuel or, in haste, the solver's */
    uint32_t loop_counts[2];
    proof_result result;
} proof;

static void record_cell(proof *work, const checker *check, const term_model *model,
                        term_binding binding) {
    const term_node *leaf = term_at(check->terms, binding.leaf);
    suspect_input *suspect = &work->result.suspect;
    if (is_named(leaf, NAME_INPUT) && name_detail(leaf) >= VARIABLE_FIRST_LOCAL)
        suspect->arguments[name_detail(leaf) - VARIABLE_FIRST_LOCAL] = binding.value;
    if (is_named(leaf, NAME_MEMORY_SIZE) && name_detail(leaf) == 0)
        suspect->memory_bytes = binding.value;
    if (is_named(leaf, NAME_LOAD))
        VECTOR_PUSH(work->results, &suspect->cells,
                    (suspect_cell){(uint32_t)name_detail(leaf), leaf->width / 8U,
                                   term_evaluate(check->terms, model, leaf->operands[1]),
                                   binding.value});
}

static void find_suspect(proof *work, checker *check) {
    term condition = term_not(check->terms, check->suspect_claim);
    const fact *known = check->suspect_path;
    if (path_depth(known) > SUSPECT_FACT_LIMIT)
        return;
    for (; known != NULL; known = known->parent)
        condition = term_and(check->terms, condition, known->literal);
    term_model model = {0};
    if (check->model.module->memories.count > 0) {
        uint64_t page = wasm_page_bytes(&check->model.module->memories.items[0], 1);
        term partial_page =
            term_with_constant(check->terms, TERM_AND, storage_size(&check->model, 0), page - 1);
        condition = term_and(check->terms, condition,
                             term_with_constant(check->terms, TERM_EQ, partial_page, 0));
    }
    if (solver_check(work->prover, check->terms, condition, SOLVER_BUDGET_MEDIUM, &model) !=
        SOLVER_SATISFIABLE)
        return;
    function_source source = work->request->functions[0];
    uint32_t count = wasm_function_signature(source.module, source.index).parameters.count;
    if (work->request->contract != NULL)
        count = work->request->contract->argument_count;
    work->result.suspect.arguments = ARENA_ARRAY(work->results, uint64_t, count);
    for (uint32_t index = 0; index < model.count; index++)
        record_cell(work, check, &model, model.items[index]);
}

static bool gains_size_tests(const proof *work) {
    return work->calls[UNFOLD_UNEVEN].size_counts[1] > work->calls[UNFOLD_UNEVEN].size_counts[0];
}

/* Not if they may only be the copies in a vector loop that was unrolled. */
static bool gains_vectors(const proof *work) {
    const call_survey *seen = &work->calls[UNFOLD_UNEVEN];
    return seen->vector_access_counts[1] > seen->vector_access_counts[0] &&
           (seen->vector_access_counts[0] == 0 || gains_size_tests(work) ||
            seen->loop_counts[1] == seen->loop_counts[0]);
}

static int64_t scaled(const proof *work, allowance given, const checker *check) {
    int64_t actions =
        (int64_t)check->programs[0]->actions.count + check->programs[1]->actions.count;
    int64_t haste = work->request->haste > 1 ? work->request->haste : 1;
    bool loses_loop = work->loop_counts[0] > work->loop_counts[1] && !work->request->is_local &&
                      !work->request->is_tentative;
    int64_t worth = work->request->worth + (loses_loop && haste > 1 ? WORTH_OF_LOOP : 0) +
                    (check->has_guards ? WORTH_OF_VECTORS : 0);
    int64_t total = (given.base + given.per_action * actions) / haste + given.per_worth * worth;
    return total * work->request->settings->effort / 100;
}

static checker *create_checker(proof *work, strategy how, proof_result *outcome) {
    arena *memory = &work->memory;
    const call_survey *calls = &work->calls[how.extent];
    const correspondence *match = work->request->match;
    checker *check = ARENA_NEW(memory, checker);
    *check = (checker){.memory = memory,
                       .terms = term_table_create(memory),
                       .request = work->request,
                       .swapped = how.swapped,
                       .apart_limit = APART_LIMIT,
                       .hints = work->hints[how.swapped],
                       .has_guards = how.swapped && gains_vectors(work),
                       .unrolls = how.unrolls,
                       .result = outcome};
    for (unsigned which = 0; which < 2; which++) {
        unsigned source = which ^ how.swapped;
        lowering_options options = {calls->has_handlers,
                                    how.unfolds ? &calls->unfolded[source] : NULL,
                                    match != NULL ? match->dead_globals[source] : NULL};
        program *code = (how.spells_out_copies ? program_lower_with_copies : program_lower)(
            memory, work->request->functions[source], options);
        check->programs[which] = code;
        check->renamings[which] =
            match != NULL ? renaming_of(match, source) : (index_renaming){.module = code->module};
    }
    const function_source *sources = work->request->functions;
    heap_prepare(memory, check->programs,
                 (uint32_t[]){sources[how.swapped].index, sources[!how.swapped].index},
                 check->renamings);
    for (unsigned which = 0; which < 2; which++) {
        program *code = check->programs[which];
        program_compute_liveness(memory, code);
        check->live[which] = ARENA_ARRAY(memory, uint64_t, program_set_words(code));
        work->loop_counts[which ^ how.swapped] = code->loop_count;
    }
    bool may_unroll =
        how.unrolls || (!work->request->is_local && work->loop_counts[0] != work->loop_counts[1]);
    check->fuel = scaled(
        work, (allowance){may_unroll ? UNROLLING_FUEL : BASE_FUEL, FUEL_PER_ACTION, FUEL_PER_WORTH},
        check);
    bool is_impatient = work->request->is_impatient && !check->has_guards;
    allowance effort = {BASE_SOLVER_EFFORT, SOLVER_EFFORT_PER_ACTION,
                        SOLVER_EFFORT_PER_WORTH / (is_impatient ? 2 : 1)};
    check->paths.terms = check->terms;
    check->model = (storage){.terms = check->terms,
                             .module = work->request->functions[0].module,
                             .spells_words = words_differ(check->programs[0], check->programs[1])};
    check->queries =
        (query_context){.terms = check->terms,
                        .prover = work->prover,
                        .model = &check->model,
                        .paths = &check->paths,
                        .is_tentative = work->request->is_tentative,
                        .is_hasty = work->request->haste > 1,
                        .is_impatient = is_impatient,
                        .budget = scaled(work, effort, check) - work->solver_spent * 3 / 4};
    return check;
}

static proof_result keep_proof(arena *memory, const proof_result *outcome) {
    proof_result kept = {.proved = true};
    for (uint32_t index = 0; index < outcome->calls.count; index++) {
        direct_call call = outcome->calls.items[index];
        call.contract = call.contract != NULL ? contract_copy(memory, call.contract) : NULL;
        VECTOR_PUSH(memory, &kept.calls, call);
    }
    for (uint32_t index = 0; index < outcome->indirect_calls.count; index++)
        VECTOR_PUSH(memory, &kept.indirect_calls, outcome->indirect_calls.items[index]);
    return kept;
}

static void attempt(proof *work, strategy how) {
    proof_result outcome = {0};
    checker *check = create_checker(work, how, &outcome);
    proof_result *result = &work->result;
    int64_t budget = check->queries.budget;
    bool proved = walk(check);
    work->solver_spent += budget - check->queries.budget;
    work->is_exhausted |=
        check->queries.is_hasty && check->queries.budget <= 0 && !how.unfolds && !how.is_for_growth;
    if (proved) {
        *result = keep_proof(work->results, &outcome);
    } else if (result->reason == NULL) {
        result->reason = check->queries.budget > 0 ? outcome.reason : "the solver's budget ran out";
        result->offsets[0] = outcome.offsets[0];
        result->offsets[1] = outcome.offsets[1];
        if (work->request->wants_suspect && result->suspect.arguments == NULL)
            find_suspect(work, check);
    }
}

/* The side with more loops, or with guards, has to lead. */
static bool second_has_grown(const proof *work) {
    const uint32_t *loops = work->calls[UNFOLD_UNEVEN].loop_counts;
    return loops[1] > loops[0] || gains_vectors(work);
}

static bool applies(proof *work, strategy how) {
    const proof_request *request = work->request;
    if (work->is_exhausted ||
        (request->is_tentative && (work->result.reason != NULL || gains_vectors(work))))
        return false;
    if (how.is_for_growth)
        return second_has_grown(work);
    if (gains_vectors(work) && gains_size_tests(work))
        return false;
    if (how.spells_out_copies)
        return copies_are_in(&work->memory, request->functions[0]);
    if (how.unfolds)
        return survey_adds_to(&work->calls[how.extent],
                              how.extent == UNFOLD_LOST ? NULL : &work->calls[how.extent - 1]);
    if (how.unrolls)
        return !request->is_local && work->loop_counts[0] > 0 && work->loop_counts[1] > 0 &&
               request->functions[0].body.size <= UNROLLED_BODY_LIMIT;
    if (how.swapped && request->is_impatient &&
        request->functions[0].body.size > SWAPPED_BODY_LIMIT)
        return false;
    return !how.swapped || (!second_has_grown(work) && work->loop_counts[1] > 0 &&
                            work->loop_counts[1] >= work->loop_counts[0]);
}

static const char *failure_reason(failure_kind kind) {
    if (kind == FAILURE_INPUT)
        return "it uses an instruction in a way that the checker does not model";
    return kind == FAILURE_INTERNAL ? "the checker failed a check of its own"
                                    : "the checker's budget ran out";
}

/* Returns false if there is no point in going on. */
static bool attempt_guarded(proof *work, const strategy *how) {
    if (setjmp(work->failure.jump) != 0) {
        if (work->result.reason == NULL)
            work->result.reason = failure_reason(work->failure.kind);
        work->is_exhausted |= how != NULL && !how->unfolds && !how->swapped &&
                              work->loop_counts[0] == work->loop_counts[1];
        return how != NULL && work->failure.kind != FAILURE_MEMORY;
    }
    if (how != NULL) {
        attempt(work, *how);
        return true;
    }
    const correspondence *match = work->request->match;
    bool doubts = (match == NULL || match->hints == NULL) &&
                  work->request->functions[0].body.size <= DOUBTING_BODY_LIMIT;
    if (work->request->is_local)
        work->calls[UNFOLD_UNEVEN] = survey_without_calls(&work->memory, work->request);
    for (unfolding_extent extent = UNFOLD_LOST;
         !work->request->is_local && extent < (doubts ? UNFOLDING_EXTENTS : UNFOLD_DOUBTFUL);
         extent++)
        work->calls[extent] = survey_calls(&work->memory, work->request, extent);
    const uint32_t *loops = work->calls[UNFOLD_UNEVEN].loop_counts;
    for (unsigned function = 0; work->request->suggest != NULL && function < 2; function++)
        if (loops[function] > (function == 0 ? 0 : loops[0]))
            work->hints[function] =
                work->request->suggest(&work->memory, work->request->functions[function]);
    return true;
}

proof_result prove_equal(arena *memory, solver *prover, const proof_request *request) {
    proof work = {.request = request, .prover = prover, .results = memory};
    work.memory = (arena){.failure = &work.failure,
                          .limit = BASE_MEMORY_BYTES +
                                   MEMORY_PER_BODY_BYTE * request->functions[0].body.size};
    bool goes_on = attempt_guarded(&work, NULL);
    arena_mark surveyed = arena_position(&work.memory);
    for (size_t index = 0; goes_on && !work.result.proved && index < ARRAY_LENGTH(strategies);
         index++) {
        if (applies(&work, strategies[index]))
            goes_on = attempt_guarded(&work, &strategies[index]);
        arena_rewind(&work.memory, surveyed);
    }
    arena_release(&work.memory);
    if (work.failure.kind == FAILURE_MEMORY)
        arena_fail(memory, FAILURE_MEMORY, FAILURE_NO_OFFSET, "out of memory");
    return work.result;
}
