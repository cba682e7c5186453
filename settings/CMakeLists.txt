talkaround_folder(settings
  USES flowgraphs plugins virtual_usrp
  LINKS Boost::headers nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
target_compile_options(talkaround_settings PRIVATE ${lightly_optimised})
