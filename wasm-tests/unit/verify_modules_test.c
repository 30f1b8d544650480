/* The checker on modules whose functions, signatures, tables and globals have changed. */
#include "modules.h"
#include "support/attempt.h"
#include "verify/modules.h"
#include "wasm/validate.h"

#include <stdio.h>
#include <string.h>

/* The fields of two modules, which also import $log and export a memory. */
typedef struct {
    const char *name;
    bool is_equal;
    const char *first, *second;
} module_case;

#define P0 "(local.get 0)"
#define P1 "(local.get 1)"
#define P2 "(local.get 2)"
#define INT(value) "(i32.const " #value ")"
#define ADD(left, right) "(i32.add " left right ")"
#define SUB(left, right) "(i32.sub " left right ")"
#define LOG(value) "(call $log " value ")"
#define CALL(callee, arguments) "(call $" #callee " " arguments ")"
#define F1(name, body) "(func $" #name " (param i32) (result i32) " body ")"
#define F2(name, body) "(func $" #name " (param i32 i32) (result i32) " body ")"
#define F3(name, body) "(func $" #name " (param i32 i32 i32) (result i32) " body ")"
#define EXPORT(name, body) \
    "(func $" #name " (export \"" #name "\") (param i32 i32) (result i32) " body ")"
/* Recursion keeps the checker from getting round a contract by unfolding the callee. */
#define WHILE(count, step, last) "(if (result i32) " count " (then " step ") (else " last "))"
#define LESS(count) SUB(count, INT(1))
#define UNARY "(type $unary (func (param i32) (result i32)))"
#define INDIRECT(slot) "(call_indirect (type $unary) " P0 slot ")"
#define ENTRIES UNARY F1(a, LOG(P0) INT(1)) F1(b, ADD(P0, INT(2))) F2(other, P1)
#define TABLE(items) "(table 4 funcref) (elem (i32.const 0) funcref " items ")"
#define REF(name) "(ref.func $" #name ")"
#define NONE "(ref.null func)"
#define COUNTER(name) "(global $" #name " (mut i32) (i32.const 0))"
#define BUMP(name, by) \
    "(global.set $" #name " " ADD("(global.get $" #name ")", by) ") (global.get $" #name ")"

#define EQUAL(name, ...) {name, true, __VA_ARGS__}
#define UNEQUAL(name, ...) {name, false, __VA_ARGS__}

/* clang-format off */
#define SUBTRACTS F2(f, LOG(P0) WHILE(P0, CALL(f, LESS(P0) SUB(P1, P0)), P1))
#define SUBTRACTS_SWAPPED F2(f, LOG(P1) WHILE(P1, CALL(f, SUB(P0, P1) LESS(P1)), P0))
#define ADDS_SECOND F2(f, LOG(P0) WHILE(P0, ADD(CALL(f, LESS(P0) P1), P1), INT(1)))
#define ADDS_FIVE F1(f, LOG(P0) WHILE(P0, ADD(CALL(f, LESS(P0)), INT(5)), INT(1)))
#define COUNTS_DOWN(name, by) F1(name, LOG(P0) WHILE(P0, ADD(CALL(name, LESS(P0)), INT(by)), INT(0)))

#define AND(value, mask) "(i32.and " value INT(mask) ")"
#define ABOVE(value, limit) "(i32.gt_u " value INT(limit) ")"
#define REPEATS(name, last) F1(name, LOG(P0) WHILE(P0, CALL(name, LESS(P0)), last))
#define AGAIN(body) F2(f, LOG(P0) WHILE(P0, CALL(f, LESS(P0) P1), body))
#define SHOWN(name) "(global $" #name " (export \"" #name "\") (mut i32) (i32.const 0))"
#define GET(name) "(global.get $" #name ")"
#define SET(name, value) "(global.set $" #name " " value ")"
#define FRAME(size, back, body) SHOWN(s) SHOWN(t) "(tag $e) (func $f (param i32) (local i32)" \
    SET(s, "(local.tee 1 " SUB(GET(s), INT(size)) ")") body \
    "(if " P0 "(then " CALL(f, LESS(P0)) "))" SET(s, ADD(P1, INT(back))) ")"
#define CAUGHT(body) "(try (do " body ") (catch_all))"
#define THROWS "(if " AND(P0, 4) "(then (throw $e)))"
#define READS_AFTER(name, call) EXPORT(m, call GET(name))
#define READS_BEFORE(name, ...) EXPORT(m, GET(name) __VA_ARGS__)

