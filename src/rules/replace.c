/* Lays out a rule's result as steps, weighs them, and builds them in the graph. */
#include "rules/replace.h"

#include "rules/evaluate.h"

typedef struct {
    const tally *counts;
    const rule_match *found;
    uint32_t features;
    replacement *plan;
    bool refused;
} planner;

static bool step_is_constant(const replacement_step *step) {
    return step->node == 0 && step->operand_count == 0;
}

static rule_cost constant_cost(const replacement_step *step) {
    return tally_constant_cost(facts_width(step->type), step->bits);
}

static uint8_t plan_step(planner *work, expression_id expression);

static void plan_instruction(planner *work, const rule_expression *item, replacement_step *step) {
    replacement *plan = work->plan;
    step->operand_count = rule_operators[item->kind].arity;
    for (uint32_t i = 0; i < step->operand_count; i++) {
        uint32_t known = plan->count;
        step->operands[i] = plan_step(work, item->operands[i]);
        const replacement_step *operand = &plan->steps[step->operands[i]];
        if (operand->node != 0)
            tally_add_operand(work->counts, &plan->change, operand->node);
        else if (step_is_constant(operand))
            tally_add_cost(&plan->change, constant_cost(operand));
        else if (step->operands[i] < known) /* a local.tee and a local.get */
            tally_add_cost(&plan->change, (rule_cost){4, 2});
    }
    step->opcode = rule_opcode(item->kind, facts_width(plan->steps[step->operands[0]].type));
    const wasm_opcode_info *info = wasm_opcode_describe(step->opcode);
    work->refused |= (info->feature & ~work->features) != 0;
    tally_add_cost(&plan->change, (rule_cost){1, info->latency});
}

static uint8_t plan_step(planner *work, expression_id expression) {
    replacement *plan = work->plan;
    const rule_match *found = work->found;
    for (uint32_t known = 0; known < plan->count; known++)
        if (plan->steps[known].expression == expression)
            return (uint8_t)known;
    const rule_expression *item = rule_at(found->matched, expression);
    replacement_step step = {.expression = expression,
                             .type = found->widths.of[item->type] == 32 ? TYPE_I32 : TYPE_I64};
    if (item->constant) {
        work->refused |=
            !rule_evaluate(found->matched, &found->widths, found->inputs, expression, &step.bits);
    } else if (item->matched) {
        step.node = found->nodes[expression];
        step.bits = found->inputs[expression];
        work->refused |= expression == found->matched->pattern;
    } else {
        plan_instruction(work, item, &step);
    }
    plan->steps[plan->count] = step;
    return (uint8_t)plan->count++;
}

static void list_divisions(const rule_match *found, tally_entry *change) {
    for (expression_id part = 1; part < found->matched->pattern; part++) {
        const rule_expression *item = rule_at(found->matched, part);
        if (item->matched && !item->constant && integer_is_division(item->kind))
            change->divisions[change->division_count++] = found->nodes[part];
    }
}

bool replacement_plan(const tally *counts, const rule_match *found, uint32_t features,
                      replacement *plan) {
    planner work = {counts, found, features, plan, false};
    plan->applied = found->matched;
    plan->count = 0;
    tally_begin(&plan->change, found->nodes[found->matched->pattern]);
    list_divisions(found, &plan->change);
    const replacement_step *last = &plan->steps[plan_step(&work, found->matched->result)];
    if (last->node != 0)
        tally_hand_to_node(counts, &plan->change, last->node);
    else if (step_is_constant(last))
        tally_hand_to_constant(counts, &plan->change, constant_cost(last));
    return !work.refused && tally_end(counts, &plan->change);
}

node_id replacement_apply(tally *counts, const replacement *plan) {
    graph *function = counts->function;
    node_id first_new = function->nodes.count;
    node_id first_instruction = 0;
    node_id values[ARRAY_LENGTH(plan->steps)];
    node_id value = 0;
    for (uint32_t i = 0; i < plan->count; i++) {
        const replacement_step *step = &plan->steps[i];
        node_id operands[3];
        for (uint32_t position = 0; position < step->operand_count; position++)
            operands[position] = values[step->operands[position]];
        if (step->operand_count == 0)
            value = step->node != 0 ? step->node : graph_constant(function, step->type, step->bits);
        else
            value = graph_insert(function, plan->change.root, step->opcode, step->type,
                                 step->operand_count, operands);
        if (first_instruction == 0 && step->operand_count != 0)
            first_instruction = value;
        values[i] = value;
    }
    tally_commit(counts, &plan->change, value, first_new);
    return first_instruction;
}
