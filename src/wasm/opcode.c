/* Expands the opcode table. */
#include "wasm/opcode.h"

/* Signatures: the operands' types, then the result's. The validator types a SPECIAL by hand. */
#define SPECIAL .fixed = false
#define TAKES_0(gives) .fixed = true, .result = TYPE_##gives
#define TAKES_1(a, gives) TAKES_0(gives), .operand_count = 1, .operands = {TYPE_##a}
#define TAKES_2(a, b, gives) TAKES_0(gives), .operand_count = 2, .operands = {TYPE_##a, TYPE_##b}
#define TAKES_3(a, b, c, gives) \
    TAKES_0(gives), .operand_count = 3, .operands = {TYPE_##a, TYPE_##b, TYPE_##c}

/* Attributes. */
#define WITH(kind) .immediate = IMMEDIATE_##kind
#define ACCESS(bytes) WITH(MEMORY), .access_size = (bytes)
#define LANE_ACCESS(bytes) WITH(MEMORY_LANE), .access_size = (bytes), .lane_count = 16 / (bytes)
#define LANES(count) WITH(LANE), .lane_count = (count)
#define DOES(mask) .effects = (mask)
#define SWAPS(opcode) .swapped = OP_##opcode
#define NEGATES(opcode) .negated = OP_##opcode

/* Short names for DOES. */
enum {
    TRAPS = EFFECT_TRAPS,
    THROWS = EFFECT_THROWS,
    FRESH = EFFECT_FRESH,
    ORDERED = EFFECT_ORDERED,
    READS_GLOBALS = EFFECT_READS_GLOBALS,
    WRITES_GLOBALS = EFFECT_WRITES_GLOBALS,
    WRITES_MEMORY = EFFECT_WRITES_MEMORY,
    READS = EFFECT_READS_OTHER,
    WRITES = EFFECT_WRITES_OTHER,
    LOADS = TRAPS | EFFECT_READS_MEMORY,
    STORES = TRAPS | EFFECT_WRITES_MEMORY,
    UPDATES = TRAPS | READS | WRITES,
    GROWS = READS | WRITES | FRESH,
    SYNCHRONIZES = LOADS | STORES | ORDERED,
};

const wasm_opcode_info wasm_opcodes[WASM_OPCODE_COUNT] = {
#define OPCODE(opcode, text, code, proposal, cycles, ...) \
    {.name = (text),                                      \
     .encoding = (code),                                  \
     .feature = FEATURE_##proposal,                       \
     .latency = (cycles),                                 \
     __VA_ARGS__},
#include "wasm/opcodes.def"
#undef OPCODE
};
