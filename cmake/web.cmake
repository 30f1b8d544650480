# The command for browsers: the same code, with glue whose files are in memory. See packages/npm.
if(NOT EMSCRIPTEN)
  return()
endif()

get_target_property(web_sources wasm-superopt SOURCES)
add_executable(wasm-superopt-web ${web_sources})
target_link_libraries(wasm-superopt-web PRIVATE superopt_system superopt_rule_tools)
set_target_properties(wasm-superopt-web PROPERTIES OUTPUT_NAME wasm-superopt SUFFIX .mjs
  RUNTIME_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}/web")
target_link_options(wasm-superopt-web PRIVATE -sENVIRONMENT=web,worker -sMODULARIZE -sEXPORT_ES6
  -sEXIT_RUNTIME -sINVOKE_RUN=0 -sDYNAMIC_EXECUTION=0 -sEXPORTED_RUNTIME_METHODS=FS,callMain)
