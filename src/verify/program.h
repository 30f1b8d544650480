/* A function as the checker sees it: a flat list of actions on numbered variables, lowered from its
 * bytes. Nesting, the operand stack and exception handlers have become jumps and copies. A position
 * is an index into the list, and every jump goes forward unless it closes a loop. */
#ifndef VERIFY_PROGRAM_H
#define VERIFY_PROGRAM_H

#include "wasm/module.h"

/* The locals and then the stack follow these. The first three hold versions of the state. */
enum {
    VARIABLE_MEMORY,
    VARIABLE_GLOBALS,
    VARIABLE_WORLD, /* tables, segments, the heap and the sizes of memories */
    VARIABLE_THREW, /* whether the last event threw */
    VARIABLE_EXCEPTION,
    VARIABLE_FIRST_LOCAL,
};

typedef enum {
    ACTION_COPY,    /* from the variable `operand` */
    ACTION_DEFAULT, /* the zero of `type` */
    ACTION_COMPUTE, /* an instruction that may read and trap, but changes nothing */
    ACTION_MATCH,   /* whether the exception has the tag `immediate.index` */
    ACTION_PAYLOAD, /* the values that the exception carries under that tag */
    ACTION_JUMP,    /* to `operand` */
    ACTION_BRANCH,  /* to `operand`, if `slot` is not zero (or is, when `on_zero`) */
    ACTION_SWITCH,  /* to one of `operand` targets, the last being the default */
    ACTION_WRITE,   /* a plain store or a global.set */
    ACTION_EVENT,   /* a call, or another instruction whose effect is not modelled */
    ACTION_RETURN,
    ACTION_ESCAPE, /* the exception leaves the function */
    ACTION_TRAP,
} action_kind;

typedef struct {
    uint8_t kind; /* an action_kind */
    bool on_zero;
    bool is_join;
    bool is_not_null; /* its first operand, by its type */
    uint16_t opcode;
    uint16_t pops, pushes; /* operands and results both start at `slot` */
    uint32_t slot;
    uint32_t operand;
    uint32_t loop_end; /* at a loop's head, the position after its last jump back; otherwise 0 */
    uint32_t block;
    uint32_t offset; /* in the module's bytes */
    wasm_immediate immediate;
    const value_type *types; /* of the results */
    uint32_t *targets;
} action;

static inline bool action_falls_through(const action *from) {
    return from->kind != ACTION_JUMP && from->kind != ACTION_SWITCH && from->kind < ACTION_RETURN;
}

static inline uint32_t action_target_count(const action *from) {
    if (from->kind == ACTION_SWITCH)
        return from->operand;
    return from->kind == ACTION_JUMP || from->kind == ACTION_BRANCH;
}

static inline uint32_t *action_target(action *from, uint32_t index) {
    return from->kind == ACTION_SWITCH ? &from->targets[index] : &from->operand;
}

typedef struct {
    const wasm_module *module;
    VECTOR(action) actions; /* the last is a trap, for a run that is certain to trap to go to */
    uint32_t variable_count;
    uint32_t loop_count;
    uint64_t vector_digest;    /* of the vector instructions, in any order */
    uint32_t load_counts[4];   /* of 1, 2, 4 and 8 bytes */
    index_vector block_starts; /* ends with the number of actions */
    uint64_t *live_in;         /* a set of variables for each block, once liveness is computed */
} program;

typedef struct {
    const wasm_module *module;
    uint32_t index;
    byte_span body; /* valid code for that function: its own, or a replacement */
} function_source;

typedef struct {
    bool exceptions;           /* follow each event that may throw with a branch to its handler */
    const index_map *unfolded; /* the functions whose direct calls are replaced by their bodies */
    const bool *dead_globals;  /* a write to one of these is left out; may be NULL */
} lowering_options;

program *program_lower(arena *memory, function_source source, lowering_options options);

/* Finds the blocks, joins and loops of freshly lowered code. */
void program_find_blocks(arena *memory, program *code);
void program_compute_liveness(arena *memory, program *code);

static inline uint32_t program_set_words(const program *code) {
    return (code->variable_count + 63) / 64;
}

static inline bool set_has(const uint64_t *set, uint32_t member) {
    return (set[member / 64] >> member % 64 & 1) != 0;
}

static inline void set_add(uint64_t *set, uint32_t member) {
    set[member / 64] |= (uint64_t)1 << member % 64;
}

/* Overwrites `live` with the variables that may be read from `position` on before they are set. */
void program_live_at(const program *code, uint32_t position, uint64_t *live);

struct call_summary;

/* Adds to `changed` the variables that a trip of the loop at `head` may set. `callees` is from
 * summarize_functions, or NULL. */
void program_find_changes(arena *memory, const program *code, uint32_t head,
                          const struct call_summary *callees, uint64_t *changed);

/* A vector or a reference is a 64-bit handle. */
static inline unsigned type_width(value_type type) {
    return type == TYPE_I32 || type == TYPE_F32 ? 32 : 64;
}

static inline bool is_direct_call(wasm_opcode opcode) {
    return opcode == OP_CALL || opcode == OP_RETURN_CALL;
}

static inline bool is_indirect_call(wasm_opcode opcode) {
    return opcode == OP_CALL_INDIRECT || opcode == OP_RETURN_CALL_INDIRECT;
}

static inline bool load_is_signed(wasm_opcode opcode) {
    return opcode == OP_I32_LOAD8_S || opcode == OP_I32_LOAD16_S || opcode == OP_I64_LOAD8_S ||
           opcode == OP_I64_LOAD16_S || opcode == OP_I64_LOAD32_S;
}

/* Which versions of the state an instruction may replace, as a mask over the first three variables.
 */
unsigned opcode_changes(uint32_t opcode);

/* The same mask for other threads, which may write to a shared memory and grow it. */
unsigned racy_versions(const wasm_module *module);

#endif
