talkaround_folder(calibration USES phy air LINKS Boost::headers Threads::Threads)
target_compile_options(talkaround_calibration PRIVATE ${moderately_optimised})
talkaround_embed(talkaround_calibration measured_waveforms ${CMAKE_CURRENT_SOURCE_DIR}/measured.csv)

# What was measured with another receiver, or in another way, must not be found in a user's cache.
file(GLOB_RECURSE measuring_sources CONFIGURE_DEPENDS *.[ch]pp ../amplifier/*.[ch]pp ../phy/*.[ch]pp
  ../air/bursts/*.[ch]pp ../air/radiation.cpp)
set(digest ${CMAKE_CURRENT_BINARY_DIR}/receiver.sha256)
add_custom_command(OUTPUT ${digest}
  COMMAND ${CMAKE_COMMAND} -E cat ${measuring_sources} | sha256sum > ${digest}
  DEPENDS ${measuring_sources})
talkaround_embed(talkaround_calibration receiver_digest ${digest})
