talkaround_folder(mac
  SOURCES beacon.cpp cell_station.cpp channel_pool.cpp courier.cpp datagram_format.cpp
          frame_clock.cpp frame_layout.cpp group_key.cpp keyring.cpp membership.cpp
          message_format.cpp security.cpp station.cpp
  USES core
  LINKS PkgConfig::sodium)
