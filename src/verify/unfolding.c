/* Counts each function's calls of each callee, with the calls in what has been unfolded so far, and
 * unfolds the callees that one calls more often than the other. */
#include "verify/unfolding.h"

#include "wasm/decode.h"

enum {
    UNFOLDED_BODY_LIMIT = 16384,
    SMALL_BODY_BYTES = 24,
    WRAPPER_BYTES = 100,
    SHRINKING_BYTES = 2000, /* of callees that may leave next to nothing once inlined */
    DOUBTFUL_BYTES = 200,
    ROUND_LIMIT = 8,
    CALL_COUNT_LIMIT = 1 << 20
};

typedef struct {
    function_pair pair; /* WASM_NO_INDEX where it is not known */
    uint64_t calls[2];
    bool is_called[2]; /* even if only where the calls do not count */
    bool is_hinted, is_unfolded;
} callee_count;

typedef struct {
    arena *memory;
    const proof_request *request;
    bool lost_only;
    size_t room[2]; /* for code that one function only calls, and the other has */
    index_map places;
    VECTOR(callee_count) callees;
    call_survey found;
} surveyor;

static uint32_t survey_size(const call_survey *survey) {
    return survey->unfolded[0].count + survey->unfolded[1].count;
}

static byte_span body_of(const surveyor *work, unsigned which, uint32_t function) {
    return work->request->functions[which].module->functions.items[function].body;
}

/* Whether calls of the two can still match under some contract. */
static bool may_pair(const correspondence *match, function_pair pair) {
    return (pair_refutations(match, pair) & REFUTED_INFERRED) == 0 ||
           ((pair_refutations(match, pair) & REFUTED_EXPECTED) == 0 &&
            pair_has_one_type(match, pair));
}

static uint32_t partner_of_second(const correspondence *match, uint32_t callee) {
    function_pair pair = {{match != NULL ? match->partners[1][callee] : callee, callee}};
    return match == NULL || pair.functions[0] == WASM_NO_INDEX || may_pair(match, pair)
               ? pair.functions[0]
               : WASM_NO_INDEX;
}

static callee_count *entry_for(surveyor *work, unsigned which, uint32_t callee) {
    uint32_t first = which == 0 ? callee : partner_of_second(work->request->match, callee);
    uint64_t key = first != WASM_NO_INDEX ? first : ~(uint64_t)callee;
    if (map_get(&work->places, key) == 0) {
        VECTOR_PUSH(work->memory, &work->callees, (callee_count){.pair = {{first, WASM_NO_INDEX}}});
        map_put(work->memory, &work->places, key, work->callees.count);
    }
    callee_count *entry = &work->callees.items[map_get(&work->places, key) - 1];
    entry->pair.functions[which] = callee;
    return entry;
}

/* A call that never returns is more often lost with a dead branch than inlined. */
static void count_calls(surveyor *work, unsigned which, byte_span body, uint64_t times) {
    wasm_reader code = wasm_read_code(work->memory, body, 0);
    uint32_t callee = WASM_NO_INDEX; /* of the instruction before */
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        work->found.has_handlers |= next.opcode == OP_TRY || next.opcode == OP_TRY_TABLE;
        work->found.loop_counts[which] += next.opcode == OP_LOOP;
        work->found.size_counts[which] += next.opcode == OP_MEMORY_SIZE;
        const wasm_opcode_info *info = wasm_opcode_describe(next.opcode);
        work->found.vector_access_counts[which] +=
            info->feature == FEATURE_SIMD && info->access_size != 0;
        if (callee != WASM_NO_INDEX) {
            callee_count *entry = entry_for(work, which, callee);
            entry->is_called[which] = true;
            if (!work->lost_only || next.opcode != OP_UNREACHABLE || entry->is_hinted ||
                entry->pair.functions[0] == WASM_NO_INDEX)
                entry->calls[which] += times < CALL_COUNT_LIMIT ? times : CALL_COUNT_LIMIT;
        }
        callee = is_direct_call(next.opcode) ? next.immediate.index : WASM_NO_INDEX;
    }
}

