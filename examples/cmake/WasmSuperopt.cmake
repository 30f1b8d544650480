# wasm_superopt(<target> [<flag>...])
#
# Runs wasm-superopt on the target's module, in place, after each link. The target is an executable
# built with Emscripten or for WASI. Debug builds are left alone. The program is looked for on PATH
# unless WASM_SUPEROPT_EXECUTABLE names it.
include_guard(GLOBAL)

function(wasm_superopt target)
  # It runs on the build machine, so the cross toolchain's root is the wrong place to look.
  find_program(WASM_SUPEROPT_EXECUTABLE wasm-superopt NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  if(EMSCRIPTEN)
    # The target's own file is JavaScript or HTML, and the module lies beside it.
    set(name "$<TARGET_FILE_PREFIX:${target}>$<TARGET_FILE_BASE_NAME:${target}>.wasm")
    set(module "$<TARGET_FILE_DIR:${target}>/${name}")
  else()
    set(module "$<TARGET_FILE:${target}>")
  endif()
  set(optimize "${WASM_SUPEROPT_EXECUTABLE}" ${ARGN} "${module}" -o "${module}")
  add_custom_command(TARGET ${target} POST_BUILD
    COMMAND "$<$<NOT:$<CONFIG:Debug>>:${optimize}>"
    COMMAND_EXPAND_LISTS VERBATIM)
endfunction()
