/* Writes one side of a rule as a function with a parameter of each type for each variable. */
#include "trial.h"

#include "cost/estimate.h"
#include "graph/lift.h"
#include "passes/function/pipeline.h"
#include "rules/evaluate.h"
#include "wasm/instruction.h"
#include "wasm/write.h"

/* The last two of the i32 parameters are what a condition chooses between. */
enum { PARAMETERS_OF_A_TYPE = 8, CONSTANT_LIMIT = 4 };

/* They are short, and no rule for a special constant applies to them. */
static const int64_t constant_choices[][CONSTANT_LIMIT] = {{5, 3, 14, 9}, {-19, 6, -11, 21}};

typedef struct {
    arena *memory;
    const rule *source;
    rule_widths widths;
    uint64_t *inputs; /* by expression: a constant's value, or a variable's number */
    byte_vector body;
} function_writer;

static void write_instruction(function_writer *to, uint32_t opcode, wasm_immediate immediate) {
    wasm_write_instruction(to->memory, &to->body,
                           &(wasm_instruction){.opcode = opcode, .immediate = immediate});
}

static void write_parameter(function_writer *to, uint64_t index) {
    write_instruction(to, OP_LOCAL_GET, (wasm_immediate){.index = (uint32_t)index});
}

static void write_expression(function_writer *to, expression_id part) {
    const rule_expression *item = rule_at(to->source, part);
    bool is_wide = to->widths.of[item->type] == 64;
    if (item->constant) {
        uint64_t bits = 0;
        (void)rule_evaluate(to->source, &to->widths, to->inputs, part, &bits);
        write_instruction(to, is_wide ? OP_I64_CONST : OP_I32_CONST,
                          (wasm_immediate){.bits = bits});
    } else if (item->kind == RULE_VARIABLE) {
        write_parameter(to, to->inputs[part] + (is_wide ? PARAMETERS_OF_A_TYPE : 0));
    } else {
        for (uint32_t i = 0; i < rule_operators[item->kind].arity; i++)
            write_expression(to, item->operands[i]);
        uint32_t width = to->widths.of[rule_at(to->source, item->operands[0])->type];
        write_instruction(to, rule_opcode(item->kind, width), (wasm_immediate){0});
    }
}

/* Returns whether the rule has symbolic constants. */
static bool choose_inputs(function_writer *to, const int64_t *constants) {
    uint32_t variable_count = 0, constant_count = 0;
    to->inputs = ARENA_ARRAY(to->memory, uint64_t, to->source->expressions.count);
    for (expression_id part = 1; part <= to->source->pattern; part++) {
        const rule_expression *item = rule_at(to->source, part);
        if (item->kind == RULE_VARIABLE)
            to->inputs[part] = variable_count++;
        if (item->kind == RULE_CONSTANT)
            to->inputs[part] = (uint64_t)constants[constant_count++ % CONSTANT_LIMIT] &
                               integer_mask(to->widths.of[item->type]);
    }
    return constant_count != 0;
}

static void write_body(function_writer *to, expression_id side) {
    bool is_condition = to->source->context == CONTEXT_CONDITION;
    wasm_write_unsigned(to->memory, &to->body, 0);
    for (uint32_t i = 1; is_condition && i <= 2; i++)
        write_parameter(to, PARAMETERS_OF_A_TYPE - i);
    write_expression(to, side);
    if (is_condition)
        write_instruction(to, OP_SELECT, (wasm_immediate){0});
    write_instruction(to, OP_END, (wasm_immediate){0});
}

static const wasm_module *module_around(arena *memory, byte_span body, uint32_t width) {
    byte_vector bytes = {0}, type = {0}, code = {0};
    bytes_append(memory, &type, (const uint8_t[]){1, 0x60, 2 * PARAMETERS_OF_A_TYPE}, 3);
    for (uint32_t i = 0; i < 2 * PARAMETERS_OF_A_TYPE; i++)
        wasm_write_type(memory, &type, i < PARAMETERS_OF_A_TYPE ? TYPE_I32 : TYPE_I64);
    wasm_write_unsigned(memory, &type, 1);
    wasm_write_type(memory, &type, width == 32 ? TYPE_I32 : TYPE_I64);
    wasm_write_unsigned(memory, &code, 1);
    wasm_write_sized(memory, &code, body);
    bytes_append(memory, &bytes, "\0asm\1\0\0\0", 8);
    wasm_write_section(memory, &bytes, SECTION_TYPE, span_of(type));
    wasm_write_section(memory, &bytes, SECTION_FUNCTION, (byte_span){(const uint8_t[]){1, 0}, 2});
    wasm_write_section(memory, &bytes, SECTION_CODE, span_of(code));
    return wasm_read_module(memory, span_of(bytes));
}

static uint32_t optimized_bytes(const function_writer *written, const rule_set *rules) {
    arena *memory = written->memory;
    arena scratch = {.failure = memory->failure};
    uint32_t width = written->widths.of[rule_at(written->source, written->source->pattern)->type];
    const wasm_module *module = module_around(memory, span_of(written->body), width);
    settings chosen = settings_default();
    chosen.level = LEVEL_1;
    pass_context context = {
        .settings = &chosen, .counters = &(counters){0}, .features = FEATURE_ALL, .rules = rules};
    graph *function = graph_lift(memory, &scratch, module, 0, module->functions.items[0].body, 0);
    pipeline_transform(function, &context);
    uint32_t bytes = cost_emitted_bytes(function, &chosen);
    arena_release(&scratch);
    return bytes;
}

static uint32_t measure(arena *memory, const rule_set *rules, const rule *tried,
                        rule_widths widths) {
    arena_mark mark = arena_position(memory);
    uint32_t bytes = 0;
    bool has_constants = true;
    for (size_t i = 0; i < ARRAY_LENGTH(constant_choices) && has_constants; i++) {
        function_writer to = {.memory = memory, .source = tried, .widths = widths};
        has_constants = choose_inputs(&to, constant_choices[i]);
        write_body(&to, rules != NULL ? tried->pattern : tried->result);
        bytes += rules != NULL ? optimized_bytes(&to, rules) : to.body.count;
    }
    arena_rewind(memory, mark);
    return bytes;
}

uint32_t trial_pattern_bytes(arena *memory, const rule_set *rules, const rule *tried,
                             rule_widths widths) {
    return measure(memory, rules, tried, widths);
}

uint32_t trial_result_bytes(arena *memory, const rule *tried, rule_widths widths) {
    return measure(memory, NULL, tried, widths);
}
