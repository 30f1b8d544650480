/* Services for passes. */
#include "passes/pass.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

bool pass_out_of_time(const pass_context *context) {
    struct timespec now;
    if (context->deadline <= 0 || clock_gettime(CLOCK_MONOTONIC, &now) != 0)
        return false;
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9 >= context->deadline;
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
