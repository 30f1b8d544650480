#include "program.h"
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_RESIZE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STBI_NO_STDIO
#define STBI_WRITE_NO_STDIO
#include <stb_image.h>
#include <stb_image_resize.h>
#include <stb_image_write.h>
static unsigned char pixels[320 * 240 * 3], scaled[200 * 150 * 3], file[1 << 20];
static int size;
static void append(void *unused, void *bytes, int count) {
    memcpy(file + size, bytes, count), size += count;
}
static unsigned read_back(unsigned sum) {
    int width, height, channels;
    unsigned char *read = stbi_load_from_memory(file, size, &width, &height, &channels, 3);
    sum = mix(mix(sum, file, size), read, width * height * 3);
    free(read), size = 0;
    return sum;
}
static unsigned step(unsigned sum) {
    stbi_write_jpg_to_func(append, 0, 320, 240, 3, pixels, 85);
    sum = read_back(sum);
    stbir_resize_uint8(pixels, 320, 240, 0, scaled, 200, 150, 0, 3);
    stbi_write_png_to_func(append, 0, 200, 150, 3, scaled, 0);
    return read_back(sum);
}
PROGRAM(24,
        for (int i = 0; i < sizeof pixels; i++)
            pixels[i] = i / 3 % 320 / (1 + i % 3) + i / 1920 + below(24),
        step)
