/* An instruction is read as it stands, with its operands exchanged (mirrored, for a comparison),
 * and in the other spellings that docs/rules.md lists. */
#include "rules/reading.h"

rule_subject subject_of(const rule_set *set, const graph *function, node_id node) {
    const graph_node *item = node_at(function, node);
    rule_subject value = {.kind = item->opcode < WASM_OPCODE_COUNT ? set->kinds[item->opcode] : 0,
                          .width = (uint8_t)number_width(item->type)};
    if (value.kind == RULE_LITERAL)
        value.bits = item->type == TYPE_V128 ? node : item->immediate.bits;
    else
        value.node = node;
    return value;
}

static bool is_ordering(uint32_t kind) {
    return kind >= INTEGER_LT_S && kind <= INTEGER_GE_U;
}

static void add_exchanged(rule_readings *readings) {
    const rule_reading *last = &readings->items[readings->count - 1];
    uint32_t kind = last->kind;
    if (is_ordering(kind))
        kind = integer_mirrored((integer_kind)kind);
    else if (kind > INTEGER_ROTR || !integer_is_commutative((integer_kind)kind))
        return;
    readings->items[readings->count++] =
        (rule_reading){kind, {last->operands[1], last->operands[0]}};
}

static rule_subject constant_like(const rule_subject *model, uint64_t bits) {
    return (rule_subject){
        .kind = RULE_LITERAL, .width = model->width, .bits = bits & integer_mask(model->width)};
}

static void add_with_constant(rule_readings *readings, uint32_t kind, rule_subject first,
                              uint64_t bits) {
    readings->items[readings->count++] = (rule_reading){kind, {first, constant_like(&first, bits)}};
    add_exchanged(readings);
}

/* x < C is x <= C - 1, and so on, unless the bound would wrap. */
static void add_next_bound(rule_readings *readings, const rule_reading *test) {
    static const struct {
        uint8_t kind;
        int8_t step;
        bool is_signed;
    } others[] = {
        [INTEGER_LT_S] = {INTEGER_LE_S, -1, true}, [INTEGER_LT_U] = {INTEGER_LE_U, -1, false},
        [INTEGER_GE_S] = {INTEGER_GT_S, -1, true}, [INTEGER_GE_U] = {INTEGER_GT_U, -1, false},
        [INTEGER_LE_S] = {INTEGER_LT_S, 1, true},  [INTEGER_LE_U] = {INTEGER_LT_U, 1, false},
        [INTEGER_GT_S] = {INTEGER_GE_S, 1, true},  [INTEGER_GT_U] = {INTEGER_GE_U, 1, false},
    };
    const rule_subject *bound = &test->operands[1];
    int8_t step = others[test->kind].step;
    uint64_t least = others[test->kind].is_signed ? integer_sign_bit(bound->width) : 0;
    uint64_t end = step < 0 ? least : least ^ integer_mask(bound->width);
    if (bound->kind == RULE_LITERAL && bound->bits != end)
        add_with_constant(readings, others[test->kind].kind, test->operands[0],
                          bound->bits + (uint64_t)step);
}

static bool is_test(const rule_subject *value) {
    return value->kind >= INTEGER_EQZ && value->kind <= INTEGER_GE_U;
}

static void add_other_conditions(rule_readings *readings, const rule_subject operands[3]) {
    rule_subject condition = operands[2];
    if (condition.node == 0)
        return;
    condition.view = VIEW_ZERO;
    readings->items[readings->count++] =
        (rule_reading){RULE_SELECT, {operands[1], operands[0], condition}};
    condition.view = VIEW_NONZERO;
    if (!is_test(&condition))
        readings->items[readings->count++] =
            (rule_reading){RULE_SELECT, {operands[0], operands[1], condition}};
}

/* Exchanged operands of float arithmetic allow the same NaNs. */
static uint32_t exchanged_opcode(uint32_t opcode) {
    float_kind kind = numeric_float_kind(opcode);
    return float_is_commutative(kind) ? opcode : wasm_opcode_describe(opcode)->swapped;
}

static void read_numeric(const rule_set *set, const graph *function, const rule_subject *value,
                         rule_readings *readings) {
    const graph_node *item = node_at(function, value->node);
    const wasm_opcode_info *info = wasm_opcode_describe(item->opcode);
    rule_reading *plain = &readings->items[readings->count++];
    plain->kind = value->kind;
    for (uint32_t i = 0; i < info->operand_count; i++)
        plain->operands[i] = subject_of(set, function, graph_operand(function, value->node, i));
    bool has_mask = info->immediate == IMMEDIATE_V128;
    if (info->immediate != IMMEDIATE_NONE)
        plain->operands[info->operand_count] =
            (rule_subject){.kind = RULE_LITERAL,
                           .width = has_mask ? VECTOR_BITS : 32,
                           .bits = has_mask ? value->node : item->immediate.index};
    uint32_t exchanged = info->operand_count == 2 ? exchanged_opcode(item->opcode) : 0;
    if (exchanged != 0)
        readings->items[readings->count++] =
            (rule_reading){set->kinds[exchanged], {plain->operands[1], plain->operands[0]}};
}

