/* Symbol maps: reading, telling another module's from the right one, and renumbering. */
#include "debug/symbol_map.h"
#include "modules.h"
#include "support/attempt.h"

#include <string.h>

static byte_span span_from(const char *text) {
    return (byte_span){(const uint8_t *)text, strlen(text)};
}

START_TEST(names_follow_their_functions) {
    static const uint32_t new_indices[] = {0, WASM_NO_INDEX, 2, 1, 2};
    static const char *const cases[][2] = {
        {"0:a\n1:b\n2:c\n3:d\n4:e\n", "0:a\n1:d\n2:c\n"},
        {"0:a\r\n2:c\r\n\r\n3:d", "0:a\r\n1:d\r\n2:c\r\n"},
        {"0:a\r2:c\r3:d", "0:a\r1:d\r2:c\r"},
        {"3: x::y(int) \n \n2:f\\28\\29\xe9\r:\n0:\n", "0:\n1: x::y(int) \n2:f\\28\\29\xe9\r:\n"},
        {"004:e", "2:e\n"},
    };
    arena *memory = test_arena();
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        symbol_map map = symbol_map_read(memory, span_from(cases[i][0]));
        ck_assert_msg(wasm_name_is(symbol_map_write(memory, map, new_indices), cases[i][1]),
                      "case %zu", i);
    }
}
END_TEST

typedef struct {
    arena *memory;
    const wasm_module *module;
    const char *text;
} trial;

static void read_and_check(void *context) {
    const trial *run = context;
    symbol_map_check(run->memory, symbol_map_read(run->memory, span_from(run->text)), run->module);
}

/* `cause` is a part of the message, or NULL if the map must pass. */
static void expect(const wasm_module *module, const char *text, const char *cause) {
    trial run = {test_arena(), module, text};
    failure caught = {0};
    bool passed = attempt_reading(run.memory, &caught, read_and_check, &run);
    ck_assert_msg(cause == NULL ? passed : !passed && strstr(caught.message, cause) != NULL,
                  "%s: %s", text, passed ? "passed" : caught.message);
}

START_TEST(malformed_maps_are_refused) {
    const wasm_module *module = test_module("(module (func) (func))");
    expect(module, "0:a\n\nb:main\n", "line 3 is not INDEX:NAME");
    expect(module, "0:a\n1", "line 2 is not INDEX:NAME");
    expect(module, "-1:a\n", "line 1 is not INDEX:NAME");
    expect(module, "4294967295:a\n", "too large");
    expect(module, "18446744073709551616:a\n", "too large");
    expect(module, "0:a\n1:b\n0:c\n", "function 0 twice");
    expect(module, "\n", "empty");
    expect(test_module("(module)"), "", NULL);
}
END_TEST

START_TEST(a_stripped_module_is_known_by_count_and_exports) {
    const wasm_module *module = test_module(
        "(module (func (export \"main\")) (func (export \"seek\")) (func (export \"a\")) (func))");
    expect(module, "0:main\n1:seek\n2:x\n3:a\n", NULL);
    expect(module, "0:main.command_export\n1:legalstub$seek\n2:main\n3:seek\n", NULL);
    expect(module, "0:wrapper\n1:other\n2:x\n3:main\n", NULL);
    expect(module, "0:main\n2:x\n", NULL);
    expect(module, "0:x\n1:y\n2:main\n3:seek\n", "names of 2 exports");
    expect(module, "0:main\n1:seek\n2:x\n", "lists 3 functions, and the module has 4");
    expect(module, "0:main\n4:x\n", "names function 4, and the module has only 4");
}
END_TEST

START_TEST(a_named_module_is_known_by_its_names) {
    const wasm_module *module =
        test_module("(module (func $a<b>) (func $_Z1fv) (func $init) (func $run) (func))");
    expect(module, "0:a\\3cb\\3e\n1:_Z1fv\n2:init\n3:run\n", NULL);
    expect(module, "0:a<b>\n1:f()\n2:init_7\n3:run\n4:4\n", NULL);
    expect(module, "0:a<b>\n1:_Z1fv\n2:init\n3:x\n4:run\n", "another name for function 3");
    expect(module, "0:v\n1:w\n2:x\n3:y\n4:z\n", "another name for function 0");
}
END_TEST

TEST_SUITE("symbol_map", names_follow_their_functions, malformed_maps_are_refused,
           a_stripped_module_is_known_by_count_and_exports, a_named_module_is_known_by_its_names)
