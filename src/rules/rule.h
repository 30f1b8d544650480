/* A rewrite rule: a pattern, its result and a precondition, as one array of typed expressions.
 * docs/rules.md describes the language. */
#ifndef RULES_RULE_H
#define RULES_RULE_H

#include "support/vector.h"
#include "wasm/integer.h"
#include "wasm/types.h"

/* An index into a rule's expressions; 0 means none. Operands come before their users. */
typedef uint32_t expression_id;

/* An expression's kind is an integer_kind other than the two extensions, or one of these. */
enum {
    RULE_EXTEND8_S = INTEGER_ROTR + 1,
    RULE_EXTEND16_S,
    RULE_EXTEND32_S,
    RULE_WRAP,
    RULE_EXTEND_I32_S,
    RULE_EXTEND_I32_U,
    RULE_SELECT,
    /* An instruction of wasm/numeric.h, whose opcode is in `bits`, by its number of operands. */
    RULE_UNARY,
    RULE_BINARY,
    RULE_TERNARY,
    /* The kinds above are instructions; those below are not. */
    RULE_LITERAL,
    RULE_VECTOR, /* of its low and high halves */
    RULE_VARIABLE,
    RULE_CONSTANT, /* a symbolic one */
    RULE_WIDTH,
    RULE_SIGN_BIT,
    RULE_NEG,
    RULE_NOT,
    RULE_LOG2,
    RULE_IS_POWER_OF_2,
    RULE_ALL,
    RULE_ANY,
    /* Facts about a variable. */
    RULE_ZEROS,
    RULE_ONES,
    RULE_MIN_U,
    RULE_MAX_U,
    RULE_MIN_S,
    RULE_MAX_S,
    RULE_KIND_COUNT,
};

/* A type is fixed, or one of a rule's generic types, each of which may be i32 or i64. */
enum {
    RULE_I32,
    RULE_I64,
    RULE_F32,
    RULE_F64,
    RULE_V128,
    RULE_GENERIC,
    RULE_TYPE_COUNT = RULE_GENERIC + 3
};

extern const char *const rule_type_names[RULE_GENERIC];

enum {
    RULE_FORMAT_VERSION = 1,
    RULE_EXPRESSION_LIMIT = 512, /* as written, so it also bounds all recursion on a rule */
    RULE_INSTRUCTION_LIMIT = 12, /* in a pattern, and in a result */
};

typedef enum {
    TYPING_SAME,     /* the operands and the result have one type */
    TYPING_TEST,     /* the operands have one type, and the result is an i32, 0 or 1 */
    TYPING_SELECT,   /* as TYPING_SAME, but the third operand is an i32 */
    TYPING_64_TO_64, /* fixed types */
    TYPING_64_TO_32,
    TYPING_32_TO_64,
    TYPING_64_TO_VECTOR,
    TYPING_OPCODE,
} rule_typing;

typedef struct {
    const char *name; /* NULL for literals, symbols and numeric instructions */
    uint8_t arity;
    uint8_t typing; /* a rule_typing */
} rule_operator;

extern const rule_operator rule_operators[RULE_KIND_COUNT];

typedef struct {
    uint8_t kind;
    uint8_t type;
    bool constant; /* it depends on no variable's value, so it is computed while optimizing */
    bool matched;  /* matching the pattern binds it to a node or a constant */
    expression_id operands[3];
    union {
        uint64_t bits; /* an opcode, or a literal: an integer with a minus is sign-extended, and a
                        * vector has these bits in both halves */
        const char *name; /* of a variable or a symbolic constant */
        char letters[8];  /* the same in a compiled rule, where pointers would slow the start */
    };
} rule_expression;

/* How much of the pattern's value the result must keep. */
typedef enum {
    CONTEXT_EXACT,
    CONTEXT_LATE,      /* all of it, but the result hides the meaning from other passes */
    CONTEXT_CONDITION, /* whether it is zero */
    CONTEXT_DEMANDED,  /* the bits of `demanded` */
    CONTEXT_CRITICAL,  /* all of it, where a loop waits for the value */
    CONTEXT_COUNT,
} rule_context;