static const module_case cases[] = {
    /* Summaries. */
    EQUAL("a mask that the result fits",
        REPEATS(f, INT(200)) EXPORT(m, AND(CALL(f, P0), 255)), REPEATS(f, INT(200)) EXPORT(m, CALL(f, P0))),
    UNEQUAL("a mask that the result does not fit",
        REPEATS(f, INT(256)) EXPORT(m, AND(CALL(f, P0), 255)), REPEATS(f, INT(256)) EXPORT(m, CALL(f, P0))),
    UNEQUAL("a bound on a result that recursion raises",
        COUNTS_DOWN(f, 1) EXPORT(m, ABOVE(CALL(f, P0), 50)), COUNTS_DOWN(f, 1) EXPORT(m, "(drop " CALL(f, P0) ")" INT(0))),
    EQUAL("a test that no argument passes",
        AGAIN(ABOVE(P1, 9)) EXPORT(m, CALL(f, P0 ADD(AND(P1, 7), INT(2)))),
        AGAIN(INT(0)) EXPORT(m, CALL(f, P0 ADD(AND(P1, 7), INT(2))))),
    UNEQUAL("a test that one argument passes",
        AGAIN(ABOVE(P1, 8)) EXPORT(m, CALL(f, P0 ADD(AND(P1, 7), INT(2)))),
        AGAIN(INT(0)) EXPORT(m, CALL(f, P0 ADD(AND(P1, 7), INT(2))))),
    UNEQUAL("a test that an argument from outside passes",
        AGAIN(ABOVE(P1, 9)) EXPORT(m, CALL(f, P0 AND(P1, 7))) "(export \"f\" (func $f))",
        AGAIN(INT(0)) EXPORT(m, CALL(f, P0 AND(P1, 7))) "(export \"f\" (func $f))"),
    EQUAL("an argument that comes back",
        F2(f, LOG(P0) "(if " P0 "(then (drop " CALL(f, LESS(P0) P0) ")))" P1) EXPORT(m, CALL(f, P0 P1)),
        F2(f, LOG(P0) "(if " P0 "(then (drop " CALL(f, LESS(P0) P0) ")))" P1) EXPORT(m, "(drop " CALL(f, P0 P1) ")" P1)),
    UNEQUAL("an argument that may be changed first",
        F2(f, LOG(P0) "(if " P0 "(then (local.set 1 " CALL(f, LESS(P0) P0) ")))" P1) EXPORT(m, CALL(f, P0 P1)),
        F2(f, LOG(P0) "(if " P0 "(then (local.set 1 " CALL(f, LESS(P0) P0) ")))" P1) EXPORT(m, "(drop " CALL(f, P0 P1) ")" P1)),
    EQUAL("a global that the callee does not set",
        FRAME(16, 8, "") READS_AFTER(t, CALL(f, P0)), FRAME(16, 8, "") READS_BEFORE(t, CALL(f, P0))),
    EQUAL("a global that the callee puts back",
        FRAME(16, 16, THROWS) READS_AFTER(s, CALL(f, P0)), FRAME(16, 16, THROWS) READS_BEFORE(s, CALL(f, P0))),
    UNEQUAL("a global that the callee puts back wrong",
        FRAME(16, 8, "") READS_AFTER(s, CALL(f, P0)), FRAME(16, 8, "") READS_BEFORE(s, CALL(f, P0))),
    UNEQUAL("a global that a throw leaves changed",
        FRAME(16, 16, THROWS) READS_AFTER(s, CAUGHT(CALL(f, P0))), FRAME(16, 16, THROWS) READS_BEFORE(s, CAUGHT(CALL(f, P0)))),
    UNEQUAL("a global that a throw within the callee leaves changed",
        FRAME(16, 16, THROWS) "(func $g (param i32) " CAUGHT(CALL(f, P0)) ")" READS_AFTER(s, CALL(g, P0)),
        FRAME(16, 16, THROWS) "(func $g (param i32) " CAUGHT(CALL(f, P0)) ")" READS_BEFORE(s, CALL(g, P0))),
    UNEQUAL("a global that the host may set",
        FRAME(16, 16, LOG(P0)) READS_AFTER(t, CALL(f, P0)), FRAME(16, 16, LOG(P0)) READS_BEFORE(t, CALL(f, P0))),

    /* Parameters and results. */
    EQUAL("an unused parameter",
        F2(f, LOG(P0) WHILE(P0, ADD(CALL(f, LESS(P0) INT(7)), INT(3)), INT(1))) EXPORT(m, CALL(f, P0 INT(9))),
        F1(f, LOG(P0) WHILE(P0, ADD(CALL(f, LESS(P0)), INT(3)), INT(1))) EXPORT(m, CALL(f, P0))),
    EQUAL("an unused parameter that counts the calls",
        F2(f, LOG(P1) WHILE(P1, CALL(f, ADD(P0, INT(1)) LESS(P1)), INT(1))) EXPORT(m, CALL(f, INT(0) P0)),
        F1(f, LOG(P0) WHILE(P0, CALL(f, LESS(P0)), INT(1))) EXPORT(m, CALL(f, P0))),
    EQUAL("an unused parameter that is passed junk",
        F2(f, LOG(P0) WHILE(P0, CALL(f, LESS(P0) P0), INT(1))) EXPORT(m, CALL(f, P0 P1)),
        F2(f, LOG(P0) WHILE(P0, CALL(f, LESS(P0) INT(0)), INT(1))) EXPORT(m, CALL(f, P0 INT(0)))),
    EQUAL("a constant parameter", ADDS_SECOND EXPORT(m, CALL(f, P0 INT(5))), ADDS_FIVE EXPORT(m, CALL(f, P0))),
    EQUAL("a constant parameter beside an equal constant",
        ADDS_SECOND EXPORT(m, ADD(CALL(f, INT(5) INT(5)), CALL(f, P1 INT(5)))),
        ADDS_FIVE EXPORT(m, ADD(CALL(f, INT(5)), CALL(f, P1)))),
    EQUAL("a constant parameter that stays in the signature",
        ADDS_SECOND EXPORT(m, CALL(f, P0 INT(5))),
        F2(f, LOG(P0) WHILE(P0, ADD(CALL(f, LESS(P0) INT(5)), INT(5)), INT(1))) EXPORT(m, CALL(f, P0 INT(5)))),
    UNEQUAL("a parameter that is constant at one call of two",
        ADDS_SECOND EXPORT(m, CALL(f, P0 INT(5))) EXPORT(n, CALL(f, P0 INT(6))),
        ADDS_FIVE EXPORT(m, CALL(f, P0)) EXPORT(n, CALL(f, P0))),
    UNEQUAL("a parameter that is constant until the recursion",
        F2(f, LOG(P0) WHILE(P0, ADD(CALL(f, LESS(P0) INT(6)), P1), INT(1))) EXPORT(m, CALL(f, P0 INT(5))),
        ADDS_FIVE EXPORT(m, CALL(f, P0))),
    UNEQUAL("a constant parameter of a function that a table holds too",
        ADDS_SECOND "(table (export \"t\") 1 funcref) (elem (i32.const 0) $f)" EXPORT(m, CALL(f, P0 INT(5))),
        F2(f, LOG(P0) WHILE(P0, ADD(CALL(f, LESS(P0) INT(5)), INT(5)), INT(1)))
            "(table (export \"t\") 1 funcref) (elem (i32.const 0) $f)" EXPORT(m, CALL(f, P0 INT(5)))),
    EQUAL("swapped parameters of one type",
        SUBTRACTS EXPORT(m, CALL(f, P0 P1)), SUBTRACTS_SWAPPED EXPORT(m, CALL(f, P1 P0))),
    UNEQUAL("arguments swapped at the call alone", SUBTRACTS EXPORT(m, CALL(f, P0 P1)), SUBTRACTS EXPORT(m, CALL(f, P1 P0))),
    UNEQUAL("parameters swapped in the callee alone",
        SUBTRACTS EXPORT(m, CALL(f, P0 P1)), SUBTRACTS_SWAPPED EXPORT(m, CALL(f, P0 P1))),
    EQUAL("one parameter dropped and two swapped, with arguments rewritten",
        F3(f, LOG(P0) WHILE(P0, CALL(f, LESS(P0) P1 SUB(P2, P0)), P2))
            EXPORT(m, CALL(f, "(i32.rem_u " P0 INT(8) ")" P1 "(i32.xor (i32.or " P0 P1 ") (i32.and " P0 P1 "))")),
        SUBTRACTS_SWAPPED EXPORT(m, CALL(f, "(i32.xor " P0 P1 ") (i32.and " P0 INT(7) ")"))),
    EQUAL("an unused result",
        F1(f, LOG(P0) WHILE(P0, CALL(f, LESS(P0)), INT(4))) EXPORT(m, "(drop " CALL(f, P0) ")" P1),
        "(func $f (param i32) " LOG(P0) "(if " P0 "(then " CALL(f, LESS(P0)) ")))" EXPORT(m, CALL(f, P0) P1)),
    UNEQUAL("a dropped result that is used",
        F1(f, LOG(P0) WHILE(P0, CALL(f, LESS(P0)), INT(4))) EXPORT(m, CALL(f, P0)),
        "(func $f (param i32) " LOG(P0) "(if " P0 "(then " CALL(f, LESS(P0)) ")))" EXPORT(m, CALL(f, P0) INT(3))),
    EQUAL("the first of two results unused",
        "(func $f (param i32) (result i32 i32) " LOG(P0) "(if " P0 "(then " CALL(f, LESS(P0)) "drop drop))" INT(8) P0 ")"
            EXPORT(m, CALL(f, P0) "(local.set 1) drop" P1),
        F1(f, LOG(P0) "(if " P0 "(then (drop " CALL(f, LESS(P0)) ")))" P0) EXPORT(m, CALL(f, P0))),
    UNEQUAL("the wrong one of two results kept",
        "(func $f (param i32) (result i32 i32) " LOG(P0) INT(8) P0 ")" EXPORT(m, CALL(f, P0) "drop"),
        F1(f, LOG(P0) P0) EXPORT(m, CALL(f, P0))),

    /* Calls that only one module makes. */
    EQUAL("a shared body",
        EXPORT(m, LOG(P0) ADD(P0, INT(3))) EXPORT(n, LOG(P0) ADD(P0, INT(4))),
        EXPORT(m, CALL(o, P0 INT(3))) EXPORT(n, CALL(o, P0 INT(4))) F2(o, LOG(P0) ADD(P0, P1))),
    EQUAL("a shared body behind tail calls",
        EXPORT(m, LOG(P0) "(return_call $n " P0 INT(3) ")") EXPORT(n, ADD(P0, P1)),
        EXPORT(m, "(return_call $o " P0 ")") EXPORT(n, ADD(P0, P1)) F1(o, LOG(P0) "(return_call $n " P0 INT(3) ")")),
    UNEQUAL("a tail call that an outlined body makes an ordinary one",
        EXPORT(m, LOG(P0) "(return_call $m " P0 P1 ")"),
        EXPORT(m, CALL(o, P0 P1)) F2(o, LOG(P0) "(return_call $m " P0 P1 ")")),
    EQUAL("a function that became a call of its copy",
        COUNTS_DOWN(f, 3) EXPORT(m, LOG(CALL(f, P0)) LOG(CALL(f, P1)) SUB(P0, P1)) EXPORT(n, LOG(CALL(f, P0)) LOG(CALL(f, P1)) SUB(P0, P1)),
        COUNTS_DOWN(f, 3) EXPORT(m, LOG(CALL(f, P0)) LOG(CALL(f, P1)) SUB(P0, P1)) EXPORT(n, CALL(m, P0 P1))),
    EQUAL("a recursive body that two functions share",
        COUNTS_DOWN(f, 3) COUNTS_DOWN(g, 4) EXPORT(m, ADD(CALL(f, P0), CALL(g, P1))),
        F2(o, LOG(P0) WHILE(P0, ADD(CALL(o, LESS(P0) P1), P1), INT(0))) EXPORT(m, ADD(CALL(o, P0 INT(3)), CALL(o, P1 INT(4))))),
    EQUAL("one callee inlined and another outlined",
        COUNTS_DOWN(f, 3) F1(small, "(i32.mul " P0 P0 ")") EXPORT(m, LOG(CALL(small, P0)) LOG(CALL(f, P1)) INT(0)),
        COUNTS_DOWN(f, 3) "(func $tail (param i32) " LOG(CALL(f, P0)) ")" EXPORT(m, LOG("(i32.mul " P0 P0 ")") CALL(tail, P1) INT(0))),
    EQUAL("an outlined body that looks like an inlined one",
        F1(f, LOG(P0) ADD(P0, INT(3))) EXPORT(m, ADD(CALL(f, P0), INT(1))),
        F1(g, LOG(P0) ADD(P0, INT(4))) EXPORT(m, CALL(g, P0))),

    /* The order of functions. */
    EQUAL("swapped functions of one type",
        COUNTS_DOWN(f, 3) COUNTS_DOWN(g, 4) EXPORT(m, SUB(CALL(f, P0), CALL(g, P1))),
        COUNTS_DOWN(g, 4) COUNTS_DOWN(f, 3) EXPORT(m, SUB(CALL(f, P0), CALL(g, P1)))),
    UNEQUAL("swapped functions whose calls stayed",
        COUNTS_DOWN(f, 3) COUNTS_DOWN(g, 4) EXPORT(m, SUB(CALL(f, P0), CALL(g, P1))),
        COUNTS_DOWN(f, 4) COUNTS_DOWN(g, 3) EXPORT(m, SUB(CALL(f, P0), CALL(g, P1)))),
    EQUAL("merged copies, in another order",
        COUNTS_DOWN(f, 3) COUNTS_DOWN(g, 3) EXPORT(m, SUB(CALL(f, P0), CALL(g, P1))),
        EXPORT(m, SUB(CALL(f, P0), CALL(f, P1))) COUNTS_DOWN(f, 3)),
    UNEQUAL("exports that became one function", EXPORT(m, P0) EXPORT(n, P0), EXPORT(m, P0) "(export \"n\" (func $m))"),
    UNEQUAL("a function that nothing reaches, in its old place", F1(f, P0), F1(f, INT(0))),

    /* Tables. */
    EQUAL("an entry of a type that no call has, removed",
        ENTRIES TABLE(REF(a) REF(other) REF(b)) EXPORT(m, INDIRECT(P1)),
        UNARY F1(a, LOG(P0) INT(1)) F1(b, ADD(P0, INT(2))) TABLE(REF(a) NONE REF(b)) EXPORT(m, INDIRECT(P1))),
    EQUAL("such an entry emptied, and the table cut short",
        ENTRIES TABLE(REF(a) REF(b) REF(other)) EXPORT(m, INDIRECT(P1)),
        UNARY F1(a, LOG(P0) INT(1)) F1(b, ADD(P0, INT(2))) F2(other, "unreachable")
            "(table 2 funcref) (elem (i32.const 1) $b) (elem (i32.const 0) $a)" EXPORT(m, INDIRECT(P1))),
    EQUAL("an entry that only a dead entry calls",
        UNARY F1(a, P0) F2(other, INDIRECT(P1)) TABLE(REF(a) REF(other)) EXPORT(m, P0), "(table 4 funcref)" EXPORT(m, P0)),
    EQUAL("an entry past the index, removed",
        ENTRIES TABLE(REF(a) REF(b) REF(a)) EXPORT(m, INDIRECT("(i32.and " P1 INT(1) ")")),
        ENTRIES TABLE(REF(a) REF(b)) EXPORT(m, INDIRECT("(i32.and " P1 INT(1) ")"))),
    EQUAL("an entry between the indices, replaced",
        ENTRIES TABLE(REF(a) REF(a) REF(b)) EXPORT(m, INDIRECT("(i32.and " P1 INT(2) ")")),
        ENTRIES TABLE(REF(a) REF(b) REF(b)) EXPORT(m, INDIRECT("(i32.and " P1 INT(2) ")"))),
    UNEQUAL("the last entry that the index reaches, removed",
        ENTRIES TABLE(REF(a) REF(b) REF(a)) EXPORT(m, INDIRECT("(i32.rem_u " P1 INT(3) ")")),
        ENTRIES TABLE(REF(a) REF(b)) EXPORT(m, INDIRECT("(i32.rem_u " P1 INT(3) ")"))),
    UNEQUAL("a live entry emptied",
        UNARY F1(a, P0) TABLE(REF(a)) EXPORT(m, INDIRECT(P1)), UNARY F1(a, "unreachable") TABLE(REF(a)) EXPORT(m, INDIRECT(P1))),
    UNEQUAL("an entry that a later segment overwrites",
        ENTRIES TABLE(REF(a) REF(b)) EXPORT(m, INDIRECT(P1)),
        ENTRIES TABLE(REF(a) REF(b)) "(elem (i32.const 1) $other)" EXPORT(m, INDIRECT(P1))),
    UNEQUAL("an uncalled entry that code can see",
        ENTRIES TABLE(REF(other)) EXPORT(m, "(ref.is_null (table.get 0 " P0 "))"),
        ENTRIES TABLE(NONE) EXPORT(m, "(ref.is_null (table.get 0 " P0 "))")),
    UNEQUAL("an uncalled entry of an exported table",
        ENTRIES TABLE(REF(other)) "(export \"t\" (table 0))", ENTRIES TABLE(NONE) "(export \"t\" (table 0))"),
    UNEQUAL("an uncalled segment that does not fit", ENTRIES TABLE(REF(a)) "(elem (i32.const 4) $b)", ENTRIES TABLE(REF(a))),
    UNEQUAL("a segment moved past one that may trap",
        "(import \"env\" \"t\" (table $outer 1 funcref))" UNARY F1(a, P0) F1(m, "(call_indirect $own (type $unary) " P0 P0 ")")
            "(table $own 1 funcref) (elem (table $own) (i32.const 0) func $a)"
            "(elem (table $outer) (i32.const 0) func $m) (elem (table $outer) (i32.const 9) func $m)",
        "(import \"env\" \"t\" (table $outer 1 funcref))" UNARY F1(a, P0) F1(m, "(call_indirect $own (type $unary) " P0 P0 ")")
            "(table $own 1 funcref) (elem (table $outer) (i32.const 0) func $m)"
            "(elem (table $outer) (i32.const 9) func $m) (elem (table $own) (i32.const 0) func $a)"),
    EQUAL("a reference to an entry",
        ENTRIES TABLE(REF(a) REF(b)) "(func (export \"r\") (result funcref) " REF(b) ")",
        "(func (export \"r\") (result funcref) " REF(b) ")" ENTRIES TABLE(NONE REF(b))),
    UNEQUAL("a reference to another entry",
        ENTRIES TABLE(REF(a) REF(b)) "(func (export \"r\") (result funcref) " REF(b) ")",
        ENTRIES TABLE(REF(a) REF(b)) "(func (export \"r\") (result funcref) " REF(a) ")"),
    UNEQUAL("a reference to an uncalled entry that changed",
        F1(a, P0) TABLE(REF(a)) "(func (export \"r\") (result funcref) " REF(a) ")",
        F1(a, INT(0)) TABLE(REF(a)) "(func (export \"r\") (result funcref) " REF(a) ")"),

    /* Globals and types. */
    EQUAL("an unused global and an unused type removed",
        "(type (func (param f64)))" COUNTER(unused) COUNTER(g) ENTRIES TABLE(REF(a)) EXPORT(m, BUMP(g, INDIRECT(P1))),
        COUNTER(g) ENTRIES TABLE(REF(a)) EXPORT(m, BUMP(g, INDIRECT(P1)))),
    EQUAL("globals that start alike, swapped",
        COUNTER(g) COUNTER(h) EXPORT(m, BUMP(g, P0)) EXPORT(n, BUMP(h, INT(1)) BUMP(g, P1) "i32.add"),
        COUNTER(h) COUNTER(g) EXPORT(m, BUMP(g, P0)) EXPORT(n, BUMP(h, INT(1)) BUMP(g, P1) "i32.add")),
    UNEQUAL("two globals that became one",
        COUNTER(g) COUNTER(h) EXPORT(m, BUMP(g, P0)) EXPORT(n, BUMP(h, P0)), COUNTER(g) EXPORT(m, BUMP(g, P0)) EXPORT(n, BUMP(g, P0))),
    EQUAL("a global that is only written, removed", COUNTER(g) EXPORT(m, "(global.set $g " P0 ")" P1), EXPORT(m, P1)),
    UNEQUAL("a write removed that another function reads",
        COUNTER(g) EXPORT(m, "(global.set $g " P0 ")" P1) EXPORT(n, "(global.get $g)"), COUNTER(g) EXPORT(m, P1) EXPORT(n, "(global.get $g)")),
};
/* clang-format on */

