/* What the checker must prove, and above all what it must not. */
#include "driver/proofs/loop_hints.h"
#include "driver/task.h"
#include "modules.h"
#include "passes/function/pipeline.h"
#include "solver/operation.h"
#include "verify/modules.h"

#include <stdio.h>
#include <string.h>

/* Two bodies of `f`, which has the parameters $x, $y and $z, the locals $a and $b, and a result. */
typedef struct {
    const char *name;
    verdict expected;
    const char *first, *second;
    const char *declarations; /* in place of the usual ones */
} pair_case;

#define X "(local.get $x)"
#define Y "(local.get $y)"
#define Z "(local.get $z)"
#define A "(local.get $a)"
#define B "(local.get $b)"
#define INT(value) "(i32.const " #value ")"
#define ADD(left, right) "(i32.add " left right ")"
#define LOAD(address) "(i32.load " address ")"
#define STORE(address, value) "(i32.store " address value ")"
#define FOO(argument) "(call $foo " argument ")"
#define EFFECT(argument) "(drop " FOO(argument) ")"
#define SET(name, value) "(local.set $" #name value ")"
#define AND(left, right) "(i32.and " left right ")"
/* Leaves $a at most `most`. */
#define MERGED(most) \
    "(if (i32.le_u " X INT(most) ") (then " SET(a, X) ") (else " SET(a, AND(FOO(X), INT(7))) "))"
/* Lets $x through if it is at most `first` or, where $y is zero, at most `second`. */
#define TESTED(first, second)                                            \
    "(if " Y "(then (if (i32.gt_u " X INT(first) ") (then (return " FOO( \
        INT(1)) "))))"                                                   \
                "(else (if (i32.gt_u " X INT(second) ") (then (return " FOO(INT(2)) ")))))"
#define SWITCH(labels, index) \
    "(block (block (block (br_table " labels index "))" EFFECT(INT(1)) ")" EFFECT(INT(2)) ")" Y
/* Runs `body` with $a counting up from 0 until it is $y. */
#define COUNT(body) "(loop " body "(br_if 0 (i32.ne (local.tee $a " ADD(A, INT(1)) ")" Y ")))"

#define THRICE(body) "(loop " body "(br_if 0 (i32.ne (local.tee $a " ADD(A, INT(1)) ")" INT(3) ")))"

#define SUB(left, right) "(i32.sub " left right ")"
#define MUL(left, right) "(i32.mul " left right ")"
#define BELOW(left, right) "(i32.lt_u " left right ")"
/* Runs `body` with $a counting up from 0 while it is below $y. */
#define WHILE(body) \
    "(block (loop (br_if 1 (i32.ge_u " A Y "))" body SET(a, ADD(A, INT(1))) "(br 0)))"
#define PAIRS(count) MUL("(i32.shr_u " count INT(1) ")", "(i32.or " SUB(count, INT(1)) INT(1) ")")

#define BYTE(offset) "(i32.store8 offset=" #offset " " X Z ")"
#define FILL "(loop " BYTE(0) "(br_if 0 " BELOW("(local.tee $x " ADD(X, INT(1)) ")", Y) "))"
/* Makes two trips of FILL at a time, while $x is more than `gap` below $y. */
#define TWO_AT_A_TIME(gap, stores)                                                               \
    "(if " AND(BELOW(X, Y), BELOW(INT(gap), SUB(Y, X))) "(then (loop " stores "(br_if 0 " BELOW( \
        INT(gap), SUB(Y, "(local.tee $x " ADD(X, INT(2)) ")")) "))))"

#define COPY "(memory.copy " X Y Z ")"
#define TAIL(base) ADD(base, "(i32.sub " Z INT(4) ")")
/* Copies 4 to 7 bytes below 2 GiB with `stores`, which find the two words in $a and $b. */
#define SHORT_COPY(stores)                                                    \
    "(if (i32.lt_u (i32.or (i32.shr_s (i32.or " X Y                           \
    ")" INT(31) ") (i32.sub " Z INT(4) "))" INT(4) ") (then " SET(a, LOAD(Y)) \
        SET(b, LOAD(TAIL(Y))) stores ") (else " COPY "))"

static const char usual[] =
    "(import \"env\" \"foo\" (func $foo (param i32) (result i32)))"
    "(import \"env\" \"two\" (func $two (param i32 i32) (result i32)))"
    "(memory (export \"memory\") 1 100)"
    "(global $g (export \"g\") (mut i32) (i32.const 0))"
    "(func $peek (result i32) (i32.load (i32.const 8)))"
    "(func $poke (i32.store (i32.const 8) (i32.const 1)))"
    "(func $square (param i32) (result i32) (i32.mul (local.get 0) (local.get 0)))";
