# Programs that the tests of the command need beside it.
if(BUILD_TESTING)
  add_executable(plant-entries wasm-tests/tools/plant_entries.c)
  target_link_libraries(plant-entries PRIVATE superopt)
endif()
