/* Rules about floats and vectors: how they are read, what is proved, and that the built-in ones
 * match their own patterns and keep the meaning. */
#include "graph/lift.h"
#include "graph/tidy.h"
#include "modules.h"
#include "passes/function/pass.h"
#include "rules/evaluate.h"
#include "rules/literal.h"
#include "rules/parse.h"
#include "rules/print.h"
#include "rules/prove.h"
#include "rules/set.h"
#include "solver/float_query.h"
#include "support/attempt.h"

#include <inttypes.h>

typedef struct {
    arena *memory;
    const char *body;
    rule_list rules;
} reading;

static void read_body(void *state) {
    reading *read = state;
    byte_vector text = {0};
    text_append(read->memory, &text, "(version 1) (rule a %s)", read->body);
    rules_parse(read->memory, "f", (byte_span){text.items, text.count}, &read->rules);
}

/* The error, or why the rule is not proved, or "proved". */
static const char *judge(const char *body) {
    static failure caught;
    reading read = {test_arena(), body, {0}};
    if (!attempt_reading(read.memory, &caught, read_body, &read))
        return caught.message;
    rule_proof proof = rule_check(read.memory, read.rules.items, 10);
    if (proof.verdict == PROOF_VALID)
        return "proved";
    byte_vector text = {0};
    rule_print_failure(read.memory, &text, read.rules.items, &proof);
    return text_string(read.memory, &text);
}

