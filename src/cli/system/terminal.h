/* Printing text that came from a module, which must not be able to drive the terminal. */
#ifndef CLI_SYSTEM_TERMINAL_H
#define CLI_SYSTEM_TERMINAL_H

#include "support/vector.h"

#include <stdio.h>

/* Control characters, direction overrides and invalid UTF-8 come out as \xNN. */
void terminal_print_name(FILE *stream, byte_span name);
void terminal_print_text(FILE *stream, const char *text);

/* The length of the printable character that `text` (not empty) starts with, or 0. */
size_t printable_length(const uint8_t *text, size_t size);

#endif
