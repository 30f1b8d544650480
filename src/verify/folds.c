/* Takes two folds apart and pairs off their operands. The solver would need far too long to see
 * that sixteen numbers have one sum in two orders. */
#include "verify/folds.h"

#include "solver/node.h"

enum { OPERAND_LIMIT = 256, VISIT_LIMIT = 2000, MISS_LIMIT = 150 };

typedef struct {
    term value;
    uint64_t counts[2]; /* how often each side has it, as far as that matters */
} fold_operand;

typedef struct {
    term_table *terms;
    fold_kind kind;
    fold_operand operands[OPERAND_LIMIT]; /* the oldest first */
    unsigned count, visits;
    term constants[2];
} fold_pair;

static const term_kind operations[FOLD_KINDS] = {TERM_ADD,  TERM_AND,  TERM_OR,   TERM_XOR,
                                                 TERM_LT_S, TERM_LT_S, TERM_LT_U, TERM_LT_U};

static bool is_bitwise(fold_kind kind) {
    return kind >= FOLD_AND && kind <= FOLD_XOR;
}

/* Whether a minimum or a maximum strictly prefers `first`. */
static term prefers(term_table *terms, fold_kind kind, term first, term second) {
    return kind == FOLD_MIN_S || kind == FOLD_MIN_U
               ? term_binary(terms, operations[kind], first, second)
               : term_binary(terms, operations[kind], second, first);
}

term fold_combine(term_table *terms, fold_kind kind, term left, term right) {
    return kind <= FOLD_XOR ? term_binary(terms, operations[kind], left, right)
                            : term_ite(terms, prefers(terms, kind, left, right), left, right);
}

static uint64_t neutral_of(fold_kind kind, unsigned width) {
    if (kind == FOLD_MIN_S || kind == FOLD_MAX_S)
        return term_sign_bit(width) - (kind == FOLD_MIN_S);
    return kind == FOLD_AND || kind == FOLD_MIN_U ? UINT64_MAX : 0;
}

static bool add_operand(fold_pair *pair, unsigned which, term value, uint64_t times) {
    unsigned place = 0;
    while (place < pair->count && pair->operands[place].value < value)
        place++;
    if (place == pair->count || pair->operands[place].value != value) {
        if (pair->count == OPERAND_LIMIT)
            return false;
        for (unsigned index = pair->count++; index > place; index--)
            pair->operands[index] = pair->operands[index - 1];
        pair->operands[place] = (fold_operand){.value = value};
    }
    uint64_t *count = &pair->operands[place].counts[which];
    if (pair->kind == FOLD_ADD)
        *count = (*count + times) & term_mask(term_width(pair->terms, value));
    else
        *count = pair->kind == FOLD_XOR ? *count ^ 1 : 1;
    return true;
}

/* Whether an extension of a sum is the sum of the extensions. */
static bool cannot_overflow(const term_table *terms, term_kind extension, const term_node *sum) {
    const term_node *left = term_at(terms, sum->operands[0]);
    const term_node *right = term_at(terms, sum->operands[1]);
    if (extension == TERM_ZERO_EXTEND)
        return term_maximum(left) <= term_mask(sum->width) - term_maximum(right);
    return extension == TERM_SIGN_EXTEND && left->kind == TERM_SIGN_EXTEND &&
           right->kind == TERM_SIGN_EXTEND;
}

/* Finds two values that the operation combines into this one. */
static bool split(const fold_pair *pair, term value, term parts[2]) {
    term_table *terms = pair->terms;
    term_node node = *term_at(terms, value);
    if (pair->kind > FOLD_XOR) {
        parts[0] = node.operands[1];
        parts[1] = node.operands[2];
        return node.kind == TERM_ITE &&
               (node.operands[0] == prefers(terms, pair->kind, parts[0], parts[1]) ||
                node.operands[0] ==
                    term_not(terms, prefers(terms, pair->kind, parts[1], parts[0])));
    }
    parts[0] = node.operands[0];
    parts[1] = node.operands[1];
    if (node.kind != TERM_EXTRACT && node.kind != TERM_ZERO_EXTEND && node.kind != TERM_SIGN_EXTEND)
        return node.kind == operations[pair->kind];
    term_node inner = *term_at(terms, node.operands[0]);
    if (inner.kind != operations[pair->kind] ||
        (pair->kind == FOLD_ADD && !cannot_overflow(terms, node.kind, &inner)))
        return false;
    for (unsigned index = 0; index < 2; index++)
        parts[index] = term_rebuild(terms, value, (term[3]){inner.operands[index]});
    return true;
}

