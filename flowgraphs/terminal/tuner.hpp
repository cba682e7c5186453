#pragma once

#include "flowgraphs/transceiver.hpp"

namespace talkaround::flowgraphs {

/// A terminal's frequency and power: its operator's choice, unless a permanent transmission's terms
/// override that.
class Tuner {
 public:
  Tuner(const NodeSettings& settings, Transceiver& transceiver, const mac::Terms& terms)
      : settings_(settings),
        transceiver_(transceiver),
        chosen_hz_(settings.frequency_hz),
        frequency_hz_(terms.frequency_hz.value_or(chosen_hz_)) {
    transceiver_.tune(frequency_hz_ - settings_.frequency_hz);
  }

  void choose(Instant now, std::int64_t frequency_hz) {
    chosen_hz_ = frequency_hz;
    due_ = now;
  }

  /// The last frames of a spurt keep to the power that it was given, and the answer to an order
  /// must leave on the frequency that the order came on. So a change waits.
  void handle_terms(Instant now, const mac::Terms& before, const mac::Terms& terms) {
    transceiver_.set_back_off(std::max(terms.back_off_db, before.back_off_db));
    if (terms.back_off_db < before.back_off_db ||
        terms.frequency_hz.value_or(chosen_hz_) != frequency_hz_) {
      due_ = now + settings_.profile->frame.frames(delay_frames);
    }
  }

  std::optional<Instant> poll_deadline() const { return due_; }

  /// Makes any change that is due, and gives the frequency if that is new.
  std::optional<std::int64_t> apply(Instant now, const mac::Terms& terms) {
    if (!is_due(due_, now)) {
      return std::nullopt;
    }
    due_.reset();
    transceiver_.set_back_off(terms.back_off_db);
    const std::int64_t wanted_hz = terms.frequency_hz.value_or(chosen_hz_);
    if (std::exchange(frequency_hz_, wanted_hz) == wanted_hz) {
      return std::nullopt;
    }
    transceiver_.tune(frequency_hz_ - settings_.frequency_hz);
    return frequency_hz_;
  }

 private:
  static constexpr double delay_frames = 8;

  const NodeSettings& settings_;
  Transceiver& transceiver_;
  std::int64_t chosen_hz_;
  std::int64_t frequency_hz_;
  std::optional<Instant> due_;
};

}  // namespace talkaround::flowgraphs
