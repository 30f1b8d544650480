/* The opcode table, the encodings, and what the reader makes of a module. */
#include "modules.h"
#include "support/attempt.h"
#include "wasm/decode.h"
#include "wasm/evaluate.h"
#include "wasm/validate.h"
#include "wasm/wide.h"

#include <string.h>

static wasm_immediate random_immediate(test_random *random, wasm_immediate_kind kind) {
    uint64_t bits = random_edgy(random);
    uint32_t index = (uint32_t)random_edgy(random);
    uint32_t second = (uint32_t)random_edgy(random);
    value_type reference =
        TYPE_REFERENCE | ((bits & 1) != 0 ? HEAP_EQ : TYPE_INDEXED | (second & TYPE_HEAP_MASK));
    value_type type =
        (bits & 2) != 0 ? TYPE_F32 : reference | ((bits & 4) != 0 ? TYPE_NULLABLE : 0);
    wasm_immediate block = (bits & 8) != 0 ? (wasm_immediate){0, index & TYPE_HEAP_MASK, 1}
                                           : (wasm_immediate){(bits & 16) != 0 ? type : 0, 0, 0};
    const wasm_immediate by_kind[] = {
        [IMMEDIATE_INDEX] = {.index = index},
        [IMMEDIATE_TWO_INDICES] = {0, index, second},
        [IMMEDIATE_I32] = {.bits = index},
        [IMMEDIATE_I64] = {.bits = bits},
        [IMMEDIATE_F32] = {.bits = index},
        [IMMEDIATE_F64] = {.bits = bits},
        [IMMEDIATE_V128] = {bits, index, second},
        [IMMEDIATE_MEMORY] = {bits, index, second & 7},
        [IMMEDIATE_MEMORY_LANE] = {bits, index, second & 0xf07},
        [IMMEDIATE_LANE] = {.index = index & 15},
        [IMMEDIATE_BLOCK] = block,
        [IMMEDIATE_CATCHES] = block,
        [IMMEDIATE_LABELS] = {.index = index},
        [IMMEDIATE_VALUE_TYPE] = {.bits = type},
        [IMMEDIATE_HEAP] = {.bits = reference},
        [IMMEDIATE_NULLABLE_HEAP] = {.bits = reference | TYPE_NULLABLE},
        [IMMEDIATE_CAST] = {reference | TYPE_NULLABLE, index, reference},
        [IMMEDIATE_ZERO] = {0},
    };
    return by_kind[kind];
}

START_TEST(every_instruction_decodes_as_it_was_written) {
    static const uint32_t labels[] = {0, 300};
    static const wasm_catch catches[] = {{CATCH_TAG_REF, 200, 1}, {CATCH_ALL, 0, 2}};
    arena *memory = test_arena();
    test_random random = {1};
    for (uint32_t round = 0; round < 20 * WASM_OPCODE_COUNT; round++) {
        wasm_opcode opcode = round % WASM_OPCODE_COUNT;
        wasm_immediate_kind kind = wasm_opcode_describe(opcode)->immediate;
        wasm_instruction written = {opcode, 0, random_immediate(&random, kind), 0, labels, catches};
        written.list_count = kind == IMMEDIATE_LABELS || kind == IMMEDIATE_CATCHES ? 2 : 0;
        byte_vector bytes = {0};
        wasm_write_instruction(memory, &bytes, &written);
        wasm_reader reader = reader_over(memory, (byte_span){bytes.items, bytes.count}, 0);
        wasm_instruction read;
        bool same =
            wasm_decode_next(&reader, &read) && reader_left(&reader) == 0 &&
            bytes.count == wasm_instruction_size(&written) && read.opcode == opcode &&
            memcmp(&read.immediate, &written.immediate, sizeof read.immediate) == 0 &&
            read.list_count == written.list_count &&
            (kind != IMMEDIATE_LABELS || memcmp(read.labels, labels, sizeof labels) == 0) &&
            (kind != IMMEDIATE_CATCHES || memcmp(read.catches, catches, sizeof catches) == 0);
        ck_assert_msg(same, "%s", wasm_opcode_describe(opcode)->name);
    }
}
END_TEST

static bool relations_hold(uint32_t opcode, uint64_t first, uint64_t second) {
    const wasm_opcode_info *info = wasm_opcode_describe(opcode);
    uint64_t value = 0;
    uint64_t other = 0;
    wasm_evaluation outcome = wasm_evaluate(opcode, (uint64_t[]){first, second, 0}, &value);
    if (outcome != EVALUATION_VALUE)
        return outcome == EVALUATION_UNKNOWN || (info->effects & EFFECT_TRAPS) != 0;
    if (info->swapped != 0 &&
        (wasm_evaluate(info->swapped, (uint64_t[]){second, first}, &other) != outcome ||
         other != value))
        return false;
    return info->negated == 0 ||
           (wasm_evaluate(info->negated, (uint64_t[]){first, second}, &other) == outcome &&
            other == !value);
}

