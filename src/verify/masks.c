/* The scalar code tests one lane at a time, and its branches are decided quickly only by facts of
 * that size. Each recursion is bounded by a depth. */
#include "verify/masks.h"

#include "solver/node.h"

enum { BIT_DEPTH = 24, CONJUNCT_DEPTH = 24, CONJUNCT_LIMIT = 200 };

static term bit_of(term_table *terms, term value, unsigned bit, unsigned depth, unsigned *left) {
    term_node node = *term_at(terms, value);
    const term *operands = node.operands;
    if (depth == 0 || *left == 0 || node.kind <= TERM_APPLY)
        return term_extract(terms, value, bit, 1);
    --*left;
    if (node.kind == TERM_EXTRACT)
        return bit_of(terms, operands[0], bit + (unsigned)node.bits, depth - 1, left);
    if (node.kind == TERM_ZERO_EXTEND && bit < term_width(terms, operands[0]))
        return bit_of(terms, operands[0], bit, depth - 1, left);
    if (node.kind == TERM_CONCAT) {
        unsigned low = term_width(terms, operands[1]);
        return bit_of(terms, operands[bit < low], bit < low ? bit : bit - low, depth - 1, left);
    }
    if (node.kind == TERM_SHL && operands[0] == term_constant(terms, node.width, 1))
        return term_with_constant(terms, TERM_EQ, operands[1], bit);
    bool chooses = node.kind == TERM_ITE;
    if (!chooses && (node.kind < TERM_AND || node.kind > TERM_XOR))
        return term_extract(terms, value, bit, 1);
    term first = bit_of(terms, operands[chooses], bit, depth - 1, left);
    term second = bit_of(terms, operands[chooses + 1], bit, depth - 1, left);
    return chooses ? term_ite(terms, operands[0], first, second)
                   : term_binary(terms, node.kind, first, second);
}

term mask_bit(term_table *terms, term value, unsigned bit) {
    unsigned left = CONJUNCT_LIMIT;
    return bit_of(terms, value, bit, BIT_DEPTH, &left);
}

typedef struct {
    path_index *paths;
    const fact *path;
    fact_origin origin;
    unsigned left;
} deduction;

/* Whether lanes are joined in it, or it is made of such values bit by bit. */
static bool has_lanes(const term_table *terms, term value, unsigned depth) {
    const term_node *node = term_at(terms, value);
    bool is_bitwise = node->kind >= TERM_AND && node->kind <= TERM_XOR;
    if (depth == 0 || !(is_bitwise || node->kind == TERM_EXTRACT || node->kind == TERM_ZERO_EXTEND))
        return node->kind == TERM_CONCAT || node->kind == TERM_ITE;
    return has_lanes(terms, node->operands[0], depth - 1);
}

static void deduce(deduction *work, term literal, unsigned depth) {
    term_table *terms = work->paths->terms;
    term_node node = *term_at(terms, literal);
    uint64_t constant = 1;
    if (depth == 0 || work->left == 0 || literal == TERM_TRUE)
        return;
    work->left--;
    if (node.kind == TERM_AND) {
        deduce(work, node.operands[0], depth - 1);
        deduce(work, node.operands[1], depth - 1);
    } else if (term_has_constant(terms, &node, TERM_EQ, &constant) &&
               has_lanes(terms, node.operands[0], BIT_DEPTH)) {
        /* A bitmask has a bit for each lane, and a mask at least a byte. */
        unsigned width = term_width(terms, node.operands[0]);
        work->path = path_assume(work->paths, work->path, literal, work->origin);
        for (unsigned bit = 0; bit < width; bit += width <= 16 ? 1 : 8) {
            term is_set = mask_bit(terms, node.operands[0], bit);
            if (is_set != literal && term_at(terms, is_set)->kind != TERM_EXTRACT)
                deduce(work, (constant >> bit & 1) != 0 ? is_set : term_not(terms, is_set),
                       depth - 1);
        }
    } else {
        work->path = path_assume(work->paths, work->path, literal, work->origin);
        term plain = mask_bit(terms, literal, 0);
        if (plain != literal)
            deduce(work, plain, depth - 1);
    }
}

const fact *masks_deduce(path_index *paths, const fact *path, term literal, fact_origin origin) {
    deduction work = {paths, path, origin, CONJUNCT_LIMIT};
    deduce(&work, literal, CONJUNCT_DEPTH);
    return work.path;
}
