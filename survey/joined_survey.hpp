#pragma once

#include <map>
#include <span>

#include "survey/direction.hpp"
#include "survey/survey_file.hpp"

namespace talkaround::survey {

/// The files of one survey. A receiver's file cannot tell a beacon that was lost from one that was
/// never sent, nor where a peer was that it did not hear. The peer's own file can.
struct JoinedSurvey {
  std::vector<SurveyFile> files;
  Conditions conditions;
  /// Corrected by the other end's rows, where there are any, and then screened.
  std::vector<Direction> directions;

  std::vector<SurveyRow> rows() const;
  /// As "mast", or else "#1".
  std::string name_of(int id) const;
  /// As "mast heard by car".
  std::string name_of(const Direction& direction) const;
  /// What screening left out, a line for each direction and cause.
  std::vector<std::string> left_out_lines() const;
  /// Where each end was that stayed put, unless its peer did too.
  std::map<int, GeoPoint> fixed_ends() const;
  /// When it was made, such as "2022-04-25 14:12 UTC to 2022-11-23 14:03 UTC". Empty if unknown.
  std::string dates() const;
};

/// Throws an InputError if their profiles or bands differ.
JoinedSurvey join_surveys(std::span<const std::filesystem::path> files,
                          const NoticeHandler& on_warning);

/// A sentence on where the margins come from, and when and on what they were taken.
std::string description_of(const Conditions& conditions, const std::string& dates);

}  // namespace talkaround::survey
