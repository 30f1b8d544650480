/* Matching by backtracking over the ways in which a node can be read: as it stands, with its
 * operands exchanged (mirrored, for a comparison), `sub x C` as `add x -C`, and `eqz x` as
 * `eq x 0`. Every reading has the node's value, so a rule needs only one of them in its pattern. */
#include "rules/match.h"

#include "rules/evaluate.h"

typedef struct {
    node_id node; /* 0 for a constant */
    uint8_t kind;
    uint8_t width;
    uint64_t bits; /* of a constant */
} subject;

typedef struct {
    uint32_t kind;
    subject operands[3];
} reading;

enum { READING_LIMIT = 4 };

/* The expressions that are still to be matched, as a list on the stack. */
typedef struct match_goal {
    expression_id expression;
    const subject *value;
    const struct match_goal *next;
} match_goal;

static subject subject_of(const rule_matcher *matcher, node_id node) {
    const graph_node *item = node_at(matcher->function, node);
    uint8_t kind = item->opcode < WASM_OPCODE_COUNT ? matcher->set->kinds[item->opcode] : 0;
    uint8_t width = (uint8_t)facts_width(item->type);
    if (kind == RULE_LITERAL)
        return (subject){0, kind, width, item->immediate.bits};
    return (subject){node, kind, width, 0};
}

static uint32_t add_exchanged(reading readings[READING_LIMIT], uint32_t count) {
    const reading *last = &readings[count - 1];
    uint32_t kind = last->kind;
    if (kind >= INTEGER_LT_S && kind <= INTEGER_GE_U)
        kind = integer_mirrored((integer_kind)kind);
    else if (kind > INTEGER_ROTR || !integer_is_commutative((integer_kind)kind))
        return count;
    readings[count] = (reading){kind, {last->operands[1], last->operands[0]}};
    return count + 1;
}

static uint32_t list_readings(const rule_matcher *matcher, const subject *value,
                              reading readings[READING_LIMIT]) {
    reading *plain = &readings[0];
    *plain = (reading){.kind = value->kind};
    for (uint32_t i = 0; i < rule_operators[value->kind].arity; i++)
        plain->operands[i] = subject_of(matcher, graph_operand(matcher->function, value->node, i));
    subject constant = {.kind = RULE_LITERAL, .width = plain->operands[0].width};
    if (plain->kind == INTEGER_SUB && plain->operands[1].kind == RULE_LITERAL)
        constant.bits = (0 - plain->operands[1].bits) & integer_mask(constant.width);
    else if (plain->kind != INTEGER_EQZ)
        return add_exchanged(readings, 1);
    readings[1] = (reading){plain->kind == INTEGER_SUB ? INTEGER_ADD : INTEGER_EQ,
                            {plain->operands[0], constant}};
    return add_exchanged(readings, 2);
}

