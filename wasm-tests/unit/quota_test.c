/* Limits of control groups, read from mock files, and the threads that fit in the address space. */
#include "support/pool.h"
#include "support/system/quota.h"
#include "support/text.h"
#include "testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define UNIFIED "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n"
#define OTHER "22 1 8:1 / / rw,relatime - ext4 /dev/sda1 rw\n"

typedef struct {
    const char *path, *text;
} mock_file;

static void write_file(char *path, size_t root_length, const char *text) {
    for (char *slash = path + root_length; (slash = strchr(slash + 1, '/')) != NULL; *slash = '/') {
        *slash = '\0';
        (void)mkdir(path, S_IRWXU);
    }
    FILE *file = fopen(path, "w");
    ck_assert(file != NULL && fputs(text, file) >= 0 && fclose(file) == 0);
}

/* Takes away the file, and the folders that are then empty. */
static void remove_file(char *path, size_t root_length) {
    while (strlen(path) > root_length && remove(path) == 0)
        *strrchr(path, '/') = '\0';
}

static char *path_of(const char *root, mock_file file) {
    byte_vector path = {0};
    text_append(test_arena(), &path, "%s/%s", root, file.path);
    (void)text_string(test_arena(), &path);
    return (char *)path.items;
}

static group_quota quota_of_mock(const mock_file *files) {
    char root[] = "/tmp/quota-test-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(root));
    for (const mock_file *file = files; file->path != NULL; file++)
        write_file(path_of(root, *file), strlen(root), file->text);
    group_quota quota = quota_of_groups(root);
    for (const mock_file *file = files; file->path != NULL; file++)
        remove_file(path_of(root, *file), strlen(root));
    ck_assert_int_eq(remove(root), 0);
    return quota;
}

static uint64_t cores_for(const char *cpu_max) {
    return quota_of_mock((mock_file[]){{"proc/self/mountinfo", OTHER UNIFIED},
                                       {"proc/self/cgroup", "0::/\n"},
                                       {"sys/fs/cgroup/cpu.max", cpu_max},
                                       {0}})
        .cores;
}

START_TEST(a_quota_is_rounded_up_to_cores) {
    ck_assert_uint_eq(cores_for("200000 100000\n"), 2);
    ck_assert_uint_eq(cores_for("250000 100000\n"), 3);
    ck_assert_uint_eq(cores_for("1000 100000\n"), 1);
    const char *const unlimited[] = {"max 100000\n", "", "100000", "100000 0\n", "-1 100000\n"};
    for (size_t index = 0; index < ARRAY_LENGTH(unlimited); index++)
        ck_assert_uint_eq(cores_for(unlimited[index]), QUOTA_UNLIMITED);
}

START_TEST(the_tightest_group_above_counts) {
    group_quota quota =
        quota_of_mock((mock_file[]){{"proc/self/mountinfo", UNIFIED},
                                    {"proc/self/cgroup", "0::/pods/one/task\n"},
                                    {"sys/fs/cgroup/pods/one/task/cpu.max", "max 100000\n"},
                                    {"sys/fs/cgroup/pods/one/task/memory.max", "536870912\n"},
                                    {"sys/fs/cgroup/pods/one/cpu.max", "300000 100000\n"},
                                    {"sys/fs/cgroup/pods/one/memory.max", "max\n"},
                                    {"sys/fs/cgroup/pods/cpu.max", "800000 100000\n"},
                                    {"sys/fs/cgroup/pods/two/cpu.max", "100000 100000\n"},
                                    {0}});
    ck_assert_uint_eq(quota.cores, 3);
    ck_assert_uint_eq(quota.memory_bytes, 512 << 20);
}

START_TEST(version_1_is_read_where_a_container_mounts_it) {
    group_quota quota = quota_of_mock((mock_file[]){
        {"proc/self/mountinfo",
         "31 24 0:27 /box/a /cg/cpuset ro - cgroup cgroup rw,cpuset\n"
         "32 24 0:28 /box/a /cg/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
         "33 24 0:29 /box /cg/memory ro - cgroup cgroup rw,memory\n"},
        {"proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/box/a\n3:memory:/box/a\n0::/\n"},
        {"cg/cpuset/cpu.cfs_quota_us", "100000\n"},
        {"cg/cpuset/cpu.cfs_period_us", "100000\n"},
        {"cg/cpu,cpuacct/cpu.cfs_quota_us", "200000\n"},
        {"cg/cpu,cpuacct/cpu.cfs_period_us", "50000\n"},
        {"cg/memory/memory.limit_in_bytes", "9223372036854771712\n"},
        {"cg/memory/a/memory.limit_in_bytes", "268435456\n"},
        {0}});
    ck_assert_uint_eq(quota.cores, 4);
    ck_assert_uint_eq(quota.memory_bytes, 256 << 20);
}

START_TEST(missing_or_damaged_files_set_no_limit) {
    ck_assert_uint_eq(quota_of_mock((mock_file[]){{0}}).cores, QUOTA_UNLIMITED);
    group_quota quota =
        quota_of_mock((mock_file[]){{"proc/self/mountinfo", "1 - cgroup2\n - \n\n" UNIFIED},
                                    {"proc/self/cgroup", "0\n:\n"},
                                    {"sys/fs/cgroup/cpu.max", "100000 100000\n"},
                                    {0}});
    ck_assert_uint_eq(quota.cores, QUOTA_UNLIMITED);
}

START_TEST(the_default_is_within_the_affinity_mask_and_the_tasks) {
    ck_assert_uint_le(pool_thread_count(0, UINT32_MAX), quota_of_cores());
    ck_assert_uint_eq(pool_thread_count(0, 1), 1);
    ck_assert_uint_eq(pool_thread_count(8, 0), 1);
}

TEST_SUITE("quota", a_quota_is_rounded_up_to_cores, the_tightest_group_above_counts,
           version_1_is_read_where_a_container_mounts_it, missing_or_damaged_files_set_no_limit,
           the_default_is_within_the_affinity_mask_and_the_tasks)
