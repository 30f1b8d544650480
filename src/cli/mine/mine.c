/* Groups finds that differ only in their constants, ranks the groups, and reports the first. */
#include "cli/mine/mine.h"

#include "cli/mine/generalize.h"
#include "rules/print.h"
#include "support/sort.h"

#include <inttypes.h>
#include <xxhash.h>

typedef struct {
    rule_skeleton skeleton;
    find_totals totals;
    uint32_t order; /* of arrival, to break ties */
} instance;

typedef struct {
    VECTOR(instance) instances;
    find_totals totals;
    int64_t scores[RANKING_COUNT + 3]; /* compared in order, the higher first */
} rewrite_group;

typedef struct {
    arena *memory;
    const mining_request *request;
    VECTOR(rewrite_group) groups;
    index_map places;            /* 1 + an index into `groups`, by the hash of a shape */
    uint64_t found, expressible; /* occurrences */
    uint32_t outcomes[GENERALIZATION_COUNT];
    byte_vector file;
} miner;

static const char *const outcome_names[] = {
    [GENERALIZED_NOT] = "not generalized",
    [GENERALIZED_NO_CONSTANTS] = "without constants",
    [GENERALIZED_UNIQUE] = "tied to their constants",
    [GENERALIZED_PARTLY] = "with a partial precondition",
    [GENERALIZED_FULLY] = "with the weakest precondition",
};

static void add_instance(miner *work, const rule_skeleton *skeleton, const find_totals *totals) {
    byte_vector shape = {0};
    skeleton_print_shape(work->memory, &shape, skeleton);
    uint64_t hash = XXH3_64bits(shape.items, shape.count);
    if (map_get(&work->places, hash) == 0) {
        VECTOR_PUSH(work->memory, &work->groups, (rewrite_group){0});
        map_put(work->memory, &work->places, hash, work->groups.count);
    }
    rewrite_group *group = &work->groups.items[map_get(&work->places, hash) - 1];
    find_totals_add(&group->totals, totals);

    hash = XXH3_64bits_withSeed(skeleton->values.inputs,
                                skeleton->shape.expressions.count * sizeof(uint64_t), hash);
    if (map_get(&work->places, hash) == 0) {
        VECTOR_PUSH(work->memory, &group->instances,
                    (instance){.skeleton = *skeleton, .order = group->instances.count});
        map_put(work->memory, &work->places, hash, group->instances.count);
    }
    find_totals_add(&group->instances.items[map_get(&work->places, hash) - 1].totals, totals);
}

static void group_finds(miner *work, const find_collector *collector) {
    arena scratch = {.failure = work->memory->failure};
    solver prover = {0};
    inference_tools tools = {.memory = work->memory, .scratch = &scratch, .prover = &prover};
    for (uint32_t i = 0; i < collector->finds.count; i++) {
        const synthesis_find *find = &collector->finds.items[i];
        rule_skeleton skeleton;
        work->found += find->totals.occurrences;
        if (!skeleton_create(&tools, find, &skeleton))
            continue;
        work->expressible += find->totals.occurrences;
        add_instance(work, &skeleton, &find->totals);
    }
    solver_reset(&prover);
    arena_release(&scratch);
}

static int compare_groups(const void *left, const void *right) {
    const int64_t *first = ((const rewrite_group *)left)->scores;
    const int64_t *second = ((const rewrite_group *)right)->scores;
    for (uint32_t i = 0; i < RANKING_COUNT + 3; i++)
        if (first[i] != second[i])
            return first[i] > second[i] ? -1 : 1;
    return 0;
}

static int compare_instances(const void *left, const void *right) {
    const instance *first = left;
    const instance *second = right;
    if (first->totals.occurrences != second->totals.occurrences)
        return first->totals.occurrences > second->totals.occurrences ? -1 : 1;
    return first->order < second->order ? -1 : 1;
}

static void rank_groups(miner *work) {
    for (uint32_t i = 0; i < work->groups.count; i++) {
        rewrite_group *group = &work->groups.items[i];
        const rule *shape = &group->instances.items[0].skeleton.shape;
        int64_t *scores = &group->scores[1];
        scores[RANK_BY_COUNT] = (int64_t)group->totals.occurrences;
        scores[RANK_BY_PROFILE] = (int64_t)(group->totals.executions & INT64_MAX);
        scores[RANK_BY_BENEFIT] = group->totals.bytes;
        scores[RANK_BY_SIZE] = -(int64_t)rule_expression_size(shape, shape->pattern);
        scores[RANKING_COUNT] = group->totals.cycles;
        scores[RANKING_COUNT + 1] = -(int64_t)i;
        group->scores[0] = scores[work->request->rank];
        sort_items(group->instances.items, group->instances.count, sizeof(instance),
                   compare_instances);
    }
    sort_items(work->groups.items, work->groups.count, sizeof(rewrite_group), compare_groups);
}

