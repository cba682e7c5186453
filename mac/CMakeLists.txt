talkaround_folder(mac
  SOURCES beacon.cpp frame_clock.cpp frame_layout.cpp group_key.cpp message_format.cpp
          security.cpp station.cpp
  USES core
  LINKS PkgConfig::sodium)
