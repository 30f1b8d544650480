# A user's project, built against an installed wasm-superopt.
cmake_minimum_required(VERSION 3.18)
project(client C)
find_package(wasm-superopt 0.1 REQUIRED)
add_executable(client client.c)
target_link_libraries(client PRIVATE wasm-superopt::library)
