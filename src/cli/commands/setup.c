/* wasm-superopt setup: makes a folder that looks like an installation of Binaryen, with links to
 * this program, and prints the settings that make build tools use it. */
#include "cli/binaryen/real.h"
#include "cli/binaryen/stand_in.h"
#include "cli/system/destination.h"
#include "cli/system/format.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    option_text binaryen;
    option_text shell;
} choices;

static const option_row rows[] = {
    OPTION_ROW(choices, binaryen, "binaryen", 0, text, "ROOT",
               "the real Binaryen, whose programs are in ROOT/bin (default: Emscripten's)"),
    OPTION_ROW(choices, shell, "shell", 0, text, "NAME",
               "print for sh, fish, powershell or cmd (default: sh, or powershell on Windows)"),
    {0},
};

typedef struct {
    const char *name;
    const char *path[2], *root[2]; /* what stands before and after the folder in each line */
    const char *special;           /* the characters that need `escape` in front, in those quotes */
    const char *escape;
} shell_syntax;

static const shell_syntax shells[] = {
    {"sh", {"export PATH=\"", ":$PATH\""}, {"export EM_BINARYEN_ROOT=\"", "\""}, "\"$`\\", "\\"},
    {"fish", {"set -gx PATH '", "' $PATH"}, {"set -gx EM_BINARYEN_ROOT '", "'"}, "'\\", "\\"},
    {"powershell",
     {"$env:PATH = '", "' + [IO.Path]::PathSeparator + $env:PATH"},
     {"$env:EM_BINARYEN_ROOT = '", "'"},
     "'",
     "'"},
    {"cmd", {"set \"PATH=", ";%PATH%\""}, {"set \"EM_BINARYEN_ROOT=", "\""}, "%", "%"},
};

static const shell_syntax *find_shell(const invocation *call, const char *name) {
    if (name == NULL)
        name = strcmp(EXECUTABLE_SUFFIX, ".exe") == 0 ? "powershell" : "sh";
    for (size_t i = 0; i < ARRAY_LENGTH(shells); i++)
        if (strcmp(name, shells[i].name) == 0)
            return &shells[i];
    command_fail(call, EXIT_BAD_USAGE, "--shell takes sh, fish, powershell or cmd");
}

static void print_setting(const shell_syntax *shell, const char *const around[2],
                          const char *folder) {
    (void)fputs(around[0], stdout);
    for (const char *next = folder; *next != '\0'; next++)
        (void)printf("%s%c", strchr(shell->special, *next) != NULL ? shell->escape : "", *next);
    (void)puts(around[1]);
}

/* The folder itself, or the one that it stands for if it is ours; NULL if that lacks the tool. */
static const char *folder_with(arena *memory, const char *folder, const char *tool) {
    const char *recorded = real_recorded_folder(memory, folder);
    folder = recorded != NULL ? recorded : folder;
    return folder[0] != '\0' && file_exists(real_program_in(memory, folder, tool))
               ? path_absolute(memory, folder)
               : NULL;
}

static const char *configured_root(arena *memory) {
    const char *root = getenv("EM_BINARYEN_ROOT");
    if (root != NULL && root[0] != '\0')
        return root;
    path_list found = programs_named(memory, "em-config");
    if (found.count == 0)
        return NULL;
    program_outcome ended = program_capture(
        memory, (const char *[]){found.items[0], "BINARYEN_ROOT", NULL}, (byte_span){0});
    if (ended.error != 0 || ended.was_killed || ended.status != 0)
        return NULL;
    const char *text = (const char *)ended.output.data;
    return format_string(memory, "%.*s", (int)strcspn(text, "\r\n"), text);
}

/* The folder of the real programs, or NULL. */
static const char *find_binaryen(const invocation *call, const char *named, const char *links) {
    static const char tool[] = "wasm-emscripten-finalize";
    arena *memory = call->memory;
    const char *root = named != NULL ? named : configured_root(memory);
    const char *folder =
        root != NULL ? folder_with(memory, path_inside(memory, root, "bin"), "wasm-opt") : NULL;
    if (named != NULL && folder == NULL)
        command_fail(call, EXIT_BAD_INPUT, "%s: there is no real wasm-opt in its bin folder",
                     named);
    if (folder == NULL)
        folder = folder_with(memory, links, "wasm-opt");
    path_list found = programs_named(memory, tool);
    for (uint32_t i = 0; i < found.count && folder == NULL; i++)
        folder = folder_with(memory, path_folder(memory, found.items[i]), tool);
    return folder;
}

