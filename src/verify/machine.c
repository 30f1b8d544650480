/* Interprets lowered programs, with src/wasm's evaluator for arithmetic. */
#include "verify/machine.h"

#include "verify/storage.h"
#include "wasm/evaluate.h"

enum { CALL_DEPTH_LIMIT = 100 };

typedef enum { GOES_ON, TRAPS, GIVES_UP } step_result;

typedef struct {
    arena *scratch;
    machine *runner;
    const wasm_module *module;
    machine_input *input;
    machine_run run;
    int64_t fuel;
    uint32_t depth;
} interpreter;

uint64_t machine_sample(const machine_input *input, uint64_t salt) {
    uint64_t noise = hash_mix(hash_mix(hash_mix(0, input->seed), salt), salt);
    uint64_t more = hash_mix(noise, salt);
    uint64_t room = input->memory_bytes < 2 ? USUAL_MEMORY_BYTES : input->memory_bytes;
    uint64_t address = more % (room / 2) & ~(uint64_t)7;
    const uint64_t choices[] = {0,         0,          1,          more & 3,
                                more & 15, more & 255, address,    address,
                                address,   address,    address,    address,
                                address,   more,       UINT64_MAX, (uint64_t)1 << (more & 63)};
    /* Wild values end most runs at once, so half of the seeds have none. */
    return choices[noise % (ARRAY_LENGTH(choices) - 3 * (input->seed & 1))];
}

static uint8_t invent_byte(const machine *runner, const machine_input *input, uint64_t key) {
    uint32_t space = (uint32_t)(key >> 32);
    if ((space & SPACE_GLOBAL) != 0) {
        const wasm_expression *initial =
            &runner->first_module->globals.items[space ^ SPACE_GLOBAL].initializer;
        if (initial->opcode >= OP_I32_CONST && initial->opcode <= OP_F64_CONST)
            return (uint8_t)(initial->immediate.bits >> 8 * (key & 7));
    }
    return (uint8_t)(input->seed == 0 ? 0 : machine_sample(input, key >> 2) >> 8 * (key & 3));
}

uint8_t machine_input_byte(arena *scratch, const machine *runner, machine_input *input,
                           uint64_t key) {
    if (map_get(&input->bytes, key) == 0) {
        map_put(scratch, &input->bytes, key, invent_byte(runner, input, key) + 1U);
        VECTOR_PUSH(scratch, &input->read_order, key);
    }
    return (uint8_t)(map_get(&input->bytes, key) - 1);
}

static uint64_t read_cells(interpreter *in, uint64_t key, uint32_t size) {
    uint64_t value = 0;
    for (uint32_t byte = 0; byte < size; byte++) {
        uint32_t written = map_get(&in->run.written, key + byte);
        uint64_t part = written != 0
                            ? written - 1
                            : machine_input_byte(in->scratch, in->runner, in->input, key + byte);
        value |= part << 8 * byte;
    }
    return value;
}

static void write_cells(interpreter *in, uint64_t key, uint32_t size, uint64_t value) {
    for (uint32_t byte = 0; byte < size; byte++, key++, value >>= 8) {
        uint64_t name = hash_mix(0, key);
        in->run.digest ^= hash_mix(name, read_cells(in, key, 1)) ^ hash_mix(name, value & 255);
        if (map_get(&in->run.written, key) == 0)
            VECTOR_PUSH(in->scratch, &in->run.write_order, key);
        map_put(in->scratch, &in->run.written, key, (uint32_t)(value & 255) + 1);
    }
}

static uint64_t size_of_memory(const interpreter *in, uint32_t memory) {
    const wasm_memory *limits = &in->module->memories.items[memory];
    return memory == 0 ? in->input->memory_bytes : wasm_page_bytes(limits, limits->min);
}

static step_result check_bounds(const interpreter *in, uint32_t memory, uint64_t start,
                                uint64_t length) {
    uint64_t size = size_of_memory(in, memory);
    if (size > LARGEST_MEMORY_BYTES)
        return GIVES_UP;
    return start <= size && length <= size - start ? GOES_ON : TRAPS;
}

static step_result count_pages(const interpreter *in, uint32_t memory, uint64_t *pages) {
    *pages = size_of_memory(in, memory) >> in->module->memories.items[memory].page_bits;
    return check_bounds(in, memory, 0, 0);
}

