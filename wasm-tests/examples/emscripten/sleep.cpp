#include <emscripten.h>
#include <stdio.h>

__attribute__((noinline)) static int slow_fibonacci(int n) {
    emscripten_sleep(0);
    return n < 2 ? n : slow_fibonacci(n - 1) + slow_fibonacci(n - 2);
}

int main(int count, char **arguments) {
    (void)arguments;
    printf("slept to %d\n", slow_fibonacci(count + 6));
}