/* Setup makes links or, on Windows, copies that are all alike. */
static bool is_foreign(arena *memory, const char *links, const char *path) {
    destination place = destination_of_input(memory, path);
    if (place.kind != DESTINATION_FILE ||
        !paths_are_one_file(memory, path_folder(memory, place.path), links) ||
        strcmp(path_last_part(place.path), path_last_part(path)) != 0)
        return false;
    const char *own = real_program_in(memory, links, "wasm-superopt");
    if (!file_exists(own))
        return true;
    arena_mark mark = arena_position(memory);
    byte_span expected = file_read(memory, own);
    bool differs = !spans_are_equal(expected, file_read(memory, path));
    arena_rewind(memory, mark);
    return differs;
}

/* A real program may be there from before the first run, or have been installed since. */
static void check_folder(const invocation *call, const char *links) {
    arena *memory = call->memory;
    if (real_recorded_folder(memory, links) == NULL && folder_list(memory, links).count != 0)
        command_fail(call, EXIT_BAD_INPUT,
                     "%s holds files that setup did not make; name a folder of its own", links);
    for (const char *const *tool = stand_in_tools; *tool != NULL; tool++) {
        const char *path = real_program_in(memory, links, *tool);
        if (is_foreign(memory, links, path))
            command_fail(call, EXIT_BAD_INPUT,
                         "%s is a file that setup did not make; move it, or name another folder",
                         path);
    }
}

static void link_tool(const invocation *call, const char *links, const char *tool, bool is_wanted) {
    arena *memory = call->memory;
    const char *path = real_program_in(memory, links, tool);
    if (!is_wanted) {
        (void)file_remove(path);
        return;
    }
    const char *own = program_own_path(memory);
    if (own != NULL && paths_are_one_file(memory, own, path))
        return;
    int error = program_link_self(memory, path);
    if (error != 0)
        command_fail_to_write(call, path, error);
}

static int run(invocation *call) {
    arena *memory = call->memory;
    choices chosen = {0};
    command_parse(call, &chosen, 1, 1);
    if (call->operands.items[0][0] == '\0')
        command_fail(call, EXIT_BAD_USAGE, "the folder's name is empty");
    const shell_syntax *shell = find_shell(call, chosen.shell);
    const char *root = path_absolute(memory, call->operands.items[0]);
    const char *links = path_inside(memory, root, "bin");
    check_folder(call, links);
    const char *real = find_binaryen(call, chosen.binaryen, links);
    int error = folder_make(memory, links);
    if (error != 0)
        command_fail_to_write(call, links, error);
    command_write_file(call, path_inside(memory, links, SETUP_RECORD),
                       span_of_text(real != NULL ? format_string(memory, "%s\n", real) : ""));
    link_tool(call, links, "wasm-superopt", true);
    for (const char *const *tool = stand_in_tools; *tool != NULL; tool++)
        link_tool(call, links, *tool,
                  tool == stand_in_tools ||
                      (real != NULL && file_exists(real_program_in(memory, real, *tool))));
    print_setting(shell, shell->path, links);
    if (real != NULL)
        print_setting(shell, shell->root, root);
    return EXIT_DONE;
}

const command command_setup = {
    .name = "setup",
    .usage = "FOLDER",
    .summary = "make wasm-pack, Trunk, cargo-leptos and Emscripten use it as their wasm-opt",
    .details =
        "It fills FOLDER/bin with links to this program, and prints the commands that put it\n"
        "on PATH. If it finds the real Binaryen, which Emscripten needs, they also set\n"
        "EM_BINARYEN_ROOT. It changes nothing else.\n"
        "\n"
        "Examples:\n"
        "  eval \"$(wasm-superopt setup .superopt)\"\n"
        "  wasm-superopt setup .superopt | Invoke-Expression\n",
    .options = rows,
    .run = run,
};
