/* Gives each variable a local, sharing one between variables whose lives do not meet, and numbers
 * the locals so that the most used have the short indices and the declarations are few. */
#include "emit/emitter.h"

#include "support/sort.h"

enum { LOCALS_TO_TRY = 256, SHORT_INDICES = 128 };

typedef struct {
    value_type type;
    uint32_t weight;
    uint32_t order; /* its place before the locals were sorted */
    uint64_t group;
    live_range range;
} local_color;

typedef struct {
    emitter *state;
    VECTOR(local_color) colors;
} colorer;

static value_type declared_type(value_type type, bool is_read_unset) {
    return is_read_unset && !type_has_default(type) ? type | TYPE_NULLABLE : type;
}

static uint32_t add_color(colorer *paint, value_type type) {
    VECTOR_PUSH(paint->state->memory, &paint->colors,
                (local_color){.type = type, .order = paint->colors.count});
    return paint->colors.count - 1;
}

static void assign(colorer *paint, variable_set *variable, uint32_t color) {
    range_absorb(paint->state->memory, &paint->colors.items[color].range, &variable->range);
    paint->colors.items[color].weight += variable->weight + 1;
    variable->local = color + 1;
}

static bool fits(const colorer *paint, const variable_set *variable, value_type type,
                 uint32_t color) {
    const local_color *candidate = &paint->colors.items[color];
    bool is_parameter = color < paint->state->function->signature.parameters.count;
    return (candidate->type == declared_type(type, variable->is_read_unset) ||
            (is_parameter && candidate->type == type)) &&
           ranges_agree(&candidate->range, &variable->range);
}

static uint32_t choose_color(colorer *paint, const variable_set *variable, const graph_node *node) {
    uint32_t count = paint->colors.count;
    for (uint32_t tried = 0; tried < count && tried < LOCALS_TO_TRY; tried++) {
        /* Past the short indices, the newest locals are the likeliest to be free. */
        uint32_t color = tried < SHORT_INDICES || count <= LOCALS_TO_TRY
                             ? tried
                             : count - 1 - (tried - SHORT_INDICES);
        if (fits(paint, variable, node->type, color))
            return color;
    }
    return add_color(paint, declared_type(node->type, variable->is_read_unset));
}

/* The parameters, and the locals that stayed locals, which are taken for the whole function. */
static void color_fixed(colorer *paint) {
    emitter *state = paint->state;
    const graph *function = state->function;
    for (uint32_t index = 0; index < function->signature.parameters.count; index++)
        add_color(paint, function->signature.parameters.items[index]);
    for (uint32_t index = 0; index < state->items.count; index++) {
        code_item item = state->items.items[index];
        const graph_node *node = node_at(function, item.kind == ITEM_OPERATION ? item.subject : 0);
        if (node->opcode != OP_LOCAL_GET && node->opcode != OP_LOCAL_SET)
            continue;
        uint32_t local = node->immediate.index;
        if (state->pinned_locals[local] == 0) {
            bool is_parameter = local < function->signature.parameters.count;
            value_type type =
                declared_type(function->local_types.items[local], state->pinned_read_unset[local]);
            uint32_t color = is_parameter ? local : add_color(paint, type);
            range_add(state->memory, &paint->colors.items[color].range,
                      (live_segment){0, UINT32_MAX, 0});
            state->pinned_locals[local] = color + 1;
        }
        paint->colors.items[state->pinned_locals[local] - 1].weight++;
    }
    FOR_EACH_NODE (function, function->entry, node)
        if (node_at(function, node)->opcode == NODE_PARAMETER)
            assign(paint, emit_variable(state, node), node_at(function, node)->immediate.index);
    /* An unused parameter does not start as zero either. */
    for (uint32_t index = 0; index < function->signature.parameters.count; index++)
        if (paint->colors.items[index].range.count == 0)
            range_add(state->memory, &paint->colors.items[index].range, (live_segment){0, 1, 0});
}

typedef struct {
    uint64_t key;
    node_id root;
} queued_variable;

static int compare_queued(const void *first, const void *second) {
    const queued_variable *left = first;
    const queued_variable *right = second;
    if (left->key != right->key)
        return left->key < right->key ? -1 : 1;
    return left->root < right->root ? -1 : left->root > right->root;
}

/* How long a variable lives for each time that it is named. */
static uint64_t sparseness(const variable_set *variable) {
    uint64_t length = 0;
    for (uint32_t index = 0; index < variable->range.count; index++)
        length += variable->range.items[index].end - variable->range.items[index].start;
    return length * 16 / (variable->weight + 1);
}

