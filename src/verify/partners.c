/* Guessing starts from the functions that the declarations pair and those whose code is unique and
 * unchanged. It then follows the calls: the callees of partners are paired by their likeness, the
 * likeliest in the whole module first. */
#include "verify/partners.h"

#include "support/heap.h"
#include "support/sort.h"
#include "verify/arc.h"

enum { CANDIDATE_LIMIT = 256, INLINED_DEPTH = 3, NEIGHBOUR_DISTANCE = 256, ORDERED_PERCENT = 90 };
enum { MANY_MOVED = 16 };
enum { BASE_SCORES = 4000000, SCORES_PER_FUNCTION = 1000 };
enum {
    SAME_TYPE_BONUS = FULL_LIKENESS / 3,
    SAME_INDEX_BONUS = FULL_LIKENESS / 10,
    ORDER_BONUS = FULL_LIKENESS / 3,
    SCORE_STEP = FULL_LIKENESS / 6,
    LEAST_SCORE = FULL_LIKENESS / 2,
};

static bool is_single(const correspondence *match, unsigned which, uint32_t function) {
    return match->partners[which][function] == WASM_NO_INDEX &&
           !match->modules[which]->functions.items[function].imported;
}

/* A function that has a partner keeps it, so several may have one partner. */
static void offer(correspondence *match, function_pair pair) {
    for (unsigned which = 0; which < 2; which++)
        if (match->partners[which][pair.functions[which]] == WASM_NO_INDEX)
            match->partners[which][pair.functions[which]] = pair.functions[!which];
}

static void adopt_hint(arena *memory, correspondence *match, uint32_t second) {
    function_pair pair = {{match->hints[second].partner, second}};
    if (pair.functions[0] >= match->modules[0]->functions.count || !pair_is_defined(match, pair))
        return;
    offer(match, pair);
    if (match->partners[1][second] == pair.functions[0])
        match->contracts[second] = contract_from_hint(memory, match, pair, &match->hints[second]);
}

void partners_adopt(arena *memory, correspondence *match, const function_hint *hints) {
    uint32_t count = match->modules[1]->functions.count;
    for (unsigned which = 0; which < 2; which++)
        match->partners[which] = unpaired(memory, match->modules[which]->functions.count);
    match->hints = hints;
    match->contracts = ARENA_ARRAY(memory, const call_contract *, count);
    for (uint32_t second = 0; second < count; second++)
        if (match->references[second] != WASM_NO_INDEX)
            offer(match, (function_pair){{match->references[second], second}});
    for (uint32_t second = 0; hints != NULL && second < count; second++)
        adopt_hint(memory, match, second);
    for (uint32_t index = 0; index < match->tables.filled.count; index++) {
        function_pair entries = match->tables.filled.items[index].entries;
        if (is_single(match, 0, entries.functions[0]) &&
            is_single(match, 1, entries.functions[1]) &&
            !match->usage[1].functions[entries.functions[1]].only_traps)
            offer(match, entries);
    }
}

/* Whether many of the functions whose code is not in its old place are in another's. A few cost
 * little to refute, and are then reported more exactly. */
static bool many_have_moved(arena *memory, const module_sketch sketches[2]) {
    index_map displaced = {0};
    uint32_t changed = 0, moved = 0;
    for (unsigned which = 0; which < 2; which++) {
        for (uint32_t index = 0; index < sketches[0].callees.count; index++) {
            uint64_t shape = sketches[which].shapes[index];
            if (shape == sketches[!which].shapes[index])
                continue;
            if (which == 0)
                map_put(memory, &displaced, shape, ++changed);
            else
                moved += map_get(&displaced, shape) != 0;
        }
    }
    return moved >= MANY_MOVED && 2 * moved > changed;
}

bool partners_keep_indices(arena *memory, const correspondence *match,
                           const module_sketch sketches[2]) {
    uint32_t count = match->modules[0]->functions.count;
    bool same = count == match->modules[1]->functions.count;
    for (uint32_t index = 0; same && index < count; index++)
        same = (match->partners[0][index] == index ||
                (is_single(match, 0, index) && is_single(match, 1, index))) &&
               pair_has_one_type(match, (function_pair){{index, index}});
    return same && !many_have_moved(memory, sketches);
}

typedef struct {
    uint32_t score;
    uint32_t order; /* among equals, the earlier calls are paired first */
    function_pair pair;
} scored_pair;

typedef struct {
    arena *memory;
    correspondence *match;
    const module_sketch *sketches;
    VECTOR(function_pair) callers; /* the partners so far */
    key_heap agenda;     /* how often a pair's callees have been looked at, then its place */
    uint32_t *listed[2]; /* by function: the last visit that made it a candidate */
    uint32_t visit;
    int64_t scores_left; /* which keeps the time linear */
    bool keeps_order;    /* as far as the first partners show */
    index_vector candidates[2];
    VECTOR(scored_pair) scores;
} guesser;

static void add_callers(guesser *work, function_pair pair) {
    heap_push(work->memory, &work->agenda, work->callers.count);
    VECTOR_PUSH(work->memory, &work->callers, pair);
}

