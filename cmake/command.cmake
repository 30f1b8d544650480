# The command. Each file in src/cli/commands is a subcommand of the same name.
file(GLOB system_sources CONFIGURE_DEPENDS src/cli/system/*.c)
add_library(superopt_system STATIC ${system_sources})
target_link_libraries(superopt_system PUBLIC superopt)

# Mining and inference, which only `rules` uses, stay out of the library.
file(GLOB rule_tool_sources CONFIGURE_DEPENDS src/cli/infer/*.c src/cli/mine/*.c)
add_library(superopt_rule_tools STATIC ${rule_tool_sources})
target_link_libraries(superopt_rule_tools PUBLIC superopt)

file(GLOB subcommand_sources CONFIGURE_DEPENDS src/cli/commands/*.c)
set(declarations "")
set(addresses "")
foreach(source IN LISTS subcommand_sources)
  get_filename_component(name "${source}" NAME_WE)
  string(APPEND declarations "extern const command command_${name};\n")
  string(APPEND addresses "&command_${name}, ")
endforeach()
file(CONFIGURE OUTPUT generated/subcommands.c @ONLY CONTENT [[
#include "cli/command.h"
@declarations@
const command *const subcommands[] = {@addresses@NULL};
]])

file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS src/cli/*.c)
list(REMOVE_ITEM command_sources ${system_sources} ${rule_tool_sources})
add_executable(wasm-superopt ${command_sources} "${CMAKE_BINARY_DIR}/generated/subcommands.c")
target_link_libraries(wasm-superopt PRIVATE superopt_system superopt_rule_tools)
