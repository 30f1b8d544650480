# The built-in rules: each file of src/rules/builtin becomes a name and a string in
# builtin_rules.inc, which src/rules/set.c includes.
file(GLOB rule_files CONFIGURE_DEPENDS src/rules/builtin/*.rules)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${rule_files})
set(rule_table "")
foreach(rule_file IN LISTS rule_files)
  get_filename_component(rule_file_name "${rule_file}" NAME)
  file(READ "${rule_file}" rule_text HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" rule_text "${rule_text}")
  string(APPEND rule_table "{\"${rule_file_name}\", \"${rule_text}\"},\n")
endforeach()
file(CONFIGURE OUTPUT "${CMAKE_BINARY_DIR}/generated/builtin_rules.inc" CONTENT "@rule_table@" @ONLY)
