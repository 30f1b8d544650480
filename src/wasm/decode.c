/* Decodes types and instructions, as the opcode table directs. */
#include "wasm/decode.h"

#include "wasm/refusal.h"

enum { FIRST_PREFIX = 0xfb, LAST_PREFIX = 0xfe, PAGE_SIZE = 0x200, PAGE_COUNT = 5 };
/* In an alignment: the bits that can be valid, and that of an atomic with a memory order. */
enum { ALIGNMENT_BITS = 0x0f, CODE_HAS_ORDER = 0x10 };

/* One page for the single bytes, then one for each prefix. An entry is 1 + the opcode. */
#define PAGE_OF(prefix) ((prefix) == 0 ? 0 : (prefix) - FIRST_PREFIX + 1)
static const uint16_t opcode_pages[PAGE_COUNT][PAGE_SIZE] = {
#define OPCODE(name, text, code, ...) [PAGE_OF((code) >> 16)][(code) & 0xffff] = OP_##name + 1,
#include "wasm/opcodes.def"
#undef OPCODE
};

static wasm_opcode read_opcode(wasm_reader *reader) {
    const uint8_t *start = reader->next;
    uint32_t byte = read_byte(reader);
    uint32_t entry = opcode_pages[0][byte];
    if (entry != 0)
        return (wasm_opcode)(entry - 1);
    if (byte < FIRST_PREFIX || byte > LAST_PREFIX) {
        reader->next = start;
        refuse_code(reader, PLACE_INSTRUCTION, byte);
    }
    uint32_t number = read_u32(reader);
    entry = number < PAGE_SIZE ? opcode_pages[PAGE_OF(byte)][number] : 0;
    if (entry == 0) {
        reader->next = start;
        refuse_prefixed_instruction(reader, byte, number);
    }
    return (wasm_opcode)(entry - 1);
}

/* A type that is no index is one byte, which as a signed number is negative. */
static bool is_type_code(uint8_t byte) {
    return (byte & 0xc0) == 0x40;
}

static bool is_abstract_heap(uint8_t byte) {
    return byte >= HEAP_EXN && byte <= HEAP_NOEXN;
}

static uint32_t read_signed_type_index(wasm_reader *reader) {
    int64_t index = read_signed(reader, 33);
    if (index < 0)
        READER_FAIL(reader, "malformed heap or block type");
    if (index > TYPE_HEAP_MASK)
        READER_FAIL(reader, "unknown type %lld", (long long)index);
    return (uint32_t)index;
}

static value_type read_heap_type(wasm_reader *reader, bool nullable) {
    value_type reference = TYPE_REFERENCE | (nullable ? TYPE_NULLABLE : 0);
    if (is_abstract_heap(peek_byte(reader)))
        return reference | read_byte(reader);
    if (is_type_code(peek_byte(reader)))
        refuse_next_byte(reader, PLACE_TYPE);
    return reference | TYPE_INDEXED | read_signed_type_index(reader);
}

value_type read_value_type(wasm_reader *reader) {
    uint8_t byte = peek_byte(reader);
    if (byte >= TYPE_V128 && byte <= TYPE_I32)
        return read_byte(reader);
    if (is_abstract_heap(byte))
        return read_heap_type(reader, true);
    if (byte != CODE_REFERENCE && byte != CODE_NULLABLE_REFERENCE)
        refuse_code(reader, PLACE_TYPE, byte);
    reader->next++;
    return read_heap_type(reader, byte == CODE_NULLABLE_REFERENCE);
}

static void read_block_type(wasm_reader *reader, wasm_immediate *immediate) {
    uint8_t byte = peek_byte(reader);
    if (byte == CODE_EMPTY_BLOCK) {
        reader->next++;
    } else if (is_type_code(byte)) {
        immediate->bits = read_value_type(reader);
    } else {
        immediate->index = read_signed_type_index(reader);
        immediate->second = 1;
    }
}

static _Noreturn void refuse_alignment(wasm_reader *reader, wasm_opcode opcode, uint32_t flags) {
    if ((wasm_opcode_describe(opcode)->effects & EFFECT_ORDERED) == 0 ||
        (flags & ~(uint32_t)(CODE_HAS_MEMORY | ALIGNMENT_BITS)) != CODE_HAS_ORDER)
        refuse_code(reader, PLACE_ALIGNMENT, flags);
    if ((flags & CODE_HAS_MEMORY) != 0)
        read_u32(reader);
    /* One that both reads and writes has an order in each half of the byte. */
    refuse_code(reader, PLACE_MEMORY_ORDER, peek_byte(reader) & 0xfU);
}

static void read_memory_access(wasm_reader *reader, wasm_instruction *instruction) {
    wasm_immediate *immediate = &instruction->immediate;
    uint32_t flags = read_u32(reader);
    if ((flags & ~(uint32_t)(CODE_HAS_MEMORY | ALIGNMENT_BITS)) != 0)
        refuse_alignment(reader, instruction->opcode, flags);
    if ((flags & CODE_HAS_MEMORY) != 0)
        immediate->index = read_u32(reader);
    immediate->second = flags & ALIGNMENT_BITS;
    immediate->bits = peek_byte(reader) < 0x80 ? *reader->next++ : read_unsigned(reader, 64);
}

