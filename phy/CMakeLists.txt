talkaround_folder(phy
  USES core
  LINKS Boost::headers liquid::liquid PkgConfig::hwy PkgConfig::volk)
