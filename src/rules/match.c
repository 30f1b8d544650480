/* Walks the tree of rules/index.h, backtracking over the readings of each instruction. At a leaf
 * the shape fits, and what is left to check of a rule is its types and its conditions. */
#include "rules/match.h"

#include "rules/evaluate.h"
#include "rules/nans.h"

enum { KEPT_FACT_COUNT = 4, EVIDENT_DEPTH = 3, TWIN_DEPTH = 2 };

/* The values that are still to be tested, as a list on the stack. */
typedef struct match_goal {
    const rule_subject *value;
    const struct match_goal *next;
} match_goal;

typedef struct {
    rule_matcher *matcher;
    const rule_set *set;
    uint32_t first_rank;
    block_id block;
    uint32_t depth;
    const rule_subject *tested[PATTERN_TEST_LIMIT]; /* on the way down to `depth` */
    /* Many rules ask about the same few values. */
    uint32_t fact_count;
    node_id fact_nodes[KEPT_FACT_COUNT];
    value_facts facts[KEPT_FACT_COUNT];
} tree_walk;

/* The bits that a test, a mask or a combination of those plainly never sets. */
static uint64_t evident_zeros(const tree_walk *walk, node_id node, uint32_t depth) {
    const graph *function = walk->matcher->function;
    rule_subject value = subject_of(walk->set, function, node);
    if (value.kind == RULE_LITERAL)
        return ~value.bits;
    if ((value.kind >= INTEGER_EQZ && value.kind <= INTEGER_GE_U) ||
        float_compares(float_kind_of(node_at(function, node)->opcode)))
        return ~(uint64_t)1;
    if (value.kind < INTEGER_AND || value.kind > INTEGER_XOR || depth == EVIDENT_DEPTH)
        return 0;
    uint64_t first = evident_zeros(walk, graph_operand(function, node, 0), depth + 1);
    uint64_t second = evident_zeros(walk, graph_operand(function, node, 1), depth + 1);
    return value.kind == INTEGER_AND ? first | second : first & second;
}

/* The analysis, if there is one, knows nothing of the nodes that rules have made since. */
static value_facts find_facts(const tree_walk *walk, node_id node) {
    const rule_matcher *matcher = walk->matcher;
    if (node < matcher->analyzed_count)
        return facts_at(matcher->facts, node, walk->block);
    uint32_t width = facts_width(node_at(matcher->function, node)->type);
    value_facts known = value_unknown(width);
    known.bits.zeros = evident_zeros(walk, node, 0) & integer_mask(width);
    return known.bits.zeros != 0 ? value_reduce(known, width) : known;
}

static const value_facts *facts_about(tree_walk *walk, node_id node) {
    for (uint32_t i = 0; i < walk->fact_count; i++)
        if (walk->fact_nodes[i] == node)
            return &walk->facts[i];
    walk->fact_count += walk->fact_count < KEPT_FACT_COUNT;
    uint32_t place = walk->fact_count - 1;
    walk->fact_nodes[place] = node;
    walk->facts[place] = find_facts(walk, node);
    return &walk->facts[place];
}

uint64_t rule_fact_value(const value_facts *known, uint32_t kind) {
    const uint64_t values[] = {
        known->bits.zeros,
        known->bits.ones,
        known->range.min,
        known->range.max,
        (uint64_t)known->range.signed_min,
        (uint64_t)known->range.signed_max,
    };
    return values[kind - RULE_ZEROS];
}

static void fetch_facts(tree_walk *walk, rule_match *current) {
    for (expression_id fact = current->matched->pattern + 1;
         fact < current->matched->expressions.count; fact++) {
        const rule_expression *item = rule_at(current->matched, fact);
        if (!rule_is_fact(item->kind))
            continue;
        uint32_t width = current->widths.of[item->type];
        node_id node = current->nodes[item->operands[0]];
        value_facts known = node != 0 ? *facts_about(walk, node)
                                      : value_constant(current->inputs[item->operands[0]], width);
        current->inputs[fact] = rule_fact_value(&known, item->kind) & integer_mask(width);
    }
}

