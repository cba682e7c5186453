talkaround_folder(air
  USES core radio
  LINKS liquid::liquid PkgConfig::hwy ${CMAKE_DL_LIBS})
talkaround_embed(talkaround_air receiver_curves ${CMAKE_CURRENT_SOURCE_DIR}/bursts/curves.csv)
