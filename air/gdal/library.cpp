#include "air/gdal/library.hpp"

#include <dlfcn.h>

#include "core/error.hpp"

namespace talkaround::air {
namespace {

// Those of GDAL 3.0, from which on the functions used here have stayed the same, and of releases to
// come.
constexpr int oldest_gdal_soname = 26;
constexpr int newest_gdal_soname = 50;

void* symbol_in(void* code, const char* name) {
  void* address = code == nullptr ? nullptr : dlsym(code, name);
  if (address == nullptr) {
    throw InputError("terrain, maps and tracks need GDAL 3, which Debian 12 has as libgdal32");
  }
  return address;
}

void* load_gdal() {
  void* code = nullptr;
  for (int soname = newest_gdal_soname; code == nullptr && soname >= oldest_gdal_soname; --soname) {
    code = dlopen(fmt::format("libgdal.so.{}", soname).c_str(), RTLD_LAZY | RTLD_LOCAL);
  }
  // Its errors are asked for, and then told with the setting that caused them.
  reinterpret_cast<decltype(&CPLSetErrorHandler)>(symbol_in(code, "CPLSetErrorHandler"))(
      reinterpret_cast<CPLErrorHandler>(symbol_in(code, "CPLQuietErrorHandler")));
  reinterpret_cast<decltype(&GDALAllRegister)>(symbol_in(code, "GDALAllRegister"))();
  return code;
}

}  // namespace

void* gdal_symbol(const char* name) {
  static void* const code = load_gdal();
  return symbol_in(code, name);
}

std::shared_ptr<void> degrees_on_earth() {
  std::shared_ptr<void> earth(TALKAROUND_GDAL(OSRNewSpatialReference)(nullptr),
                              TALKAROUND_GDAL(OSRRelease));
  TALKAROUND_GDAL(OSRSetWellKnownGeogCS)(earth.get(), "WGS84");
  TALKAROUND_GDAL(OSRSetAxisMappingStrategy)(earth.get(), OAMS_TRADITIONAL_GIS_ORDER);
  return earth;
}

}  // namespace talkaround::air
