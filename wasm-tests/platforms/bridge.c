/* A Windows program that, under Wine, runs the Linux program of its own name. It stands in for
 * wabt's, which Debian does not have for Windows. */
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

enum { MOST_ARGUMENTS = 100 };

/* Wine passes standard input and output on to Linux, but not standard error. */
int main(int count, char **arguments) {
    char own[MAX_PATH] = "", errors[64];
    (void)GetModuleFileNameA(NULL, own, sizeof own);
    *strrchr(own, '.') = '\0';
    (void)snprintf(errors, sizeof errors, ".errors-%lu", GetCurrentProcessId());
    char *words[MOST_ARGUMENTS + 5] = {"/bin/sh", "-c", "\"$@\" 2>\"$0\"", errors,
                                       strrchr(own, '\\') + 1};
    for (int index = 1; index < count && index < MOST_ARGUMENTS; index++)
        words[4 + index] = arguments[index];
    FARPROC spawn = GetProcAddress(GetModuleHandleA("ntdll"), "__wine_unix_spawnvp");
    int status = ((int (*)(char **, int))spawn)(words, 1);
    FILE *stream = fopen(errors, "rb");
    (void)_setmode(_fileno(stderr), _O_BINARY);
    for (int letter; (letter = getc(stream)) != EOF;)
        (void)putc(letter, stderr);
    (void)fclose(stream);
    (void)remove(errors);
    return status;
}
#endif