static const char with_tag[] = "(import \"env\" \"foo\" (func $foo (param i32) (result i32)))"
                               "(tag $e (param i32))";
static const char aliases[] = "(import \"env\" \"g\" (global $g (mut i32)))"
                              "(import \"env\" \"h\" (global $h (mut i32)))";
static const char shared[] =
    "(import \"env\" \"memory\" (memory 1 2 shared))"
    "(func $spin (loop (br_if 0 (i32.eqz (i32.load (i32.const 0))))))"
    "(func $recur (if (i32.eqz (i32.load (i32.const 0))) (then (return_call $recur))))";
static const char two_memories[] = "(memory 1) (memory $second 1)";

#define EQUAL(title, ...) {.name = title, .expected = VERDICT_EQUAL, .first = __VA_ARGS__}
#define DIFFERS(title, ...) {.name = title, .expected = VERDICT_DIFFERS, .first = __VA_ARGS__}
#define UNKNOWN(title, ...) {.name = title, .expected = VERDICT_UNKNOWN, .first = __VA_ARGS__}

/* clang-format off */
static const pair_case cases[] = {
    EQUAL("a short copy as two words", COPY INT(0), SHORT_COPY(STORE(TAIL(X), B) STORE(X, A)) INT(0)),
    UNKNOWN("a short copy that writes before it traps",
        COPY INT(0), SHORT_COPY(STORE(X, A) STORE(TAIL(X), B)) INT(0)),
    /* Closed forms. */
    EQUAL("a sum of trip numbers", WHILE(SET(b, ADD(B, A))) B, PAIRS(Y)),
    UNKNOWN("that sum, halved after it has wrapped",
        WHILE(SET(b, ADD(B, A))) B, "(i32.shr_u " MUL(Y, SUB(Y, INT(1))) INT(1) ")"),
    DIFFERS("that sum, with a trip too many", WHILE(SET(b, ADD(B, A))) B, PAIRS(ADD(Y, INT(1)))),
    EQUAL("a repeated addition", WHILE(SET(b, ADD(B, X))) B, MUL(X, Y)),
    DIFFERS("a repeated doubling", WHILE(SET(x, ADD(X, X))) X, ADD(X, MUL(X, Y))),
    EQUAL("a repeated rotation", WHILE(SET(x, "(i32.rotl " X INT(5) ")")) X, "(i32.rotl " X MUL(Y, INT(5)) ")"),
    DIFFERS("a repeated rotation, the other way",
        WHILE(SET(x, "(i32.rotl " X INT(5) ")")) X, "(i32.rotr " X MUL(Y, INT(5)) ")"),
    DIFFERS("a rotation by the trip's number", WHILE(SET(x, "(i32.rotl " X A ")")) X, "(i32.rotl " X INT(0) ")"),
    EQUAL("a repeated shift", WHILE(SET(x, "(i32.shr_u " X INT(3) ")")) X,
        "(select (i32.shr_u " X MUL(Y, INT(3)) ")" INT(0) BELOW(Y, INT(11)) ")"),
    DIFFERS("a repeated shift, with a count that wraps", WHILE(SET(x, "(i32.shr_u " X INT(3) ")")) X,
        "(select (i32.shr_u " X MUL(Y, INT(3)) ")" INT(0) BELOW(Y, INT(12)) ")"),
    EQUAL("a repeated negation", WHILE(SET(x, SUB(INT(0), X))) X, "(select " SUB(INT(0), X) X AND(Y, INT(1)) ")"),
    DIFFERS("a repeated negation, taken to settle", WHILE(SET(x, SUB(INT(0), X))) X, "(select " SUB(INT(0), X) X Y ")"),
    DIFFERS("a repeated addition that skips a trip",
        WHILE("(if (i32.ne " A INT(2) ") (then " SET(b, ADD(B, X)) "))") B, MUL(X, Y)),
    UNKNOWN("a repeated addition with a late exit",
        WHILE("(br_if 1 (i32.eq " A INT(123456789) "))" SET(b, ADD(B, X))) B, MUL(X, Y)),
    UNKNOWN("a repeated addition with a late trap",
        WHILE("(drop (i32.div_u " X SUB(A, INT(123456789)) "))" SET(b, ADD(B, X))) B, MUL(X, Y)),
    UNKNOWN("a repeated addition with a late store",
        WHILE("(if (i32.eq " A INT(123456789) ") (then " STORE(INT(0), X) "))" SET(b, ADD(B, X))) B, MUL(X, Y)),
    UNKNOWN("a count that may step over its limit for ever",
        "(loop (br_if 0 (i32.ne (local.tee $a " ADD(A, INT(2)) ")" Y ")))" A, Y),

    /* Partial unrolling. */
    EQUAL("two trips at a time", FILL X, TWO_AT_A_TIME(2, BYTE(0) BYTE(1)) FILL X),
    DIFFERS("two trips at a time, up to the limit", FILL X, TWO_AT_A_TIME(1, BYTE(0) BYTE(1)) FILL X),
    DIFFERS("two trips at a time, less a store", FILL X, TWO_AT_A_TIME(2, BYTE(0)) FILL X),
    UNKNOWN("two trips at a time, the second one's trap first", FILL X, TWO_AT_A_TIME(2, BYTE(1) BYTE(0)) FILL X),

    /* Products and quotients. */
    EQUAL("a remainder from its quotient", SUB(X, MUL("(i32.div_u " X Y ")", Y)), "(i32.rem_u " X Y ")"),
    DIFFERS("a remainder from the signed quotient", SUB(X, MUL("(i32.div_s " X Y ")", Y)), "(i32.rem_u " X Y ")"),

    /* Values that keep their distance through a merge. */
    EQUAL("one of two pointers",
        "(if " Z "(then " SET(a, X) SET(b, ADD(X, INT(8))) ") (else " SET(a, FOO(Y)) SET(b, ADD(A, INT(8))) "))" EFFECT(A) B,
        "(if " Z "(then " SET(a, X) ") (else " SET(a, FOO(Y)) "))" EFFECT(A) ADD(A, INT(8))),
    DIFFERS("one of two pointers whose distance varies",
        "(if " Z "(then " SET(a, X) SET(b, ADD(X, INT(8))) ") (else " SET(a, FOO(Y)) SET(b, ADD(A, INT(4))) "))" EFFECT(A) B,
        "(if " Z "(then " SET(a, X) ") (else " SET(a, FOO(Y)) "))" EFFECT(A) ADD(A, INT(8))),

    /* From Sprokholt's thesis on process graphs. */
    DIFFERS("listings 3.4 and 3.5: a store before the trap",
        "(if (i32.eqz " X ") (then (i32.store8 " INT(42) INT(3) ") unreachable)) (i32.div_u " INT(10) X ")",
        "(i32.div_u " INT(10) X ")"),
    DIFFERS("listings 5.22 and 5.23: the width of a store",
        STORE(INT(0), "(i32.and " X INT(255) ")") INT(0), "(i32.store8 " INT(0) X ")" INT(0)),
    EQUAL("example 3.6: one call for two",
        SET(x, "(i32.and " X INT(1) ")") "(if (result i32) (i32.eqz " X ") (then (call $two " INT(0) INT(5)
            ")) (else (call $two " X Y ")))" EFFECT(INT(0)),
        SET(x, "(i32.and " X INT(1) ")") "(call $two " X "(select " Y INT(5) X "))" EFFECT(INT(0))),
    DIFFERS("example 3.7: other arguments", FOO(ADD(X, X)), FOO("(i32.mul " INT(3) X ")")),
    EQUAL("example 3.8: equal arguments", FOO(ADD(X, X)), FOO("(i32.mul " INT(2) X ")")),
    DIFFERS("example 3.9: the order of calls",
        EFFECT(INT(1)) EFFECT(INT(2)) X, EFFECT(INT(2)) EFFECT(INT(1)) X),

    /* Traps. */
    DIFFERS("an unused load", "(drop " LOAD(X) ")" Y, Y),
    EQUAL("an unused load in bounds", "(drop " LOAD("(i32.and " X INT(255) ")") ")" Y, Y),
    DIFFERS("an unused division", "(drop (i32.div_s " X INT(-1) "))" Y, Y),
    EQUAL("an unused remainder", "(drop (i32.rem_s " X INT(-1) "))" Y, Y),
    EQUAL("two traps in either order",
        ADD(LOAD(X), "(i32.div_u " Y Z ")"), ADD("(i32.div_u " Y Z ")", LOAD(X))),
    DIFFERS("a trap moved over a store",
        SET(a, LOAD(X)) "(global.set $g " Y ")" A, "(global.set $g " Y ")" LOAD(X)),
    DIFFERS("a trap moved over a call",
        SET(a, "(i32.div_u " X Y ")") EFFECT(Z) A, EFFECT(Z) "(i32.div_u " X Y ")"),
    DIFFERS("a load hoisted out of its branch",
        "(if (result i32) " Y "(then " LOAD(X) ") (else " Z "))", "(select " LOAD(X) Z Y ")"),
    DIFFERS("an add that may wrap", LOAD(ADD(X, INT(8))), "(i32.load offset=8 " X ")"),
    EQUAL("an add that cannot wrap",
        ADD(LOAD(X), LOAD(ADD(X, INT(8)))), ADD(LOAD(X), "(i32.load offset=8 " X ")")),
    EQUAL("a load known to be in bounds since before a call",
        EFFECT(LOAD(X)) "(drop " LOAD(X) ")" Y, EFFECT(LOAD(X)) Y),

    /* Memory and globals. */
    EQUAL("a forwarded store", STORE(X, Y) LOAD(X), STORE(X, Y) Y),
    DIFFERS("a store forwarded past one that may alias",
        STORE(X, Y) STORE(Z, INT(1)) LOAD(X), STORE(X, Y) STORE(Z, INT(1)) Y),
    DIFFERS("a store forwarded past one that overlaps",
        STORE(X, Y) "(i32.store8 offset=3 " X INT(9) ")" LOAD(X), STORE(X, Y) "(i32.store8 offset=3 " X INT(9) ")" Y),
    UNKNOWN("a store forwarded past a call", STORE(X, Y) EFFECT(Z) LOAD(X), STORE(X, Y) EFFECT(Z) Y),
    EQUAL("a store forwarded past a function that only reads",
        STORE(X, Y) "(drop (call $peek))" LOAD(X), STORE(X, Y) "(drop (call $peek))" Y),
    DIFFERS("a store forwarded past a function that writes",
        STORE(INT(8), Y) "(call $poke)" LOAD(INT(8)), STORE(INT(8), Y) "(call $poke)" Y),
    EQUAL("a dead store", STORE(X, Y) STORE(X, Z) Y, STORE(X, Z) Y),
    DIFFERS("a store that a trap can see",
        STORE(X, Y) STORE(X, "(i32.div_u " Y Z ")") Y, STORE(X, "(i32.div_u " Y Z ")") Y),
    EQUAL("merged stores, the higher first",
        "(i32.store offset=4 " X INT(2) ")" STORE(X, INT(1)) Y, "(i64.store " X "(i64.const 0x200000001))" Y),
    DIFFERS("merged stores, the lower first",
        STORE(X, INT(1)) "(i32.store offset=4 " X INT(2) ")" Y, "(i64.store " X "(i64.const 0x200000001))" Y),
    DIFFERS("a dropped global.set", "(global.set $g " X ")" Y, Y),
    UNKNOWN("imported globals that may be one",
        "(global.set $g " X ") (global.set $h " Y ") (global.get $g)",
        "(global.set $g " X ") (global.set $h " Y ")" X, aliases),
    UNKNOWN("the size of memory after a call",
        EFFECT(X) "(memory.size)", "(memory.size)" EFFECT(X)),
    UNKNOWN("a shared load that leaves its loop",
        "(loop (br_if 0 (i32.eqz " LOAD(INT(0)) ")))" X,
        SET(a, LOAD(INT(0))) "(loop (br_if 0 (i32.eqz " A ")))" X, shared),
    UNKNOWN("a load forwarded past a fence",
        LOAD(INT(0)) "(atomic.fence)" LOAD(INT(0)) "i32.sub", "(atomic.fence)" INT(0), shared),
    UNKNOWN("a shared load moved over a call that spins",
        "(call $spin)" LOAD(INT(0)), LOAD(INT(0)) "(call $spin)", shared),
    UNKNOWN("a shared load moved over a call that waits by recursion",
        "(call $recur)" LOAD(INT(0)), LOAD(INT(0)) "(call $recur)", shared),
    UNKNOWN("the size of a shared memory moved over a call that spins",
        "(call $spin) (memory.size)", "(memory.size) (call $spin)", shared),
    UNKNOWN("a shared load that leaves a loop of three trips",
        THRICE(SET(b, ADD(B, LOAD(INT(0))))) B, "(i32.mul " LOAD(INT(0)) INT(3) ")", shared),
    UNKNOWN("a shared load forwarded past a loop that only counts",
        LOAD(INT(0)) THRICE("") LOAD(INT(0)) "i32.sub", INT(0), shared),
    UNKNOWN("a shared store that leaves a loop of three trips",
        THRICE(STORE(INT(0), INT(1))) X, STORE(INT(0), INT(1)) X, shared),
    UNKNOWN("the size of a shared memory that leaves a loop of three trips",
        THRICE(SET(b, ADD(B, "(memory.size)"))) B, "(i32.mul (memory.size)" INT(3) ")", shared),
    UNKNOWN("a shared load that leaves its loop on the first trip alone",
        "(loop " SET(b, ADD(B, LOAD(INT(0)))) "(br_if 0 (local.tee $x " ADD(X, INT(-1)) ")))" B,
        SET(b, LOAD(INT(0))) "(if (local.tee $x " ADD(X, INT(-1)) ") (then " SET(b, ADD(B, B))
            "(if (local.tee $x " ADD(X, INT(-1)) ") (then (loop " SET(b, ADD(B, LOAD(INT(0))))
            "(br_if 0 (local.tee $x " ADD(X, INT(-1)) ")))))))" B, shared),
    EQUAL("a shared load that stays in its loop",
        COUNT(SET(b, ADD(B, "(i32.mul " LOAD(X) INT(2) ")"))) LOAD(Z) B "i32.add",
        COUNT(SET(b, ADD(B, "(i32.shl " LOAD(X) INT(1) ")"))) LOAD(Z) B "i32.add", shared),
    EQUAL("a loop that only counts, beside shared memory",
        STORE(X, Y) THRICE("") A, STORE(X, Y) INT(3), shared),

    /* Loops. */
    EQUAL("another counter",
        COUNT(EFFECT(ADD(X, "(i32.shl " A INT(2) ")"))) Z,
        "(loop " EFFECT(X) SET(x, ADD(X, INT(4))) "(br_if 0 (local.tee $y " ADD(Y, INT(-1)) ")))" Z),
    EQUAL("a rotated loop",
        "(block (loop (br_if 1 (i32.ge_u " A Y "))" EFFECT(A) SET(a, ADD(A, INT(1))) "(br 0)))" A,
        "(if " Y "(then (loop " EFFECT(A) "(br_if 0 (i32.lt_u (local.tee $a " ADD(A, INT(1)) ")" Y ")))))" A),
    EQUAL("a range that holds by induction",
        "(loop " EFFECT("(i32.lt_u " A INT(10) ")") "(br_if 0 (i32.ne (local.tee $a " ADD(A, INT(1)) ")" INT(10) ")))" X,
        "(loop " EFFECT(INT(1)) "(br_if 0 (i32.ne (local.tee $a " ADD(A, INT(1)) ")" INT(10) ")))" X),
    DIFFERS("a range that fails on the last trip",
        "(loop " EFFECT("(i32.lt_u " A INT(9) ")") "(br_if 0 (i32.ne (local.tee $a " ADD(A, INT(1)) ")" INT(10) ")))" X,
        "(loop " EFFECT(INT(1)) "(br_if 0 (i32.ne (local.tee $a " ADD(A, INT(1)) ")" INT(10) ")))" X),
    UNKNOWN("a difference after a billion trips",
        COUNT(SET(b, ADD(B, "(i32.eq " A INT(1000000000) ")"))) B, COUNT("") B),
    DIFFERS("a load hoisted over the loop's stores",
        COUNT(STORE(INT(0), ADD(LOAD(INT(0)), INT(1)))) X,
        SET(b, LOAD(INT(0))) COUNT(STORE(INT(0), ADD(B, INT(1)))) X),
    EQUAL("a flag of which only the truth matters",
        SET(b, "(i32.ne " X INT(0) ")") COUNT("(if " B "(then " SET(b, "(i32.ne " FOO(A) INT(0) ")") "))") Z,
        COUNT("(if " X "(then " SET(x, FOO(A)) "))") Z),
    EQUAL("a counter of which only the low bits matter",
        COUNT(EFFECT(AND(X, INT(63))) SET(x, ADD(X, Z))) Z,
        SET(x, AND(X, INT(63))) COUNT(EFFECT(X) SET(x, AND(ADD(X, Z), INT(63)))) Z),
    DIFFERS("a counter that loses a bit too many",
        COUNT(EFFECT(AND(X, INT(63))) SET(x, ADD(X, Z))) Z,
        SET(x, AND(X, INT(63))) COUNT(EFFECT(X) SET(x, AND(ADD(X, Z), INT(31)))) Z),
    UNKNOWN("a loop that may never end", "(loop (br_if 0 " X "))" Y, Y),
    UNKNOWN("a loop that never ends", Y, "(loop (br 0))" Y),

    /* Ranges, switches and memory at joins. */
    EQUAL("a mask that a merged range makes idle", MERGED(255) FOO(AND(A, INT(255))), MERGED(255) FOO(A)),
    DIFFERS("a mask that one value of the range needs", MERGED(256) FOO(AND(A, INT(255))), MERGED(256) FOO(A)),
    EQUAL("a mask that the tests of both arms make idle",
        TESTED(9, 255) FOO(AND(X, INT(255))), TESTED(9, 255) FOO(X)),
    DIFFERS("a mask that the first arm's test lets matter",
        TESTED(256, 9) FOO(AND(X, INT(255))), TESTED(256, 9) FOO(X)),
    DIFFERS("a mask that the second arm's test lets matter",
        TESTED(9, 256) FOO(AND(X, INT(255))), TESTED(9, 256) FOO(X)),
    DIFFERS("a mask that matters in the arm without a test",
        TESTED(9, -1) FOO(AND(X, INT(255))), TESTED(9, -1) FOO(X)),
    EQUAL("a switch that took over its index",
        SWITCH("0 1 2", "(i32.sub " X INT(2) ")"), SWITCH("2 2 0 1 2", X)),
    DIFFERS("a switch that lost its lowest case",
        SWITCH("0 1 2", "(i32.sub " X INT(2) ")"), SWITCH("1 2 0 1 2", X)),
    EQUAL("a load of what either arm stored",
        "(if " Y "(then " STORE(X, INT(3)) ") (else " STORE(X, INT(5)) "))" LOAD(X),
        "(if " Y "(then " STORE(X, INT(3)) ") (else " STORE(X, INT(5)) ")) (select " INT(3) INT(5) Y ")"),
    EQUAL("a load of two stores",
        STORE(X, INT(0x01020304)) "(i32.store8 offset=2 " X INT(9) ")" LOAD(X),
        STORE(X, INT(0x01020304)) "(i32.store8 offset=2 " X INT(9) ")" INT(0x01090304)),
    DIFFERS("a load of two stores, in the wrong byte order",
        STORE(X, INT(0x01020304)) "(i32.store8 offset=2 " X INT(9) ")" LOAD(X),
        STORE(X, INT(0x01020304)) "(i32.store8 offset=2 " X INT(9) ")" INT(0x01020904)),

    /* Calls, exceptions and floats. */
    EQUAL("an inlined call", "(call $square " ADD(X, INT(1)) ")", "(i32.mul " ADD(X, INT(1)) ADD(X, INT(1)) ")"),
    DIFFERS("another callee", "(call $square " X ")", FOO(X)),
    UNKNOWN("a tail call that became a call", "(return_call $foo " X ")", FOO(X)),
    EQUAL("a handler that sees a local",
        "(try (do " SET(a, INT(1)) EFFECT(X) SET(a, INT(2)) ") (catch_all))" A,
        "(try (result i32) (do " EFFECT(X) INT(2) ") (catch_all " INT(1) "))", with_tag),
    UNKNOWN("a handler that sees another value",
        "(try (do " SET(a, INT(1)) EFFECT(X) SET(a, INT(2)) ") (catch_all))" A,
        "(try (result i32) (do " EFFECT(X) INT(2) ") (catch_all " INT(2) "))", with_tag),
    UNKNOWN("a call that left its try",
        "(try (result i32) (do " FOO(X) ") (catch $e))", FOO(X), with_tag),
    EQUAL("a swapped float comparison",
        "(f32.lt (f32.convert_i32_s " X ") (f32.reinterpret_i32 " Y "))",
        "(f32.gt (f32.reinterpret_i32 " Y ") (f32.convert_i32_s " X "))"),
    DIFFERS("a float comparison negated despite NaN",
        "(f32.lt (f32.convert_i32_s " X ") (f32.reinterpret_i32 " Y "))",
        "(i32.eqz (f32.ge (f32.convert_i32_s " X ") (f32.reinterpret_i32 " Y ")))"),
    UNKNOWN("another lane",
        "(i32x4.extract_lane 1 (v128.load " X "))", "(i32x4.extract_lane 2 (v128.load " X "))"),
    DIFFERS("one input in four billion", "(i32.eq (i32.mul " X INT(77) ")" INT(123456789) ")", INT(0)),
};
/* clang-format on */

