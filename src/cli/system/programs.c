/* Captured streams are unnamed temporary files, so that no size of input or output can block
 * either side. */
#include "cli/system/programs.h"

#include "cli/system/format.h"
#include "cli/system/host.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

program_outcome program_run(arena *memory, const char *const *arguments) {
    (void)fflush(NULL);
    return host_run(memory, arguments, (const int[]){STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO});
}

static int temporary_descriptor(void) {
    FILE *file = tmpfile();
    if (file == NULL)
        return -1;
    int descriptor = dup(fileno(file));
    (void)fclose(file);
    return descriptor;
}

static byte_span read_back(arena *memory, int descriptor) {
    return lseek(descriptor, 0, SEEK_SET) == 0 ? file_read_descriptor(memory, descriptor)
                                               : span_of_text("");
}

program_outcome program_capture(arena *memory, const char *const *arguments, byte_span input) {
    int streams[STREAM_COUNT];
    for (int stream = 0; stream < STREAM_COUNT; stream++)
        streams[stream] = temporary_descriptor();
    bool is_ready = streams[0] >= 0 && streams[1] >= 0 && streams[2] >= 0 &&
                    file_write_descriptor(streams[0], input) && lseek(streams[0], 0, SEEK_SET) == 0;
    program_outcome ended =
        is_ready ? host_run(memory, arguments, streams) : (program_outcome){.error = errno};
    if (is_ready && ended.error == 0) {
        ended.output = read_back(memory, streams[STDOUT_FILENO]);
        ended.errors = read_back(memory, streams[STDERR_FILENO]);
    }
    for (int stream = 0; stream < STREAM_COUNT; stream++)
        if (streams[stream] >= 0)
            (void)close(streams[stream]);
    return ended;
}

path_list programs_named(arena *memory, const char *name) {
    path_list found = {0};
    for (const char *rest = getenv("PATH"); rest != NULL;) {
        size_t length = strcspn(rest, host_path_delimiter);
        host_list_programs(memory, format_string(memory, "%.*s", (int)length, rest), name, &found);
        rest = rest[length] != '\0' ? rest + length + 1 : NULL;
    }
    return found;
}
