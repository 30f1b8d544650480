/* Each bit of a term becomes a reduced, ordered decision diagram over the bits of its leaves. Equal
 * functions are then equal numbers, and a condition that cannot hold is the number NEVER.
 *
 * The leaves' bits are interleaved with the most significant on top, so that a carry or a count of
 * the low bits is shared by everything above it. An uninterpreted function's result is taken for a
 * variable, which allows more behaviours: "cannot hold" stays true, but a model may be none. */
#include "solver/diagram.h"

#include "support/map.h"

/* Twice an index into `nodes`, plus one for the negation. */
typedef uint32_t decision;

enum { NEVER, ALWAYS };
enum { MAXIMUM_LEAVES = 32, BOTTOM_LEVEL = 64 * MAXIMUM_LEAVES, FIRST_CAPACITY = 1024 };
/* A product or quotient is tried only if its second operand has this few unknown bits. */
enum { MAXIMUM_FACTOR_BITS = 8 };

typedef struct {
    uint32_t level;
    decision low, high; /* `low` is never negated */
    uint32_t chain;     /* the next node in its bucket */
} decision_node;

typedef struct {
    decision condition, if_true, if_false, result;
} remembered_choice;

/* The bits of a term, lowest first, and NEVER past its width. */
typedef struct {
    decision bits[64];
} word;

struct diagram {
    arena *memory;
    const term_table *terms;
    decision_node *nodes;
    uint32_t *buckets;
    remembered_choice *choices;
    uint32_t count, capacity; /* of all three */
    uint64_t steps_left;      /* once it is 0, every result is meaningless */
    index_map translated;     /* from a term to 1 + its index in `words` */
    VECTOR(word) words;
    term leaves[MAXIMUM_LEAVES];
    uint32_t leaf_count;
    bool has_application;
};

static uint32_t slot_of(const diagram *self, uint32_t first, uint32_t second, uint32_t third) {
    uint64_t hash =
        first * 0x9e3779b97f4a7c15U + second * 0xc2b2ae3d27d4eb4fU + third * 0x165667b19e3779f9U;
    return (uint32_t)(hash >> 36) & (self->capacity - 1);
}

static void link_node(diagram *self, uint32_t index) {
    decision_node *node = &self->nodes[index];
    uint32_t *bucket = &self->buckets[slot_of(self, node->level, node->low, node->high)];
    node->chain = *bucket;
    *bucket = index;
}

static void grow(diagram *self, uint32_t capacity) {
    decision_node *nodes = ARENA_ARRAY(self->memory, decision_node, capacity);
    for (uint32_t index = 0; index < self->count; index++)
        nodes[index] = self->nodes[index];
    self->nodes = nodes;
    self->capacity = capacity;
    self->buckets = ARENA_ARRAY(self->memory, uint32_t, capacity);
    self->choices = ARENA_ARRAY(self->memory, remembered_choice, capacity);
    for (uint32_t index = 1; index < self->count; index++)
        link_node(self, index);
}

diagram *diagram_create(arena *memory, const term_table *terms) {
    diagram *self = ARENA_NEW(memory, diagram);
    self->memory = memory;
    self->terms = terms;
    grow(self, FIRST_CAPACITY);
    self->nodes[self->count++].level = BOTTOM_LEVEL;
    return self;
}

static decision make_node(diagram *self, uint32_t level, decision low, decision high) {
    if (low == high)
        return low;
    decision negated = low & 1;
    low ^= negated;
    high ^= negated;
    uint32_t index = self->buckets[slot_of(self, level, low, high)];
    for (; index != 0; index = self->nodes[index].chain) {
        const decision_node *node = &self->nodes[index];
        if (node->level == level && node->low == low && node->high == high)
            return 2 * index + negated;
    }
    if (self->count == self->capacity)
        grow(self, 2 * self->capacity);
    self->nodes[self->count] = (decision_node){level, low, high, 0};
    link_node(self, self->count);
    return 2 * self->count++ + negated;
}

static uint32_t level_of(const diagram *self, decision value) {
    return self->nodes[value / 2].level;
}

static decision cofactor(const diagram *self, decision value, uint32_t level, bool high) {
    const decision_node *node = &self->nodes[value / 2];
    if (node->level != level)
        return value;
    return (high ? node->high : node->low) ^ (value & 1);
}

