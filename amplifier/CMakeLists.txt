talkaround_folder(amplifier USES core LINKS Boost::headers PkgConfig::hwy)
