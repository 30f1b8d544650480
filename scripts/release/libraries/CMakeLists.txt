# The third-party libraries of a release, static, from the unpacked sources in SOURCES. Their own
# build files are not used: those probe the machine, and a release must not depend on that.
cmake_minimum_required(VERSION 3.18)
project(libraries LANGUAGES C)
set(CMAKE_C_FLAGS_RELEASE "-O2 -DNDEBUG -ffunction-sections -fdata-sections")
set(CMAKE_C_VISIBILITY_PRESET hidden)
if(NOT EMSCRIPTEN)
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
endif()

# Installs a library and its headers, with a file for pkg-config under the name PACKAGE.
function(provide name)
  cmake_parse_arguments(PARSE_ARGV 1 "" "" "PACKAGE;FOLDER;HEADER_FOLDER;LINK"
    "FILES;HEADERS;DEFINITIONS;OPTIONS;INCLUDES")
  foreach(list IN ITEMS _FILES _HEADERS _INCLUDES)
    list(TRANSFORM ${list} PREPEND "${SOURCES}/${_FOLDER}/" REGEX "^[^/]")
  endforeach()
  file(GLOB files ${_FILES})
  file(GLOB headers ${_HEADERS})
  add_library(${name} STATIC ${files})
  target_compile_definitions(${name} PRIVATE ${_DEFINITIONS})
  target_compile_options(${name} PRIVATE -w ${_OPTIONS})
  target_include_directories(${name} PRIVATE ${_INCLUDES} "${CMAKE_BINARY_DIR}")
  file(CONFIGURE OUTPUT ${_PACKAGE}.pc @ONLY CONTENT [[
Name: @name@
Description: @name@, for a release of wasm-superopt
Version: 0
Cflags: -I${pcfiledir}/../../include
Libs: -L${pcfiledir}/.. -l@name@ @_LINK@
]])
  install(TARGETS ${name} DESTINATION lib)
  install(FILES ${headers} DESTINATION include/${_HEADER_FOLDER})
  install(FILES "${CMAKE_BINARY_DIR}/${_PACKAGE}.pc" DESTINATION lib/pkgconfig)
endfunction()

# Brotli's choices, and so ours, hang on log2, whose last bit differs between C libraries. So it
# gets musl's everywhere, which zig carries, without the fused multiplications.
file(GENERATE OUTPUT log2.h CONTENT [[
#include <math.h>
#define log2 brotli_log2
double log2(double value);
]])
set(log2 [[
#include "log2.h"
#include <stdint.h>
#undef __FP_FAST_FMA
#define __log2_data brotli_log2_data
#define hidden
#define WANT_ROUNDING 1
#define predict_false(condition) (condition)
#define eval_as_double(value) (value)
#define asuint64(value) ((union { double from; uint64_t to; }){value}.to)
#define asdouble(value) ((union { uint64_t from; double to; }){value}.to)
#define __math_divzero(sign) (-INFINITY)
#define __math_invalid(value) NAN
]])
foreach(part IN ITEMS log2_data.h log2.c log2_data.c)
  file(READ "${SOURCES}/zig/ziglang/lib/libc/musl/src/math/${part}" text)
  string(REGEX REPLACE "#include [^\n]*" "" text "${text}")
  string(APPEND log2 "${text}")
endforeach()
file(GENERATE OUTPUT log2.c CONTENT "${log2}")

provide(brotlidec PACKAGE libbrotlidec FOLDER brotli/c FILES dec/*.c common/*.c INCLUDES include)
provide(brotlienc PACKAGE libbrotlienc FOLDER brotli/c FILES enc/*.c INCLUDES include
  HEADERS include/brotli/*.h HEADER_FOLDER brotli OPTIONS "-include${CMAKE_BINARY_DIR}/log2.h"
  LINK -lbrotlidec)
add_library(log2 OBJECT "${CMAKE_BINARY_DIR}/log2.c")
target_link_libraries(brotlienc PRIVATE log2)

# Without the definition, zlib takes macOS for Mac OS 9.
provide(z PACKAGE zlib FOLDER zlib HEADERS zlib.h zconf.h DEFINITIONS fdopen=fdopen
  FILES adler32.c compress.c crc32.c deflate.c inf*.c trees.c uncompr.c zutil.c)

provide(xxhash PACKAGE libxxhash FOLDER xxhash FILES xxhash.c HEADERS xxhash.h)

set(json_inline inline)
set(json_have_long_long 1)
set(json_have_localeconv 1)
set(json_have_atomic_builtins 1)
set(json_have_sync_builtins 1)
configure_file("${SOURCES}/jansson/src/jansson_config.h.in" jansson_config.h)
file(GENERATE OUTPUT jansson_private_config.h CONTENT "")
provide(jansson PACKAGE jansson FOLDER jansson/src FILES *.c
  HEADERS jansson.h "${CMAKE_BINARY_DIR}/jansson_config.h"
  DEFINITIONS HAVE_STDINT_H HAVE_UNISTD_H HAVE_ATOMIC_BUILTINS HAVE_FCNTL_H HAVE_SYS_TIME_H
    HAVE_GETTIMEOFDAY HAVE_GETPID USE_URANDOM USE_WINDOWS_CRYPTOAPI)

if(EMSCRIPTEN)
  return()
endif()

# The cache spends little time in SQLite, so that is built for size.
provide(sqlite3 PACKAGE sqlite3 FOLDER sqlite FILES sqlite3.c HEADERS sqlite3.h OPTIONS -Os
  DEFINITIONS SQLITE_OMIT_LOAD_EXTENSION SQLITE_OMIT_JSON SQLITE_OMIT_DEPRECATED HAVE_USLEEP
    SQLITE_ENABLE_LOCKING_STYLE=0 SQLITE_WITHOUT_ZONEMALLOC)

if(WIN32)
  set(sockets -lws2_32)
endif()
provide(hiredis PACKAGE hiredis FOLDER hiredis/vendor/hiredis HEADER_FOLDER hiredis LINK "${sockets}"
  FILES alloc.c async.c hiredis.c net.c read.c sds.c sockcompat.c HEADERS *.h)

# Windows has no <regex.h>. This one matches bytes, as the others do in the C locale.
if(WIN32)
  file(GENERATE OUTPUT tre-config.h CONTENT [[
#define HAVE_SYS_TYPES_H 1
#define TRE_VERSION "0.8.0"
]])
  provide(tre PACKAGE tre FOLDER tre/lib HEADER_FOLDER tre
    FILES reg*.c tre-ast.c tre-compile.c tre-match-[bp]*.c tre-mem.c tre-parse.c tre-stack.c
    HEADERS regex.h tre.h DEFINITIONS TRE_REGEX_T_FIELD=value HAVE_ISASCII HAVE_ISBLANK)
  install(FILES "${CMAKE_BINARY_DIR}/tre-config.h" DESTINATION include/tre)
endif()
