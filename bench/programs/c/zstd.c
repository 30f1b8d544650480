#include "program.h"
#include <zstd.h>
static char text[300000], packed[320000], back[300000];
static unsigned step(unsigned sum) {
    for (int level = 1; level < 10; level += 4) {
        size_t size = ZSTD_compress(packed, sizeof packed, text, sizeof text, level);
        sum = mix(sum, packed, size);
        for (int i = 0; i < 3; i++)
            sum = mix(sum, back, ZSTD_decompress(back, sizeof back, packed, size));
    }
    return sum;
}
PROGRAM(16, prose(text, sizeof text), step)