static wasm_module *module_with(const char *fields) {
    char text[4096];
    bool imports = strncmp(fields, "(import", strlen("(import")) == 0;
    (void)snprintf(text, sizeof text, "(module %s %s (memory (export \"memory\") 1))",
                   imports ? "" : "(import \"env\" \"log\" (func $log (param i32)))", fields);
    return test_module(text);
}

static verification *compare(arena *memory, const wasm_module *first, const wasm_module *second,
                             module_hints hints) {
    static settings chosen;
    chosen = settings_default();
    chosen.effort = 25;
    solver prover = {0};
    verification *work = verification_start(memory, first, second, &chosen);
    work->hints = hints;
    while (verification_next_round(work))
        for (uint32_t index = work->round_start; index < work->pairs.count; index++)
            verification_check(work, index, memory, &prover);
    return work;
}

static bool is_equal(const wasm_module *first, const wasm_module *second, module_hints hints) {
    return compare(test_arena(), first, second, hints)->verdict == VERDICT_EQUAL;
}

START_TEST(modules_get_their_verdicts) {
    const module_case *tried = &cases[_i];
    wasm_module *first = module_with(tried->first), *second = module_with(tried->second);
    ck_assert_msg(is_equal(first, second, (module_hints){0}) == tried->is_equal, "%s", tried->name);
    if (!tried->is_equal)
        ck_assert_msg(!is_equal(second, first, (module_hints){0}), "%s: reversed", tried->name);
}
END_TEST

