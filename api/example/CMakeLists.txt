cmake_minimum_required(VERSION 3.25)
project(StrongestPath LANGUAGES CXX)

find_package(Talkaround REQUIRED)

add_executable(strongest_path strongest_path.cpp)
target_link_libraries(strongest_path PRIVATE Talkaround::talkaround)

# A plug-in needs only the header.
foreach(name IN ITEMS relay_plugin floor_plugin)
  add_library(${name} MODULE ${name}.cpp)
  target_compile_features(${name} PRIVATE cxx_std_20)
  target_include_directories(${name} PRIVATE
    $<TARGET_PROPERTY:Talkaround::talkaround,INTERFACE_INCLUDE_DIRECTORIES>)
  set_target_properties(${name} PROPERTIES PREFIX "")
endforeach()
