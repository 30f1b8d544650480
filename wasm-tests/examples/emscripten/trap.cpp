#include <stdio.h>

extern "C" int checked(int value) {
    if (value > 1)
        __builtin_trap(); /* the test looks for this line */
    return value + 1;
}

static int (*volatile never_inlined)(int) = checked;

int main(int count, char **arguments) {
    (void)arguments;
    printf("%d\n", never_inlined(count + 1));
}
