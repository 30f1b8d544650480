/* A function's work is the instructions that it ran. */
#include "profile/heat.h"

#include "support/sort.h"

#define HOT_SHARE 0.99

static double function_work(const profile *sum, uint32_t index) {
    double work = 0;
    for (uint32_t site = sum->sites.first[index]; site < sum->sites.first[index + 1]; site++)
        work += (double)sum->counts[site] * sum->sites.lengths.items[site];
    return work;
}

static int larger_first(const void *left, const void *right) {
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a < b) - (a > b);
}

void profile_rank_functions(arena *memory, profile *sum, const wasm_module *module) {
    uint32_t count = module->functions.count;
    sum->work = ARENA_ARRAY(memory, double, count);
    for (uint32_t i = 0; i < count; i++)
        sum->total_work += sum->work[i] = function_work(sum, i);
    double *ranked = arena_copy(memory, sum->work, count * sizeof *ranked);
    sort_items(ranked, count, sizeof *ranked, larger_first);
    double covered = 0;
    for (uint32_t i = 0; i < count && covered < HOT_SHARE * sum->total_work; i++)
        covered += sum->least_hot_work = ranked[i];
}
