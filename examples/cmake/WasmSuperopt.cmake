# wasm_superopt(<target> [<flag>...])
#
# Runs wasm-superopt on the target's module, in place, after each link. The target is an executable
# built with Emscripten or for WASI. Debug builds are left alone. The program is looked for on PATH
# unless WASM_SUPEROPT_EXECUTABLE names it. A symbol map that Emscripten wrote is updated too.
include_guard(GLOBAL)

# Only after a link is it known whether there is a symbol map, so this file is run as a script then,
# with the optimizer's command after "--". A map from before the link is a leftover.
if(CMAKE_SCRIPT_MODE_FILE STREQUAL CMAKE_CURRENT_LIST_FILE)
  math(EXPR last "${CMAKE_ARGC} - 1")
  foreach(index RANGE ${last})
    list(APPEND words "${CMAKE_ARGV${index}}")
  endforeach()
  list(FIND words -- separator)
  math(EXPR first "${separator} + 1")
  list(SUBLIST words ${first} -1 command)
  string(REGEX REPLACE "[.][^./]*$" "" stem "${LINKED}")
  foreach(map "${LINKED}.symbols" "${stem}.symbols")
    if(EXISTS "${map}" AND "${map}" IS_NEWER_THAN "${STAMP}" AND NOT command MATCHES ";--symbol-map")
      list(APPEND command --symbol-map "${map}")
    endif()
  endforeach()
  execute_process(COMMAND ${command} RESULT_VARIABLE status)
  if(NOT status EQUAL 0)
    message(FATAL_ERROR "wasm-superopt failed: ${status}")
  endif()
  return()
endif()

function(wasm_superopt target)
  # It runs on the build machine, so the cross toolchain's root is the wrong place to look.
  find_program(WASM_SUPEROPT_EXECUTABLE wasm-superopt NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  if(EMSCRIPTEN)
    # The target's own file is JavaScript or HTML, and the module lies beside it.
    set(name "$<TARGET_FILE_PREFIX:${target}>$<TARGET_FILE_BASE_NAME:${target}>.wasm")
    set(module "$<TARGET_FILE_DIR:${target}>/${name}")
    set(stamp "${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}-$<CONFIG>.linking")
    add_custom_command(TARGET ${target} PRE_LINK COMMAND "${CMAKE_COMMAND}" -E touch "${stamp}" VERBATIM)
    set(launcher "${CMAKE_COMMAND}" "-DLINKED=$<TARGET_FILE:${target}>" "-DSTAMP=${stamp}"
      -P "${CMAKE_CURRENT_FUNCTION_LIST_FILE}" --)
  else()
    set(module "$<TARGET_FILE:${target}>")
    set(launcher "")
  endif()
  set(optimize ${launcher} "${WASM_SUPEROPT_EXECUTABLE}" ${ARGN} "${module}" -o "${module}")
  add_custom_command(TARGET ${target} POST_BUILD
    COMMAND "$<$<NOT:$<CONFIG:Debug>>:${optimize}>"
    COMMAND_EXPAND_LISTS VERBATIM)
endfunction()
