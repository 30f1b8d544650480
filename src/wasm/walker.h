/* The state of the validator, and its operand stack. Private to this folder.
 *
 * This is the algorithm of the specification's appendix: a stack of operand types and a stack of
 * open blocks. Past an instruction that never falls through, a pop from an empty stack yields
 * TYPE_NONE, which matches any type. */
#ifndef WASM_WALKER_H
#define WASM_WALKER_H

#include "wasm/typing.h"
#include "wasm/validate.h"

typedef struct {
    wasm_opcode opcode; /* that opened the block, or its current arm */
    bool unreachable;
    uint32_t height;          /* of the operand stack below it */
    uint32_t assigned_height; /* of `assignments` when it opened */
    uint32_t checked_at;      /* the offset of the last br_table that was checked against it */
    wasm_signature signature;
} walker_frame;

struct wasm_walker {
    wasm_reader code;
    const wasm_module *module;
    uint32_t function_index; /* WASM_NO_INDEX in a constant expression */
    type_list locals;
    bool *unassigned;         /* by local; NULL if every local has a default */
    index_vector assignments; /* the locals without a default that the open blocks have set */
    index_vector stack;
    uint32_t floor; /* the innermost frame's height */
    VECTOR(walker_frame) frames;
    uint32_t features;
    wasm_step *step; /* the one in progress */
};

__attribute__((format(printf, 2, 3))) _Noreturn void walker_fail(const wasm_walker *walker,
                                                                 const char *format, ...);
/* Starts a walker on code that must leave `results`. */
void walker_begin(wasm_walker *walker, type_list results);

value_type walker_pop_any(wasm_walker *walker);
value_type walker_pop_reference(wasm_walker *walker);
value_type walker_pop_subtype(wasm_walker *walker, value_type expected);
void walker_pop_list(wasm_walker *walker, type_list types);
void walker_push_list(wasm_walker *walker, type_list types);
void walker_match(const wasm_walker *walker, value_type found, value_type expected);

/* Returns the type that was there. */
static inline value_type walker_pop(wasm_walker *walker, value_type expected) {
    if (walker->stack.count <= walker->floor || VECTOR_LAST(&walker->stack) != expected)
        return walker_pop_subtype(walker, expected);
    walker->step->pop_count++;
    walker->stack.count--;
    return expected;
}

static inline void walker_push(wasm_walker *walker, value_type type) {
    VECTOR_PUSH(walker->code.memory, &walker->stack, type);
    walker->step->pushed.count++;
}

static inline uint32_t walker_index(const wasm_walker *walker, uint32_t index, uint32_t count,
                                    const char *what) {
    if (index >= count)
        walker_fail(walker, "unknown %s %u", what, index);
    return index;
}

/* These check an immediate and return what it stands for. */
value_type walker_type(wasm_walker *walker, uint64_t type);
const wasm_type *walker_definition(const wasm_walker *walker, uint32_t index, wasm_type_form form);
const wasm_table *walker_table(const wasm_walker *walker, uint32_t index);
const wasm_element_segment *walker_element(const wasm_walker *walker, uint32_t index);
void walker_check_data(const wasm_walker *walker, uint32_t index);

static inline value_type table_address_type(const wasm_table *table) {
    return table->is64 ? TYPE_I64 : TYPE_I32;
}

/* Each validates one family of the instructions that have no fixed signature,
 * and returns false for any other. */
bool validate_control(wasm_walker *walker, const wasm_instruction *instruction);
bool validate_storage(wasm_walker *walker, const wasm_instruction *instruction);
bool validate_reference(wasm_walker *walker, const wasm_instruction *instruction);

#endif
