talkaround_folder(survey
  USES air settings
  LINKS Boost::headers Eigen3::Eigen nlohmann_json::nlohmann_json PkgConfig::geographiclib)
target_compile_options(talkaround_survey PRIVATE ${moderately_optimised})
