/* /proc/self/cgroup names the process's group in each hierarchy, and /proc/self/mountinfo says
 * where that part of the hierarchy can be read. Whatever is missing or unreadable is no limit. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity */
#include "support/system/quota.h"

#if !defined(_WIN32) && !defined(__EMSCRIPTEN__)
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { PATH_BYTES = 4096 };

/* A limit that a group's files state, in version 2 or else under a controller of version 1. */
typedef struct {
    const char *controller;
    uint64_t (*read)(const char *folder);
} group_limit;

static FILE *open_in(const char *folder, const char *name) {
    char path[PATH_BYTES];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < (int)sizeof path ? fopen(path, "re")
                                                                                 : NULL;
}

/* A word of a file's first line as a positive number. Others, such as "max" and -1, give 0. */
static uint64_t read_number(const char *folder, const char *name, bool second_word) {
    FILE *file = open_in(folder, name);
    if (file == NULL)
        return 0;
    char line[64];
    const char *word = fgets(line, sizeof line, file);
    (void)fclose(file);
    if (word != NULL && second_word)
        word = strchr(word, ' ');
    long long number = word != NULL ? strtoll(word, NULL, 10) : 0;
    return number > 0 ? (uint64_t)number : 0;
}

static uint64_t read_cores(const char *folder) {
    uint64_t time = read_number(folder, "cpu.max", false);
    uint64_t period = read_number(folder, "cpu.max", true);
    if (period == 0) {
        time = read_number(folder, "cpu.cfs_quota_us", false);
        period = read_number(folder, "cpu.cfs_period_us", false);
    }
    return time != 0 && period != 0 ? (time + period - 1) / period : QUOTA_UNLIMITED;
}

static uint64_t read_memory(const char *folder) {
    uint64_t bytes = read_number(folder, "memory.max", false);
    if (bytes == 0)
        bytes = read_number(folder, "memory.limit_in_bytes", false);
    return bytes != 0 ? bytes : QUOTA_UNLIMITED;
}

/* Whether a list with commas holds the name. The empty list of version 2 holds the empty name. */
static bool is_listed(const char *list, const char *name) {
    for (;; list++) {
        size_t length = strcspn(list, ",");
        if (length == strlen(name) && strncmp(list, name, length) == 0)
            return true;
        list += length;
        if (*list == '\0')
            return false;
    }
}

/* Lines are "NUMBER:CONTROLLERS:GROUP". */
static bool find_group(const char *root, const char *controller, char group[PATH_BYTES]) {
    FILE *file = open_in(root, "proc/self/cgroup");
    if (file == NULL)
        return false;
    bool found = false;
    for (char line[PATH_BYTES]; !found && fgets(line, sizeof line, file) != NULL;) {
        char *rest = line;
        (void)strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        found = rest != NULL && is_listed(controllers, controller);
        if (found)
            (void)snprintf(group, PATH_BYTES, "%.*s", (int)strcspn(rest, "\n"), rest);
    }
    (void)fclose(file);
    return found;
}

typedef struct {
    const char *top; /* the group that is mounted */
    const char *place;
    const char *type;
    const char *options;
} mount_entry;

/* Lines are "ID PARENT DEVICE TOP PLACE FLAGS... - TYPE SOURCE OPTIONS". Cuts up the line. */
static bool parse_mount(char *line, mount_entry *mount) {
    char *tail = strstr(line, " - ");
    if (tail == NULL)
        return false;
    *tail = '\0';
    tail += strlen(" - ");
    for (uint32_t skipped = 0; skipped < 3; skipped++)
        (void)strsep(&line, " ");
    mount->top = strsep(&line, " ");
    mount->place = strsep(&line, " ");
    mount->type = strsep(&tail, " ");
    (void)strsep(&tail, " ");
    mount->options = strsep(&tail, "\n");
    return mount->place != NULL && mount->options != NULL;
}

/* A container may see only its own group, at the top of the mount, under the host's name for it. */
static const char *path_below(const char *top, const char *group) {
    size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    return strncmp(group, top, length) == 0 && group[length] == '/' ? group + length : "";
}

static uint64_t tightest_in_mount(const char *root, const mount_entry *mount, group_limit limit) {
    bool is_unified = strcmp(mount->type, "cgroup2") == 0;
    bool has_controller =
        strcmp(mount->type, "cgroup") == 0 && is_listed(mount->options, limit.controller);
    char group[PATH_BYTES], folder[PATH_BYTES];
    if (!(is_unified || has_controller) ||
        !find_group(root, is_unified ? "" : limit.controller, group) ||
        snprintf(folder, sizeof folder, "%s%s%s", root, mount->place,
                 path_below(mount->top, group)) >= (int)sizeof folder)
        return QUOTA_UNLIMITED;
    char *below = folder + strlen(root) + strlen(mount->place);
    uint64_t tightest = limit.read(folder);
    for (char *slash; (slash = strrchr(below, '/')) != NULL;) {
        *slash = '\0';
        tightest = quota_lesser(tightest, limit.read(folder));
    }
    return tightest;
}

group_quota quota_of_groups(const char *root) {
    group_quota quota = {QUOTA_UNLIMITED, QUOTA_UNLIMITED};
    FILE *file = open_in(root, "proc/self/mountinfo");
    if (file == NULL)
        return quota;
    for (char line[PATH_BYTES]; fgets(line, sizeof line, file) != NULL;) {
        mount_entry mount;
        if (!parse_mount(line, &mount))
            continue;
        quota.cores = quota_lesser(
            quota.cores, tightest_in_mount(root, &mount, (group_limit){"cpu", read_cores}));
        quota.memory_bytes =
            quota_lesser(quota.memory_bytes,
                         tightest_in_mount(root, &mount, (group_limit){"memory", read_memory}));
    }
    (void)fclose(file);
    return quota;
}

uint64_t quota_of_cores(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (uint64_t)CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (uint64_t)online : 1;
}

uint64_t quota_of_address_space(void) {
    struct rlimit mapped, data;
    if (getrlimit(RLIMIT_AS, &mapped) != 0 || getrlimit(RLIMIT_DATA, &data) != 0)
        return QUOTA_UNLIMITED;
    uint64_t bytes = quota_lesser(mapped.rlim_cur, data.rlim_cur);
    return bytes == RLIM_INFINITY ? QUOTA_UNLIMITED : bytes;
}
#endif