static uint32_t random_index(test_random *random, uint32_t count) {
    return random_below(random, 8) == 0 ? (uint32_t)random_edgy(random)
                                        : random_below(random, count + 1);
}

static const uint32_t *random_indices(arena *memory, test_random *random, uint32_t length) {
    uint32_t *indices = ARENA_ARRAY(memory, uint32_t, length);
    for (uint32_t index = 0; index < length; index++)
        indices[index] = random_index(random, 2);
    return random_below(random, 3) == 0 ? NULL : indices;
}

static module_hints random_hints(arena *memory, test_random *random, const wasm_module *first,
                                 const wasm_module *second) {
    uint32_t count = second->functions.count;
    function_hint *hints = ARENA_ARRAY(memory, function_hint, count);
    for (uint32_t index = 0; index < count; index++) {
        wasm_signature signature = wasm_function_signature(second, index);
        function_hint *hint = &hints[index];
        hint->partner = random_below(random, 3) != 0 ? index : random_index(random, count);
        hint->parameters = random_indices(memory, random, signature.parameters.count);
        hint->results = random_indices(memory, random, signature.results.count);
        if (hint->partner < first->functions.count && random_below(random, 4) == 0)
            hint->equals = random_indices(
                memory, random, wasm_function_signature(first, hint->partner).parameters.count);
        hint->has_constant_result = random_below(random, 4) == 0;
        hint->result_bits = random_below(random, 3);
        for (unsigned which = 0; which < 2; which++) {
            if (random_below(random, 4) == 0)
                VECTOR_PUSH(
                    memory, &hint->constants[which],
                    (constant_parameter){random_index(random, 2), 3 + random_below(random, 4)});
            if (random_below(random, 8) == 0)
                VECTOR_PUSH(memory, &hint->unfolded[which], random_index(random, count));
        }
    }
    return (module_hints){hints, random_indices(memory, random, second->globals.count)};
}

