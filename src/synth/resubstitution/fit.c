/* Constants. Each lane's wish is carried back to the constant, and what they leave of it is
 * collected; the shortest few values of that kind are then tried on all lanes. */
#include "synth/resubstitution/hunt.h"

/* Index 1 of the ends is for the signed order, as numbers with the sign bit flipped. */
typedef struct {
    uint64_t mask, bits;
    uint64_t least[2], most[2];
} constraint;

WISH_INLINE bool constrain(constraint *left, wish wanted, uint64_t all) {
    if (!wish_is_range(wanted)) {
        bool agrees = ((left->bits ^ wanted.bits) & left->mask & wanted.mask) == 0;
        left->mask |= wanted.mask;
        left->bits |= wanted.bits;
        return agrees;
    }
    for (uint32_t order = 0; order < 2; order++) {
        uint64_t low = order == 0 ? wanted.low : wanted.low ^ all ^ all >> 1;
        if (wanted.span > all - low)
            continue;
        left->least[order] = low > left->least[order] ? low : left->least[order];
        left->most[order] =
            low + wanted.span < left->most[order] ? low + wanted.span : left->most[order];
    }
    return left->least[0] <= left->most[0] && left->least[1] <= left->most[1];
}

/* An operation on a piece and the constant, which is its operand at `position`. Without a piece the
 * constant stands alone. */
typedef struct {
    hunt *search;
    const target *wanted;
    frame *around;
    integer_operation operation;
    uint32_t position;
    const piece *other;
} fitting;

static bool suits(const fitting *job, uint64_t value) {
    const target *wanted = job->wanted;
    for (uint32_t index = 0; index < wanted->count; index++) {
        uint64_t operands[2] = {value, value}, result = value;
        if (job->other != NULL) {
            operands[1 - job->position] =
                lane_get(job->other->values, job->operation.width, wanted->lanes[index]);
            if (!integer_evaluate(job->operation, operands[0], operands[1], &result))
                return false;
        }
        if (!wish_fits(wanted->wishes[index], result, integer_mask(wanted->width)))
            return false;
    }
    return true;
}

/* A long i64 may take fewer bytes as an extended i32 or a rotated short one, made of `parts`. */
static piece spell(hunt *search, uint32_t width, uint64_t value, piece parts[3]) {
    enum { SHORTEST_WORTH_IT = 4, ROTATED_BYTES = 7 };
    piece best = piece_constant(search, width, value, NULL);
    if (width == 32 || search->cycle_weight != 0 || best.weight < SHORTEST_WORTH_IT)
        return best;
    parts[0] = piece_constant(search, 32, value, NULL);
    if (value <= UINT32_MAX && parts[0].weight + 1 < best.weight)
        return piece_operation(search, integer_operation_of(OP_I64_EXTEND_I32_U), &parts[0], NULL,
                               NULL);
    for (uint32_t count = 1; count < 64 && best.weight >= ROTATED_BYTES; count++) {
        parts[1] = piece_constant(search, 64, value >> count | value << (64 - count), NULL);
        parts[2] = piece_constant(search, 64, count, NULL);
        if (parts[1].weight + parts[2].weight + 3 <= best.weight && parts[1].weight <= 3)
            return piece_operation(search, binary_operation(INTEGER_ROTL, 64), &parts[1], &parts[2],
                                   NULL);
    }
    return best;
}

static bool try_value(const fitting *job, uint64_t value) {
    hunt *search = job->search;
    value &= integer_mask(job->operation.width);
    search->steps++;
    if (!suits(job, value))
        return false;
    piece parts[3], constant = spell(search, job->operation.width, value, parts);
    piece found = constant;
    if (job->other != NULL)
        found = piece_operation(search, job->operation, job->position == 0 ? &constant : job->other,
                                job->position == 0 ? job->other : &constant, NULL);
    candidate_offer(search, job->around, &found);
    return true;
}

static uint64_t nearest_to_zero(const constraint *left, uint32_t order, uint64_t all) {
    uint64_t sign = all ^ all >> 1, least = left->least[order], most = left->most[order];
    if (order == 1)
        return (least > sign ? least : most < sign ? most : sign) ^ sign;
    return least <= all - most ? least : most;
}

static void try_values(const fitting *job, const constraint *left) {
    const hunt *search = job->search;
    uint32_t width = job->operation.width;
    uint64_t all = integer_mask(width);
    if (left->mask == all) {
        (void)try_value(job, left->bits);
        return;
    }
    for (uint32_t order = 0; order < 2; order++)
        if (left->most[order] - left->least[order] != all &&
            try_value(job, nearest_to_zero(left, order, all)))
            return;
    int32_t spare = search->room - job->around->spent - search->fetch_weight -
                    (job->other != NULL ? job->other->weight + search->operation_weight : 0);
    /* In a table of bits, those that no sample has asked for are most likely clear. */
    if (job->position == 0 && job->operation.kind >= INTEGER_SHL) {
        (void)try_value(job, left->bits);
        return;
    }
    for (uint32_t length = 6; length < width + 6 && spare >= 0; length += 7, spare--) {
        uint64_t low = integer_mask(length) & all, free = ~left->mask;
        const uint64_t fillings[] = {0, all, low, all & ~low};
        for (uint32_t index = 0; index < (left->mask == 0 && length > 6 ? 0 : 4); index++) {
            uint64_t value = left->bits | (fillings[index] & free), high = value & ~low;
            if ((high == 0 || high == (all & ~low)) && try_value(job, value))
                return;
        }
    }
}