static wasm_module *module_with(const char *declarations, const char *body) {
    char text[2048];
    (void)snprintf(text, sizeof text,
                   "(module %s (func (export \"f\") (param $x i32) (param $y i32) (param $z i32) "
                   "(result i32) (local $a i32) (local $b i32) %s))",
                   declarations != NULL ? declarations : usual, body);
    return test_module(text);
}

static hint_source *suggest = suggest_invariants;

static verdict compare(const wasm_module *first, const wasm_module *second,
                       const settings *chosen) {
    solver prover = {0};
    verification *work = verification_start(test_arena(), first, second, chosen);
    work->suggest = suggest;
    while (verification_next_round(work))
        for (uint32_t index = work->round_start; index < work->pairs.count; index++)
            verification_check(work, index, work->memory, &prover);
    return work->verdict;
}

START_TEST(pairs_get_their_verdicts) {
    const pair_case *tried = &cases[_i];
    wasm_module *first = module_with(tried->declarations, tried->first);
    wasm_module *second = module_with(tried->declarations, tried->second);
    settings chosen = settings_default();
    verdict found = compare(first, second, &chosen);
    ck_assert_msg(found == tried->expected, "%s: verdict %d", tried->name, found);
    if (tried->expected != VERDICT_EQUAL)
        ck_assert_msg(compare(second, first, &chosen) != VERDICT_EQUAL, "%s: reversed",
                      tried->name);
}
END_TEST