static void take_hints(surveyor *work) {
    const correspondence *match = work->request->match;
    if (match == NULL || match->hints == NULL)
        return;
    const function_hint *hint = &match->hints[work->request->functions[1].index];
    for (unsigned which = 0; which < 2; which++) {
        for (uint32_t index = 0; index < hint->unfolded[which].count; index++) {
            uint32_t callee = hint->unfolded[which].items[index];
            if (callee < match->modules[which]->functions.count &&
                body_of(work, which, callee).size > 0)
                entry_for(work, which, callee)->is_hinted = true;
        }
    }
}

static bool fits(const surveyor *work, const callee_count *entry, unsigned which, size_t limit) {
    size_t size = body_of(work, which, entry->pair.functions[which]).size;
    size_t largest = work->request->largest_unfolded;
    return size > 0 && size <= limit && (largest == 0 || size <= largest);
}

/* Whether the second function has calls to spare of a function that may be a copy of this one. */
static bool has_substitute(const surveyor *work, uint32_t lost) {
    const correspondence *match = work->request->match;
    const wasm_function *functions = work->request->functions[0].module->functions.items;
    const wasm_function *own = &functions[lost];
    for (uint32_t index = 0; match != NULL && index < work->callees.count; index++) {
        const callee_count *other = &work->callees.items[index];
        if (other->calls[1] <= other->calls[0] || other->is_unfolded ||
            other->pair.functions[0] == WASM_NO_INDEX ||
            !may_pair(match, (function_pair){{lost, other->pair.functions[1]}}))
            continue;
        const wasm_function *copy = &functions[other->pair.functions[0]];
        size_t slack = own->body.size > SMALL_BODY_BYTES ? own->body.size / 8 : 0;
        if (copy->type_index == own->type_index && copy->body.size <= own->body.size + slack &&
            own->body.size <= copy->body.size + slack)
            return true;
    }
    return false;
}

/* Only the second function calls it, though the first module may have it too. */
static bool was_gained(const surveyor *work, const callee_count *entry) {
    if (entry->is_called[0] || entry->calls[1] == 0)
        return false;
    size_t share = work->room[1] / entry->calls[1];
    return fits(work, entry, 1, work->lost_only ? share : UNFOLDED_BODY_LIMIT);
}

static bool was_outlined(const surveyor *work, const callee_count *entry) {
    return entry->pair.functions[0] == WASM_NO_INDEX && was_gained(work, entry);
}

static bool is_hinted_or_outlined(const surveyor *work, const callee_count *entry) {
    return entry->calls[0] + entry->calls[1] > 0 && (entry->is_hinted || was_outlined(work, entry));
}

static bool was_inlined(const surveyor *work, const callee_count *entry) {
    if (entry->calls[0] <= entry->calls[1])
        return false;
    size_t limit = work->lost_only && entry->calls[1] > 0 ? WRAPPER_BYTES : UNFOLDED_BODY_LIMIT;
    size_t share = work->room[0] / (entry->calls[0] - entry->calls[1]);
    return fits(work, entry, 0, work->lost_only && share < limit ? share : limit) &&
           !has_substitute(work, entry->pair.functions[0]);
}

static bool calls_itself(const surveyor *work, unsigned which, uint32_t function) {
    wasm_reader code = wasm_read_code(work->memory, body_of(work, which, function), 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);)
        if (is_direct_call(next.opcode) && next.immediate.index == function)
            return true;
    return false;
}

/* The caller may rely on what it returns, work may have moved between them, or the two may be
 * strangers. */
static bool is_doubtful(const surveyor *work, const callee_count *entry) {
    const uint32_t *callees = entry->pair.functions;
    const correspondence *match = work->request->match;
    if (callees[0] == WASM_NO_INDEX || callees[1] == WASM_NO_INDEX ||
        !fits(work, entry, 0, DOUBTFUL_BYTES) || !fits(work, entry, 1, DOUBTFUL_BYTES) ||
        calls_itself(work, 0, callees[0]) || calls_itself(work, 1, callees[1]))
        return false;
    return wasm_function_signature(work->request->functions[0].module, callees[0]).results.count !=
               0 ||
           (match != NULL && match->references[callees[1]] == WASM_NO_INDEX &&
            !spans_are_equal(body_of(work, 0, callees[0]), body_of(work, 1, callees[1])));
}