/* Recurses once for each level, of which there are at most BOTTOM_LEVEL. */
static decision choose(diagram *self, decision condition, decision if_true, decision if_false) {
    if (if_true / 2 == condition / 2)
        if_true = if_true == condition;
    if (if_false / 2 == condition / 2)
        if_false = if_false != condition;
    if (condition == ALWAYS || if_true == if_false)
        return if_true;
    if (condition == NEVER)
        return if_false;
    if (if_true <= ALWAYS && if_false <= ALWAYS)
        return condition ^ if_false;
    if ((condition & 1) != 0)
        return choose(self, condition ^ 1, if_false, if_true);
    if ((if_false & 1) != 0)
        return choose(self, condition, if_true ^ 1, if_false ^ 1) ^ 1;
    const remembered_choice *known = &self->choices[slot_of(self, condition, if_true, if_false)];
    if (known->condition == condition && known->if_true == if_true && known->if_false == if_false)
        return known->result;
    if (self->steps_left == 0)
        return NEVER;
    self->steps_left--;
    uint32_t level = level_of(self, condition);
    level = level_of(self, if_true) < level ? level_of(self, if_true) : level;
    level = level_of(self, if_false) < level ? level_of(self, if_false) : level;
    decision sides[2];
    for (uint32_t side = 0; side < 2; side++)
        sides[side] =
            choose(self, cofactor(self, condition, level, side),
                   cofactor(self, if_true, level, side), cofactor(self, if_false, level, side));
    if (self->steps_left == 0)
        return NEVER;
    decision result = make_node(self, level, sides[0], sides[1]);
    self->choices[slot_of(self, condition, if_true, if_false)] =
        (remembered_choice){condition, if_true, if_false, result};
    return result;
}

static decision both(diagram *self, decision first, decision second) {
    return choose(self, first, second, NEVER);
}

static decision differ(diagram *self, decision first, decision second) {
    return choose(self, first, second ^ 1, second);
}

static word constant_word(uint64_t value) {
    word result;
    for (unsigned bit = 0; bit < 64; bit++)
        result.bits[bit] = value >> bit & 1;
    return result;
}

static word choose_word(diagram *self, decision condition, const word *if_true,
                        const word *if_false) {
    word result;
    for (unsigned bit = 0; bit < 64; bit++)
        result.bits[bit] = choose(self, condition, if_true->bits[bit], if_false->bits[bit]);
    return result;
}

/* Adds `addend` to `sum`, or subtracts it if `subtract` is ALWAYS. */
static void accumulate(diagram *self, word *sum, const word *addend, decision subtract,
                       unsigned width) {
    decision carry = subtract;
    for (unsigned bit = 0; bit < width; bit++) {
        decision first = sum->bits[bit];
        decision half = differ(self, first, addend->bits[bit] ^ subtract);
        sum->bits[bit] = differ(self, half, carry);
        if (bit + 1 < width)
            carry = choose(self, half, carry, first);
    }
}

static decision is_below(diagram *self, const word *left, const word *right, unsigned width) {
    decision below = NEVER;
    for (unsigned bit = 0; bit < width; bit++)
        below =
            choose(self, differ(self, left->bits[bit], right->bits[bit]), right->bits[bit], below);
    return below;
}

/* Bit N of the result is bit N + distance of the value, or `fill` above its width. */
static word moved(const word *value, int distance, decision fill, unsigned width) {
    word result = {0};
    for (int bit = 0; bit < (int)width; bit++)
        if (bit + distance >= 0)
            result.bits[bit] = bit + distance < (int)width ? value->bits[bit + distance] : fill;
    return result;
}

static word shift(diagram *self, term_kind kind, word value, const word *count, unsigned width) {
    decision fill = kind == TERM_SHR_S ? value.bits[width - 1] : NEVER;
    for (unsigned bit = 0; bit < width; bit++) {
        if (count->bits[bit] == NEVER)
            continue;
        int distance = bit < 6 ? 1 << bit : 64;
        word further = moved(&value, kind == TERM_SHL ? -distance : distance, fill, width);
        value = choose_word(self, count->bits[bit], &further, &value);
    }
    return value;
}

static unsigned unknown_bits(const word *value) {
    unsigned count = 0;
    for (unsigned bit = 0; bit < 64; bit++)
        count += value->bits[bit] > ALWAYS;
    return count;
}

static word negated_if(diagram *self, decision condition, const word *value, unsigned width) {
    word negative = {0};
    if (condition != NEVER)
        accumulate(self, &negative, value, ALWAYS, width);
    return choose_word(self, condition, &negative, value);
}

static word multiply(diagram *self, const word *left, const word *right, unsigned width) {
    if (unknown_bits(left) < unknown_bits(right))
        return multiply(self, right, left, width);
    if (unknown_bits(right) > MAXIMUM_FACTOR_BITS)
        self->steps_left = 0;
    /* A small negative constant has many ones, and its negation few. */
    decision negative = right->bits[width - 1] == ALWAYS && unknown_bits(right) == 0;
    word factor = negated_if(self, negative, right, width);
    word product = {0};
    for (unsigned bit = 0; bit < width; bit++) {
        if (factor.bits[bit] == NEVER)
            continue;
        word row = moved(left, -(int)bit, NEVER, width);
        row = choose_word(self, factor.bits[bit], &row, &(word){0});
        accumulate(self, &product, &row, negative, width);
    }
    return product;
}

