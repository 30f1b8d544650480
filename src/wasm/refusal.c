/* The codes of the proposals that are not read, as Binaryen 132 and wasm-tools write them. */
#include "wasm/refusal.h"

#include <stdio.h>

enum { MOST_RANGES = 8, SPELLING_SIZE = 32 };

/* An instruction's code is as in the opcode table. A range of zeros is unused. */
typedef struct {
    code_place place;
    uint32_t first, last;
} code_range;

static const struct {
    const char *name;
    code_range ranges[MOST_RANGES];
} proposals[] = {
    {"stack switching",
     {{PLACE_TYPE_FORM, 0x5d, 0x5d},
      {PLACE_TYPE, 0x68, 0x68},
      {PLACE_TYPE, 0x75, 0x75},
      {PLACE_INSTRUCTION, 0xe0, 0xe6}}},
    {"shared-everything threads",
     {{PLACE_TYPE_FORM, 0x65, 0x65},
      {PLACE_TYPE, 0x65, 0x65},
      {PLACE_TYPE, 0x5b, 0x5c}, /* wait queues */
      {PLACE_MUTABILITY, 2, 3},
      {PLACE_TABLE_FLAGS, 2, 7},
      {PLACE_INSTRUCTION, 0xfb001f, 0xfb001f}, /* ref.i31_shared, in Binaryen and V8 */
      {PLACE_INSTRUCTION, 0xfe0005, 0xfe0007},
      {PLACE_INSTRUCTION, 0xfe004f, 0xfe0072}}},
    {"custom descriptors",
     {{PLACE_TYPE_FORM, 0x4c, 0x4d},
      {PLACE_TYPE, 0x62, 0x62},
      {PLACE_EXTERNAL_KIND, 0x20, 0x20},
      {PLACE_INSTRUCTION, 0xfb0020, 0xfb0026}}},
    {"reference-typed strings",
     {{PLACE_SECTION, 14, 14}, {PLACE_TYPE, 0x66, 0x67}, {PLACE_INSTRUCTION, 0xfb0080, 0xfb00b8}}},
    {"half precision",
     {{PLACE_INSTRUCTION, 0xfc0030, 0xfc0031}, {PLACE_INSTRUCTION, 0xfd0120, 0xfd014f}}},
    {"memory control", {{PLACE_INSTRUCTION, 0xfc0012, 0xfc0012}}},
    {"acquire-release atomics",
     {{PLACE_MEMORY_ORDER, 0, 1}, {PLACE_INSTRUCTION, 0xfe0004, 0xfe0004} /* pause */}},
    {"relaxed atomics", {{PLACE_MEMORY_ORDER, 2, 2}}},
    {"multibyte array access", {{PLACE_ALIGNMENT, 0x20, 0x24}}},
    {"rounding variants", {{PLACE_INSTRUCTION, 0xfc0080, 0xfc00bb}}},
};

static const char *const place_names[] = {
    [PLACE_SECTION] = "section",
    [PLACE_TYPE_FORM] = "form of type",
    [PLACE_TYPE] = "type",
    [PLACE_EXTERNAL_KIND] = "kind of import or export",
    [PLACE_MUTABILITY] = "mutability",
    [PLACE_TABLE_FLAGS] = "table flags",
    [PLACE_MEMORY_FLAGS] = "memory flags",
    [PLACE_INSTRUCTION] = "instruction",
    [PLACE_ALIGNMENT] = "alignment",
    [PLACE_MEMORY_ORDER] = "memory order",
};

static const char *find_proposal(code_place place, uint32_t prefix, uint32_t code) {
    uint32_t whole = prefix << 16 | code;
    for (size_t index = 0; code <= UINT16_MAX && index < ARRAY_LENGTH(proposals); index++)
        for (size_t slot = 0; slot < MOST_RANGES; slot++) {
            code_range range = proposals[index].ranges[slot];
            if (range.place == place && range.first <= whole && whole <= range.last)
                return proposals[index].name;
        }
    return NULL;
}

static _Noreturn void refuse(const wasm_reader *reader, code_place place, uint32_t prefix,
                             uint32_t code) {
    char spelling[SPELLING_SIZE];
    if (prefix != 0)
        (void)snprintf(spelling, sizeof spelling, "0x%02x %u", prefix, code);
    else
        (void)snprintf(spelling, sizeof spelling, "0x%02x", code);
    const char *proposal = find_proposal(place, prefix, code);
    if (proposal == NULL)
        READER_FAIL(reader, "unknown %s %s", place_names[place], spelling);
    READER_FAIL(reader, "the %s proposal is not supported (%s %s); build without it", proposal,
                place_names[place], spelling);
}

void refuse_code(const wasm_reader *reader, code_place place, uint32_t code) {
    refuse(reader, place, 0, code);
}

void refuse_prefixed_instruction(const wasm_reader *reader, uint32_t prefix, uint32_t number) {
    refuse(reader, PLACE_INSTRUCTION, prefix, number);
}
