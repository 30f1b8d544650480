/* The table of terms, and the constructors whose rewrites only select and rearrange bits. */
#include "solver/floats.h"
#include "solver/node.h"
#include "support/map.h"

static uint32_t hash_node(const term_node *node) {
    uint64_t hash = hash_mix(node->bits, (uint64_t)node->operands[0] << 32 | node->operands[1]);
    return (uint32_t)hash_mix(hash, (uint64_t)node->operands[2] << 16 | (uint64_t)node->kind << 8 |
                                        node->width);
}

static term *find_slot(const term_table *terms, const term_node *node) {
    uint32_t mask = terms->slot_count - 1;
    for (uint32_t slot = hash_node(node) & mask;; slot = (slot + 1) & mask) {
        const term_node *other = term_at(terms, terms->slots[slot]);
        if (terms->slots[slot] == TERM_NONE ||
            (other->kind == node->kind && other->width == node->width &&
             other->bits == node->bits && other->operands[0] == node->operands[0] &&
             other->operands[1] == node->operands[1] && other->operands[2] == node->operands[2]))
            return &terms->slots[slot];
    }
}

static void resize_slots(term_table *terms, uint32_t count) {
    terms->slots = ARENA_ARRAY(terms->memory, term, count);
    terms->slot_count = count;
    for (term value = 1; value < terms->nodes.count; value++)
        *find_slot(terms, term_at(terms, value)) = value;
}

static term find_or_add(term_table *terms, const term_node *node) {
    if (terms->nodes.count >= terms->slot_count / 2)
        resize_slots(terms, terms->slot_count * 4);
    term *slot = find_slot(terms, node);
    if (*slot == TERM_NONE) {
        VECTOR_PUSH(terms->memory, &terms->nodes, *node);
        *slot = terms->nodes.count - 1;
    }
    return *slot;
}

term term_constant(term_table *terms, unsigned width, uint64_t value) {
    uint64_t bits = value & term_mask(width);
    return find_or_add(terms, &(term_node){.kind = TERM_CONSTANT,
                                           .width = (uint8_t)width,
                                           .bits = bits,
                                           .zeros = bits ^ term_mask(width),
                                           .ones = bits});
}

term term_intern(term_table *terms, term_node node) {
    bool foldable = node.kind > TERM_APPLY;
    uint64_t values[3];
    for (unsigned index = 0; index < 3; index++) {
        /* The node of TERM_NONE looks like a constant. */
        foldable &= term_is_constant(terms, node.operands[index]);
        values[index] = term_at(terms, node.operands[index])->bits;
    }
    if (foldable)
        return term_constant(terms, node.width, term_compute(terms, &node, values));
    term_infer_bits(terms, &node);
    if ((node.zeros | node.ones) == term_mask(node.width))
        return term_constant(terms, node.width, node.ones);
    return find_or_add(terms, &node);
}

static term make(term_table *terms, term_kind kind, unsigned width, uint64_t bits, term first,
                 term second, term third) {
    return term_intern(terms, (term_node){.kind = (uint8_t)kind,
                                          .width = (uint8_t)width,
                                          .operands = {first, second, third},
                                          .bits = bits});
}

term_table *term_table_create(arena *memory) {
    term_table *terms = ARENA_NEW(memory, term_table);
    terms->memory = memory;
    VECTOR_PUSH(memory, &terms->nodes, (term_node){0});
    resize_slots(terms, 256);
    term_constant(terms, 1, 0);
    term_constant(terms, 1, 1);
    return terms;
}

term term_variable(term_table *terms, unsigned width, uint64_t name) {
    return make(terms, TERM_VARIABLE, width, name, TERM_NONE, TERM_NONE, TERM_NONE);
}

term term_fresh(term_table *terms, unsigned width) {
    return term_variable(terms, width, (uint64_t)1 << 63 | terms->fresh_names++);
}

term term_apply(term_table *terms, unsigned width, uint64_t name, term first, term second,
                term third) {
    return make(terms, TERM_APPLY, width, name, first, second, third);
}

