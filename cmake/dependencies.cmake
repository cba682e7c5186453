# Everything comes from the system; tools/packages.txt names the Debian packages.
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Boost 1.74 REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)

pkg_check_modules(codec2 REQUIRED IMPORTED_TARGET codec2)
pkg_check_modules(hwy REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(opus REQUIRED IMPORTED_TARGET opus)
pkg_check_modules(sndfile REQUIRED IMPORTED_TARGET sndfile)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium)
pkg_check_modules(soxr REQUIRED IMPORTED_TARGET soxr)
pkg_check_modules(volk REQUIRED IMPORTED_TARGET volk)
pkg_check_modules(zmq REQUIRED IMPORTED_TARGET cppzmq libzmq)

# liquid-dsp ships neither a CMake package nor a pkg-config file.
find_library(LIQUID_LIBRARY liquid REQUIRED)
find_path(LIQUID_INCLUDE_DIR liquid/liquid.h REQUIRED)
add_library(liquid::liquid UNKNOWN IMPORTED)
set_target_properties(liquid::liquid PROPERTIES
  IMPORTED_LOCATION ${LIQUID_LIBRARY}
  INTERFACE_INCLUDE_DIRECTORIES ${LIQUID_INCLUDE_DIR})
