/* Lays out a rule's result as steps, weighs them, and builds them in the graph. */
#include "rules/replace.h"

#include "rules/evaluate.h"
#include "wasm/evaluate.h"

enum { ANCHOR_SCAN_LIMIT = 32 };

typedef struct {
    const cost_model *costs;
    const rule_match *found;
    uint32_t features;
    replacement *plan;
    bool refused;
} planner;

static bool step_is_constant(const replacement_step *step) {
    return step->node == 0 && step->operand_count == 0;
}

static code_cost constant_cost(const replacement_step *step) {
    return cost_of_constant(facts_width(step->type), step->bits);
}

static uint8_t plan_step(planner *work, expression_id expression);

/* A variable may have matched a constant, and an instruction on constants is one too. */
static bool fold(const planner *work, replacement_step *step) {
    uint64_t values[3] = {0};
    for (uint32_t i = 0; i < step->operand_count; i++) {
        const replacement_step *operand = &work->plan->steps[step->operands[i]];
        const graph_node *node = node_at(work->costs->function, operand->node);
        if (!step_is_constant(operand) && !(operand->node != 0 && node_is_constant(node)))
            return false;
        values[i] = operand->node != 0 ? node->immediate.bits : operand->bits;
    }
    if (step->opcode == OP_SELECT ||
        wasm_evaluate(step->opcode, values, &step->bits) != EVALUATION_VALUE)
        return false;
    step->operand_count = 0;
    return true;
}

static void plan_instruction(planner *work, const rule_expression *item, replacement_step *step) {
    replacement *plan = work->plan;
    bool is_reused[3] = {false};
    step->operand_count = rule_operators[item->kind].arity;
    for (uint32_t i = 0; i < step->operand_count; i++) {
        uint32_t known = plan->count;
        step->operands[i] = plan_step(work, item->operands[i]);
        is_reused[i] = step->operands[i] < known;
    }
    step->opcode = rule_opcode(item->kind, facts_width(plan->steps[step->operands[0]].type));
    if (fold(work, step))
        return;
    for (uint32_t i = 0; i < step->operand_count; i++) {
        const replacement_step *operand = &plan->steps[step->operands[i]];
        if (operand->node != 0)
            change_add_operand(work->costs, &plan->change, operand->node);
        else if (step_is_constant(operand))
            change_add_cost(&plan->change, constant_cost(operand));
        else if (is_reused[i]) /* a local.tee and a local.get */
            change_add_cost(&plan->change, cost_of_accesses(2));
    }
    work->refused |= (wasm_opcode_describe(step->opcode)->feature & ~work->features) != 0;
    change_add_cost(&plan->change, cost_of_operation(step->opcode));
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
    } else if (item->kind == RULE_VARIABLE || (item->matched && found->nodes[expression] != 0)) {
        step.node = found->nodes[expression];
        step.bits = found->inputs[expression];
        work->refused |= expression == found->matched->pattern;
    } else {
        plan_instruction(work, item, &step);
    }
    plan->steps[plan->count] = step;
    return (uint8_t)plan->count++;
}

_Static_assert(CHANGE_DIVISION_LIMIT - RULE_INSTRUCTION_LIMIT >= 0, "room for divisions");

static void list_divisions(const rule_match *found, cost_change *change) {
    for (expression_id part = 1; part < found->matched->pattern; part++) {
        const rule_expression *item = rule_at(found->matched, part);
        if (item->matched && !item->constant && integer_is_division(item->kind))
            change->divisions[change->division_count++] = found->nodes[part];
    }
}

bool replacement_plan(const cost_model *costs, const rule_match *found, uint32_t features,
                      replacement *plan) {
    planner work = {costs, found, features, plan, false};
    plan->applied = found->matched;
    plan->count = 0;
    change_begin(&plan->change, found->nodes[found->matched->pattern]);
    list_divisions(found, &plan->change);
    const replacement_step *last = &plan->steps[plan_step(&work, found->matched->result)];
    if (last->node != 0)
        change_hand_to_node(costs, &plan->change, last->node);
    else if (step_is_constant(last))
        change_hand_to_constant(costs, &plan->change, constant_cost(last));
    return !work.refused && change_end(costs, &plan->change);
}

