#pragma once

#include <optional>

#include "core/names.hpp"

namespace talkaround::experiment {

/// Why a frame that was said was not played. docs/results.md has the rules.
enum class Cause {
  not_sent,
  no_route,
  weak_signal,
  collision,
  interference,
  own_transmission,
  late,
  radio_off,
  other_call,
  unknown
};

inline constexpr std::array<Named<Cause>, 10> cause_names{
    {{"not-sent", Cause::not_sent},
     {"no-route", Cause::no_route},
     {"weak-signal", Cause::weak_signal},
     {"collision", Cause::collision},
     {"interference", Cause::interference},
     {"own-transmission", Cause::own_transmission},
     {"late", Cause::late},
     {"radio-off", Cause::radio_off},
     {"other-call", Cause::other_call},
     {"unknown", Cause::unknown}}};

/// Where and why a frame died.
struct Blame {
  Cause cause;
  /// The hop. Either end is empty where there is none, as when nobody sent the frame.
  std::string from;
  std::string to;
  /// For a person, such as "weak signal on hill to base".
  std::string why;
  /// Of the hop, in its fade.
  std::optional<double> margin_db;

  bool is_like(const Blame& other) const { return why == other.why; }
};

/// Frames in a row that one listener lost for one reason. Its margin is their mean.
struct Loss {
  int first_frame;
  int frames;
  /// When the first of them was spoken.
  double from_s;
  Blame blame;

  void take_in(const Loss& more) {
    frames += more.frames;
    if (blame.margin_db && more.blame.margin_db) {
      *blame.margin_db += (*more.blame.margin_db - *blame.margin_db) * more.frames / frames;
    }
  }
};

}  // namespace talkaround::experiment
