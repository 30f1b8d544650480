/* Chooses the instructions breadth first, and then writes them out from their operands up. */
#include "rules/search/pattern.h"

#include "rules/evaluate.h"

typedef struct {
    arena *memory;
    const graph *function;
    rule *made;
    rule_match *found;
    uint32_t count;
    node_id taken[RULE_INSTRUCTION_LIMIT];
} cutter;

expression_id pattern_add_constant(arena *memory, rule *owner, value_type type, wasm_bits value) {
    if (type != TYPE_V128)
        return rule_add_literal(memory, owner, rule_type_of(type), value.halves[0]);
    expression_id low = rule_add_literal(memory, owner, RULE_I64, value.halves[0]);
    expression_id high = rule_add_literal(memory, owner, RULE_I64, value.halves[1]);
    return rule_add(memory, owner, RULE_VECTOR, RULE_V128, low, high);
}

expression_id pattern_add_instruction(arena *memory, rule *owner, uint32_t opcode, value_type type,
                                      const expression_id operands[3]) {
    bool is_numeric = opcode_is_numeric(opcode);
    uint32_t kind = is_numeric ? RULE_UNARY + numeric_arity(opcode) - 1 : rule_kind_of(opcode);
    expression_id added =
        rule_add(memory, owner, kind, rule_type_of(type), operands[0], operands[1]);
    rule_expression *item = &owner->expressions.items[added];
    item->operands[2] = operands[2];
    item->constant = false;
    item->bits = is_numeric ? opcode : 0;
    return added;
}

uint32_t pattern_opcode(const rule *owner, const rule_expression *item) {
    if (item->constant)
        return rule_constant_opcode(rule_value_type(&RULE_FIXED_WIDTHS, item->type));
    if (rule_has_opcode(item->kind))
        return (uint32_t)item->bits;
    return rule_opcode(item->kind, rule_at(owner, item->operands[0])->type == RULE_I64 ? 64 : 32);
}

wasm_bits pattern_constant(const rule *owner, expression_id constant) {
    wasm_bits value = {0};
    rule_evaluate_bits(owner, &RULE_FIXED_WIDTHS, NULL, constant, &value);
    return value;
}

/* Nothing that can trap is searched. */
static bool is_searchable(const graph_node *item) {
    return item->opcode < WASM_OPCODE_COUNT && type_is_number_or_vector(item->type) &&
           (opcode_is_numeric(item->opcode) || rule_kind_of(item->opcode) != INTEGER_NONE) &&
           wasm_opcode_describe(item->opcode)->effects == 0;
}

static bool is_taken(const cutter *cut, node_id node) {
    for (uint32_t place = 0; place < cut->count; place++)
        if (cut->taken[place] == node)
            return true;
    return false;
}

static int32_t uses_within(const cutter *cut, node_id node) {
    int32_t uses = 0;
    for (uint32_t place = 0; place < cut->count; place++)
        for (uint32_t position = 0;
             position < node_at(cut->function, cut->taken[place])->operand_count; position++)
            uses += graph_operand(cut->function, cut->taken[place], position) == node;
    return uses;
}

/* Arithmetic with several uses would nearly always stay, and is dear in a proof. */
static bool dies_with_root(const cutter *cut, const cost_model *costs, node_id node) {
    int32_t uses = costs->uses.items[node].count;
    return uses == uses_within(cut, node) &&
           (uses == 1 ||
            !float_is_arithmetic(numeric_float_kind(node_at(cut->function, node)->opcode)));
}

static void take_operands(cutter *cut, const cost_model *costs, node_id user, uint32_t limit) {
    const graph_node *item = node_at(cut->function, user);
    for (uint32_t position = 0; position < item->operand_count && cut->count < limit; position++) {
        node_id operand = graph_operand(cut->function, user, position);
        const graph_node *source = node_at(cut->function, operand);
        if (is_searchable(source) && source->block == item->block && !is_taken(cut, operand) &&
            (costs == NULL || dies_with_root(cut, costs, operand)))
            cut->taken[cut->count++] = operand;
    }
}

static expression_id add_variable(cutter *cut, value_type type) {
    uint32_t number = 0;
    for (expression_id part = 1; part < cut->made->expressions.count; part++)
        number += rule_at(cut->made, part)->kind == RULE_VARIABLE;
    char *name = ARENA_ARRAY(cut->memory, char, sizeof "$a");
    name[0] = '$';
    name[1] = (char)('a' + number);
    VECTOR_PUSH(cut->memory, &cut->made->expressions,
                (rule_expression){
                    .kind = RULE_VARIABLE, .type = (uint8_t)rule_type_of(type), .name = name});
    return cut->made->expressions.count - 1;
}

_Static_assert(2 * RULE_INSTRUCTION_LIMIT + 1 <= 'z' - 'a', "a letter for each variable");

static expression_id write_node(cutter *cut, node_id node);

