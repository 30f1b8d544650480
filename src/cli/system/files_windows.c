/* Following and replacing files on Windows. */
#include "cli/system/host.h"

#ifdef _WIN32
#include "cli/system/format.h"
#include "support/system/windows.h"

#include <aclapi.h>
#include <string.h>

/* A virus scanner or an indexer opens each new file for a moment. */
enum { RENAME_TRIES = 10, RETRY_MILLISECONDS = 50 };

const char *host_temporary_folder(arena *memory) {
    char *folder = ARENA_ARRAY(memory, char, WINDOWS_PATH_BYTES);
    return GetTempPathA(WINDOWS_PATH_BYTES, folder) != 0 ? folder : ".";
}

/* The system answers in the form \\?\C:\... or \\?\UNC\..., which few programs take. */
static const char *end_of_links(arena *memory, const char *path) {
    HANDLE handle = windows_open_to_ask(path);
    if (handle == INVALID_HANDLE_VALUE)
        return path;
    char *end = ARENA_ARRAY(memory, char, WINDOWS_PATH_BYTES);
    DWORD length = GetFinalPathNameByHandleA(handle, end, WINDOWS_PATH_BYTES, 0);
    (void)CloseHandle(handle);
    if (length < 4 || length >= WINDOWS_PATH_BYTES)
        return path;
    return strncmp(end + 4, "UNC\\", 4) == 0 ? format_string(memory, "\\%s", end + 7) : end + 4;
}

destination host_follow(arena *memory, const char *path) {
    destination found = {.path = path, .descriptor = -1};
    int error = file_status_of(path, &found.status);
    if (error == 0)
        found.kind = found.status.type == FILE_REGULAR ? DESTINATION_FILE : DESTINATION_STREAM;
    if (found.kind == DESTINATION_FILE &&
        (GetFileAttributesA(path) & FILE_ATTRIBUTE_REPARSE_POINT) != 0)
        found.path = end_of_links(memory, path);
    found.folder = path_folder(memory, found.path);
    found.error = error == ENOENT ? file_status_of(found.folder, &found.status) : error;
    if (error == ENOENT && found.error == 0 && found.status.type != FILE_FOLDER)
        found.error = ENOTDIR;
    return found;
}

bool host_is_read_only(int descriptor) {
    (void)descriptor;
    return false;
}

/* The access list is what counts here, whoever the owner is. */
bool host_copy_properties(const char *path, const char *copy, int descriptor) {
    (void)descriptor;
    PSECURITY_DESCRIPTOR security = NULL;
    if (GetNamedSecurityInfoA(path, SE_FILE_OBJECT, DACL_SECURITY_INFORMATION, NULL, NULL, NULL,
                              NULL, &security) != ERROR_SUCCESS)
        return true;
    bool is_copied = SetFileSecurityA(copy, DACL_SECURITY_INFORMATION, security);
    (void)LocalFree(security);
    return is_copied;
}

int host_rename(const char *copy, const char *path) {
    for (int tries = 1; !MoveFileExA(copy, path, MOVEFILE_REPLACE_EXISTING); tries++) {
        int error = windows_error();
        if (tries == RENAME_TRIES || (error != EBUSY && error != EACCES))
            return error;
        Sleep(RETRY_MILLISECONDS);
    }
    return 0;
}
#endif
