/* Reading, printing, evaluating and proving rules. */
#include "rules/encode.h"
#include "rules/evaluate.h"
#include "rules/parse.h"
#include "rules/print.h"
#include "rules/prove.h"
#include "rules/set.h"
#include "support/attempt.h"
#include "testing.h"

#include <string.h>

typedef struct {
    arena *memory;
    byte_span text;
    rule_list rules;
    failure caught;
} reading;

static void read_text(void *state) {
    reading *read = state;
    rules_parse(read->memory, "f", read->text, &read->rules);
}

static bool parses(reading *read, const void *text, size_t size) {
    read->memory = read->memory != NULL ? read->memory : test_arena();
    read->text = (byte_span){text, size};
    read->rules = (rule_list){0};
    return attempt_reading(read->memory, &read->caught, read_text, read);
}

static bool parses_body(reading *read, const char *body) {
    byte_vector text = {0};
    read->memory = read->memory != NULL ? read->memory : test_arena();
    text_append(read->memory, &text, "(version 1)\n");
    bytes_append(read->memory, &text, body, strlen(body));
    return parses(read, text.items, text.count);
}

static const char *text_of(arena *memory, const rule *printed) {
    byte_vector text = {0};
    rule_print(memory, &text, printed);
    bytes_append(memory, &text, "", 1);
    return (const char *)text.items;
}

static void expect_error(const char *body, const char *message) {
    reading read = {0};
    ck_assert_msg(!parses_body(&read, body), "accepted %s", body);
    ck_assert_msg(strstr(read.caught.message, message) == read.caught.message, "%s gave %s", body,
                  read.caught.message);
}

START_TEST(mistakes_are_named_with_their_place) {
    static const char *const mistakes[][2] = {
        {"(rule a (frob $x) => $x)", "f:2:10: 'frob' is no instruction"},
        {"(rule a (add $x) => $x)", "f:2:10: 'add' takes 2 operands"},
        {"(rule a (add $x 0 0) => $x)", "f:2:19: expected ')', not '0'"},
        {"(rule a (add $x 0) $x)", "f:2:20: expected '=>'"},
        {"(rule a (add $x 0)\r\n  => $y)", "f:3:6: '$y' must stand alone"},
        {"(rule a (add $x (neg C)) => $x)", "f:2:22: 'C' must stand alone"},
        {"(rule a (add x 0) => x)", "f:2:14: expected a $variable"},
        {"(rule a (i32.add (i64.clz $x) 0) => 0)", "f:2:10: 'i32.add' mixes i32 and i64"},
        {"(rule a (i64.eqz $x) => $x)", "f:2:22: '=>' mixes"},
        {"(rule a (add $x 0x100000000) => $x)", "f:2:17: '0x100000000' does not fit in an i32"},
        {"(rule a (i64.add $x 18446744073709551616) => $x)", "f:2:21: '18446744073709551616' does"},
        {"(rule a (add $x 1.5) => $x)", "f:2:17: '1.5' is not an integer"},
        {"(rule a (add $x -) => $x)", "f:2:17: '-' is not an integer"},
        {"(rule a (add $x C) => $x if (and C 1))", "f:2:26: 'if' takes a comparison"},
        {"(rule a (add $x C) => $x if (eq $x C))", "f:2:26: 'if' takes constants and facts"},
        {"(rule a (add $x C) => (neg $x))", "f:2:24: 'neg' takes constants"},
        {"(rule a (add $x C) => $x if (eqz (zeros C)))", "f:2:35: 'zeros' takes a $variable"},
        {"(rule a (add $x (zeros $x)) => $x)", "f:2:18: a fact cannot stand in a pattern"},
        {"(rule a (condition (eqz $x)) => 0 if (eqz (ones $x)))", "f:2:44: a rule with"},
        {"(rule a $x => $x)", "f:2:9: a pattern needs an instruction"},
        {"(for (A B) ((x y) (z)) (rule a (A $x 0) => $x))", "f:2:19: this row needs 2 words"},
        {"(; (; ;)", "f:2:1: this comment is never closed"},
        {"; note", "f:2:1: a comment begins with ';;'"},
        {"(rule a (add $x 0) => $x", "f:2:25: expected ')', but the file ends"},
        {"(version 2)", "f:2:10: this release reads rule files of version 1, not 2"},
    };
    for (size_t i = 0; i < ARRAY_LENGTH(mistakes); i++)
        expect_error(mistakes[i][0], mistakes[i][1]);
}
END_TEST

