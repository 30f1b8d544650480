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
    VECTOR(sample_batch *) reserve;
    uint32_t reserve_batches; /* how many are still to be drawn */
    uint32_t lessons;         /* samples added to the reserve one by one */
    sample_batch *last_lessons;
} sample_set;

sample_set samples_start(arena *memory, const synth_problem *problem, const lane_kernels *kernels,
                         uint32_t reserve_batches);
/* Fills the working batch. Returns false if no valid sample turned up. */
bool samples_draw(sample_set *samples);

/* These take the source's current sample, which must be valid. */
void samples_set_lane(const sample_set *samples, sample_batch *batch, uint32_t lane);
void samples_remember(sample_set *samples);

/* Whether a sample of the reserve shows the result to be wrong. It is then the current one. */
bool samples_refute(sample_set *samples, const synth_result *result);

/* For each input, bits that are seen to matter: flipping one of them in a valid sample gives
 * another valid sample with another outcome. */
uint64_t *samples_required_bits(sample_set *samples);

#endif
