/* Batches of samples. Every lane of every batch holds a valid sample, repeated if there are few. */
#include "synth/samples.h"

enum { DRAWS_PER_LANE = 3, REQUIRED_BITS_LANES = 6, REQUIRED_INPUTS_LANES = 6 };

/* The first lanes keep the samples that they were drawn with. */
enum { KEPT_LANES = 8 };

static const synth_node *node_of(const sample_set *samples, synth_id node) {
    return &samples->source.problem->nodes.items[node];
}

static sample_batch *new_batch(const sample_set *samples) {
    sample_batch *batch = ARENA_NEW(samples->memory, sample_batch);
    lane_values *storage = ARENA_ARRAY(samples->memory, lane_values, samples->kept.count);
    batch->values =
        ARENA_ARRAY(samples->memory, lane_values *, samples->source.problem->nodes.count);
    for (uint32_t index = 0; index < samples->kept.count; index++)
        batch->values[samples->kept.items[index]] = &storage[index];
    return batch;
}

sample_set samples_start(arena *memory, const synth_problem *problem, const lane_kernels *kernels,
                         uint32_t reserve_batches) {
    if (kernels == NULL)
        kernels = lanes_vector() != NULL ? lanes_vector() : &lanes_portable;
    sample_set samples = {.memory = memory,
                          .kernels = kernels,
                          .source = sampler_start(memory, problem),
                          .width = problem->nodes.items[problem->goals[0].node].width,
                          .reserve_batches = reserve_batches};
    for (synth_id id = 1; id < problem->nodes.count; id++)
        if (node_of(&samples, id)->opcode == SYNTH_INPUT ||
            node_of(&samples, id)->access != SYNTH_HIDDEN)
            VECTOR_PUSH(memory, &samples.kept, id);
    samples.working = new_batch(&samples);
    return samples;
}

static void samples_set_lane(const sample_set *samples, sample_batch *batch, uint32_t lane) {
    const sampler *source = &samples->source;
    for (uint32_t index = 0; index < samples->kept.count; index++) {
        synth_id id = samples->kept.items[index];
        lane_set(batch->values[id], node_of(samples, id)->width, lane, source->values[id]);
    }
    const synth_goal *goal = &source->problem->goals[0];
    bool traps = sampler_traps(source);
    uint64_t outcome = sampler_outcome(source);
    bool nonzero = !traps && goal->truth_only && outcome != 0;
    uint64_t known = traps || nonzero ? 0 : goal->demanded;
    lane_set(&batch->goal.known, samples->width, lane, known);
    lane_set(&batch->goal.ones, samples->width, lane, outcome & known);
    lane_set(&batch->goal.low, samples->width, lane, nonzero);
    lane_set(&batch->goal.span, samples->width, lane, UINT64_MAX - nonzero);
    batch->traps = (batch->traps & ~((lane_mask)1 << lane)) | (lane_mask)traps << lane;
}

/* Makes a lane the source's current sample. */
static void samples_recall(sample_set *samples, const sample_batch *batch, uint32_t lane) {
    sampler *source = &samples->source;
    for (uint32_t index = 0; index < source->inputs.count; index++) {
        synth_id id = source->inputs.items[index];
        source->values[id] = lane_get(batch->values[id], node_of(samples, id)->width, lane);
    }
    (void)sampler_evaluate(source);
}

/* The last sample that was set is the cheapest to repeat. */
static void repeat_last_lane(sample_set *samples, sample_batch *batch, uint32_t filled) {
    samples_recall(samples, batch, filled - 1);
    for (uint32_t lane = filled; lane < LANE_COUNT; lane++)
        samples_set_lane(samples, batch, lane);
}

/* If `varied`, neighbouring lanes get different outcomes while there are draws to spare, so that a
 * goal which is nearly always false is still true in half of the lanes. Returns how many were
 * filled before samples had to be repeated. */
static uint32_t fill_batch(sample_set *samples, sample_batch *batch, uint32_t lanes, bool varied) {
    sampler *source = &samples->source;
    uint32_t filled = 0, passed_over = 0;
    uint64_t previous = 0;
    for (uint32_t draws = DRAWS_PER_LANE * lanes; draws > 0 && filled < lanes; draws--) {
        if (!sampler_draw(source))
            continue;
        uint64_t outcome = sampler_traps(source) ? previous : sampler_outcome(source);
        bool dull =
            filled > 0 && outcome == previous && !(sampler_traps(source) && filled >= lanes / 2);
        if (varied && dull && passed_over++ < 6 && draws > lanes - filled)
            continue;
        previous = outcome;
        passed_over = 0;
        samples_set_lane(samples, batch, filled++);
    }
    if (filled == 0 && source->any_valid && sampler_load(source, source->last_valid))
        samples_set_lane(samples, batch, filled++);
    if (filled > 0 && filled < LANE_COUNT)
        repeat_last_lane(samples, batch, filled);
    return filled;
}

bool samples_draw(sample_set *samples, uint32_t lanes) {
    for (uint32_t drawn = 0; drawn < LANE_COUNT && samples->distinct_lanes == 0; drawn += lanes)
        samples->distinct_lanes = fill_batch(samples, samples->working, lanes, true);
    return samples->distinct_lanes > 0;
}

uint32_t samples_learn(sample_set *samples) {
    uint32_t lane = samples->distinct_lanes < LANE_COUNT
                        ? samples->distinct_lanes++
                        : LANE_COUNT - 1 - samples->replaced_lanes++ % (LANE_COUNT - KEPT_LANES);
    samples_set_lane(samples, samples->working, lane);
    return lane;
}

