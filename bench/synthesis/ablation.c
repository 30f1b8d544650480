/* Usage: bench_ablation SLICES WEIGHT MODULE.wasm...
 *
 * What each pruning method saves. Takes that many of the modules' distinct slices, evenly spaced,
 * and searches each for programs of up to WEIGHT bytes under every setting in turn. Fails if two
 * searches that both ran to their end disagree on the best cost. */
#include "bench.h"
#include "cli/system/files.h"
#include "graph/lift.h"
#include "passes/function/pass.h"
#include "synth/encoding.h"
#include "synth/session.h"
#include "wasm/validate.h"

#include <inttypes.h>
#include <stdlib.h>

/* Enough for nearly every search to end without pruning. */
#define TICKS UINT64_C(4000000)

static const struct {
    const char *name;
    uint32_t methods;
} variants[] = {
    {"no pruning", 0},
    {"known bits", SYNTH_PRUNE_KNOWN_BITS},
    {"ranges", SYNTH_PRUNE_RANGES},
    {"bivalent bits", SYNTH_PRUNE_BIVALENT_BITS},
    {"required bits", SYNTH_PRUNE_REQUIRED_BITS},
    {"forced bits", SYNTH_PRUNE_FORCED_BITS},
    {"all five", SYNTH_PRUNE_ALL},
};

enum { VARIANT_COUNT = ARRAY_LENGTH(variants) };

typedef struct {
    arena *memory;
    VECTOR(byte_span) keys;
} harvest;

/* A store that notes each new problem and says that it has no solution. */
static bool note_problem(void *state, arena *memory, byte_span key, byte_vector *value) {
    harvest *found = state;
    VECTOR_PUSH(found->memory, &found->keys,
                (byte_span){arena_copy(found->memory, key.data, key.size), key.size});
    synth_encode_result(memory, value, NULL, &(synth_result){0});
    return true;
}

static void harvest_module(harvest *found, synthesis_session *session, const char *path) {
    wasm_module *module = wasm_read_module(found->memory, file_read(found->memory, path));
    wasm_validate_module(found->memory, module);
    settings chosen = settings_default();
    chosen.level = LEVEL_Z;
    chosen.effort = 400; /* for the slices of enumeration */
    pass_context context = {.settings = &chosen,
                            .counters = &(counters){0},
                            .features = module->features,
                            .synthesis = session};
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        const wasm_function *input = &module->functions.items[index];
        arena memory = {.failure = found->memory->failure}, scratch = memory;
        graph *function = graph_lift(&memory, &scratch, module, index, input->body, input->offset);
        (void)pass_synthesize_regions(function, &context);
        (void)pass_synthesize(function, &context);
        arena_release(&memory);
        arena_release(&scratch);
    }
}

/* A value on the stack costs a result nothing, but the search weighs it like any other leaf. */
static void limit_weight(synth_problem *problem, uint32_t weight) {
    for (synth_id id = 1; id < problem->nodes.count; id++) {
        synth_node *node = &problem->nodes.items[id];
        if (node->access == SYNTH_ON_STACK || node->access == SYNTH_TEED) {
            node->access = SYNTH_IN_LOCAL;
            problem->bound.bytes += 2;
        }
    }
    problem->byte_limit = weight;
}

typedef struct {
    counters counts;
    double seconds;
    uint32_t compared, disagreements;
} tally;

static void measure(arena *memory, const synth_problem *problem, tally *tallies) {
    synth_result results[VARIANT_COUNT];
    for (uint32_t variant = 0; variant < VARIANT_COUNT; variant++) {
        tally *own = &tallies[variant];
        synth_budget budget = {TICKS, (SYNTH_PRUNE_ALL & ~variants[variant].methods) |
                                          SYNTH_FOREIGN_OPERATIONS | SYNTH_RESUBSTITUTION};
        double start = cpu_seconds();
        results[variant] =
            synth_search(&(synth_tools){memory, NULL, &own->counts}, problem, budget);
        own->seconds += cpu_seconds() - start;
        if (results[0].exhaustive && results[variant].exhaustive) {
            own->compared++;
            own->disagreements += results[0].found != results[variant].found ||
                                  results[0].cost.bytes != results[variant].cost.bytes;
        }
    }
}

static bool report(const tally *tallies) {
    uint32_t disagreements = 0;
    printf("%-14s %12s %8s %8s %8s %6s %9s %9s %9s\n", "", "solver calls", "removed", "seconds",
           "speedup", "found", "complete", "compared", "differing");
    for (uint32_t variant = 0; variant < VARIANT_COUNT; variant++) {
        const tally *own = &tallies[variant];
        double kept =
            (double)own->counts.synth_solver_calls / (double)tallies[0].counts.synth_solver_calls;
        printf("%-14s %12" PRIu64 " %7.1f%% %8.2f %7.2fx %6" PRIu64 " %9" PRIu64 " %9u %9u\n",
               variants[variant].name, own->counts.synth_solver_calls, 100 * (1 - kept),
               own->seconds, tallies[0].seconds / own->seconds, own->counts.synth_found,
               own->counts.synth_exhaustive, own->compared, own->disagreements);
        disagreements += own->disagreements;
    }
    return disagreements == 0;
}

static int run(arena *memory, char **arguments) {
    uint32_t wanted = (uint32_t)strtoul(arguments[0], NULL, 10);
    uint32_t weight = (uint32_t)strtoul(arguments[1], NULL, 10);
    harvest found = {.memory = memory};
    synthesis_session *session = synth_session_create();
    synth_session_set_store(session, (synth_store){.state = &found, .load = note_problem});
    for (char **path = arguments + 2; *path != NULL; path++)
        harvest_module(&found, session, *path);
    synth_session_destroy(session);
    if (wanted == 0 || wanted > found.keys.count)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "the modules have %u distinct slices",
                   found.keys.count);
    printf("%u of %u distinct slices, programs of up to %u bytes\n", wanted, found.keys.count,
           weight);
    tally tallies[VARIANT_COUNT] = {0};
    for (uint64_t index = 0; index < wanted; index++) {
        synth_problem problem;
        synth_budget unused;
        if (!synth_decode_problem(memory, found.keys.items[index * found.keys.count / wanted],
                                  &problem, &unused))
            arena_fail(memory, FAILURE_INTERNAL, FAILURE_NO_OFFSET, "a slice does not decode");
        limit_weight(&problem, weight);
        measure(memory, &problem, tallies);
    }
    return report(tallies) ? 0 : 1;
}

int main(int count, char **arguments) {
    if (count >= 4)
        return bench_main(run, arguments);
    (void)fprintf(stderr, "usage: %s SLICES WEIGHT MODULE.wasm...\n", arguments[0]);
    return 2;
}
