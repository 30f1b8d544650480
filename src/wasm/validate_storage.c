/* Validates drop, select, globals, and operations on whole memories and tables. */
#include "wasm/walker.h"

static void pop_three(wasm_walker *walker, value_type first, value_type second, value_type third) {
    walker_pop_list(walker, (type_list){(value_type[]){first, second, third}, 3});
}

/* The length of a copy must fit both sides. */
static void pop_copy_operands(wasm_walker *walker, value_type target, value_type source) {
    pop_three(walker, target, source, target == source ? target : TYPE_I32);
}

static value_type memory_address(const wasm_walker *walker, uint32_t index) {
    walker_index(walker, index, walker->module->memories.count, "memory");
    return wasm_address_type(walker->module, index);
}

static const wasm_global *find_global(const wasm_walker *walker, uint32_t index) {
    walker_index(walker, index, walker->module->globals.count, "global");
    return &walker->module->globals.items[index];
}

static void validate_untyped_select(wasm_walker *walker) {
    walker_pop(walker, TYPE_I32);
    value_type second = walker_pop_any(walker);
    value_type first = walker_pop_any(walker);
    if (type_is_reference(first | second))
        walker_fail(walker, "type mismatch: a select of references needs a type");
    if (first != TYPE_NONE)
        walker_match(walker, second, first);
    walker_push(walker, first != TYPE_NONE ? first : second);
}

static void validate_table_operation(wasm_walker *walker, const wasm_instruction *instruction) {
    const wasm_immediate *immediate = &instruction->immediate;
    bool is_init = instruction->opcode == OP_TABLE_INIT;
    const wasm_table *table = walker_table(walker, is_init ? immediate->second : immediate->index);
    value_type address = table_address_type(table);
    switch (instruction->opcode) {
    case OP_TABLE_GET:
        walker_pop(walker, address);
        walker_push(walker, table->type);
        break;
    case OP_TABLE_SET:
        walker_pop(walker, table->type);
        walker_pop(walker, address);
        break;
    case OP_TABLE_SIZE:
        walker_push(walker, address);
        break;
    case OP_TABLE_GROW:
        walker_pop(walker, address);
        walker_pop(walker, table->type);
        walker_push(walker, address);
        break;
    case OP_TABLE_FILL:
        pop_three(walker, address, table->type, address);
        break;
    case OP_TABLE_COPY: {
        const wasm_table *source = walker_table(walker, immediate->second);
        walker_match(walker, source->type, table->type);
        pop_copy_operands(walker, address, table_address_type(source));
        break;
    }
    default: /* OP_TABLE_INIT */
        walker_match(walker, walker_element(walker, immediate->index)->type, table->type);
        pop_three(walker, address, TYPE_I32, TYPE_I32);
    }
}

bool validate_storage(wasm_walker *walker, const wasm_instruction *instruction) {
    uint32_t index = instruction->immediate.index;
    uint32_t second = instruction->immediate.second;
    switch (instruction->opcode) {
    case OP_DROP:
        walker_pop_any(walker);
        break;
    case OP_SELECT:
        validate_untyped_select(walker);
        break;
    case OP_SELECT_TYPED: {
        value_type type = walker_type(walker, instruction->immediate.bits);
        pop_three(walker, type, type, TYPE_I32);
        walker_push(walker, type);
        break;
    }
    case OP_GLOBAL_GET:
        walker_push(walker, find_global(walker, index)->type);
        break;
    case OP_GLOBAL_SET:
        if (!find_global(walker, index)->is_mutable)
            walker_fail(walker, "global %u is immutable", index);
        walker_pop(walker, find_global(walker, index)->type);
        break;
    case OP_MEMORY_SIZE:
        walker_push(walker, memory_address(walker, index));
        break;
    case OP_MEMORY_GROW:
        walker_pop(walker, memory_address(walker, index));
        walker_push(walker, memory_address(walker, index));
        break;
    case OP_MEMORY_FILL:
        pop_three(walker, memory_address(walker, index), TYPE_I32, memory_address(walker, index));
        break;
    case OP_MEMORY_COPY: {
        value_type target = memory_address(walker, index);
        pop_copy_operands(walker, target, memory_address(walker, second));
        break;
    }
    case OP_MEMORY_INIT:
        walker_check_data(walker, index);
        pop_three(walker, memory_address(walker, second), TYPE_I32, TYPE_I32);
        break;
    case OP_DATA_DROP:
        walker_check_data(walker, index);
        break;
    case OP_ELEM_DROP:
        walker_element(walker, index);
        break;
    case OP_TABLE_GET:
    case OP_TABLE_SET:
    case OP_TABLE_SIZE:
    case OP_TABLE_GROW:
    case OP_TABLE_FILL:
    case OP_TABLE_COPY:
    case OP_TABLE_INIT:
        validate_table_operation(walker, instruction);
        break;
    default:
        return false;
    }
    return true;
}