START_TEST(each_rule_gets_its_verdict) {
    static const char *const rows[][2] = {
        /* Mistakes. */
        {"(f32.add $x (f64.abs $y)) => $x", "mixes f32 and f64"},
        {"(add (f32.abs $x) $y) => $y", "'add' is for integers"},
        {"(f32.abs $x) => $x if (eqz (zeros $x))", "'zeros' is for integers"},
        {"(f32.clz $x) => $x", "is no instruction"},
        {"(f32x4.relaxed_min $x $x) => $x", "is no instruction"},
        {"(f32.add $x 1e39) => $x", "'1e39' is not an f32"},
        {"(f32.add $x nan:0x800000) => $x", "is not an f32"},
        {"(v128.and $x 5) => $x", "a vector is 0, -1"},
        {"(v128.and $x (v128.const i32x4 1 2 3)) => $x", "expected a lane's number"},
        {"(v128.and $x (v128.const i16x8 0 0 0 0 0 0 0 65536)) => $x", "out of range"},
        {"(i32x4.extract_lane 4 $x) => 0", "has lanes 0 to 3"},
        {"(i32x4.extract_lane $n $x) => 0", "takes its lane first"},
        {"(demanded (f32.abs $x) D) => $x", "takes an integer"},
        /* Zeros and rounding. */
        {"(f64.add (f64.sqrt $x) 0) => (f64.sqrt $x)",
         "for $x = -0: the pattern is 0 but the result is -0"},
        {"(f32.neg (f32.sub $x $y)) => (f32.sub $y $x)", "the pattern is -0 but the result is 0"},
        {"(f32.div $x 3) => (f32.mul $x (f32.div 1 3))", "is wrong"},
        {"(f32.div $x C) => (f32.mul $x (f32.div 1 C)) if (is_power_of_2 C)", "proved"},
        {"(f32.demote_f64 (f64.convert_i64_s $x)) => (f32.convert_i64_s $x)", "is wrong"},
        {"(f32.lt (f32.convert_i32_s $x) (f32.convert_i32_s $y)) => (lt_s $x $y)", "is wrong"},
        {"(or (f32.lt $x $y) (f32.eq $x $y)) => (f32.le $x $y)", "proved"},
        {"(eqz (f32.lt $x $y)) => (f32.ge $x $y)", "the pattern is 1 but the result is 0"},
        {"(f32.eq (f32.add $x 1) 0x1.234p4) => (f32.eq $x 0x1.134p4)", "proved"},
        {"(f32.eq (f32.add $x 1) 1.5) => (f32.eq $x 0.5)", "is wrong for $x = 0."},
        /* Traps. */
        {"(i32.trunc_f32_s $x) => (i32.trunc_sat_f32_s $x)", "the pattern traps"},
        {"(i32.trunc_f32_s (f32.convert_i32_s (extend16_s $x))) => (extend16_s $x)", "proved"},
        /* NaNs. */
        {"(f32.mul $x 1) => $x", "the pattern is some quiet NaN"},
        {"(f32.demote_f64 (f64.promote_f32 $x)) => $x", "is wrong"},
        {"(f32.mul $x -1) => (f32.neg $x)", "is wrong"},
        {"(f32.neg $x) => (f32.mul $x -1)", "is wrong"},
        {"(f32.abs (f32.mul $x $x)) => (f32.mul $x $x)", "the bits of a NaN are open"},
        {"(f32.mul (f32.abs $x) (f32.abs $x)) => (f32.mul $x $x)", "proved"},
        {"(f32.neg (f32.floor (f32.neg $x))) => (f32.ceil $x)", "proved"},
        {"(f32.add $x nan) => nan", "proved"},
        {"(f32.add $x nan) => nan:0x400001", "is wrong"},
        {"(f32.add $x nan:0x1) => -nan:0x400001", "proved"},
        {"(f32.select nan nan $x) => (f32.add (f32.convert_i32_s $x) nan)", "is wrong"},
        {"(f32.add $x (f32.neg $y)) => (f32.sub $x (f32.mul $y (f32.div 0 0)))",
         "cannot be computed"},
        {"(f32x4.add (f32x4.splat $x) (f32x4.splat $y)) => (f32x4.splat (f32.add $x $y))",
         "proved"},
        {"(f32x4.splat (f32.add $x $y)) => (f32x4.add (f32x4.splat $x) (f32x4.splat $y))",
         "is wrong"},
        {"(f32x4.extract_lane L (f32x4.sqrt (f32x4.splat $x))) => (f32.sqrt $x)", "proved"},
        /* Lanes. */
        {"(i32x4.add $x $x) => (i32x4.shl $x 1)", "proved"},
        {"(i32x4.add $x $x) => (i64x2.shl $x 1)", "is wrong for $x = (v128.const i32x4"},
        {"(i8x16.extract_lane_u L (i8x16.splat $x)) => $x", "is wrong"},
        {"(i16x8.extract_lane_u L (i16x8.splat $x)) => (i32x4.extract_lane L (i32x4.splat (and $x "
         "0xffff)))",
         "cannot be computed"},
        {"(i8x16.shuffle M $x $y) => (i8x16.shuffle (v128.xor M (i8x16.splat 16)) $y $x)",
         "proved"},
        {"(i8x16.shuffle M $x $y) => (i8x16.swizzle $x M)", "is wrong"},
    };
    for (size_t row = 0; row < ARRAY_LENGTH(rows); row++) {
        const char *verdict = judge(rows[row][0]);
        bool is_met = strcmp(rows[row][1], "proved") == 0 ? strcmp(verdict, "proved") == 0
                                                          : strstr(verdict, rows[row][1]) != NULL;
        ck_assert_msg(is_met, "%s gave %s", rows[row][0], verdict);
    }
}
END_TEST

START_TEST(a_printed_rule_shows_types_that_nothing_else_would) {
    static const char *const bodies[] = {
        "(i8x16.shuffle (v128.const 0) $x $y)\n  => $x",
        "(f32.neg $x)\n  => $x\n  if (is_power_of_2 (f64.const 2.5))",
        "(f64.select $x 1e+100 $c)\n  => -nan:0x5"};
    for (size_t row = 0; row < ARRAY_LENGTH(bodies); row++) {
        reading read = {test_arena(), bodies[row], {0}};
        read_body(&read);
        byte_vector text = {0};
        rule_print(read.memory, &text, read.rules.items);
        ck_assert_ptr_nonnull(strstr(text_string(read.memory, &text), bodies[row]));
    }
}
END_TEST