START_TEST(deep_nesting_is_refused) {
    arena *memory = test_arena();
    byte_vector text = {0};
    text_append(memory, &text, "(rule a ");
    for (uint32_t depth = 0; depth < 100000; depth++)
        text_append(memory, &text, "(clz ");
    bytes_append(memory, &text, "", 1);
    expect_error((const char *)text.items, "f:2:2569: a rule may have at most 512 expressions");
}
END_TEST

static const char sample[] = "(version 1) ;; \xc3\xa9\n(for OP (or xor) (; and (; more ;) ;)\n"
                             "  (rule zero (OP (local.get $x) (i64.const 0x0_0)) => $x))";

static void expect_sample(const void *text, size_t size) {
    reading read = {0};
    ck_assert_msg(parses(&read, text, size), "%s", read.caught.message);
    ck_assert_uint_eq(read.rules.count, 2);
    ck_assert_uint_eq(read.rules.items[1].line, 3);
    ck_assert_str_eq(text_of(read.memory, &read.rules.items[1]),
                     "(rule zero/xor (i64.xor $x 0)\n  => $x)\n");
}

START_TEST(encodings_and_line_endings_mean_the_same) {
    static const struct {
        const char *mark, *ending;
        size_t unit, low; /* the bytes of a character, and which of them is its lowest */
    } forms[] = {{"", "\n", 1, 0},
                 {"", "\r", 1, 0},
                 {"\xef\xbb\xbf", "\r\n", 1, 0},
                 {"\xff\xfe", "\r\n", 2, 0},
                 {"\xfe\xff", "\n", 2, 1}};
    arena *memory = test_arena();
    for (size_t i = 0; i < ARRAY_LENGTH(forms); i++) {
        byte_vector text = {0};
        bytes_append(memory, &text, forms[i].mark, strlen(forms[i].mark));
        for (const char *letter = sample; *letter != '\0'; letter++) {
            const char *written = *letter == '\n' ? forms[i].ending : (char[]){*letter, '\0'};
            for (; *written != '\0'; written++) {
                char unit[2] = {0};
                unit[forms[i].low] = *written;
                bytes_append(memory, &text, unit, forms[i].unit);
            }
        }
        expect_sample(text.items, text.count);
    }
}
END_TEST

START_TEST(no_truncation_gives_a_rule) {
    reading read = {.memory = test_arena()};
    for (size_t size = 0; size < strlen(sample); size++)
        ck_assert(!parses(&read, arena_copy(read.memory, sample, size), size) ||
                  read.rules.count == 0);
}
END_TEST

START_TEST(printed_rules_read_back_the_same) {
    reading read = {.memory = test_arena()};
    rule_list builtin = builtin_rules.rules;
    ck_assert_uint_gt(builtin.count, 100);
    for (const rule *original = builtin.items; original < builtin.items + builtin.count;
         original++) {
        const char *text = text_of(read.memory, original);
        ck_assert_msg(parses_body(&read, text), "%s", read.caught.message);
        ck_assert_str_eq(text_of(read.memory, read.rules.items), text);
        ck_assert_uint_eq(read.rules.items->generic_count, original->generic_count);
    }
}
END_TEST

static void compare_meanings(arena *memory, const rule *tested, test_random *random) {
    rule_widths widths = rule_instance(random_below(random, 8), random_below(random, 2) ? 32 : 4);
    term_table *terms = term_table_create(memory);
    rule_encoding encoding = encoding_create(terms, tested, widths);
    uint64_t *inputs = ARENA_ARRAY(memory, uint64_t, tested->expressions.count);
    for (expression_id part = 1; part < tested->expressions.count; part++) {
        const rule_expression *item = rule_at(tested, part);
        if (item->kind == RULE_VARIABLE || rule_is_parameter(item->kind)) {
            inputs[part] = random_edgy(random) & integer_mask(widths.of[item->type]);
            encoding_bind(&encoding, part,
                          term_constant(terms, widths.of[item->type], inputs[part]));
        }
        uint64_t value = 0;
        bool defined = rule_evaluate(tested, &widths, inputs, part, &value);
        rule_term encoded = encoding_of(&encoding, part);
        if (defined != (term_evaluate(terms, &(term_model){0}, encoded.undefined) == 0) ||
            (defined && value != term_evaluate(terms, &(term_model){0}, encoded.value)))
            ck_abort_msg("rule %s, expression %u", tested->name, part);
    }
}

