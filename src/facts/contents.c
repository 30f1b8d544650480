/* Store-to-load forwarding. Each block ends with a short list of cells: places whose contents are
 * some node's value. A merge keeps the places that all its edges know: with their common value,
 * with a phi of their values, or else as a choice among them. A loop head drops those that the loop
 * may write. A handler, an atomic and a fence keep nothing. */
#include "facts/contents.h"

#include "facts/facts.h"
#include "facts/summary.h"

enum { MAX_CELLS = 32, MAX_LOOP_WRITES = 64, MAX_PHIS_SEARCHED = 16 };
enum { WRITES = EFFECT_WRITES_MEMORY | EFFECT_WRITES_GLOBALS | EFFECT_ORDERED };

struct memory_contents {
    const graph *function;
    const control_flow *flow;
    value_numbers *numbers;
    uint16_t *effects;                   /* by node */
    index_vector writes;                 /* the nodes that write, in layout order */
    uint32_t *first_write;               /* by layout position */
    known_cells *at_end;                 /* by block */
    const memory_cell *cells[MAX_CELLS]; /* now; the oldest first */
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
                (uint16_t)(is_handler ? EFFECT_ANY : summary_effects(function, node));
            if ((contents->effects[node] & WRITES) != 0)
                VECTOR_PUSH(scratch, &contents->writes, node);
        }
        contents->first_write[flow->blocks[block].position + 1] = contents->writes.count;
    }
    return contents;
}

static bool contains(const memory_access *outer, const memory_access *inner) {
    return access_is_global(outer) == access_is_global(inner) && access_contains(outer, inner);
}

static void forget_written(memory_contents *contents, node_id node) {
    if (contents->count == 0)
        return;
    described_write write = access_describe_write(contents->function, contents->numbers, node);
    uint32_t kept = 0;
    for (uint32_t index = 0; index < contents->count; index++)
        if (!access_may_change(contents->function, &write, &contents->cells[index]->place))
            contents->cells[kept++] = contents->cells[index];
    contents->count = kept;
}

known_cells contents_at_end(const memory_contents *contents, block_id block) {
    return contents->at_end[block];
}

static bool is_same_access(const memory_access *first, const memory_access *second) {
    return access_same_base(first, second) && first->offset == second->offset &&
           first->size == second->size;
}

const memory_cell *contents_find(known_cells cells, const memory_access *place) {
    for (uint32_t index = cells.count; index-- > 0;)
        if (is_same_access(&cells.items[index]->place, place))
            return cells.items[index];
    return NULL;
}

/* The same bytes by way of an add may be in bounds where they are not by way of an offset. */
static bool holds(known_cells list, const memory_cell *wanted) {
    for (uint32_t index = 0; index < list.count; index++) {
        const memory_cell *known = list.items[index];
        if (known == wanted ||
            (known->value == wanted->value && known->value != 0 &&
             known->opcode == wanted->opcode && is_same_access(&known->place, &wanted->place)))
            return true;
    }
    return false;
}

static bool is_forward(const memory_contents *contents, block_id source, block_id target) {
    return contents->flow->blocks[source].position < contents->flow->blocks[target].position;
}

static bool is_common(const memory_contents *contents, block_id block, uint32_t first_edge,
                      const memory_cell *wanted) {
    const index_vector *sources = &block_at(contents->function, block)->predecessors;
    for (uint32_t edge = first_edge + 1; edge < sources->count; edge++)
        if (is_forward(contents, sources->items[edge], block) &&
            !holds(contents->at_end[sources->items[edge]], wanted))
            return false;
    return true;
}

static node_id find_phi(const memory_contents *contents, const memory_cell *merged) {
    const graph *function = contents->function;
    const node_id *leaders = contents->numbers->leaders;
    uint32_t searched = 0;
    FOR_EACH_PHI (function, merged->merge, phi) {
        uint32_t edge = 0;
        while (edge < merged->edge_count &&
               leaders[graph_operand(function, phi, edge)] == leaders[merged->edges[edge]->value])
            edge++;
        if (edge == merged->edge_count || searched++ == MAX_PHIS_SEARCHED)
            return edge == merged->edge_count ? phi : 0;
    }
    return 0;
}

