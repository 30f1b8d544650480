/* Fills the holes of the result, infers the precondition, and then tries the rule at both widths.
 * If the precondition is long or none is found, variants with fewer unknowns compete with it.
 * Each step goes through the rule's text, so what is proved is what the user gets. */
#include "cli/mine/generalize.h"

#include "cli/infer/infer.h"
#include "cli/mine/holes.h"
#include "cli/mine/reach.h"
#include "cli/mine/variant.h"
#include "rules/evaluate.h"
#include "rules/parse.h"
#include "rules/print.h"
#include "rules/prove.h"
#include "support/attempt.h"

#include <string.h>
#include <xxhash.h>

/* Many rules are mined at once, so each gets a part of what `rules infer` would spend. */
enum { WORK_DIVISOR = 5, FOCUSED_WORK_DIVISOR = 10, VARIANT_LIMIT = 7 };
/* In expressions of a precondition. */
enum { SHORT_SIZE = 9, SUCCINCT_SIZE = 24, SACRIFICE_SIZE = 4 };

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
    text_append(memory, &read.text, "(version %d)", RULE_FORMAT_VERSION);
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

/* An instance's values, under the numbering of a rule that was made from its skeleton. */
static example example_for(arena *memory, const rule *target, const rule_skeleton *instance) {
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

static bool accepts(arena *memory, const rule *general, const rule_skeleton *instance) {
    example on = example_for(memory, general, instance);
    return rule_holds(general, &on.widths, on.inputs, general->assumption) &&
           rule_holds(general, &on.widths, on.inputs, general->precondition);
}

static uint32_t condition_size(const rule *measured) {
    return rule_expression_size(measured, measured->assumption) +
           rule_expression_size(measured, measured->precondition);
}

static bool is_proved(inference_tools *tools, const rule *claim, uint32_t effort) {
    uint32_t budget = rule_proof_budget(effort) / WORK_DIVISOR;
    return rule_prove(tools->scratch, tools->prover, claim, budget).verdict == PROOF_VALID;
}

/* The same rule with its types left to inference, if it is proved so; otherwise the rule. */
static const rule *widen(inference_tools *tools, const rule *typed, uint32_t effort) {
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
                   is_proved(tools, generic, effort)
               ? generic
               : typed;
}

typedef struct {
    const rule *general; /* NULL until there is one */
    bool is_weakest;
    bool *covers; /* by instance */
    uint32_t covered;
    uint32_t sacrifice_count; /* constants that are fixed */
} candidate;

typedef struct {
    inference_tools tools;
    const char *name;
    const rule_skeleton *instances;
    uint32_t count, effort;
    group_variant variant; /* the one being tried */
    index_map tried;       /* by the hash of a variant's text */
    candidate best;
    bool is_tied;
} generalizer;

static bool is_succinct(const candidate *offered) {
    return condition_size(offered->general) <= SUCCINCT_SIZE;
}

/* Saying more is worth a few words. */
static uint32_t weighted_size(const candidate *offered) {
    return condition_size(offered->general) + offered->sacrifice_count * SACRIFICE_SIZE +
           (offered->is_weakest ? 0 : SACRIFICE_SIZE);
}

static bool is_better(const candidate *offered, const candidate *best) {
    if (best->general == NULL)
        return true;
    if (is_succinct(offered) != is_succinct(best))
        return is_succinct(offered);
    if (offered->covered != best->covered)
        return offered->covered > best->covered;
    return weighted_size(offered) < weighted_size(best);
}

static solver_answer reaches_beyond(generalizer *work, const rule *general) {
    example first = example_for(work->tools.memory, general, work->instances);
    return rule_reaches_beyond(&work->tools, general, &first);
}

static void consider(generalizer *work, const rule *general, bool is_weakest) {
    arena *memory = work->tools.memory;
    candidate offered = {arena_copy(memory, general, sizeof *general), is_weakest,
                         ARENA_ARRAY(memory, bool, work->count), 0, work->variant.fixed_count};
    for (uint32_t i = 0; i < work->variant.instances.count; i++) {
        bool covers = accepts(memory, general, &work->variant.instances.items[i]);
        offered.covers[work->variant.origins.items[i]] = covers;
        offered.covered += covers;
    }
    if (offered.covers[0] && is_better(&offered, &work->best) &&
        reaches_beyond(work, general) == SOLVER_SATISFIABLE)
        work->best = offered;
}

static void consider_partial(void *state, const inference_result *partial) {
    consider(state, &partial->found, false);
}

static bool is_new_variant(generalizer *work) {
    arena *memory = work->tools.memory;
    byte_vector text = {0};
    rule unfilled = work->variant.instances.items[0].shape;
    unfilled.name = work->name;
    rule_print(memory, &text, &unfilled);
    uint64_t hash = XXH3_64bits(text.items, text.count);
    bool is_new = map_get(&work->tried, hash) == 0;
    map_put(memory, &work->tried, hash, 1);
    return is_new;
}

static const rule *read_skeleton(generalizer *work, const rule_skeleton *skeleton,
                                 const char *const *texts) {
    reading read = begin_reading(work->tools.memory);
    skeleton_print(work->tools.memory, &read.text, skeleton, work->name, texts);
    return end_reading(&read);
}

static inference_result infer(generalizer *work, const rule *symbolic, bool is_focused) {
    example first = example_for(work->tools.memory, symbolic, work->instances);
    uint64_t share = is_focused ? FOCUSED_WORK_DIVISOR : WORK_DIVISOR;
    const inference_request request = {
        .work_limit = INFERENCE_WORK / share / 100 * work->effort,
        .required = &first,
        .is_focused = is_focused,
        .report = consider_partial,
        .state = work,
    };
    return rule_infer(work->tools.memory, symbolic, &request);
}

/* Makes it the current variant. Returns NULL if it has nothing new to offer. */
static const rule *fill_variant(generalizer *work, specialization given_up) {
    group_variant *variant = &work->variant;
    *variant = variant_create(work->tools.memory, work->instances, work->count, given_up);
    if (!variant->has_unknowns || !is_new_variant(work))
        return NULL;
    const rule_skeleton *instances = variant->instances.items;
    return read_skeleton(work, instances,
                         holes_fill(&work->tools, instances, variant->instances.count));
}

static void infer_focused(generalizer *work, const rule *symbolic) {
    inference_result result = infer(work, symbolic, true);
    if (result.status == INFERRED_WEAKEST)
        consider(work, &result.found, false);
}

static bool has_rule_within(const generalizer *work, uint32_t size) {
    const candidate *best = &work->best;
    return best->general != NULL && condition_size(best->general) <= size;
}

/* Only a precondition for the whole group, with nothing given up, counts as the weakest. */
static void try_whole(generalizer *work, const rule *symbolic) {
    inference_result result = infer(work, symbolic, false);
    if (result.status == INFERRED_WEAKEST) {
        consider(work, &result.found, true);
        work->is_tied = reaches_beyond(work, &result.found) == SOLVER_UNSATISFIABLE;
    }
    if (!work->is_tied && !has_rule_within(work, SHORT_SIZE))
        infer_focused(work, symbolic);
}

static void try_variant(generalizer *work, specialization given_up) {
    if (work->is_tied || has_rule_within(work, SUCCINCT_SIZE) || work->tried.count >= VARIANT_LIMIT)
        return;
    const rule *symbolic = fill_variant(work, given_up);
    if (symbolic != NULL)
        infer_focused(work, symbolic);
}

static void try_variants(generalizer *work) {
    uint32_t all = variant_all_constants(work->instances);
    try_variant(work, (specialization){.joins = true});
    try_variant(work, (specialization){.joins = true, .fixes_facts = true});
    try_variant(work, (specialization){.joins = true,
                                       .fixed_constants =
                                           variant_steady_constants(work->instances, work->count)});
    for (uint32_t bit = 1; bit <= all; bit <<= 1)
        try_variant(work, (specialization){.fixes_facts = true, .fixed_constants = all ^ bit});
}

/* The last resort needs no inference. */
static void try_loosening(generalizer *work) {
    specialization constants = {.fixed_constants = variant_all_constants(work->instances)};
    work->variant = variant_create(work->tools.memory, work->instances, work->count, constants);
    rule_skeleton loose = variant_loosen_facts(&work->tools, work->instances);
    const rule *general = read_skeleton(work, &loose, NULL);
    if (general != NULL && is_proved(&work->tools, general, work->effort))
        consider(work, general, false);
}

static generalization search(generalizer *work) {
    const rule *symbolic = fill_variant(work, (specialization){0});
    if (!work->variant.has_unknowns)
        return GENERALIZED_NO_CONSTANTS;
    if (symbolic != NULL)
        try_whole(work, symbolic);
    try_variants(work);
    if (work->best.general == NULL && !work->is_tied)
        try_loosening(work);
    if (work->best.general != NULL)
        return work->best.is_weakest ? GENERALIZED_FULLY : GENERALIZED_PARTLY;
    return work->is_tied ? GENERALIZED_UNIQUE : GENERALIZED_NOT;
}

static const rule *rule_for_first(generalizer *work) {
    reading read = begin_reading(work->tools.memory);
    skeleton_print(work->tools.memory, &read.text, work->instances, work->name, NULL);
    read_rule(&read);
    return read.rules.items;
}

general_rule rule_generalize(arena *memory, const char *name, const rule_skeleton *instances,
                             uint32_t count, uint32_t effort) {
    arena lasting = {.failure = memory->failure};
    arena scratch = {.failure = memory->failure};
    solver prover = {0};
    generalizer work = {.tools = {.memory = &lasting, .scratch = &scratch, .prover = &prover},
                        .name = name,
                        .instances = instances,
                        .count = count,
                        .effort = effort};
    general_rule made = {.outcome = search(&work), .covers = ARENA_ARRAY(memory, bool, count)};
    const rule *general = work.best.general != NULL ? work.best.general : rule_for_first(&work);
    for (uint32_t i = 0; i < count; i++)
        made.covers[i] = work.best.general != NULL ? work.best.covers[i] : i == 0;
    rule_print(memory, &made.text, widen(&work.tools, general, effort));
    solver_reset(&prover);
    arena_release(&scratch);
    arena_release(&lasting);
    return made;
}
