talkaround_folder(settings
  USES calibration flowgraphs plugins virtual_usrp
  LINKS Boost::headers nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
target_compile_options(talkaround_settings PRIVATE ${lightly_optimised})
file(GLOB profile_files CONFIGURE_DEPENDS profiles/*.toml)
talkaround_embed(talkaround_settings profile_files BY_NAME ${profile_files})
