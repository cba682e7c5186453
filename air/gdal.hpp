#pragma once

namespace talkaround::air {

/// The part of GDAL's C interface that reading and writing a raster need. GDAL brings some hundred
/// libraries with it, so it is loaded when a raster is first opened, and costs nothing to builds
/// and runs with none.
struct Gdal {
  using Handle = void*;

  static constexpr unsigned open_raster_and_explain = 0x42;
  static constexpr int float_32 = 6;
  static constexpr int mask_for_all_bands = 2;
  static constexpr int longitude_first = 0;

  /// Throws an InputError if it is not installed.
  static const Gdal& library();

  Handle (*open)(const char* name, unsigned flags, const char* const* drivers,
                 const char* const* options, const char* const* siblings);
  void (*close)(Handle dataset);
  const char* (*last_error)();
  char** (*file_list)(Handle dataset);
  void (*free_list)(char** list);
  int (*width)(Handle dataset);
  int (*height)(Handle dataset);
  int (*band_count)(Handle dataset);
  int (*geo_transform)(Handle dataset, double* six);
  int (*invert_geo_transform)(double* six, double* inverse);
  Handle (*spatial_reference)(Handle dataset);
  Handle (*band)(Handle dataset, int number);
  Handle (*mask)(Handle band);
  double (*scale)(Handle band, int* is_set);
  double (*offset)(Handle band, int* is_set);
  const char* (*unit)(Handle band);
  int (*read)(Handle band, int writes, int column, int row, int columns, int rows, void* buffer,
              int buffer_columns, int buffer_rows, int type, int cell_bytes, int row_bytes);
  Handle (*new_reference)(const char* text);
  int (*set_well_known)(Handle reference, const char* name);
  void (*set_axis_order)(Handle reference, int order);
  void (*release_reference)(Handle reference);
  Handle (*new_transformation)(Handle from, Handle to);
  void (*destroy_transformation)(Handle transformation);
  int (*transform)(Handle transformation, int count, double* x, double* y, double* z);

  Handle (*driver)(const char* name);
  Handle (*create)(Handle driver, const char* name, int columns, int rows, int bands, int type,
                   const char* const* options);
  int (*set_geo_transform)(Handle dataset, double* six);
  int (*set_spatial_reference)(Handle dataset, Handle reference);
  void (*set_description)(Handle band, const char* text);
  int (*set_metadata)(Handle dataset, const char* name, const char* value, const char* domain);
  int (*create_mask)(Handle dataset, int flags);
  void (*set_option)(const char* name, const char* value);
  char* (*memory_file)(const char* name, unsigned long long* bytes, int takes_over);
  void (*free_memory)(void* memory);
};

}  // namespace talkaround::air
