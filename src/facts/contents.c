/* Store-to-load forwarding. Each block ends with a short list of cells: places whose contents are
 * some node's value. A merge keeps the cells that all its edges agree on, and a loop head drops
 * those that the loop may write. A handler, an atomic and a fence keep nothing. */
#include "facts/contents.h"

#include "facts/access.h"
#include "facts/facts.h"

enum { MAX_CELLS = 32, MAX_LOOP_WRITES = 64 };
enum { WRITES = EFFECT_WRITES_MEMORY | EFFECT_WRITES_GLOBALS | EFFECT_ORDERED };

typedef struct {
    memory_access place; /* of a global: its index in `memory`, and size 0 */
    node_id value;       /* a leader */
    uint32_t opcode;     /* of the access that made the cell */
} cell;

typedef struct {
    const cell **items;
    uint32_t count;
} known_cells;

struct memory_contents {
    const graph *function;
    const control_flow *flow;
    value_numbers *numbers;
    uint16_t *effects;            /* by node */
    index_vector writes;          /* the nodes that write, in layout order */
    uint32_t *first_write;        /* by layout position */
    known_cells *at_end;          /* by block */
    const cell *cells[MAX_CELLS]; /* now; the oldest first */
    uint32_t count;
};

memory_contents *contents_create(const graph *function, const control_flow *flow,
                                 value_numbers *numbers) {
    arena *scratch = function->scratch;
    memory_contents *contents = ARENA_NEW(scratch, memory_contents);
    *contents = (memory_contents){
        .function = function,
        .flow = flow,
        .numbers = numbers,
        .effects = ARENA_ARRAY(scratch, uint16_t, function->nodes.count),
        .first_write = ARENA_ARRAY(scratch, uint32_t, flow->count + 1),
        .at_end = ARENA_ARRAY(scratch, known_cells, function->blocks.count),
    };
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            bool is_handler = node_at(function, node)->opcode == NODE_CAUGHT;
            contents->effects[node] =
                (uint16_t)(is_handler ? EFFECT_ANY : node_effects(function, node));
            if ((contents->effects[node] & WRITES) != 0)
                VECTOR_PUSH(scratch, &contents->writes, node);
        }
        contents->first_write[flow->blocks[block].position + 1] = contents->writes.count;
    }
    return contents;
}

static bool describe(const memory_contents *contents, node_id node, memory_access *place) {
    const graph_node *subject = node_at(contents->function, node);
    if (subject->opcode != OP_GLOBAL_GET && subject->opcode != OP_GLOBAL_SET)
        return access_describe(contents->function, contents->numbers, node, place);
    *place = (memory_access){.memory = subject->immediate.index,
                             .is_store = subject->opcode == OP_GLOBAL_SET};
    return true;
}

static bool is_global(const memory_access *place) {
    return place->size == 0;
}

static bool overlaps(const wasm_module *module, const memory_access *first,
                     const memory_access *second) {
    if (is_global(first) != is_global(second))
        return false;
    return is_global(first) ? access_globals_may_alias(module, first->memory, second->memory)
                            : access_may_overlap(module, first, second);
}

static bool contains(const memory_access *outer, const memory_access *inner) {
    return is_global(outer) == is_global(inner) && access_contains(outer, inner);
}

static void forget_written(memory_contents *contents, node_id write) {
    memory_access place;
    bool is_precise = describe(contents, write, &place);
    uint32_t kept = 0;
    for (uint32_t index = 0; index < contents->count; index++) {
        const cell *known = contents->cells[index];
        uint32_t fatal = EFFECT_ORDERED |
                         (is_global(&known->place) ? EFFECT_WRITES_GLOBALS : EFFECT_WRITES_MEMORY);
        if (is_precise ? !overlaps(contents->function->module, &known->place, &place)
                       : (contents->effects[write] & fatal) == 0)
            contents->cells[kept++] = known;
    }
    contents->count = kept;
}

static bool holds(known_cells list, const cell *wanted) {
    for (uint32_t index = 0; index < list.count; index++) {
        const cell *known = list.items[index];
        if (known == wanted || (known->value == wanted->value && known->opcode == wanted->opcode &&
                                contains(&known->place, &wanted->place)))
            return true;
    }
    return false;
}

static void keep_common(memory_contents *contents, known_cells other) {
    uint32_t kept = 0;
    for (uint32_t index = 0; index < contents->count; index++)
        if (holds(other, contents->cells[index]))
            contents->cells[kept++] = contents->cells[index];
    contents->count = kept;
}

