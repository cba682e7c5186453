#pragma once

#include <span>

#include "survey/survey_file.hpp"

namespace talkaround::survey {

/// What one node heard of one peer, in one file.
struct Direction {
  std::filesystem::path file;
  /// In order of time, on that file's clock. Never empty.
  std::vector<SurveyRow> rows;
  /// How far the peer's clock was ahead. Set if the peer's own rows were matched to these.
  std::optional<double> peer_ahead_s;
  /// Missed rows that were left out, since the peer was not running.
  int unsent = 0;
  /// Missed rows that were added, since the peer sent before it was first heard.
  int unlogged = 0;

  int from() const { return rows.front().peer; }
  int to() const { return rows.front().node; }
};

/// The files of one survey. A receiver's file cannot tell a beacon that was lost from one that was
/// never sent, nor where a peer was that it did not hear. The peer's own file can.
struct JoinedSurvey {
  std::vector<SurveyFile> files;
  Conditions conditions;
  /// Corrected by the other end's rows, where there are any.
  std::vector<Direction> directions;

  std::vector<SurveyRow> rows() const;
  /// When it was made, such as "2022-04-25 14:12 UTC to 2022-11-23 14:03 UTC". Empty if unknown.
  std::string dates() const;
};

/// Throws an InputError if their profiles or bands differ.
JoinedSurvey join_surveys(std::span<const std::filesystem::path> files,
                          const NoticeHandler& on_warning);

/// A sentence on where the margins come from, and when and on what they were taken.
std::string description_of(const Conditions& conditions, const std::string& dates);

}  // namespace talkaround::survey