/* The word that wraps a pattern; NULL for CONTEXT_EXACT. */
extern const char *const rule_context_names[CONTEXT_COUNT];

/* Equal expressions within a rule are one, so a result may reuse a part of the pattern. */
typedef struct {
    const char *name;
    uint32_t line;
    VECTOR(rule_expression) expressions;
    expression_id pattern, result;
    expression_id precondition, assumption, demanded; /* each may be 0 */
    rule_context context;
    uint32_t generic_count;
    bool uses_facts;
    bool is_numeric; /* it has a float or a vector */
    bool is_compiled;
} rule;

typedef VECTOR(rule) rule_list;

/* The width of each type in one instance of a rule. */
typedef struct {
    uint8_t of[RULE_TYPE_COUNT];
} rule_widths;

#define RULE_FIXED_WIDTHS ((rule_widths){{32, 64, 32, 64, 128}})

static inline const rule_expression *rule_at(const rule *owner, expression_id expression) {
    return &owner->expressions.items[expression];
}

static inline const char *rule_symbol_name(const rule *owner, const rule_expression *symbol) {
    return owner->is_compiled ? symbol->letters : symbol->name;
}

static inline bool rule_is_instruction(uint32_t kind) {
    return kind <= RULE_TERNARY;
}

static inline bool rule_has_opcode(uint32_t kind) {
    return kind >= RULE_UNARY && kind <= RULE_TERNARY;
}

static inline bool rule_type_is_integer(uint32_t type) {
    return type < RULE_F32 || type > RULE_V128;
}

/* A number or vector type's. */
static inline uint32_t rule_type_of(value_type type) {
    return TYPE_I32 - type;
}

static inline value_type rule_value_type(const rule_widths *widths, uint32_t type) {
    return TYPE_I32 - (type < RULE_GENERIC ? type : widths->of[type] == widths->of[RULE_I64]);
}

/* Inputs are listed by expression. In a numeric rule, a second such list has their high halves. */
static inline uint32_t rule_input_count(const rule *owner) {
    return owner->expressions.count << owner->is_numeric;
}

static inline bool rule_is_fact(uint32_t kind) {
    return kind >= RULE_ZEROS;
}

/* Whether the optimizer supplies its value: a symbolic constant or a fact. */
static inline bool rule_is_parameter(uint32_t kind) {
    return kind == RULE_CONSTANT || rule_is_fact(kind);
}

static inline uint32_t rule_instance_count(const rule *generic) {
    return 1U << generic->generic_count;
}

/* Instance 0 has every generic type at i32. An i32 has `word` bits: 32, or fewer for a model. */
rule_widths rule_instance(uint32_t instance, uint32_t word);

/* How many expressions the rule has when it is written out. */
uint32_t rule_written_size(const rule *measured);
uint32_t rule_expression_size(const rule *owner, expression_id expression);

/* A copy that can grow in `memory`. */
rule rule_copy(arena *memory, const rule *original);
/* Appends an operation on the rule's expressions, without checking their types. */
expression_id rule_add(arena *memory, rule *owner, uint32_t kind, uint32_t type,
                       expression_id first, expression_id second);
expression_id rule_add_literal(arena *memory, rule *owner, uint32_t type, uint64_t bits);

/* Whether its value is always 0 or 1. */
bool rule_is_test(const rule_expression *expression);
/* In a pattern, a constant may be the negation or the exact conversion of a name, which it then
 * binds. Returns the instruction that recovers the name's value, or 0 for any other expression. */
uint32_t rule_inverse_of(const rule *owner, const rule_expression *expression);
/* Whether its last operand is a lane index or the mask of a shuffle. */
bool rule_has_immediate(const rule_expression *expression);

/* The kind of an integer instruction or a `select`, and INTEGER_NONE for any other. */
uint32_t rule_kind_of(uint32_t opcode);
/* The instruction of a kind whose first operand has `width` bits. */
uint32_t rule_opcode(uint32_t kind, uint32_t width);

#endif
