file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
talkaround_folder(radio SOURCES ${sources}
  USES core
  LINKS Boost::headers nlohmann_json::nlohmann_json PkgConfig::archive PkgConfig::sndfile
        PkgConfig::zmq uhd::uhd)