term term_unary(term_table *terms, term_kind kind, term operand) {
    return make(terms, kind, term_width(terms, operand), 0, operand, TERM_NONE, TERM_NONE);
}

static bool commutes(term_kind kind) {
    return kind == TERM_ADD || kind == TERM_MUL || kind == TERM_AND || kind == TERM_OR ||
           kind == TERM_XOR || kind == TERM_EQ;
}

term term_binary(term_table *terms, term_kind kind, term left, term right) {
    bool left_constant = term_is_constant(terms, left);
    bool right_constant = term_is_constant(terms, right);
    if (commutes(kind) && !right_constant && (left_constant || right < left)) {
        term swapped = left;
        left = right;
        right = swapped;
    }
    bool compares = kind >= TERM_EQ;
    if (!(left_constant && right_constant) && terms->nesting < TERM_NESTING_LIMIT) {
        terms->nesting++;
        term simpler = compares ? term_rewrite_comparison(terms, kind, left, right)
                                : term_rewrite_binary(terms, kind, left, right);
        terms->nesting--;
        if (simpler != TERM_NONE)
            return simpler;
    }
    return make(terms, kind, compares ? 1 : term_width(terms, left), 0, left, right, TERM_NONE);
}

term term_with_constant(term_table *terms, term_kind kind, term left, uint64_t right) {
    return term_binary(terms, kind, left, term_constant(terms, term_width(terms, left), right));
}

term term_not(term_table *terms, term operand) {
    return term_with_constant(terms, TERM_XOR, operand, UINT64_MAX);
}

term term_and(term_table *terms, term left, term right) {
    return term_binary(terms, TERM_AND, left, right);
}

term term_or(term_table *terms, term left, term right) {
    return term_binary(terms, TERM_OR, left, right);
}

term term_equal(term_table *terms, term left, term right) {
    return term_binary(terms, TERM_EQ, left, right);
}

term term_differs(term_table *terms, term left, term right) {
    return term_not(terms, term_equal(terms, left, right));
}

term term_nonzero(term_table *terms, term operand) {
    return term_not(terms, term_with_constant(terms, TERM_EQ, operand, 0));
}

/* An arm that chooses on the same condition has already chosen. */
static term chosen_arm(const term_table *terms, term condition, term arm, unsigned side) {
    const term_node *node = term_at(terms, arm);
    return node->kind == TERM_ITE && node->operands[0] == condition ? node->operands[side] : arm;
}

static term rewrite_choice(term_table *terms, term condition, term if_true, term if_false) {
    term_node test = *term_at(terms, condition);
    term_node first = *term_at(terms, if_true);
    term_node second = *term_at(terms, if_false);
    if (test.kind == TERM_EQ && ((test.operands[0] == if_true && test.operands[1] == if_false) ||
                                 (test.operands[1] == if_true && test.operands[0] == if_false)))
        return if_false;
    if (first.width == 1 && first.kind == TERM_CONSTANT)
        return first.bits != 0 ? term_or(terms, condition, if_false)
                               : term_and(terms, term_not(terms, condition), if_false);
    if (first.width == 1 && second.kind == TERM_CONSTANT)
        return second.bits != 0 ? term_or(terms, term_not(terms, condition), if_true)
                                : term_and(terms, condition, if_true);
    if (first.width > 1 && term_maximum(&first) <= 1 && term_maximum(&second) <= 1) {
        term low_if_true = term_extract(terms, if_true, 0, 1);
        term low_if_false = term_extract(terms, if_false, 0, 1);
        return term_zero_extend(terms, term_ite(terms, condition, low_if_true, low_if_false),
                                first.width);
    }
    return TERM_NONE;
}

