/* Lays out a rule's result as steps, weighs them, and builds them in the graph. */
#include "rules/replace.h"

#include "rules/evaluate.h"
#include "rules/nans.h"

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

static wasm_instruction instruction_of(const replacement_step *step) {
    uint32_t opcode = step->operand_count == 0 ? rule_constant_opcode(step->type) : step->opcode;
    return (wasm_instruction){.opcode = opcode, .immediate = immediate_of_bits(opcode, step->bits)};
}

static code_cost step_cost(const replacement_step *step) {
    if (step->operand_count == 0 && type_is_integer(step->type))
        return cost_of_constant(number_width(step->type), step->bits.halves[0]);
    code_cost cost =
        step->operand_count == 0 ? (code_cost){.time = 1} : cost_of_operation(step->opcode);
    wasm_instruction instruction = instruction_of(step);
    cost.bytes = wasm_instruction_size(&instruction);
    return cost;
}

static uint8_t plan_step(planner *work, expression_id expression);

/* A variable may have matched a constant, and an instruction on constants is one too. */
static bool fold(const planner *work, replacement_step *step) {
    wasm_bits values[3] = {0}, result = {0};
    for (uint32_t i = 0; i < step->operand_count; i++) {
        const replacement_step *operand = &work->plan->steps[step->operands[i]];
        const graph_node *node = node_at(work->costs->function, operand->node);
        if (!step_is_constant(operand) && !(operand->node != 0 && node_is_constant(node)))
            return false;
        values[i] =
            operand->node != 0 ? bits_of_immediate(node->opcode, node->immediate) : operand->bits;
    }
    if (step->operand_count < ARRAY_LENGTH(values))
        values[step->operand_count] = step->bits;
    /* A vector constant is long, so a splat of a number stays. */
    if (step->opcode == OP_SELECT || lane_operation_of(step->opcode).kind == LANE_SPLAT ||
        numeric_evaluate(step->opcode, values, &result) != EVALUATION_VALUE)
        return false;
    step->bits = result;
    step->operand_count = 0;
    return true;
}

/* One rule may give `eq` or `ne`, so `eq x 0` is priced as the `eqz x` that it would become. */
static void shorten_test(const replacement *plan, const rule_expression *item,
                         replacement_step *step) {
    const replacement_step *bound = &plan->steps[step->operands[1]];
    if (item->kind != INTEGER_EQ || !step_is_constant(bound) || bound->bits.halves[0] != 0)
        return;
    step->opcode = integer_opcode(INTEGER_EQZ, number_width(bound->type));
    step->operand_count = 1;
}

static void plan_instruction(planner *work, const rule_expression *item, replacement_step *step) {
    replacement *plan = work->plan;
    bool is_reused[3] = {false};
    const rule_match *found = work->found;
    step->operand_count = rule_operators[item->kind].arity;
    if (rule_has_immediate(item))
        work->refused |= !rule_evaluate_bits(found->matched, &found->widths, found->inputs,
                                             item->operands[--step->operand_count], &step->bits);
    for (uint32_t i = 0; i < step->operand_count; i++) {
        uint32_t known = plan->count;
        step->operands[i] = plan_step(work, item->operands[i]);
        is_reused[i] = step->operands[i] < known;
    }
    step->opcode = rule_has_opcode(item->kind)
                       ? (uint32_t)item->bits
                       : rule_opcode(item->kind, number_width(plan->steps[step->operands[0]].type));
    if (work->refused || fold(work, step))
        return;
    shorten_test(plan, item, step);
    for (uint32_t i = 0; i < step->operand_count; i++) {
        const replacement_step *operand = &plan->steps[step->operands[i]];
        if (operand->node != 0)
            change_add_operand(work->costs, &plan->change, operand->node);
        else if (step_is_constant(operand))
            change_add_cost(&plan->change, step_cost(operand));
        else if (is_reused[i]) /* a local.tee and a local.get */
            change_add_cost(&plan->change, cost_of_accesses(2));
    }
    work->refused |= (wasm_opcode_describe(step->opcode)->feature & ~work->features) != 0;
    change_add_cost(&plan->change, step_cost(step));
}

