cmake_minimum_required(VERSION 3.25)
project(StrongestPath LANGUAGES CXX)

find_package(Talkaround REQUIRED)

add_executable(strongest_path strongest_path.cpp)
target_link_libraries(strongest_path PRIVATE Talkaround::talkaround)

# A plug-in needs only the header.
function(add_plugin name)
  add_library(${name} MODULE ${name}.cpp)
  target_compile_features(${name} PRIVATE cxx_std_20)
  target_include_directories(${name} PRIVATE
    $<TARGET_PROPERTY:Talkaround::talkaround,INTERFACE_INCLUDE_DIRECTORIES>)
  set_target_properties(${name} PROPERTIES PREFIX "")
endfunction()

add_plugin(relay_plugin)
add_plugin(floor_plugin)

# Debian has it in libliquid-dev.
find_library(LIQUID liquid)
if(LIQUID)
  add_plugin(waveform_plugin)
  target_link_libraries(waveform_plugin PRIVATE ${LIQUID})
  target_compile_options(waveform_plugin PRIVATE -O2)
endif()
