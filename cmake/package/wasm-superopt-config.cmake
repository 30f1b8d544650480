# find_package(wasm-superopt) gives wasm-superopt::library and wasm-superopt::wasm-superopt.
include("${CMAKE_CURRENT_LIST_DIR}/wasm-superopt-targets.cmake")
