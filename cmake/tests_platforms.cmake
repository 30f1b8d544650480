# Sources that only other builds use, listed so that the linter knows how to read them.
file(GLOB other_sources CONFIGURE_DEPENDS src/*/without_*.c wasm-tests/platforms/*.c)
add_library(other_platforms OBJECT EXCLUDE_FROM_ALL ${other_sources})
target_link_libraries(other_platforms PRIVATE superopt)
