/* What the samples ask of one value. Lanes that ask nothing are left out. */
#ifndef SYNTH_RESUBSTITUTION_TARGET_H
#define SYNTH_RESUBSTITUTION_TARGET_H

#include "synth/resubstitution/wish.h"
#include "synth/samples.h"

typedef struct {
    uint32_t width, count;
    bool is_flag; /* it is an i32, and 0 or 1 will do in each lane */
    uint8_t lanes[LANE_COUNT];
    wish wishes[LANE_COUNT];
} target;

/* An operation with one operand left open. */
typedef struct {
    integer_operation meaning; /* of kind INTEGER_NONE for a select */
    uint32_t position;
    const lane_values *operands[3]; /* the open one's present values, or NULL if it has none */
} opening;

void target_of_goal(const sample_set *samples, target *out);
/* Just these values, wherever the problem does not trap. */
void target_of_values(const sample_set *samples, uint32_t width, const lane_values *values,
                      target *out);

/* What the open operand must be for the operation to meet `wanted`. Where a wish cannot say, an
 * operand that has present values must keep the bits of them that can matter, and for one that has
 * none this fails. */
bool target_through(const target *wanted, const opening *step, target *out);

static inline bool target_is_met(const target *wanted, const lane_values *values) {
    uint64_t all = integer_mask(wanted->width);
    for (uint32_t index = 0; index < wanted->count; index++)
        if (!wish_fits(wanted->wishes[index], lane_get(values, wanted->width, wanted->lanes[index]),
                       all))
            return false;
    return true;
}

#endif
