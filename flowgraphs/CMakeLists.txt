talkaround_folder(flowgraphs
  SOURCES crew.cpp event_json.cpp expectation.cpp key_file.cpp node.cpp node_names.cpp
          node_settings.cpp profile.cpp report_builder.cpp report_json.cpp result_folder.cpp
          scenario.cpp scenario_run.cpp scripted_node.cpp setting.cpp table_reader.cpp
          world_settings.cpp
  USES core phy mac floor relay voice radio air
  LINKS Boost::headers nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus Threads::Threads)