void fit_constant(hunt *search, const target *wanted, frame *around) {
    uint64_t all = integer_mask(wanted->width);
    constraint left = {.most = {all, all}};
    for (uint32_t index = 0; index < wanted->count; index++)
        if (!constrain(&left, wanted->wishes[index], all))
            return;
    try_values(&(fitting){search, wanted, around, .operation.width = (uint8_t)wanted->width},
               &left);
}

WISH_INLINE void fit(fitting *job, integer_kind kind, uint32_t position) {
    const target *wanted = job->wanted;
    uint32_t width = piece_width(job->other), exact = 0;
    uint64_t all = integer_mask(width);
    constraint left = {.most = {all, all}};
    for (uint32_t index = 0; index < wanted->count; index++) {
        wish back = wanted->wishes[index];
        wish_outcome outcome =
            wish_through(kind, width, position, back,
                         lane_get(job->other->values, width, wanted->lanes[index]), &back);
        if (outcome == WISH_IMPOSSIBLE || (outcome == WISH_EXACT && !constrain(&left, back, all)))
            return;
        exact += outcome == WISH_EXACT;
        if (index == 5 && exact == 0)
            return;
    }
    job->operation = binary_operation(kind, width);
    job->position = position;
    job->search->steps += 6;
    try_values(job, &left);
}

/* The counts that suit the first lanes are tried on the rest. */
WISH_INLINE void fit_count(fitting *job, integer_kind kind) {
    const target *wanted = job->wanted;
    uint32_t width = wanted->width;
    uint64_t all = integer_mask(width);
    uint64_t counts =
        (job->other->node != 0 ? all : job->search->shift_counts & all) & ~(uint64_t)1;
    for (uint32_t index = 0; index < wanted->count && (counts & (counts - 1)) != 0; index++) {
        uint64_t value = lane_get(job->other->values, width, wanted->lanes[index]);
        job->search->steps += (uint64_t)__builtin_popcountll(counts) / 8;
        for (uint64_t rest = counts; rest != 0; rest &= rest - 1) {
            uint64_t moved = integer_compute(kind, width, 0, value, integer_trailing_zeros(rest));
            if (!wish_fits(wanted->wishes[index], moved & all, all))
                counts ^= rest & (0 - rest);
        }
    }
    job->operation = binary_operation(kind, width);
    job->position = 1;
    if (counts != 0)
        (void)try_value(job, integer_trailing_zeros(counts));
}

/* The largest quotient says most about the divisor. */
static void fit_divisor(fitting *job, integer_kind kind) {
    const target *wanted = job->wanted;
    uint32_t width = wanted->width;
    uint64_t all = integer_mask(width), largest = 0, divisor = 0;
    job->operation = binary_operation(kind, width);
    job->position = 1;
    for (uint32_t index = 0; index < wanted->count; index++) {
        wish own = wanted->wishes[index];
        bool negative = kind == INTEGER_DIV_S && integer_signed(own.bits, width) < 0;
        uint64_t size = negative ? (0 - own.bits) & all : own.bits;
        if (own.mask == all && size > largest &&
            integer_evaluate(job->operation,
                             lane_get(job->other->values, width, wanted->lanes[index]), own.bits,
                             &divisor))
            largest = size;
    }
    job->search->steps += 10;
    if (largest != 0)
        (void)try_value(job, divisor);
}

void fit_operations(hunt *search, const target *wanted, frame *around, const piece *own) {
    fitting job = {search, wanted, around, .other = own};
    search->steps += 12;
    if (wanted->is_flag) {
        fit(&job, INTEGER_EQ, 1);
        fit(&job, INTEGER_NE, 1);
        fit(&job, INTEGER_LT_U, 1);
        fit(&job, INTEGER_GE_U, 1);
        fit(&job, INTEGER_LT_S, 1);
        fit(&job, INTEGER_GE_S, 1);
        search->steps += 12;
    }
    if (piece_width(own) != wanted->width)
        return;
    fit(&job, INTEGER_ADD, 1);
    fit(&job, INTEGER_AND, 1);
    fit(&job, INTEGER_OR, 1);
    fit(&job, INTEGER_XOR, 1);
    fit(&job, INTEGER_SUB, 1);
    fit(&job, INTEGER_SUB, 0);
    fit_count(&job, INTEGER_SHL);
    fit_count(&job, INTEGER_SHR_U);
    fit_count(&job, INTEGER_SHR_S);
    fit(&job, INTEGER_MUL, 1);
    fit(&job, INTEGER_SHL, 0);
    fit(&job, INTEGER_SHR_U, 0);
    fit(&job, INTEGER_SHR_S, 0);
    fit(&job, INTEGER_ROTL, 0);
    if (own->node != 0)
        fit_count(&job, INTEGER_ROTL);
    if (search->divides) {
        fit_divisor(&job, INTEGER_DIV_U);
        fit_divisor(&job, INTEGER_DIV_S);
    }
}
