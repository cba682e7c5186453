talkaround_folder(radio
  SOURCES byte_stream.cpp hub_frame.cpp hub_socket.cpp iq_wav.cpp loopback_radio.cpp recording.cpp
          sample_ports.cpp sigmf_reader.cpp sigmf_writer.cpp uhd_radio.cpp uhd_settings.cpp
          usrp_model.cpp usrp_setup.cpp virtual_board.cpp virtual_faults.cpp virtual_receiver.cpp
          virtual_transmitter.cpp virtual_usrp.cpp zmq_sockets.cpp
  USES core
  LINKS Boost::headers nlohmann_json::nlohmann_json PkgConfig::archive PkgConfig::sndfile
        PkgConfig::zmq uhd::uhd)

# In a folder of its own, because libuhd loads every file that it finds on its module path.
add_library(talkaround_virtual_usrp MODULE virtual_module.cpp)
target_link_libraries(talkaround_virtual_usrp PRIVATE talkaround_radio uhd::uhd)
set_target_properties(talkaround_virtual_usrp PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/uhd-modules)
