/* Every instruction, and what is known of it without looking at its immediates. */
#ifndef WASM_OPCODE_H
#define WASM_OPCODE_H

#include "wasm/features.h"
#include "wasm/types.h"

typedef enum {
#define OPCODE(name, ...) OP_##name,
#include "wasm/opcodes.def"
#undef OPCODE
    WASM_OPCODE_COUNT
} wasm_opcode;

typedef enum {
    EFFECT_TRAPS = 1 << 0,
    EFFECT_THROWS = 1 << 1,
    EFFECT_READS_MEMORY = 1 << 2,
    EFFECT_WRITES_MEMORY = 1 << 3,
    EFFECT_READS_GLOBALS = 1 << 4,
    EFFECT_WRITES_GLOBALS = 1 << 5,
    EFFECT_READS_OTHER = 1 << 6, /* tables, segments, the GC heap, the size of a memory */
    EFFECT_WRITES_OTHER = 1 << 7,
    EFFECT_ORDERED = 1 << 8, /* atomics and fences */
    EFFECT_CALLS = 1 << 9,
    EFFECT_FRESH = 1 << 10, /* allocates an identity, or is not a function of its operands */
    EFFECT_ANY = (1 << 11) - 1,
} wasm_effect;

typedef enum {
    IMMEDIATE_NONE,
    IMMEDIATE_INDEX,
    IMMEDIATE_TWO_INDICES,
    IMMEDIATE_I32,
    IMMEDIATE_I64,
    IMMEDIATE_F32,
    IMMEDIATE_F64,
    IMMEDIATE_V128,
    IMMEDIATE_MEMORY,
    IMMEDIATE_MEMORY_LANE,
    IMMEDIATE_LANE,
    IMMEDIATE_BLOCK,
    IMMEDIATE_CATCHES, /* a block type, then a list of catches */
    IMMEDIATE_LABELS,
    IMMEDIATE_VALUE_TYPE,
    IMMEDIATE_HEAP,
    IMMEDIATE_NULLABLE_HEAP,
    IMMEDIATE_CAST,
    IMMEDIATE_ZERO, /* one reserved byte */
} wasm_immediate_kind;

typedef struct {
    const char *name;
    uint32_t encoding; /* one byte, or a prefix byte << 16 | the number after it */
    uint32_t feature;  /* a wasm_feature */
    /* The next three hold only if `fixed`. A memory access's first operand is given as TYPE_I32,
     * but is an i64 when its memory is 64-bit. */
    value_type operands[3];
    value_type result; /* or TYPE_NONE */
    uint8_t operand_count;
    bool fixed;
    uint8_t immediate;   /* a wasm_immediate_kind */
    uint8_t access_size; /* in bytes, of a load, store or atomic; otherwise 0 */
    uint8_t lane_count;  /* if it has a lane index */
    uint8_t latency;     /* in rough cycles */
    uint16_t effects;    /* a mask of wasm_effect */
    uint16_t swapped;    /* the opcode that gives the same from exchanged operands, or 0 */
    uint16_t negated;    /* the comparison that gives the opposite, or 0 */
} wasm_opcode_info;

extern const wasm_opcode_info wasm_opcodes[WASM_OPCODE_COUNT];

/* `opcode` must be below WASM_OPCODE_COUNT. */
static inline const wasm_opcode_info *wasm_opcode_describe(uint32_t opcode) {
    return &wasm_opcodes[opcode];
}

/* Wide arithmetic takes i64s and gives two: the low half of a 128-bit number, then the high half.
 * Any number may be asked about. */
static inline bool opcode_is_wide(uint32_t opcode) {
    return opcode >= OP_I64_ADD128 && opcode <= OP_I64_MUL_WIDE_U;
}

/* A sum or difference takes two such pairs, and a product two factors. */
static inline uint32_t wide_operand_count(uint32_t opcode) {
    return opcode == OP_I64_ADD128 || opcode == OP_I64_SUB128 ? 4 : 2;
}

static inline bool opcode_opens_label(wasm_opcode opcode) {
    wasm_immediate_kind kind = wasm_opcode_describe(opcode)->immediate;
    return kind == IMMEDIATE_BLOCK || kind == IMMEDIATE_CATCHES;
}

#endif
