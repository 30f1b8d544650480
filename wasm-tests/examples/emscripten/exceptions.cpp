#include <stdio.h>

struct guard {
    int *count;
    ~guard() { ++*count; }
};

__attribute__((noinline)) static int descend(int depth, int *unwound) {
    guard kept{unwound};
    if (depth == 0)
        throw 42;
    return descend(depth - 1, unwound) + 1;
}

int main(int count, char **) {
    int unwound = 0;
    try {
        return descend(count + 3, &unwound);
    } catch (int thrown) {
        printf("caught %d after %d frames\n", thrown, unwound);
    }
}
