/* Holds a processor's vector kernels to the portable ones, which unit/synth_lanes_test.c tests. It
 * needs no libcheck, so it can be built for another processor. */
#include "synth/lanes.h"
#include "wasm/opcode.h"

#include <stdio.h>
#include <string.h>

enum { ROUNDS = 400 };

static uint64_t next(uint64_t *state) {
    *state ^= *state << 13;
    *state ^= *state >> 7;
    return *state ^= *state << 17;
}

/* Half of them are next to a power of two or its negation. */
static lane_values random_lanes(uint64_t *state, uint32_t width) {
    lane_values values = {0};
    for (uint32_t lane = 0; lane < LANE_COUNT; lane++) {
        uint64_t bits = next(state), edge = ((uint64_t)1 << bits % width) + (bits >> 8) % 3 - 1;
        lane_set(&values, width, lane, bits >> 63 ? next(state) : bits >> 62 ? -edge : edge);
    }
    return values;
}

static bool operation_agrees(const lane_kernels *kernels, uint64_t *state,
                             integer_operation operation) {
    lane_values first = random_lanes(state, operation.width), ours, wanted;
    lane_values second = random_lanes(state, operation.width);
    return kernels->apply(operation, &first, &second, &ours) ==
               lanes_portable.apply(operation, &first, &second, &wanted) &&
           memcmp(ours.narrow, wanted.narrow, lanes_size(operation.result_width)) == 0;
}

static bool others_agree(const lane_kernels *kernels, uint64_t *state, uint32_t width) {
    lane_values first = random_lanes(state, width), second = random_lanes(state, width);
    lane_values condition = random_lanes(state, 32), ours, wanted;
    kernels->select(width, &first, &second, &condition, &ours);
    lanes_portable.select(width, &first, &second, &condition, &wanted);
    /* Every lane fits, but for one that is spoiled in one of two ways. */
    lane_filter filter = {.ones = first, .low = first};
    lanes_fill(&filter.known, width, UINT64_MAX);
    uint32_t spoiled = (uint32_t)(next(state) % LANE_COUNT);
    lane_set(next(state) % 2 == 0 ? &filter.ones : &filter.low, width, spoiled,
             lane_get(&second, width, spoiled));
    return memcmp(ours.narrow, wanted.narrow, lanes_size(width)) == 0 &&
           kernels->hash(width, &first) == lanes_portable.hash(width, &first) &&
           kernels->first_misfit(width, &filter, &first) ==
               lanes_portable.first_misfit(width, &filter, &first);
}

int main(void) {
    const lane_kernels *kernels = lanes_vector();
    uint64_t state = 1;
    for (uint32_t round = 0; kernels != NULL && round < ROUNDS; round++) {
        for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++) {
            integer_operation operation = integer_operation_of(opcode);
            if (operation.kind != INTEGER_NONE && !operation_agrees(kernels, &state, operation))
                return printf("%s is wrong\n", wasm_opcode_describe(opcode)->name), 1;
        }
        if (!others_agree(kernels, &state, round % 2 == 0 ? 32 : 64))
            return puts("select, hash or first_misfit is wrong"), 1;
    }
    (void)printf("%s agrees\n", kernels != NULL ? kernels->name : "nothing");
    return 0;
}
