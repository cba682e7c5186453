talkaround_folder(air
  USES amplifier core radio
  LINKS liquid::liquid PkgConfig::hwy ${CMAKE_DL_LIBS})

# GDAL's headers bring 200 packages, which the demo should not have to wait for.
find_path(gdal_INCLUDE_DIR gdal.h PATH_SUFFIXES gdal)
file(GLOB left_out gdal/*.cpp)
if(gdal_INCLUDE_DIR)
  list(FILTER left_out INCLUDE REGEX "/absent.cpp$")
  target_include_directories(talkaround_air SYSTEM PRIVATE ${gdal_INCLUDE_DIR})
else()
  list(FILTER left_out EXCLUDE REGEX "/absent.cpp$")
endif()
set_source_files_properties(${left_out} PROPERTIES HEADER_FILE_ONLY ON)
