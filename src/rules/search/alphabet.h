/* What a search over floats and vectors builds its candidates from. */
#ifndef RULES_SEARCH_ALPHABET_H
#define RULES_SEARCH_ALPHABET_H

#include "cost/cost.h"
#include "rules/rule.h"
#include "wasm/numeric.h"

typedef struct {
    uint16_t opcode;
    uint8_t arity; /* without the immediate */
    bool commutes;
    uint8_t types[3], result; /* as in rules */
    wasm_bits immediate;
    code_cost cost;
} numeric_letter;

typedef VECTOR(numeric_letter) numeric_alphabet;

numeric_letter numeric_letter_of(uint32_t opcode, uint32_t result, wasm_bits immediate);

/* The instructions over the types and the shapes of lanes that the pattern has. */
numeric_alphabet numeric_alphabet_for(arena *memory, const rule *subject);

#endif
