#include "program.h"
#include <bzlib.h>
static char text[200000], packed[220000], back[200000];
void bz_internal_error(int code) {
    exit(code);
}
static unsigned step(unsigned sum) {
    unsigned size = sizeof packed, length = sizeof back;
    BZ2_bzBuffToBuffCompress(packed, &size, text, sizeof text, 3, 0, 0);
    BZ2_bzBuffToBuffDecompress(back, &length, packed, size, 0, 0);
    return mix(mix(sum, packed, size), back, length);
}
PROGRAM(14, prose(text, sizeof text), step)
