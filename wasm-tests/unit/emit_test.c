/* The emitter's live ranges, and its self-check against damaged output. */
#include "emit/live_range.h"
#include "emit/recheck.h"
#include "modules.h"
#include "support/attempt.h"

enum { TIMES = 48 };

static bool model_admits(const node_id *model, live_segment segment) {
    for (uint32_t time = segment.start; time < segment.end; time++)
        if (model[time] != 0 && model[time] != segment.value)
            return false;
    return true;
}

static bool matches_model(const live_range *range, const node_id *model) {
    for (uint32_t time = 0; time < TIMES; time++) {
        const live_segment *last = range_last_before(range, time + 1);
        if ((last != NULL && last->end > time ? last->value : 0) != model[time])
            return false;
    }
    return true;
}

START_TEST(ranges_match_an_array_of_times) {
    test_random random = {11};
    arena *memory = test_arena();
    for (uint32_t round = 0; round < 300; round++) {
        live_range range = {0};
        node_id model[TIMES] = {0};
        for (uint32_t step = 0; step < 20; step++) {
            uint32_t start = random_below(&random, TIMES - 8);
            live_segment segment = {start, start + 1 + random_below(&random, 8),
                                    1 + random_below(&random, 2)};
            ck_assert(range_admits(&range, segment) == model_admits(model, segment));
            if (!model_admits(model, segment))
                continue;
            range_add(memory, &range, segment);
            for (uint32_t time = segment.start; time < segment.end; time++)
                model[time] = segment.value;
            ck_assert(matches_model(&range, model));
        }
    }
}

/* Every value and label here matters, so any change to one changes what the function does. */
static const char sensitive[] =
    "(module (import \"\" \"\" (func $step (param i32 i32) (result i32)))"
    "  (func (param $a i32) (param $b i32) (param $c i32) (result i32)"
    "    (block $done"
    "      (loop $next"
    "        (br_if $done (call $step (local.get $a) (local.get $b)))"
    "        (if (i32.lt_u (local.get $c) (local.get $a))"
    "          (then (local.set $a (call $step (local.get $b) (local.get $c))))"
    "          (else (local.set $b (i32.sub (local.get $a) (local.get $c)))))"
    "        (local.set $c (call $step (local.get $c) (local.get $a)))"
    "        (br_if $next (i32.gt_s (local.get $c) (local.get $b))))"
    "      (local.set $a (i32.const 5)))"
    "    (call $step (local.get $a) (local.get $c))))";

typedef struct {
    const graph *function;
    emitted_function emitted;
} subject;

static void recheck(void *data) {
    const subject *checked = data;
    emit_recheck(checked->function, &checked->emitted);
}

static bool passes_with(subject checked, uint32_t offset, uint8_t byte) {
    uint8_t *bytes = arena_copy(test_arena(), checked.emitted.body.data, checked.emitted.body.size);
    bytes[offset] = byte;
    checked.emitted.body.data = bytes;
    failure caught;
    failure *outer = checked.function->scratch->failure;
    checked.function->scratch->failure = &caught;
    bool passed = attempt_run(checked.function->memory, &caught, recheck, &checked);
    checked.function->scratch->failure = outer;
    return passed;
}

START_TEST(the_self_check_sees_any_changed_index_or_operation) {
    settings chosen = settings_default();
    subject checked = {.function = test_lift(sensitive)};
    checked.emitted = emit_function(checked.function, &chosen);
    const uint8_t *bytes = checked.emitted.body.data;
    ck_assert(passes_with(checked, 0, bytes[0]));
    uint32_t tried = 0;
    for (uint32_t index = 0; index < checked.emitted.origin_count; index++) {
        uint32_t offset = checked.emitted.origins[index].output;
        wasm_opcode opcode = 0;
        while (wasm_opcode_describe(opcode)->encoding != bytes[offset])
            opcode++;
        bool has_index = opcode == OP_LOCAL_GET || opcode == OP_LOCAL_SET ||
                         opcode == OP_LOCAL_TEE || opcode == OP_BR_IF || opcode == OP_I32_CONST;
        for (uint8_t other = 0; has_index && other < 3; other++, tried++)
            ck_assert_msg(other == bytes[offset + 1] || !passes_with(checked, offset + 1, other),
                          "operand %u of the instruction at %u", other, offset);
        uint32_t opposite = wasm_opcode_describe(opcode)->negated;
        if (opposite != 0)
            ck_assert(
                !passes_with(checked, offset, (uint8_t)wasm_opcode_describe(opposite)->encoding));
    }
    ck_assert_uint_gt(tried, 40);
}

TEST_SUITE("emit", ranges_match_an_array_of_times,
           the_self_check_sees_any_changed_index_or_operation)
