/* Programs on Windows, where a command line is one string that the program takes apart itself. */
#include "cli/system/host.h"

#ifdef _WIN32
#include "cli/system/format.h"
#include "support/system/windows.h"
#include "support/text.h"

#include <io.h>
#include <psapi.h>
#include <string.h>

enum { MOST_LIBRARIES = 256 };

const char host_path_delimiter[] = ";";

/* A folder on PATH may stand in quotes. An empty one is not the current folder, as it is elsewhere.
 */
void host_list_programs(arena *memory, const char *folder, const char *name, path_list *found) {
    static const char *const extensions[] = {".exe", ".cmd", ".bat"};
    folder += folder[0] == '"';
    folder = format_string(memory, "%.*s", (int)strcspn(folder, "\""), folder);
    for (size_t i = 0; folder[0] != '\0' && i < ARRAY_LENGTH(extensions); i++) {
        const char *ending = path_has_extension(name, extensions[i]) ? "" : extensions[i];
        const char *path = path_inside(memory, folder, format_string(memory, "%s%s", name, ending));
        file_status status;
        if (file_status_of(path, &status) == 0 && status.type == FILE_REGULAR)
            VECTOR_PUSH(memory, found, path);
    }
}

/* Backslashes are special only before a quote, where each stands for half of one. */
static void append_quoted(arena *memory, byte_vector *line, const char *argument) {
    text_append(memory, line, "\"");
    for (size_t backslashes = 0;; argument++) {
        bool precedes_quote = *argument == '"' || *argument == '\0';
        for (size_t i = 0; precedes_quote && i < backslashes + (*argument == '"'); i++)
            text_append(memory, line, "\\");
        if (*argument == '\0')
            break;
        bytes_append(memory, line, argument, 1);
        backslashes = *argument == '\\' ? backslashes + 1 : 0;
    }
    text_append(memory, line, "\"");
}

/* npm installs programs as scripts for cmd.exe, which acts on some characters even inside quotes.
 * Returns NULL rather than pass those to one. */
static char *command_line(arena *memory, const char *path, bool is_script,
                          const char *const *arguments) {
    byte_vector line = {0};
    text_append(memory, &line, "%s\"%s\"", is_script ? "cmd.exe /d /v:off /s /c \"" : "", path);
    bool is_plain = strchr(path, '%') == NULL;
    for (arguments++; *arguments != NULL; arguments++) {
        is_plain &= strpbrk(*arguments, "\"%\r\n") == NULL;
        text_append(memory, &line, " ");
        append_quoted(memory, &line, *arguments);
    }
    text_append(memory, &line, "%s", is_script ? "\"" : "");
    return is_script && !is_plain ? NULL : (char *)text_string(memory, &line);
}

/* The whole path, without the trailing dots and spaces that could hide an extension. */
static const char *locate(arena *memory, const char *name) {
    path_list found = {0};
    if (path_last_part(name) == name)
        found = programs_named(memory, name);
    else
        host_list_programs(memory, path_folder(memory, name), path_last_part(name), &found);
    char *path = ARENA_ARRAY(memory, char, WINDOWS_PATH_BYTES);
    return found.count != 0 && GetFullPathNameA(found.items[0], WINDOWS_PATH_BYTES, path, NULL) != 0
               ? path
               : NULL;
}

static const char *script_interpreter(arena *memory) {
    char folder[MAX_PATH] = "";
    (void)GetSystemDirectoryA(folder, sizeof folder);
    return path_inside(memory, folder, "cmd.exe");
}

static int start(const char *path, char *line, const int streams[STREAM_COUNT],
                 PROCESS_INFORMATION *child) {
    HANDLE self = GetCurrentProcess(), handles[STREAM_COUNT] = {0};
    for (int stream = 0; stream < STREAM_COUNT; stream++) {
        intptr_t handle = _get_osfhandle(streams[stream]);
        if (handle != -1 && handle != -2)
            (void)DuplicateHandle(self, (HANDLE)handle, self, &handles[stream], 0, TRUE,
                                  DUPLICATE_SAME_ACCESS);
    }
    STARTUPINFOA startup = {.cb = sizeof startup,
                            .dwFlags = STARTF_USESTDHANDLES,
                            .hStdInput = handles[0],
                            .hStdOutput = handles[1],
                            .hStdError = handles[2]};
    int error = CreateProcessA(path, line, NULL, NULL, TRUE, 0, NULL, NULL, &startup, child)
                    ? 0
                    : windows_error();
    for (int stream = 0; stream < STREAM_COUNT; stream++)
        if (handles[stream] != NULL)
            (void)CloseHandle(handles[stream]);
    return error;
}

program_outcome host_run(arena *memory, const char *const *arguments,
                         const int streams[STREAM_COUNT]) {
    const char *path = locate(memory, arguments[0]);
    if (path == NULL)
        return (program_outcome){.error = ENOENT};
    bool is_script = !path_has_extension(path, ".exe");
    char *line = command_line(memory, path, is_script, arguments);
    PROCESS_INFORMATION child = {0};
    int error = line == NULL
                    ? EINVAL
                    : start(is_script ? script_interpreter(memory) : path, line, streams, &child);
    if (error != 0)
        return (program_outcome){.error = error};
    DWORD status = 1;
    (void)WaitForSingleObject(child.hProcess, INFINITE);
    (void)GetExitCodeProcess(child.hProcess, &status);
    (void)CloseHandle(child.hThread);
    (void)CloseHandle(child.hProcess);
    /* The codes of exceptions start so. */
    bool was_killed = status >> 28 == 0xc;
    return (program_outcome){.was_killed = was_killed, .status = was_killed ? 128 : (int)status};
}

static const char *path_of_module(arena *memory, HMODULE module) {
    char *path = ARENA_ARRAY(memory, char, WINDOWS_PATH_BYTES);
    return GetModuleFileNameA(module, path, WINDOWS_PATH_BYTES) != 0 ? path : NULL;
}

const char *program_own_path(arena *memory) {
    const char *path = path_of_module(memory, NULL);
    return path != NULL ? host_follow(memory, path).path : NULL;
}

static int copy_file(arena *memory, const char *from, const char *to) {
    return paths_are_one_file(memory, from, to) || CopyFileA(from, to, FALSE) ? 0 : windows_error();
}

/* Symbolic links need a privilege. The libraries are those that were loaded from its own folder. */
int program_link_self(arena *memory, const char *path) {
    const char *own = program_own_path(memory);
    HMODULE modules[MOST_LIBRARIES];
    DWORD size = 0;
    if (own == NULL || !EnumProcessModules(GetCurrentProcess(), modules, sizeof modules, &size))
        return windows_error();
    int error = 0;
    for (size_t i = 1; error == 0 && i < size / sizeof *modules && i < MOST_LIBRARIES; i++) {
        const char *library = path_of_module(memory, modules[i]);
        if (library != NULL &&
            paths_are_one_file(memory, path_folder(memory, library), path_folder(memory, own)))
            error =
                copy_file(memory, library,
                          path_inside(memory, path_folder(memory, path), path_last_part(library)));
    }
    return error != 0 ? error : copy_file(memory, own, path);
}
#endif
