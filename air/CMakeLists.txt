talkaround_folder(air
  SOURCES channel.cpp fading.cpp front_end.cpp hub.cpp interferer.cpp interpolation.cpp kernels.cpp
          medium.cpp open_ports.cpp propagation.cpp track.cpp
  USES core radio
  LINKS liquid::liquid PkgConfig::hwy PkgConfig::volk)
