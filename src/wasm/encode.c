/* Encodes numbers, types and instructions in their shortest form. One encoder serves both to write
 * and to measure, so the two cannot disagree. */
#include "wasm/instruction.h"

/* Bounds on a number or a type, on an instruction without its list, and on an item of that list. */
enum { MAX_NUMBER_BYTES = 10, MAX_HEAD_BYTES = 32, MAX_ITEM_BYTES = 11 };

typedef struct {
    uint8_t *bytes; /* NULL to count only */
    uint32_t size;
} sink;

static inline void put_byte(sink *out, uint64_t byte) {
    if (out->bytes != NULL)
        out->bytes[out->size] = (uint8_t)byte;
    out->size++;
}

static inline void put_unsigned(sink *out, uint64_t value) {
    for (; value >= 0x80; value >>= 7)
        put_byte(out, value | 0x80);
    put_byte(out, value);
}

static inline void put_signed(sink *out, int64_t value) {
    for (; value < -0x40 || value >= 0x40; value >>= 7)
        put_byte(out, (uint64_t)value | 0x80);
    put_byte(out, (uint64_t)value & 0x7f);
}

static void put_fixed(sink *out, uint64_t value, uint32_t size) {
    for (uint32_t i = 0; i < size; i++)
        put_byte(out, value >> 8 * i);
}

static void put_heap_type(sink *out, value_type type) {
    if ((type & TYPE_INDEXED) != 0)
        put_signed(out, type & TYPE_HEAP_MASK);
    else
        put_byte(out, type);
}

static void put_type(sink *out, value_type type) {
    /* A nullable reference to an abstract heap type is written as that heap type alone. */
    if (!type_has_default(type))
        put_byte(out, CODE_REFERENCE);
    else if ((type & TYPE_INDEXED) != 0)
        put_byte(out, CODE_NULLABLE_REFERENCE);
    put_heap_type(out, type);
}

static void put_block_type(sink *out, const wasm_immediate *immediate) {
    if (immediate->second != 0)
        put_signed(out, immediate->index);
    else if (immediate->bits == TYPE_NONE)
        put_byte(out, CODE_EMPTY_BLOCK);
    else
        put_type(out, (value_type)immediate->bits);
}

static void put_memory_access(sink *out, const wasm_immediate *immediate) {
    put_byte(out, (immediate->second & 0xff) | (immediate->index != 0 ? CODE_HAS_MEMORY : 0));
    if (immediate->index != 0)
        put_unsigned(out, immediate->index);
    put_unsigned(out, immediate->bits);
}

static void put_catches(sink *out, const wasm_instruction *instruction) {
    put_unsigned(out, instruction->list_count);
    for (uint32_t i = 0; i < instruction->list_count; i++) {
        const wasm_catch *clause = &instruction->catches[i];
        put_byte(out, clause->kind);
        if (clause->kind < CATCH_ALL)
            put_unsigned(out, clause->tag);
        put_unsigned(out, clause->label);
    }
}

static void put_cast(sink *out, const wasm_immediate *immediate) {
    put_byte(out, ((immediate->bits & TYPE_NULLABLE) != 0 ? 1U : 0U) |
                      ((immediate->second & TYPE_NULLABLE) != 0 ? 2U : 0U));
    put_unsigned(out, immediate->index);
    put_heap_type(out, (value_type)immediate->bits);
    put_heap_type(out, immediate->second);
}

