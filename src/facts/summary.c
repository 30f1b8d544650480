/* Looks nodes up in the module's summaries. */
#include "facts/summary.h"

#include "facts/facts.h"

static function_summary summary_of(const module_facts *module, uint32_t index) {
    if (module == NULL || module->functions == NULL)
        return (function_summary){.effects = EFFECT_ANY};
    return module->functions[index];
}

uint32_t summary_effects(const module_facts *module, const graph *function, node_id node) {
    const graph_node *call = node_at(function, node);
    if (call->opcode == OP_CALL)
        return node_effects(function, node) & summary_of(module, call->immediate.index).effects;
    return node_effects(function, node);
}

static value_facts global_value(const module_facts *module, const graph *function, uint32_t index) {
    const wasm_global *global = &function->module->globals.items[index];
    uint32_t width = facts_width(global->type);
    bool is_literal =
        global->initializer.opcode == OP_I32_CONST || global->initializer.opcode == OP_I64_CONST;
    if (!global->is_mutable && !global->imported && is_literal)
        return value_constant(global->initializer.immediate.bits, width);
    if (module != NULL && module->globals != NULL && module->globals[index].value != NULL)
        return *module->globals[index].value;
    return value_unknown(width);
}

value_facts summary_value(const module_facts *module, const graph *function, node_id node) {
    const graph_node *subject = node_at(function, node);
    uint32_t index = subject->immediate.index;
    const value_facts *known = NULL;
    if (subject->opcode == OP_GLOBAL_GET)
        return global_value(module, function, index);
    if (subject->opcode == OP_CALL)
        known = summary_of(module, index).result;
    if (subject->opcode == NODE_PARAMETER) {
        const value_facts *parameters = summary_of(module, function->function_index).parameters;
        known = parameters != NULL ? &parameters[index] : NULL;
    }
    return known != NULL ? *known : value_unknown(facts_width(subject->type));
}