/* `times` is 1 except in a sum. Recursion is bounded by the visits. */
static bool gather(fold_pair *pair, unsigned which, term value, uint64_t times) {
    term_table *terms = pair->terms;
    term_node node = *term_at(terms, value);
    uint64_t constant = 0;
    term parts[2];
    if (++pair->visits > VISIT_LIMIT)
        return false;
    if (node.kind == TERM_CONSTANT) {
        pair->constants[which] = fold_combine(terms, pair->kind, pair->constants[which],
                                              term_constant(terms, node.width, node.bits * times));
        return true;
    }
    if (split(pair, value, parts))
        return gather(pair, which, parts[0], times) && gather(pair, which, parts[1], times);
    if (pair->kind != FOLD_ADD)
        return add_operand(pair, which, value, times);
    if (node.kind == TERM_SUB)
        return gather(pair, which, node.operands[0], times) &&
               gather(pair, which, node.operands[1], -times);
    if (term_has_constant(terms, &node, TERM_MUL, &constant))
        return gather(pair, which, node.operands[0], times * constant);
    if (term_has_constant(terms, &node, TERM_SHL, &constant) && constant < node.width)
        return gather(pair, which, node.operands[0], times << constant);
    return add_operand(pair, which, value, times);
}

/* Moves the follower's share of some other operand, that is proved equal, to this one. */
static bool find_partner(checker *check, state *at, fold_pair *pair, fold_operand *own,
                         unsigned *misses) {
    for (unsigned index = 0; index < pair->count && *misses < MISS_LIMIT; index++) {
        fold_operand *other = &pair->operands[index];
        if (other->counts[LEADER] != 0 || other->counts[FOLLOWER] != own->counts[LEADER])
            continue;
        if (state_unify(check, at, own->value, other->value, QUERY_OPTIONAL)) {
            own->counts[FOLLOWER] = own->counts[LEADER];
            other->counts[FOLLOWER] = 0;
            return true;
        }
        ++*misses;
    }
    return false;
}

static bool operands_agree(checker *check, state *at, fold_kind kind, term leading,
                           term following) {
    unsigned width = term_width(check->terms, leading), misses = 0;
    term neutral = term_constant(check->terms, width, neutral_of(kind, width));
    fold_pair pair = {.terms = check->terms, .kind = kind, .constants = {neutral, neutral}};
    bool agree = gather(&pair, LEADER, leading, 1) && gather(&pair, FOLLOWER, following, 1) &&
                 pair.constants[LEADER] == pair.constants[FOLLOWER];
    checker_spend(check, pair.visits);
    for (fold_operand *own = pair.operands; agree && own < pair.operands + pair.count; own++)
        if (own->counts[LEADER] != 0 && own->counts[FOLLOWER] == 0)
            agree = find_partner(check, at, &pair, own, &misses);
    for (unsigned index = 0; agree && index < pair.count; index++)
        agree = pair.operands[index].counts[LEADER] == pair.operands[index].counts[FOLLOWER];
    return agree;
}

bool folds_agree(checker *check, state *at, fold_kind kind, term leading, term following) {
    term_table *terms = check->terms;
    unsigned width = term_width(terms, leading);
    if (leading == following || width != term_width(terms, following))
        return leading == following;
    if (!is_bitwise(kind) || width != 64)
        return operands_agree(check, at, kind, leading, following);
    /* Bitwise vector instructions are modelled on lanes of 32 bits. */
    bool agree = true;
    for (unsigned lowest = 0; agree && lowest < 64; lowest += 32) {
        term half = term_extract(terms, leading, lowest, 32);
        agree = operands_agree(check, at, kind, half, term_extract(terms, following, lowest, 32));
    }
    return agree;
}
