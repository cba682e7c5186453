add_executable(talkaround
  command_line.cpp ctl_command.cpp file_commands.cpp keyboard.cpp live_arguments.cpp main.cpp modem_commands.cpp
  node_command.cpp radio_commands.cpp report_table.cpp scenario_commands.cpp survey_commands.cpp
  sweep_command.cpp terminal.cpp web_commands.cpp)
target_link_libraries(talkaround PRIVATE talkaround_web CLI11::CLI11 nlohmann_json::nlohmann_json)
talkaround_embed(talkaround demo_scenario ${PROJECT_SOURCE_DIR}/scenarios/demo.toml)
# No less, even for CLI11: the linker keeps the first copy of each template, and these come first.
target_compile_options(talkaround PRIVATE ${lightly_optimised})
