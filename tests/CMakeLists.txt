find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

find_file(REAL_SPEECH ve9qrp.wav PATHS /usr/share/codec2/wav NO_CMAKE_FIND_ROOT_PATH
  DOC "From Debian's codec2-examples")

add_library(test_support STATIC
  support/audio.cpp support/network.cpp support/private_network.cpp support/program.cpp support/story.cpp)
talkaround_unite(test_support)
target_link_libraries(test_support PUBLIC
  measuring figures talkaround_experiment GTest::gmock nlohmann_json::nlohmann_json rapidcheck
  PkgConfig::sndfile)
target_compile_definitions(test_support PUBLIC
  TALKAROUND_PROGRAM="$<TARGET_FILE:talkaround>"
  TALKAROUND_UHD_MODULES="$<TARGET_FILE_DIR:talkaround_uhd_module>"
  TALKAROUND_PLUGINS="${PROJECT_BINARY_DIR}/plugin-examples"
  TALKAROUND_SOURCE="${PROJECT_SOURCE_DIR}"
  TALKAROUND_REAL_SPEECH="${REAL_SPEECH}")

# The tests' own code takes next to none of their time, and compiles much faster unoptimised.
add_compile_options(-O0)

add_library(test_main STATIC support/main.cpp)
target_link_libraries(test_main PUBLIC GTest::gmock)

function(talkaround_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 tests "" LABEL FOLDERS)
  list(TRANSFORM tests_FOLDERS APPEND /*_test.cpp)
  file(GLOB sources CONFIGURE_DEPENDS ${tests_FOLDERS})
  add_executable(${name} ${sources})
  talkaround_unite(${name})
  target_link_libraries(${name} PRIVATE test_support test_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
    PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1" LABELS ${tests_LABEL}
               ENVIRONMENT_MODIFICATION XDG_CACHE_HOME=set:${PROJECT_BINARY_DIR}/cache)
endfunction()

talkaround_tests(protocol_tests LABEL protocol FOLDERS floor mac messaging relay)

set(system_folders amplifier phy radio virtual_usrp)
if(TALKAROUND_SANITIZE MATCHES fuzzer)
  add_subdirectory(fuzz)
elseif(CMAKE_CROSSCOMPILING)
  # The others start programs, which this machine cannot run by itself.
  set(system_folders amplifier phy)
else()
  list(APPEND system_folders air cli core experiment flowgraphs live observe plugins settings survey voice)
endif()
talkaround_tests(talkaround_tests LABEL system FOLDERS ${system_folders})
target_link_libraries(talkaround_tests PRIVATE known_ground radios PkgConfig::hwy PkgConfig::zmq uhd::uhd)
add_dependencies(talkaround_tests talkaround talkaround_uhd_module)
include(radio/radio.cmake)

foreach(source IN ITEMS ../api/example/relay_plugin.cpp ../api/example/floor_plugin.cpp
                        ../api/example/waveform_plugin.cpp plugins/contrary_plugin.cpp)
  cmake_path(GET source STEM name)
  add_library(${name} MODULE ${source})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/plugins/include)
  set_target_properties(${name} PROPERTIES
    PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/plugin-examples)
  add_dependencies(talkaround_tests ${name})
endforeach()

target_link_libraries(waveform_plugin PRIVATE liquid::liquid)
target_compile_options(waveform_plugin PRIVATE -O2)

add_executable(describe ../tools/describe.cpp)
target_link_libraries(describe PRIVATE talkaround_observe)
add_test(NAME Manual.describes_the_code COMMAND describe --check WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

add_test(NAME Install.package COMMAND nice -n 10 ${CMAKE_CURRENT_SOURCE_DIR}/install/package ${PROJECT_BINARY_DIR})

add_test(NAME Install.guide COMMAND nice -n 10 ${CMAKE_CURRENT_SOURCE_DIR}/install/guide ${PROJECT_BINARY_DIR})

add_test(NAME Install.bench_guide
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/bench-guide ${PROJECT_BINARY_DIR})

if(NOT TALKAROUND_SANITIZE)
  add_test(NAME Install.pip COMMAND nice -n 19 ${CMAKE_CURRENT_SOURCE_DIR}/install/pip ${Python_EXECUTABLE})
  # It takes under a minute with the ccache that this build has filled, and minutes without.
  set_tests_properties(Install.pip PROPERTIES TIMEOUT 900)

  add_test(NAME Python.module
    COMMAND nice -n 10 ${Python_EXECUTABLE} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/python)
  set_tests_properties(Python.module PROPERTIES ENVIRONMENT_MODIFICATION
    "PYTHONPATH=set:${PROJECT_BINARY_DIR}/python;PATH=path_list_prepend:${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
endif()

add_test(NAME PlainKernels.DecodeTheStoredRecordings
  COMMAND talkaround_tests --gtest_filter=*Recording*)
set_tests_properties(PlainKernels.DecodeTheStoredRecordings PROPERTIES
  ENVIRONMENT TALKAROUND_PLAIN_KERNELS=1)

# They run in real time, and one browser takes most of two cores. So they take turns, from the start.
foreach(file IN ITEMS web/protocol web/radios web/browser web/browser_desk web/browser_logins
                      web/browser_reload web/browser_firefox web/groups web/messages web/browser_messages
                      web/browser_map
                      pages/bounds pages/report pages/report_lab pages/survey pages/sweep)
  cmake_path(GET file FILENAME name)
  add_test(NAME Web.${name}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/web/run ${CMAKE_CURRENT_SOURCE_DIR}/${file}.test.js)
  set_tests_properties(Web.${name} PROPERTIES
    COST 1000 ENVIRONMENT TALKAROUND_PROGRAM=$<TARGET_FILE:talkaround>)
  if(file MATCHES "browser|pages")
    set_tests_properties(Web.${name} PROPERTIES RESOURCE_LOCK browser)
  else()
    set_tests_properties(Web.${name} PROPERTIES RESOURCE_LOCK service)
  endif()
endforeach()

add_library(foot_switch MODULE support/foot_switch.cpp)
target_compile_definitions(talkaround_tests PRIVATE TALKAROUND_FOOT_SWITCH="$<TARGET_FILE:foot_switch>")
add_dependencies(talkaround_tests foot_switch)

pkg_check_modules(alsa REQUIRED IMPORTED_TARGET alsa)
add_library(headset_plugin MODULE support/headset_plugin.cpp)
target_compile_definitions(headset_plugin PRIVATE PIC)
target_link_libraries(headset_plugin PRIVATE PkgConfig::alsa)
target_compile_definitions(talkaround_tests PRIVATE
  TALKAROUND_HEADSET_PLUGIN="$<TARGET_FILE:headset_plugin>")
add_dependencies(talkaround_tests headset_plugin)
