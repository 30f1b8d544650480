/* A chain of comparisons of one value asks whether it is in a set. The samples on which the answer
 * is yes, or those on which it is no, are enclosed as tightly as one test can: by a range, by the
 * bits that they share, or by their number of bits. If that is not the whole answer, the rest is
 * sought on the samples inside, and is often a bit of a constant. */
#include "synth/resubstitution/hunt.h"

typedef struct {
    hunt *search;
    const target *wanted;
    frame *around;
    uint32_t level;
    bool answer;      /* of the samples to enclose */
    bool counts_bits; /* of the value, and encloses their number */
} enclosure;

/* Index 1 of the ends is for the signed order, as numbers with the sign bit flipped. */
typedef struct {
    uint64_t least[2], most[2];
    uint64_t zeros, ones;
} extent;

static bool answers(const enclosure *job, uint32_t index) {
    return wish_fits(job->wanted->wishes[index], 0, UINT32_MAX) != job->answer;
}

static extent extent_of(const enclosure *job, const piece *own) {
    uint32_t width = piece_width(own);
    uint64_t all = integer_mask(width);
    extent seen = {.least = {all, all}, .zeros = all, .ones = all};
    for (uint32_t index = 0; index < job->wanted->count; index++) {
        uint64_t value = lane_get(own->values, width, job->wanted->lanes[index]);
        if (!answers(job, index))
            continue;
        seen.zeros &= ~value;
        seen.ones &= value;
        for (uint32_t order = 0; order < 2; order++, value ^= integer_sign_bit(width)) {
            seen.least[order] = value < seen.least[order] ? value : seen.least[order];
            seen.most[order] = value > seen.most[order] ? value : seen.most[order];
        }
    }
    job->search->steps += job->wanted->count / 3;
    return seen;
}

/* A set of up to 64 members is a bit of an i64, which a peel by one divisor does not reach. */
static void try_wide_table(hunt *search, const target *inside, frame *around, const piece *member) {
    frame wrapped = frame_within(search, around, integer_operation_of(OP_I32_WRAP_I64), 0,
                                 (const piece *[]){NULL, NULL, NULL});
    target wide;
    if (!target_through(inside, &(opening){wrapped.operation.meaning, 0, {NULL}}, &wide))
        return;
    lane_values values;
    piece count =
        piece_operation(search, integer_operation_of(OP_I64_EXTEND_I32_U), member, NULL, &values);
    single_top(search, &wide, &wrapped, &count);
}

static void try_sets(enclosure *job, bool both_sides);

static void seek_rest(const enclosure *job, const piece *test, const piece *member) {
    hunt *search = job->search;
    frame joined = frame_within(search, job->around,
                                binary_operation(job->answer ? INTEGER_AND : INTEGER_OR, 32), 0,
                                (const piece *[]){NULL, test, NULL});
    target rest;
    if (!hunt_admits(search, &joined, 0, UINT64_MAX) ||
        !target_through(job->wanted, &(opening){joined.operation.meaning, 0, {NULL, test->values}},
                        &rest))
        return;
    search->steps += job->wanted->count / 2;
    if (member != NULL && job->answer)
        try_wide_table(search, &rest, &joined, member);
    compound_solve(search, &rest, &joined, job->level);
    if (job->level == 1 && job->counts_bits)
        try_sets(&(enclosure){search, &rest, &joined, .level = 0}, false);
}

/* `kind` holds for all the samples to enclose. `member` is given if they span 33 to 64 values. */
static void try_test(const enclosure *job, integer_kind kind, const piece *own, uint64_t bits,
                     const piece *member) {
    hunt *search = job->search;
    uint32_t width = piece_width(own), outside = 0, others = 0;
    lane_values constant_values, values;
    piece constant = piece_constant(search, width, bits, &constant_values);
    piece test =
        piece_operation(search, binary_operation(job->answer ? kind : integer_negated(kind), width),
                        own, &constant, &values);
    for (uint32_t index = 0; index < job->wanted->count; index++) {
        others += !answers(job, index);
        outside += (values.narrow[job->wanted->lanes[index]] != 0) != job->answer;
    }
    if (outside == others)
        candidate_offer(search, job->around, &test);
    else if (outside > 0 && job->level > 0)
        seek_rest(job, &test, member);
}

static void try_derived_test(const enclosure *job, integer_kind inner, const piece *own,
                             uint64_t inner_bits, integer_kind kind, uint64_t bits,
                             const piece *member) {
    lane_values constant_values, values;
    piece constant = piece_constant(job->search, piece_width(own), inner_bits, &constant_values);
    piece derived = piece_operation(job->search, binary_operation(inner, piece_width(own)), own,
                                    &constant, &values);
    try_test(job, kind, &derived, bits, member);
}

static void enclose(const enclosure *job, const piece *own) {
    uint32_t width = piece_width(own);
    uint64_t all = integer_mask(width);
    extent seen = extent_of(job, own);
    if (seen.least[0] >= seen.most[0]) {
        if (seen.least[0] == seen.most[0])
            try_test(job, INTEGER_EQ, own, seen.least[0], NULL);
        return;
    }
    uint32_t order = seen.most[1] - seen.least[1] < seen.most[0] - seen.least[0];
    uint64_t span = seen.most[order] - seen.least[order];
    uint64_t least = seen.least[order] ^ (order == 1 ? integer_sign_bit(width) : 0);
    const piece *member = width == 32 && span < 64 ? own : NULL;
    if (job->counts_bits)
        return;
    if (seen.most[0] != all)
        try_test(job, INTEGER_LT_U, own, seen.most[0] + 1,
                 seen.most[0] >= 32 && seen.most[0] < 64 ? member : NULL);
    if (least != 0 && span != all)
        try_derived_test(job, INTEGER_SUB, own, least, INTEGER_LT_U, span + 1,
                         span >= 32 ? member : NULL);
    uint64_t shared = seen.zeros | seen.ones;
    if (shared != 0) {
        try_derived_test(job, INTEGER_AND, own, shared, INTEGER_EQ, seen.ones, NULL);
        try_derived_test(job, INTEGER_OR, own, ~shared, INTEGER_EQ, ~seen.zeros, NULL);
    }
}

