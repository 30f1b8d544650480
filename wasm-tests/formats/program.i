/* Input for the tests: C that traps in a different place for each argument, some of them inlined. */
int table[8] = {3, 1, 4, 1, 5, 9, 0, 6};

static inline __attribute__((always_inline)) int ratio(int above, int below) {
    return above / below;
}

static inline __attribute__((always_inline)) int scaled(int value, int index) {
    int divisor = table[index & 7];
    return ratio(value * 100, divisor) + 1;
}

__attribute__((noinline)) int checksum(const int *items, int count) {
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += items[i] % (count - 2);
    return sum;
}

/* Its arms end alike, so only their lines keep them apart. */
__attribute__((noinline)) void check(int choice) {
    if (choice == 3) {
        table[0] = table[1] + checksum(table, 2);
        __builtin_trap();
    }
    if (choice == 5) {
        table[0] = table[1] + checksum(table, 2);
        __builtin_trap();
    }
}

/* The linker discards this, and leaves its debug information behind. */
int unused(int value) {
    return scaled(value, value);
}

__attribute__((export_name("run"))) int run(int choice) {
    int total = 0;
    check(choice);
    for (int step = 0; step < choice; step++) {
        if (choice == 1)
            __builtin_trap();
        total += scaled(step, step);
    }
    if (choice == 4)
        return checksum(table + (1 << 26), total) + 1;
    return total + checksum(table, choice);
}
