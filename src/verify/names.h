/* The names of the checker's variables and uninterpreted functions: a kind and a detail. */
#ifndef VERIFY_NAMES_H
#define VERIFY_NAMES_H

#include "solver/term.h"

typedef enum {
    NAME_INPUT,       /* a variable's value on entry */
    NAME_CUT,         /* stands for a term that a query leaves out */
    NAME_MEMORY_SIZE, /* of one memory, in bytes */
    NAME_CONSTANT_GLOBAL,
    NAME_FUNCTION_REFERENCE,
    NAME_LOAD,   /* (version, address); the detail is a space */
    NAME_STORE,  /* (version, address, value) gives a version; the detail is a space */
    NAME_RESULT, /* of an opcode */
    NAME_TRAPS,  /* whether an opcode does */
    NAME_PAIR,   /* makes two operands one */
    NAME_VECTOR, /* from its low and high halves */
    NAME_VECTOR_HALF,
    NAME_HAS_TAG,
    NAME_PAYLOAD,
    NAME_NAN,  /* the bits that an engine gives to open NaNs */
    NAME_HEAP, /* see heap.c */
} name_kind;

enum { NAME_DETAIL_BITS = 56 };

/* Versions, references and vectors are handles of this width: equal exactly when what they stand
 * for is. A run meets too few of them to use up the numbers. The null reference is 0. */
enum { HANDLE_WIDTH = 64 };

static inline uint64_t make_name(name_kind kind, uint64_t detail) {
    return (uint64_t)kind << NAME_DETAIL_BITS | detail;
}

static inline bool is_named(const term_node *node, name_kind kind) {
    return (node->kind == TERM_VARIABLE || node->kind == TERM_APPLY) &&
           node->bits >> NAME_DETAIL_BITS == kind;
}

static inline uint64_t name_detail(const term_node *node) {
    return node->bits & term_mask(NAME_DETAIL_BITS);
}

#endif
