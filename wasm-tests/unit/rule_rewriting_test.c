/* The pattern of every integer rule, with constants that suit it and in any of its readings, is
 * made a function. Rewriting it must keep what it computes. */
#include "cli/infer/examples.h"
#include "graph/lift.h"
#include "graph/tidy.h"
#include "modules.h"
#include "passes/function/pass.h"
#include "rules/evaluate.h"
#include "rules/print.h"
#include "rules/set.h"

#include <inttypes.h>

enum { PARAMETERS_OF_A_TYPE = 16, INPUT_TRIALS = 60 };

typedef struct {
    arena *memory;
    byte_vector text;
    const rule *source;
    example chosen;
    test_random random;
} writer;

static void write_constant(writer *to, uint32_t width, uint64_t bits) {
    text_append(to->memory, &to->text, "(i%u.const %" PRId64 ")", width,
                integer_signed(bits, width));
}

/* A mask makes the commonest facts true. */
static void write_variable(writer *to, expression_id variable, uint32_t width) {
    uint64_t mask = UINT64_MAX;
    for (expression_id fact = 1; fact < to->source->expressions.count; fact++) {
        const rule_expression *item = rule_at(to->source, fact);
        if (item->operands[0] == variable && (item->kind == RULE_ZEROS || item->kind == RULE_MAX_U))
            mask &= item->kind == RULE_ZEROS ? ~to->chosen.inputs[fact] : to->chosen.inputs[fact];
    }
    if (mask != UINT64_MAX)
        text_append(to->memory, &to->text, "(i%u.and ", width);
    text_append(to->memory, &to->text, "(local.get %u)",
                variable % PARAMETERS_OF_A_TYPE + (width == 64 ? PARAMETERS_OF_A_TYPE : 0));
    if (mask != UINT64_MAX) {
        write_constant(to, width, mask);
        text_append(to->memory, &to->text, ")");
    }
}

static uint32_t width_of(const writer *to, expression_id expression) {
    return to->chosen.widths.of[rule_at(to->source, expression)->type];
}

static uint64_t value_of(const writer *to, expression_id constant) {
    uint64_t value = 0;
    rule_evaluate(to->source, &to->chosen.widths, to->chosen.inputs, constant, &value);
    return value;
}

static void write_expression(writer *to, expression_id expression) {
    const rule_expression *item = rule_at(to->source, expression);
    if (item->constant) {
        write_constant(to, width_of(to, expression), value_of(to, expression));
        return;
    }
    if (item->kind == RULE_VARIABLE) {
        write_variable(to, expression, width_of(to, expression));
        return;
    }
    uint32_t width = width_of(to, item->operands[0]);
    const wasm_opcode_info *info = wasm_opcode_describe(rule_opcode(item->kind, width));
    uint32_t disguise = random_below(&to->random, 3);
    if (disguise == 0 && item->kind == INTEGER_ADD &&
        rule_at(to->source, item->operands[1])->constant) {
        text_append(to->memory, &to->text, "(i%u.sub ", width);
        write_expression(to, item->operands[0]);
        write_constant(to, width, 0 - value_of(to, item->operands[1]));
    } else {
        bool swaps = disguise == 1 && info->swapped != 0;
        text_append(to->memory, &to->text, "(%s ",
                    (swaps ? wasm_opcode_describe(info->swapped) : info)->name);
        for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++)
            write_expression(to, item->operands[i ^ swaps]);
    }
    text_append(to->memory, &to->text, ")");
}

static void write_function(writer *to) {
    const rule *source = to->source;
    uint32_t width = width_of(to, source->pattern);
    text_append(to->memory, &to->text, "(func (param");
    for (uint32_t i = 0; i < 2 * PARAMETERS_OF_A_TYPE; i++)
        text_append(to->memory, &to->text, i < PARAMETERS_OF_A_TYPE ? " i32" : " i64");
    text_append(to->memory, &to->text, ") (result i%u)", width);
    if (source->context == CONTEXT_CONDITION)
        text_append(to->memory, &to->text, "local.get 14 local.get 15");
    write_expression(to, source->pattern);
    if (source->context == CONTEXT_DEMANDED) {
        write_constant(to, width, to->chosen.inputs[source->demanded]);
        text_append(to->memory, &to->text, "i%u.and", width);
    }
    text_append(to->memory, &to->text, source->context == CONTEXT_CONDITION ? "select)" : ")");
}

static const wasm_module *module_of_patterns(arena *memory, const rule_list *rules) {
    writer to = {.memory = memory, .random = {1}};
    inference_tools tools = {.memory = memory};
    for (to.source = rules->items; to.source < rules->items + rules->count; to.source++) {
        to.chosen = example_allocate(memory, to.source);
        uint32_t trials = 0;
        do
            example_invent(&(example_set){.tools = &tools, .subject = to.source}, &to.chosen);
        while (++trials < 5000 && !rule_holds(to.source, &to.chosen.widths, to.chosen.inputs,
                                              to.source->precondition));
        write_function(&to);
    }
    bytes_append(memory, &to.text, "", 1);
    return test_module((const char *)to.text.items);
}