static void read_plainly(const rule_set *set, const graph *function, const rule_subject *value,
                         rule_readings *readings) {
    rule_reading *plain = &readings->items[readings->count++];
    rule_subject *operands = plain->operands;
    plain->kind = value->kind;
    for (uint32_t i = 0; i < rule_operators[value->kind].arity; i++)
        operands[i] = subject_of(set, function, graph_operand(function, value->node, i));
    add_exchanged(readings);
    if (is_ordering(plain->kind)) {
        add_next_bound(readings, &readings->items[operands[0].kind == RULE_LITERAL]);
    } else if (plain->kind == INTEGER_EQZ) {
        add_with_constant(readings, INTEGER_EQ, operands[0], 0);
        if (operands[0].kind == INTEGER_EQZ)
            add_with_constant(
                readings, INTEGER_NE,
                subject_of(set, function, graph_operand(function, operands[0].node, 0)), 0);
    } else if (plain->kind == INTEGER_SUB && operands[1].kind == RULE_LITERAL) {
        add_with_constant(readings, INTEGER_ADD, operands[0], 0 - operands[1].bits);
    } else if (plain->kind == INTEGER_SUB && operands[0].bits == integer_mask(value->width)) {
        add_with_constant(readings, INTEGER_XOR, operands[1], UINT64_MAX);
    } else if (plain->kind == INTEGER_SHL && operands[1].kind == RULE_LITERAL) {
        add_with_constant(readings, INTEGER_MUL, operands[0],
                          (uint64_t)1 << (operands[1].bits & (value->width - 1U)));
    } else if (plain->kind == INTEGER_ROTR && operands[1].kind == RULE_LITERAL) {
        add_with_constant(readings, INTEGER_ROTL, operands[0],
                          (0 - operands[1].bits) & (value->width - 1U));
    } else if (plain->kind == RULE_SELECT) {
        add_other_conditions(readings, operands);
    }
}

static void negate_readings(rule_readings *readings) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < readings->count; i++) {
        rule_reading reading = readings->items[i];
        if (reading.kind == INTEGER_EQZ)
            continue;
        reading.kind = integer_negated((integer_kind)reading.kind);
        readings->items[kept++] = reading;
    }
    readings->count = kept;
}

/* The values from `start` up to `end`, which is not among them. They may wrap around. */
typedef struct {
    uint64_t start, end;
} passing_range;

/* Returns false unless the test has one of the kinds that every comparison can be read as. */
static bool range_of(const rule_reading *test, passing_range *range) {
    uint64_t bound = test->operands[1].bits, least = integer_sign_bit(test->operands[1].width);
    const passing_range ranges[] = {
        [INTEGER_EQ] = {bound, bound + 1}, [INTEGER_NE] = {bound + 1, bound},
        [INTEGER_LT_S] = {least, bound},   [INTEGER_LT_U] = {0, bound},
        [INTEGER_GE_S] = {bound, least},   [INTEGER_GE_U] = {bound, 0},
    };
    *range = ranges[test->kind];
    return range->start != range->end;
}

static void add_range(rule_readings *readings, rule_subject tested, passing_range range) {
    tested.view = VIEW_OFFSET;
    tested.bits = range.start & integer_mask(tested.width);
    readings->items[readings->count++] =
        (rule_reading){INTEGER_LT_U, {tested, constant_like(&tested, range.end - range.start)}};
}

/* Any comparison with a constant is `lt_u (sub x Start) Length`. If it is of a sum with a constant,
 * x is the other term. */
static void add_as_range(const rule_set *set, const graph *function, rule_readings *readings) {
    const rule_reading *test = readings->items + readings->count;
    passing_range range;
    do {
        if (test-- == readings->items)
            return;
    } while (test->kind == INTEGER_EQZ || test->operands[0].node == 0 ||
             test->operands[1].node != 0 || !range_of(test, &range));
    rule_subject tested = test->operands[0];
    if (tested.kind == INTEGER_ADD || tested.kind == INTEGER_SUB) {
        rule_subject term = subject_of(set, function, graph_operand(function, tested.node, 0));
        rule_subject offset = subject_of(set, function, graph_operand(function, tested.node, 1));
        uint64_t shift = tested.kind == INTEGER_SUB ? offset.bits : 0 - offset.bits;
        if (term.node != 0 && offset.node == 0)
            add_range(readings, term, (passing_range){range.start + shift, range.end + shift});
    }
    add_range(readings, tested, range);
}

void subject_read(const rule_set *set, const graph *function, const rule_subject *value,
                  rule_readings *readings) {
    rule_subject plain = {value->node, value->kind, value->width, VIEW_PLAIN, 0};
    readings->count = 0;
    if (value->view == VIEW_OFFSET) {
        add_with_constant(readings, INTEGER_SUB, plain, value->bits);
        return;
    }
    if (value->view == VIEW_PLAIN && value->kind >= FIRST_NUMERIC_KIND) {
        read_numeric(set, function, value, readings);
    } else if (value->view != VIEW_PLAIN && !is_test(value)) {
        add_with_constant(readings, value->view == VIEW_ZERO ? INTEGER_EQ : INTEGER_NE, plain, 0);
    } else {
        read_plainly(set, function, value, readings);
        if (value->view == VIEW_ZERO)
            negate_readings(readings);
    }
    if (value->view != VIEW_PLAIN || is_test(value))
        add_as_range(set, function, readings);
}
