/* Text: formatted and appended to a vector, where no terminator is counted, or read from a file. */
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

/* A file's text, however it was saved, as UTF-8 with no byte-order mark and a line feed for each
 * line end. Bytes that are not UTF-16 are otherwise left as they are. The result may be `saved`. */
byte_span text_decode(arena *memory, byte_span saved);
/* Only the conversion of UTF-16 and the removal of a first mark, for a file whose other bytes must
 * be kept. Since nothing may be lost, broken UTF-16 fails with FAILURE_INPUT. */
byte_span text_as_utf8(arena *memory, byte_span saved);

#endif
