/* The text format, through wabt's programs. Results are followed by a zero byte. */
#ifndef CLI_SYSTEM_WABT_H
#define CLI_SYSTEM_WABT_H

#include "support/vector.h"

/* Takes the text however it was saved. Keeps its names in a name section, uses no feature that it
 * does not ask for, and leaves validation to our reader. */
byte_span wabt_assemble(arena *memory, byte_span text);
byte_span wabt_disassemble(arena *memory, byte_span binary);

#endif
