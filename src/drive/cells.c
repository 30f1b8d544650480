/* A load at the address and offset of an earlier access of its size cannot trap, since memory never
 * shrinks. Two accesses that both succeeded lie within one address space, so they are apart if
 * their distance is known modulo its size. Memories may be aliases, and so are never apart. */
#include "drive/cells.h"

static bool is_plain(const graph_node *access, uint32_t effects, uint32_t kind) {
    return effects == (EFFECT_TRAPS | kind) &&
           wasm_opcode_describe(access->opcode)->immediate == IMMEDIATE_MEMORY;
}

/* A constant address goes into the offset, where no sum of two 32-bit numbers can wrap. */
static memory_cell cell_of(const term_table *terms, const graph_node *access, term address) {
    memory_cell cell = {address, access->immediate.index, access->immediate.bits, access->opcode,
                        0};
    if (term_is_constant(terms, address) && term_width(terms, address) == 32) {
        cell.offset += term_at(terms, address)->bits;
        cell.address = TERM_NONE;
    }
    return cell;
}

static node_id find_cell(const cell_list *cells, const memory_cell *wanted) {
    for (uint32_t index = 0; index < cells->count; index++) {
        const memory_cell *cell = &cells->items[index];
        if (cell->address == wanted->address && cell->memory == wanted->memory &&
            cell->offset == wanted->offset && cell->load == wanted->load)
            return cell->value;
    }
    return 0;
}

node_id cells_read(const cell_list *cells, const term_table *terms, const graph_node *access,
                   term address) {
    if (address == TERM_NONE)
        return 0;
    memory_cell wanted = cell_of(terms, access, address);
    return find_cell(cells, &wanted);
}

static term place_of(term_table *terms, const memory_cell *cell) {
    return cell->address == TERM_NONE
               ? term_constant(terms, 32, cell->offset)
               : term_with_constant(terms, TERM_ADD, cell->address, cell->offset);
}

static bool are_apart(term_table *terms, const memory_cell *first, const memory_cell *second) {
    if (first->memory != second->memory)
        return false;
    term start = place_of(terms, first);
    term distance = term_binary(terms, TERM_SUB, place_of(terms, second), start);
    const term_node *node = term_at(terms, distance);
    return node->kind == TERM_CONSTANT &&
           node->bits >= wasm_opcode_describe(first->load)->access_size &&
           (-node->bits & term_mask(node->width)) >=
               wasm_opcode_describe(second->load)->access_size;
}

/* The load that gives back the whole of a stored value, or 0. */
static uint32_t matching_load(uint32_t store) {
    switch (store) {
    case OP_I32_STORE:
        return OP_I32_LOAD;
    case OP_I64_STORE:
        return OP_I64_LOAD;
    case OP_F32_STORE:
        return OP_F32_LOAD;
    case OP_F64_STORE:
        return OP_F64_LOAD;
    default:
        return 0;
    }
}

void cells_update(cell_list *cells, term_table *terms, const graph_node *access, uint32_t effects,
                  term address, node_id value) {
    bool stores = is_plain(access, effects, EFFECT_WRITES_MEMORY);
    if (!stores && !is_plain(access, effects, EFFECT_READS_MEMORY)) {
        if ((effects & (EFFECT_WRITES_MEMORY | EFFECT_ORDERED)) != 0)
            cells->count = 0;
        return;
    }
    memory_cell cell = cell_of(terms, access, address);
    cell.value = value;
    if (stores) {
        uint32_t kept = 0;
        for (uint32_t index = 0; index < cells->count; index++)
            if (are_apart(terms, &cells->items[index], &cell))
                cells->items[kept++] = cells->items[index];
        cells->count = kept;
        cell.load = matching_load(access->opcode);
    }
    if (cell.load != 0 && cells->count < MAXIMUM_CELLS)
        cells->items[cells->count++] = cell;
}

void cells_intersect(cell_list *cells, const cell_list *other) {
    uint32_t kept = 0;
    for (uint32_t index = 0; index < cells->count; index++)
        if (find_cell(other, &cells->items[index]) == cells->items[index].value)
            cells->items[kept++] = cells->items[index];
    cells->count = kept;
}
