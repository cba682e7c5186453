talkaround_folder(experiment
  USES air live
  LINKS Boost::headers nlohmann_json::nlohmann_json PkgConfig::sodium PkgConfig::soxr Threads::Threads)
target_compile_options(talkaround_experiment PRIVATE ${moderately_optimised})
