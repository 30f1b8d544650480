# Cross-compiles with zig. It is copied beside one target's tools and the name of its system.
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/system" CMAKE_SYSTEM_NAME)
set(CMAKE_C_COMPILER "${CMAKE_CURRENT_LIST_DIR}/cc")
set(CMAKE_AR "${CMAKE_CURRENT_LIST_DIR}/ar" CACHE FILEPATH "")
set(CMAKE_RANLIB "${CMAKE_CURRENT_LIST_DIR}/ranlib" CACHE FILEPATH "")
set(CMAKE_RC_COMPILER "${CMAKE_CURRENT_LIST_DIR}/rc")
set(CMAKE_INSTALL_NAME_TOOL llvm-install-name-tool-19 CACHE FILEPATH "")
