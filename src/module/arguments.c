/* Keeps a stack of sources beside the validator's stack of types. */
#include "module/arguments.h"

#include "wasm/validate.h"

/* It ends or divides a block, or may branch and go on. */
static bool is_control(wasm_opcode opcode) {
    return opcode == OP_END || opcode == OP_ELSE || opcode == OP_CATCH || opcode == OP_CATCH_ALL ||
           opcode == OP_DELEGATE || opcode == OP_BR_IF || opcode == OP_BR_ON_NULL ||
           opcode == OP_BR_ON_NON_NULL || opcode == OP_BR_ON_CAST || opcode == OP_BR_ON_CAST_FAIL;
}

static void add_call(arena *memory, argument_list *found, const argument_list *stack,
                     uint32_t count, bool is_reachable) {
    for (uint32_t position = 0; position < count; position++)
        VECTOR_PUSH(memory, found,
                    is_reachable ? stack->items[stack->count - count + position]
                                 : (argument_source){0});
}

/* A branch may carry an operand to its label and still leave it for the call, and a block may take
 * one as a parameter. Returns the height below which the instruction touches no operand. */
static uint32_t untouched_height(const wasm_step *step, uint32_t height, uint32_t floor) {
    wasm_opcode opcode = step->instruction.opcode;
    uint32_t taken = step->pop_count;
    if (opcode_opens_label(opcode))
        taken = step->block.parameters.count + (opcode == OP_IF);
    else if (is_control(opcode))
        return floor;
    return height - floor > taken ? height - taken : floor;
}

argument_list list_arguments(arena *memory, const wasm_module *module, uint32_t index) {
    argument_list found = {0};
    argument_list stack = {0};
    wasm_walker *walker =
        wasm_walk_body(memory, module, index, module->functions.items[index].body, 0);
    wasm_walker_state before = wasm_walker_now(walker);
    for (wasm_step step; wasm_walk_next(walker, &step);) {
        const wasm_instruction *next = &step.instruction;
        if (next->opcode == OP_CALL || next->opcode == OP_RETURN_CALL) {
            uint32_t count =
                wasm_function_signature(module, next->immediate.index).parameters.count;
            add_call(memory, &found, &stack, count, before.height - before.floor >= count);
        }
        wasm_walker_state after = wasm_walker_now(walker);
        uint32_t kept = untouched_height(&step, before.height, before.floor);
        stack.count = kept < after.height ? kept : after.height;
        /* What a conditional branch or a new block leaves on the stack, it did not make. */
        bool makes_one = stack.count + 1 == after.height && !opcode_opens_label(next->opcode) &&
                         (next->opcode == OP_END || !is_control(next->opcode));
        while (stack.count < after.height)
            VECTOR_PUSH(memory, &stack,
                        makes_one ? (argument_source){next->offset, after.offset, next->opcode,
                                                      next->immediate.bits}
                                  : (argument_source){0});
        before = after;
    }
    return found;
}
