talkaround_folder(virtual_usrp USES amplifier radio LINKS Boost::headers Threads::Threads uhd::uhd)
set_source_files_properties(module.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# In a folder of its own, because libuhd loads every file that it finds on its module path.
add_library(talkaround_uhd_module MODULE module.cpp)
target_link_libraries(talkaround_uhd_module PRIVATE talkaround_virtual_usrp uhd::uhd)
set_target_properties(talkaround_uhd_module PROPERTIES
  OUTPUT_NAME talkaround_virtual_usrp
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/uhd-modules)
