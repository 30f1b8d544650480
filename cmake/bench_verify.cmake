# The checker's mutation test. docs/trust.md has its results; wasm-tests/cli/verify.sh runs a slice.
add_executable(bench_mutations bench/verify/mutations.c)
target_link_libraries(bench_mutations PRIVATE superopt_system)
