/* A synthesis problem holds all that was known about a fragment, and a result rarely needs much of
 * it. So each assumption and each part of the pattern is left out in turn, and stays out if the
 * solver still proves the rewrite. */
#include "cli/mine/skeleton.h"

#include "cli/mine/conditions.h"
#include "cli/mine/core.h"
#include "rules/match.h"
#include "rules/print.h"

enum { FACT_COUNT = RULE_MAX_S - RULE_ZEROS + 1 };
/* A node may bring three constants, or one fact of each kind. */
enum { NODE_LIMIT = 64, EXPRESSION_LIMIT = (1 + FACT_COUNT) * NODE_LIMIT + 4 };

/* What a skeleton keeps of a find. The masks are by synth_id. */
typedef struct {
    find_core core;
    rule_context context;
    uint64_t cut;               /* operations that become variables */
    uint64_t facts[FACT_COUNT]; /* by kind, from RULE_ZEROS */
} selection;

typedef struct {
    arena *memory;
    const synthesis_find *find;
    selection chosen;
    rule_skeleton made;
    expression_id translations[NODE_LIMIT];
    uint32_t variables, constants, holes;
    bool in_result, impossible;
} translator;

static const char *numbered(arena *memory, const char *stem, uint32_t number) {
    byte_vector name = {0};
    text_append(memory, &name, "%s%u%c", stem, number, '\0');
    return (const char *)name.items;
}

static expression_id add_symbol(translator *work, uint32_t kind, uint32_t width, const char *name,
                                uint64_t value) {
    rule *shape = &work->made.shape;
    VECTOR_PUSH(work->memory, &shape->expressions,
                (rule_expression){.kind = (uint8_t)kind,
                                  .type = width == 32 ? RULE_I32 : RULE_I64,
                                  .constant = kind == RULE_CONSTANT,
                                  .matched = !work->in_result,
                                  .name = name});
    work->made.values.inputs[shape->expressions.count - 1] = value;
    return shape->expressions.count - 1;
}

/* Each use gets a name of its own, since two may be equal by chance. */
static expression_id add_constant(translator *work, const synth_node *source) {
    const char *name = work->in_result ? numbered(work->memory, "K", ++work->holes)
                                       : numbered(work->memory, "C", ++work->constants);
    return add_symbol(work, RULE_CONSTANT, source->width, name, source->bits);
}

static expression_id translate(translator *work, synth_id node);

static expression_id translate_operation(translator *work, const synth_node *source) {
    rule_expression item = {.kind = (uint8_t)rule_kind_of(source->opcode),
                            .type = source->width == 32 ? RULE_I32 : RULE_I64,
                            .constant = true,
                            .matched = !work->in_result};
    for (uint32_t i = 0; i < rule_operators[item.kind].arity; i++) {
        item.operands[i] = translate(work, source->operands[i]);
        item.constant &= rule_at(&work->made.shape, item.operands[i])->constant;
    }
    work->impossible |= item.constant;
    /* As a pattern, `add $x C` covers this spelling too. */
    if (item.kind == INTEGER_SUB && !work->in_result &&
        rule_at(&work->made.shape, item.operands[1])->kind == RULE_CONSTANT) {
        uint64_t *value = &work->made.values.inputs[item.operands[1]];
        *value = (0 - *value) & integer_mask(source->width);
        item.kind = INTEGER_ADD;
    }
    VECTOR_PUSH(work->memory, &work->made.shape.expressions, item);
    return work->made.shape.expressions.count - 1;
}

static expression_id translate(translator *work, synth_id node) {
    const synthesis_find *find = work->find;
    const synth_node *source = synth_node_at(&find->problem, &find->result, node);
    if (synth_is_constant(source))
        return add_constant(work, source);
    expression_id *known = &work->translations[node];
    if (*known != 0)
        return *known;
    work->impossible |= work->in_result && node < find->problem.nodes.count;
    if (source->opcode == SYNTH_INPUT || (work->chosen.cut >> node & 1) != 0)
        *known = add_symbol(work, RULE_VARIABLE, source->width,
                            numbered(work->memory, "$x", ++work->variables), 0);
    else
        *known = translate_operation(work, source);
    return *known;
}

static uint64_t fact_about(const synth_problem *problem, synth_id node, uint32_t kind) {
    value_facts known = conditions_facts_of(problem, node);
    return rule_fact_value(&known, kind) & integer_mask(problem->nodes.items[node].width);
}

