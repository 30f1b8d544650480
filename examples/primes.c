/* The program that the C examples build: counts the primes below its argument. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static bool is_prime(unsigned long number) {
    for (unsigned long divisor = 2; divisor <= number / divisor; divisor++)
        if (number % divisor == 0)
            return false;
    return number > 1;
}

int main(int count, char **words) {
    unsigned long limit = count > 1 ? strtoul(words[1], NULL, 10) : 100;
    unsigned long primes = 0;
    for (unsigned long number = 0; number < limit; number++)
        primes += is_prime(number);
    printf("%lu primes below %lu\n", primes, limit);
    return 0;
}
