/* A greedy cover: each part is the shift or rotation that brings the most missing bytes into place.
 * What a part gives is worked out by the transfer function of facts/bytes.h, so a plan is exact. */
#include "passes/function/shuffle.h"

#include "facts/facts.h"

enum { LARGEST_TREE = 48 };

typedef struct {
    shuffle_part part;
    uint32_t covered; /* a set of bytes */
} attempt;

static attempt try_part(const byte_map *moved, const byte_map *wanted, uint32_t size,
                        uint32_t count) {
    attempt made = {0};
    uint64_t mask = 0;
    bool has_strays = false;
    for (uint32_t index = 0; index < size; index++) {
        if (moved->bytes[index].source == 0)
            continue;
        bool fits = byte_origins_agree(moved->bytes[index], wanted->bytes[index]);
        made.covered |= (uint32_t)fits << index;
        mask |= fits ? (uint64_t)UINT8_MAX << 8 * index : 0;
        has_strays |= !fits;
    }
    if (has_strays)
        made.part.mask = (uint64_t)integer_signed(mask, size * 8) & integer_mask(count * 8);
    return made;
}

static int score(attempt made, uint32_t missing) {
    return 2 * __builtin_popcount(made.covered & missing) - (made.part.mask != 0);
}

static attempt best_part(const byte_map *word, const byte_map *wanted, uint32_t size,
                         uint32_t count, uint32_t missing) {
    static const integer_kind kinds[] = {INTEGER_SHL, INTEGER_SHR_U, INTEGER_SHR_S, INTEGER_ROTL};
    attempt best = try_part(word, wanted, size, count);
    for (uint32_t choice = 0; choice < ARRAY_LENGTH(kinds); choice++) {
        for (uint32_t distance = 1; distance < count; distance++) {
            byte_map moved = bytes_moved(word, kinds[choice], distance, count);
            attempt made = try_part(&moved, wanted, size, count);
            made.part.kind = kinds[choice];
            made.part.distance = distance;
            if (score(made, missing) > score(best, missing))
                best = made;
        }
    }
    return best;
}

bool shuffle_plan(const byte_map *word, const byte_map *wanted, uint32_t size, value_type type,
                  byte_shuffle *out) {
    uint32_t missing = 0;
    for (uint32_t index = 0; index < size; index++)
        missing |= (uint32_t)(wanted->bytes[index].source != 0) << index;
    *out = (byte_shuffle){.type = type};
    while (missing != 0) {
        attempt best = best_part(word, wanted, size, facts_width(type) / 8, missing);
        if ((best.covered & missing) == 0)
            return false;
        out->parts[out->count++] = best.part;
        missing &= ~best.covered;
    }
    return out->count > 0;
}

static code_cost with_constant(const cost_model *costs, node_id place, uint32_t width,
                               uint64_t bits) {
    return cost_plus(cost_at(costs, place, 1),
                     cost_at(costs, place, (uint32_t)cost_of_constant(width, bits).bytes));
}

code_cost shuffle_cost(const cost_model *costs, const byte_shuffle *plan, node_id place) {
    uint32_t width = facts_width(plan->type);
    code_cost local = cost_at(costs, place, LOCAL_ACCESS_BYTES);
    code_cost total =
        cost_times(cost_plus(local, cost_at(costs, place, 1)), (int32_t)plan->count - 1);
    for (const shuffle_part *part = plan->parts; part < plan->parts + plan->count; part++) {
        if (part->kind != INTEGER_NONE)
            total = cost_plus(total, with_constant(costs, place, width, part->distance * 8ULL));
        if (part->mask != 0)
            total = cost_plus(total, with_constant(costs, place, width, part->mask));
    }
    return total;
}

static node_id insert_operation(cost_model *costs, node_id anchor, integer_kind kind, node_id first,
                                node_id second) {
    value_type type = node_at(costs->function, first)->type;
    node_id made = graph_insert(costs->function, anchor, integer_opcode(kind, facts_width(type)),
                                type, 2, (node_id[]){first, second});
    cost_count_operands(costs, made, 1);
    return made;
}

node_id shuffle_insert(cost_model *costs, const byte_shuffle *plan, node_id word, node_id anchor) {
    graph *function = costs->function;
    node_id whole = 0;
    for (const shuffle_part *part = plan->parts; part < plan->parts + plan->count; part++) {
        node_id value = word;
        if (part->kind != INTEGER_NONE)
            value = insert_operation(costs, anchor, part->kind, value,
                                     graph_constant(function, plan->type, part->distance * 8ULL));
        if (part->mask != 0)
            value = insert_operation(costs, anchor, INTEGER_AND, value,
                                     graph_constant(function, plan->type, part->mask));
        whole = whole == 0 ? value : insert_operation(costs, anchor, INTEGER_OR, whole, value);
    }
    return whole;
}

code_cost shuffle_release(cost_model *costs, const byte_provenance *known, node_id value,
                          index_vector *dying, index_vector *leaves) {
    const graph *function = costs->function;
    code_cost gain = {0};
    uint32_t next = dying->count;
    VECTOR_PUSH(function->scratch, dying, value);
    for (; next < dying->count; next++) {
        node_id node = dying->items[next];
        gain = cost_plus(gain, cost_at(costs, node, node_size(function, node)));
        for (uint32_t position = 0; position < node_at(function, node)->operand_count; position++) {
            node_id operand = graph_operand(function, node, position);
            if (node_is_constant(node_at(function, operand)))
                gain = cost_plus(gain, cost_at(costs, node, node_size(function, operand)));
            else if (bytes_are_moved(known, operand) && cost_uses(costs, operand)->count == 1 &&
                     dying->count < LARGEST_TREE)
                VECTOR_PUSH(function->scratch, dying, operand);
            else
                VECTOR_PUSH(function->scratch, leaves, operand);
        }
    }
    return gain;
}
