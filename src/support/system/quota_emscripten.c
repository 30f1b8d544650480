/* A WebAssembly build has one thread: with room for no other, the pool runs its tasks itself. */
#include "support/system/quota.h"

#ifdef __EMSCRIPTEN__
group_quota quota_of_groups(const char *root) {
    (void)root;
    return (group_quota){QUOTA_UNLIMITED, QUOTA_UNLIMITED};
}

uint64_t quota_of_cores(void) {
    return 1;
}

uint64_t quota_of_address_space(void) {
    return 0;
}
#endif