static uint8_t plan_step(planner *work, expression_id expression) {
    replacement *plan = work->plan;
    const rule_match *found = work->found;
    for (uint32_t known = 0; known < plan->count; known++)
        if (plan->steps[known].expression == expression)
            return (uint8_t)known;
    const rule_expression *item = rule_at(found->matched, expression);
    replacement_step step = {.expression = expression,
                             .type = rule_value_type(&found->widths, item->type)};
    if (item->constant) {
        work->refused |= !rule_evaluate_bits(found->matched, &found->widths, found->inputs,
                                             expression, &step.bits);
    } else if (item->kind == RULE_VARIABLE || (item->matched && found->nodes[expression] != 0)) {
        step.node = found->nodes[expression];
        step.bits = rule_input(found->matched, found->inputs, expression);
        work->refused |= expression == found->matched->pattern;
    } else {
        plan_instruction(work, item, &step);
    }
    plan->steps[plan->count] = step;
    return (uint8_t)plan->count++;
}

_Static_assert(CHANGE_DIVISION_LIMIT - RULE_INSTRUCTION_LIMIT >= 0, "room for divisions");

static bool may_trap(const rule_expression *item) {
    return integer_is_division(item->kind) ||
           (rule_has_opcode(item->kind) && float_kind_of((uint32_t)item->bits) == FLOAT_TO_INTEGER);
}

static void list_divisions(const rule_match *found, cost_change *change) {
    for (expression_id part = 1; part < found->matched->pattern; part++) {
        const rule_expression *item = rule_at(found->matched, part);
        if (item->matched && !item->constant && may_trap(item))
            change->divisions[change->division_count++] = found->nodes[part];
    }
}

static bool dies(const cost_change *change, node_id node) {
    for (uint32_t place = 0; place < change->count; place++)
        if (change->changes[place].node == node)
            return change->changes[place].dies;
    return false;
}

static bool stands_for_one_part(const rule_match *found, expression_id part) {
    for (expression_id other = 1; other < found->matched->pattern; other++)
        if (other != part && rule_at(found->matched, other)->matched &&
            found->nodes[other] == found->nodes[part])
            return false;
    return true;
}

/* The proof chose the NaNs of the arithmetic that only the pattern has, so nothing else may see
 * them. */
static bool hides_chosen_nans(const rule_match *found, const cost_change *change) {
    const rule *matched = found->matched;
    uint8_t before[RULE_EXPRESSION_LIMIT + 1], after[RULE_EXPRESSION_LIMIT + 1];
    rule_find_exposures(matched, matched->pattern, before);
    rule_find_exposures(matched, matched->result, after);
    for (expression_id part = 1; part < matched->pattern; part++) {
        const rule_expression *item = rule_at(matched, part);
        if (before[part] < NAN_CLASSIFIED || after[part] != NAN_UNREACHED || item->constant ||
            !rule_is_arithmetic(item))
            continue;
        if (!dies(change, found->nodes[part]) ||
            (before[part] == NAN_SEEN && !stands_for_one_part(found, part)))
            return false;
    }
    return true;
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
        change_hand_to_constant(costs, &plan->change, step_cost(last));
    return !work.refused && change_end(costs, &plan->change) &&
           (!found->matched->is_numeric || hides_chosen_nans(found, &plan->change));
}

proposed_code replacement_propose(const replacement *plan, bool is_condition, proposal_room *room) {
    for (uint32_t place = 0; place < plan->count; place++) {
        const replacement_step *step = &plan->steps[place];
        room->steps[place] =
            (proposed_step){step->node,
                            step->opcode,
                            step->bits.halves[0],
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
            if (operands[i] == earlier)
                return item->opcode < WASM_OPCODE_COUNT
                           ? item->next
                           : start_of_later_steps(function, plan, position);
        earlier = item->previous;
    }
    return start_of_later_steps(function, plan, position);
}

static node_id build_step(graph *function, const replacement *plan, uint32_t position,
                          const node_id *values) {
    const replacement_step *step = &plan->steps[position];
    if (step->node != 0)
        return step->node;
    wasm_instruction instruction = instruction_of(step);
    if (step->operand_count == 0)
        return graph_intern_constant(function, instruction.opcode, step->type,
                                     instruction.immediate);
    node_id operands[3];
    for (uint32_t i = 0; i < step->operand_count; i++)
        operands[i] = values[step->operands[i]];
    node_id root = plan->change.root;
    node_id anchor = choose_anchor(function, plan, position, operands);
    node_id built =
        graph_insert(function, anchor, step->opcode, step->type, step->operand_count, operands);
    node_at(function, built)->immediate = instruction.immediate;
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
