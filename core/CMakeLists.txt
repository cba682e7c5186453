talkaround_folder(core
  LINKS Boost::headers PkgConfig::archive PkgConfig::geographiclib PkgConfig::hwy PkgConfig::icu
        PkgConfig::sodium Threads::Threads)
target_link_libraries(talkaround_core PUBLIC fmt::fmt)
set_source_files_properties(version.cpp PROPERTIES
  COMPILE_DEFINITIONS TALKAROUND_VERSION="${PROJECT_VERSION}")