/* A constant that the pattern computes can be compared only once all its symbols are bound. */
static bool computed_constants_agree(const rule_match *current) {
    const rule *matched = current->matched;
    for (expression_id part = 1; part <= matched->pattern; part++) {
        const rule_expression *item = rule_at(matched, part);
        wasm_bits value = {0};
        if (item->matched && item->constant && item->kind != RULE_CONSTANT &&
            item->kind != RULE_LITERAL &&
            (!rule_evaluate_bits(matched, &current->widths, current->inputs, part, &value) ||
             !bits_equal(value, rule_input(matched, current->inputs, part))))
            return false;
    }
    return true;
}

/* These are only proposals: a name that also stands alone is bound again, and the pattern's
 * constants are computed and compared afterwards. */
static void bind_by_inverses(const tree_walk *walk, const uint16_t *parts, rule_match *current) {
    for (uint32_t place = 0; place < walk->depth; place++) {
        const rule_expression *item = rule_at(current->matched, parts[place]);
        uint32_t inverse = rule_inverse_of(current->matched, item);
        if (inverse == 0)
            continue;
        current->nodes[item->operands[0]] = 0;
        current->inputs[item->operands[0]] = 0;
        wasm_evaluate(inverse, &walk->tested[place]->bits, &current->inputs[item->operands[0]]);
    }
}

/* Two like instructions may give different NaNs. */
static bool repeats_arithmetic_apart(const tree_walk *walk, const uint16_t *parts,
                                     const rule_match *current) {
    for (uint32_t place = 0; place < walk->depth; place++)
        if (current->nodes[parts[place]] != walk->tested[place]->node &&
            rule_is_arithmetic(rule_at(current->matched, parts[place])))
            return true;
    return false;
}

/* Returns false if the values do not have the rule's types. */
static bool bind_parts(const tree_walk *walk, const uint16_t *parts, rule_match *current) {
    const rule *tried = current->matched;
    const graph *function = walk->matcher->function;
    current->widths = RULE_FIXED_WIDTHS;
    if (tried->is_numeric)
        bind_by_inverses(walk, parts, current);
    for (uint32_t place = 0; place < walk->depth; place++) {
        const rule_subject *value = walk->tested[place];
        expression_id part = parts[place];
        uint8_t *width = &current->widths.of[rule_at(tried, part)->type];
        if ((*width != 0 && *width != value->width) ||
            (part == tried->demanded && value->bits != walk->matcher->demanded))
            return false;
        *width = value->width;
        current->nodes[part] = value->view == VIEW_PLAIN ? value->node : 0;
        wasm_bits bits = subject_bits(function, value);
        current->inputs[part] = bits.halves[0];
        current->inputs[tried->expressions.count + part] = bits.halves[1];
    }
    current->nodes[tried->demanded] = 0;
    current->inputs[tried->demanded] = walk->matcher->demanded;
    if (tried->is_numeric && repeats_arithmetic_apart(walk, parts, current))
        return false;
    /* Only a `select` does not show its type, and one below the root has it from its user. */
    return node_at(function, walk->tested[0]->node)->type ==
           rule_value_type(&current->widths, rule_at(tried, tried->pattern)->type);
}

static void try_rule(tree_walk *walk, index_entry entry) {
    rule_match *current = &walk->matcher->current;
    const rule *tried = &walk->set->rules.items[entry.rule];
    current->matched = tried;
    current->rank = walk->first_rank + entry.rule;
    if (!bind_parts(walk, &walk->set->parts.items[entry.first_part], current))
        return;
    if (tried->uses_facts)
        fetch_facts(walk, current);
    if (rule_holds(tried, &current->widths, current->inputs, tried->assumption) &&
        rule_holds(tried, &current->widths, current->inputs, tried->precondition) &&
        computed_constants_agree(current))
        walk->matcher->visit(walk->matcher->state, current);
}

static bool vector_passes(const tree_walk *walk, const pattern_test *test,
                          const rule_subject *constant) {
    const graph *function = walk->matcher->function;
    wasm_bits bits = subject_bits(function, constant);
    if (test->kind != TEST_REPEAT)
        return test->kind == TEST_CONSTANT ||
               bits_equal(bits, (wasm_bits){{test->bits, test->bits}});
    const rule_subject *earlier = walk->tested[test->argument];
    return earlier->node == 0 && bits_equal(bits, subject_bits(function, earlier));
}

