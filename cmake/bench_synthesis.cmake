# The benchmarks of the search, built on request. docs/synthesis.md has their results.
foreach(name IN ITEMS ablation throughput)
  add_executable(bench_${name} EXCLUDE_FROM_ALL bench/synthesis/${name}.c)
  target_link_libraries(bench_${name} PRIVATE superopt_system)
endforeach()
