add_executable(talkaround
  file_commands.cpp main.cpp modem_commands.cpp report_table.cpp scenario_commands.cpp terminal.cpp)
target_link_libraries(talkaround PRIVATE talkaround_flowgraphs CLI11::CLI11)
talkaround_embed(talkaround demo_scenario ${PROJECT_SOURCE_DIR}/scenarios/demo.toml)
# It only parses arguments, and optimising CLI11 would double its compile time.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
