/* Where a path leads, for one who would write to it. */
#ifndef CLI_SYSTEM_DESTINATION_H
#define CLI_SYSTEM_DESTINATION_H

#include "support/system/file_system.h"
#include "support/vector.h"

typedef enum {
    DESTINATION_NEW,       /* nothing is there yet */
    DESTINATION_FILE,      /* a regular file, by its name in a folder */
    DESTINATION_OPEN_FILE, /* the same by a descriptor, which a rename would not reach */
    DESTINATION_STREAM,    /* a pipe, a device, or a log that a descriptor goes on writing */
} destination_kind;

typedef struct {
    int error; /* an errno if the path leads nowhere, and then the rest means nothing */
    destination_kind kind;
    const char *path;   /* at the end of its symbolic links */
    const char *folder; /* of that path */
    int descriptor;     /* of this process, if the stream is one; otherwise -1 */
    file_status status; /* of the folder, if the file is new */
} destination;

/* "-" is standard output. */
destination destination_find(arena *memory, const char *path);
/* The same for a path that is read, where "-" is standard input. */
destination destination_of_input(arena *memory, const char *path);

/* Whatever a descriptor of this process has open, as a stream. */
destination destination_of_descriptor(int descriptor);

/* However they are spelt, and whether or not the file exists yet. */
bool destinations_are_one(const destination *first, const destination *second);
bool paths_are_one_file(arena *memory, const char *first, const char *second);

#endif
