# What a build takes on Windows, with Emscripten, and for another machine.
if(WIN32)
  enable_language(RC)
  target_sources(wasm-superopt PRIVATE src/cli/system/windows.rc)
  target_link_options(wasm-superopt PRIVATE LINKER:--stack,8388608)
  target_link_libraries(superopt_system PUBLIC advapi32)
endif()

if(EMSCRIPTEN)
  # For every program that links the library. The stack is that of a native main thread.
  target_link_options(superopt INTERFACE -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=4GB
    -sINITIAL_MEMORY=32MB -sTOTAL_STACK=8MB)
  # The command runs under Node, on the real files.
  set_target_properties(wasm-superopt PROPERTIES SUFFIX .cjs)
  target_link_options(wasm-superopt PRIVATE -sNODERAWFS -sENVIRONMENT=node -sEXIT_RUNTIME
    -sWASM_ASYNC_COMPILATION=0 "--pre-js=${PROJECT_SOURCE_DIR}/src/cli/system/node.js")
  set_property(TARGET wasm-superopt APPEND PROPERTY LINK_DEPENDS
    "${PROJECT_SOURCE_DIR}/src/cli/system/node.js")
endif()

# It would run on the wrong machine.
if(NOT WASM_SUPEROPT_RULE_COMPILER STREQUAL compile_rules)
  set_target_properties(compile_rules PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