static step_result access_memory(interpreter *in, const action *step, uint64_t *values) {
    const wasm_opcode_info *info = wasm_opcode_describe(step->opcode);
    if (info->feature != FEATURE_CORE)
        return GIVES_UP;
    uint64_t address = values[0] + step->immediate.bits;
    step_result bounds = address < values[0]
                             ? TRAPS
                             : check_bounds(in, step->immediate.index, address, info->access_size);
    if (bounds != GOES_ON)
        return bounds;
    uint64_t key = cell_key(step->immediate.index, address);
    in->run.touched_low_memory |= key < LOW_MEMORY_BYTES;
    if (step->kind == ACTION_WRITE) {
        write_cells(in, key, info->access_size, values[1]);
        return GOES_ON;
    }
    values[0] = read_cells(in, key, info->access_size);
    if (load_is_signed(step->opcode))
        values[0] = (uint64_t)integer_signed(values[0], 8U * info->access_size) &
                    integer_mask(type_width(info->result));
    return GOES_ON;
}

static step_result access_global(interpreter *in, const action *step, uint64_t *values) {
    const wasm_global *global = &in->module->globals.items[step->immediate.index];
    const machine *runner = in->runner;
    uint32_t name = runner->global_names == NULL ? step->immediate.index
                                                 : runner->global_names[step->immediate.index];
    wasm_opcode initial = global->initializer.opcode;
    bool is_free = global->is_mutable || global->imported;
    if (global->type == TYPE_V128 || type_is_reference(global->type) || name == WASM_NO_INDEX ||
        (!is_free && (initial < OP_I32_CONST || initial > OP_F64_CONST)))
        return GIVES_UP;
    uint64_t key = cell_key(SPACE_GLOBAL | name, 0);
    if (step->kind == ACTION_WRITE)
        write_cells(in, key, type_width(global->type) / 8, values[0]);
    else
        values[0] = is_free ? read_cells(in, key, type_width(global->type) / 8)
                            : global->initializer.immediate.bits;
    return GOES_ON;
}

static step_result move_bytes(interpreter *in, const action *step, const uint64_t *values) {
    bool fills = step->opcode == OP_MEMORY_FILL;
    uint64_t length = values[2];
    step_result bounds = check_bounds(in, step->immediate.index, values[0], length);
    if (bounds == GOES_ON && !fills)
        bounds = check_bounds(in, step->immediate.second, values[1], length);
    if (bounds != GOES_ON)
        return bounds;
    in->run.touched_low_memory |=
        length > 0 && (cell_key(step->immediate.index, values[0]) < LOW_MEMORY_BYTES ||
                       (!fills && cell_key(step->immediate.second, values[1]) < LOW_MEMORY_BYTES));
    in->fuel -= (int64_t)length;
    for (uint64_t done = 0; done < length && in->fuel > 0; done++) {
        uint64_t byte = values[0] > values[1] ? length - 1 - done : done;
        uint64_t value =
            fills ? values[1]
                  : read_cells(in, cell_key(step->immediate.second, values[1] + byte), 1);
        write_cells(in, cell_key(step->immediate.index, values[0] + byte), 1, value);
    }
    return in->fuel > 0 ? GOES_ON : GIVES_UP;
}

static bool is_scalar_list(type_list types) {
    for (uint32_t index = 0; index < types.count; index++)
        if (types.items[index] == TYPE_V128 || type_is_reference(types.items[index]))
            return false;
    return true;
}

static uint64_t hash_name(uint64_t hash, byte_span name) {
    for (size_t index = 0; index < name.size; index++)
        hash = hash_mix(hash, name.data[index]);
    return hash_mix(hash, name.size);
}

static void call_host(interpreter *in, uint32_t function, uint64_t *values) {
    uint64_t hash = in->run.digest;
    for (uint32_t index = 0; index < in->module->imports.count; index++) {
        const wasm_import *import = &in->module->imports.items[index];
        if (import->kind == EXTERNAL_FUNCTION && import->index == function)
            hash = hash_name(hash_name(hash, import->module), import->name);
    }
    wasm_signature signature = wasm_function_signature(in->module, function);
    for (uint32_t index = 0; index < signature.parameters.count; index++)
        hash = hash_mix(hash, values[index]);
    VECTOR_PUSH(in->scratch, &in->run.host_calls, hash);
    for (uint32_t index = 0; index < signature.results.count; index++)
        values[index] = machine_sample(in->input, ~hash_mix(index, in->run.host_calls.count)) &
                        integer_mask(type_width(signature.results.items[index]));
}

