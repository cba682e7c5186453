add_library(fuzz_entry OBJECT entry.cpp)
target_include_directories(fuzz_entry PRIVATE ${PROJECT_SOURCE_DIR})

add_custom_target(fuzzers)
foreach(name IN ITEMS air_messages hub_frames recordings typed_files web_events)
  add_executable(fuzz_${name} ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE fuzz_entry talkaround_web)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
  add_test(NAME Fuzz.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run $<TARGET_FILE:fuzz_${name}>)
  set_tests_properties(Fuzz.${name} PROPERTIES LABELS protocol)
endforeach()

# No fuzzer or protocol test links these, and they would double the build's time.
function(leave_out target)
  list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
  file(GLOB sources ${ARGN})
  set_source_files_properties(${sources} TARGET_DIRECTORY ${target} PROPERTIES HEADER_FILE_ONLY ON)
endfunction()

leave_out(talkaround_flowgraphs flowgraphs/control/* flowgraphs/terminal/* flowgraphs/wire/gateway.cpp)
leave_out(talkaround_live live/*)
leave_out(talkaround_web web/*_connection.cpp web/routes.cpp web/service.cpp web/stream.cpp
  web/upload.cpp)
leave_out(talkaround_virtual_usrp virtual_usrp/*er.cpp virtual_usrp/board.cpp
  virtual_usrp/device.cpp)