void contents_enter(memory_contents *contents, block_id block) {
    const block_flow *blocks = contents->flow->blocks;
    const index_vector *predecessors = &block_at(contents->function, block)->predecessors;
    bool is_first = true;
    contents->count = 0;
    for (uint32_t index = 0; index < predecessors->count; index++) {
        block_id source = predecessors->items[index];
        if (blocks[source].position >= blocks[block].position)
            continue;
        known_cells incoming = contents->at_end[source];
        if (!is_first)
            keep_common(contents, incoming);
        for (; is_first && contents->count < incoming.count; contents->count++)
            contents->cells[contents->count] = incoming.items[contents->count];
        is_first = false;
    }
    if (blocks[block].loop_end == 0)
        return;
    uint32_t from = contents->first_write[blocks[block].position];
    uint32_t to = contents->first_write[blocks[block].loop_end];
    if (to - from > MAX_LOOP_WRITES)
        contents->count = 0;
    for (; from < to && contents->count > 0; from++)
        forget_written(contents, contents->writes.items[from]);
}

void contents_leave(memory_contents *contents, block_id block) {
    if (contents->count > 0)
        contents->at_end[block] =
            (known_cells){arena_copy(contents->function->scratch, contents->cells,
                                     contents->count * sizeof *contents->cells),
                          contents->count};
}

static void remember(memory_contents *contents, const memory_access *place, node_id value,
                     uint32_t opcode) {
    cell *added = ARENA_NEW(contents->function->scratch, cell);
    *added = (cell){*place, value, opcode};
    if (contents->count == MAX_CELLS)
        __builtin_memmove(contents->cells, contents->cells + 1,
                          --contents->count * sizeof *contents->cells);
    contents->cells[contents->count++] = added;
}

static uint32_t size_of(value_type type) {
    if (type == TYPE_V128)
        return 16;
    return type == TYPE_I32 || type == TYPE_F32 ? 4 : 8;
}

/* Whether `read` gives exactly the value of a cell that contains it. */
static bool gives_value(const graph *function, const cell *known, const graph_node *read,
                        uint32_t size) {
    if (known->opcode == read->opcode || read->opcode == OP_GLOBAL_GET)
        return true;
    return node_at(function, known->value)->type == read->type && size == size_of(read->type) &&
           known->place.size == size;
}

static void visit_read(memory_contents *contents, node_id node, const memory_access *place) {
    const graph *function = contents->function;
    const graph_node *read = node_at(function, node);
    for (uint32_t index = contents->count; index-- > 0;) {
        const cell *known = contents->cells[index];
        if (!contains(&known->place, place))
            continue;
        if (gives_value(function, known, read, place->size)) {
            contents->numbers->leaders[node] = known->value;
            return;
        }
        if (type_is_integer(read->type) && type_is_integer(node_at(function, known->value)->type))
            contents->numbers->origins[node] =
                (memory_origin){known->value, (uint32_t)access_distance(&known->place, place) * 8};
    }
    remember(contents, place, node, read->opcode);
}

static void visit_write(memory_contents *contents, node_id node, const memory_access *place) {
    const graph_node *write = node_at(contents->function, node);
    node_id value =
        contents->numbers
            ->leaders[graph_operand(contents->function, node, write->operand_count - 1)];
    for (uint32_t index = 0; index < contents->count; index++) {
        const cell *known = contents->cells[index];
        if (known->value == value && contains(&known->place, place) &&
            access_distance(&known->place, place) == 0) {
            contents->numbers->origins[node].value = value;
            return;
        }
    }
    forget_written(contents, node);
    remember(contents, place, value, write->opcode);
}

/* Whether the access moves a value's low bytes, and nothing else. */
static bool is_tracked(const graph *function, const graph_node *node) {
    if (node->opcode == OP_GLOBAL_GET || node->opcode == OP_GLOBAL_SET) {
        const wasm_global *global = &function->module->globals.items[node->immediate.index];
        return global->is_mutable && !type_is_reference(global->type);
    }
    return access_is_scalar_load(node->opcode) || access_is_scalar_store(node->opcode) ||
           node->opcode == OP_V128_LOAD || node->opcode == OP_V128_STORE;
}

uint32_t contents_visit(memory_contents *contents, node_id node) {
    uint32_t effects = contents->effects[node];
    memory_access place;
    if (effects == 0)
        return 0;
    if (is_tracked(contents->function, node_at(contents->function, node)) &&
        describe(contents, node, &place))
        (place.is_store ? visit_write : visit_read)(contents, node, &place);
    else if ((effects & WRITES) != 0)
        forget_written(contents, node);
    return effects;
}
