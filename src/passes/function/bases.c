/* Gives accesses that lie close together a base of their own, from which their offsets take one
 * byte: `load offset=1792 (p)` becomes `load offset=16 (q)` with `q = p + 1776`, and a constant
 * address becomes an offset from a constant in a local.
 *
 * The add wraps where the offset would have trapped. So an access takes the new base only where
 * earlier accesses or the range of `p` show that it does not. This undoes the work of `addresses`,
 * so it runs once, at the very end. */
#include "passes/function/pass.h"

#include "facts/access.h"
#include "facts/bounds.h"
#include "support/sort.h"

enum { ONE_BYTE_OFFSETS = 128, FEWEST_MEMBERS = 8, TIGHT_LOOP_BLOCKS = 16 };

/* A new local compresses worse than the bytes that it saves. */
enum { SURCHARGE = 2 };

typedef struct {
    node_id access;
    node_id address; /* 0 for a constant, which `offset` then includes */
    uint32_t memory, order;
    uint64_t offset;
    uint64_t headroom; /* what can be added to the address there without wrapping */
} site;

typedef VECTOR(site) site_list;

static int compare_sites(const void *first, const void *second) {
    const site *left = first, *right = second;
    if (left->memory != right->memory)
        return left->memory < right->memory ? -1 : 1;
    if (left->address != right->address)
        return left->address < right->address ? -1 : 1;
    return (left->offset > right->offset) - (left->offset < right->offset);
}

/* Engines fold a constant base away, but a sum takes a register. */
static bool is_in_tight_loop(const control_flow *flow, block_id block) {
    const block_flow *header = &flow->blocks[flow->blocks[block].loop];
    return flow->blocks[block].loop != 0 &&
           header->loop_end - header->position <= TIGHT_LOOP_BLOCKS;
}

static site_list list_sites(const graph *function, const control_flow *flow) {
    site_list sites = {0};
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            memory_access place;
            if (!access_describe(function, &(value_numbers){0}, node, &place))
                continue;
            site found = {node,         graph_operand(function, node, 0),
                          place.memory, sites.count,
                          place.offset, UINT64_MAX};
            const graph_node *address = node_at(function, found.address);
            if (node_is_constant(address) && address->immediate.bits <= UINT32_MAX - place.offset) {
                found.offset += address->immediate.bits;
                found.address = 0;
            }
            if (found.offset >= ONE_BYTE_OFFSETS &&
                (found.address == 0 || (address->block != 0 && !is_in_tight_loop(flow, block))))
                VECTOR_PUSH(function->scratch, &sites, found);
        }
    }
    if (sites.count > 0)
        sort_items(sites.items, sites.count, sizeof *sites.items, compare_sites);
    return sites;
}

/* The end of the sites that a base at the offset of `first` reaches with one byte. */
static uint32_t window_end(const site_list *sites, uint32_t first) {
    const site *low = &sites->items[first];
    uint32_t end = first + 1;
    while (end < sites->count && sites->items[end].memory == low->memory &&
           sites->items[end].address == low->address &&
           sites->items[end].offset - low->offset < ONE_BYTE_OFFSETS)
        end++;
    return end;
}

static bool needs_headroom(const site_list *sites) {
    for (const site *low = sites->items; low + FEWEST_MEMBERS <= sites->items + sites->count; low++)
        if (low->address != 0 && low[FEWEST_MEMBERS - 1].address == low->address &&
            low[FEWEST_MEMBERS - 1].offset - low->offset < ONE_BYTE_OFFSETS)
            return true;
    return false;
}

static void find_headroom(const graph *function, site_list *sites) {
    const graph_facts *facts = facts_compute(function);
    memory_bounds *bounds = bounds_create(function, facts);
    site **by_node = ARENA_ARRAY(function->scratch, site *, function->nodes.count);
    for (uint32_t index = 0; index < sites->count; index++)
        by_node[sites->items[index].access] = &sites->items[index];
    for (uint32_t index = 0; index < facts_control_flow(facts)->count; index++) {
        block_id block = facts_numbers(facts)->preorder[index];
        FOR_EACH_NODE (function, block, node) {
            site *own = by_node[node];
            if (own != NULL && own->address != 0)
                own->headroom = bounds_headroom(bounds, block, own->memory, own->address);
            bounds_note(bounds, node);
        }
    }
}

