/* Rules in a discrimination tree. A pattern, read from its root and from left to right, is a string
 * of tests, and the tree holds all those strings with their common beginnings shared. So the work
 * of matching a node depends on the shapes that fit it, and not on how many rules there are. */
#ifndef RULES_INDEX_H
#define RULES_INDEX_H

#include "rules/rule.h"
#include "wasm/numeric.h"

/* What a rule needs to know besides the shape of the code. */
typedef enum {
    NEEDS_NOTHING,
    NEEDS_FACTS,
    NEEDS_LAST_SWEEP,
    NEEDS_CONDITION,
    NEEDS_DEMANDED,
    NEEDS_CRITICAL_PATH, /* and perhaps facts */
    NEED_COUNT
} rule_need;

typedef enum {
    TEST_ANY,       /* a variable */
    TEST_REPEAT,    /* the value that the test at place `argument` of the string saw */
    TEST_CONSTANT,  /* any constant */
    TEST_LITERAL,   /* the constant `bits`, cut to the value's width */
    TEST_OPERATION, /* an instruction of the kind `argument`; its operands' tests follow */
} pattern_test_kind;

/* To the index, each numeric instruction is a kind of its own: this plus its opcode. */
enum { FIRST_NUMERIC_KIND = RULE_KIND_COUNT };

static inline uint32_t index_arity(uint32_t kind) {
    return kind < FIRST_NUMERIC_KIND ? rule_operators[kind].arity
                                     : numeric_arity(kind - FIRST_NUMERIC_KIND);
}

typedef struct {
    uint16_t kind; /* a pattern_test_kind */
    uint16_t argument;
    uint64_t bits;
} pattern_test;

enum { PATTERN_TEST_LIMIT = 3 * RULE_INSTRUCTION_LIMIT + 1 };

/* No string begins another, so a node has children or entries and never both. */
typedef struct {
    pattern_test test;
    uint32_t first, count; /* children are in the order of their tests */
} index_node;

typedef struct {
    uint32_t rule;
    uint32_t first_part; /* from here, `parts` has the rule's expression for each test */
} index_entry;

/* A set does not change, so all threads may share it. */
typedef struct rule_set {
    rule_list rules;
    VECTOR(index_node) nodes; /* the first are the roots, by rule_need */
    VECTOR(index_entry) entries;
    VECTOR(uint16_t) parts;
    const struct rule_set *next;       /* further rules, which lose a tie; or NULL */
    uint16_t kinds[WASM_OPCODE_COUNT]; /* by opcode: its kind, RULE_LITERAL or INTEGER_NONE */
} rule_set;

/* Indexes rules that the caller has proved. */
const rule_set *rule_set_index(arena *memory, rule_list rules, const rule_set *next);

#endif
