/* The process graph: lifting, dominators, loops, and a checker that really finds damage. */
#include "graph/analysis.h"
#include "graph/tidy.h"
#include "modules.h"
#include "support/attempt.h"

#include <stdio.h>
#include <string.h>

static const char counting_loop[] =
    "(module (func (param $n i32) (result i32) (local $sum i32) (local $unused i32)"
    "  (local.set $unused (i32.mul (local.get $n) (local.get $n)))"
    "  (loop $next"
    "    (local.set $sum (i32.add (local.get $sum) (local.get $n)))"
    "    (br_if $next (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))"
    "  (local.get $sum)))";

static node_id find_node(const graph *function, uint32_t opcode) {
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            if (node_at(function, node)->opcode == opcode)
                return node;
    return 0;
}

static uint32_t count_nodes(const graph *function, uint32_t opcode) {
    uint32_t count = 0;
    FOR_EACH_BLOCK (function, block)
        FOR_EACH_NODE (function, block, node)
            count += node_at(function, node)->opcode == opcode;
    return count;
}

START_TEST(locals_become_phis) {
    const graph *function = test_lift(counting_loop);
    graph_check(function);
    ck_assert_uint_eq(count_nodes(function, NODE_PHI), 2);
    ck_assert_uint_eq(count_nodes(function, OP_LOCAL_GET), 0);
    ck_assert_uint_eq(count_nodes(function, OP_I32_MUL), 0);
}

START_TEST(unused_results_keep_their_traps) {
    const graph *function =
        test_lift("(module (memory 1) (func (param i32)"
                  "  (drop (i32.load (local.get 0))) (drop (i32.div_u (i32.const 1) (local.get 0)))"
                  "  (drop (i32.div_s (local.get 0) (i32.const -1))) (drop (i32.rem_s (local.get "
                  "0) (i32.const -1)))))");
    ck_assert_uint_eq(count_nodes(function, OP_I32_LOAD), 1);
    ck_assert_uint_eq(count_nodes(function, OP_I32_DIV_U), 1);
    ck_assert_uint_eq(count_nodes(function, OP_I32_DIV_S), 1);
    ck_assert_uint_eq(count_nodes(function, OP_I32_REM_S), 0);
}

START_TEST(only_a_local_that_a_handler_may_see_change_stays) {
    const graph *function = test_lift(
        "(module (import \"\" \"\" (func $call)) (func (param $kept i32) (result i32) (local $seen "
        "i32)"
        "  (try (do (local.set $seen (i32.const 1)) (call $call) (local.set $seen (i32.const 2)))"
        "       (catch_all (return (i32.add (local.get $seen) (local.get $kept)))))"
        "  (i32.const 0)))");
    graph_check(function);
    ck_assert_uint_eq(count_nodes(function, OP_LOCAL_SET), 2);
    ck_assert_uint_eq(count_nodes(function, OP_LOCAL_GET), 1);
}

static void append(byte_vector *text, arena *memory, const char *piece) {
    bytes_append(memory, text, piece, strlen(piece));
}

/* Blocks and loops with branches to any open label, and a call in each stretch to keep it. */
static const char *random_control(test_random *random, arena *memory) {
    byte_vector text = {0};
    append(&text, memory, "(module (import \"\" \"\" (func $test (result i32))) (func ");
    uint32_t depth = 0;
    for (uint32_t step = 0; step < 80 || depth != 0; step++) {
        uint32_t choice = step < 80 ? random_below(random, 6) : 2;
        char branch[48];
        (void)snprintf(branch, sizeof branch, "call $test br_if %u ",
                       random_below(random, depth + 1));
        bool closes = choice == 2 && depth != 0;
        append(&text, memory,
               choice == 0   ? "block "
               : choice == 1 ? "loop "
               : closes      ? "end "
                             : branch);
        depth = depth + (choice < 2) - closes;
    }
    bytes_append(memory, &text, "))", 3);
    return (const char *)text.items;
}

static bool reaches_avoiding(const graph *function, block_id target, block_id avoided) {
    bool *reached = ARENA_ARRAY(function->scratch, bool, function->blocks.count);
    reached[function->entry] = function->entry != avoided;
    FOR_EACH_BLOCK (function, block)
        for (uint32_t index = 0;
             reached[block] && index < block_at(function, block)->successors.count; index++)
            reached[graph_successor(function, block, index)] |=
                graph_successor(function, block, index) != avoided;
    return reached[target];
}

START_TEST(dominators_match_their_definition) {
    test_random random = {7};
    for (uint32_t round = 0; round < 20; round++) {
        const graph *function = test_lift(random_control(&random, test_arena()));
        graph_check(function);
        control_flow flow = graph_control_flow(function);
        FOR_EACH_BLOCK (function, first)
            FOR_EACH_BLOCK (function, second) {
                if (flow_dominates(&flow, first, second) ==
                    reaches_avoiding(function, second, first))
                    ck_abort_msg("round %u: dominance of b%u over b%u", round, first, second);
                block_id common = first;
                while (!flow_dominates(&flow, common, second))
                    common = flow.blocks[common].dominator;
                if (flow_common_dominator(&flow, first, second) != common)
                    ck_abort_msg("round %u: common dominator of b%u and b%u", round, first, second);
            }
    }
}

static void check(void *function) {
    graph_check(function);
}

static void expect_damage(graph *function, const char *cause) {
    failure caught;
    ck_assert(!attempt_run(function->memory, &caught, check, function));
    ck_assert_int_eq(caught.kind, FAILURE_INTERNAL);
    ck_assert_msg(strstr(caught.message, cause) != NULL, "%s", caught.message);
}

START_TEST(the_checker_finds_damage) {
    graph *function = test_lift(counting_loop);
    node_at(function, find_node(function, OP_I32_ADD))->operands[0] =
        find_node(function, OP_I32_SUB);
    expect_damage(function, "not dominated");

    function = test_lift(counting_loop);
    node_at(function, find_node(function, NODE_PHI))->operand_count--;
    expect_damage(function, "phi does not match");

    function = test_lift(counting_loop);
    graph_remove(function, find_node(function, OP_RETURN));
    expect_damage(function, "does not end");

    function = test_lift(counting_loop);
    graph_lay_out_after(function, function->last_block, function->entry);
    expect_damage(function, "before all its predecessors");
}

TEST_SUITE("graph", locals_become_phis, unused_results_keep_their_traps,
           only_a_local_that_a_handler_may_see_change_stays, dominators_match_their_definition,
           the_checker_finds_damage)
