/* The text format, through wabt's programs. Results are followed by a zero byte. */
#ifndef CLI_SYSTEM_WABT_H
#define CLI_SYSTEM_WABT_H

#include "support/vector.h"

/* Keeps the text's names in a name section, and leaves validation to our reader. */
byte_span wabt_assemble(arena *memory, byte_span text);
byte_span wabt_disassemble(arena *memory, byte_span binary);

#endif
