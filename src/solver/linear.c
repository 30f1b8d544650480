/* A normal form for short sums: ((a*i + b*j) - c*k) + constant, with the atoms in the table's
 * order. It is an identity of arithmetic modulo 2^width, so it holds with any overflow. */
#include "solver/node.h"

enum { ATOM_LIMIT = 6, VISIT_LIMIT = 40 };

typedef struct {
    term atom;
    uint64_t factor;
} summand;

typedef struct {
    summand parts[2 * ATOM_LIMIT];
    unsigned count;
    unsigned visits;
    uint64_t constant;
} linear_sum;

static bool add_atom(linear_sum *sum, term atom, uint64_t factor) {
    unsigned place = 0;
    while (place < sum->count && sum->parts[place].atom < atom)
        place++;
    if (place < sum->count && sum->parts[place].atom == atom) {
        sum->parts[place].factor += factor;
        return true;
    }
    if (sum->count == ARRAY_LENGTH(sum->parts))
        return false;
    for (unsigned index = sum->count++; index > place; index--)
        sum->parts[index] = sum->parts[index - 1];
    sum->parts[place] = (summand){atom, factor};
    return true;
}

static bool add_node(const term_table *terms, linear_sum *sum, const term_node *node, term value,
                     uint64_t factor);

static bool add_term(const term_table *terms, linear_sum *sum, term value, uint64_t factor) {
    return ++sum->visits <= VISIT_LIMIT &&
           add_node(terms, sum, term_at(terms, value), value, factor);
}

static bool add_node(const term_table *terms, linear_sum *sum, const term_node *node, term value,
                     uint64_t factor) {
    uint64_t constant = 0;
    if (node->kind == TERM_CONSTANT) {
        sum->constant += node->bits * factor;
        return true;
    }
    if (node->kind == TERM_ADD || node->kind == TERM_SUB)
        return add_term(terms, sum, node->operands[0], factor) &&
               add_term(terms, sum, node->operands[1], node->kind == TERM_ADD ? factor : -factor);
    if (term_has_constant(terms, node, TERM_MUL, &constant))
        return add_term(terms, sum, node->operands[0], factor * constant);
    if (term_has_constant(terms, node, TERM_SHL, &constant) && constant < node->width)
        return add_term(terms, sum, node->operands[0], factor << constant);
    if (term_has_constant(terms, node, TERM_XOR, &constant) && constant == term_mask(node->width)) {
        sum->constant -= factor;
        return add_term(terms, sum, node->operands[0], -factor);
    }
    if (term_has_constant(terms, node, TERM_OR, &constant) &&
        (constant & ~term_at(terms, node->operands[0])->zeros) == 0) {
        sum->constant += constant * factor;
        return add_term(terms, sum, node->operands[0], factor);
    }
    return value != TERM_NONE && add_atom(sum, value, factor);
}

static void drop_cancelled(linear_sum *sum, unsigned width) {
    unsigned kept = 0;
    for (unsigned index = 0; index < sum->count; index++) {
        sum->parts[index].factor &= term_mask(width);
        if (sum->parts[index].factor != 0)
            sum->parts[kept++] = sum->parts[index];
    }
    sum->count = kept;
    sum->constant &= term_mask(width);
}

static term combine(term_table *terms, term_kind kind, term left, term right) {
    uint8_t width = term_at(terms, left)->width;
    return term_intern(
        terms, (term_node){.kind = (uint8_t)kind, .width = width, .operands = {left, right}});
}

static term scale(term_table *terms, term atom, uint64_t factor) {
    unsigned width = term_width(terms, atom);
    if (factor == 1)
        return atom;
    if (term_is_power_of_two(factor))
        return combine(terms, TERM_SHL, atom,
                       term_constant(terms, width, (uint64_t)__builtin_ctzll(factor)));
    return combine(terms, TERM_MUL, atom, term_constant(terms, width, factor));
}

static term build(term_table *terms, const linear_sum *sum, unsigned width) {
    term total = TERM_NONE;
    for (unsigned index = 0; index < sum->count; index++) {
        if (sum->parts[index].factor > term_sign_bit(width))
            continue;
        term part = scale(terms, sum->parts[index].atom, sum->parts[index].factor);
        total = total == TERM_NONE ? part : combine(terms, TERM_ADD, total, part);
    }
    for (unsigned index = 0; index < sum->count; index++) {
        if (sum->parts[index].factor <= term_sign_bit(width))
            continue;
        uint64_t factor = -sum->parts[index].factor & term_mask(width);
        term part = scale(terms, sum->parts[index].atom, factor);
        total = combine(terms, TERM_SUB,
                        total == TERM_NONE ? term_constant(terms, width, 0) : total, part);
    }
    if (total != TERM_NONE && sum->constant == 0)
        return total;
    term constant = term_constant(terms, width, sum->constant);
    return total == TERM_NONE ? constant : combine(terms, TERM_ADD, total, constant);
}

/* A product loses as many high bits of its atom as its factor has low zeros, so a constant that is
 * combined with the atom need not have them. */
static term without_lost_bits(term_table *terms, summand part) {
    term_node node = *term_at(terms, part.atom);
    uint64_t kept = term_mask(node.width) >> __builtin_ctzll(part.factor);
    uint64_t constant = 0;
    if (kept == term_mask(node.width) || node.kind < TERM_AND || node.kind > TERM_XOR ||
        !term_has_constant(terms, &node, node.kind, &constant))
        return part.atom;
    bool fills = node.kind == TERM_XOR ? (constant & kept) > kept / 2 : (constant & kept) == kept;
    return term_with_constant(terms, node.kind, node.operands[0],
                              fills ? constant | ~kept : constant & kept);
}

static void simplify_atoms(term_table *terms, linear_sum *sum, unsigned width) {
    linear_sum simpler = {.constant = sum->constant};
    for (unsigned index = 0; index < sum->count; index++) {
        summand part = sum->parts[index];
        term atom = without_lost_bits(terms, part);
        if (!(atom == part.atom ? add_atom(&simpler, atom, part.factor)
                                : add_term(terms, &simpler, atom, part.factor)))
            return;
    }
    drop_cancelled(&simpler, width);
    *sum = simpler;
}

term term_linear(term_table *terms, term_kind kind, term left, term right) {
    term_node node = {
        .kind = (uint8_t)kind, .width = term_at(terms, left)->width, .operands = {left, right}};
    linear_sum sum = {0};
    if (!add_node(terms, &sum, &node, TERM_NONE, 1))
        return TERM_NONE;
    drop_cancelled(&sum, node.width);
    if (kind == TERM_MUL || kind == TERM_SHL)
        simplify_atoms(terms, &sum, node.width);
    return sum.count <= ATOM_LIMIT ? build(terms, &sum, node.width) : TERM_NONE;
}

bool term_constant_distance(const term_table *terms, term left, term right, uint64_t *distance) {
    linear_sum sum = {0};
    if (!add_term(terms, &sum, left, 1) || !add_term(terms, &sum, right, UINT64_MAX))
        return false;
    drop_cancelled(&sum, term_width(terms, left));
    *distance = sum.constant;
    return sum.count == 0;
}
