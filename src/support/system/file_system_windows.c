/* The file system of Windows. Its stat gives every file the number 0, so handles are asked. */
#include "support/system/file_system.h"

#ifdef _WIN32
#include "support/system/windows.h"

#include <ctype.h>
#include <io.h>
#include <string.h>
#include <xxhash.h>

/* What is not on a disk has no number, and is known by `name` instead. So is a standard stream that
 * was opened without the right to ask. */
static file_status status_of_handle(HANDLE handle, uint64_t name) {
    DWORD type = GetFileType(handle);
    BY_HANDLE_FILE_INFORMATION found;
    if (type != FILE_TYPE_DISK || !GetFileInformationByHandle(handle, &found))
        return (file_status){type == FILE_TYPE_CHAR ? FILE_DEVICE : FILE_OTHER, 0, UINT64_MAX,
                             name};
    return (file_status){
        (found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0 ? FILE_FOLDER : FILE_REGULAR,
        (uint64_t)found.nFileSizeHigh << 32 | found.nFileSizeLow, found.dwVolumeSerialNumber,
        (uint64_t)found.nFileIndexHigh << 32 | found.nFileIndexLow};
}

int file_status_of(const char *path, file_status *status) {
    static const char pipes[] = "\\\\.\\pipe\\";
    uint64_t name = XXH3_64bits(path, strlen(path));
    /* Opening a pipe would use up its reader, and the console opens only to be read or written. */
    bool is_pipe = _strnicmp(path, pipes, strlen(pipes)) == 0;
    if (is_pipe || _stricmp(path, "CON") == 0) {
        *status = (file_status){is_pipe ? FILE_OTHER : FILE_DEVICE, 0, UINT64_MAX, name};
        return 0;
    }
    HANDLE handle = windows_open_to_ask(path);
    if (handle == INVALID_HANDLE_VALUE)
        return windows_error();
    *status = status_of_handle(handle, name);
    (void)CloseHandle(handle);
    return 0;
}

int file_status_of_descriptor(int descriptor, file_status *status) {
    intptr_t handle = _get_osfhandle(descriptor);
    if (handle == -1 || handle == -2)
        return EBADF;
    *status = status_of_handle((HANDLE)handle, (uint64_t)descriptor);
    return 0;
}

/* Only the read-only mark is looked at. An access list shows when the file is opened. */
int file_check_writing(const char *path) {
    file_status status;
    int error = file_status_of(path, &status);
    if (error != 0 || status.type != FILE_REGULAR)
        return error;
    return (GetFileAttributesA(path) & FILE_ATTRIBUTE_READONLY) != 0 ? EACCES : 0;
}

int file_remove(const char *path) {
    DWORD attributes = GetFileAttributesA(path);
    bool is_folder =
        attributes != INVALID_FILE_ATTRIBUTES && (attributes & FILE_ATTRIBUTE_DIRECTORY) != 0;
    return (is_folder ? RemoveDirectoryA(path) : DeleteFileA(path)) ? 0 : windows_error();
}

/* A folder takes its parent's access list, and those of a user's own folders are private. */
int folder_make_one(const char *path, folder_access access) {
    (void)access;
    return CreateDirectoryA(path, NULL) ? 0 : windows_error();
}

bool path_is_separator(char letter) {
    return letter == '/' || letter == '\\';
}

int path_root_length(const char *path) {
    int drive = isalpha((unsigned char)path[0]) && path[1] == ':' ? 2 : 0;
    return drive + path_is_separator(path[drive]);
}
#endif
