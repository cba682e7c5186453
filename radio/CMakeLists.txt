talkaround_folder(radio
  USES core
  LINKS Boost::headers nlohmann_json::nlohmann_json PkgConfig::archive PkgConfig::sndfile
        PkgConfig::soapy PkgConfig::volk PkgConfig::zmq Threads::Threads uhd::uhd)
