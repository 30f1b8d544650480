/* Windows has no control groups, and no limit on address space that a thread's stack could meet. */
#include "support/system/quota.h"

#ifdef _WIN32
#include "support/system/windows.h"

group_quota quota_of_groups(const char *root) {
    (void)root;
    return (group_quota){QUOTA_UNLIMITED, QUOTA_UNLIMITED};
}

uint64_t quota_of_cores(void) {
    DWORD_PTR allowed = 0, present = 0;
    if (GetProcessAffinityMask(GetCurrentProcess(), &allowed, &present) && allowed != present)
        return (uint64_t)__builtin_popcountll(allowed);
    return GetActiveProcessorCount(ALL_PROCESSOR_GROUPS);
}

uint64_t quota_of_address_space(void) {
    return QUOTA_UNLIMITED;
}
#endif
