#include "air/gdal/geotiff.hpp"

#include <array>

#include "air/gdal/library.hpp"
#include "core/error.hpp"

namespace talkaround::air {
namespace {

void require_done(bool is_done) {
  if (!is_done) {
    throw RunError("cannot make the GeoTIFF: {}", TALKAROUND_GDAL(CPLGetLastErrorMsg)());
  }
}

void write_geotiff(const char* name, GeoImage& image) {
  const std::array<const char*, 2> options{"COMPRESS=DEFLATE", nullptr};
  TALKAROUND_GDAL(CPLSetThreadLocalConfigOption)("GDAL_TIFF_INTERNAL_MASK", "YES");
  void* file = TALKAROUND_GDAL(GDALCreate)(
      TALKAROUND_GDAL(GDALGetDriverByName)("GTiff"), name, image.columns, image.rows,
      static_cast<int>(image.bands.size()), GDT_Float32, options.data());
  require_done(file != nullptr);
  const std::shared_ptr<void> closer(file, TALKAROUND_GDAL(GDALClose));
  std::array<double, 6> from_cells{
      image.north_west.longitude_deg, image.cell_longitude_deg, 0, image.north_west.latitude_deg, 0,
      -image.cell_latitude_deg};
  require_done(TALKAROUND_GDAL(GDALSetGeoTransform)(file, from_cells.data()) == CE_None &&
               TALKAROUND_GDAL(GDALSetSpatialRef)(file, degrees_on_earth().get()) == CE_None);
  TALKAROUND_GDAL(GDALSetMetadataItem)
  (file, "TIFFTAG_IMAGEDESCRIPTION", image.description.c_str(), nullptr);
  TALKAROUND_GDAL(GDALCreateDatasetMaskBand)(file, GMF_PER_DATASET);
  const auto write = [&](void* band, std::vector<float>& values) {
    require_done(TALKAROUND_GDAL(GDALRasterIO)(band, GF_Write, 0, 0, image.columns, image.rows,
                                               values.data(), image.columns, image.rows,
                                               GDT_Float32, 0, 0) == CE_None);
  };
  void* band = nullptr;
  int number = 0;
  for (GeoImage::Band& each : image.bands) {
    band = TALKAROUND_GDAL(GDALGetRasterBand)(file, ++number);
    TALKAROUND_GDAL(GDALSetDescription)(band, each.name.c_str());
    write(band, each.values);
  }
  write(TALKAROUND_GDAL(GDALGetMaskBand)(band), image.mask);
}

}  // namespace

std::string geotiff_bytes(GeoImage image) {
  constexpr const char* name = "/vsimem/image.tif";
  write_geotiff(name, image);
  vsi_l_offset size = 0;
  const std::shared_ptr<GByte> bytes(TALKAROUND_GDAL(VSIGetMemFileBuffer)(name, &size, TRUE),
                                     TALKAROUND_GDAL(VSIFree));
  return {bytes.get(), bytes.get() + size};
}

}  // namespace talkaround::air
