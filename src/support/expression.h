/* Prints expressions in the folded form of WebAssembly text, (operator operand ...), whatever they
 * are stored as. A client embeds the printer as the first member of its own state. */
#ifndef SUPPORT_EXPRESSION_H
#define SUPPORT_EXPRESSION_H

#include "support/text.h"

typedef struct expression_printer {
    arena *memory;
    byte_vector *out;
    /* Appends the value and returns true, unless it is an operation. */
    bool (*write_leaf)(const struct expression_printer *printer, uint32_t value);
    /* Appends an operation's name and lists its operands. */
    void (*write_operator)(const struct expression_printer *printer, uint32_t value,
                           index_vector *operands);
    uint32_t operations_left;
} expression_printer;

/* An operation is written as "..." if it lies below `depth` others or none are left. Either limit
 * also bounds the recursion. */
void expression_print(expression_printer *printer, uint32_t value, uint32_t depth);

#endif