START_TEST(floats_are_read_back_as_printed) {
    rule_lexer lexer = lexer_open(test_arena(), "f", (byte_span){0});
    test_random random = {1};
    for (uint32_t round = 0; round < 4000; round++) {
        uint32_t width = 32U << round % 2;
        uint64_t bits = sample_float(random_next(&random), width);
        byte_vector text = {0};
        literal_print_float(lexer.memory, &text, bits, width);
        rule_token word = {.text = (const char *)text.items, .length = text.count};
        if (literal_float(&lexer, word, width) != bits)
            ck_abort_msg("%" PRIx64 " is not %.*s", bits, TOKEN_TEXT(word));
    }
    /* Through an f64 this would round twice, and down. */
    ck_assert_uint_eq(literal_float(&lexer, (rule_token){"0x1.000_0010_0000_0001p0", 24, 1, 1}, 32),
                      0x3f800001);
}
END_TEST

static wasm_bits draw(test_random *random, value_type type) {
    if (type_is_float(type))
        return (wasm_bits){{sample_float(random_next(random), number_width(type))}};
    uint64_t low = sample_number(random_next(random), type == TYPE_I32 ? 32 : 64);
    return (wasm_bits){{low, type == TYPE_V128 ? sample_number(random_next(random), 64) : 0}};
}

static value_type type_at(const rule *source, expression_id part) {
    rule_widths widths = rule_instance(0, 32);
    return rule_value_type(&widths, rule_at(source, part)->type);
}

typedef struct {
    arena *memory;
    byte_vector text;
    const rule *source;
    rule_widths widths;
    uint64_t inputs[2 * (RULE_EXPRESSION_LIMIT + 1)];
} writer;

static void choose_constants(writer *to, test_random *random) {
    const rule *source = to->source;
    for (uint32_t trial = 0; trial < 3000; trial++) {
        for (expression_id part = 1; part < source->expressions.count; part++) {
            wasm_bits value = draw(random, type_at(source, part));
            to->inputs[part] = value.halves[0];
            to->inputs[source->expressions.count + part] = value.halves[1];
        }
        if (rule_constants_defined(source, &to->widths, to->inputs, source->pattern) &&
            (source->uses_facts ||
             rule_holds(source, &to->widths, to->inputs, source->precondition)))
            return;
    }
}

static void write_expression(writer *to, expression_id part) {
    const rule_expression *item = rule_at(to->source, part);
    value_type type = type_at(to->source, part);
    wasm_bits value = {0};
    if (item->kind == RULE_VARIABLE) {
        text_append(to->memory, &to->text, " local.get %u%s", part - 1,
                    to->source->uses_facts && type == TYPE_I32 ? " i32.const 0xffff i32.and" : "");
        return;
    }
    if (item->constant) {
        rule_evaluate_bits(to->source, &to->widths, to->inputs, part, &value);
        text_append(to->memory, &to->text, type == TYPE_V128 ? " " : " %s.const ",
                    wasm_type_name(type).text);
        rule_print_value(to->memory, &to->text, value, type);
        return;
    }
    uint32_t count = rule_operators[item->kind].arity - rule_has_immediate(item);
    for (uint32_t position = 0; position < count; position++)
        write_expression(to, item->operands[position]);
    uint32_t opcode =
        rule_has_opcode(item->kind)
            ? (uint32_t)item->bits
            : rule_opcode(item->kind, number_width(type_at(to->source, item->operands[0])));
    text_append(to->memory, &to->text, " %s", wasm_opcode_describe(opcode)->name);
    if (!rule_has_immediate(item))
        return;
    rule_evaluate_bits(to->source, &to->widths, to->inputs, item->operands[count], &value);
    for (uint32_t place = 0; place < (opcode == OP_I8X16_SHUFFLE ? VECTOR_BYTES : 1U); place++)
        text_append(to->memory, &to->text, " %u", (uint32_t)bits_lane(value, place, 8) % 32);
}