static void unfold_side(surveyor *work, callee_count entry, unsigned which) {
    uint32_t callee = entry.pair.functions[which];
    if (!entry.is_called[which] || map_get(&work->found.unfolded[which], callee) != 0)
        return;
    byte_span body = body_of(work, which, callee);
    map_put(work->memory, &work->found.unfolded[which], callee, 1);
    if (entry.calls[which] > entry.calls[!which]) {
        size_t bytes = body.size * (entry.calls[which] - entry.calls[!which]);
        work->room[which] -= bytes < work->room[which] ? bytes : work->room[which];
    }
    count_calls(work, which, body, entry.calls[which]);
}

/* With two bodies for one module, the second's callee is the original too, which has been or will
 * be proved equal to its replacement. Calls were only removed, so that cannot go in a circle. */
static void unfold(surveyor *work, callee_count entry) {
    unfold_side(work, entry, 0);
    unfold_side(work, entry, 1);
}

/* If the second function has shrunk to little, a callee of about the first's size has its
 * code. The first's calls of the same callee are then in that code, and stay. */
static void unfold_thunk(surveyor *work) {
    size_t first = work->request->functions[0].body.size;
    size_t second = work->request->functions[1].body.size;
    if (second > WRAPPER_BYTES || first < 2 * second)
        return;
    for (uint32_t index = 0; index < work->callees.count; index++) {
        callee_count entry = work->callees.items[index];
        size_t size = entry.calls[1] == 1 ? body_of(work, 1, entry.pair.functions[1]).size : 0;
        if (4 * size >= 3 * first && size <= 2 * first) {
            work->callees.items[index].calls[1] = 0;
            unfold_side(work, entry, 1);
            return;
        }
    }
}

/* A callee that is unfolded on one side is unfolded on the other as soon as that calls it. */
static bool unfold_all(surveyor *work, bool (*is_wanted)(const surveyor *, const callee_count *)) {
    uint32_t before = survey_size(&work->found);
    for (uint32_t index = 0, count = work->callees.count; index < count; index++) {
        callee_count *entry = &work->callees.items[index];
        entry->is_unfolded = entry->is_unfolded || is_wanted(work, entry);
        if (entry->is_unfolded)
            unfold(work, *entry);
    }
    return survey_size(&work->found) > before;
}

/* A gained callee may stand for such a one, and then the two are better paired than unfolded. */
static bool has_lost_callee(const surveyor *work) {
    for (uint32_t index = 0; index < work->callees.count; index++) {
        const callee_count *entry = &work->callees.items[index];
        if ((entry->calls[0] > entry->calls[1] || entry->is_called[0] > entry->is_called[1]) &&
            !entry->is_unfolded && fits(work, entry, 0, SIZE_MAX))
            return true;
    }
    return false;
}

static bool unfold_more(surveyor *work) {
    return unfold_all(work, is_hinted_or_outlined) || unfold_all(work, was_inlined) ||
           (work->request->match != NULL && !has_lost_callee(work) && unfold_all(work, was_gained));
}

call_survey survey_calls(arena *memory, const proof_request *request, unfolding_extent extent) {
    surveyor work = {.memory = memory, .lost_only = extent == UNFOLD_LOST, .request = request};
    size_t first = request->functions[0].body.size, second = request->functions[1].body.size;
    work.room[0] = SHRINKING_BYTES + (4 * second > 3 * first ? 4 * second - 3 * first : 0);
    work.room[1] = DOUBTFUL_BYTES + (first > second ? 2 * (first - second) : 0);
    take_hints(&work);
    for (unsigned which = 0; which < 2; which++)
        count_calls(&work, which, request->functions[which].body, 1);
    if (request->match != NULL)
        unfold_thunk(&work);
    if (extent == UNFOLD_DOUBTFUL)
        unfold_all(&work, is_doubtful);
    for (unsigned round = 0; round < ROUND_LIMIT && unfold_more(&work);)
        round++;
    return work.found;
}

call_survey survey_without_calls(arena *memory, const proof_request *request) {
    surveyor work = {.memory = memory, .request = request};
    for (unsigned which = 0; which < 2; which++)
        count_calls(&work, which, request->functions[which].body, 1);
    return work.found;
}

bool survey_adds_to(const call_survey *survey, const call_survey *earlier) {
    if (earlier == NULL || survey_size(survey) == 0)
        return survey_size(survey) > 0;
    return survey->unfolded[0].count != earlier->unfolded[0].count ||
           survey->unfolded[1].count != earlier->unfolded[1].count;
}
