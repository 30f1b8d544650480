/* Services for passes. */
#include "passes/function/pass.h"

#include "support/clock.h"
#include "support/text.h"

bool pass_out_of_time(const pass_context *context) {
    return context->deadline > 0 && clock_seconds() >= context->deadline;
}

void pass_note(const graph *function, pass_context *context, const char *format, ...) {
    if (context->notes == NULL)
        return;
    va_list arguments;
    va_start(arguments, format);
    text_append_list(function->memory, context->notes, format, arguments);
    va_end(arguments);
    bytes_append(function->memory, context->notes, "\n", 1);
}