void samples_remember(sample_set *samples) {
    uint32_t first = samples->lessons++ % LANE_COUNT;
    if (first == 0) {
        samples->last_lessons = new_batch(samples);
        VECTOR_PUSH(samples->memory, &samples->reserve, samples->last_lessons);
    }
    for (uint32_t lane = first; lane < LANE_COUNT; lane++)
        samples_set_lane(samples, samples->last_lessons, lane);
}

lane_mask samples_evaluate(const sample_set *samples, const sample_batch *batch,
                           const synth_result *result, lane_values *computed) {
    uint32_t first = samples->source.problem->nodes.count;
    lane_mask traps = 0;
    for (uint32_t index = 0; index < result->nodes.count; index++) {
        const synth_node *node = &result->nodes.items[index];
        const lane_values *operands[3];
        for (uint32_t position = 0; position < 3; position++) {
            synth_id id = node->operands[node->operands[position] != 0 ? position : 0];
            operands[position] = id < first ? batch->values[id] : &computed[id - first];
        }
        if (synth_is_constant(node))
            lanes_fill(&computed[index], node->width, node->bits);
        else if (node->opcode == OP_SELECT)
            samples->kernels->select(node->width, operands[0], operands[1], operands[2],
                                     &computed[index]);
        else
            traps |= samples->kernels->apply(integer_operation_of(node->opcode), operands[0],
                                             operands[1], &computed[index]);
    }
    return traps;
}

/* The first lane in which the result is wrong, or LANE_COUNT. */
static uint32_t first_failure(sample_set *samples, const sample_batch *batch,
                              const synth_result *result) {
    arena_mark mark = arena_position(samples->memory);
    lane_values *computed = ARENA_ARRAY(samples->memory, lane_values, result->nodes.count);
    lane_mask traps = samples_evaluate(samples, batch, result, computed);
    synth_id first = samples->source.problem->nodes.count, output = result->outputs[0];
    const lane_values *values = output < first ? batch->values[output] : &computed[output - first];
    uint32_t lane = traps != batch->traps
                        ? integer_trailing_zeros(traps ^ batch->traps)
                        : samples->kernels->first_misfit(samples->width, &batch->goal, values);
    arena_rewind(samples->memory, mark);
    samples->source.steps += 1 + (uint64_t)result->nodes.count;
    return lane;
}

bool samples_agree(sample_set *samples, const synth_result *result) {
    return first_failure(samples, samples->working, result) == LANE_COUNT;
}

static bool refutes(sample_set *samples, const sample_batch *batch, const synth_result *result) {
    uint32_t lane = first_failure(samples, batch, result);
    if (lane < LANE_COUNT)
        samples_recall(samples, batch, lane);
    return lane < LANE_COUNT;
}

bool samples_refute(sample_set *samples, const synth_result *result) {
    for (uint32_t index = samples->reserve.count; index-- > 0;)
        if (refutes(samples, samples->reserve.items[index], result))
            return true;
    while (samples->reserve_batches > 0) {
        sample_batch *batch = new_batch(samples);
        if (fill_batch(samples, batch, LANE_COUNT, --samples->reserve_batches % 2 == 0) == 0)
            continue;
        VECTOR_PUSH(samples->memory, &samples->reserve, batch);
        if (refutes(samples, batch, result))
            return true;
    }
    return false;
}

/* Whether the current sample stays valid, and gets another outcome, with this value for an input.
 */
static bool matters(sampler *source, synth_id input, uint64_t value, bool traps, uint64_t outcome) {
    uint64_t own = source->values[input];
    source->values[input] = value;
    bool differs =
        value != own && sampler_evaluate(source) &&
        (traps != sampler_traps(source) || (!traps && outcome != sampler_outcome(source)));
    source->values[input] = own;
    return differs;
}

uint64_t samples_required_inputs(sample_set *samples) {
    sampler *source = &samples->source;
    uint32_t count = source->inputs.count < TRACKED_INPUTS ? source->inputs.count : TRACKED_INPUTS;
    uint64_t required = 0;
    for (uint32_t lane = 0; lane < REQUIRED_INPUTS_LANES && required != integer_mask(count);
         lane++) {
        samples_recall(samples, samples->working, lane);
        bool traps = sampler_traps(source);
        uint64_t outcome = sampler_outcome(source);
        for (uint32_t index = 0; index < count; index++) {
            synth_id id = source->inputs.items[index];
            uint64_t next =
                lane_get(samples->working->values[id], node_of(samples, id)->width, lane + 1);
            if ((required >> index & 1) == 0 && matters(source, id, next, traps, outcome))
                required |= (uint64_t)1 << index;
        }
    }
    return required;
}

uint64_t *samples_required_bits(sample_set *samples) {
    sampler *source = &samples->source;
    uint64_t *required = ARENA_ARRAY(samples->memory, uint64_t, source->inputs.count);
    for (uint32_t lane = 0; lane < REQUIRED_BITS_LANES; lane++) {
        samples_recall(samples, samples->working, lane);
        bool traps = sampler_traps(source);
        uint64_t outcome = sampler_outcome(source);
        for (uint32_t index = 0; index < source->inputs.count && index < TRACKED_INPUTS; index++) {
            synth_id id = source->inputs.items[index];
            const synth_node *input = node_of(samples, id);
            uint64_t open = integer_mask(input->width) & ~input->known & ~required[index];
            /* Later lanes only look for some bit of an input that has shown none. */
            for (; open != 0 && (lane < 2 || required[index] == 0); open &= open - 1) {
                uint64_t bit = open & (0 - open);
                if (matters(source, id, source->values[id] ^ bit, traps, outcome))
                    required[index] |= bit;
            }
        }
    }
    return required;
}
