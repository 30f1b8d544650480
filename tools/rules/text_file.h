/* Whole files, with nothing but the C library. A failure leaves through the arena. */
#ifndef TOOLS_RULES_TEXT_FILE_H
#define TOOLS_RULES_TEXT_FILE_H

#include "support/text.h"

byte_span text_file_read(arena *memory, const char *path);
void text_file_write(arena *memory, const char *path, byte_vector text);

#endif