static void guess(guesser *work, function_pair pair) {
    if (!is_single(work->match, 0, pair.functions[0]) ||
        !is_single(work->match, 1, pair.functions[1]))
        return;
    offer(work->match, pair);
    add_callers(work, pair);
}

static void guess_unchanged(guesser *work) {
    enum { SEVERAL = INT32_MAX };
    index_map owners[2] = {{0}}; /* by shape: the function plus one */
    for (unsigned which = 0; which < 2; which++) {
        for (uint32_t index = 0; index < work->sketches[which].callees.count; index++) {
            uint64_t shape = work->sketches[which].shapes[index];
            if (is_single(work->match, which, index))
                map_put(work->memory, &owners[which], shape,
                        map_get(&owners[which], shape) == 0 ? index + 1 : SEVERAL);
        }
    }
    for (uint32_t second = 0; second < work->sketches[1].callees.count; second++) {
        uint64_t shape = work->sketches[1].shapes[second];
        uint32_t owner = map_get(&owners[0], shape);
        if (owner != 0 && owner != SEVERAL && map_get(&owners[1], shape) == second + 1)
            guess(work, (function_pair){{owner - 1, second}});
    }
}

static void add_candidates(guesser *work, unsigned which, uint32_t caller) {
    index_vector callees = work->sketches[which].callees.items[caller];
    index_vector *candidates = &work->candidates[which];
    for (uint32_t index = 0; index < callees.count && candidates->count < CANDIDATE_LIMIT;
         index++) {
        uint32_t callee = callees.items[index];
        if (is_single(work->match, which, callee) && work->listed[which][callee] != work->visit)
            VECTOR_PUSH(work->memory, candidates, callee);
        work->listed[which][callee] = work->visit;
    }
}

/* The callees without partners, and theirs, since either side may have inlined those between. */
static void list_candidates(guesser *work, unsigned which, uint32_t caller, unsigned depth) {
    index_vector *candidates = &work->candidates[which];
    candidates->count = 0;
    add_candidates(work, which, caller);
    for (uint32_t next = 0; --depth > 0;)
        for (uint32_t end = candidates->count; next < end; next++)
            add_candidates(work, which, candidates->items[next]);
}

static bool seems_to_keep_order(const correspondence *match) {
    uint64_t steps = 0, rising = 0;
    for (uint32_t second = match->modules[1]->imported_function_count, last = 0;
         second < match->modules[1]->functions.count; second++) {
        uint32_t first = match->partners[1][second];
        if (first == WASM_NO_INDEX)
            continue;
        steps++;
        rising += first >= last;
        last = first;
    }
    return 100 * rising >= ORDERED_PERCENT * steps;
}

/* The nearest pair of partners before a function of the second module, or after it. */
static bool find_neighbours(const correspondence *match, uint32_t second, bool after,
                            function_pair *found) {
    for (uint32_t distance = 1; distance <= NEIGHBOUR_DISTANCE; distance++) {
        uint32_t other = after ? second + distance : second - distance;
        if (other >= match->modules[1]->functions.count)
            return false;
        *found = (function_pair){{match->partners[1][other], other}};
        if (found->functions[0] != WASM_NO_INDEX)
            return true;
    }
    return false;
}

/* The indices that its partner can have if functions were only removed. */
static interval place_in_order(const correspondence *match, uint32_t second) {
    interval place = {0, UINT32_MAX};
    function_pair near;
    if (find_neighbours(match, second, false, &near))
        place.min = (uint64_t)near.functions[0] + (second - near.functions[1]);
    if (find_neighbours(match, second, true, &near))
        place.max = near.functions[0] - (near.functions[1] - second);
    return place;
}

static uint32_t score(const guesser *work, function_pair pair) {
    const module_sketch *sketches = work->sketches;
    const sketch *second = &sketches[1].sketches[pair.functions[1]];
    uint32_t alone = sketch_likeness(&sketches[0].sketches[pair.functions[0]], second);
    uint32_t grown = sketch_likeness(&sketches[0].absorbed[pair.functions[0]], second);
    bool keeps_index = pair.functions[0] == pair.functions[1] &&
                       sketches[0].callees.count == sketches[1].callees.count;
    return (alone > grown ? alone : grown) + (keeps_index ? SAME_INDEX_BONUS : 0) +
           (pair_has_one_type(work->match, pair) ? SAME_TYPE_BONUS : 0);
}

static int best_first(const void *left, const void *right) {
    const scored_pair *first = left, *second = right;
    if (first->score != second->score)
        return first->score > second->score ? -1 : 1;
    return (first->order > second->order) - (first->order < second->order);
}

