/* printf into an arena, for paths and messages. */
#ifndef CLI_SYSTEM_FORMAT_H
#define CLI_SYSTEM_FORMAT_H

#include "support/arena.h"

__attribute__((format(printf, 2, 3))) const char *format_string(arena *memory, const char *format,
                                                                ...);

#endif
