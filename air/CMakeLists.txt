talkaround_folder(air
  USES core radio
  LINKS liquid::liquid PkgConfig::hwy PkgConfig::volk ${CMAKE_DL_LIBS})
