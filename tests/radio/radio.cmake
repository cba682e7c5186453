# Beside the module for libuhd, in a folder that SoapySDR can be pointed to.
add_library(untimed_soapy_module MODULE radio/untimed_module.cpp)
target_link_libraries(untimed_soapy_module PRIVATE PkgConfig::soapy)
set_target_properties(untimed_soapy_module PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/soapy-modules)
add_dependencies(talkaround_tests untimed_soapy_module)

# For `./dev uhd`, which puts a later UHD there. Only the files that include UHD's headers, and
# their tests, are compiled again. They come before the libraries, whose copies are then left out.
set(later_uhd ${PROJECT_BINARY_DIR}/later-uhd)
if(EXISTS ${later_uhd}/include/uhd/version.hpp)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/radio/uhd/*.cpp
       ${PROJECT_SOURCE_DIR}/virtual_usrp/*.cpp virtual_usrp/*_test.cpp radio/uhd_test.cpp)
  add_executable(later_uhd_tests EXCLUDE_FROM_ALL ${sources})
  talkaround_unite(later_uhd_tests)
  target_include_directories(later_uhd_tests SYSTEM BEFORE PRIVATE ${later_uhd}/include)
  target_link_options(later_uhd_tests PRIVATE LINKER:--as-needed)
  # That UHD needs a later C++ library than Debian's, and brings it.
  target_link_libraries(later_uhd_tests PRIVATE ${later_uhd}/lib/libuhd.so
    ${later_uhd}/lib/libstdc++.so test_support GTest::gmock_main)
endif()
