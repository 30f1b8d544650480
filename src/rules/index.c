/* Builds the tree from the sorted strings of tests: those below a node are then neighbours. */
#include "rules/index.h"

#include "support/sort.h"

typedef struct {
    rule_need need;
    index_entry entry;
    VECTOR(pattern_test) tests;
} test_string;

static rule_need need_of(const rule *indexed) {
    static const rule_need needs[CONTEXT_COUNT] = {NEEDS_NOTHING, NEEDS_LAST_SWEEP, NEEDS_CONDITION,
                                                   NEEDS_DEMANDED, NEEDS_CRITICAL_PATH};
    return indexed->uses_facts && indexed->context == CONTEXT_EXACT ? NEEDS_FACTS
                                                                    : needs[indexed->context];
}

/* A repeated instruction is spelled out again, so that it matches an equal node too. */
static pattern_test test_for(const rule_set *set, const test_string *before, expression_id part) {
    const rule_expression *item = rule_at(&set->rules.items[before->entry.rule], part);
    if (!item->constant && item->kind != RULE_VARIABLE)
        return (pattern_test){.kind = TEST_OPERATION,
                              .argument = rule_has_opcode(item->kind) ? set->kinds[item->bits]
                                                                      : item->kind};
    for (uint32_t place = 0; place < before->tests.count; place++)
        if (set->parts.items[before->entry.first_part + place] == part)
            return (pattern_test){.kind = TEST_REPEAT, .argument = (uint16_t)place};
    if (item->kind == RULE_LITERAL)
        return (pattern_test){.kind = TEST_LITERAL, .bits = item->bits};
    return (pattern_test){.kind = item->constant ? TEST_CONSTANT : TEST_ANY};
}

static void spell(arena *memory, rule_set *set, test_string *string, expression_id part) {
    pattern_test test = test_for(set, string, part);
    VECTOR_PUSH(memory, &string->tests, test);
    VECTOR_PUSH(memory, &set->parts, (uint16_t)part);
    const rule_expression *item = rule_at(&set->rules.items[string->entry.rule], part);
    for (uint32_t i = 0; test.kind == TEST_OPERATION && i < rule_operators[item->kind].arity; i++)
        spell(memory, set, string, item->operands[i]);
}

static int compare_numbers(uint64_t first, uint64_t second) {
    return (first > second) - (first < second);
}

static int compare_tests(const pattern_test *first, const pattern_test *second) {
    if (first->kind != second->kind)
        return compare_numbers(first->kind, second->kind);
    return first->kind == TEST_LITERAL ? compare_numbers(first->bits, second->bits)
                                       : compare_numbers(first->argument, second->argument);
}

static int compare_strings(const void *left, const void *right) {
    const test_string *first = left;
    const test_string *second = right;
    int order = compare_numbers(first->need, second->need);
    for (uint32_t place = 0; order == 0 && place < first->tests.count; place++)
        order = compare_tests(&first->tests.items[place], &second->tests.items[place]);
    return order != 0 ? order : compare_numbers(first->entry.rule, second->entry.rule);
}

/* Until now the node's `first` and `count` are of the strings that share its `depth` tests. A
 * leaf's stay, since the entries are in the order of the strings. */
static void branch(arena *memory, rule_set *set, const test_string *strings, uint32_t node,
                   uint32_t depth) {
    const index_node below = set->nodes.items[node];
    if (below.count == 0 || strings[below.first].tests.count == depth)
        return;
    uint32_t first_child = set->nodes.count;
    for (uint32_t i = below.first; i < below.first + below.count; i++) {
        const pattern_test *test = &strings[i].tests.items[depth];
        if (i == below.first || compare_tests(test, &VECTOR_LAST(&set->nodes).test) != 0)
            VECTOR_PUSH(memory, &set->nodes, (index_node){.test = *test, .first = i});
        VECTOR_LAST(&set->nodes).count++;
    }
    uint32_t end = set->nodes.count;
    set->nodes.items[node].first = first_child;
    set->nodes.items[node].count = end - first_child;
    for (uint32_t child = first_child; child < end; child++)
        branch(memory, set, strings, child, depth + 1);
}

static uint32_t kind_of(uint32_t opcode) {
    if ((opcode >= OP_I32_CONST && opcode <= OP_F64_CONST) || opcode == OP_V128_CONST)
        return RULE_LITERAL;
    return opcode_is_numeric(opcode) ? FIRST_NUMERIC_KIND + opcode : rule_kind_of(opcode);
}

const rule_set *rule_set_index(arena *memory, rule_list rules, const rule_set *next) {
    rule_set *set = ARENA_NEW(memory, rule_set);
    set->rules = rules;
    set->next = next;
    for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++)
        set->kinds[opcode] = (uint16_t)kind_of(opcode);

    test_string *strings = ARENA_ARRAY(memory, test_string, rules.count);
    for (uint32_t i = 0; i < rules.count; i++) {
        strings[i] =
            (test_string){.need = need_of(&rules.items[i]), .entry = {i, set->parts.count}};
        spell(memory, set, &strings[i], rules.items[i].pattern);
    }
    sort_items(strings, rules.count, sizeof *strings, compare_strings);
    for (rule_need need = 0; need < NEED_COUNT; need++) {
        index_node root = {.first = set->entries.count};
        for (uint32_t i = root.first; i < rules.count && strings[i].need == need; i++, root.count++)
            VECTOR_PUSH(memory, &set->entries, strings[i].entry);
        VECTOR_PUSH(memory, &set->nodes, root);
    }
    for (rule_need need = 0; need < NEED_COUNT; need++)
        branch(memory, set, strings, need, 0);
    return set;
}
