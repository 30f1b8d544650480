/* The samples that stand for a problem with one goal: one batch on which the search runs, and a
 * larger reserve that a match must pass before it is worth the solver's time. */
#ifndef SYNTH_SAMPLES_H
#define SYNTH_SAMPLES_H

#include "synth/lanes.h"
#include "synth/sampler.h"

/* Only so many inputs are told apart, and examined for required bits. */
enum { TRACKED_INPUTS = 63 };

typedef struct {
    lane_values **values; /* by node, for inputs and values at hand; otherwise NULL */
    lane_filter goal;     /* lets anything pass where the problem traps */
    lane_mask traps;
} sample_batch;

typedef struct {
    arena *memory;
    const lane_kernels *kernels;
    sampler source;
    index_vector kept; /* the nodes that a batch has values for */
    uint32_t width;    /* of the goal */
    sample_batch *working;
    uint32_t distinct_lanes; /* of that; the rest repeat them */
    uint32_t replaced_lanes; /* so far */
    VECTOR(sample_batch *) reserve;
    uint32_t reserve_batches; /* how many are still to be drawn */
    uint32_t lessons;         /* samples added to the reserve one by one */
    sample_batch *last_lessons;
} sample_set;

static inline uint64_t samples_input_bit(uint32_t input) {
    return (uint64_t)1 << (input < TRACKED_INPUTS ? input : TRACKED_INPUTS);
}

/* `kernels` is NULL for the fastest. */
sample_set samples_start(arena *memory, const synth_problem *problem, const lane_kernels *kernels,
                         uint32_t reserve_batches);
/* Fills the working batch with that many samples. Returns false if no valid one turned up. */
bool samples_draw(sample_set *samples, uint32_t lanes);

/* These take the source's current sample, which must be valid. */
void samples_remember(sample_set *samples);
/* Makes it a working one, and returns its lane. */
uint32_t samples_learn(sample_set *samples);

/* Computes the values of the result's nodes. Returns the lanes that trap. */
lane_mask samples_evaluate(const sample_set *samples, const sample_batch *batch,
                           const synth_result *result, lane_values *computed);
/* Whether the result is right on the working samples. */
bool samples_agree(sample_set *samples, const synth_result *result);

/* Whether a sample of the reserve shows the result to be wrong. It is then the current one. */
bool samples_refute(sample_set *samples, const synth_result *result);

/* For each input, bits that are seen to matter: flipping one of them in a valid sample gives
 * another valid sample with another outcome. */
uint64_t *samples_required_bits(sample_set *samples);
/* The same for whole inputs, as a mask, with much less work. */
uint64_t samples_required_inputs(sample_set *samples);

#endif