/* Rules are proved by one of these and applied by the other. */
START_TEST(the_evaluator_agrees_with_the_encoding) {
    reading read = {0};
    ck_assert(parses_body(&read, "(rule lazy (div_s $x C) => (rem_s $x (log2 C))"
                                 "  if (any (all (ne C 1) (eqz (div_u 1 C))) (eqz (log2 C))))"));
    for (uint32_t i = 0; i < builtin_rules.rules.count; i++)
        if (!builtin_rules.rules.items[i].is_numeric)
            VECTOR_PUSH(read.memory, &read.rules, builtin_rules.rules.items[i]);
    test_random random = {1};
    for (uint32_t i = 0; i < read.rules.count; i++) {
        for (uint32_t round = 0; round < (i == 0 ? 500U : 6U); round++) {
            arena_mark mark = arena_position(read.memory);
            compare_meanings(read.memory, &read.rules.items[i], &random);
            arena_rewind(read.memory, mark);
        }
    }
}
END_TEST

START_TEST(the_prover_finds_each_kind_of_fault) {
    static const struct {
        const char *text;
        proof_verdict verdict;
    } claims[] = {
        {"(rule a (sub (add $x $y) $y) => $x)", PROOF_VALID},
        {"(rule a (shl $x 32) => $x)", PROOF_REFUTED},
        {"(rule a (i32.shl $x 32) => $x)", PROOF_VALID},
        {"(rule a (div_u $x $x) => 1)", PROOF_REFUTED},
        {"(rule a (div_s $x -1) => (sub 0 $x))", PROOF_REFUTED},
        {"(rule a (and $x 0) => (rem_u 0 $x))", PROOF_REFUTED},
        {"(rule a (rem_s $x -1) => 0)", PROOF_VALID},
        {"(rule a (add $x C) => (add $x C) if (eqz (rem_u 8 C)))", PROOF_UNSAFE_CONDITION},
        {"(rule a (i32.or $x C) => $x if (any (eqz C) (gt_u (log2 C) 40)))", PROOF_VALID},
        {"(rule a (and $x C) => (and $x (or C (and 0 (log2 C)))))", PROOF_REFUTED},
        {"(rule a (condition (ne $x 0)) => $x)", PROOF_VALID},
        {"(rule a (i32.ne $x 0) => $x)", PROOF_REFUTED},
        {"(rule a (demanded (and $x C) D) => $x if (le_u D C))", PROOF_REFUTED},
        {"(rule a (lt_s $x C) => 1 if (lt_s (max_s $x) C))", PROOF_VALID},
        {"(rule a (lt_s $x C) => 1 if (lt_s (max_u $x) C))", PROOF_REFUTED},
        /* Wrong for just one case of a split. */
        {"(rule a (shr_u (shl $x C) C) => (and $x (select 1 (shr_u -1 C) (eq C 61))))",
         PROOF_REFUTED},
        {"(rule a (i32.rem_u $x C) => (and $x (sub C 1)) if (any (is_power_of_2 C) (eq C 7)))",
         PROOF_REFUTED},
        {"(rule a (i32.rem_u $x C) => (and $x (sub C 1)) if (any (eq C 8) (eq C -8)))",
         PROOF_REFUTED},
    };
    reading read = {0};
    for (size_t i = 0; i < ARRAY_LENGTH(claims); i++) {
        ck_assert_msg(parses_body(&read, claims[i].text), "%s", read.caught.message);
        proof_verdict verdict = rule_check(read.memory, read.rules.items, 100).verdict;
        ck_assert_msg(verdict == claims[i].verdict, "%s gave %d", claims[i].text, verdict);
    }
}
END_TEST

TEST_SUITE("rule language", mistakes_are_named_with_their_place, deep_nesting_is_refused,
           encodings_and_line_endings_mean_the_same, no_truncation_gives_a_rule,
           printed_rules_read_back_the_same, the_evaluator_agrees_with_the_encoding,
           the_prover_finds_each_kind_of_fault)
