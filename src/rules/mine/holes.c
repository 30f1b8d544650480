/* Many expressions give a hole's value in one instance. The right one also makes the rewrite valid
 * for other constants, so the candidates compete on the other instances and on invented neighbours.
 * The holes take turns, each improving on the best so far. */
#include "rules/mine/holes.h"

#include "rules/evaluate.h"
#include "rules/infer/pool.h"
#include "rules/print.h"

#include <string.h>

enum { INSTANCE_LIMIT = 32, TRIAL_COUNT = 160, CANDIDATE_LIMIT = 300, ROUNDS = 2 };
enum { INSTANCE_POINTS = 4, HOLE_WORK = 1500000 };

typedef struct {
    inference_tools *tools;
    example_set open; /* for the shape, whose holes are parameters */
    expression_pool *pool;
    index_vector holes;
    expression_id *fillings; /* by hole, in the pool */
    example trials[TRIAL_COUNT];
    uint32_t instance_count; /* the first trials */
    uint32_t best_score;
} filler;

static bool is_valid_with_fillings(filler *work, example *trial) {
    for (uint32_t i = 0; i < work->holes.count; i++)
        if (!rule_evaluate(&work->pool->store, &trial->widths, trial->inputs, work->fillings[i],
                           &trial->inputs[work->holes.items[i]]))
            return false;
    return example_classify(&work->open, trial) == EXAMPLE_POSITIVE;
}

/* Stops early, with too low a score, once the best is out of reach. */
static uint32_t score_fillings(filler *work) {
    uint32_t score = TRIAL_COUNT + (INSTANCE_POINTS - 1) * work->instance_count;
    for (uint32_t i = 0; i < TRIAL_COUNT && score > work->best_score; i++)
        if (!is_valid_with_fillings(work, &work->trials[i]))
            score -= i < work->instance_count ? INSTANCE_POINTS : 1;
    return score;
}

/* A heavier expression has to win clearly, or it may only fit by luck. */
static void improve_hole(filler *work, uint32_t hole, const example *first) {
    uint32_t type = rule_at(work->open.subject, work->holes.items[hole])->type;
    uint64_t wanted = first->inputs[work->holes.items[hole]];
    lanes sample = {.count = 1, .examples = {first}, .memory = work->tools->memory};
    expression_id best = work->fillings[hole];
    uint64_t limit = work->tools->work + HOLE_WORK / work->holes.count;
    uint32_t tried = 0;
    for (uint32_t weight = 1; weight <= POOL_WEIGHT_LIMIT; weight++) {
        const index_vector *level = pool_level(work->pool, type, weight);
        for (uint32_t i = 0; i < level->count; i++) {
            const lane_values *values = pool_values(work->pool, &sample, level->items[i]);
            if (values->undefined != 0 || values->of[0] != wanted ||
                !work->pool->varies.items[level->items[i]] || tried++ >= CANDIDATE_LIMIT ||
                work->tools->work >= limit)
                continue;
            work->fillings[hole] = level->items[i];
            uint32_t score = score_fillings(work);
            if (score >= work->best_score + weight) {
                work->best_score = score;
                best = level->items[i];
            }
        }
    }
    work->fillings[hole] = best;
}

/* The pool must not build on the holes, so to it they are zeros. */
static const rule *close_holes(filler *work) {
    arena *memory = work->tools->memory;
    rule *closed = ARENA_NEW(memory, rule);
    *closed = rule_copy(memory, work->open.subject);
    for (expression_id part = 1; part < closed->expressions.count; part++) {
        rule_expression *item = &closed->expressions.items[part];
        if (!outline_is_hole(item))
            continue;
        *item = (rule_expression){.kind = RULE_LITERAL, .type = item->type, .constant = true};
        VECTOR_PUSH(memory, &work->holes, part);
    }
    return closed;
}

static void choose_trials(filler *work, example_set *closed, const rule_outline *instances) {
    for (uint32_t i = 0; i < TRIAL_COUNT; i++) {
        example *trial = &work->trials[i];
        *trial = example_allocate(work->tools->memory, closed->subject);
        const example *origin = &instances[i % work->instance_count].values;
        if (i >= work->instance_count) {
            example_mutate(closed, origin, trial);
            continue;
        }
        trial->widths = origin->widths;
        memcpy(trial->inputs, origin->inputs,
               closed->subject->expressions.count * sizeof *trial->inputs);
        examples_add(closed, trial);
    }
}

const char **holes_fill(inference_tools *tools, const rule_outline *instances, uint32_t count) {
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
    work->fillings = ARENA_ARRAY(memory, expression_id, work->holes.count);
    for (uint32_t i = 0; i < work->holes.count; i++) {
        expression_id hole = work->holes.items[i];
        work->fillings[i] = rule_add_literal(memory, &work->pool->store, rule_at(shape, hole)->type,
                                             instances[0].values.inputs[hole]);
    }
    work->best_score = score_fillings(work);
    for (uint32_t turn = 0; turn < (work->holes.count == 1 ? 1 : ROUNDS * work->holes.count);
         turn++)
        improve_hole(work, turn % work->holes.count, &instances[0].values);
    for (uint32_t i = 0; i < work->holes.count; i++) {
        byte_vector text = {0};
        rule_print_expression(memory, &text, &work->pool->store, work->fillings[i]);
        bytes_append(memory, &text, "", 1);
        texts[work->holes.items[i]] = (const char *)text.items;
    }
    return texts;
}