START_TEST(assumptions_apply_to_the_first_module_only) {
    wasm_module *loads = module_with(NULL, "(drop " LOAD(X) ")" Y);
    wasm_module *skips = module_with(NULL, Y);
    settings chosen = settings_default();
    chosen.traps_never_happen = true;
    ck_assert_int_eq(compare(loads, skips, &chosen), VERDICT_EQUAL);
    ck_assert_int_eq(compare(skips, loads, &chosen), VERDICT_DIFFERS);
    chosen = settings_default();
    chosen.low_memory_unused = true;
    ck_assert_int_eq(compare(module_with(NULL, LOAD(ADD(X, INT(8)))),
                             module_with(NULL, "(i32.load offset=8 " X ")"), &chosen),
                     VERDICT_EQUAL);
    ck_assert_int_ne(compare(module_with(NULL, LOAD(ADD(X, INT(2048)))),
                             module_with(NULL, "(i32.load offset=2048 " X ")"), &chosen),
                     VERDICT_EQUAL);
}
END_TEST

static verdict compare_without_low_memory(const char *declarations, const char *first,
                                          const char *second) {
    settings chosen = settings_default();
    chosen.low_memory_unused = true;
    return compare(module_with(declarations, first), module_with(declarations, second), &chosen);
}

START_TEST(unused_low_memory_excuses_no_more_than_it_says) {
    ck_assert_int_ne(compare_without_low_memory(two_memories,
                                                "(i32.load $second " ADD(X, INT(8)) ")",
                                                "(i32.load $second offset=8 " X ")"),
                     VERDICT_EQUAL);
    /* The division traps, so the write and the access after it never happen. */
    ck_assert_int_ne(
        compare_without_low_memory(NULL, "(drop (i32.div_u " Y X ")) (global.set $g " Y ")" LOAD(X),
                                   "(global.set $g " Y ")" LOAD(X)),
        VERDICT_EQUAL);
    /* They differ only in runs that fill low memory. */
    ck_assert_int_ne(compare_without_low_memory(NULL, "(memory.fill " INT(0) X INT(4) ")" INT(1),
                                                "(memory.fill " INT(0) X INT(4) ")" INT(2)),
                     VERDICT_DIFFERS);
}
END_TEST

