/* Formatted text of any length, appended to a vector. No terminator is counted. */
#ifndef SUPPORT_TEXT_H
#define SUPPORT_TEXT_H

#include "support/vector.h"

#include <stdarg.h>

__attribute__((format(printf, 3, 4))) void text_append(arena *memory, byte_vector *text,
                                                       const char *format, ...);
__attribute__((format(printf, 3, 0))) void text_append_list(arena *memory, byte_vector *text,
                                                            const char *format, va_list arguments);

/* The text as a C string, which lasts until more is appended. */
const char *text_string(arena *memory, byte_vector *text);

#endif