/* GVN leaves two equal instructions where one would cost a local, and rules make more. */
static bool are_twins(const graph *function, node_id first, node_id second, uint32_t depth) {
    if (first == second || depth == 0)
        return first == second;
    const graph_node *item = node_at(function, first);
    integer_kind kind = integer_operation_of(item->opcode).kind;
    if (item->opcode != node_at(function, second)->opcode || kind == INTEGER_NONE)
        return false;
    for (uint32_t swap = 0; swap <= integer_is_commutative(kind); swap++) {
        uint32_t same = 0;
        while (same < item->operand_count &&
               are_twins(function, graph_operand(function, first, same),
                         graph_operand(function, second, same ^ swap), depth - 1))
            same++;
        if (same == item->operand_count)
            return true;
    }
    return false;
}

/* Any test but that of an operation. */
static bool passes(const tree_walk *walk, const pattern_test *test, const rule_subject *value) {
    if (test->kind == TEST_ANY)
        return value->view == VIEW_PLAIN;
    if (value->width == VECTOR_BITS && value->node == 0)
        return vector_passes(walk, test, value);
    if (test->kind != TEST_REPEAT)
        return value->node == 0 && (test->kind == TEST_CONSTANT ||
                                    value->bits == (test->bits & integer_mask(value->width)));
    const rule_subject *earlier = walk->tested[test->argument];
    return earlier->bits == value->bits && earlier->width == value->width &&
           earlier->view == value->view && earlier->kind == value->kind &&
           are_twins(walk->matcher->function, earlier->node, value->node, TWIN_DEPTH);
}

/* A binary search among tests of operations, and of constants, whose argument is 0. Returns NULL if
 * none has the kind. */
static const index_node *find_operation(const index_node *first, const index_node *end,
                                        uint32_t kind) {
    for (size_t count = (size_t)(end - first); count > 1; count -= count / 2)
        first += first[count / 2].test.argument <= kind ? count / 2 : 0;
    return first->test.argument == kind ? first : NULL;
}

static void descend(tree_walk *walk, const index_node *node, const match_goal *goals);

static void descend_into_operands(tree_walk *walk, const index_node *first, const index_node *end,
                                  const match_goal *goal) {
    rule_readings readings;
    subject_read(walk->set, walk->matcher->function, goal->value, &readings);
    for (const rule_reading *read = readings.items; read < readings.items + readings.count;
         read++) {
        const index_node *child = find_operation(first, end, read->kind);
        if (child == NULL)
            continue;
        match_goal operands[3];
        const match_goal *rest = goal->next;
        for (uint32_t i = index_arity(read->kind); i-- > 0;) {
            operands[i] = (match_goal){&read->operands[i], rest};
            rest = &operands[i];
        }
        descend(walk, child, rest);
    }
}

static void descend(tree_walk *walk, const index_node *node, const match_goal *goals) {
    if (goals == NULL) {
        for (uint32_t i = 0; i < node->count; i++)
            try_rule(walk, walk->set->entries.items[node->first + i]);
        return;
    }
    const index_node *child = walk->set->nodes.items + node->first;
    const index_node *end = child + node->count;
    walk->tested[walk->depth++] = goals->value;
    pattern_test_kind last = goals->value->node != 0 ? TEST_REPEAT : TEST_LITERAL;
    for (; child < end && child->test.kind <= last; child++)
        if (passes(walk, &child->test, goals->value))
            descend(walk, child, goals->next);
    if (end[-1].test.kind == TEST_OPERATION && subject_has_readings(goals->value))
        descend_into_operands(walk, child, end, goals);
    walk->depth--;
}

void rules_match(rule_matcher *matcher, node_id root, rule_need need) {
    rule_subject value = subject_of(matcher->set, matcher->function, root);
    if (!subject_has_readings(&value))
        return;
    tree_walk walk;
    walk.matcher = matcher;
    walk.block = node_at(matcher->function, root)->block;
    walk.first_rank = walk.depth = walk.fact_count = 0;
    for (walk.set = matcher->set; walk.set != NULL; walk.set = walk.set->next) {
        if (walk.set->nodes.items[need].count != 0)
            descend(&walk, &walk.set->nodes.items[need], &(match_goal){&value, NULL});
        walk.first_rank += walk.set->rules.count;
    }
}