proposed_code replacement_propose(const replacement *plan, bool is_condition, proposal_room *room) {
    for (uint32_t place = 0; place < plan->count; place++) {
        const replacement_step *step = &plan->steps[place];
        room->steps[place] =
            (proposed_step){step->node,
                            step->opcode,
                            step->bits,
                            step->operand_count,
                            {step->operands[0], step->operands[1], step->operands[2]}};
    }
    room->dying[0] = plan->change.root;
    uint32_t dying_count = 1;
    for (uint32_t place = 0; place < plan->change.count; place++)
        if (plan->change.changes[place].dies)
            room->dying[dying_count++] = plan->change.changes[place].node;
    return (proposed_code){plan->change.root, is_condition, room->steps,
                           plan->count,       room->dying,  dying_count};
}

/* The first node of the code that computes the result's later operands, or the root. */
static node_id start_of_later_steps(const graph *function, const replacement *plan,
                                    uint32_t position) {
    node_id wanted[REPLACEMENT_STEP_LIMIT + 3 * ANCHOR_SCAN_LIMIT];
    uint32_t count = 0;
    for (uint32_t later = position + 1; later < plan->count; later++)
        wanted[count++] = plan->steps[later].node;
    node_id start = plan->change.root, earlier = node_at(function, start)->previous;
    for (uint32_t steps = 0; steps < ANCHOR_SCAN_LIMIT && earlier != 0; steps++) {
        const graph_node *item = node_at(function, earlier);
        if (item->opcode >= WASM_OPCODE_COUNT)
            break;
        uint32_t place = 0;
        while (place < count && wanted[place] != earlier)
            place++;
        if (place < count) {
            start = earlier;
            for (uint32_t i = 0; i < item->operand_count && i < 3; i++)
                wanted[count++] = graph_operand(function, earlier, i);
        }
        earlier = item->previous;
    }
    return start;
}

/* The node before which an inner instruction of the result goes. The emitter keeps the order of
 * the nodes, so an instruction that takes an operand from the stack must directly follow it, and
 * any other must come before the values that are to lie above it. */
static node_id choose_anchor(const graph *function, const replacement *plan, uint32_t position,
                             const node_id *operands) {
    const replacement_step *step = &plan->steps[position];
    node_id root = plan->change.root;
    if (position + 1 == plan->count || wasm_opcode_describe(step->opcode)->effects != 0)
        return root;
    node_id earlier = node_at(function, root)->previous;
    for (uint32_t steps = 0; steps < ANCHOR_SCAN_LIMIT && earlier != 0; steps++) {
        const graph_node *item = node_at(function, earlier);
        for (uint32_t i = 0; i < step->operand_count; i++)
            if (operands[i] == earlier && item->opcode < WASM_OPCODE_COUNT)
                return item->next;
        earlier = item->previous;
    }
    return start_of_later_steps(function, plan, position);
}

static node_id build_step(graph *function, const replacement *plan, uint32_t position,
                          const node_id *values) {
    const replacement_step *step = &plan->steps[position];
    if (step->operand_count == 0)
        return step->node != 0 ? step->node : graph_constant(function, step->type, step->bits);
    node_id operands[3];
    for (uint32_t i = 0; i < step->operand_count; i++)
        operands[i] = values[step->operands[i]];
    node_id root = plan->change.root;
    node_id anchor = choose_anchor(function, plan, position, operands);
    node_id built =
        graph_insert(function, anchor, step->opcode, step->type, step->operand_count, operands);
    node_at(function, built)->offset = node_at(function, root)->offset;
    return built;
}

void replacement_apply(cost_model *costs, const replacement *plan) {
    node_id first_new = costs->function->nodes.count;
    node_id values[ARRAY_LENGTH(plan->steps)] = {0};
    for (uint32_t i = 0; i < plan->count; i++)
        values[i] = build_step(costs->function, plan, i, values);
    change_commit(costs, &plan->change, values[plan->count - 1], first_new);
}