/* The cell for a place whose contents differ from edge to edge, if all of them know it. */
static const memory_cell *merge_cells(const memory_contents *contents, block_id block,
                                      const memory_cell *first) {
    const index_vector *sources = &block_at(contents->function, block)->predecessors;
    if (sources->count > MAX_MERGED_CELLS || contents->flow->blocks[block].loop_end != 0)
        return NULL;
    const memory_cell *edges[MAX_MERGED_CELLS];
    memory_cell merged = {first->place,   0,    first->opcode, first->access, block,
                          sources->count, edges};
    for (uint32_t edge = 0; edge < sources->count; edge++) {
        edges[edge] = contents_find(contents->at_end[sources->items[edge]], &first->place);
        if (edges[edge] == NULL || (edge == 0 && edges[edge] != first))
            return NULL;
        if (edges[edge]->opcode != merged.opcode)
            merged.opcode = OP_NOP;
    }
    arena *scratch = contents->function->scratch;
    merged.value = find_phi(contents, &merged);
    merged.edges = arena_copy(scratch, edges, sources->count * sizeof *edges);
    return arena_copy(scratch, &merged, sizeof merged);
}

static void merge_edges(memory_contents *contents, block_id block) {
    const index_vector *sources = &block_at(contents->function, block)->predecessors;
    uint32_t first = 0;
    while (first < sources->count && !is_forward(contents, sources->items[first], block))
        first++;
    known_cells incoming =
        first < sources->count ? contents->at_end[sources->items[first]] : (known_cells){0};
    contents->count = 0;
    for (uint32_t index = 0; index < incoming.count; index++) {
        const memory_cell *known = incoming.items[index];
        if (!is_common(contents, block, first, known))
            known = merge_cells(contents, block, known);
        if (known != NULL)
            contents->cells[contents->count++] = known;
    }
}

void contents_enter(memory_contents *contents, block_id block) {
    const block_flow *place = &contents->flow->blocks[block];
    merge_edges(contents, block);
    if (place->loop_end == 0)
        return;
    uint32_t from = contents->first_write[place->position];
    uint32_t to = contents->first_write[place->loop_end];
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
                     node_id access) {
    memory_cell *added = ARENA_NEW(contents->function->scratch, memory_cell);
    *added = (memory_cell){.place = *place,
                           .value = value,
                           .opcode = node_at(contents->function, access)->opcode,
                           .access = access};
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

bool contents_gives_value(const graph *function, const memory_cell *known, const graph_node *read,
                          uint32_t size) {
    if (known->opcode == read->opcode || read->opcode == OP_GLOBAL_GET)
        return true;
    return node_at(function, known->value)->type == read->type && size == size_of(read->type) &&
           known->place.size == size;
}

static void visit_read(memory_contents *contents, node_id node, const memory_access *place) {
    const graph *function = contents->function;
    const graph_node *read = node_at(function, node);
    memory_origin *origin = &contents->numbers->origins[node];
    for (uint32_t index = contents->count; index-- > 0;) {
        const memory_cell *known = contents->cells[index];
        if (!contains(&known->place, place))
            continue;
        node_id value = contents->numbers->leaders[known->value];
        if (known->merge != 0 && known->place.size == place->size &&
            access_same_base(&known->place, place))
            origin->merged = known;
        if (value == 0)
            continue;
        if (contents_gives_value(function, known, read, place->size)) {
            contents->numbers->leaders[node] = value;
            return;
        }
        if (type_is_integer(read->type) && type_is_integer(node_at(function, value)->type)) {
            origin->value = value;
            origin->shift = (uint32_t)access_distance(&known->place, place) * 8;
        }
    }
    remember(contents, place, node, node);
}

static void visit_write(memory_contents *contents, node_id node, const memory_access *place) {
    const graph_node *write = node_at(contents->function, node);
    node_id value =
        contents->numbers
            ->leaders[graph_operand(contents->function, node, write->operand_count - 1)];
    for (uint32_t index = 0; index < contents->count; index++) {
        const memory_cell *known = contents->cells[index];
        if (contents->numbers->leaders[known->value] == value && contains(&known->place, place) &&
            access_distance(&known->place, place) == 0) {
            contents->numbers->origins[node].value = value;
            return;
        }
    }
    forget_written(contents, node);
    remember(contents, place, value, node);
}

/* Whether the access moves a value's low bytes, and nothing else. */
static bool is_tracked(const graph *function, node_id node) {
    const graph_node *access = node_at(function, node);
    if (access->opcode == OP_GLOBAL_SET)
        return !type_is_reference(function->module->globals.items[access->immediate.index].type);
    return access_is_plain_read(function, node) || access_is_scalar_store(access->opcode) ||
           access->opcode == OP_V128_STORE;
}

uint32_t contents_visit(memory_contents *contents, node_id node) {
    uint32_t effects = contents->effects[node];
    memory_access place;
    if (effects == 0)
        return 0;
    if (is_tracked(contents->function, node) &&
        access_describe_place(contents->function, contents->numbers, node, &place))
        (place.is_store ? visit_write : visit_read)(contents, node, &place);
    else if ((effects & WRITES) != 0)
        forget_written(contents, node);
    return effects;
}
