/* Usage: bench_throughput
 *
 * Candidates a second with the vector kernels and with the portable ones, taking turns. "Evaluate"
 * runs every operation over a bank's entries, and hashes each candidate's values to find its class.
 * "Build" makes that bank, which adds the work of looking up and storing the classes. Fails if
 * the two kernels ever differ. */
#include "bench.h"
#include "synth/bank.h"

enum { ROUNDS = 40, BANK_WEIGHT = 7, OPERAND_WEIGHT = 6, OPERANDS = 96 };

typedef struct {
    double seconds;
    uint64_t candidates, checksum;
} tally;

static uint64_t evaluate_pairs(const sample_set *samples, integer_operation operation,
                               const lane_values *const *operands) {
    const lane_kernels *kernels = samples->kernels;
    _Alignas(LANES_ALIGNMENT) lane_values out;
    uint64_t checksum = 0;
    for (uint32_t second = 0; second < OPERANDS; second++) {
        for (uint32_t first = 0; first < OPERANDS; first++) {
            checksum += kernels->apply(operation, operands[first], operands[second], &out);
            checksum += kernels->hash(operation.result_width, &out);
        }
    }
    return checksum;
}

static void evaluate(const bank *store, tally *total) {
    for (uint32_t index = 0; index < store->alphabet->count; index++) {
        const synth_operation *operation = &store->alphabet->items[index];
        const index_vector *level =
            &store->shelves[SHELF_ALL]
                 .levels[width_index(operation->meaning.width)][OPERAND_WEIGHT];
        const lane_values *operands[OPERANDS];
        if (operation->arity == 3)
            continue;
        for (uint32_t operand = 0; operand < OPERANDS; operand++)
            operands[operand] = bank_at(store, level->items[operand % level->count])->values;
        total->checksum += evaluate_pairs(store->samples, operation->meaning, operands);
        total->candidates += (uint64_t)OPERANDS * OPERANDS;
    }
}

static void run_round(arena *memory, const synth_problem *problem, const lane_kernels *kernels,
                      tally *building, tally *evaluating) {
    arena_mark mark = arena_position(memory);
    synth_alphabet alphabet = alphabet_for(memory, problem, false);
    sample_set samples = samples_start(memory, problem, kernels, 0);
    (void)samples_draw(&samples, LANE_COUNT);
    bank *store = ARENA_NEW(memory, bank);
    bank_start(store, memory, &alphabet, &samples);
    for (uint32_t index = 0; index < samples.kept.count; index++)
        bank_list(store, bank_leaf(store, samples.kept.items[index], 0));
    double start = cpu_seconds();
    while (store->shelves[SHELF_ALL].top < BANK_WEIGHT)
        bank_grow(store, SHELF_ALL);
    double built = cpu_seconds();
    evaluate(store, evaluating);
    evaluating->seconds += cpu_seconds() - built;
    building->seconds += built - start;
    building->candidates += store->candidates;
    building->checksum += store->entries.count;
    arena_rewind(memory, mark);
}

static bool report(const char *name, uint32_t width, const tally *tallies) {
    double portable = (double)tallies[0].candidates / tallies[0].seconds;
    double vector = (double)tallies[1].candidates / tallies[1].seconds;
    printf("%-9s %-12s %9.1f %9.1f %7.2fx\n", name, width == 32 ? "i32" : "i32 and i64",
           portable / 1e6, vector / 1e6, vector / portable);
    return tallies[0].checksum == tallies[1].checksum;
}

static int run(arena *memory, char **arguments) {
    const lane_kernels *kernels[] = {&lanes_portable, lanes_vector()};
    if (arguments[0] != NULL || kernels[1] == NULL)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s",
                   arguments[0] != NULL ? "takes no arguments" : "this processor has no AVX2");
    printf("%-22s %9s %9s\n", "millions a second", kernels[0]->name, kernels[1]->name);
    bool same = true;
    for (uint32_t width = 32; width <= 64; width += 32) {
        synth_problem problem = {.sign_extension = true};
        synth_id inputs[3];
        for (uint32_t index = 0; index < ARRAY_LENGTH(inputs); index++)
            inputs[index] = synth_add_input(memory, &problem, width, 0, 0, SYNTH_IN_LOCAL);
        synth_add_goal(&problem,
                       synth_add_operation(memory, &problem, integer_opcode(INTEGER_MUL, width),
                                           inputs[0], inputs[1], 0));
        tally building[2] = {0}, evaluating[2] = {0};
        for (uint32_t round = 0; round < 2 * ROUNDS; round++)
            run_round(memory, &problem, kernels[round % 2], &building[round % 2],
                      &evaluating[round % 2]);
        same = report("evaluate", width, evaluating) && same;
        same = report("build", width, building) && same;
    }
    if (!same)
        arena_fail(memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET, "the kernels' results differ");
    return 0;
}

int main(int count, char **arguments) {
    (void)count;
    return bench_main(run, arguments);
}