/* Claims of $a, at every offset, that it stays below 8. */
static hint_vector suggest_small_counter(arena *memory, function_source source) {
    hint_vector hints = {0};
    uint32_t start = source.module->functions.items[source.index].offset;
    for (uint32_t offset = start; offset < start + source.body.size; offset++)
        VECTOR_PUSH(memory, &hints,
                    (loop_hint){.offset = offset, .local = 3, .lasts = {7, 7}, .zeros = ~7ULL});
    return hints;
}

START_TEST(a_hint_is_used_only_if_it_is_proved) {
    settings chosen = settings_default();
    suggest = suggest_small_counter;
    ck_assert_int_eq(compare(module_with(NULL, COUNT(EFFECT(AND(A, INT(7)))) X),
                             module_with(NULL, COUNT(EFFECT(A)) X), &chosen),
                     VERDICT_DIFFERS);
    suggest = suggest_invariants;
}
END_TEST

static unsigned __int128 wide_result(wasm_opcode opcode, const uint64_t operands[4]) {
    unsigned __int128 left = (unsigned __int128)operands[1] << 64 | operands[0];
    unsigned __int128 right = (unsigned __int128)operands[3] << 64 | operands[2];
    if (opcode == OP_I64_MUL_WIDE_S)
        return (unsigned __int128)((__int128)(int64_t)operands[0] * (int64_t)operands[1]);
    if (opcode == OP_I64_MUL_WIDE_U)
        return (unsigned __int128)operands[0] * operands[1];
    return opcode == OP_I64_ADD128 ? left + right : left - right;
}