START_TEST(no_hints_prove_unequal_modules) {
    const module_case *tried = &cases[_i];
    if (tried->is_equal)
        return;
    wasm_module *first = module_with(tried->first), *second = module_with(tried->second);
    test_random random = {(uint64_t)_i};
    arena *memory = test_arena();
    for (unsigned trial = 0; trial < 40; trial++) {
        verification *work =
            compare(memory, first, second, random_hints(memory, &random, first, second));
        /* With hints, only what the outside can reach counts. */
        ck_assert_msg(work->verdict != VERDICT_EQUAL ||
                          (work->match.roots.count == 0 && first->elements.count == 0),
                      "%s: trial %u", tried->name, trial);
        arena_rewind(memory, (arena_mark){0});
    }
}
END_TEST

typedef struct {
    arena *memory;
    byte_span bytes;
    wasm_module *module;
} mutant;

static void read_mutant(void *context) {
    mutant *made = context;
    made->module = wasm_read_module(made->memory, made->bytes);
    wasm_validate_module(made->memory, made->module);
}

/* Runs the exported functions, with all that they call, on seeded inputs. */
static bool runs_differently(arena *memory, const verification *work) {
    for (uint32_t index = 0; index < work->match.roots.count; index++) {
        proof_request request = {.match = &work->match, .settings = work->settings};
        for (unsigned which = 0; which < 2; which++) {
            function_pair root = work->match.roots.items[index];
            request.functions[which] =
                (function_source){work->match.modules[which], root.functions[which],
                                  paired_function(&work->match, root, which)->body};
        }
        if (replay_search(memory, &request, NULL).difference != NULL)
            return true;
    }
    return false;
}