static void put_instruction(sink *out, const wasm_instruction *instruction) {
    const wasm_opcode_info *info = wasm_opcode_describe(instruction->opcode);
    const wasm_immediate *immediate = &instruction->immediate;
    if (info->encoding > 0xff) {
        put_byte(out, info->encoding >> 16);
        put_unsigned(out, info->encoding & 0xffff);
    } else {
        put_byte(out, info->encoding);
    }
    switch ((wasm_immediate_kind)info->immediate) {
    case IMMEDIATE_NONE:
        break;
    case IMMEDIATE_INDEX:
        put_unsigned(out, immediate->index);
        break;
    case IMMEDIATE_TWO_INDICES:
        put_unsigned(out, immediate->index);
        put_unsigned(out, immediate->second);
        break;
    case IMMEDIATE_I32:
        put_signed(out, (int32_t)immediate->bits);
        break;
    case IMMEDIATE_I64:
        put_signed(out, (int64_t)immediate->bits);
        break;
    case IMMEDIATE_F32:
        put_fixed(out, immediate->bits, 4);
        break;
    case IMMEDIATE_F64:
        put_fixed(out, immediate->bits, 8);
        break;
    case IMMEDIATE_V128:
        put_fixed(out, immediate->bits, 8);
        put_fixed(out, (uint64_t)immediate->second << 32 | immediate->index, 8);
        break;
    case IMMEDIATE_MEMORY:
        put_memory_access(out, immediate);
        break;
    case IMMEDIATE_MEMORY_LANE:
        put_memory_access(out, immediate);
        put_byte(out, immediate->second >> 8);
        break;
    case IMMEDIATE_LANE:
        put_byte(out, immediate->index);
        break;
    case IMMEDIATE_BLOCK:
        put_block_type(out, immediate);
        break;
    case IMMEDIATE_CATCHES:
        put_block_type(out, immediate);
        put_catches(out, instruction);
        break;
    case IMMEDIATE_LABELS:
        put_unsigned(out, instruction->list_count);
        for (uint32_t i = 0; i < instruction->list_count; i++)
            put_unsigned(out, instruction->labels[i]);
        put_unsigned(out, immediate->index);
        break;
    case IMMEDIATE_VALUE_TYPE:
        put_byte(out, 1);
        put_type(out, (value_type)immediate->bits);
        break;
    case IMMEDIATE_HEAP:
    case IMMEDIATE_NULLABLE_HEAP:
        put_heap_type(out, (value_type)immediate->bits);
        break;
    case IMMEDIATE_CAST:
        put_cast(out, immediate);
        break;
    case IMMEDIATE_ZERO:
        put_byte(out, 0);
        break;
    }
}

static sink open_sink(arena *memory, byte_vector *out, size_t room) {
    VECTOR_RESERVE(memory, out, out->count + room);
    return (sink){out->items, out->count};
}

void wasm_write_instruction(arena *memory, byte_vector *out, const wasm_instruction *instruction) {
    size_t room = MAX_HEAD_BYTES + (size_t)instruction->list_count * MAX_ITEM_BYTES;
    sink bytes = open_sink(memory, out, room);
    put_instruction(&bytes, instruction);
    out->count = bytes.size;
}

void wasm_write_type(arena *memory, byte_vector *out, value_type type) {
    sink bytes = open_sink(memory, out, MAX_NUMBER_BYTES);
    put_type(&bytes, type);
    out->count = bytes.size;
}

void wasm_write_unsigned(arena *memory, byte_vector *out, uint64_t value) {
    sink bytes = open_sink(memory, out, MAX_NUMBER_BYTES);
    put_unsigned(&bytes, value);
    out->count = bytes.size;
}

void wasm_write_signed(arena *memory, byte_vector *out, int64_t value) {
    sink bytes = open_sink(memory, out, MAX_NUMBER_BYTES);
    put_signed(&bytes, value);
    out->count = bytes.size;
}

void wasm_write_sized(arena *memory, byte_vector *out, byte_span bytes) {
    wasm_write_unsigned(memory, out, bytes.size);
    bytes_append(memory, out, bytes.data, bytes.size);
}

uint32_t wasm_instruction_size(const wasm_instruction *instruction) {
    sink counter = {0};
    put_instruction(&counter, instruction);
    return counter.size;
}

uint32_t wasm_unsigned_size(uint64_t value) {
    sink counter = {0};
    put_unsigned(&counter, value);
    return counter.size;
}

uint32_t wasm_signed_size(int64_t value) {
    sink counter = {0};
    put_signed(&counter, value);
    return counter.size;
}
