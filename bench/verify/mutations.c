/* Tests the checker's soundness. It changes one instruction of a function at a time, runs the
 * mutant against the original, and fails if one that behaves differently is proved equal.
 *
 *     bench_mutations COUNT SEED original.wasm [optimized.wasm]
 *
 * It goes on until COUNT mutants have behaved differently. With a second module, which must keep
 * the first's function indices, it is that module's functions that are changed. */
#include "cli/system/files.h"
#include "driver/proofs/loop_hints.h"
#include "support/attempt.h"
#include "verify/replay.h"
#include "wasm/decode.h"
#include "wasm/validate.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Larger functions take longer, and random inputs reach less of them. */
enum { LARGEST_BODY = 1500, TRIES_PER_MUTANT = 200, EFFORT_PERCENT = 25 };

typedef struct {
    arena *memory;
    uint64_t noise;
    proof_request request;
    solver prover;
    uint32_t mutants, different, wrongly_proved;
} experiment;

static uint32_t draw(experiment *run, uint32_t bound) {
    run->noise = hash_mix(run->noise, 1);
    return (uint32_t)(hash_mix(run->noise, 2) % bound);
}

static bool is_interchangeable(const wasm_opcode_info *first, const wasm_opcode_info *second) {
    return first != second && first->fixed && second->fixed && first->result == second->result &&
           first->immediate == second->immediate && first->feature == second->feature &&
           memcmp(first->operands, second->operands, sizeof first->operands) == 0;
}

static void change_instruction(experiment *run, wasm_instruction *chosen) {
    const wasm_opcode_info *info = wasm_opcode_describe(chosen->opcode);
    if (info->immediate == IMMEDIATE_INDEX || info->immediate == IMMEDIATE_LABELS) {
        chosen->immediate.index += draw(run, 2) == 0 ? 1 : UINT32_MAX;
    } else if (info->immediate == IMMEDIATE_I32 || info->immediate == IMMEDIATE_I64 ||
               (info->immediate == IMMEDIATE_MEMORY && draw(run, 2) == 0)) {
        chosen->immediate.bits ^= (uint64_t)1 << draw(run, draw(run, 4) == 0 ? 32 : 4);
    } else {
        uint32_t start = draw(run, OP_I64_TRUNC_SAT_F64_U);
        for (uint32_t tried = 0; tried < WASM_OPCODE_COUNT; tried++) {
            wasm_opcode other = (start + tried) % WASM_OPCODE_COUNT;
            if (is_interchangeable(info, wasm_opcode_describe(other))) {
                chosen->opcode = other;
                chosen->immediate.second = 0; /* any access may be unaligned */
                return;
            }
        }
    }
}

static byte_span mutate(experiment *run, byte_span body) {
    wasm_reader code = wasm_read_code(run->memory, body, 0);
    const uint8_t *target = code.next + draw(run, (uint32_t)reader_left(&code));
    const uint8_t *start = code.next;
    wasm_instruction chosen;
    while (wasm_decode_next(&code, &chosen) && code.next <= target)
        start = code.next;
    change_instruction(run, &chosen);
    byte_vector changed = {0};
    bytes_append(run->memory, &changed, body.data, (size_t)(start - body.data));
    wasm_write_instruction(run->memory, &changed, &chosen);
    bytes_append(run->memory, &changed, code.next, reader_left(&code));
    return (byte_span){changed.items, changed.count};
}

static void validate_mutant(void *context) {
    experiment *run = context;
    function_source mutant = run->request.functions[1];
    (void)wasm_validate_body(run->memory, mutant.module, mutant.index, mutant.body, 0);
}

static void try_mutant(experiment *run, const wasm_module *original, const wasm_module *source) {
    uint32_t index = draw(run, source->functions.count);
    byte_span body = source->functions.items[index].body;
    if (body.size == 0 || body.size > LARGEST_BODY)
        return;
    byte_span mutant = mutate(run, body);
    run->request.functions[0] =
        (function_source){original, index, original->functions.items[index].body};
    run->request.functions[1] = (function_source){original, index, mutant};
    failure invalid;
    if ((mutant.size == body.size && memcmp(mutant.data, body.data, body.size) == 0) ||
        !attempt_reading(run->memory, &invalid, validate_mutant, run))
        return;
    run->mutants++;
    if (replay_search(run->memory, &run->request, NULL).difference == NULL)
        return;
    run->different++;
    bool proved = prove_equal(run->memory, &run->prover, &run->request).proved;
    solver_reset(&run->prover);
    if (proved) {
        run->wrongly_proved++;
        printf("wrongly proved: mutant %u, of function %u\n", run->mutants, index);
    }
}

static wasm_module *read_module(arena *memory, const char *path) {
    wasm_module *module = wasm_read_module(memory, file_read(memory, path));
    wasm_validate_module(memory, module);
    return module;
}

static int run_experiment(arena *memory, char **arguments) {
    uint32_t wanted = (uint32_t)strtoul(arguments[0], NULL, 10);
    const wasm_module *original = read_module(memory, arguments[2]);
    const wasm_module *source = arguments[3] != NULL ? read_module(memory, arguments[3]) : original;
    if (source->functions.count != original->functions.count || source->functions.count == 0)
        arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "the modules need the same functions");
    settings chosen = settings_default();
    chosen.effort = EFFORT_PERCENT;
    experiment run = {.memory = memory,
                      .noise = strtoull(arguments[1], NULL, 10),
                      .request = {.suggest = suggest_invariants, .settings = &chosen}};
    arena_mark mark = arena_position(memory);
    for (uint64_t tries = 0; run.different < wanted && tries < (uint64_t)wanted * TRIES_PER_MUTANT;
         tries++) {
        try_mutant(&run, original, source);
        arena_rewind(memory, mark);
    }
    printf("%u mutants, %u behave differently, %u of those were proved equal\n", run.mutants,
           run.different, run.wrongly_proved);
    return run.wrongly_proved == 0 && run.different == wanted ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int count, char **arguments) {
    static failure failed;
    static arena memory = {.failure = &failed};
    if (count != 4 && count != 5) {
        (void)fputs("usage: bench_mutations COUNT SEED original.wasm [optimized.wasm]\n", stderr);
        return EXIT_FAILURE;
    }
    if (setjmp(failed.jump) == 0)
        return run_experiment(&memory, arguments + 1);
    (void)fprintf(stderr, "bench_mutations: %s\n", failed.message);
    return EXIT_FAILURE;
}
