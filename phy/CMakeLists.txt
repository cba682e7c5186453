talkaround_folder(phy
  USES core
  LINKS Boost::headers liquid::liquid PkgConfig::fftw3f PkgConfig::hwy PkgConfig::volk)
