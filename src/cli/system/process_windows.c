/* The process on Windows. */
#include "cli/system/process.h"

#ifdef _WIN32
#include "cli/system/files.h"
#include "cli/system/format.h"
#include "support/system/windows.h"

#include <fcntl.h>
#include <io.h>
#include <stdatomic.h>
#include <stdlib.h>

static UINT console_code_page;
static atomic_bool was_interrupted;

/* The console outlives the process. */
static void restore_console(void) {
    (void)fflush(NULL);
    (void)SetConsoleOutputCP(console_code_page);
}

void process_prepare(void) {
    (void)_set_fmode(_O_BINARY);
    for (int descriptor = 0; descriptor < 3; descriptor++)
        (void)_setmode(descriptor, _O_BINARY);
    console_code_page = GetConsoleOutputCP();
    if (console_code_page != CP_UTF8 && SetConsoleOutputCP(CP_UTF8))
        (void)atexit(restore_console);
}

int process_set_variable(const char *name, const char *value) {
    return _putenv_s(name, value);
}

const char *process_name(arena *memory) {
    char host[64] = "";
    (void)GetComputerNameA(host, &(DWORD){sizeof host});
    return format_string(memory, "%s-%lu", host, GetCurrentProcessId());
}

void process_sleep(unsigned seconds) {
    Sleep(1000 * seconds);
}

static BOOL WINAPI note_interrupt(DWORD event) {
    (void)event;
    was_interrupted = true;
    return TRUE;
}

void process_run_uninterrupted(void (*work)(void *state), void *state) {
    (void)SetConsoleCtrlHandler(note_interrupt, TRUE);
    work(state);
    (void)SetConsoleCtrlHandler(note_interrupt, FALSE);
    if (was_interrupted)
        exit((int)STATUS_CONTROL_C_EXIT);
}

const char *process_home_folder(void) {
    return folder_in_variable("USERPROFILE");
}

const char *process_cache_folder(arena *memory) {
    (void)memory;
    const char *named = folder_in_variable("XDG_CACHE_HOME");
    return named != NULL ? named : folder_in_variable("LOCALAPPDATA");
}

/* isatty would say yes to NUL. */
bool stream_is_terminal(FILE *stream) {
    return GetConsoleMode((HANDLE)_get_osfhandle(_fileno(stream)), &(DWORD){0});
}

int terminal_columns(void) {
    CONSOLE_SCREEN_BUFFER_INFO screen;
    if (!GetConsoleScreenBufferInfo(GetStdHandle(STD_ERROR_HANDLE), &screen))
        return 0;
    return screen.srWindow.Right - screen.srWindow.Left + 1;
}
#endif
