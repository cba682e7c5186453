talkaround_folder(phy
  SOURCES burst_code.cpp channel_fit.cpp demodulator.cpp equaliser.cpp kernels_plain.cpp kernels_simd.cpp
          modulator.cpp periodogram.cpp polar_code.cpp polar_decoder.cpp preamble_search.cpp
          pulse.cpp receiver.cpp sample_window.cpp
  USES core
  LINKS Boost::headers liquid::liquid PkgConfig::hwy PkgConfig::volk)
