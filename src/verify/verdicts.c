/* The modules are equal if their declarations are, and every obligation that the roots reach is
 * proved. The rest of this file only decides how to report that, with one pair for each function.
 */
#include "verify/obligations.h"

typedef struct {
    verification *work;
    digraph users;
    bool *reached, *fails; /* by obligation; it fails if it, or any that it reaches, is unproved */
    bool roots_hold;
    bool is_reordered; /* so that having one index says nothing of two functions */
    uint32_t *listed;  /* by the first module's function: a pair, or WASM_NO_INDEX */
} conclusion;

static bool *no_marks(const verification *work) {
    return ARENA_ARRAY(work->memory, bool, work->assumptions.count);
}

static void reach_from_roots(conclusion *end, bool with_orphans) {
    const verification *work = end->work;
    for (uint32_t index = 0; index < work->pairs.count; index++) {
        const pair_result *result = &work->pairs.items[index];
        end->reached[result->obligation] |= result->is_root || (with_orphans && result->is_orphan);
    }
    digraph_spread(work->memory, &work->assumptions, end->reached, NULL);
}

/* Whether some function is proved equal to one with another index, and not to the one with its own.
 */
static bool shows_reordering(const conclusion *end) {
    const verification *work = end->work;
    for (uint32_t index = 0; index < work->pairs.count; index++) {
        const pair_result *result = &work->pairs.items[index];
        uint32_t first = result->pair.functions[0];
        uint32_t own = map_get(&work->latest, pair_key((function_pair){{first, first}}));
        if (end->reached[result->obligation] && result->proof.proved &&
            result->pair.functions[1] != first && own != 0 &&
            !work->pairs.items[own - 1].proof.proved)
            return true;
    }
    return false;
}

static void find_failures(conclusion *end) {
    const verification *work = end->work;
    end->roots_hold = true;
    for (uint32_t index = 0; index < work->pairs.count; index++) {
        const pair_result *result = &work->pairs.items[index];
        end->fails[result->obligation] = !result->proof.proved;
        end->roots_hold &= result->proof.proved || !end->reached[result->obligation];
    }
    digraph_spread(work->memory, &end->users, end->fails, NULL);
}

/* A pair that was only expected gives way to one that the proofs really use. */
static bool displaces(const conclusion *end, const pair_result *later, const pair_result *earlier) {
    return end->reached[later->obligation] && !end->reached[earlier->obligation] &&
           (later->proof.proved || (!earlier->proof.proved && !earlier->is_certain));
}

/* If the roots hold, a pair that fails is dead code or a wrong guess, and is left out. */
static void choose_listed(conclusion *end) {
    verification *work = end->work;
    pair_result *pairs = work->pairs.items;
    bool *is_explained = ARENA_ARRAY(work->memory, bool, work->match.modules[1]->functions.count);
    for (uint32_t index = 0; index < work->pairs.count; index++)
        is_explained[pairs[index].pair.functions[1]] |= pairs[index].proof.proved;
    for (uint32_t index = 0; index < work->pairs.count; index++) {
        bool was_misguessed = !pairs[index].proof.proved && !pairs[index].is_certain &&
                              !end->reached[pairs[index].obligation] &&
                              is_explained[pairs[index].pair.functions[1]];
        uint32_t *listed = &end->listed[pairs[index].pair.functions[0]];
        if (pairs[index].retried != WASM_NO_INDEX || was_misguessed ||
            (end->roots_hold && end->fails[pairs[index].obligation]))
            continue;
        if (*listed == WASM_NO_INDEX || displaces(end, &pairs[index], &pairs[*listed]))
            *listed = index;
    }
    for (uint32_t index = 0; index < work->pairs.count; index++)
        pairs[index].is_listed = end->listed[pairs[index].pair.functions[0]] == index;
}

static bool is_reported(const conclusion *end, const pair_result *result) {
    uint32_t listed = end->listed[result->pair.functions[0]];
    const pair_result *shown = listed == WASM_NO_INDEX ? NULL : &end->work->pairs.items[listed];
    return result->is_listed || (shown != NULL && !shown->proof.proved &&
                                 shown->pair.functions[1] == result->pair.functions[1]);
}

/* A pair in the report answers for itself. Any other takes its callers down with it. */
static void blame_callers(const conclusion *end) {
    verification *work = end->work;
    bool *blamed = no_marks(work);
    bool *relays = obligations_mark_indirect(work);
    for (uint32_t index = 0; index < work->pairs.count; index++) {
        const pair_result *result = &work->pairs.items[index];
        relays[result->obligation] = !is_reported(end, result);
        blamed[result->obligation] = relays[result->obligation] && !result->proof.proved;
    }
    digraph_spread(work->memory, &end->users, blamed, relays);
    for (uint32_t index = 0; index < work->pairs.count; index++) {
        pair_result *result = &work->pairs.items[index];
        if (!blamed[result->obligation] || !result->proof.proved || !result->is_listed)
            continue;
        result->proof.reason = "it calls another function, which is not proved to do the same";
        verification_replay(work, result, work->memory);
    }
}

/* That two functions differ says nothing of the modules if they may be strangers, or dead. */
static bool may_be_irrelevant(const conclusion *end, const pair_result *result) {
    const correspondence *match = &end->work->match;
    return !end->reached[result->obligation] &&
           (end->is_reordered || (paired_function(match, result->pair, 0)->referenced &&
                                  match->usage[1].functions[result->pair.functions[1]].only_traps));
}

static void worsen(verification *work, verdict found) {
    work->verdict = found > work->verdict ? found : work->verdict;
}

void verdicts_conclude(verification *work) {
    conclusion end = {.work = work,
                      .users = digraph_reversed(work->memory, &work->assumptions),
                      .reached = no_marks(work),
                      .fails = no_marks(work),
                      .listed = unpaired(work->memory, work->match.modules[0]->functions.count)};
    reach_from_roots(&end, false);
    end.is_reordered = shows_reordering(&end);
    reach_from_roots(&end, !end.is_reordered);
    find_failures(&end);
    choose_listed(&end);
    blame_callers(&end);
    work->verdict = end.roots_hold ? VERDICT_EQUAL : VERDICT_UNKNOWN;
    for (uint32_t index = 0; index < work->pairs.count; index++) {
        pair_result *result = &work->pairs.items[index];
        if (result->verdict == VERDICT_DIFFERS && may_be_irrelevant(&end, result))
            result->verdict = VERDICT_UNKNOWN;
        if (result->is_listed)
            worsen(work, result->verdict);
    }
    for (uint32_t index = 0; index < work->declarations.findings.count; index++)
        worsen(work, work->declarations.findings.items[index].verdict);
}
