# A user's project. tb/packaging/run copies it out of the source and builds it; the main build does not enter here.
cmake_minimum_required(VERSION 3.18)
project(clients C CXX)
find_package(afesim 0.1 REQUIRED)

add_executable(shared client.c)
target_link_libraries(shared afesim::afesim)
add_executable(static client.c)
target_link_libraries(static afesim::static)
add_executable(systemc tb.cpp)
target_link_libraries(systemc afesim::systemc)