/* Each byte of the second module's tables, globals and code is changed by a seeded step. */
START_TEST(no_mutant_that_runs_differently_is_equal) {
    const module_case *tried = &cases[_i];
    if (!tried->is_equal)
        return;
    wasm_module *first = module_with(tried->first), *second = module_with(tried->second);
    test_random random = {(uint64_t)_i};
    arena *memory = test_arena();
    byte_span code = wasm_find_section(second, SECTION_CODE)->raw;
    uint32_t different = 0;
    for (uint32_t place = wasm_offset_of(second, wasm_find_section(second, SECTION_FUNCTION)->raw);
         place < wasm_offset_of(second, code) + code.size; place++) {
        arena_rewind(memory, (arena_mark){0});
        uint8_t *bytes = arena_copy(memory, second->bytes.data, second->bytes.size);
        bytes[place] ^= (uint8_t)(random_below(&random, 4) == 0 ? 3 : 1);
        mutant made = {.memory = memory, .bytes = {bytes, second->bytes.size}};
        failure invalid;
        if (!attempt_reading(memory, &invalid, read_mutant, &made))
            continue;
        verification *work = compare(memory, first, made.module, (module_hints){0});
        different += work->verdict != VERDICT_EQUAL;
        ck_assert_msg(work->verdict != VERDICT_EQUAL || !runs_differently(memory, work),
                      "%s: byte %u", tried->name, place);
    }
    ck_assert_msg(different > 0, "%s: no mutant is unequal", tried->name);
}
END_TEST

