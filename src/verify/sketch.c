/* One pass over the code draws the sketches, and the calls then say which to absorb. */
#include "verify/sketch.h"

#include "verify/program.h"
#include "verify/renaming.h"
#include "wasm/decode.h"

enum { ABSORB_DEPTH = 3 };

static void add_mark(sketch *into, uint64_t value) {
    uint64_t bit = hash_mix(0, value) % (64 * SKETCH_WORDS);
    into->marks[bit / 64] |= (uint64_t)1 << bit % 64;
}

static void draw_function(arena *memory, module_sketch *drawn, uint32_t index, byte_span body) {
    sketch *own = &drawn->sketches[index];
    own->size = body.size;
    wasm_reader code = wasm_read_code(memory, body, 0);
    for (wasm_instruction next; wasm_decode_next(&code, &next);) {
        const wasm_opcode_info *info = wasm_opcode_describe(next.opcode);
        wasm_immediate kept = opcode_is_renamed(next.opcode) ? (wasm_immediate){0} : next.immediate;
        drawn->shapes[index] = hash_mix(hash_mix(drawn->shapes[index], kept.bits),
                                        (uint64_t)kept.index << 32 | next.opcode);
        if (is_direct_call(next.opcode))
            VECTOR_PUSH(memory, &drawn->callees.items[index], next.immediate.index);
        if (next.opcode == OP_GLOBAL_GET || next.opcode == OP_GLOBAL_SET)
            VECTOR_PUSH(memory, &drawn->globals[index], next.immediate.index);
        if (info->fixed || info->effects != 0)
            add_mark(own, ~(uint64_t)next.opcode);
        if (info->fixed && info->immediate != IMMEDIATE_NONE)
            add_mark(own, next.immediate.bits);
    }
}

static void absorb_callees(arena *memory, const wasm_module *module, module_sketch *drawn) {
    drawn->absorbed = arena_copy(memory, drawn->sketches, module->functions.count * sizeof(sketch));
    digraph callers = digraph_reversed(memory, &drawn->callees);
    for (uint32_t callee = module->imported_function_count; callee < module->functions.count;
         callee++) {
        uint32_t into = callee;
        for (unsigned depth = 0; depth < ABSORB_DEPTH; depth++) {
            const wasm_function *inner = &module->functions.items[into];
            if (callers.items[into].count != 1 || inner->exported || inner->referenced)
                break;
            into = callers.items[into].items[0];
            drawn->absorbed[into].size += drawn->sketches[callee].size;
            for (unsigned word = 0; word < SKETCH_WORDS; word++)
                drawn->absorbed[into].marks[word] |= drawn->sketches[callee].marks[word];
        }
    }
}

module_sketch sketch_module(arena *memory, const wasm_module *module) {
    uint32_t count = module->functions.count;
    module_sketch drawn = {.sketches = ARENA_ARRAY(memory, sketch, count),
                           .shapes = ARENA_ARRAY(memory, uint64_t, count),
                           .callees = {ARENA_ARRAY(memory, index_vector, count), count, count},
                           .globals = ARENA_ARRAY(memory, index_vector, count)};
    for (uint32_t index = module->imported_function_count; index < count; index++)
        draw_function(memory, &drawn, index, module->functions.items[index].body);
    absorb_callees(memory, module, &drawn);
    return drawn;
}

/* Two parts in three are the share of marks in common, and one is the ratio of the sizes. */
uint32_t sketch_likeness(const sketch *first, const sketch *second) {
    uint32_t shared = 1;
    uint32_t all = 1;
    for (unsigned word = 0; word < SKETCH_WORDS; word++) {
        shared += (uint32_t)__builtin_popcountll(first->marks[word] & second->marks[word]);
        all += (uint32_t)__builtin_popcountll(first->marks[word] | second->marks[word]);
    }
    uint64_t small = first->size < second->size ? first->size : second->size;
    return 2 * FULL_LIKENESS / 3 * shared / all +
           (uint32_t)(FULL_LIKENESS / 3 * small / (first->size + second->size - small));
}