START_TEST(wide_arithmetic_is_modelled_exactly) {
    term_table *terms = term_table_create(test_arena());
    test_random random = {1};
    for (unsigned trial = 0; trial < 8000; trial++) {
        wasm_opcode opcode = OP_I64_ADD128 + trial % 4;
        uint64_t numbers[4];
        term operands[4], results[2];
        for (unsigned index = 0; index < 4; index++) {
            numbers[index] = random_edgy(&random);
            operands[index] = term_constant(terms, 64, numbers[index]);
        }
        term_wide_operation(terms, opcode, operands, results);
        unsigned __int128 expected = wide_result(opcode, numbers);
        ck_assert_uint_eq(results[0], term_constant(terms, 64, (uint64_t)expected));
        ck_assert_uint_eq(results[1], term_constant(terms, 64, (uint64_t)(expected >> 64)));
    }
}
END_TEST

/* Stands in for the pipeline, and turns every function into x >> 1. */
static bool shift_instead(arena *memory, arena *scratch, const wasm_module *module,
                          uint32_t function_index, pass_context *context,
                          emitted_function *result) {
    (void)memory, (void)scratch, (void)module, (void)context;
    result->body =
        module_with("", "(i32.shr_u " X INT(1) ")")->functions.items[function_index].body;
    return true;
}

