/* What the reader and the validator share about types. Private to this folder. */
#ifndef WASM_TYPING_H
#define WASM_TYPING_H

#include "wasm/decode.h"
#include "wasm/module.h"

/* In unreachable code TYPE_NONE is below every type, and this is below every reference. */
enum { TYPE_BOTTOM_REFERENCE = TYPE_REFERENCE };

static inline value_type reference_to(uint32_t type_index) {
    return TYPE_REFERENCE | TYPE_INDEXED | type_index;
}

/* The nullable reference above all those of the same hierarchy as `reference`. */
value_type top_type(const wasm_module *module, value_type reference);
bool types_are_subtypes(const wasm_module *module, type_list below, type_list above);
uint32_t type_features(value_type type);
/* The key of a list of results in wasm_module.block_types. */

void read_type_section(wasm_module *module, wasm_reader *section);
value_type read_type_below(wasm_reader *reader, uint32_t type_count);
/* Reads a value type that the module must define, and notes its features. */
value_type read_module_type(wasm_module *module, wasm_reader *reader);
bool read_mutability(wasm_reader *reader);
/* Reads an index below `count`; `what` names the index space in the error. */
uint32_t read_index(wasm_reader *reader, uint32_t count, const char *what);

/* Reads and validates a constant expression, noting its features and the functions it names. */
wasm_expression read_constant(wasm_module *module, wasm_reader *reader, value_type type);

void read_element_section(wasm_module *module, wasm_reader *section);
void read_data_section(wasm_module *module, wasm_reader *section);

#endif
