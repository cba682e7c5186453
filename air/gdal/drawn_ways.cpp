#include "air/gdal/drawn_ways.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <sstream>

#include "air/gdal/library.hpp"
#include "core/error.hpp"
#include "core/files.hpp"
#include "core/names.hpp"

namespace talkaround::air {
namespace {

using Ways = std::vector<DrawnWay>;

/// Of the first of these fields that is set.
std::string field_text(OGRFeatureH feature, std::initializer_list<const char*> names) {
  for (const char* name : names) {
    const int index = TALKAROUND_GDAL(OGR_F_GetFieldIndex)(feature, name);
    if (index >= 0 && TALKAROUND_GDAL(OGR_F_IsFieldSetAndNotNull)(feature, index) != 0) {
      return TALKAROUND_GDAL(OGR_F_GetFieldAsString)(feature, index);
    }
  }
  return "";
}

void add_points(OGRGeometryH geometry, const std::string& time, DrawnWay& way) {
  for (int part = 0; part < TALKAROUND_GDAL(OGR_G_GetGeometryCount)(geometry); ++part) {
    add_points(TALKAROUND_GDAL(OGR_G_GetGeometryRef)(geometry, part), time, way);
  }
  for (int point = 0; point < TALKAROUND_GDAL(OGR_G_GetPointCount)(geometry); ++point) {
    way.points.push_back({{TALKAROUND_GDAL(OGR_G_GetY)(geometry, point),
                           TALKAROUND_GDAL(OGR_G_GetX)(geometry, point)},
                          time});
  }
}

/// Each line is a way. So are the points that have a time, together or by the track that they are
/// of. GPX has a layer of tracks, and then one of their points, which give their track's number.
void add_layer(OGRLayerH layer, std::map<std::string, std::string>& track_names, Ways& ways) {
  const std::string layer_name = TALKAROUND_GDAL(OGR_L_GetName)(layer);
  std::map<std::string, DrawnWay> of_points;
  while (OGRFeatureH feature = TALKAROUND_GDAL(OGR_L_GetNextFeature)(layer)) {
    const std::shared_ptr<void> owner(feature, TALKAROUND_GDAL(OGR_F_Destroy));
    OGRGeometryH geometry = TALKAROUND_GDAL(OGR_F_GetGeometryRef)(feature);
    const int dimension = geometry == nullptr ? -1 : TALKAROUND_GDAL(OGR_G_GetDimension)(geometry);
    const std::string time = field_text(feature, {"time", "timestamp", "begin"});
    if (dimension == 1) {
      add_points(geometry, "", ways.emplace_back(DrawnWay{field_text(feature, {"name", "node"})}));
      track_names[std::to_string(TALKAROUND_GDAL(OGR_F_GetFID)(feature))] = ways.back().name;
    } else if (dimension == 0 && !time.empty() && layer_name != "waypoints") {
      const std::string key = field_text(feature, {"track_fid", "route_fid", "node"});
      DrawnWay& way = of_points[key];
      way.name = layer_name.ends_with("_points") ? track_names[key] : key;
      add_points(geometry, time, way);
    }
  }
  for (auto& [key, way] : of_points) {
    ways.push_back(std::move(way));
  }
}

/// GDAL's KML drivers keep only the first and the last time of a gx:Track, so its XML reader has to
/// do.
void add_kml_tracks(const CPLXMLNode* node, const std::string& name, Ways& ways) {
  const auto text_of = [](const CPLXMLNode* element, const char* path,
                          const std::string& otherwise) {
    return std::string(TALKAROUND_GDAL(CPLGetXMLValue)(element, path, otherwise.c_str()));
  };
  std::vector<std::string> times;
  DrawnWay way{name};
  for (; node != nullptr; node = node->psNext) {
    const std::string_view tag = node->eType == CXT_Element ? node->pszValue : "";
    if (tag == "when") {
      times.push_back(text_of(node, "", ""));
    } else if (tag == "coord") {
      GeoPoint& place = way.points.emplace_back().place;
      // An empty one stands for a moment without a fix.
      if (!(std::istringstream(text_of(node, "", "")) >> place.longitude_deg >>
            place.latitude_deg)) {
        place = {};
      }
    } else if (!tag.empty()) {
      add_kml_tracks(node->psChild, text_of(node, "name", name), ways);
    }
  }
  if (!way.points.empty() && way.points.size() == times.size()) {
    for (std::size_t index = 0; index < times.size(); ++index) {
      way.points[index].time = times[index];
    }
    ways.push_back(std::move(way));
  }
}

void add_kml_tracks(const std::string& path, Ways& ways) {
  const std::shared_ptr<CPLXMLNode> tree(TALKAROUND_GDAL(CPLParseXMLFile)(path.c_str()),
                                         TALKAROUND_GDAL(CPLDestroyXMLNode));
  if (tree) {
    TALKAROUND_GDAL(CPLStripXMLNamespace)(tree.get(), nullptr, TRUE);
    add_kml_tracks(tree.get(), "", ways);
  }
}

}  // namespace

std::vector<DrawnWay> read_drawn_ways(const std::filesystem::path& file) {
  open_input(file);
  const std::string path = std::filesystem::absolute(file);
  constexpr std::array<const char*, 5> drivers{"GPX", "LIBKML", "KML", "GeoJSON", nullptr};
  void* dataset = TALKAROUND_GDAL(GDALOpenEx)(path.c_str(), GDAL_OF_VECTOR | GDAL_OF_VERBOSE_ERROR,
                                              drivers.data(), nullptr, nullptr);
  const auto unreadable = [&] {
    return InputError("GDAL cannot read {}: {}", file.string(),
                      TALKAROUND_GDAL(CPLGetLastErrorMsg)());
  };
  if (dataset == nullptr) {
    throw unreadable();
  }
  const std::shared_ptr<void> closer(dataset, TALKAROUND_GDAL(GDALClose));
  Ways ways;
  std::map<std::string, std::string> track_names;
  for (int layer = 0; layer < TALKAROUND_GDAL(GDALDatasetGetLayerCount)(dataset); ++layer) {
    TALKAROUND_GDAL(CPLErrorReset)();
    add_layer(TALKAROUND_GDAL(GDALDatasetGetLayer)(dataset, layer), track_names, ways);
    if (std::string_view(TALKAROUND_GDAL(CPLGetLastErrorMsg)()).starts_with("XML parsing")) {
      throw unreadable();
    }
  }
  if (const std::string ending = lower_case(file.extension().string()); ending == ".kml") {
    add_kml_tracks(path, ways);
  } else if (ending == ".kmz") {
    add_kml_tracks("/vsizip/" + path + "/doc.kml", ways);
  }
  return ways;
}

}  // namespace talkaround::air