static function_outcome inject(const char *body, bool proves) {
    static thread_tools tools;
    settings chosen = settings_default();
    chosen.prove = proves;
    function_task task = {.module = module_with("", body), .context = {.settings = &chosen}};
    return task_run(&tools, &task, shift_instead);
}

START_TEST(prove_discards_a_wrong_rewrite) {
    ck_assert_uint_gt(inject("(i32.div_s " X INT(2) ")", false).code.body.size, 0);
    ck_assert_uint_gt(inject("(i32.div_u " X INT(2) ")", true).code.body.size, 0);
    function_outcome wrong = inject("(i32.div_s " X INT(2) ")", true);
    ck_assert_int_eq(wrong.kind, OUTCOME_UNPROVED);
    ck_assert_uint_eq(wrong.code.body.size, 0);
}
END_TEST

static step_judge checker_as_judge;
static unsigned steps_to_spoil;

/* Shows the checker a wrong version in place of the first steps', and of any leap. */
static bool spoil_first_steps(void *state, byte_span body, step_kind kind) {
    bool is_leap = (kind & STEP_LEAP) != 0;
    bool spoils = is_leap || steps_to_spoil > 0;
    steps_to_spoil -= spoils && !is_leap;
    if (spoils)
        body = VECTOR_LAST(&module_with("", INT(77))->functions).body;
    return checker_as_judge.accepts(state, body, kind);
}

