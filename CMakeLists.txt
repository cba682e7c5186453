cmake_minimum_required(VERSION 3.25)
project(Talkaround VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

option(TALKAROUND_TESTS "Build the tests and benchmarks" ON)
set(TALKAROUND_SANITIZE "" CACHE STRING "What to give -fsanitize=, if anything")

include(cmake/dependencies.cmake)
include(cmake/folder.cmake)

foreach(folder IN ITEMS core amplifier phy mac messaging floor relay plugins voice radio virtual_usrp air
                        calibration flowgraphs settings observe survey live experiment pages web cli api)
  add_subdirectory(${folder})
endforeach()

# The sanitizers' builds are not optimised, but the samples must keep up with the wall clock.
if(TALKAROUND_SANITIZE)
  foreach(folder IN ITEMS core amplifier phy voice radio air calibration)
    target_compile_options(talkaround_${folder} PRIVATE -O2)
  endforeach()
  # Loops over samples would spend their time on the fuzzers' counters.
  foreach(folder IN ITEMS amplifier phy voice air)
    target_compile_options(talkaround_${folder} PRIVATE -fno-sanitize=fuzzer-no-link)
  endforeach()
endif()

include(cmake/install.cmake)

if(TALKAROUND_TESTS)
  enable_testing()
  add_subdirectory(bench)
  add_subdirectory(tests)
endif()