static void add_facts(translator *work, uint32_t kind, uint64_t inputs) {
    rule *shape = &work->made.shape;
    for (expression_id variable = 1; variable <= shape->pattern; variable++) {
        for (synth_id node = 1; node < work->find->problem.nodes.count; node++) {
            if (work->translations[node] != variable || (inputs >> node & 1) == 0 ||
                rule_at(shape, variable)->kind != RULE_VARIABLE)
                continue;
            expression_id fact =
                rule_add(work->memory, shape, kind, rule_at(shape, variable)->type, variable, 0);
            work->made.values.inputs[fact] = fact_about(&work->find->problem, node, kind);
            shape->uses_facts = true;
        }
    }
}

static uint32_t count_instructions(const rule *shape, expression_id expression) {
    const rule_expression *item = rule_at(shape, expression);
    uint32_t count = rule_operators[item->kind].arity != 0;
    for (uint32_t i = 0; i < rule_operators[item->kind].arity && count <= RULE_INSTRUCTION_LIMIT;
         i++)
        count += count_instructions(shape, item->operands[i]);
    return count;
}

/* Returns false if the selection makes no rule. */
static bool build(arena *memory, const synthesis_find *find, selection chosen,
                  rule_skeleton *skeleton) {
    translator work = {.memory = memory, .find = find, .chosen = chosen};
    rule *shape = &work.made.shape;
    work.made.values = (example){.widths = rule_instance(0, 32),
                                 .inputs = ARENA_ARRAY(memory, uint64_t, EXPRESSION_LIMIT)};
    VECTOR_PUSH(memory, &shape->expressions, (rule_expression){.constant = true});
    shape->context = chosen.context;
    shape->pattern = translate(&work, chosen.core.before);
    uint32_t width = find->problem.nodes.items[chosen.core.before].width;
    if (chosen.context == CONTEXT_DEMANDED)
        shape->demanded = add_symbol(&work, RULE_CONSTANT, width, "D",
                                     find->problem.goals[0].demanded & integer_mask(width));
    work.in_result = true;
    shape->result = translate(&work, chosen.core.after);
    for (uint32_t i = 0; i < FACT_COUNT; i++)
        add_facts(&work, RULE_ZEROS + i, chosen.facts[i]);
    *skeleton = work.made;
    uint32_t size = count_instructions(shape, shape->pattern);
    return !work.impossible && size != 0 && size <= RULE_INSTRUCTION_LIMIT &&
           count_instructions(shape, shape->result) <= RULE_INSTRUCTION_LIMIT &&
           (chosen.context != CONTEXT_CONDITION || width == 32);
}

static bool holds(inference_tools *tools, const synthesis_find *find, selection chosen) {
    arena_mark mark = arena_position(tools->scratch);
    rule_skeleton skeleton;
    bool valid = build(tools->scratch, find, chosen, &skeleton) &&
                 example_classify(&(example_set){.tools = tools, .subject = &skeleton.shape},
                                  &skeleton.values) == EXAMPLE_POSITIVE;
    arena_rewind(tools->scratch, mark);
    return valid;
}

/* Every fact up to that kind that says something. Rules ask only about variables, so with `cuts` an
 * operation that has one becomes a variable. */
static selection select_facts(const synth_problem *problem, find_core core, uint32_t last,
                              bool cuts) {
    selection knowing = {.core = core, .context = CONTEXT_EXACT};
    for (synth_id node = 1; node < core.before; node++) {
        const synth_node *item = &problem->nodes.items[node];
        value_facts unknown = value_unknown(item->width);
        for (uint32_t kind = RULE_ZEROS; kind <= last && !synth_is_constant(item); kind++) {
            if (fact_about(problem, node, kind) ==
                (rule_fact_value(&unknown, kind) & integer_mask(item->width)))
                continue;
            knowing.facts[kind - RULE_ZEROS] |= (uint64_t)1 << node;
            knowing.cut |= (uint64_t)(cuts && item->opcode != SYNTH_INPUT) << node;
        }
    }
    return knowing;
}

/* The least that makes the core valid: nothing, what its users see, known bits, or the bounds that
 * its path condition gives. */
static bool choose_assumptions(inference_tools *tools, const synthesis_find *find, find_core core,
                               selection *chosen) {
    const synth_problem *problem = &find->problem;
    const selection choices[] = {
        {.core = core, .context = CONTEXT_EXACT},
        {.core = core,
         .context = problem->goals[0].truth_only ? CONTEXT_CONDITION : CONTEXT_DEMANDED},
        select_facts(problem, core, RULE_ONES, false),
        select_facts(problem, core, RULE_MAX_S, true),
    };
    for (uint32_t i = 0; i < ARRAY_LENGTH(choices) - (problem->conditions.count == 0); i++) {
        if (!holds(tools, find, choices[i]))
            continue;
        *chosen = choices[i];
        return true;
    }
    return false;
}