/* Each expression has a parameter, so that a variable's is of its number. */
static const wasm_module *module_of_patterns(arena *memory, rule_list rules) {
    writer to = {.memory = memory, .widths = rule_instance(0, 32)};
    test_random random = {2};
    for (to.source = rules.items; to.source < rules.items + rules.count; to.source++) {
        choose_constants(&to, &random);
        text_append(memory, &to.text, "(func (param");
        for (expression_id part = 1; part < to.source->pattern; part++)
            text_append(memory, &to.text, " %s", wasm_type_name(type_at(to.source, part)).text);
        text_append(memory, &to.text, ") (result %s)",
                    wasm_type_name(type_at(to.source, to.source->pattern)).text);
        write_expression(&to, to.source->pattern);
        text_append(memory, &to.text, ")\n");
    }
    return test_module(text_string(memory, &to.text));
}

/* Returns false if it traps. An open NaN is the widest. */
static bool interpret(const graph *function, node_id node, const wasm_bits *arguments,
                      wasm_bits *value) {
    const graph_node *item = node_at(function, node);
    wasm_bits operands[4] = {0};
    for (uint32_t i = 0; i < item->operand_count; i++)
        if (!interpret(function, graph_operand(function, node, i), arguments, &operands[i]))
            return false;
    if (item->opcode == NODE_PARAMETER) {
        *value = arguments[item->immediate.index];
        return true;
    }
    operands[item->operand_count] = bits_of_immediate(item->opcode, item->immediate);
    *value = operands[item->opcode == OP_SELECT && operands[2].halves[0] == 0];
    if (item->opcode == OP_SELECT || item->opcode == OP_RETURN || node_is_constant(item))
        return true;
    return numeric_evaluate(item->opcode, operands, value) != EVALUATION_TRAP;
}

static void compare(const graph *const versions[2], const char *name, test_random *random) {
    type_list parameters = versions[0]->signature.parameters;
    for (uint32_t trial = 0; trial < 40; trial++) {
        wasm_bits arguments[64], results[2] = {0};
        bool returns[2];
        for (uint32_t i = 0; i < parameters.count; i++)
            arguments[i] = draw(random, parameters.items[i]);
        for (uint32_t side = 0; side < 2; side++)
            returns[side] =
                interpret(versions[side], block_at(versions[side], versions[side]->entry)->last,
                          arguments, &results[side]);
        if (returns[0] != returns[1] || (returns[0] && !bits_equal(results[0], results[1])))
            ck_abort_msg("the pattern of %s was miscompiled", name);
    }
}

START_TEST(rewriting_keeps_the_meaning) {
    arena *memory = test_arena(), *scratch = test_arena();
    settings chosen = settings_default();
    chosen.level = LEVEL_Z;
    pass_context context = {.settings = &chosen,
                            .counters = &(counters){0},
                            .features = FEATURE_ALL,
                            .rules = &builtin_rules};
    rule_list rules = {0};
    for (uint32_t i = 0; i < builtin_rules.rules.count; i++)
        if (builtin_rules.rules.items[i].is_numeric)
            VECTOR_PUSH(memory, &rules, builtin_rules.rules.items[i]);
    const wasm_module *module = module_of_patterns(memory, rules);
    test_random random = {3};
    uint32_t changed = 0;
    for (uint32_t i = 0; i < rules.count; i++) {
        graph *function =
            graph_lift(memory, scratch, module, i, module->functions.items[i].body, 0);
        const graph *before = graph_clone(function, memory);
        changed += pass_rewrite_known(function, &context);
        graph_tidy(function);
        graph_check(function);
        arena_rewind(scratch, (arena_mark){0});
        compare((const graph *[]){before, function}, rules.items[i].name, &random);
    }
    /* The rest have constants or facts for which their rule does not fire. */
    ck_assert_uint_gt(changed, rules.count * 9 / 10);
}
END_TEST

TEST_SUITE("float rules", each_rule_gets_its_verdict,
           a_printed_rule_shows_types_that_nothing_else_would, floats_are_read_back_as_printed,
           rewriting_keeps_the_meaning)
