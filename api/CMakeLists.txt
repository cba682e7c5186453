add_library(talkaround_api_objects OBJECT api.cpp running.cpp)
target_include_directories(talkaround_api_objects PUBLIC include)
target_compile_options(talkaround_api_objects PRIVATE ${lightly_optimised})
target_link_libraries(talkaround_api_objects PUBLIC talkaround_pages)

# The library exports only what its installed header declares.
add_library(talkaround_api SHARED)
target_include_directories(talkaround_api PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/plugins/include> $<INSTALL_INTERFACE:include>)
target_compile_features(talkaround_api PUBLIC cxx_std_20)
target_link_libraries(talkaround_api PRIVATE talkaround_api_objects)
target_link_options(talkaround_api PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(talkaround_api PROPERTIES
  OUTPUT_NAME talkaround EXPORT_NAME talkaround VERSION ${PROJECT_VERSION} SOVERSION 0)

if(NOT TALKAROUND_SANITIZE)
  add_subdirectory(python)
endif()
