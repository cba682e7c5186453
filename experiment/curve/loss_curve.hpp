#pragma once

#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "air/channel.hpp"
#include "flowgraphs/profile.hpp"

namespace talkaround::experiment {

struct CurveOptions {
  double step_db = 0.5;
  /// A point ends when this many of its bursts are lost, or this many have been sent.
  int errors = 100;
  int most_bursts = 5000;
  /// It ends at the first point that loses no more than this.
  double final_loss = 0.01;
  /// These two only in the emulator.
  air::ChannelSettings channel;
  bool is_of_signalling = false;
  std::stop_token stop;
  /// Gets the margin of the present point, and its bursts so far.
  std::function<void(double, int)> on_progress = [](double, int) {};
};

struct CurvePoint {
  double margin_db;
  int sent = 0;
  int lost = 0;

  double loss() const { return static_cast<double>(lost) / sent; }
  /// The 95% interval of that share, by Clopper and Pearson.
  std::pair<double, double> interval() const;
};

/// The share of bursts that are lost, against their mean level.
struct LossCurve {
  const flowgraphs::Profile* profile;
  std::string_view source;
  /// The level of a margin of 0 dB, where that is known.
  std::optional<double> zero_margin_dbm;
  std::vector<CurvePoint> points;
  std::vector<std::string> warnings;
  /// Why it broke off, if it did.
  std::optional<std::string> failure;

  bool is_of_signalling = false;

  const phy::BurstFormat& format() const {
    return is_of_signalling ? profile->phy.signalling : profile->phy.voice;
  }
  /// A plug-in's code is not known.
  bool has_limit() const { return !profile->phy.foreign; }
  double ebn0_db(double margin_db) const;
  /// Where it first falls to 1%. None if no two points lie on either side of that.
  std::optional<double> threshold_margin_db() const;
};

/// Sends about this many bursts at about this margin, and says how it went.
using BurstTrial = std::function<CurvePoint(double margin_db, int bursts)>;

/// Walks up from where most bursts are lost.
void trace_curve(LossCurve& curve, const BurstTrial& trial, const CurveOptions& options);

/// Through the real transmitter and receiver, with the emulator's default noise figure.
LossCurve emulated_curve(const flowgraphs::Profile& profile, const CurveOptions& options);

}  // namespace talkaround::experiment