START_TEST(swaps_negations_and_traps_are_as_the_table_says) {
    test_random random = {2};
    for (uint32_t opcode = 0; opcode < WASM_OPCODE_COUNT; opcode++) {
        const wasm_opcode_info *info = wasm_opcode_describe(opcode);
        bool is_narrow = info->operands[0] == TYPE_I32 || info->operands[0] == TYPE_F32;
        uint64_t mask = integer_mask(is_narrow ? 32 : 64);
        bool holds = info->swapped == 0 || wasm_opcode_describe(info->swapped)->swapped == opcode;
        for (uint32_t round = 0; round < 500; round++) {
            uint64_t first = random_edgy(&random) & mask;
            holds &= relations_hold(opcode, first, random_edgy(&random) & mask);
        }
        ck_assert_msg(holds, "%s", info->name);
    }
}
END_TEST

static bool is_wide(wide_value found, __uint128_t expected) {
    return found.low == (uint64_t)expected && found.high == (uint64_t)(expected >> 64);
}

START_TEST(wide_arithmetic_agrees_with_the_compiler) {
    test_random random = {3};
    bool agrees = true;
    for (uint32_t round = 0; round < 20000; round++) {
        uint64_t parts[4];
        for (uint32_t index = 0; index < 4; index++)
            parts[index] = random_edgy(&random);
        __uint128_t first = (__uint128_t)parts[1] << 64 | parts[0];
        __uint128_t second = (__uint128_t)parts[3] << 64 | parts[2];
        __int128_t signed_product = (__int128_t)(int64_t)parts[0] * (int64_t)parts[1];
        agrees &=
            is_wide(wasm_evaluate_wide(OP_I64_ADD128, parts), first + second) &&
            is_wide(wasm_evaluate_wide(OP_I64_SUB128, parts), first - second) &&
            is_wide(wasm_evaluate_wide(OP_I64_MUL_WIDE_S, parts), (__uint128_t)signed_product) &&
            is_wide(wasm_evaluate_wide(OP_I64_MUL_WIDE_U, parts), (__uint128_t)parts[0] * parts[1]);
    }
    ck_assert(agrees);
}
END_TEST

static const char sample[] =
    "(module (import \"env\" \"f\" (func $imported (param f32)))"
    "  (type (func (result i32 i64))) (memory (export \"m\") 1 2) (table 3 funcref)"
    "  (global i64 (i64.const -2)) (elem (i32.const 1) $pair) (data (i32.const 8) \"abc\")"
    "  (func $pair (param i32) (result i32 i64) (local f64 f64)"
    "    (block (br_if 0 (local.get 0)) (call $imported (f32.const 1)))"
    "    (i32.extend8_s (i32.load (local.get 0))) (global.get 0)))";

START_TEST(a_module_is_described) {
    const wasm_module *module = test_module(sample);
    const wasm_function *pair = &module->functions.items[1];
    ck_assert(module->functions.items[0].imported && pair->referenced && !pair->exported);
    ck_assert(wasm_name_is(pair->name, "pair"));
    ck_assert(module->memories.items[0].exported && module->memories.items[0].max == 2);
    ck_assert(module->tables.items[0].max == UINT64_MAX);
    ck_assert(module->globals.items[0].initializer.immediate.bits == (uint64_t)-2);
    ck_assert(module->elements.items[0].functions[0] == 1);
    ck_assert(wasm_name_is(module->data.items[0].bytes, "abc"));
    ck_assert_uint_eq(module->features, FEATURE_MULTIVALUE | FEATURE_SIGN_EXTENSION);

    wasm_immediate block;
    ck_assert(wasm_find_block_type(module, wasm_function_signature(module, 1).results, &block));
    ck_assert_uint_eq(wasm_type_signature(module, block.index).parameters.count, 0);
    ck_assert(
        !wasm_find_block_type(module, (type_list){(value_type[]){TYPE_I64, TYPE_I32}, 2}, &block));
}
END_TEST

typedef struct {
    arena *memory;
    byte_span bytes;
} reading;

static void read_and_validate(void *context) {
    reading *state = context;
    wasm_validate_module(state->memory, wasm_read_module(state->memory, state->bytes));
}

static bool is_read_or_refused_with_offset(arena *memory, byte_span bytes) {
    failure caught;
    arena_mark mark = arena_position(memory);
    /* A copy of just this size lets a sanitizer see a read past the end. */
    reading state = {memory, {arena_copy(memory, bytes.data, bytes.size), bytes.size}};
    bool valid = attempt_run(memory, &caught, read_and_validate, &state);
    arena_rewind(memory, mark);
    return valid ||
           (caught.kind == FAILURE_INPUT && caught.offset <= bytes.size && caught.message[0] != 0);
}

START_TEST(every_truncation_and_changed_byte_has_an_offset_and_a_cause) {
    arena *memory = test_arena();
    byte_span whole = test_assemble(sample);
    uint8_t *bytes = arena_copy(memory, whole.data, whole.size);
    for (size_t at = 0; at < whole.size; at++) {
        bool clean = is_read_or_refused_with_offset(memory, (byte_span){bytes, at});
        for (uint32_t step = 0; step < 256; step++) {
            bytes[at]++;
            clean &= is_read_or_refused_with_offset(memory, (byte_span){bytes, whole.size});
        }
        ck_assert_msg(clean, "at offset %zu", at);
    }
}
END_TEST

TEST_SUITE("wasm", every_instruction_decodes_as_it_was_written,
           swaps_negations_and_traps_are_as_the_table_says,
           wide_arithmetic_agrees_with_the_compiler, a_module_is_described,
           every_truncation_and_changed_byte_has_an_offset_and_a_cause)