/* The bytes that an access saves by counting from `base`; 0 if it may not. */
static int64_t saving(const graph *function, const site *member, uint64_t base) {
    int64_t bytes = (int64_t)wasm_unsigned_size(node_at(function, member->access)->immediate.bits) -
                    wasm_unsigned_size(member->offset - base);
    if (member->address == 0)
        bytes += (int64_t)node_size(function, graph_operand(function, member->access, 0)) -
                 LOCAL_ACCESS_BYTES;
    return member->headroom >= base && bytes > 0 ? bytes : 0;
}

static int64_t gain_of_window(const graph *function, const site_list *sites, uint32_t first) {
    const site *low = &sites->items[first];
    uint32_t end = window_end(sites, first);
    uint32_t width = facts_width(wasm_address_type(function->module, low->memory));
    /* A set of the local, and for a sum a get and an add. */
    int64_t gain = -cost_of_constant(width, low->offset).bytes - LOCAL_ACCESS_BYTES -
                   (low->address != 0 ? LOCAL_ACCESS_BYTES + 1 : 0) - SURCHARGE;
    for (uint32_t index = first; index < end; index++)
        gain += saving(function, &sites->items[index], low->offset);
    return gain;
}

/* The first member of the block that dominates them all, or else that block's end. */
static node_id find_anchor(const graph *function, const control_flow *flow, const site *low,
                           const site *end) {
    const site *first = NULL;
    block_id common = 0;
    for (const site *member = low; member < end; member++) {
        if (saving(function, member, low->offset) == 0)
            continue;
        block_id block = node_at(function, member->access)->block;
        common = common == 0 ? block : flow_common_dominator(flow, common, block);
        first = first == NULL || member->order < first->order ? member : first;
    }
    return first != NULL && node_at(function, first->access)->block == common
               ? first->access
               : block_at(function, common)->last;
}

static void rebase(graph *function, pass_context *context, const control_flow *flow,
                   const site *low, const site *end) {
    value_type type = wasm_address_type(function->module, low->memory);
    node_id anchor = find_anchor(function, flow, low, end);
    node_id constant = graph_constant(function, type, low->offset);
    node_id base = low->address == 0 ? graph_insert(function, anchor, NODE_HOLD, type, 1, &constant)
                                     : graph_insert(function, anchor,
                                                    integer_opcode(INTEGER_ADD, facts_width(type)),
                                                    type, 2, (node_id[]){low->address, constant});
    for (const site *member = low; member < end; member++) {
        if (saving(function, member, low->offset) == 0)
            continue;
        node_at(function, member->access)->operands[0] = base;
        node_at(function, member->access)->immediate.bits = member->offset - low->offset;
        context->counters->addresses_shortened++;
    }
    record_rewrite(context->log, "bases", "cannot wrap", "v%u => a base for its neighbours", base);
}

static uint32_t next_offset(const site_list *sites, uint32_t first) {
    uint32_t end = window_end(sites, first), next = first + 1;
    while (next < end && sites->items[next].offset == sites->items[first].offset)
        next++;
    return next;
}

bool pass_bases(graph *function, pass_context *context) {
    control_flow flow = graph_control_flow(function);
    site_list sites = list_sites(function, &flow);
    bool has_headroom = sites.count >= FEWEST_MEMBERS && needs_headroom(&sites);
    if (has_headroom)
        find_headroom(function, &sites);
    bool changed = false;
    for (uint32_t first = 0; first < sites.count;) {
        uint32_t next = next_offset(&sites, first), end = window_end(&sites, first);
        int64_t gain = sites.items[first].address == 0 || has_headroom
                           ? gain_of_window(function, &sites, first)
                           : 0;
        /* A stray below a cluster should not cut that in two. */
        if (gain <= 0 || (next < end && gain_of_window(function, &sites, next) > gain)) {
            first = next;
            continue;
        }
        rebase(function, context, &flow, &sites.items[first], &sites.items[end]);
        first = end;
        changed = true;
    }
    return changed;
}
