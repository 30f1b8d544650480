/* Reads and writes through stdio. */
#include "text_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static _Noreturn void fail(arena *memory, const char *path) {
    arena_fail(memory, FAILURE_INPUT, FAILURE_NO_OFFSET, "%s: %s", path, strerror(errno));
}

byte_span text_file_read(arena *memory, const char *path) {
    FILE *file = fopen(path, "rb");
    if (file == NULL)
        fail(memory, path);
    byte_vector text = {0};
    while (!feof(file) && !ferror(file)) {
        char block[BUFSIZ];
        bytes_append(memory, &text, block, fread(block, 1, sizeof block, file));
    }
    bool is_whole = !ferror(file);
    if (fclose(file) != 0 || !is_whole)
        fail(memory, path);
    return span_of(text);
}

void text_file_write(arena *memory, const char *path, byte_vector text) {
    FILE *file = fopen(path, "wb");
    if (file == NULL)
        fail(memory, path);
    bool is_whole = fwrite(text.items, 1, text.count, file) == text.count;
    if (fclose(file) != 0 || !is_whole)
        fail(memory, path);
}