static bool optimize_with_a_wrong_step(arena *memory, arena *scratch, const wasm_module *module,
                                       uint32_t function_index, pass_context *context,
                                       emitted_function *result) {
    checker_as_judge = context->judge;
    context->judge.accepts = spoil_first_steps;
    return pipeline_optimize(memory, scratch, module, function_index, context, result);
}

static byte_span optimize_with_wrong_steps(thread_tools *tools, unsigned count) {
    steps_to_spoil = count;
    settings chosen = settings_default();
    chosen.prove = true;
    chosen.level = LEVEL_1;
    const wasm_module *module = module_with(
        "", "(if (result i32) " Y "(then (i32.gt_u " AND(X, INT(255)) INT(300) ")) (else " X "))");
    function_task task = {.module = module, .context = {.settings = &chosen}};
    return task_run(tools, &task, optimize_with_a_wrong_step).code.body;
}

START_TEST(prove_takes_a_refused_first_step_again) {
    static thread_tools tools;
    byte_span body = optimize_with_wrong_steps(&tools, 1);
    ck_assert_uint_eq(tools.counters.steps_unproved, 1);
    ck_assert_uint_gt(tools.counters.constants_found, 0);
    ck_assert_ptr_null(memchr(body.data, 0x71, body.size)); /* the i32.and is gone */
}
END_TEST

START_TEST(prove_undoes_a_wrong_step_and_keeps_the_others) {
    static thread_tools tools;
    byte_span body = optimize_with_wrong_steps(&tools, 2);
    ck_assert_uint_eq(tools.counters.steps_unproved, 2);
    ck_assert_uint_eq(tools.counters.constants_found, 0);
    ck_assert_uint_eq(tools.counters.selects_formed, 1);
    ck_assert_ptr_nonnull(memchr(body.data, 0x71, body.size)); /* the i32.and is still there */
}
END_TEST

Suite *test_suite(void) {
    Suite *suite = test_suite_of(
        "verify", (const TTest *const[]){
                      assumptions_apply_to_the_first_module_only,
                      unused_low_memory_excuses_no_more_than_it_says,
                      wide_arithmetic_is_modelled_exactly, a_hint_is_used_only_if_it_is_proved,
                      prove_discards_a_wrong_rewrite, prove_takes_a_refused_first_step_again,
                      prove_undoes_a_wrong_step_and_keeps_the_others, NULL});
    TCase *pairs = tcase_create("pairs");
    tcase_set_timeout(pairs, 120);
    tcase_add_loop_test(pairs, pairs_get_their_verdicts, 0, (int)ARRAY_LENGTH(cases));
    suite_add_tcase(suite, pairs);
    return suite;
}