static expression_id write_instruction(cutter *cut, node_id node) {
    const graph_node *item = node_at(cut->function, node);
    expression_id operands[3] = {0};
    for (uint32_t position = 0; position < item->operand_count; position++)
        operands[position] = write_node(cut, graph_operand(cut->function, node, position));
    if (opcode_is_numeric(item->opcode) && numeric_arity(item->opcode) > item->operand_count)
        operands[item->operand_count] = pattern_add_constant(
            cut->memory, cut->made, numeric_operand_type(item->opcode, item->operand_count),
            bits_of_immediate(item->opcode, item->immediate));
    return pattern_add_instruction(cut->memory, cut->made, item->opcode, item->type, operands);
}

static expression_id write_node(cutter *cut, node_id node) {
    const graph_node *item = node_at(cut->function, node);
    if (node_is_constant(item))
        return pattern_add_constant(cut->memory, cut->made, item->type,
                                    bits_of_immediate(item->opcode, item->immediate));
    for (expression_id part = 1; part < cut->made->expressions.count; part++)
        if (rule_at(cut->made, part)->matched && cut->found->nodes[part] == node)
            return part;
    expression_id added =
        is_taken(cut, node) ? write_instruction(cut, node) : add_variable(cut, item->type);
    cut->made->expressions.items[added].matched = true;
    cut->found->nodes[added] = node;
    return added;
}

rule *pattern_cut(arena *memory, const graph *function, const cost_model *costs, node_id root,
                  uint32_t limit, rule_match *found) {
    if (!is_searchable(node_at(function, root)))
        return NULL;
    cutter cut = {memory, function, ARENA_NEW(memory, rule), found, 1, {root}};
    for (uint32_t place = 0; place < cut.count; place++)
        take_operands(&cut, costs, cut.taken[place], limit);
    *cut.made = (rule){.name = "found by search", .is_numeric = true};
    VECTOR_PUSH(memory, &cut.made->expressions, (rule_expression){.constant = true});
    cut.made->pattern = write_node(&cut, root);
    found->matched = cut.made;
    found->rank = 0;
    found->widths = RULE_FIXED_WIDTHS;
    return cut.made;
}

static float_kind kind_at(const rule *owner, expression_id part) {
    const rule_expression *item = rule_at(owner, part);
    return rule_has_opcode(item->kind) ? float_kind_of((uint32_t)item->bits) : FLOAT_NONE;
}

static bool has_constant(const rule *owner, const rule_expression *item) {
    return rule_at(owner, item->operands[0])->constant ||
           (item->operands[1] != 0 && rule_at(owner, item->operands[1])->constant);
}

static bool rounds_real_result(float_kind kind) {
    return kind >= FLOAT_SQRT && kind <= FLOAT_DIV;
}

/* Whether an instruction and its operand may be more than the sum of their parts. */
static bool may_interact(const rule *owner, expression_id user, expression_id operand) {
    const rule_expression *outer = rule_at(owner, user), *inner = rule_at(owner, operand);
    float_kind first = kind_at(owner, operand), second = kind_at(owner, user);
    if (inner->constant || inner->kind == RULE_VARIABLE)
        return false;
    if (inner->type == RULE_V128)
        return true;
    if (first == FLOAT_NONE || second == FLOAT_NONE)
        return first == FLOAT_REINTERPRET || second == FLOAT_REINTERPRET;
    if (rounds_real_result(first) || rounds_real_result(second))
        return has_constant(owner, outer) && has_constant(owner, inner) &&
               (first == second || float_compares(second));
    return true;
}

bool pattern_has_promise(const rule *subject) {
    /* By expression: its float users that round nothing, and all its users. */
    uint8_t exact_uses[RULE_EXPRESSION_LIMIT + 1] = {0}, uses[RULE_EXPRESSION_LIMIT + 1] = {0};
    for (expression_id part = 1; part <= subject->pattern; part++) {
        const rule_expression *item = rule_at(subject, part);
        float_kind kind = kind_at(subject, part);
        for (uint32_t i = 0; !item->constant && i < rule_operators[item->kind].arity; i++) {
            expression_id operand = item->operands[i];
            if (kind != FLOAT_NONE && !rounds_real_result(kind))
                exact_uses[operand]++;
            uses[operand]++;
            bool is_repeated = uses[operand] > 1 && (exact_uses[operand] > 0 ||
                                                     rule_at(subject, operand)->type == RULE_V128);
            if (is_repeated || may_interact(subject, part, operand))
                return true;
        }
    }
    return false;
}

uint64_t pattern_hash(const rule *subject) {
    uint64_t hash = 0;
    for (expression_id part = 1; part <= subject->pattern; part++) {
        const rule_expression *item = rule_at(subject, part);
        hash = hash_mix(hash_mix(hash, item->kind), item->type);
        hash = hash_mix(hash, item->kind == RULE_VARIABLE ? 0 : item->bits);
        for (uint32_t i = 0; i < 3; i++)
            hash = hash_mix(hash, item->operands[i]);
    }
    return hash;
}
