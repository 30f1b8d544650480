/* What a replaced file keeps that no common shell tool shows. cli/outputs.sh has the rest. */
#include "cli/system/files.h"
#include "cli/system/output.h"
#include "testing.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/xattr.h>
#include <unistd.h>

static void write_text(const char *path) {
    uint32_t culprit = 0;
    output_file file = {path, {(const uint8_t *)"text", 4}};
    ck_assert_int_eq(output_write_all(test_arena(), &file, 1, &culprit), 0);
}

static void check_kept(const char *path, const char *name, const void *value, size_t size) {
    if (setxattr(path, name, value, size, 0) != 0) {
        ck_assert_int_eq(errno, ENOTSUP);
        (void)printf("this file system has no %s\n", name);
        return;
    }
    write_text(path);
    char kept[64];
    ck_assert_int_eq(getxattr(path, name, kept, sizeof kept), (ssize_t)size);
    ck_assert_mem_eq(kept, value, size);
}

START_TEST(attributes_and_the_access_list_stay) {
    /* Linux's form of user::rw-, group::---, mask::r--, other::---, in which mode 640 would lie. */
    static const char list[] = "\2\0\0\0"
                               "\1\0\6\0\377\377\377\377"
                               "\4\0\0\0\377\377\377\377"
                               "\20\0\4\0\377\377\377\377"
                               "\40\0\0\0\377\377\377\377";
    char folder[] = "output-test-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(folder));
    const char *path = path_resolve(test_arena(), folder, "file");
    write_text(path);
    check_kept(path, "user.origin", "linker", 6);
    check_kept(path, "system.posix_acl_access", list, sizeof list - 1);
    ck_assert_int_eq(unlink(path), 0);
    ck_assert_int_eq(rmdir(folder), 0);
}
END_TEST

TEST_SUITE("output", attributes_and_the_access_list_stay)
