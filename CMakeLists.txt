cmake_minimum_required(VERSION 3.18)
project(wasm-superopt VERSION 0.1.0 LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(WASM_SUPEROPT_WERROR "Treat warnings as errors" OFF)
add_compile_options(-Wall -Wextra -Wconversion $<$<BOOL:${WASM_SUPEROPT_WERROR}>:-Werror>)
# Costs are floats, and the output follows them. A fused multiply-add would round differently.
add_compile_options($<$<NOT:$<C_COMPILER_ID:GNU>>:-ffp-contract=off>) # GCC does not fuse in ISO C
add_compile_definitions(_DEFAULT_SOURCE WASM_SUPEROPT_VERSION="${PROJECT_VERSION}")

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS src/*.c)
list(FILTER library_sources EXCLUDE REGEX "/src/cli/")
add_library(superopt STATIC)
target_include_directories(superopt PUBLIC include src "${CMAKE_BINARY_DIR}/generated")
include(cmake/platform/dependencies.cmake)
target_sources(superopt PRIVATE ${library_sources})

# Each file in cmake/ adds one part of the build: the command, the tests, the built-in rules.
file(GLOB build_parts CONFIGURE_DEPENDS cmake/*.cmake)
if(CMAKE_CROSSCOMPILING OR missing_dependencies)
  # These need every dependency, and to run here. wasm-tests/platforms tests the other builds.
  list(FILTER build_parts EXCLUDE REGEX "/(tests[^/]*|fuzz|benchmarks)\\.cmake$")
endif()
foreach(part IN LISTS build_parts)
  include("${part}")
endforeach()
include(cmake/platform/systems.cmake)