/* Long division, which for a zero divisor gives all ones and the dividend, as terms do. The
 * remainder has no more bits than were brought down, so doubling it loses none. */
static word divide(diagram *self, term_kind kind, const word *left, const word *right,
                   unsigned width) {
    if (unknown_bits(right) > MAXIMUM_FACTOR_BITS)
        self->steps_left = 0;
    bool is_signed = kind == TERM_DIV_S || kind == TERM_REM_S;
    decision left_sign = is_signed ? left->bits[width - 1] : NEVER;
    decision right_sign = is_signed ? right->bits[width - 1] : NEVER;
    word dividend = negated_if(self, left_sign, left, width);
    word divisor = negated_if(self, right_sign, right, width);
    word quotient = {0};
    word remainder = {0};
    for (unsigned bit = width; bit-- > 0 && self->steps_left > 0;) {
        remainder = moved(&remainder, -1, NEVER, width);
        remainder.bits[0] = dividend.bits[bit];
        quotient.bits[bit] = is_below(self, &remainder, &divisor, width) ^ 1;
        word taken = choose_word(self, quotient.bits[bit], &divisor, &(word){0});
        accumulate(self, &remainder, &taken, ALWAYS, width);
    }
    if (kind == TERM_REM_U || kind == TERM_REM_S)
        return negated_if(self, left_sign, &remainder, width);
    return negated_if(self, differ(self, left_sign, right_sign), &quotient, width);
}

static word count_bits(diagram *self, term_kind kind, const word *value, unsigned width) {
    word count = constant_word(kind == TERM_POPCNT ? 0 : width);
    for (unsigned step = 0; step < width; step++) {
        if (kind == TERM_POPCNT) {
            accumulate(self, &count, &(word){{value->bits[step]}}, NEVER, width < 7 ? width : 7);
            continue;
        }
        word zeros = constant_word(width - 1 - step);
        decision found = value->bits[kind == TERM_CLZ ? step : width - 1 - step];
        count = choose_word(self, found, &zeros, &count);
    }
    return count;
}

static word bitwise(diagram *self, term_kind kind, word left, const word *right, unsigned width) {
    for (unsigned bit = 0; bit < width; bit++) {
        decision other = right->bits[bit];
        decision if_set = kind == TERM_AND ? other : kind == TERM_OR ? ALWAYS : other ^ 1;
        left.bits[bit] = choose(self, left.bits[bit], if_set, kind == TERM_AND ? NEVER : other);
    }
    return left;
}

static decision compare(diagram *self, term_kind kind, word left, word right, unsigned width) {
    if (kind != TERM_EQ) {
        left.bits[width - 1] ^= kind == TERM_LT_S;
        right.bits[width - 1] ^= kind == TERM_LT_S;
        return is_below(self, &left, &right, width);
    }
    decision equal = ALWAYS;
    for (unsigned bit = 0; bit < width && equal != NEVER; bit++)
        equal = both(self, differ(self, left.bits[bit], right.bits[bit]) ^ 1, equal);
    return equal;
}

static uint32_t leaf_level(uint32_t leaf, unsigned bit) {
    return (63 - bit) * MAXIMUM_LEAVES + leaf;
}

static word new_leaf(diagram *self, term value) {
    word result = {0};
    if (self->leaf_count == MAXIMUM_LEAVES) {
        self->steps_left = 0;
        return result;
    }
    self->has_application |= term_at(self->terms, value)->kind == TERM_APPLY;
    for (unsigned bit = 0; bit < term_width(self->terms, value); bit++)
        result.bits[bit] = make_node(self, leaf_level(self->leaf_count, bit), NEVER, ALWAYS);
    self->leaves[self->leaf_count++] = value;
    return result;
}

/* Bits `lowest` and up of `low`, which has `low_width`, continued by `high` or else by `fill`. */
static word spliced(const word *low, unsigned low_width, unsigned lowest, const word *high,
                    decision fill, unsigned width) {
    word result = {0};
    for (unsigned bit = 0; bit < width; bit++) {
        if (bit + lowest < low_width)
            result.bits[bit] = low->bits[bit + lowest];
        else
            result.bits[bit] = high != NULL ? high->bits[bit - low_width] : fill;
    }
    return result;
}

