/* Fills the holes of the result, infers the precondition, and then tries the rule at both widths.
 * Each step goes through the rule's text, so what is proved is what the user gets. */
#include "rules/mine/generalize.h"

#include "rules/evaluate.h"
#include "rules/infer/infer.h"
#include "rules/mine/holes.h"
#include "rules/parse.h"
#include "rules/print.h"
#include "rules/prove.h"
#include "support/attempt.h"

#include <string.h>

/* Many rules are mined at once, so each gets a part of what `rules infer` would spend. */
enum { WORK_DIVISOR = 5, SUCCINCT_SIZE = 24, NEIGHBOUR_TRIALS = 2000 };

typedef struct {
    arena *memory;
    byte_vector text;
    rule_list rules;
} reading;

static void read_rule(void *state) {
    reading *read = state;
    rules_parse(read->memory, "mined", (byte_span){read->text.items, read->text.count},
                &read->rules);
}

static reading begin_reading(arena *memory) {
    reading read = {.memory = memory};
    rule_print_text(memory, &read.text, "(version %d)", RULE_FORMAT_VERSION);
    return read;
}

/* Returns NULL if the text is no rule. */
static const rule *end_reading(reading *read) {
    failure caught;
    return attempt_reading(read->memory, &caught, read_rule, read) ? read->rules.items : NULL;
}

static bool same_input(const rule *first, expression_id one, const rule *second,
                       expression_id other) {
    const rule_expression *left = rule_at(first, one);
    const rule_expression *right = rule_at(second, other);
    if (left->kind != right->kind)
        return false;
    if (rule_is_fact(left->kind))
        return same_input(first, left->operands[0], second, right->operands[0]);
    return (left->kind == RULE_VARIABLE || left->kind == RULE_CONSTANT) &&
           strcmp(left->name, right->name) == 0;
}

/* An instance's values, under the numbering of a rule that was made from its outline. */
static example example_for(arena *memory, const rule *target, const rule_outline *instance) {
    example made = example_allocate(memory, target);
    made.widths = instance->values.widths;
    for (expression_id input = 1; input < target->expressions.count; input++) {
        for (expression_id origin = 1; origin < instance->shape.expressions.count; origin++) {
            if (!same_input(target, input, &instance->shape, origin))
                continue;
            made.inputs[input] = instance->values.inputs[origin];
            made.widths.of[rule_at(target, input)->type] =
                made.widths.of[rule_at(&instance->shape, origin)->type];
        }
    }
    return made;
}

static bool accepts(const rule *general, const example *on) {
    return rule_holds(general, &on->widths, on->inputs, general->precondition);
}

static bool has_parameters(const rule *general) {
    for (expression_id part = 1; part < general->expressions.count; part++)
        if (rule_is_parameter(rule_at(general, part)->kind))
            return true;
    return false;
}

static bool accepts_a_neighbour(inference_tools *tools, const rule *general, const example *first) {
    example_set set = {.tools = tools, .subject = general};
    example made = example_allocate(tools->memory, general);
    for (uint32_t trial = 0; trial < NEIGHBOUR_TRIALS; trial++) {
        example_mutate(&set, first, &made);
        if (accepts(general, &made) &&
            memcmp(made.inputs, first->inputs, general->expressions.count * sizeof(uint64_t)) != 0)
            return true;
    }
    return false;
}

static void keep_if_succinct(void *state, const inference_result *partial) {
    if (rule_expression_size(&partial->found, partial->found.precondition) <= SUCCINCT_SIZE)
        *(inference_result *)state = *partial;
}

/* The same rule with its types left to inference, if it is proved so; otherwise the rule. */
static const rule *widen(inference_tools *tools, const rule *typed, uint32_t budget) {
    rule untyped = rule_copy(tools->memory, typed);
    for (expression_id part = 1; part < untyped.expressions.count; part++) {
        rule_expression *item = &untyped.expressions.items[part];
        if (item->kind == RULE_LITERAL && item->type == RULE_I32)
            item->bits = (uint64_t)integer_signed(item->bits, 32);
        item->type = RULE_GENERIC;
    }
    reading read = begin_reading(tools->memory);
    rule_print(tools->memory, &read.text, &untyped);
    const rule *generic = end_reading(&read);
    return generic != NULL && generic->generic_count > typed->generic_count &&
                   rule_prove(tools->scratch, tools->prover, generic, budget).verdict == PROOF_VALID
               ? generic
               : typed;
}

/* Returns NULL if there is no rule for more than the first instance. */
static const rule *search(inference_tools *tools, const char *name, const rule_outline *instances,
                          uint32_t count, uint32_t effort, generalization *outcome) {
    arena *memory = tools->memory;
    reading read = begin_reading(memory);
    outline_print(memory, &read.text, instances, name, holes_fill(tools, instances, count));
    const rule *symbolic = end_reading(&read);
    if (symbolic == NULL)
        return NULL;
    example first = example_for(memory, symbolic, instances);
    inference_result *succinct = ARENA_NEW(memory, inference_result);
    const inference_request request = {
        .work_limit = (uint64_t)INFERENCE_WORK / WORK_DIVISOR / 100 * effort,
        .required = &first,
        .report = keep_if_succinct,
        .state = succinct,
    };
    inference_result result = rule_infer(memory, symbolic, &request);
    if (result.status < INFERRED_VALID)
        return NULL;
    if (succinct->status == INFERRED_NOTHING)
        *succinct = result;
    keep_if_succinct(succinct, &result);
    const rule *general = &succinct->found;
    first = example_for(memory, general, instances);
    bool is_weakest = result.status == INFERRED_WEAKEST;
    if (!has_parameters(general))
        *outcome = GENERALIZED_NO_CONSTANTS;
    else if (accepts(general, &first) && accepts_a_neighbour(tools, general, &first))
        *outcome = is_weakest ? GENERALIZED_FULLY : GENERALIZED_PARTLY;
    else if (is_weakest && !accepts_a_neighbour(tools, &result.found, &first))
        *outcome = GENERALIZED_UNIQUE;
    return *outcome >= GENERALIZED_PARTLY ? general : NULL;
}

general_rule rule_generalize(arena *memory, const char *name, const rule_outline *instances,
                             uint32_t count, uint32_t effort) {
    arena lasting = {.failure = memory->failure};
    arena scratch = {.failure = memory->failure};
    solver prover = {0};
    inference_tools tools = {.memory = &lasting, .scratch = &scratch, .prover = &prover};
    general_rule made = {.covers = ARENA_ARRAY(memory, bool, count)};
    const rule *general = search(&tools, name, instances, count, effort, &made.outcome);
    made.covers[0] = true;
    for (uint32_t i = 1; general != NULL && i < count; i++) {
        example instance = example_for(&lasting, general, &instances[i]);
        made.covers[i] = accepts(general, &instance);
    }
    if (general == NULL) {
        reading read = begin_reading(&lasting);
        outline_print(&lasting, &read.text, instances, name, NULL);
        read_rule(&read);
        general = read.rules.items;
    }
    rule_print(memory, &made.text,
               widen(&tools, general, rule_proof_budget(effort) / WORK_DIVISOR));
    solver_reset(&prover);
    arena_release(&scratch);
    arena_release(&lasting);
    return made;
}