static step_result run_program(interpreter *in, const program *code, wasm_signature signature,
                               uint64_t *values);

static step_result call(interpreter *in, uint32_t function, uint64_t *values) {
    wasm_signature signature = wasm_function_signature(in->module, function);
    machine *runner = in->runner;
    if (!is_scalar_list(signature.parameters) || !is_scalar_list(signature.results))
        return GIVES_UP;
    if (in->module->functions.items[function].imported) {
        call_host(in, function, values);
        return GOES_ON;
    }
    if (function == runner->function.index)
        return run_program(in, runner->entry, signature, values);
    if (runner->programs[function] == NULL) {
        function_source source = {in->module, function, in->module->functions.items[function].body};
        runner->programs[function] = program_lower(
            runner->memory, source, (lowering_options){.dead_globals = runner->dead_globals});
    }
    return run_program(in, runner->programs[function], signature, values);
}

/* Tables hold what the active segments put there. */
static step_result call_indirect(interpreter *in, const action *step, uint64_t *values) {
    const wasm_module *module = in->module;
    uint64_t slot = values[step->pops - 1];
    uint32_t function = WASM_NO_INDEX;
    for (uint32_t index = 0; index < module->elements.count; index++) {
        const wasm_element_segment *segment = &module->elements.items[index];
        if (segment->mode != SEGMENT_ACTIVE || segment->table != step->immediate.second)
            continue;
        if (segment->offset.opcode != OP_I32_CONST && segment->offset.opcode != OP_I64_CONST)
            return GIVES_UP;
        if (slot - segment->offset.immediate.bits < segment->count)
            function = segment->functions[slot - segment->offset.immediate.bits];
    }
    const bool *sealed = in->runner->sealed_tables;
    if (function == WASM_NO_INDEX)
        return (sealed != NULL && sealed[step->immediate.second]) ||
                       slot >= module->tables.items[step->immediate.second].min
                   ? TRAPS
                   : GIVES_UP;
    const wasm_type *actual = &module->types.items[module->functions.items[function].type_index];
    if (actual->canonical != module->types.items[step->immediate.index].canonical)
        return actual->supertype == WASM_NO_INDEX ? TRAPS : GIVES_UP;
    return call(in, function, values);
}

/* Shifts and adds, a bit at a time: slow, and unlike the model that it is a check on. */
static uint64_t high_product(uint64_t left, uint64_t right) {
    uint64_t high = 0;
    for (unsigned bit = 0; bit < 64; bit++) {
        bool carries = (right >> bit & 1) != 0 && __builtin_add_overflow(high, left, &high);
        high = high >> 1 | (uint64_t)carries << 63;
    }
    return high;
}

static void compute_wide(wasm_opcode opcode, uint64_t *values) {
    uint64_t left = values[0], right = values[1];
    if (opcode == OP_I64_ADD128) {
        values[1] += values[3] + __builtin_add_overflow(values[0], values[2], &values[0]);
    } else if (opcode == OP_I64_SUB128) {
        values[1] -= values[3] + __builtin_sub_overflow(values[0], values[2], &values[0]);
    } else {
        values[0] = left * right;
        values[1] = high_product(left, right);
        if (opcode == OP_I64_MUL_WIDE_S)
            values[1] -= (left >> 63) * right + (right >> 63) * left;
    }
}

