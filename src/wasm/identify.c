/* Names the files that are commonly given in place of a module. */
#include "wasm/identify.h"

#include "support/text.h"

#include <brotli/decode.h>
#include <string.h>

enum { OPENING_BYTES = 4096 };

#define BYTES(text) {(const uint8_t *)(text), sizeof(text) - 1}

static const byte_span magic = BYTES("\0asm");
static const byte_span module_header = BYTES("\0asm\1\0\0\0");
static const byte_span component_header = BYTES("\0asm\x0d\0\1\0");

static const struct {
    byte_span start;
    const char *cause;
} known_files[] = {
    {BYTES("\x1f\x8b"), "gzip data; decompress it first (gunzip)"},
    {BYTES("\x28\xb5\x2f\xfd"), "Zstandard data; decompress it first (unzstd)"},
    {BYTES("PK\3\4"), "a zip archive; extract the module first"},
    {BYTES("version https://git-lfs"), "a Git LFS pointer; fetch the file with 'git lfs pull'"},
    {BYTES("!<arch>\n"), "a static library; link it first"},
    {BYTES("BC\xc0\xde"), "LLVM bitcode; compile and link it first"},
    {BYTES("\177ELF"), "a native ELF file; build for a WebAssembly target"},
    {BYTES("\xff\xfe\0\0a\0s\0m"),
     "a module that was saved as UTF-16 text, as by PowerShell's >; write it again with -o"},
    {BYTES("AGFzbQ"), "a module in base64; decode it first"},
};

static bool starts_with(byte_span bytes, byte_span start) {
    return bytes.size >= start.size && memcmp(bytes.data, start.data, start.size) == 0;
}

static bool is_blank(uint8_t byte) {
    return byte == ' ' || byte == '\t' || byte == '\n';
}

/* The start of the file as text, after any white space. */
static byte_span opening_text(arena *memory, byte_span bytes) {
    bytes.size = bytes.size < OPENING_BYTES ? bytes.size : OPENING_BYTES;
    byte_span text = text_decode(memory, bytes);
    while (text.size != 0 && is_blank(text.data[0]))
        text = (byte_span){text.data + 1, text.size - 1};
    return text;
}

/* Brotli has no signature, so the test is whether its first bytes decode to ours. */
static bool is_brotli(byte_span bytes) {
    BrotliDecoderState *decoder = BrotliDecoderCreateInstance(NULL, NULL, NULL);
    if (decoder == NULL)
        return false;
    uint8_t start[4];
    uint8_t *next = start;
    size_t room = sizeof start;
    BrotliDecoderDecompressStream(decoder, &bytes.size, &bytes.data, &room, &next, NULL);
    BrotliDecoderDestroyInstance(decoder);
    return room == 0 && starts_with((byte_span){start, sizeof start}, magic);
}

bool wasm_is_component(byte_span bytes) {
    return starts_with(bytes, component_header);
}

static const char *describe_stranger(arena *memory, byte_span bytes) {
    for (size_t i = 0; i < ARRAY_LENGTH(known_files); i++)
        if (starts_with(bytes, known_files[i].start))
            return known_files[i].cause;
    if (is_brotli(bytes))
        return "brotli data; decompress it first (brotli -d)";
    byte_span text = opening_text(memory, bytes);
    if (span_starts_with(text, "<"))
        return "an HTML or XML page, perhaps the error page of a failed download";
    if (span_starts_with(text, "(") || span_starts_with(text, ";;"))
        return "WebAssembly text where a binary was expected; assemble it first (wat2wasm)";
    return "not WebAssembly: it does not begin with the bytes \\0asm";
}

void wasm_check_header(arena *memory, byte_span bytes) {
    if (starts_with(bytes, module_header))
        return;
    if (bytes.size == 0)
        arena_fail(memory, FAILURE_INPUT, 0, "the file is empty");
    if (starts_with(module_header, bytes) ||
        (starts_with(bytes, magic) && bytes.size < WASM_HEADER_SIZE))
        arena_fail(memory, FAILURE_INPUT, bytes.size, "the file is truncated within its header");
    if (wasm_is_component(bytes))
        arena_fail(memory, FAILURE_INPUT, magic.size,
                   "this is a component, where a core module was expected");
    if (starts_with(bytes, magic))
        arena_fail(memory, FAILURE_INPUT, magic.size, "unknown version of the binary format");
    arena_fail(memory, FAILURE_INPUT, 0, "this is %s", describe_stranger(memory, bytes));
}
