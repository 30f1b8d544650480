# find_package(wasm-superopt) gives the targets wasm-superopt::library and
# wasm-superopt::wasm-superopt, and the function wasm_superopt.
include("${CMAKE_CURRENT_LIST_DIR}/wasm-superopt-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/WasmSuperopt.cmake")