/* The innermost core that makes a rule. */
static bool choose_core(inference_tools *tools, const synthesis_find *find, selection *chosen) {
    find_core core = {find->problem.goals[0].node, find->result.outputs[0]};
    /* Synthesis may gain just by computing a value in another place. */
    if (core_is_unchanged(find, core))
        return false;
    bool found = false;
    do
        found |= choose_assumptions(tools, find, core, chosen);
    while (core_step_inward(find, &core));
    return found;
}

/* Flips a bit of one of the selection's masks, and back if the rewrite then fails. */
static void try_flipping(inference_tools *tools, const synthesis_find *find, selection *chosen,
                         uint64_t *mask, synth_id node) {
    *mask ^= (uint64_t)1 << node;
    if (!holds(tools, find, *chosen))
        *mask ^= (uint64_t)1 << node;
}

bool skeleton_create(inference_tools *tools, const synthesis_find *find, rule_skeleton *skeleton) {
    const synth_problem *problem = &find->problem;
    selection chosen;
    if (problem->goal_count != 1 || problem->nodes.count + find->result.nodes.count > NODE_LIMIT ||
        !choose_core(tools, find, &chosen))
        return false;
    for (synth_id node = chosen.core.before; node-- > 1;) {
        if (problem->nodes.items[node].operands[0] != 0 && (chosen.cut >> node & 1) == 0)
            try_flipping(tools, find, &chosen, &chosen.cut, node);
        for (uint32_t i = FACT_COUNT; i-- > 0;)
            if ((chosen.facts[i] >> node & 1) != 0)
                try_flipping(tools, find, &chosen, &chosen.facts[i], node);
    }
    return build(tools->memory, find, chosen, skeleton);
}

static const char *value_text(arena *memory, const rule_skeleton *skeleton, expression_id input) {
    byte_vector text = {0};
    rule_print_number(memory, &text, skeleton->values.inputs[input],
                      skeleton->values.widths.of[rule_at(&skeleton->shape, input)->type]);
    bytes_append(memory, &text, "", 1);
    return (const char *)text.items;
}

/* How a fact that is at least as good compares. A mask is first merged with the other. */
static integer_kind fact_test(uint32_t kind) {
    static const integer_kind tests[] = {INTEGER_GE_U, INTEGER_LE_U, INTEGER_GE_S, INTEGER_LE_S};
    return skeleton_is_bound(kind) ? tests[kind - RULE_MIN_U] : INTEGER_EQ;
}

expression_id skeleton_require_facts(arena *memory, rule *target, const rule_skeleton *skeleton) {
    expression_id all = 0;
    for (expression_id input = 1; input < skeleton->shape.expressions.count; input++) {
        if (!skeleton_is_fact(&skeleton->shape, input))
            continue;
        uint32_t type = rule_at(target, input)->type;
        expression_id value =
            rule_add_literal(memory, target, type, skeleton->values.inputs[input]);
        uint32_t kind = rule_at(target, input)->kind;
        expression_id tested = input;
        if (!skeleton_is_bound(kind))
            tested = rule_add(memory, target, kind == RULE_CONSTANT ? INTEGER_OR : INTEGER_AND,
                              type, input, value);
        expression_id test = rule_add(memory, target, fact_test(kind), RULE_I32, tested, value);
        all = all == 0 ? test : rule_add(memory, target, RULE_ALL, RULE_I32, all, test);
    }
    return all;
}

void skeleton_print(arena *memory, byte_vector *out, const rule_skeleton *skeleton,
                    const char *name, const char *const *texts) {
    rule written = rule_copy(memory, &skeleton->shape);
    written.name = name;
    written.precondition = skeleton_require_facts(memory, &written, skeleton);
    for (expression_id input = 1; input < skeleton->shape.expressions.count; input++) {
        if (rule_at(&written, input)->kind != RULE_CONSTANT || input == written.demanded)
            continue;
        if (texts == NULL)
            written.expressions.items[input].name = value_text(memory, skeleton, input);
        else if (texts[input] != NULL)
            written.expressions.items[input].name = texts[input];
    }
    rule_print(memory, out, &written);
}

void skeleton_print_shape(arena *memory, byte_vector *out, const rule_skeleton *skeleton) {
    const rule *shape = &skeleton->shape;
    rule_print_pattern(memory, out, shape);
    rule_print_expression(memory, out, shape, shape->result);
    for (expression_id part = 1; part < shape->expressions.count; part++) {
        text_append(memory, out, "%u", rule_at(shape, part)->type);
        if (rule_is_fact(rule_at(shape, part)->kind))
            rule_print_expression(memory, out, shape, part);
    }
}
