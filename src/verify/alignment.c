/* Between two functions that the declarations pair, finds the most alike way to skip some of the
 * first module's. Likeness is that of the constants and offsets, which optimizing mostly keeps. */
#include "verify/alignment.h"

#include "wasm/decode.h"

enum { SKETCH_WORDS = 8, CELL_LIMIT = 1 << 25, ABSORB_ROUNDS = 3, SCORE_UNIT = 1000 };

typedef struct {
    uint64_t marks[SKETCH_WORDS];
    uint64_t size;
} sketch;

typedef struct {
    arena *memory;
    correspondence *match;
    sketch *own[2];
    sketch *absorbed; /* of the first module's, with the functions that only they call */
} aligner;

static void add_mark(sketch *into, uint64_t value) {
    uint64_t bit = hash_mix(0, value) % (64 * SKETCH_WORDS);
    into->marks[bit / 64] |= (uint64_t)1 << bit % 64;
}

/* `callers` gets, for each function, its only caller plus one, or UINT32_MAX if it has more. */
static sketch *draw_sketches(arena *memory, const wasm_module *module, uint32_t *callers) {
    sketch *sketches = ARENA_ARRAY(memory, sketch, module->functions.count);
    arena_mark mark = arena_position(memory);
    for (uint32_t index = module->imported_function_count; index < module->functions.count;
         index++) {
        wasm_reader code = wasm_read_code(memory, module->functions.items[index].body, 0);
        sketches[index].size = module->functions.items[index].body.size;
        for (wasm_instruction next; wasm_decode_next(&code, &next);) {
            if (next.opcode == OP_CALL && callers != NULL)
                callers[next.immediate.index] =
                    callers[next.immediate.index] == 0 ? index + 1 : UINT32_MAX;
            if (wasm_opcodes[next.opcode].access_size != 0)
                add_mark(&sketches[index], ~(uint64_t)next.opcode);
            if (wasm_opcodes[next.opcode].fixed &&
                wasm_opcodes[next.opcode].immediate != IMMEDIATE_NONE)
                add_mark(&sketches[index], next.immediate.bits);
        }
        arena_rewind(memory, mark);
    }
    return sketches;
}

static sketch *absorb_callees(const aligner *work, const uint32_t *callers) {
    const wasm_module *module = work->match->modules[0];
    sketch *absorbed =
        arena_copy(work->memory, work->own[0], module->functions.count * sizeof(sketch));
    for (uint32_t callee = module->imported_function_count; callee < module->functions.count;
         callee++) {
        uint32_t into = callee;
        for (unsigned round = 0; round < ABSORB_ROUNDS; round++) {
            const wasm_function *inner = &module->functions.items[into];
            if (callers[into] == 0 || callers[into] == UINT32_MAX || inner->exported ||
                inner->referenced)
                break;
            into = callers[into] - 1;
            absorbed[into].size += work->own[0][callee].size;
            for (unsigned word = 0; word < SKETCH_WORDS; word++)
                absorbed[into].marks[word] |= work->own[0][callee].marks[word];
        }
    }
    return absorbed;
}

static uint32_t likeness(const sketch *first, const sketch *second) {
    uint32_t shared = 1;
    uint32_t all = 1;
    for (unsigned word = 0; word < SKETCH_WORDS; word++) {
        shared += (uint32_t)__builtin_popcountll(first->marks[word] & second->marks[word]);
        all += (uint32_t)__builtin_popcountll(first->marks[word] | second->marks[word]);
    }
    uint64_t small = first->size < second->size ? first->size : second->size;
    return 2 * SCORE_UNIT * shared / all +
           (uint32_t)(SCORE_UNIT * small / (first->size + second->size - small));
}

/* 0 for two functions that cannot be a pair. */
static uint32_t score(const aligner *work, uint32_t first, uint32_t second) {
    const wasm_function *own = &work->match->modules[0]->functions.items[first];
    const wasm_function *other = &work->match->modules[1]->functions.items[second];
    if (own->exported || own->referenced || other->exported || other->referenced ||
        !correspondence_same_signature(work->match, (function_pair){{first, second}}))
        return 0;
    uint32_t alone = likeness(&work->own[0][first], &work->own[1][second]);
    uint32_t grown = likeness(&work->absorbed[first], &work->own[1][second]);
    return 2 * SCORE_UNIT + (alone > grown ? alone : grown);
}

/* The second module's `count` functions from `second` on stand for the first's from `first` on,
 * with `skips` of those left out. A cell holds the best score of the rest, given the skips so far.
 */
static void align_run(const aligner *work, uint32_t first, uint32_t second, uint32_t count,
                      uint32_t skips) {
    size_t width = (size_t)skips + 1;
    if (count * width > CELL_LIMIT)
        return;
    arena_mark mark = arena_position(work->memory);
    uint32_t *best = ARENA_ARRAY(work->memory, uint32_t, (count + 1) * width);
    for (uint32_t row = count; row-- > 0;) {
        for (uint32_t skipped = skips + 1; skipped-- > 0;) {
            uint32_t *cell = &best[row * width + skipped];
            *cell = score(work, first + row + skipped, second + row) + cell[width];
            if (skipped < skips && cell[1] > *cell)
                *cell = cell[1];
        }
    }
    for (uint32_t row = 0, skipped = 0; row < count;) {
        const uint32_t *cell = &best[row * width + skipped];
        uint32_t gained = score(work, first + row + skipped, second + row);
        if (gained + cell[width] < *cell) {
            skipped++;
            continue;
        }
        if (gained != 0)
            work->match->functions[second + row] = first + row + skipped;
        row++;
    }
    arena_rewind(work->memory, mark);
}

void align_functions(arena *memory, correspondence *match) {
    const wasm_module *const *modules = match->modules;
    uint32_t first = modules[0]->imported_function_count;
    for (uint32_t second = modules[1]->imported_function_count;
         second < modules[1]->functions.count; second++) {
        if (match->functions[second] != WASM_NO_INDEX && match->functions[second] < first)
            return; /* they have been reordered */
        first =
            match->functions[second] != WASM_NO_INDEX ? match->functions[second] + 1 : first + 1;
    }
    if (first > modules[0]->functions.count)
        return;
    arena_mark mark = arena_position(memory);
    uint32_t *callers = ARENA_ARRAY(memory, uint32_t, modules[0]->functions.count);
    aligner work = {.memory = memory, .match = match};
    work.own[0] = draw_sketches(memory, modules[0], callers);
    work.own[1] = draw_sketches(memory, modules[1], NULL);
    work.absorbed = absorb_callees(&work, callers);
    first = modules[0]->imported_function_count;
    uint32_t start = modules[1]->imported_function_count;
    for (uint32_t second = start; second <= modules[1]->functions.count; second++) {
        uint32_t anchor = second < modules[1]->functions.count ? match->functions[second]
                                                               : modules[0]->functions.count;
        if (anchor == WASM_NO_INDEX)
            continue;
        align_run(&work, first, start, second - start, anchor - first - (second - start));
        first = anchor + 1;
        start = second + 1;
    }
    arena_rewind(memory, mark);
}