static word translate_operation(diagram *self, const term_node *node, word operands[3]) {
    term_kind kind = node->kind;
    unsigned width = node->width;
    unsigned first_width = term_width(self->terms, node->operands[0]);
    word *first = &operands[0];
    word *second = &operands[1];
    switch (kind) {
    case TERM_CLZ:
    case TERM_CTZ:
    case TERM_POPCNT:
        return count_bits(self, kind, first, width);
    case TERM_ADD:
    case TERM_SUB:
        accumulate(self, first, second, kind == TERM_SUB, width);
        return *first;
    case TERM_MUL:
        return multiply(self, first, second, width);
    case TERM_DIV_U:
    case TERM_DIV_S:
    case TERM_REM_U:
    case TERM_REM_S:
        return divide(self, kind, first, second, width);
    case TERM_AND:
    case TERM_OR:
    case TERM_XOR:
        return bitwise(self, kind, *first, second, width);
    case TERM_SHL:
    case TERM_SHR_U:
    case TERM_SHR_S:
        return shift(self, kind, *first, second, width);
    case TERM_EQ:
    case TERM_LT_U:
    case TERM_LT_S:
        return (word){{compare(self, kind, *first, *second, first_width)}};
    case TERM_ITE:
        return choose_word(self, first->bits[0], second, &operands[2]);
    case TERM_EXTRACT:
        return spliced(first, first_width, (unsigned)node->bits, NULL, NEVER, width);
    case TERM_CONCAT:
        return spliced(second, width - first_width, 0, first, NEVER, width);
    case TERM_ZERO_EXTEND:
        return *first;
    case TERM_SIGN_EXTEND:
        return spliced(first, first_width, 0, NULL, first->bits[first_width - 1], width);
    default:
        self->steps_left = 0;
        return *first;
    }
}

static const word *translation(const diagram *self, term value) {
    uint32_t index = map_get(&self->translated, value);
    return index == 0 ? NULL : &self->words.items[index - 1];
}

/* Returns an operand that must be translated first, or TERM_NONE once `result` is set. */
static term try_translate(diagram *self, term value, word *result) {
    const term_node *node = term_at(self->terms, value);
    if (node->kind == TERM_CONSTANT) {
        *result = constant_word(node->bits);
    } else if (node->kind == TERM_VARIABLE || node->kind == TERM_APPLY) {
        *result = new_leaf(self, value);
    } else {
        word operands[3] = {0};
        for (unsigned index = 0; index < 3 && node->operands[index] != TERM_NONE; index++) {
            const word *operand = translation(self, node->operands[index]);
            if (operand == NULL)
                return node->operands[index];
            operands[index] = *operand;
        }
        *result = translate_operation(self, node, operands);
    }
    return TERM_NONE;
}

static void translate(diagram *self, term root) {
    index_vector pending = {0};
    if (translation(self, root) == NULL)
        VECTOR_PUSH(self->memory, &pending, root);
    while (pending.count > 0 && self->steps_left > 0) {
        word result;
        term missing = try_translate(self, VECTOR_LAST(&pending), &result);
        if (missing != TERM_NONE) {
            VECTOR_PUSH(self->memory, &pending, missing);
        } else if (self->steps_left > 0) {
            VECTOR_PUSH(self->memory, &self->words, result);
            map_put(self->memory, &self->translated, VECTOR_POP(&pending), self->words.count);
            self->steps_left -= self->steps_left < 8 ? self->steps_left : 8;
        }
    }
}

static void read_model(const diagram *self, decision condition, term_model *model) {
    uint64_t values[MAXIMUM_LEAVES] = {0};
    while (condition != ALWAYS) {
        uint32_t level = level_of(self, condition);
        bool high = cofactor(self, condition, level, false) == NEVER;
        values[level % MAXIMUM_LEAVES] |= (uint64_t)high << (63 - level / MAXIMUM_LEAVES);
        condition = cofactor(self, condition, level, high);
    }
    model->count = 0;
    for (uint32_t leaf = 0; leaf < self->leaf_count; leaf++) {
        term_binding binding = {self->leaves[leaf], values[leaf]};
        VECTOR_PUSH(self->terms->memory, model, binding);
        uint32_t place = leaf;
        for (; place > 0 && model->items[place - 1].leaf > binding.leaf; place--)
            model->items[place] = model->items[place - 1];
        model->items[place] = binding;
    }
}

solver_answer diagram_check(diagram *decisions, term condition, uint64_t *budget,
                            term_model *model) {
    decisions->steps_left = *budget;
    translate(decisions, condition);
    *budget = decisions->steps_left;
    const word *result = translation(decisions, condition);
    if (result != NULL && result->bits[0] == NEVER)
        return SOLVER_UNSATISFIABLE;
    if (result == NULL || decisions->has_application)
        return SOLVER_UNKNOWN;
    if (model != NULL)
        read_model(decisions, result->bits[0], model);
    return SOLVER_SATISFIABLE;
}
