talkaround_folder(observe
  USES flowgraphs
  LINKS Boost::headers liquid::liquid nlohmann_json::nlohmann_json PkgConfig::soxr PkgConfig::volk)
target_compile_options(talkaround_observe PRIVATE ${moderately_optimised})
