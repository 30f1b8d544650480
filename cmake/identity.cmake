# A hash of the sources, which goes into every cache key: two builds share results only if they are
# the same program, whatever their version numbers say. As a script, this file writes it.
if(CMAKE_SCRIPT_MODE_FILE)
  file(GLOB_RECURSE files RELATIVE "${SOURCES}" "${SOURCES}/*")
  set(hashes "")
  foreach(name IN LISTS files)
    file(SHA256 "${SOURCES}/${name}" hash)
    string(APPEND hashes "${name} ${hash}\n")
  endforeach()
  string(SHA256 identity "${hashes}")
  file(WRITE "${OUTPUT}" "\"${identity}\"\n")
  return()
endif()

set(identity_file "${CMAKE_BINARY_DIR}/generated/source_hash.inc")
file(GLOB_RECURSE identity_sources CONFIGURE_DEPENDS src/*)
# Written now as well, for the tools that read the sources before anything is built.
execute_process(COMMAND "${CMAKE_COMMAND}" "-DSOURCES=${PROJECT_SOURCE_DIR}/src"
  "-DOUTPUT=${identity_file}" -P "${CMAKE_CURRENT_LIST_FILE}")
add_custom_command(OUTPUT "${identity_file}" DEPENDS ${identity_sources} VERBATIM
  COMMAND "${CMAKE_COMMAND}" "-DSOURCES=${PROJECT_SOURCE_DIR}/src" "-DOUTPUT=${identity_file}"
    -P "${CMAKE_CURRENT_LIST_FILE}")
target_sources(superopt PRIVATE "${identity_file}")
