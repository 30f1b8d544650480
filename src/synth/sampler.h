/* Makes inputs for a problem that satisfy its conditions and reach its corners. */
#ifndef SYNTH_SAMPLER_H
#define SYNTH_SAMPLER_H

#include "synth/problem.h"
#include "wasm/integer.h"

typedef struct {
    const synth_problem *problem;
    index_vector inputs, constants, operations; /* the problem's nodes of each kind */
    index_vector tests;                         /* those that are only ever 0 or 1, or tested */
    integer_operation *meanings;                /* by node */
    uint64_t *values;                           /* by node: the current sample */
    uint64_t *last_valid;                       /* by input, if `any_valid` */
    bool any_valid;
    uint32_t plain_draws; /* of mere noise, before any is steered */
    uint64_t random, drawn;
    uint64_t steps; /* operations evaluated so far */
} sampler;

sampler sampler_start(arena *memory, const synth_problem *problem);
/* Computes `values` from the inputs' entries. Returns whether known bits and conditions hold. */
bool sampler_evaluate(sampler *source);
/* The same for one value for each input. */
bool sampler_load(sampler *source, const uint64_t *inputs);
/* Tries once to make a new valid sample. */
bool sampler_draw(sampler *source);

/* The number whose product with an odd one is 1, by Newton's method. */
static inline uint64_t odd_inverse(uint64_t odd) {
    uint64_t inverse = odd;
    for (uint32_t exact_bits = 3; exact_bits < 64; exact_bits *= 2)
        inverse *= 2 - odd * inverse;
    return inverse;
}

static inline bool sampler_traps(const sampler *source) {
    return source->values[source->problem->trap] != 0;
}

/* What can be seen of the first goal's value. */
static inline uint64_t sampler_outcome(const sampler *source) {
    const synth_goal *goal = &source->problem->goals[0];
    uint64_t value = source->values[goal->node];
    return goal->truth_only ? value != 0 : value & goal->demanded;
}

#endif
