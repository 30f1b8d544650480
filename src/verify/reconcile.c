/* The parts that only one of the terms has are rebuilt, operands first. Each is simplified by the
 * ranges of its operands, and replaced by an earlier part if it is proved equal to that. Samples
 * only choose what to ask. */
#include "verify/reconcile.h"

#include "solver/node.h"
#include "verify/names.h"
#include "verify/ranges.h"

#include <string.h>

enum { PART_LIMIT = 100, SAMPLE_COUNT = 16, QUESTION_LIMIT = 6, BOTH = 3 };

typedef struct {
    term original, rebuilt;
    uint8_t sides; /* a bit for each root that has it */
    bool is_open;  /* its operands are parts too */
    uint64_t samples[SAMPLE_COUNT];
} part;

typedef struct {
    query_context *queries;
    term_table *terms;
    const fact *path;
    range_finder ranges;
    part parts[PART_LIMIT]; /* from the newest term to the oldest */
    unsigned count;
    unsigned questions;
} reconciler;

static void enqueue(reconciler *work, term value, uint64_t sides) {
    if (!term_is_constant(work->terms, value))
        heap_push(work->terms->memory, &work->queries->heap, ~((uint64_t)value << 2 | sides));
}

/* Users come before their operands, so a term's sides are final by the time that it is taken. */
static void list_parts(reconciler *work, const term roots[2]) {
    key_heap *heap = &work->queries->heap;
    enqueue(work, roots[0], 1);
    enqueue(work, roots[1], 2);
    while (heap->count > 0) {
        uint64_t key = ~heap_pop(heap);
        while (heap->count > 0 && ~heap->items[0] >> 2 == key >> 2)
            key |= ~heap_pop(heap);
        part *taken = &work->parts[work->count++];
        taken->original = taken->rebuilt = (term)(key >> 2);
        taken->sides = key & BOTH;
        term_node node = *term_at(work->terms, taken->original);
        taken->is_open = taken->sides != BOTH && node.kind > TERM_VARIABLE &&
                         !is_named(&node, NAME_STORE) &&
                         work->count + heap->count + 3 <= PART_LIMIT;
        for (unsigned index = is_named(&node, NAME_LOAD); taken->is_open && index < 3; index++)
            enqueue(work, node.operands[index], taken->sides);
    }
}

/* NULL for a constant or a version. */
static const part *find_part(const reconciler *work, unsigned from, term value) {
    for (unsigned place = from; place < work->count && work->parts[place].original >= value;
         place++)
        if (work->parts[place].original == value)
            return &work->parts[place];
    return NULL;
}

/* Half of the samples are at or near the ends of the range. */
static void draw_samples(reconciler *work, part *leaf) {
    const term_node *node = term_at(work->terms, leaf->original);
    uint64_t zeros = node->zeros, ones = node->ones;
    arc numbers = ranges_find(&work->ranges, leaf->original);
    for (unsigned sample = 0; sample < SAMPLE_COUNT; sample++) {
        uint64_t noise = hash_mix(hash_mix(sample, leaf->original), sample);
        uint64_t step = noise % 2 == 0 ? noise >> 62 : hash_mix(noise, 1) >> (noise >> 8) % 64;
        step = numbers.span == UINT64_MAX ? step : step % (numbers.span + 1);
        step = noise % 8 < 3 ? numbers.span - step : step;
        leaf->samples[sample] = ((numbers.low + step) & numbers.mask & ~zeros) | ones;
    }
}

static void compute_samples(const reconciler *work, part *user, const part *operands[3]) {
    const term_node *node = term_at(work->terms, user->original);
    for (unsigned sample = 0; sample < SAMPLE_COUNT; sample++) {
        uint64_t values[3];
        for (unsigned index = 0; index < 3; index++)
            values[index] = operands[index] != NULL
                                ? operands[index]->samples[sample]
                                : term_at(work->terms, node->operands[index])->bits;
        user->samples[sample] =
            node->kind == TERM_APPLY
                ? hash_mix(hash_mix(hash_mix(node->bits, sample), values[0] ^ values[2]),
                           values[1]) &
                      term_mask(node->width)
                : term_compute(work->terms, node, values);
    }
}

static bool is_below(reconciler *work, term value, uint64_t limit) {
    return arc_hull(ranges_find(&work->ranges, value)).max < limit;
}

/* The source of an extension of low bits, if it is in the range that the extension leaves alone. */
static term without_extension(reconciler *work, term value) {
    term_node node = *term_at(work->terms, value);
    term_node low = *term_at(work->terms, node.operands[0]);
    if (low.kind != TERM_EXTRACT || low.bits != 0 ||
        term_width(work->terms, low.operands[0]) != node.width)
        return value;
    uint64_t half = term_sign_bit(low.width);
    return arc_includes(arc_between(-half, half - 1, term_mask(node.width)),
                        ranges_find(&work->ranges, low.operands[0]))
               ? low.operands[0]
               : value;
}

