talkaround_folder(experiment
  USES air live
  LINKS Boost::headers Eigen3::Eigen nlohmann_json::nlohmann_json PkgConfig::sodium PkgConfig::soxr
        pugixml::pugixml Threads::Threads)
target_compile_options(talkaround_experiment PRIVATE ${moderately_optimised})
