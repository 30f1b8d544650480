/* Many expressions give a hole's value in one instance. The right one also makes the rewrite valid
 * for other constants, so the candidates compete on the other instances and on invented neighbours.
 * The holes take turns, each improving on the best so far. */
#include "cli/mine/holes.h"

#include "cli/infer/pool.h"
#include "cost/cost.h"
#include "rules/evaluate.h"
#include "rules/print.h"

#include <string.h>

enum { INSTANCE_LIMIT = 32, TRIAL_COUNT = 500, CANDIDATE_LIMIT = 300, ROUNDS = 2 };
enum { INSTANCE_POINTS = 8, HOLE_WORK = 1500000, JOINT_CANDIDATES = 5, JOINT_LIMIT = 125 };
enum { LIGHT_WEIGHT = 3, MARGIN_DIVISOR = 50, MUTATIONS = 4 };

typedef example_label labelling(example_set *set, example *tried);

typedef struct {
    expression_id expression; /* in the pool */
    uint32_t weight;
} candidate;

typedef VECTOR(candidate) candidate_list;

typedef struct {
    inference_tools *tools;
    example_set open; /* for the shape, whose holes are parameters */
    expression_pool *pool;
    index_vector holes;
    candidate_list *candidates;     /* by hole: what has its value in the first instance */
    expression_id *fillings, *best; /* by hole, in the pool */
    example trials[TRIAL_COUNT];
    uint32_t instance_count; /* the first trials */
    uint32_t best_score;
} filler;

static bool is_valid_with_fillings(filler *work, example *trial, labelling *label) {
    for (uint32_t i = 0; i < work->holes.count; i++)
        if (!rule_evaluate(&work->pool->store, &trial->widths, trial->inputs, work->fillings[i],
                           &trial->inputs[work->holes.items[i]]))
            return false;
    return label(&work->open, trial) == EXAMPLE_POSITIVE;
}

static uint32_t perfect_score(const filler *work) {
    return TRIAL_COUNT + (INSTANCE_POINTS - 1) * work->instance_count;
}

/* Stops early, with too low a score, once `wanted` is out of reach. The first trial must pass. */
static uint32_t score_fillings(filler *work, uint32_t wanted, labelling *label) {
    uint32_t score = perfect_score(work);
    for (uint32_t i = 0; i < TRIAL_COUNT && score >= wanted; i++) {
        if (is_valid_with_fillings(work, &work->trials[i], label))
            continue;
        if (i == 0)
            return 0;
        score -= i < work->instance_count ? INSTANCE_POINTS : 1;
    }
    return score;
}

static uint32_t encoded_size(uint64_t bits, uint32_t width) {
    return (uint32_t)cost_of_constant(width, bits).bytes;
}

/* Where some bits of a hole do not matter, synthesis chose them at will. So a light expression may
 * have another value, if that is no longer. */
static bool may_fill(const example *first, expression_id hole, uint32_t width, uint32_t weight,
                     uint64_t value) {
    uint64_t wanted = first->inputs[hole];
    return value == wanted ||
           (weight <= LIGHT_WEIGHT && encoded_size(value, width) <= encoded_size(wanted, width));
}

static bool passes_first(filler *work, const example *first, expression_id hole, uint64_t value) {
    example *trial = &work->trials[0];
    memcpy(trial->inputs, first->inputs, work->open.subject->expressions.count * sizeof value);
    trial->inputs[hole] = value;
    return value == first->inputs[hole] || example_guess(&work->open, trial) == EXAMPLE_POSITIVE;
}

static void list_candidates(filler *work, uint32_t place, const example *first, uint32_t weight) {
    arena *memory = work->tools->memory;
    expression_id hole = work->holes.items[place];
    uint32_t type = rule_at(work->open.subject, hole)->type;
    lanes sample = {.count = 1, .examples = {first}, .memory = memory};
    candidate_list *listed = &work->candidates[place];
    const index_vector *level = pool_level(work->pool, type, weight);
    for (uint32_t i = 0; i < level->count && listed->count < CANDIDATE_LIMIT; i++) {
        const example_values *values = pool_values(work->pool, &sample, level->items[i]);
        if (values->undefined == 0 && work->pool->varies.items[level->items[i]] &&
            may_fill(first, hole, first->widths.of[type], weight, values->of[0]) &&
            passes_first(work, first, hole, values->of[0]))
            VECTOR_PUSH(memory, listed, (candidate){level->items[i], weight});
    }
}

/* A heavier expression has to win clearly, or it may only fit by luck. */
static uint32_t score_to_beat(const filler *work, uint32_t weight) {
    return work->best_score + weight + work->best_score * weight / MARGIN_DIVISOR;
}

static void keep_if_better(filler *work, uint32_t weight) {
    uint32_t wanted = score_to_beat(work, weight);
    if (score_fillings(work, wanted, example_guess) < wanted)
        return;
    uint32_t score = score_fillings(work, wanted, example_classify);
    if (score < wanted)
        return;
    work->best_score = score;
    memcpy(work->best, work->fillings, work->holes.count * sizeof *work->best);
}