/* Runs a function of one block. Returns false if it traps. */
static bool interpret(const graph *function, const uint64_t *arguments, uint64_t *result) {
    uint64_t values[256];
    if (function->nodes.count > ARRAY_LENGTH(values))
        ck_abort_msg("the function is too large");
    FOR_EACH_NODE (function, function->entry, node) {
        const graph_node *item = node_at(function, node);
        uint64_t operands[3] = {0};
        for (uint32_t i = 0; i < item->operand_count; i++) {
            node_id operand = graph_operand(function, node, i);
            const graph_node *used = node_at(function, operand);
            operands[i] = node_is_constant(used) ? used->immediate.bits : values[operand];
        }
        if (item->opcode == OP_RETURN)
            *result = operands[0];
        else if (item->opcode == NODE_PARAMETER)
            values[node] = arguments[item->immediate.index];
        else if (item->opcode == OP_SELECT)
            values[node] = operands[operands[2] == 0];
        else if (!integer_evaluate(integer_operation_of(item->opcode), operands[0], operands[1],
                                   &values[node]))
            return false;
    }
    return true;
}

/* Some arguments lie next to the function's constants, where its comparisons change. */
static uint64_t choose_argument(const graph *function, test_random *random) {
    const graph_node *near = node_at(function, random_below(random, function->nodes.count - 1) + 1);
    return node_is_constant(near) ? near->immediate.bits + random_below(random, 3) - 1
                                  : random_edgy(random);
}

static void compare(const graph *before, const graph *after, const char *name,
                    test_random *random) {
    for (uint32_t trial = 0; trial < INPUT_TRIALS; trial++) {
        uint64_t arguments[2 * PARAMETERS_OF_A_TYPE];
        for (uint32_t i = 0; i < ARRAY_LENGTH(arguments); i++)
            arguments[i] =
                choose_argument(before, random) & integer_mask(i < PARAMETERS_OF_A_TYPE ? 32 : 64);
        uint64_t results[2] = {0};
        if (interpret(before, arguments, &results[0]) != interpret(after, arguments, &results[1]) ||
            results[0] != results[1])
            ck_abort_msg("the pattern of %s was miscompiled", name);
    }
}

START_TEST(rewriting_keeps_the_meaning) {
    arena *memory = test_arena();
    arena *scratch = test_arena();
    settings chosen = settings_default();
    chosen.level = LEVEL_Z;
    pass_context context = {.settings = &chosen,
                            .counters = &(counters){0},
                            .features = FEATURE_ALL,
                            .rules = rule_set_load(memory, NULL, (byte_span){0}, 100)};
    rule_list *rules = &(rule_list){0};
    for (uint32_t i = 0; i < builtin_rules.rules.count; i++)
        if (!builtin_rules.rules.items[i].is_numeric)
            VECTOR_PUSH(memory, rules, builtin_rules.rules.items[i]);
    const wasm_module *module = module_of_patterns(memory, rules);
    pass_function *const passes[] = {pass_rewrite_demanded, pass_rewrite_known, pass_rewrite};
    test_random random = {2};
    uint32_t changed = 0;
    for (uint32_t i = 0; i < rules->count; i++) {
        graph *function =
            graph_lift(memory, scratch, module, i, module->functions.items[i].body, 0);
        const graph *before = graph_clone(function, memory);
        uint64_t applied = context.counters->rules_applied;
        for (size_t k = 0; k < ARRAY_LENGTH(passes); k++) {
            passes[k](function, &context);
            graph_tidy(function);
            graph_check(function);
            arena_rewind(scratch, (arena_mark){0});
        }
        compare(before, function, rules->items[i].name, &random);
        changed += context.counters->rules_applied > applied;
    }
    /* The rest have constants for which their rule does not pay. */
    ck_assert_uint_gt(changed, rules->count * 2 / 3);
}
END_TEST

/* For the rules whose proofs are too long for the suite, this is its only check of many constants.
 */
START_TEST(no_example_refutes_a_rule) {
    arena *memory = test_arena();
    inference_tools tools = {.memory = memory};
    uint64_t tried = 0;
    for (uint32_t i = 0; i < builtin_rules.rules.count; i++) {
        const rule *claim = &builtin_rules.rules.items[i];
        example_set set = {.tools = &tools, .subject = claim};
        example chosen = example_allocate(memory, claim);
        uint32_t trials = claim->precondition != 0 ? 400 : 8;
        for (uint32_t trial = 0; trial < trials && !claim->is_numeric; trial++) {
            example_invent(&set, &chosen);
            if (!rule_holds(claim, &chosen.widths, chosen.inputs, claim->precondition))
                continue;
            tried++;
            if (example_guess(&set, &chosen) == EXAMPLE_NEGATIVE)
                ck_abort_msg("rule %s is wrong", claim->name);
        }
    }
    ck_assert_uint_gt(tried, 10 * (uint64_t)builtin_rules.rules.count);
}
END_TEST

TEST_SUITE("rule rewriting", rewriting_keeps_the_meaning, no_example_refutes_a_rule)
