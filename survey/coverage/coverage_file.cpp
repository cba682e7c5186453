#include "survey/coverage/coverage_file.hpp"

#include "core/error.hpp"
#include "core/files.hpp"
#include "survey/survey_json.hpp"

namespace talkaround::survey {
namespace {

constexpr std::array<Named<double Shadowing::*>, 6> shadowing_keys{
    {{"nugget_db", &Shadowing::nugget_db},
     {"local_db", &Shadowing::local_db},
     {"local_m", &Shadowing::local_m},
     {"sector_db", &Shadowing::sector_db},
     {"sector_rad", &Shadowing::sector_rad},
     {"sector_log_range", &Shadowing::sector_log_range}}};

OrderedJson figures_of(const CoverageFit& fit, const CoverageAnswer& answer) {
  const auto& [trend, shadowing] = fit.ground;
  const Validation& validation = fit.validation;
  OrderedJson json{{"format", coverage_format}};
  json.update(conditions_json(fit.conditions, fit.dates));
  json.update(OrderedJson{
      {"site_deg", json_of(fit.site)},
      {"site_name", unless_empty(fit.site_name)},
      {"direction", fit.is_from_site ? "from-site" : "to-site"},
      {"reverse_gain_db", json_of(fit.reverse_gain_db)},
      {"exponent", rounded(fit.exponent(), 2)},
      {"margin_at_100_m_db", rounded(trend.factors[0], 1)},
      {"terrain_factor",
       fit.relief.terrain.empty() ? OrderedJson() : OrderedJson(rounded(trend.factors[2], 2))},
      {"shadowing_db", rounded(shadowing.total_db(), 2)},
      {"correlation_m", rounded(fit.correlation_m, 1)},
      {"fading_db", rounded(fit.fading_db, 2)},
      {"needed_margin_db", answer.needed_db},
      {"range_m", json_of(answer.ranges_m)},
      {"no_range", unless_empty(fit.no_range)},
      {"left_out", json_of(fit.left_out)},
      {"furthest_m", json_of(fit.furthest_m())},
      {"cross_validated_rms_db", rounded(validation.rms_db, 2)},
      {"line_rms_db",
       validation.line_rms_db ? OrderedJson(rounded(*validation.line_rms_db, 2)) : OrderedJson()},
      {"block_m", validation.block_m},
      {"blocks", validation.blocks},
      {"support_m", rounded(fit.support_m, 1)},
      {"supported_km2", rounded(answer.map.supported_km2(), 4)},
      {"covered_percent", rounded(answer.map.covered_percent(), 1)}});
  return json;
}

OrderedJson model_of(const CoverageFit& fit, const std::filesystem::path& folder) {
  const ReliefSettings& relief = fit.relief;
  OrderedJson model{
      {"terrain",
       relief.terrain.empty() ? "" : std::filesystem::proximate(relief.terrain, folder).string()},
      {"site_height_m", relief.site_height_m},
      {"height_m", relief.height_m},
      {"trend", fit.ground.trend.factors},
      {"trend_covariance", fit.ground.trend.covariance},
      {"sigma_factors", fit.validation.sigma_factors}};
  for (const auto& [key, value] : shadowing_keys) {
    model[std::string(key)] = fit.ground.shadowing.*value;
  }
  for (const Patch& place : fit.places) {
    model["places"].push_back({rounded(place.centre.x_m, 2), rounded(place.centre.y_m, 2),
                               rounded(-place.terms.back(), 2), rounded(place.spread_m2, 2),
                               rounded(place.margin_db, 2), rounded(place.noise_db2, 4)});
  }
  return model;
}

std::string dumped(const OrderedJson& json, int indent) {
  return json.dump(indent, ' ', false, OrderedJson::error_handler_t::replace);
}

template <typename Value>
std::optional<Value> unless_null(const OrderedJson& json, const char* key) {
  return json.value(key, OrderedJson()).is_null() ? std::nullopt
                                                  : std::optional(json.at(key).get<Value>());
}

double at_least(const OrderedJson& json, const std::string& key, double least) {
  const double value = json.at(key);
  if (value < least) {
    throw InputError("{} = {}: must be at least {}", key, value, least);
  }
  return value;
}

void read_model(const OrderedJson& model, const std::filesystem::path& folder, CoverageFit& fit) {
  const std::string terrain = model.at("terrain");
  fit.relief = {terrain.empty() ? "" : folder / terrain, at_least(model, "site_height_m", 0.1),
                at_least(model, "height_m", 0.1)};
  model.at("trend").get_to(fit.ground.trend.factors);
  model.at("trend_covariance").get_to(fit.ground.trend.covariance);
  model.at("sigma_factors").get_to(fit.validation.sigma_factors);
  for (const auto& [key, value] : shadowing_keys) {
    fit.ground.shadowing.*value =
        at_least(model, std::string(key), value == &Shadowing::sector_db ? 0 : 0.001);
  }
  for (const OrderedJson& place : model.at("places")) {
    const auto [x_m, y_m, terrain_db, spread_m2, margin_db, noise_db2] =
        place.get<std::array<double, 6>>();
    if (spread_m2 < 0 || noise_db2 < 0) {
      throw InputError("the place {} has a negative variance", place.dump());
    }
    fit.places.emplace_back(Patch::at({x_m, y_m}, terrain_db, spread_m2))
        .set_reading({margin_db, noise_db2});
  }
  if (fit.places.empty() || fit.validation.sigma_factors.empty()) {
    throw InputError("its model is empty");
  }
}

CoverageFit fit_in(const OrderedJson& json, const std::filesystem::path& folder) {
  if (json.at("format").get<int>() > coverage_format) {
    throw InputError("this version reads up to format {}", coverage_format);
  }
  const OrderedJson& model = json.at("model");
  const std::string source = json.at("source");
  const auto* named = std::ranges::find(source_names, source, &Named<Source>::name);
  CoverageFit fit{
      .conditions = {unless_null<std::string>(json, "profile").value_or(""),
                     unless_null<double>(json, "frequency_hz"),
                     named == source_names.end() ? Source::unknown : named->value,
                     unless_null<std::string>(json, "engine").value_or(""),
                     unless_null<double>(json, "sensitivity")},
      .dates = unless_null<std::string>(json, "dates").value_or(""),
      .site = {json.at("site_deg").at(0), json.at("site_deg").at(1)},
      .site_name = unless_null<std::string>(json, "site_name").value_or(""),
      .is_from_site = json.at("direction") == "from-site",
      .reverse_gain_db = unless_null<double>(json, "reverse_gain_db"),
      .correlation_m = at_least(json, "correlation_m", 0.1),
      .fading_db = at_least(json, "fading_db", 0),
      .validation = {json.at("block_m"), json.at("blocks"), json.at("cross_validated_rms_db"),
                     unless_null<double>(json, "line_rms_db")},
      .support_m = at_least(json, "support_m", 0.1)};
  read_model(model, folder, fit);
  for (const OrderedJson& each : json.value("left_out", OrderedJson::array())) {
    fit.left_out.push_back({each.at("rows"), each.at("cause")});
  }
  fit.no_range = unless_null<std::string>(json, "no_range")
                     .value_or(objection_to_exponent(fit.exponent(), fit.exponent_error()));
  return fit;
}

}  // namespace

std::string coverage_summary_json(const CoverageFit& fit, const CoverageAnswer& answer) {
  return dumped(figures_of(fit, answer), 2) + '\n';
}

// The model has thousands of places, and takes one line so that the figures can be read.
std::string coverage_json(const CoverageFit& fit, const CoverageAnswer& answer,
                          const std::filesystem::path& folder) {
  const std::string figures = coverage_summary_json(fit, answer);
  return fmt::format("{},\n  \"model\": {}\n}}\n", figures.substr(0, figures.rfind("\n}")),
                     dumped(model_of(fit, folder), -1));
}

std::filesystem::path coverage_file_at(const std::filesystem::path& path) {
  return std::filesystem::is_directory(path) ? path / coverage_file_name : path;
}

CoverageFit read_coverage(const std::filesystem::path& path) {
  const std::filesystem::path file = coverage_file_at(path);
  const std::string text = read_text_file(file);
  try {
    return fit_in(OrderedJson::parse(text), file.parent_path());
  } catch (const std::exception& error) {
    const std::string_view cause = error.what();
    // The library's messages begin with their number in brackets.
    throw InputError("{} is not a fit as `survey coverage` writes them: {}", file.string(),
                     cause.starts_with('[') ? cause.substr(cause.find(' ') + 1) : cause);
  }
}

}  // namespace talkaround::survey
