/* The Boolean learners. Each gathers clauses that accept the positive examples that it wants, and
 * then picks a few that between them reject all negative ones. */
#include "cli/infer/formula.h"

enum { PARTIAL_CLAUSE_LENGTH = 2, CANDIDATE_LIMIT = 3000, GATHERING_STEPS = 400000 };

typedef struct {
    clause literals;
    uint32_t weight;
    example_mask accepted;
} candidate;

typedef struct {
    const predicate_matrix *matrix;
    arena *memory;
    uint32_t words;
    uint32_t steps;
    example_mask wanted; /* the positive examples that every clause must accept */
    VECTOR(candidate) candidates;
} learner;

static learner begin(const predicate_matrix *matrix) {
    return (learner){.matrix = matrix,
                     .memory = matrix->examples->tools->scratch,
                     .words = (matrix->row_count + 63) / 64};
}

/* How many examples of `among` are missing from `accepted`. */
static uint32_t count_rejected(const learner *work, const example_mask *accepted,
                               const example_mask *among) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < work->words; i++)
        count += (uint32_t)__builtin_popcountll(among->words[i] & ~accepted->words[i]);
    return count;
}

/* The first of them, or EXAMPLE_LIMIT. */
static uint32_t first_rejected(const learner *work, const example_mask *accepted,
                               const example_mask *among) {
    for (uint32_t i = 0; i < work->words; i++)
        if ((among->words[i] & ~accepted->words[i]) != 0)
            return 64 * i + integer_trailing_zeros(among->words[i] & ~accepted->words[i]);
    return EXAMPLE_LIMIT;
}

static void intersect(const learner *work, example_mask *mask, const example_mask *other) {
    for (uint32_t i = 0; i < work->words; i++)
        mask->words[i] &= other->words[i];
}

static candidate extend(const learner *work, const candidate *shorter, uint32_t literal) {
    candidate longer = *shorter;
    longer.literals.literals[longer.literals.length++] = (uint8_t)literal;
    longer.weight += work->matrix->predicates[literal / 2].weight;
    for (uint32_t i = 0; i < work->words; i++)
        longer.accepted.words[i] |= work->matrix->accepted[literal].words[i];
    return longer;
}

static bool rejects_a_negative(const learner *work, const candidate *tried) {
    return first_rejected(work, &tried->accepted, &work->matrix->labelled[EXAMPLE_NEGATIVE]) !=
           EXAMPLE_LIMIT;
}

/* Gathers the clauses of up to `length` literals that accept all wanted examples. Some literal must
 * accept the first example that is still missing; those tried for it are barred further down, so
 * each clause is met once. */
static void gather(learner *work, const candidate *start, uint32_t length, bool *barred) {
    uint32_t missing = first_rejected(work, &start->accepted, &work->wanted);
    if (missing == EXAMPLE_LIMIT && work->candidates.count < CANDIDATE_LIMIT)
        VECTOR_PUSH(work->memory, &work->candidates, *start);
    if (missing == EXAMPLE_LIMIT || start->literals.length == length)
        return;
    uint8_t tried[2 * PREDICATE_LIMIT];
    uint32_t tried_count = 0;
    for (uint32_t literal = 0; literal < 2 * work->matrix->predicate_count; literal++) {
        if (barred[literal] || !mask_has(&work->matrix->accepted[literal], missing) ||
            ++work->steps > GATHERING_STEPS)
            continue;
        candidate longer = extend(work, start, literal);
        barred[literal] = true;
        tried[tried_count++] = (uint8_t)literal;
        if (rejects_a_negative(work, &longer))
            gather(work, &longer, length, barred);
    }
    while (tried_count > 0)
        barred[tried[--tried_count]] = false;
}

/* Drops each clause without which the others still reject all negative examples. */
static uint32_t prune(const learner *work, const candidate **chosen, uint32_t count) {
    for (uint32_t dropped = count; dropped-- > 0;) {
        example_mask passing = work->matrix->labelled[EXAMPLE_NEGATIVE];
        for (uint32_t i = 0; i < count; i++)
            if (i != dropped)
                intersect(work, &passing, &chosen[i]->accepted);
        if (first_rejected(work, &(example_mask){0}, &passing) == EXAMPLE_LIMIT)
            chosen[dropped] = chosen[--count];
    }
    return count;
}

