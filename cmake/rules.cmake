# The built-in rules. compile_rules turns the files of src/rules/builtin into tables, so it has to
# run on the machine that builds.
set(WASM_SUPEROPT_RULE_COMPILER compile_rules CACHE STRING
  "For a cross build without an emulator: the path of a native build's compile_rules")
add_executable(compile_rules tools/rules/compile.c tools/rules/text_file.c
  src/rules/draft.c src/rules/index.c src/rules/lexer.c src/rules/literal.c src/rules/parse.c
  src/rules/rule.c
  src/support/arena.c src/support/attempt.c src/support/text.c src/support/vector.c
  src/support/sort.c src/wasm/floats.c src/wasm/integer.c src/wasm/lanes.c src/wasm/opcode.c)
target_include_directories(compile_rules PRIVATE src)

file(GLOB_RECURSE rule_files CONFIGURE_DEPENDS src/rules/builtin/*.rules)
set(rule_tables "${CMAKE_BINARY_DIR}/generated/builtin_rules.c")
add_custom_command(OUTPUT "${rule_tables}" VERBATIM
  DEPENDS ${rule_files} "${WASM_SUPEROPT_RULE_COMPILER}"
  COMMAND "${WASM_SUPEROPT_RULE_COMPILER}" "${rule_tables}" ${rule_files})
target_sources(superopt PRIVATE "${rule_tables}")

# tools/rules/rebuild.mjs runs this to find the enumerated rules.
file(GLOB enumerator_sources CONFIGURE_DEPENDS tools/rules/enumerate/*.c)
add_executable(enumerate_rules ${enumerator_sources} tools/rules/text_file.c)
target_link_libraries(enumerate_rules PRIVATE superopt)