term term_ite(term_table *terms, term condition, term if_true, term if_false) {
    if (term_is_constant(terms, condition))
        return condition == TERM_TRUE ? if_true : if_false;
    term opposite = term_complement_of(terms, condition);
    term test = opposite != TERM_NONE ? opposite : condition;
    term first = chosen_arm(terms, test, opposite != TERM_NONE ? if_false : if_true, 1);
    term second = chosen_arm(terms, test, opposite != TERM_NONE ? if_true : if_false, 2);
    if (first == second)
        return first;
    term simpler = rewrite_choice(terms, test, first, second);
    if (simpler != TERM_NONE)
        return simpler;
    return make(terms, TERM_ITE, term_width(terms, first), 0, test, first, second);
}

/* Moves an extraction to the operand that supplies all of its bits unchanged, if one does. */
static bool look_through(const term_table *terms, term *source, unsigned *lowest, unsigned width) {
    const term_node *node = term_at(terms, *source);
    const term_node *first = term_at(terms, node->operands[0]);
    const term_node *second = term_at(terms, node->operands[1]);
    uint64_t taken = term_mask(width) << *lowest;
    uint64_t count = 0;
    int from = -1;
    if (node->kind == TERM_EXTRACT) {
        *lowest += (unsigned)node->bits;
        from = 0;
    } else if (node->kind == TERM_ZERO_EXTEND || node->kind == TERM_SIGN_EXTEND) {
        from = *lowest + width <= first->width ? 0 : -1;
    } else if (node->kind == TERM_CONCAT && *lowest >= second->width) {
        *lowest -= second->width;
        from = 0;
    } else if (node->kind == TERM_CONCAT) {
        from = *lowest + width <= second->width ? 1 : -1;
    } else if (node->kind == TERM_AND) {
        from = (second->ones & taken) == taken ? 0 : -1;
    } else if (node->kind == TERM_OR || node->kind == TERM_XOR) {
        from = (second->zeros & taken) == taken ? 0 : (first->zeros & taken) == taken ? 1 : -1;
    } else if ((term_has_constant(terms, node, TERM_SHR_U, &count) ||
                term_has_constant(terms, node, TERM_SHR_S, &count)) &&
               count <= node->width - *lowest - width) {
        *lowest += (unsigned)count;
        from = 0;
    } else if (term_has_constant(terms, node, TERM_SHL, &count) && count <= *lowest) {
        *lowest -= (unsigned)count;
        from = 0;
    }
    if (from >= 0)
        *source = node->operands[from];
    return from >= 0;
}

term term_extract(term_table *terms, term operand, unsigned lowest_bit, unsigned width) {
    for (unsigned step = 0; step < TERM_NESTING_LIMIT && width < term_width(terms, operand); step++)
        if (!look_through(terms, &operand, &lowest_bit, width))
            break;
    term_node node = *term_at(terms, operand);
    if (width == node.width)
        return operand;
    uint64_t flipped = 0;
    if (width == 1 && term_has_constant(terms, &node, TERM_XOR, &flipped) &&
        (flipped >> lowest_bit & 1) != 0)
        return term_not(terms, term_extract(terms, node.operands[0], lowest_bit, 1));
    if (lowest_bit == 0 && node.kind == TERM_ZERO_EXTEND &&
        width > term_width(terms, node.operands[0]))
        return term_zero_extend(terms, node.operands[0], width);
    if (lowest_bit == 0 && node.kind == TERM_SIGN_EXTEND &&
        width > term_width(terms, node.operands[0]))
        return term_sign_extend(terms, node.operands[0], width);
    return make(terms, TERM_EXTRACT, width, lowest_bit, operand, TERM_NONE, TERM_NONE);
}

term term_concat(term_table *terms, term high, term low) {
    term_node upper = *term_at(terms, high);
    term_node lower = *term_at(terms, low);
    unsigned width = (unsigned)upper.width + lower.width;
    if (upper.kind == TERM_CONSTANT && upper.bits == 0)
        return term_zero_extend(terms, low, width);
    if (upper.kind == TERM_EXTRACT && upper.bits >= lower.width) {
        unsigned start = (unsigned)upper.bits - lower.width;
        if (term_extract(terms, upper.operands[0], start, lower.width) == low)
            return term_extract(terms, upper.operands[0], start, width);
    }
    return make(terms, TERM_CONCAT, width, 0, high, low, TERM_NONE);
}

