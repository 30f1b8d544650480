/* The facts of small functions, as `explain` describes them, and the relations between values. */
#include "facts/configuration.h"
#include "facts/describe.h"
#include "modules.h"
#include "support/text.h"

#include <stdio.h>

/* Describes the last node with this opcode in a function of two parameters. */
static const char *describe(const char *body, uint32_t opcode) {
    char text[1024];
    (void)snprintf(
        text, sizeof text,
        "(module (memory 1) (func (param $x i32) (param $y i32) (result i32) (local $i i32) %s))",
        body);
    const graph *function = test_lift(text);
    node_id last = 0;
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (node_at(function, node)->opcode == opcode)
                last = node;
    ck_assert_uint_ne(last, 0);
    byte_vector remark = {0};
    facts_describe(function, facts_compute(function), facts_compute_demands(function), last,
                   function->memory, &remark);
    return text_string(function->memory, &remark);
}

START_TEST(conditions_refine_values) {
    ck_assert_str_eq(describe("(if (i32.gt_u (local.get $x) (i32.const 9)) (then (unreachable)))"
                              "(i32.sub (local.get $x) (i32.const 5))",
                              OP_I32_SUB),
                     "-5..4");
    ck_assert_str_eq(
        describe("(select (local.get $x) (i32.const 20) (i32.lt_u (local.get $x) (i32.const 20)))",
                 OP_SELECT),
        "0..20");
    ck_assert_str_eq(describe("(i32.sub (local.get $x) (i32.const 5))", OP_I32_SUB), "");
}
END_TEST

START_TEST(a_counter_is_bounded_by_induction) {
    ck_assert_str_eq(describe("(loop (i32.store (local.get $i) (local.get $x))"
                              "  (br_if 0 (i32.ne (local.tee $i (i32.add (local.get $i) (i32.const "
                              "4))) (i32.const 40))))"
                              "(local.get $y)",
                              NODE_PHI),
                     "0..36, zeros 0xffffffc3");
}
END_TEST

START_TEST(demands_go_round_a_loop) {
    ck_assert_str_eq(describe("(loop (local.set $x (i32.mul (local.get $x) (local.get $x)))"
                              "  (br_if 0 (local.tee $y (i32.load (local.get $y)))))"
                              "(i32.and (local.get $x) (i32.const 0x30))",
                              OP_I32_MUL),
                     "demanded 0x3f");
    ck_assert_str_eq(
        describe("(i32.eqz (i32.or (i32.load (local.get $x)) (local.get $y)))", OP_I32_LOAD),
        "only tested for zero");
}
END_TEST

enum { WIDTH = 3, TRIPLES = 1 << 3 * WIDTH };

static bool compares(integer_kind kind, uint64_t first, uint64_t second) {
    uint64_t result = 0;
    (void)integer_evaluate((integer_operation){(uint8_t)kind, WIDTH, WIDTH, 0}, first % 8,
                           second % 8, &result);
    return result != 0;
}

static bool follows(integer_kind first, integer_kind second, integer_kind claim) {
    for (uint64_t triple = 0; triple < TRIPLES; triple++)
        if (compares(first, triple, triple / 8) && compares(second, triple / 64, triple / 8) &&
            !compares(claim, triple, triple / 64))
            return false;
    return true;
}

/* From a ? b and c ? b, exactly the comparisons of a with c that always hold are implied. */
START_TEST(relations_chain_exactly) {
    arena *memory = test_arena();
    for (integer_kind first = INTEGER_EQ; first <= INTEGER_GE_U; first++) {
        for (integer_kind second = INTEGER_EQ; second <= INTEGER_GE_U; second++) {
            const relation *known =
                relation_add(memory, relation_add(memory, NULL, first, 1, 2), second, 3, 2);
            for (integer_kind claim = INTEGER_EQ; claim <= INTEGER_GE_U; claim++)
                if (relation_implies(known, claim, 1, 3) != follows(first, second, claim))
                    ck_abort_msg("comparisons %d, %d and %d", first, second, claim);
        }
    }
}
END_TEST

TEST_SUITE("facts", conditions_refine_values, a_counter_is_bounded_by_induction,
           demands_go_round_a_loop, relations_chain_exactly)
