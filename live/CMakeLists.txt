talkaround_folder(live
  USES settings observe survey
  LINKS Boost::headers nlohmann_json::nlohmann_json PkgConfig::evdev PkgConfig::gps Threads::Threads)
target_compile_options(talkaround_live PRIVATE ${lightly_optimised})
