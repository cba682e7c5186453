talkaround_folder(experiment
  USES air live
  LINKS Boost::headers Eigen3::Eigen nlohmann_json::nlohmann_json PkgConfig::sodium
        pugixml::pugixml Threads::Threads)
target_compile_options(talkaround_experiment PRIVATE ${moderately_optimised})
file(GLOB mask_files CONFIGURE_DEPENDS measure/masks/*.toml)
talkaround_embed(talkaround_experiment mask_files BY_NAME ${mask_files})