static bool cannot_carry(const term_table *terms, const term_node *sum) {
    return term_maximum(term_at(terms, sum->operands[0])) <=
           term_mask(sum->width) - term_maximum(term_at(terms, sum->operands[1]));
}

term term_zero_extend(term_table *terms, term operand, unsigned width) {
    term_node node = *term_at(terms, operand);
    if (width == node.width)
        return operand;
    if (node.kind == TERM_ADD && terms->nesting < TERM_NESTING_LIMIT &&
        cannot_carry(terms, &node)) {
        terms->nesting++;
        term left = term_zero_extend(terms, node.operands[0], width);
        term right = term_zero_extend(terms, node.operands[1], width);
        terms->nesting--;
        return term_binary(terms, TERM_ADD, left, right);
    }
    if (node.kind == TERM_ZERO_EXTEND)
        operand = node.operands[0];
    if (node.kind == TERM_EXTRACT && node.width > 1 &&
        term_width(terms, node.operands[0]) == width) {
        term shifted = term_with_constant(terms, TERM_SHR_U, node.operands[0], node.bits);
        return term_with_constant(terms, TERM_AND, shifted, term_mask(node.width));
    }
    return make(terms, TERM_ZERO_EXTEND, width, 0, operand, TERM_NONE, TERM_NONE);
}

term term_sign_extend(term_table *terms, term operand, unsigned width) {
    const term_node *node = term_at(terms, operand);
    if (width == node->width || (node->zeros & term_sign_bit(node->width)) != 0)
        return term_zero_extend(terms, operand, width);
    if (node->kind == TERM_SIGN_EXTEND)
        operand = node->operands[0];
    return make(terms, TERM_SIGN_EXTEND, width, 0, operand, TERM_NONE, TERM_NONE);
}

term term_rebuild(term_table *terms, term original, const term operands[3]) {
    term_node node = *term_at(terms, original);
    switch ((term_kind)node.kind) {
    case TERM_CONSTANT:
    case TERM_VARIABLE:
        return original;
    case TERM_APPLY:
        if (term_float_opcode(&node) != 0)
            return term_float_normalized(terms, term_float_opcode(&node), operands[0], operands[1]);
        return term_apply(terms, node.width, node.bits, operands[0], operands[1], operands[2]);
    case TERM_CLZ:
    case TERM_CTZ:
    case TERM_POPCNT:
        return term_unary(terms, node.kind, operands[0]);
    case TERM_ITE:
        return term_ite(terms, operands[0], operands[1], operands[2]);
    case TERM_EXTRACT:
        return term_extract(terms, operands[0], (unsigned)node.bits, node.width);
    case TERM_CONCAT:
        return term_concat(terms, operands[0], operands[1]);
    case TERM_ZERO_EXTEND:
        return term_zero_extend(terms, operands[0], node.width);
    case TERM_SIGN_EXTEND:
        return term_sign_extend(terms, operands[0], node.width);
    default:
        return term_binary(terms, node.kind, operands[0], operands[1]);
    }
}

void term_collect(const term_table *terms, arena *memory, term root, index_vector *out) {
    index_map listed = {0};
    index_vector pending = {0};
    VECTOR_PUSH(memory, &pending, root);
    while (pending.count > 0) {
        term top = VECTOR_LAST(&pending);
        const term *operands = term_at(terms, top)->operands;
        unsigned index = 0;
        while (index < 3 && (operands[index] == TERM_NONE || map_get(&listed, operands[index])))
            index++;
        if (index < 3) {
            VECTOR_PUSH(memory, &pending, operands[index]);
            continue;
        }
        pending.count--;
        map_put(memory, &listed, top, 1);
        VECTOR_PUSH(memory, out, top);
    }
}
