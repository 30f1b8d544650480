/* Two paths are compared by the files that they lead to, or else by folder and name. */
#include "cli/system/destination.h"

#include "cli/system/host.h"

#include <string.h>
#include <strings.h>
#include <unistd.h>

static bool is_same_node(const file_status *first, const file_status *second) {
    return first->volume == second->volume && first->number == second->number;
}

static bool is_same_name(const char *first, const char *second) {
#if defined(_WIN32) || defined(__APPLE__)
    return strcasecmp(first, second) == 0;
#else
    return strcmp(first, second) == 0;
#endif
}

destination destination_of_descriptor(int descriptor) {
    destination found = {
        .kind = DESTINATION_STREAM, .path = "-", .folder = ".", .descriptor = descriptor};
    found.error = file_status_of_descriptor(descriptor, &found.status);
    return found;
}

destination destination_find(arena *memory, const char *path) {
    return path_is_standard_stream(path) ? destination_of_descriptor(STDOUT_FILENO)
                                         : host_follow(memory, path);
}

destination destination_of_input(arena *memory, const char *path) {
    return path_is_standard_stream(path) ? destination_of_descriptor(STDIN_FILENO)
                                         : destination_find(memory, path);
}

bool destinations_are_one(const destination *first, const destination *second) {
    if (first->error != 0 || second->error != 0 || !is_same_node(&first->status, &second->status))
        return false;
    if (first->kind != DESTINATION_NEW && second->kind != DESTINATION_NEW)
        return true;
    return first->kind == second->kind &&
           is_same_name(path_last_part(first->path), path_last_part(second->path));
}

bool paths_are_one_file(arena *memory, const char *first, const char *second) {
    destination a = destination_find(memory, first);
    destination b = destination_find(memory, second);
    return destinations_are_one(&a, &b);
}