static step_result run_instruction(interpreter *in, const action *step, uint64_t *values) {
    switch (step->opcode) {
    case OP_I32_CONST:
    case OP_I64_CONST:
    case OP_F32_CONST:
    case OP_F64_CONST:
        values[0] = step->immediate.bits;
        return GOES_ON;
    case OP_GLOBAL_GET:
    case OP_GLOBAL_SET:
        return access_global(in, step, values);
    case OP_MEMORY_SIZE:
        return count_pages(in, step->immediate.index, values);
    case OP_MEMORY_GROW:
        if (values[0] == 0)
            return count_pages(in, step->immediate.index, values);
        values[0] = integer_mask(type_width(step->types[0]));
        return GOES_ON;
    case OP_MEMORY_COPY:
    case OP_MEMORY_FILL:
        return move_bytes(in, step, values);
    case OP_CALL:
    case OP_RETURN_CALL:
        return call(in, step->immediate.index, values);
    case OP_CALL_INDIRECT:
    case OP_RETURN_CALL_INDIRECT:
        return call_indirect(in, step, values);
    default:
        break;
    }
    if (wasm_opcode_describe(step->opcode)->access_size != 0)
        return access_memory(in, step, values);
    if (opcode_is_wide(step->opcode)) {
        compute_wide(step->opcode, values);
        return GOES_ON;
    }
    uint64_t result = 0;
    wasm_evaluation outcome = wasm_evaluate(step->opcode, values, &result);
    values[0] = result;
    if (outcome == EVALUATION_VALUE)
        return GOES_ON;
    return outcome == EVALUATION_TRAP ? TRAPS : GIVES_UP;
}

/* Runs from the first action until one that leaves the function. */
static step_result run_actions(interpreter *in, const program *code, uint64_t *variables) {
    for (uint32_t position = 0; in->fuel-- > 0;) {
        const action *step = &code->actions.items[position++];
        uint64_t *values = variables + step->slot;
        step_result result = GOES_ON;
        switch ((action_kind)step->kind) {
        case ACTION_COPY:
            *values = variables[step->operand];
            break;
        case ACTION_DEFAULT:
            *values = 0;
            break;
        case ACTION_JUMP:
        case ACTION_BRANCH:
            if (step->kind == ACTION_JUMP || (*values == 0) == step->on_zero)
                position = step->operand;
            break;
        case ACTION_SWITCH:
            position = step->targets[*values < step->operand ? *values : step->operand - 1];
            break;
        case ACTION_COMPUTE:
        case ACTION_WRITE:
        case ACTION_EVENT:
            result = run_instruction(in, step, values);
            break;
        case ACTION_RETURN:
            return GOES_ON;
        case ACTION_TRAP:
            return TRAPS;
        default:
            return GIVES_UP;
        }
        if (result != GOES_ON)
            return result;
    }
    return GIVES_UP;
}

/* The results replace the arguments in `values`. */
static step_result run_program(interpreter *in, const program *code, wasm_signature signature,
                               uint64_t *values) {
    if (in->depth == CALL_DEPTH_LIMIT)
        return GIVES_UP;
    in->fuel -= code->variable_count / 8;
    uint64_t *variables = ARENA_ARRAY(in->scratch, uint64_t, code->variable_count + 3);
    for (uint32_t index = 0; index < signature.parameters.count; index++)
        variables[VARIABLE_FIRST_LOCAL + index] = values[index];
    in->depth++;
    step_result result = run_actions(in, code, variables);
    in->depth--;
    for (uint32_t index = 0; index < signature.results.count; index++)
        values[index] = variables[VARIABLE_FIRST_LOCAL + index];
    return result;
}

machine_run machine_execute(arena *scratch, machine *runner, machine_input *input, uint32_t fuel) {
    const wasm_module *module = runner->function.module;
    if (runner->entry == NULL) {
        runner->entry = program_lower(runner->memory, runner->function,
                                      (lowering_options){.dead_globals = runner->dead_globals});
        runner->programs = ARENA_ARRAY(runner->memory, program *, module->functions.count);
    }
    interpreter in = {
        .scratch = scratch, .runner = runner, .module = module, .input = input, .fuel = fuel};
    wasm_signature signature = wasm_function_signature(module, runner->function.index);
    uint64_t *values =
        ARENA_ARRAY(scratch, uint64_t, signature.parameters.count + signature.results.count);
    for (uint32_t index = 0; index < signature.parameters.count; index++)
        values[index] = input->arguments[runner->first_argument + index];
    step_result result = call(&in, runner->function.index, values);
    in.run.results = values;
    in.run.ending = result == GOES_ON ? ENDING_RETURN
                    : result == TRAPS ? ENDING_TRAP
                                      : ENDING_UNFINISHED;
    return in.run;
}