static void improve_hole(filler *work, uint32_t hole) {
    const candidate_list *listed = &work->candidates[hole];
    uint64_t limit = work->tools->work + HOLE_WORK / work->holes.count;
    memcpy(work->fillings, work->best, work->holes.count * sizeof *work->best);
    for (uint32_t i = 0; i < listed->count && work->tools->work < limit; i++) {
        work->fillings[hole] = listed->items[i].expression;
        /* The solver may find uses for an expression that the trials miss, but not for a number. */
        bool wins_ties = listed->items[i].weight <= LIGHT_WEIGHT &&
                         rule_at(&work->pool->store, work->best[hole])->kind == RULE_LITERAL;
        keep_if_better(work, wins_ties ? 0 : listed->items[i].weight);
    }
}

/* Holes that depend on one constant are of no use until all of them are right. */
static void improve_together(filler *work) {
    uint64_t limit = work->tools->work + HOLE_WORK / 2;
    for (uint32_t choice = 0; choice < JOINT_LIMIT && work->tools->work < limit; choice++) {
        uint32_t rest = choice;
        uint32_t weight = 0;
        for (uint32_t hole = 0; hole < work->holes.count; hole++, rest /= JOINT_CANDIDATES) {
            const candidate_list *listed = &work->candidates[hole];
            candidate chosen = {work->best[hole], 0};
            if (rest % JOINT_CANDIDATES < listed->count)
                chosen = listed->items[rest % JOINT_CANDIDATES];
            work->fillings[hole] = chosen.expression;
            weight += chosen.weight;
        }
        if (rest != 0)
            return;
        keep_if_better(work, weight);
    }
}

/* The pool must not build on the holes, so to it they are zeros. */
static const rule *close_holes(filler *work) {
    arena *memory = work->tools->memory;
    rule *closed = ARENA_NEW(memory, rule);
    *closed = rule_copy(memory, work->open.subject);
    for (expression_id part = 1; part < closed->expressions.count; part++) {
        rule_expression *item = &closed->expressions.items[part];
        if (!skeleton_is_hole(item))
            continue;
        *item = (rule_expression){.kind = RULE_LITERAL, .type = item->type, .constant = true};
        VECTOR_PUSH(memory, &work->holes, part);
    }
    return closed;
}

static void choose_neighbour(example_set *closed, const example *origin, example *trial) {
    for (uint32_t attempt = 0; attempt < MUTATIONS; attempt++) {
        example_mutate(closed, origin, trial);
        if (!example_is_degenerate(closed, trial, origin))
            return;
    }
}

static void choose_trials(filler *work, example_set *closed, const rule_skeleton *instances) {
    for (uint32_t i = 0; i < TRIAL_COUNT; i++) {
        example *trial = &work->trials[i];
        *trial = example_allocate(work->tools->memory, closed->subject);
        const example *origin = &instances[i % work->instance_count].values;
        if (i >= work->instance_count) {
            choose_neighbour(closed, origin, trial);
            continue;
        }
        trial->widths = origin->widths;
        memcpy(trial->inputs, origin->inputs,
               closed->subject->expressions.count * sizeof *trial->inputs);
        examples_add(closed, trial);
    }
}

static void improve_all(filler *work) {
    uint32_t count = work->holes.count;
    if (count > 1)
        improve_together(work);
    for (uint32_t turn = 0; turn < (count == 1 ? 1 : ROUNDS * count); turn++)
        improve_hole(work, turn % count);
}

static bool is_settled(const filler *work, uint32_t weight) {
    return weight > LIGHT_WEIGHT && score_to_beat(work, weight) > perfect_score(work);
}

/* The search starts from the first instance's own numbers. */
static void search(filler *work, const example *first) {
    arena *memory = work->tools->memory;
    uint32_t count = work->holes.count;
    work->candidates = ARENA_ARRAY(memory, candidate_list, count);
    work->fillings = ARENA_ARRAY(memory, expression_id, count);
    work->best = ARENA_ARRAY(memory, expression_id, count);
    for (uint32_t i = 0; i < count; i++) {
        expression_id hole = work->holes.items[i];
        work->fillings[i] = work->best[i] =
            rule_add_literal(memory, &work->pool->store, rule_at(work->open.subject, hole)->type,
                             first->inputs[hole]);
    }
    keep_if_better(work, 0);
    for (uint32_t weight = 1; weight <= POOL_WEIGHT_LIMIT && !is_settled(work, weight); weight++) {
        for (uint32_t i = 0; i < count; i++)
            list_candidates(work, i, first, weight);
        if (weight == LIGHT_WEIGHT || weight == POOL_WEIGHT_LIMIT)
            improve_all(work);
    }
}

const char **holes_fill(inference_tools *tools, const rule_skeleton *instances, uint32_t count) {
    arena *memory = tools->memory;
    const rule *shape = &instances[0].shape;
    const char **texts = ARENA_ARRAY(memory, const char *, shape->expressions.count);
    filler *work = ARENA_NEW(memory, filler);
    work->tools = tools;
    work->open = (example_set){.tools = tools, .subject = shape};
    work->instance_count = count < INSTANCE_LIMIT ? count : INSTANCE_LIMIT;
    example_set closed = {.tools = tools, .subject = close_holes(work)};
    if (work->holes.count == 0)
        return texts;
    choose_trials(work, &closed, instances);
    work->pool = pool_create(&closed);
    work->pool->divides_factors = true;
    search(work, &instances[0].values);
    for (uint32_t i = 0; i < work->holes.count; i++) {
        byte_vector text = {0};
        rule_print_expression(memory, &text, &work->pool->store, work->best[i]);
        bytes_append(memory, &text, "", 1);
        texts[work->holes.items[i]] = (const char *)text.items;
    }
    return texts;
}