static void print_totals(arena *memory, byte_vector *out, const find_totals *totals) {
    text_append(memory, out, "found %" PRIu64 " time%s", totals->occurrences,
                totals->occurrences == 1 ? "" : "s");
    if (totals->executions != 0)
        text_append(memory, out, ", run %" PRIu64 " times", totals->executions);
    text_append(memory, out, ", saving %" PRId64 " bytes and %" PRId64 " cycles in all",
                totals->bytes, totals->cycles);
}

static void report_group(miner *work, const rewrite_group *group, uint32_t place) {
    arena *memory = work->memory;
    uint32_t count = group->instances.count;
    rule_skeleton *skeletons = ARENA_ARRAY(memory, rule_skeleton, count);
    for (uint32_t i = 0; i < count; i++)
        skeletons[i] = group->instances.items[i].skeleton;
    byte_vector name = {0};
    text_append(memory, &name, "mined-%u%c", place, '\0');
    general_rule general =
        rule_generalize(memory, (const char *)name.items, skeletons, count, work->request->effort);
    work->outcomes[general.outcome]++;
    find_totals covered = {0};
    for (uint32_t i = 0; i < count; i++)
        if (general.covers[i])
            find_totals_add(&covered, &group->instances.items[i].totals);

    byte_vector text = {0};
    text_append(memory, &text, "%u. ", place);
    print_totals(memory, &text, &group->totals);
    text_append(memory, &text, ". Most often:\n");
    skeleton_print(memory, &text, skeletons, "example", NULL);
    if (general.outcome >= GENERALIZED_PARTLY) {
        text_append(memory, &text, "Generalized %s, for %" PRIu64 " of them:\n",
                    outcome_names[general.outcome], covered.occurrences);
        bytes_append(memory, &text, general.text.items, general.text.count);
    } else if (general.outcome == GENERALIZED_UNIQUE) {
        text_append(memory, &text, "Its weakest precondition admits nothing else (proved).\n");
    } else if (general.outcome == GENERALIZED_NOT) {
        text_append(memory, &text, "No general form was found.\n");
    }
    text_append(memory, &text, "\n");
    work->request->print(work->request->state, &text);

    text_append(memory, &work->file, "\n;; ");
    print_totals(memory, &work->file, &covered);
    text_append(memory, &work->file, "\n");
    bytes_append(memory, &work->file, general.text.items, general.text.count);
}

static void report_summary(const miner *work, uint32_t listed) {
    byte_vector text = {0};
    text_append(work->memory, &text,
                "Synthesis found %" PRIu64 " improvements. Rules can express %" PRIu64
                ", as %u rewrites.\nListed %u",
                work->found, work->expressible, work->groups.count, listed);
    for (uint32_t outcome = GENERALIZATION_COUNT; outcome-- > 0;)
        text_append(work->memory, &text, "%s %u %s", outcome == GENERALIZED_FULLY ? ":" : ",",
                    work->outcomes[outcome], outcome_names[outcome]);
    uint32_t general = work->outcomes[GENERALIZED_FULLY] + work->outcomes[GENERALIZED_PARTLY];
    text_append(work->memory, &text,
                ".\nOf the %u with constants or facts, %u got a precondition, and %u of those "
                "reach beyond their example.\n",
                listed - work->outcomes[GENERALIZED_NO_CONSTANTS],
                general + work->outcomes[GENERALIZED_UNIQUE], general);
    work->request->print(work->request->state, &text);
}

byte_vector rules_mine(arena *memory, find_collector *collector, const mining_request *request) {
    if (collector->failed)
        arena_fail(memory, FAILURE_MEMORY, FAILURE_NO_OFFSET, "out of memory");
    miner work = {.memory = memory, .request = request};
    collector_sort(collector);
    group_finds(&work, collector);
    rank_groups(&work);
    text_append(memory, &work.file, "(version %d)\n", RULE_FORMAT_VERSION);
    uint32_t listed = request->top < work.groups.count ? request->top : work.groups.count;
    for (uint32_t i = 0; i < listed; i++)
        report_group(&work, &work.groups.items[i], i + 1);
    report_summary(&work, listed);
    return work.file;
}
