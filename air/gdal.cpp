#include "air/gdal.hpp"

#include <dlfcn.h>

#include "core/error.hpp"

namespace talkaround::air {
namespace {

// Those of GDAL 3.0, from which on these functions have stayed the same, and of releases to come.
constexpr int oldest_gdal_soname = 26;
constexpr int newest_gdal_soname = 50;

/// Becomes whichever kind of function it is assigned to.
struct Symbol {
  void* address;

  template <typename Function>
  operator Function*() const {
    return reinterpret_cast<Function*>(address);
  }
};

Gdal load_gdal() {
  void* code = nullptr;
  for (int soname = newest_gdal_soname; code == nullptr && soname >= oldest_gdal_soname; --soname) {
    code = dlopen(fmt::format("libgdal.so.{}", soname).c_str(), RTLD_LAZY | RTLD_LOCAL);
  }
  const auto find = [code](const char* name) {
    void* address = code == nullptr ? nullptr : dlsym(code, name);
    if (address == nullptr) {
      throw InputError(
          "reading or writing a raster needs GDAL 3, which Debian 12 has as libgdal32");
    }
    return Symbol{address};
  };
  // Its errors are asked for, and then told with the setting that caused them.
  void* (*set_error_handler)(void*) = find("CPLSetErrorHandler");
  set_error_handler(find("CPLQuietErrorHandler").address);
  void (*register_formats)() = find("GDALAllRegister");
  register_formats();
  return {.open = find("GDALOpenEx"),
          .close = find("GDALClose"),
          .last_error = find("CPLGetLastErrorMsg"),
          .file_list = find("GDALGetFileList"),
          .free_list = find("CSLDestroy"),
          .width = find("GDALGetRasterXSize"),
          .height = find("GDALGetRasterYSize"),
          .band_count = find("GDALGetRasterCount"),
          .geo_transform = find("GDALGetGeoTransform"),
          .invert_geo_transform = find("GDALInvGeoTransform"),
          .spatial_reference = find("GDALGetSpatialRef"),
          .band = find("GDALGetRasterBand"),
          .mask = find("GDALGetMaskBand"),
          .scale = find("GDALGetRasterScale"),
          .offset = find("GDALGetRasterOffset"),
          .unit = find("GDALGetRasterUnitType"),
          .read = find("GDALRasterIO"),
          .new_reference = find("OSRNewSpatialReference"),
          .set_well_known = find("OSRSetWellKnownGeogCS"),
          .set_axis_order = find("OSRSetAxisMappingStrategy"),
          .release_reference = find("OSRRelease"),
          .new_transformation = find("OCTNewCoordinateTransformation"),
          .destroy_transformation = find("OCTDestroyCoordinateTransformation"),
          .transform = find("OCTTransform"),
          .driver = find("GDALGetDriverByName"),
          .create = find("GDALCreate"),
          .set_geo_transform = find("GDALSetGeoTransform"),
          .set_spatial_reference = find("GDALSetSpatialRef"),
          .set_description = find("GDALSetDescription"),
          .set_metadata = find("GDALSetMetadataItem"),
          .create_mask = find("GDALCreateDatasetMaskBand"),
          .set_option = find("CPLSetThreadLocalConfigOption"),
          .memory_file = find("VSIGetMemFileBuffer"),
          .free_memory = find("VSIFree")};
}

}  // namespace

const Gdal& Gdal::library() {
  static const Gdal loaded = load_gdal();
  return loaded;
}

}  // namespace talkaround::air
