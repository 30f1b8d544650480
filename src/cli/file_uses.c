/* Refuses a command line that would lose a file. Paths are compared by where they lead. */
#include "cli/file_uses.h"

#include "cache/cache.h"
#include "cli/system/destination.h"
#include "cli/system/format.h"

#include <string.h>

static const char *const content_names[] = {
    [CONTENT_MODULE] = "module",         [CONTENT_REPORT] = "report",
    [CONTENT_SOURCE_MAP] = "source map", [CONTENT_SYMBOL_MAP] = "symbol map",
    [CONTENT_PROFILE] = "profile",       [CONTENT_RULES] = "rules",
    [CONTENT_MINED_RULES] = "rules",     [CONTENT_CACHE] = "cache",
};

void file_uses_write(file_uses *uses, file_content content, const char *option, const char *path) {
    if (path != NULL)
        VECTOR_PUSH(uses->call->memory, &uses->list, (file_use){content, path, option});
}

void file_uses_read(file_uses *uses, file_content content, const char *path) {
    file_uses_write(uses, content, NULL, path);
}

void file_uses_cache(file_uses *uses) {
    static const char *const endings[] = {"", "-wal", "-shm"};
    arena *memory = uses->call->memory;
    const settings *chosen = &uses->call->settings;
    if (chosen->cache == NULL || chosen->no_cache || cache_is_url(chosen->cache))
        return;
    for (size_t i = 0; i < ARRAY_LENGTH(endings); i++) {
        const char *path = format_string(memory, "%s%s", chosen->cache, endings[i]);
        file_uses_read(uses, CONTENT_CACHE, path_resolve(memory, ".", path));
    }
}

static bool holds_module(const destination *place) {
    if (place->kind != DESTINATION_FILE || place->status.size == 0)
        return false;
    FILE *stream = fopen(place->path, "rb");
    uint8_t start[4] = {0};
    if (stream != NULL) {
        (void)fread(start, 1, sizeof start, stream);
        (void)fclose(stream);
    }
    return memcmp(start, "\0asm", sizeof start) == 0 || path_has_extension(place->path, ".wat");
}

static _Noreturn void refuse(const file_uses *uses, const file_use *output, file_content lost) {
    command_fail(uses->call, EXIT_BAD_USAGE, "%s would overwrite the %s in %s", output->option,
                 content_names[lost],
                 path_is_standard_stream(output->path) ? "standard output" : output->path);
}

/* A terminal or a null device keeps nothing, and a pipe or a socket keeps nothing once it is read.
 */
static bool would_lose(const file_use *output, const file_use *other, const destination *place) {
    if (place->kind == DESTINATION_STREAM && place->status.type != FILE_REGULAR)
        return other->option != NULL &&
               (place->status.type != FILE_DEVICE || path_is_standard_stream(other->path));
    return other->option != NULL || other->content != output->content;
}

static void check_output(const file_uses *uses, const destination *places, uint32_t index) {
    const file_use *output = &uses->list.items[index];
    int error = output_check(uses->call->memory, output->path);
    if (error != 0)
        command_fail_to_write(uses->call, output->path, error);
    for (uint32_t i = 0; i < uses->list.count; i++) {
        const file_use *other = &uses->list.items[i];
        if ((other->option == NULL || i < index) &&
            destinations_are_one(&places[index], &places[i]) &&
            would_lose(output, other, &places[index]))
            refuse(uses, output, other->content);
    }
    /* As in `--report *.wasm`, where the shell makes the first module the option's value. */
    if (output->content != CONTENT_MODULE && holds_module(&places[index]))
        refuse(uses, output, CONTENT_MODULE);
}

void file_uses_check(const file_uses *uses) {
    arena *memory = uses->call->memory;
    destination *places = ARENA_ARRAY(memory, destination, uses->list.count);
    for (uint32_t i = 0; i < uses->list.count; i++) {
        const file_use *use = &uses->list.items[i];
        places[i] =
            (use->option != NULL ? destination_find : destination_of_input)(memory, use->path);
    }
    for (uint32_t i = 0; i < uses->list.count; i++)
        if (uses->list.items[i].option != NULL)
            check_output(uses, places, i);
}

bool file_uses_take_standard_output(const file_uses *uses) {
    destination standard = destination_find(uses->call->memory, "-");
    for (uint32_t i = 0; i < uses->list.count; i++) {
        const file_use *use = &uses->list.items[i];
        destination place = destination_find(uses->call->memory, use->path);
        if (use->option != NULL && destinations_are_one(&place, &standard) &&
            (place.descriptor >= 0 || place.status.type != FILE_DEVICE))
            return true;
    }
    return false;
}
