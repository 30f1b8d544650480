/* The one walk that prints an expression. */
#include "support/expression.h"

void expression_print(expression_printer *printer, uint32_t value, uint32_t depth) {
    if (printer->write_leaf(printer, value))
        return;
    if (depth == 0 || printer->operations_left == 0) {
        text_append(printer->memory, printer->out, "...");
        return;
    }
    printer->operations_left--;
    index_vector operands = {0};
    text_append(printer->memory, printer->out, "(");
    printer->write_operator(printer, value, &operands);
    for (uint32_t position = 0; position < operands.count; position++) {
        text_append(printer->memory, printer->out, " ");
        expression_print(printer, operands.items[position], depth - 1);
    }
    text_append(printer->memory, printer->out, ")");
}
