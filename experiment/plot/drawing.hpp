#pragma once

#include <span>

#include "experiment/plot/scale.hpp"
#include "experiment/report/xml.hpp"

namespace talkaround::experiment {

/// A value with its interval.
struct Mark {
  double x_px;
  double y_px;
  double low_px;
  double high_px;
  /// By which a page knows it.
  int point;
};

/// A plot's frame and words, and the lines in it, as SVG.
class Drawing {
 public:
  Drawing(std::string_view title, std::string_view caption, std::string_view x_label,
          const std::vector<Tick>& across, const std::vector<Tick>& up);

  static std::string colour_of(std::size_t row, std::size_t rows);

  /// Of the frame, which has room for the ticks' words.
  double width_px() const { return frame_width_px_; }
  double x_px(double place) const;
  static double y_px(double place);

  /// The line breaks where a mark is missing.
  pugi::xml_node add_series(const std::string& colour, std::span<const std::optional<Mark>> marks,
                            double radius_px, bool is_joined);
  /// Through points that are each across and down.
  pugi::xml_node add_line(const std::string& colour,
                          std::span<const std::pair<double, double>> points_px);
  void add_legend(std::string_view name, const std::string& colour);

  std::string svg();

 private:
  pugi::xml_node label(double x_px, double baseline_px, std::string_view text,
                       const char* anchor = "start");

  pugi::xml_document document_;
  pugi::xml_node root_;
  double frame_width_px_;
  double width_px_;
  double height_px_;
};

}  // namespace talkaround::experiment
