/* One pass in layout order, which meets operands first. A phi is its own source. */
#include "facts/bytes.h"

#include "facts/access.h"
#include "facts/facts.h"

static byte_origin sign_of(byte_origin byte) {
    byte.is_sign = byte.source != 0;
    return byte;
}

static byte_map extended(byte_map value, uint32_t size, uint32_t count, bool extends_sign) {
    for (uint32_t index = size; index < WORD_BYTES; index++)
        value.bytes[index] =
            extends_sign && index < count ? sign_of(value.bytes[size - 1]) : (byte_origin){0};
    return value;
}

byte_map bytes_of_word(node_id source, uint32_t size, uint32_t count, bool extends_sign) {
    byte_map word = {0};
    for (uint32_t index = 0; index < size; index++)
        word.bytes[index] = (byte_origin){.source = source, .index = (uint8_t)index};
    return extended(word, size, count, extends_sign);
}

byte_map bytes_moved(const byte_map *value, integer_kind kind, uint32_t distance, uint32_t count) {
    bool goes_up = kind == INTEGER_SHL || kind == INTEGER_ROTL;
    bool wraps = kind == INTEGER_ROTL || kind == INTEGER_ROTR;
    byte_map moved = {0};
    for (uint32_t index = 0; index < count; index++) {
        uint32_t from = goes_up ? index - distance : index + distance;
        if (from < count || wraps)
            moved.bytes[index] = value->bytes[from % count];
        else if (kind == INTEGER_SHR_S)
            moved.bytes[index] = sign_of(value->bytes[count - 1]);
    }
    return moved;
}

byte_map bytes_of(const byte_provenance *known, node_id node) {
    if (bytes_are_moved(known, node))
        return *known->moved[node];
    const graph_node *value = node_at(known->function, node);
    uint32_t count = facts_width(value->type) / 8;
    if (!access_is_scalar_load(value->opcode))
        return bytes_of_word(node, count, count, false);
    return bytes_of_word(node, wasm_opcode_describe(value->opcode)->access_size, count,
                         access_extends_sign(value->opcode));
}

static bool apply_mask(byte_map *value, uint64_t mask) {
    for (uint32_t index = 0; index < WORD_BYTES; index++, mask >>= 8) {
        if ((uint8_t)mask == 0)
            value->bytes[index] = (byte_origin){0};
        else if ((uint8_t)mask != UINT8_MAX && value->bytes[index].source != 0)
            return false;
    }
    return true;
}

bool bytes_unite(byte_map *value, byte_map other) {
    for (uint32_t index = 0; index < WORD_BYTES; index++) {
        if (value->bytes[index].source == 0)
            value->bytes[index] = other.bytes[index];
        else if (other.bytes[index].source != 0)
            return false;
    }
    return true;
}

static bool may_have_zeros(const byte_provenance *known, node_id node) {
    return bytes_are_moved(known, node) ||
           access_is_scalar_load(node_at(known->function, node)->opcode);
}

static bool transfer(const byte_provenance *known, node_id node, byte_map *out) {
    const graph *function = known->function;
    integer_operation operation = integer_operation_of(node_at(function, node)->opcode);
    integer_kind kind = operation.kind;
    if (kind == INTEGER_EXTEND_S || kind == INTEGER_EXTEND_U) {
        *out = extended(bytes_of(known, graph_operand(function, node, 0)), operation.kept / 8U,
                        operation.result_width / 8U, kind == INTEGER_EXTEND_S);
        return true;
    }
    if (kind != INTEGER_ADD && kind < INTEGER_AND)
        return false;
    node_id first = graph_operand(function, node, 0), second = graph_operand(function, node, 1);
    if (kind == INTEGER_ADD || kind == INTEGER_OR || kind == INTEGER_XOR) {
        if (!may_have_zeros(known, first) || !may_have_zeros(known, second))
            return false;
        *out = bytes_of(known, first);
        return bytes_unite(out, bytes_of(known, second));
    }
    uint64_t bits = node_at(function, second)->immediate.bits;
    if (!node_is_constant(node_at(function, second)) || (kind != INTEGER_AND && bits % 8 != 0))
        return false;
    *out = bytes_of(known, first);
    if (kind == INTEGER_AND)
        return apply_mask(out, bits);
    *out = bytes_moved(out, kind, (uint32_t)(bits % operation.width) / 8, operation.width / 8U);
    return true;
}

byte_provenance bytes_trace(const graph *function) {
    uint32_t count = function->nodes.count;
    byte_provenance known = {function, ARENA_ARRAY(function->scratch, const byte_map *, count),
                             count};
    FOR_EACH_BLOCK (function, block) {
        FOR_EACH_NODE (function, block, node) {
            byte_map map;
            if (transfer(&known, node, &map))
                known.moved[node] = arena_copy(function->scratch, &map, sizeof map);
        }
    }
    return known;
}
