/* What to change when the walk is stuck, from the cheapest: richer invariants, fewer merges, larger
 * queries, and unrolling. Each is tried once, and none bears on soundness. */
#include "verify/names.h"
#include "verify/walk.h"

enum { SOURCE_DEPTH = 10, SOURCE_VISITS = 300, SOURCE_FACTS = 3 };
enum { DRIFT_FUEL = 12000, DRIFT_FUEL_PER_ACTION = 40 };
enum { STRETCH_ACTIONS = 128, STALL_FUEL = 200000, VISIT_FUEL = 50000 };

static bool enrich(checker *check, uint32_t loop) {
    bool is_new = map_get(&check->rich_loops, loop) == 0;
    map_put(check->memory, &check->rich_loops, loop, 1);
    return is_new;
}

static bool enrich_sources(checker *check, term value, unsigned depth, uint32_t *visits) {
    if (term_is_constant(check->terms, value) || depth == 0 || *visits == 0)
        return false;
    --*visits;
    uint32_t loop = map_get(&check->unknown_loops, value);
    const term_node *node = term_at(check->terms, value);
    bool any = loop != 0 && enrich(check, loop - 1);
    /* If the loop has had its chance, an invariant may have failed on the way in. */
    if (loop != 0 && !any)
        any = enrich_sources(check, map_get(&check->entries, value), depth - 1, visits);
    for (unsigned index = 0; index < (is_named(node, NAME_STORE) ? 1 : 3); index++)
        any |= enrich_sources(check, node->operands[index], depth - 1, visits);
    return any;
}

/* An earlier loop may have lost what was needed, if the failure involves one of its unknowns. */
static bool enrich_earlier_loops(checker *check) {
    uint32_t visits = SOURCE_VISITS;
    bool any = enrich_sources(check, check->suspect_claim, SOURCE_DEPTH, &visits);
    unsigned doubted = 0;
    for (const fact *known = check->suspect_path; known != NULL && doubted < SOURCE_FACTS;
         known = known->parent) {
        if (known->origin != FACT_LONE)
            continue;
        doubted++;
        visits = SOURCE_VISITS;
        any |= enrich_sources(check, known->literal, SOURCE_DEPTH, &visits);
    }
    return any;
}

uint32_t remedy_apply(walk_schedule *walk) {
    checker *check = walk->check;
    /* Getting stuck means nothing under an invariant that is already refuted. */
    for (uint32_t depth = walk->depth; depth > 1; depth--)
        if (walk->frames.items[depth - 1]->weakened)
            return depth;
    const loop_frame *loop = top_frame(walk);
    /* A walk of a vector loop is dear, and has all the invariants that bear on it. */
    if (check->has_guards && walk->depth > 1 && loop->is_paced)
        return 0;
    bool is_matched = may_match(walk, loop) && loop->heads > 0;
    if (is_matched && enrich(check, loop->head))
        return walk->depth;
    if (check->was_crowded && !check->queries.has_unrolled &&
        check->apart_limit < WIDE_APART_LIMIT) {
        check->apart_limit = WIDE_APART_LIMIT;
        return 1;
    }
    if (!check->unrolls && enrich_earlier_loops(check))
        return 1;
    if (!check->queries.thorough) {
        check->queries.thorough = true;
        return walk->depth;
    }
    if (check->has_accelerated && !check->shuns_acceleration && !is_matched) {
        check->shuns_acceleration = true;
        return 1;
    }
    /* The innermost loop may have been matched with one that is not its counterpart. */
    if (is_matched && map_get(&walk->unrolled, loop->head) == 0 && may_have_lost_loops(check)) {
        map_put(check->memory, &walk->unrolled, loop->head, UNROLL_NOW);
        return walk->depth;
    }
    if (walk->depth > 1 && map_get(&walk->unrolled, loop->head) == UNROLL_NOW)
        map_put(check->memory, &walk->unrolled, loop->head, UNROLL_FAILED);
    bool any = false;
    for (uint32_t depth = walk->depth; depth > 1; depth--)
        any |= enrich(check, walk->frames.items[depth - 1]->head);
    return any && !check->unrolls;
}

/* A proof that succeeds spreads its fuel over the function. One that fails would burn it all in one
 * place, however large the function is. One visit to a long block is no stall, nor is unrolling. */
static void give_up_if_stalled(walk_schedule *walk, int64_t spent) {
    checker *check = walk->check;
    const loop_frame *loop = top_frame(walk);
    if (!check->queries.is_impatient || may_have_lost_loops(check) || spent <= 0)
        return;
    uint64_t position =
        loop->waiting.keys.count > 0 ? loop->waiting.keys.items[0] >> 32 : loop->head;
    int64_t total = map_get(&check->queries.stalls, position / STRETCH_ACTIONS) +
                    (spent < VISIT_FUEL ? spent : VISIT_FUEL);
    if (total > UINT32_MAX || total * 100 > (int64_t)STALL_FUEL * check->request->settings->effort)
        arena_fail(check->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET, "it has stalled");
    map_put(check->memory, &check->queries.stalls, position / STRETCH_ACTIONS, (uint32_t)total);
}

/* Sides that are out of step ask the solver at every branch, and may use up all the fuel before
 * they get stuck. */
uint32_t remedy_drift(walk_schedule *walk, int64_t spent) {
    give_up_if_stalled(walk, spent);
    uint32_t depth = walk->depth;
    while (depth > 1 && walk->frames.items[depth - 1]->heads == 0)
        depth--;
    if (depth == 1 || walk->check->has_guards ||
        (depth < walk->depth && may_have_lost_loops(walk->check)))
        return 0;
    loop_frame *loop = walk->frames.items[depth - 1];
    loop->spent += spent;
    return loop->spent > DRIFT_FUEL + DRIFT_FUEL_PER_ACTION * (int64_t)(loop->end - loop->head) &&
                   (loop->weakened || enrich(walk->check, loop->head))
               ? depth
               : 0;
}
