/* Services for passes. */
#include "passes/pass.h"

#include "support/clock.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool pass_out_of_time(const pass_context *context) {
    return context->deadline > 0 && clock_seconds() >= context->deadline;
}

void pass_note(const graph *function, pass_context *context, const char *format, ...) {
    if (context->notes == NULL)
        return;
    char line[512];
    va_list arguments;
    va_start(arguments, format);
    /* NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): started on the line above */
    (void)vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    bytes_append(function->memory, context->notes, line, strlen(line));
    bytes_append(function->memory, context->notes, "\n", 1);
}