static uint64_t fact_value(const value_facts *known, uint32_t kind) {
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

static void fetch_facts(rule_matcher *matcher) {
    rule_match *current = &matcher->current;
    for (expression_id fact = 1; fact < current->matched->expressions.count; fact++) {
        const rule_expression *item = rule_at(current->matched, fact);
        if (!rule_is_fact(item->kind))
            continue;
        uint32_t width = current->widths.of[item->type];
        node_id node = current->nodes[item->operands[0]];
        value_facts known = node != 0 ? facts_at(matcher->facts, node, matcher->block)
                                      : value_constant(current->inputs[item->operands[0]], width);
        current->inputs[fact] = fact_value(&known, item->kind) & integer_mask(width);
    }
}

/* A constant that the pattern computes can be compared only once all its symbols are bound. */
static bool computed_constants_agree(const rule_match *current) {
    const rule *matched = current->matched;
    for (expression_id part = 1; part <= matched->pattern; part++) {
        const rule_expression *item = rule_at(matched, part);
        uint64_t value = 0;
        if (item->matched && item->constant && item->kind != RULE_CONSTANT &&
            (!rule_evaluate(matched, &current->widths, current->inputs, part, &value) ||
             value != current->inputs[part]))
            return false;
    }
    return true;
}

static void finish(rule_matcher *matcher) {
    rule_match *current = &matcher->current;
    const rule *matched = current->matched;
    if (matched->uses_facts)
        fetch_facts(matcher);
    if (rule_holds(matched, &current->widths, current->inputs, matched->assumption) &&
        rule_holds(matched, &current->widths, current->inputs, matched->precondition) &&
        computed_constants_agree(current))
        matcher->visit(matcher->state, current);
}

static void solve(rule_matcher *matcher, const match_goal *first);

static void solve_operands(rule_matcher *matcher, const rule_expression *item, const reading *read,
                           const match_goal *rest) {
    match_goal operands[3];
    for (uint32_t i = rule_operators[item->kind].arity; i-- > 0;) {
        operands[i] = (match_goal){item->operands[i], &read->operands[i], rest};
        rest = &operands[i];
    }
    solve(matcher, rest);
}

static bool may_stand_for(const rule_expression *item, const subject *value) {
    if (item->kind == RULE_LITERAL)
        return value->node == 0 && value->bits == (item->bits & integer_mask(value->width));
    if (item->constant)
        return value->node == 0;
    return item->kind == RULE_VARIABLE || (value->node != 0 && value->kind != INTEGER_NONE);
}

/* Goes on from a goal whose expression has been given its value. */
static void solve_bound(rule_matcher *matcher, const rule_expression *item,
                        const match_goal *first) {
    if (item->constant || item->kind == RULE_VARIABLE) {
        solve(matcher, first->next);
        return;
    }
    reading readings[READING_LIMIT];
    uint32_t count = list_readings(matcher, first->value, readings);
    for (uint32_t i = 0; i < count; i++)
        if (readings[i].kind == item->kind)
            solve_operands(matcher, item, &readings[i], first->next);
}

static void solve(rule_matcher *matcher, const match_goal *first) {
    if (first == NULL) {
        finish(matcher);
        return;
    }
    rule_match *current = &matcher->current;
    expression_id part = first->expression;
    const rule_expression *item = rule_at(current->matched, part);
    const subject *value = first->value;
    if (!may_stand_for(item, value))
        return;
    if (current->bound[part]) {
        if (current->nodes[part] == value->node && current->inputs[part] == value->bits &&
            current->widths.of[item->type] == value->width)
            solve(matcher, first->next);
        return;
    }
    uint8_t *width = &current->widths.of[item->type];
    uint8_t before = *width;
    if (before != 0 && before != value->width)
        return;
    *width = value->width;
    current->bound[part] = true;
    current->nodes[part] = value->node;
    current->inputs[part] = value->bits;
    solve_bound(matcher, item, first);
    current->bound[part] = false;
    *width = before;
}

static void try_rule(rule_matcher *matcher, const rule *tried, const subject *root,
                     const reading *read) {
    rule_match *current = &matcher->current;
    const rule_expression *item = rule_at(tried, tried->pattern);
    current->matched = tried;
    current->widths = (rule_widths){{32, 64}};
    if (item->type < RULE_GENERIC && current->widths.of[item->type] != root->width)
        return;
    current->widths.of[item->type] = root->width;
    current->nodes[tried->demanded] = 0;
    current->inputs[tried->demanded] = matcher->demanded;
    current->bound[tried->demanded] = true;
    current->nodes[tried->pattern] = root->node;
    solve_operands(matcher, item, read, NULL);
    current->bound[tried->demanded] = false;
}

void rules_match(rule_matcher *matcher, node_id root, rule_need need) {
    subject value = subject_of(matcher, root);
    if (value.kind == INTEGER_NONE)
        return;
    matcher->block = node_at(matcher->function, root)->block;
    reading readings[READING_LIMIT];
    uint32_t count = list_readings(matcher, &value, readings);
    for (const reading *read = readings; read < readings + count; read++) {
        for (const rule_group *group = matcher->set->groups[need][read->kind]; group != NULL;
             group = group->next) {
            uint64_t candidates = group->accepting[0][read->operands[0].kind] &
                                  group->accepting[1][read->operands[1].kind] &
                                  group->accepting[2][read->operands[2].kind];
            for (; candidates != 0; candidates &= candidates - 1)
                try_rule(matcher, group->rules[integer_trailing_zeros(candidates)], &value, read);
        }
    }
}