/* A mask gets the bits above its operand's range, which is the form that can vanish. */
static term without_mask(reconciler *work, term value, uint64_t mask) {
    term operand = term_at(work->terms, value)->operands[0];
    uint64_t largest = arc_hull(ranges_find(&work->ranges, operand)).max;
    uint64_t possible = UINT64_MAX >> __builtin_clzll(largest | 1);
    return term_with_constant(work->terms, TERM_AND, operand, mask | ~possible);
}

static term simplify(reconciler *work, term value) {
    static const uint8_t unsigned_kinds[] = {[TERM_DIV_S] = TERM_DIV_U,
                                             [TERM_REM_S] = TERM_REM_U,
                                             [TERM_SHR_S] = TERM_SHR_U,
                                             [TERM_LT_S] = TERM_LT_U};
    term_table *terms = work->terms;
    term_node node = *term_at(terms, value);
    arc numbers = ranges_find(&work->ranges, value);
    uint64_t mask = 0;
    if (numbers.span == 0)
        return term_constant(terms, node.width, numbers.low);
    if (node.kind == TERM_ITE) {
        arc truth = ranges_find(&work->ranges, node.operands[0]);
        return truth.span == 0 ? node.operands[2 - truth.low] : value;
    }
    if (node.kind == TERM_SIGN_EXTEND)
        return without_extension(work, value);
    if (term_has_constant(terms, &node, TERM_AND, &mask))
        return without_mask(work, value, mask);
    if (node.kind >= ARRAY_LENGTH(unsigned_kinds) || unsigned_kinds[node.kind] == 0)
        return value;
    uint64_t sign = term_sign_bit(term_width(terms, node.operands[0]));
    return is_below(work, node.operands[0], sign) && is_below(work, node.operands[1], sign)
               ? term_binary(terms, unsigned_kinds[node.kind], node.operands[0], node.operands[1])
               : value;
}

static term rebuild(reconciler *work, term value, const part *operands[3]) {
    term_node node = *term_at(work->terms, value);
    bool changed = false;
    for (unsigned index = 0; index < 3; index++) {
        changed |= operands[index] != NULL && operands[index]->rebuilt != node.operands[index];
        node.operands[index] =
            operands[index] != NULL ? operands[index]->rebuilt : node.operands[index];
    }
    if (changed && is_named(&node, NAME_LOAD))
        return storage_load(work->queries->model, node.operands[0], loaded_location(&node));
    return changed ? term_rebuild(work->terms, value, node.operands) : value;
}

static bool varies(const part *subject) {
    return memcmp(subject->samples, subject->samples + 1, (SAMPLE_COUNT - 1) * sizeof(uint64_t)) !=
           0;
}

/* An earlier part that is not of this one's term alone, and is equal to it; or NULL. */
static const part *find_equal(reconciler *work, unsigned place, query_effort effort) {
    const part *own = &work->parts[place];
    for (const part *other = own + 1; other < work->parts + work->count; other++)
        if (other->rebuilt == own->rebuilt)
            return other;
    for (const part *other = own + 1; other < work->parts + work->count; other++) {
        if (other->sides == own->sides ||
            memcmp(other->samples, own->samples, sizeof own->samples) != 0 || !varies(own) ||
            term_width(work->terms, other->rebuilt) != term_width(work->terms, own->rebuilt))
            continue;
        if (work->questions++ < QUESTION_LIMIT &&
            query_proves(work->queries, work->path,
                         term_equal(work->terms, other->rebuilt, own->rebuilt), other->rebuilt,
                         own->rebuilt, effort))
            return other;
    }
    return NULL;
}

static void process(reconciler *work, unsigned place, query_effort effort, equal_parts *found) {
    part *own = &work->parts[place];
    if (!own->is_open) {
        draw_samples(work, own);
        own->rebuilt = path_value(work->queries->paths, work->path, own->original);
        return;
    }
    const part *operands[3];
    for (unsigned index = 0; index < 3; index++)
        operands[index] =
            find_part(work, place, term_at(work->terms, own->original)->operands[index]);
    compute_samples(work, own, operands);
    own->rebuilt = simplify(work, rebuild(work, own->original, operands));
    const part *equal = find_equal(work, place, effort);
    if (equal == NULL)
        return;
    own->rebuilt = equal->rebuilt;
    if (found->count < RECONCILED_LIMIT && term_width(work->terms, own->original) > 1) {
        found->pairs[found->count][0] = own->original;
        found->pairs[found->count++][1] = equal->original;
    }
}

void reconcile(query_context *queries, const fact *path, term roots[2], query_effort effort,
               equal_parts *found) {
    reconciler work;
    work.queries = queries;
    work.terms = queries->terms;
    work.path = path;
    work.count = work.questions = 0;
    ranges_start(&work.ranges, queries->paths, path);
    list_parts(&work, roots);
    for (unsigned place = work.count; place-- > 0;)
        process(&work, place, effort, found);
    for (unsigned which = 0; which < 2; which++) {
        const part *root = find_part(&work, 0, roots[which]);
        roots[which] = root != NULL ? root->rebuilt : roots[which];
    }
    queries->steps += work.ranges.steps + 4 * (uint64_t)work.count;
}
