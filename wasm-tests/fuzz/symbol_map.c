/* A libFuzzer target for symbol maps of the subject. Any text must be refused, or give a map whose
 * names all follow their functions, byte for byte, when those are reversed and one is removed. */
#include "debug/symbol_map.h"
#include "support/fuzz.h"

#include <string.h>

static void renumber(arena *memory, byte_span text) {
    uint32_t count = fuzz_subject()->functions.count;
    uint32_t removed = (uint32_t)(text.size % count);
    uint32_t *new_indices = ARENA_ARRAY(memory, uint32_t, count);
    for (uint32_t index = 0; index < count; index++)
        new_indices[index] = index == removed ? WASM_NO_INDEX : count - 1 - index;
    symbol_map before = symbol_map_read(memory, text);
    symbol_map after = symbol_map_read(memory, symbol_map_write(memory, before, new_indices));
    for (uint32_t i = 0; i < before.count; i++) {
        symbol old = before.items[i];
        if (old.index == removed)
            continue;
        if (after.count == 0)
            fuzz_report("a symbol is lost", "its function is still there");
        symbol new = VECTOR_POP(&after);
        if (new.index != new_indices[old.index] || new.name.size != old.name.size ||
            memcmp(new.name.data, old.name.data, old.name.size) != 0)
            fuzz_report("a symbol is wrong", "its index or its name differs");
    }
    if (after.count != 0)
        fuzz_report("a symbol is left over", "no function has it");
}

/* Half of the inputs meet the subject stripped of its names, where only exports can tell. */
static void read_and_check(arena *memory, byte_span text) {
    wasm_module *module = wasm_read_module(memory, fuzz_subject()->bytes);
    for (uint32_t index = 0; index < module->functions.count && text.size % 2 == 0; index++)
        module->functions.items[index].name = (byte_span){0};
    symbol_map_check(memory, symbol_map_read(memory, text), module);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (fuzz_accepts(read_and_check, (byte_span){data, size}))
        fuzz_require(renumber, (byte_span){data, size}, "the rewritten map is refused");
    return 0;
}