START_TEST(hints_give_what_cannot_be_guessed) {
    /* The results change places, and so do the globals, in functions that were rewritten. */
    wasm_module *first =
        module_with(COUNTER(g) COUNTER(h) "(func $f (param i32 i32) (result i32 i32) " LOG(
            P0) "(if " P0 "(then " CALL(f, LESS(P0) INT(5)) "drop drop))" BUMP(g, P0)
                        BUMP(h, P1) ")" EXPORT(m, CALL(f, P0 INT(5)) "i32.sub"));
    wasm_module *second = module_with(
        COUNTER(h) COUNTER(g) "(func $f (param i32) (result i32 i32) " LOG(
            P0) "(if " P0 "(then " CALL(f, LESS(P0)) "drop drop))" BUMP(h, INT(5))
            BUMP(g, P0) ")" EXPORT(m, CALL(f, P0) "(local.set 0) (local.set 1)" SUB(P0, P1)));
    function_hint functions[] = {
        {.partner = 0}, {.partner = 1, .results = (const uint32_t[]){1, 0}}, {.partner = 2}};
    constant_parameter five = {1, 5};
    functions[1].constants[0].items = &five;
    functions[1].constants[0].count = 1;
    const uint32_t globals[] = {1, 0};
    ck_assert(is_equal(first, second, (module_hints){functions, globals}));
    ck_assert(!is_equal(first, second, (module_hints){functions, (const uint32_t[]){0, 1}}));
    five.bits = 6;
    ck_assert(!is_equal(first, second, (module_hints){functions, globals}));
}
END_TEST

START_TEST(a_claimed_result_is_proved) {
#define SEVEN_OR(other) F1(f, LOG(P0) "(if " P0 "(then (return " INT(7) ")))" other)
    wasm_module *second =
        module_with("(func $f (param i32) " LOG(P0) ")" EXPORT(m, CALL(f, P0) INT(7)));
    wasm_module *constant = module_with(SEVEN_OR(INT(7)) EXPORT(m, CALL(f, P0)));
    wasm_module *varying = module_with(SEVEN_OR(INT(8)) EXPORT(m, CALL(f, P0)));
    function_hint functions[] = {{.partner = 0},
                                 {.partner = 1, .has_constant_result = true, .result_bits = 7},
                                 {.partner = 2}};
    ck_assert(is_equal(constant, second, (module_hints){.functions = functions}));
    ck_assert(!is_equal(varying, second, (module_hints){.functions = functions}));
}
END_TEST