/* Greedy set cover, by negative examples rejected for each unit of weight. */
static bool cover(const learner *work, formula *learned) {
    const candidate *chosen[CLAUSE_LIMIT];
    uint32_t count = 0;
    example_mask passing = work->matrix->labelled[EXAMPLE_NEGATIVE];
    while (first_rejected(work, &(example_mask){0}, &passing) != EXAMPLE_LIMIT) {
        const candidate *best = NULL;
        double best_score = 0;
        for (uint32_t i = 0; i < work->candidates.count; i++) {
            const candidate *offered = &work->candidates.items[i];
            double score =
                count_rejected(work, &offered->accepted, &passing) / (offered->weight + 2.0);
            if (score > best_score) {
                best = offered;
                best_score = score;
            }
        }
        if (best == NULL || count == CLAUSE_LIMIT)
            return false;
        chosen[count++] = best;
        intersect(work, &passing, &best->accepted);
    }
    learned->count = prune(work, chosen, count);
    example_mask kept = work->matrix->labelled[EXAMPLE_POSITIVE];
    for (uint32_t i = 0; i < learned->count; i++) {
        learned->clauses[i] = chosen[i]->literals;
        intersect(work, &kept, &chosen[i]->accepted);
    }
    learned->accepted = count_rejected(work, &(example_mask){0}, &kept);
    return true;
}

/* With the shortest clauses that suffice. */
static bool learn(learner *work, uint32_t length_limit, formula *learned) {
    bool covered = false;
    for (uint32_t length = 0; length <= length_limit && !covered; length++) {
        work->candidates.count = 0;
        gather(work, &(candidate){0}, length, (bool[2 * PREDICATE_LIMIT]){0});
        covered = cover(work, learned);
    }
    work->matrix->examples->tools->work += work->steps / 8;
    return covered;
}

bool formula_learn_complete(const predicate_matrix *matrix, formula *learned) {
    learner work = begin(matrix);
    arena_mark mark = arena_position(work.memory);
    work.wanted = matrix->labelled[EXAMPLE_POSITIVE];
    bool covered = learn(&work, CLAUSE_LENGTH_LIMIT, learned);
    arena_rewind(work.memory, mark);
    return covered;
}

/* Of the clauses of one or two literals, the one that gives up fewest wanted examples for each
 * negative one in `passing` that it rejects. */
static bool choose_sacrifice(const learner *work, const example_mask *required,
                             const example_mask *passing, example_mask *accepted) {
    double best_price = -1;
    for (uint32_t first = 0; first < 2 * work->matrix->predicate_count; first++) {
        candidate single = extend(work, &(candidate){0}, first);
        for (uint32_t second = first; second < 2 * work->matrix->predicate_count; second++) {
            candidate pair = second == first ? single : extend(work, &single, second);
            uint32_t gain = count_rejected(work, &pair.accepted, passing);
            if (gain == 0 || first_rejected(work, &pair.accepted, required) != EXAMPLE_LIMIT)
                continue;
            double price = (count_rejected(work, &pair.accepted, &work->wanted) + 1.0) *
                           pair.literals.length / gain;
            if (best_price < 0 || price < best_price) {
                best_price = price;
                *accepted = pair.accepted;
            }
        }
    }
    return best_price >= 0;
}

bool formula_learn_partial(const predicate_matrix *matrix, bool keeps_first, formula *learned) {
    learner work = begin(matrix);
    example_mask kept = {.words = {keeps_first}};
    example_mask passing = matrix->labelled[EXAMPLE_NEGATIVE];
    work.wanted = matrix->labelled[EXAMPLE_POSITIVE];
    while (first_rejected(&work, &(example_mask){0}, &passing) != EXAMPLE_LIMIT) {
        example_mask accepted;
        if (!choose_sacrifice(&work, &kept, &passing, &accepted))
            return false;
        intersect(&work, &passing, &accepted);
        intersect(&work, &work.wanted, &accepted);
    }
    arena_mark mark = arena_position(work.memory);
    bool covered = learn(&work, PARTIAL_CLAUSE_LENGTH, learned);
    arena_rewind(work.memory, mark);
    return covered && learned->accepted != 0;
}