static void guess_by_likeness(guesser *work, function_pair callers, uint32_t least) {
    const index_vector *candidates = work->candidates;
    work->visit++;
    work->scores.count = 0;
    list_candidates(work, 1, callers.functions[1], 2);
    if (candidates[1].count == 0 || work->scores_left < 0)
        return;
    list_candidates(work, 0, callers.functions[0], INLINED_DEPTH + 1);
    work->scores_left -= (int64_t)candidates[0].count * candidates[1].count;
    for (uint32_t second = 0; second < candidates[1].count; second++) {
        interval place = place_in_order(work->match, candidates[1].items[second]);
        for (uint32_t first = 0; first < candidates[0].count; first++) {
            function_pair pair = {{candidates[0].items[first], candidates[1].items[second]}};
            scored_pair scored = {score(work, pair), work->scores.count, pair};
            if (work->keeps_order && pair.functions[0] >= place.min &&
                pair.functions[0] <= place.max)
                scored.score += ORDER_BONUS;
            if (scored.score >= least)
                VECTOR_PUSH(work->memory, &work->scores, scored);
        }
    }
    if (work->scores.count > 0)
        sort_items(work->scores.items, work->scores.count, sizeof(scored_pair), best_first);
    for (uint32_t index = 0; index < work->scores.count; index++)
        guess(work, work->scores.items[index].pair);
}

static bool have_one_shape(const module_sketch sketches[2], function_pair pair) {
    return sketches[0].shapes[pair.functions[0]] == sketches[1].shapes[pair.functions[1]];
}

static void guess_callees(guesser *work, function_pair callers, uint32_t least) {
    index_vector first = work->sketches[0].callees.items[callers.functions[0]];
    index_vector second = work->sketches[1].callees.items[callers.functions[1]];
    if (!have_one_shape(work->sketches, callers) || first.count != second.count) {
        guess_by_likeness(work, callers, least);
        return;
    }
    /* This is sure enough to give the first's callee a second partner, such as a thunk. */
    for (uint32_t index = 0; index < first.count; index++) {
        function_pair callees = {{first.items[index], second.items[index]}};
        if (is_single(work->match, 1, callees.functions[1]) &&
            pair_is_defined(work->match, callees)) {
            offer(work->match, callees);
            add_callers(work, callees);
        }
    }
}

void partners_guess(arena *memory, correspondence *match, const module_sketch sketches[2]) {
    arena_mark mark = arena_position(memory);
    guesser work = {.memory = memory,
                    .match = match,
                    .sketches = sketches,
                    .scores_left =
                        BASE_SCORES + (int64_t)SCORES_PER_FUNCTION * sketches[1].callees.count};
    for (unsigned which = 0; which < 2; which++)
        work.listed[which] = ARENA_ARRAY(memory, uint32_t, sketches[which].callees.count);
    for (uint32_t second = 0; second < sketches[1].callees.count; second++)
        if (match->partners[1][second] != WASM_NO_INDEX)
            add_callers(&work, (function_pair){{match->partners[1][second], second}});
    guess_unchanged(&work);
    work.keeps_order = seems_to_keep_order(match);
    uint32_t best = FULL_LIKENESS + SAME_TYPE_BONUS + (work.keeps_order ? ORDER_BONUS : 0);
    while (work.agenda.count > 0) {
        uint64_t key = heap_pop(&work.agenda);
        uint32_t least = best - SCORE_STEP * (1 + (uint32_t)(key >> 32));
        guess_callees(&work, work.callers.items[(uint32_t)key], least);
        if (least >= LEAST_SCORE + SCORE_STEP)
            heap_push(memory, &work.agenda, key + ((uint64_t)1 << 32));
    }
    arena_rewind(memory, mark);
}

static bool names_one_global(index_vector uses) {
    for (uint32_t index = 1; index < uses.count; index++)
        if (uses.items[index] != uses.items[0])
            return false;
    return true;
}

/* Partners vote use by use, where their uses can hardly have changed places. The majority is found
 * as by Boyer and Moore: a vote for another candidate cancels one for the leading one. */
const uint32_t *partners_guess_globals(arena *memory, const correspondence *match,
                                       const module_sketch sketches[2]) {
    uint32_t count = match->modules[1]->globals.count;
    bool lost_some = count != match->modules[0]->globals.count;
    uint32_t *leading = unpaired(memory, count);
    uint32_t *margins = ARENA_ARRAY(memory, uint32_t, count);
    for (uint32_t function = 0; function < sketches[1].callees.count; function++) {
        function_pair pair = {{match->partners[1][function], function}};
        if (pair.functions[0] == WASM_NO_INDEX)
            continue;
        index_vector first = sketches[0].globals[pair.functions[0]];
        index_vector second = sketches[1].globals[function];
        bool votes = first.count == second.count &&
                     (lost_some || have_one_shape(sketches, pair) || names_one_global(first));
        for (uint32_t use = 0; votes && use < second.count; use++) {
            uint32_t global = second.items[use];
            if (margins[global] == 0)
                leading[global] = first.items[use];
            margins[global] += leading[global] == first.items[use] ? 1 : UINT32_MAX;
        }
    }
    bool is_news = false;
    for (uint32_t global = 0; global < count; global++) {
        leading[global] = margins[global] > 0 ? leading[global] : WASM_NO_INDEX;
        is_news |= margins[global] > 0 && leading[global] != match->globals[global];
    }
    return is_news ? leading : NULL;
}