static void read_labels(wasm_reader *reader, wasm_instruction *instruction) {
    uint32_t count = read_count(reader);
    if (count > WASM_MAX_BR_TABLE)
        READER_FAIL(reader, "a br_table has %u entries; the limit is %d", count, WASM_MAX_BR_TABLE);
    uint32_t *labels = ARENA_ARRAY(reader->memory, uint32_t, count);
    for (uint32_t i = 0; i < count; i++)
        labels[i] = read_u32(reader);
    instruction->list_count = count;
    instruction->labels = labels;
    instruction->immediate.index = read_u32(reader);
}

static void read_catches(wasm_reader *reader, wasm_instruction *instruction) {
    uint32_t count = read_count(reader);
    wasm_catch *catches = ARENA_ARRAY(reader->memory, wasm_catch, count);
    for (uint32_t i = 0; i < count; i++) {
        uint8_t kind = read_byte(reader);
        if (kind > CATCH_ALL_REF)
            READER_FAIL(reader, "unknown kind of catch %u", kind);
        catches[i].kind = (wasm_catch_kind)kind;
        if (kind < CATCH_ALL)
            catches[i].tag = read_u32(reader);
        catches[i].label = read_u32(reader);
    }
    instruction->list_count = count;
    instruction->catches = catches;
}

static void read_cast(wasm_reader *reader, wasm_immediate *immediate) {
    uint8_t flags = read_byte(reader);
    if (flags > 3)
        READER_FAIL(reader, "malformed cast flags %u", flags);
    immediate->index = read_u32(reader);
    immediate->bits = read_heap_type(reader, (flags & 1) != 0);
    immediate->second = read_heap_type(reader, (flags & 2) != 0);
}

/* Kept out of line, so that the common instructions do not pay for its registers. */
__attribute__((noinline)) static void
read_rare_immediate(wasm_reader *reader, wasm_instruction *instruction, wasm_immediate_kind kind) {
    wasm_immediate *immediate = &instruction->immediate;
    switch (kind) {
    case IMMEDIATE_TWO_INDICES:
        immediate->index = read_u32(reader);
        immediate->second = read_u32(reader);
        break;
    case IMMEDIATE_I64:
        immediate->bits = (uint64_t)read_signed(reader, 64);
        break;
    case IMMEDIATE_F32:
    case IMMEDIATE_F64:
        immediate->bits = read_fixed(reader, kind == IMMEDIATE_F32 ? 4 : 8);
        break;
    case IMMEDIATE_V128:
        immediate->bits = read_fixed(reader, 8);
        immediate->index = (uint32_t)read_fixed(reader, 4);
        immediate->second = (uint32_t)read_fixed(reader, 4);
        break;
    case IMMEDIATE_MEMORY_LANE:
        read_memory_access(reader, instruction);
        immediate->second |= (uint32_t)read_byte(reader) << 8;
        break;
    case IMMEDIATE_LANE:
        immediate->index = read_byte(reader);
        break;
    case IMMEDIATE_CATCHES:
        read_block_type(reader, immediate);
        read_catches(reader, instruction);
        break;
    case IMMEDIATE_LABELS:
        read_labels(reader, instruction);
        break;
    case IMMEDIATE_VALUE_TYPE:
        if (read_u32(reader) != 1)
            READER_FAIL(reader, "a select must have one result type");
        immediate->bits = read_value_type(reader);
        break;
    case IMMEDIATE_HEAP:
    case IMMEDIATE_NULLABLE_HEAP:
        immediate->bits = read_heap_type(reader, kind == IMMEDIATE_NULLABLE_HEAP);
        break;
    case IMMEDIATE_CAST:
        read_cast(reader, immediate);
        break;
    default: /* IMMEDIATE_ZERO, of a fence */
        if (peek_byte(reader) != 0)
            refuse_next_byte(reader, PLACE_MEMORY_ORDER);
        reader->next++;
    }
}

bool wasm_decode_next(wasm_reader *reader, wasm_instruction *instruction) {
    if (reader->next == reader->end)
        return false;
    *instruction = (wasm_instruction){.offset = reader_offset(reader)};
    instruction->opcode = read_opcode(reader);
    wasm_immediate_kind kind = wasm_opcode_describe(instruction->opcode)->immediate;
    if (kind == IMMEDIATE_INDEX)
        instruction->immediate.index = read_u32(reader);
    else if (kind == IMMEDIATE_I32)
        instruction->immediate.bits = (uint32_t)read_signed(reader, 32);
    else if (kind == IMMEDIATE_MEMORY)
        read_memory_access(reader, instruction);
    else if (kind == IMMEDIATE_BLOCK)
        read_block_type(reader, &instruction->immediate);
    else if (kind != IMMEDIATE_NONE)
        read_rare_immediate(reader, instruction, kind);
    return true;
}

wasm_reader wasm_read_code(arena *memory, byte_span body, uint32_t offset) {
    wasm_reader reader = reader_over(memory, body, offset);
    for (uint32_t groups = read_count(&reader); groups > 0; groups--) {
        read_u32(&reader);
        read_value_type(&reader);
    }
    return reader;
}