/* (x - lows) & ~x & highs is not zero just if one of some adjacent fields of x is zero, since only
 * such a field starts a borrow. */
static void try_zero_field(const enclosure *job, const piece *own, uint64_t lows, uint32_t size) {
    hunt *search = job->search;
    uint32_t width = piece_width(own);
    lane_values values[7];
    piece again = *own;
    again.weight = search->fetch_weight;
    piece constants[] = {piece_constant(search, width, lows, &values[0]),
                         piece_constant(search, width, UINT64_MAX, &values[1]),
                         piece_constant(search, width, lows << (size - 1), &values[2])};
    piece borrows = piece_operation(search, binary_operation(INTEGER_SUB, width), own,
                                    &constants[0], &values[3]);
    piece inverse = piece_operation(search, binary_operation(INTEGER_XOR, width), &again,
                                    &constants[1], &values[4]);
    integer_operation both = binary_operation(INTEGER_AND, width);
    piece marked = piece_operation(search, both, &borrows, &inverse, &values[5]);
    piece marks = piece_operation(search, both, &marked, &constants[2], &values[6]);
    if (width == 32 && target_is_met(job->wanted, marks.values))
        candidate_offer(search, job->around, &marks);
    single_top(search, job->wanted, job->around, &marks);
}

static void try_fields(const enclosure *job, const piece *own) {
    uint32_t width = piece_width(own);
    for (uint32_t size = 4; size <= width / 4; size *= 2) {
        uint64_t lows = integer_mask(width) / integer_mask(size);
        for (uint32_t kept = width; kept >= 3 * size && (size == 8 || kept == width);
             kept -= size) {
            try_zero_field(job, own, lows & integer_mask(kept), size);
            if (kept < width)
                try_zero_field(job, own, lows & ~integer_mask(width - kept), size);
        }
    }
}

/* Whether any byte equals one that the program names. */
static void try_named_bytes(const enclosure *job, const piece *own) {
    hunt *search = job->search;
    uint32_t width = piece_width(own);
    uint64_t lows = integer_mask(width) / UINT8_MAX;
    for (uint32_t index = search->variable_count; index < search->divisor_count; index++) {
        uint64_t byte = search->divisors[index]->bits;
        if (byte == 0 || byte > UINT8_MAX)
            continue;
        lane_values constant_values, values;
        piece constant = piece_constant(search, width, lows * byte, &constant_values);
        piece difference =
            piece_operation(search, binary_operation(INTEGER_XOR, width), own, &constant, &values);
        try_zero_field(job, &difference, lows, 8);
    }
}

/* Powers of two have one bit, and masks of low bits have one once 1 is added. */
static void enclose_counts(enclosure job, const piece *own, bool both_sides) {
    uint32_t width = piece_width(own);
    lane_values values[3];
    piece one = piece_constant(job.search, width, 1, &values[0]);
    piece next =
        piece_operation(job.search, binary_operation(INTEGER_ADD, width), own, &one, &values[1]);
    job.counts_bits = true;
    for (uint32_t added = 0; added < 2; added++) {
        piece count = piece_operation(job.search, binary_operation(INTEGER_POPCNT, width),
                                      added == 1 ? &next : own, NULL, &values[2]);
        for (uint32_t side = 0; side <= both_sides; side++) {
            job.answer = side == 0;
            enclose(&job, &count);
        }
    }
}

static void try_sets(enclosure *job, bool both_sides) {
    enum { FIELDS_BYTES = 10 };
    hunt *search = job->search;
    int32_t test_weight = search->operation_weight + search->fetch_weight;
    for (uint32_t index = 0; index < search->variable_count; index++) {
        const piece *own = search->divisors[index];
        if (!hunt_admits(search, job->around, own->weight + 2 * test_weight, own->inputs))
            continue;
        for (uint32_t side = 0; side <= both_sides; side++) {
            job->answer = side == 0;
            enclose(job, own);
        }
        if (job->level > 0)
            enclose_counts(*job, own, both_sides);
        if (both_sides && hunt_admits(search, job->around,
                                      own->weight + 4 * test_weight + FIELDS_BYTES, own->inputs)) {
            try_fields(job, own);
            try_named_bytes(job, own);
        }
    }
}

void sets_solve(hunt *search, const target *wanted, frame *around, uint32_t level) {
    try_sets(&(enclosure){search, wanted, around, .level = level}, true);
    /* A bit of a constant can join a test by `and` but not by `or`, so the opposite is tried too.
     */
    frame negated = frame_within(search, around, integer_operation_of(OP_I32_EQZ), 0,
                                 (const piece *[]){NULL, NULL, NULL});
    target opposite;
    if (around->operation.meaning.kind != INTEGER_EQZ &&
        hunt_admits(search, &negated, 3 * (search->operation_weight + search->fetch_weight),
                    UINT64_MAX) &&
        target_through(wanted, &(opening){negated.operation.meaning, 0, {NULL}}, &opposite))
        try_sets(&(enclosure){search, &opposite, &negated, .level = level}, false);
}
