talkaround_folder(pages
  USES experiment
  LINKS Boost::headers nlohmann_json::nlohmann_json PkgConfig::sndfile PkgConfig::sodium)
target_compile_options(talkaround_pages PRIVATE ${lightly_optimised})

file(GLOB page_files CONFIGURE_DEPENDS browser/*.css browser/*.html browser/*.js browser/*.svg)
talkaround_embed(talkaround_pages page_files BY_NAME ${page_files})