/* Each of the input's locals that is still of use gets a color, in their order. */
static void color_as_input(colorer *paint, const queued_variable *queue, uint32_t count) {
    emitter *state = paint->state;
    const graph *function = state->function;
    uint32_t *colors = ARENA_ARRAY(state->memory, uint32_t, function->local_types.count + 1);
    for (uint32_t index = 0; index < count; index++)
        colors[node_at(function, queue[index].root)->home] = 1;
    for (uint32_t local = 0; local < function->local_types.count; local++)
        if (colors[local + 1] != 0)
            colors[local + 1] = local < function->signature.parameters.count
                                    ? local
                                    : add_color(paint, function->local_types.items[local]);
    for (uint32_t index = 0; index < count; index++) {
        variable_set *variable = &state->variables[queue[index].root];
        const graph_node *node = node_at(function, queue[index].root);
        if (node->home != 0 && fits(paint, variable, node->type, colors[node->home]))
            assign(paint, variable, colors[node->home]);
    }
}

/* Busy, short-lived variables choose first. They then meet in the same few locals everywhere, which
 * makes like code look alike and is worth several percent after compression. */
static void color_variables(colorer *paint) {
    emitter *state = paint->state;
    VECTOR(queued_variable) queue = {0};
    for (node_id root = 1; root < state->function->nodes.count; root++) {
        const variable_set *variable = &state->variables[root];
        if (variable->parent != 0 || variable->range.count == 0 || variable->local != 0)
            continue;
        uint64_t key = sparseness(variable) << 32 | variable->range.items[0].start;
        VECTOR_PUSH(state->memory, &queue, (queued_variable){key, root});
    }
    if (queue.count != 0)
        sort_items(queue.items, queue.count, sizeof *queue.items, compare_queued);
    if (state->style.follow_locals)
        color_as_input(paint, queue.items, queue.count);
    for (uint32_t index = 0; index < queue.count; index++) {
        variable_set *variable = &state->variables[queue.items[index].root];
        const graph_node *node = node_at(state->function, queue.items[index].root);
        if (variable->local == 0)
            assign(paint, variable, choose_color(paint, variable, node));
    }
}

static int compare_colors(const void *first, const void *second) {
    const local_color *left = first;
    const local_color *right = second;
    if (left->group != right->group)
        return left->group < right->group ? -1 : 1;
    if (left->weight != right->weight)
        return left->weight > right->weight ? -1 : 1;
    return left->order < right->order ? -1 : left->order > right->order;
}

/* With one order of the types in all functions, like code has like indices: i32 comes first. */
static uint32_t rank_of_type(value_type type) {
    return type_is_reference(type) ? type : TYPE_I32 - type;
}

/* Gives the short indices to the most used locals, then groups each half by type. */
static void sort_colors(colorer *paint) {
    uint32_t fixed = paint->state->function->signature.parameters.count;
    uint32_t count = paint->colors.count - fixed;
    if (count == 0)
        return;
    local_color *colors = paint->colors.items + fixed;
    if (fixed + count > SHORT_INDICES)
        sort_items(colors, count, sizeof *colors, compare_colors);
    index_map groups = {0};
    for (uint32_t index = 0; index < count; index++) {
        uint64_t key =
            (uint64_t)(fixed + index >= SHORT_INDICES) << 32 | rank_of_type(colors[index].type);
        if (map_get(&groups, key) == 0)
            map_put(paint->state->memory, &groups, key, groups.count + 1);
        colors[index].group = paint->state->style.follow_locals ? map_get(&groups, key) : key;
        colors[index].weight = 0;
    }
    sort_items(colors, count, sizeof *colors, compare_colors);
}

void emit_color(emitter *state) {
    const graph *function = state->function;
    colorer paint = {.state = state};
    state->pinned_locals = ARENA_ARRAY(state->memory, uint32_t, function->local_types.count);
    color_fixed(&paint);
    color_variables(&paint);
    if (paint.colors.count > WASM_MAX_LOCALS)
        arena_fail(state->memory, FAILURE_BUDGET, FAILURE_NO_OFFSET,
                   "it would need too many locals");
    sort_colors(&paint);
    uint32_t *numbers = ARENA_ARRAY(state->memory, uint32_t, paint.colors.count + 1);
    for (uint32_t index = 0; index < paint.colors.count; index++) {
        numbers[paint.colors.items[index].order + 1] = index;
        VECTOR_PUSH(state->memory, &state->locals, paint.colors.items[index].type);
    }
    for (node_id value = 1; value < function->nodes.count; value++)
        state->variables[value].local = numbers[state->variables[value].local];
    for (uint32_t local = 0; local < function->local_types.count; local++)
        state->pinned_locals[local] = numbers[state->pinned_locals[local]];
}
