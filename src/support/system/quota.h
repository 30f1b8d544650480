/* What the system grants this process, which may be far less than the machine has. */
#ifndef SUPPORT_QUOTA_H
#define SUPPORT_QUOTA_H

#include <stdint.h>

#define QUOTA_UNLIMITED UINT64_MAX

static inline uint64_t quota_lesser(uint64_t first, uint64_t second) {
    return first < second ? first : second;
}

typedef struct {
    uint64_t cores; /* rounded up */
    uint64_t memory_bytes;
} group_quota;

/* The tightest limits of the process's control groups, version 1 or 2, and of those above them.
 * `root` goes in front of every path; it is empty for the real files. */
group_quota quota_of_groups(const char *root);

/* The cores that the affinity mask allows. */
uint64_t quota_of_cores(void);

/* The bytes that the process may map, used or not: `ulimit -v` and `ulimit -d`. */
uint64_t quota_of_address_space(void);

#endif
