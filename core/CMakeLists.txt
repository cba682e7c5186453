talkaround_folder(core SOURCES files.cpp frequency.cpp hex.cpp names.cpp pcap.cpp random.cpp scratch_folder.cpp version.cpp LINKS Boost::headers)
target_link_libraries(talkaround_core PUBLIC fmt::fmt)
set_source_files_properties(version.cpp PROPERTIES
  COMPILE_DEFINITIONS TALKAROUND_VERSION="${PROJECT_VERSION}")
