talkaround_folder(radio
  SOURCES hub_frame.cpp hub_socket.cpp loopback_radio.cpp sigmf.cpp
  USES core
  LINKS nlohmann_json::nlohmann_json PkgConfig::zmq)
