cmake_minimum_required(VERSION 3.25)
project(StrongestPath LANGUAGES CXX)

find_package(Talkaround REQUIRED)

add_executable(strongest_path strongest_path.cpp)
target_link_libraries(strongest_path PRIVATE Talkaround::talkaround)