/* Whether what follows a call of a function that ends so may give way to a trap. */
static bool ends_the_run(const char *end) {
    const char *const afters[] = {LOG(P1) P0, "unreachable"};
    wasm_module *modules[2];
    for (unsigned which = 0; which < 2; which++) {
        char text[500];
        (void)snprintf(text, sizeof text, F1(f, LOG(P0) "%s") EXPORT(m, CALL(f, P0) "drop %s"), end,
                       afters[which]);
        modules[which] = module_with(text);
    }
    return is_equal(modules[0], modules[1], (module_hints){0});
}

START_TEST(only_a_call_that_cannot_return_ends_a_run) {
    ck_assert(ends_the_run("unreachable"));
    ck_assert(ends_the_run("(loop (br 0)) " P0));
    ck_assert(!ends_the_run("(br_if 0 " P0 P0 ") unreachable"));
    ck_assert(!ends_the_run("(block (br_table 0 0 " P0 ")) " P0));
}
END_TEST

START_TEST(hints_say_what_to_unfold) {
    /* Both make one call, so counting shows nothing, but an addition has moved into the callee. */
    wasm_module *first = module_with(F1(f, LOG(P0) P0) EXPORT(m, ADD(CALL(f, P0), INT(1))));
    wasm_module *second = module_with(F1(f, LOG(P0) ADD(P0, INT(1))) EXPORT(m, CALL(f, P0)));
    for (unsigned which = 0; which < 2; which++) {
        function_hint functions[] = {{.partner = 0}, {.partner = 1}, {.partner = 2}};
        ck_assert(!is_equal(first, second, (module_hints){.functions = functions}));
        VECTOR_PUSH(test_arena(), &functions[2].unfolded[which], 1);
        ck_assert(is_equal(first, second, (module_hints){.functions = functions}));
    }
}
END_TEST

START_TEST(renumbering_alone_needs_no_proof) {
#define BLOCKS "(i32.add (block (result i32 i32) " P0 P1 "))"
    wasm_module *first = module_with("(type (func (param f64)))" COUNTER(unused) COUNTER(
        g) ENTRIES TABLE(REF(a)) EXPORT(m, BUMP(g, INDIRECT(BLOCKS)) CALL(b, "")));
    wasm_module *second =
        module_with(COUNTER(g) EXPORT(m, BUMP(g, INDIRECT(BLOCKS)) CALL(b, ""))
                        UNARY F1(b, ADD(P0, INT(2))) F1(a, LOG(P0) INT(1)) TABLE(REF(a)));
    const function_hint functions[] = {
        {.partner = 0}, {.partner = 4}, {.partner = 2}, {.partner = 1}};
    const module_hints hints[] = {{0}, {functions, (const uint32_t[]){1}}};
    for (size_t index = 0; index < ARRAY_LENGTH(hints); index++) {
        verification *work = compare(test_arena(), first, second, hints[index]);
        ck_assert_int_eq(work->verdict, VERDICT_EQUAL);
        ck_assert_uint_eq(work->pairs.count, 3);
        for (uint32_t pair = 0; pair < work->pairs.count; pair++)
            ck_assert(work->pairs.items[pair].is_identical);
    }
}
END_TEST

static wasm_module *chain_of_calls(bool is_reversed) {
    enum { LENGTH = 20 };
    char text[3000] = EXPORT(m, CALL(f0, P0)) F1(f20, P0);
    for (int place = 0; place < LENGTH; place++) {
        int link = is_reversed ? LENGTH - 1 - place : place;
        (void)snprintf(text + strlen(text), sizeof text - strlen(text),
                       "(func $f%d (param i32) (result i32) (call $f%d (i32.add " P0
                       "(i32.const %d))))",
                       link, link + 1, link);
    }
    return module_with(text);
}

START_TEST(many_reordered_functions_are_not_tried_by_index) {
    verification *work =
        compare(test_arena(), chain_of_calls(false), chain_of_calls(true), (module_hints){0});
    ck_assert_int_eq(work->verdict, VERDICT_EQUAL);
    ck_assert_uint_eq(work->pairs.count, 22);
}
END_TEST

Suite *test_suite(void) {
    Suite *suite =
        test_suite_of("verify_modules",
                      (const TTest *const[]){hints_give_what_cannot_be_guessed,
                                             hints_say_what_to_unfold, a_claimed_result_is_proved,
                                             only_a_call_that_cannot_return_ends_a_run,
                                             many_reordered_functions_are_not_tried_by_index,
                                             renumbering_alone_needs_no_proof, NULL});
    const TTest *const loops[] = {modules_get_their_verdicts, no_hints_prove_unequal_modules,
                                  no_mutant_that_runs_differently_is_equal};
    const char *const names[] = {"verdicts", "wrong_hints", "mutants"};
    for (size_t index = 0; index < ARRAY_LENGTH(loops); index++) {
        TCase *all = tcase_create(names[index]);
        tcase_set_timeout(all, 120);
        tcase_add_loop_test(all, loops[index], 0, (int)ARRAY_LENGTH(cases));
        suite_add_tcase(suite, all);
    }
    return suite;
}
