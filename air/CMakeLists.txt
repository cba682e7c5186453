talkaround_folder(air
  USES core radio
  LINKS liquid::liquid PkgConfig::hwy ${CMAKE_DL_LIBS})
