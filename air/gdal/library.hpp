#pragma once

#include <cpl_conv.h>
#include <cpl_minixml.h>
#include <cpl_string.h>
#include <gdal.h>
#include <ogr_srs_api.h>

#include <memory>

namespace talkaround::air {

/// GDAL brings some hundred libraries with it, so it is loaded at the first call, and costs nothing
/// to runs that make none. Throws an InputError if it is not installed.
void* gdal_symbol(const char* name);

template <typename Function>
Function* gdal_function(const char* name) {
  return reinterpret_cast<Function*>(gdal_symbol(name));
}

/// One of GDAL's functions, with the type that its header gives it.
#define TALKAROUND_GDAL(name) gdal_function<decltype(name)>(#name)

/// WGS 84, with the longitude first.
std::shared_ptr<void> degrees_on_earth();

}  // namespace talkaround::air
