#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "experiment/report/loss.hpp"

namespace talkaround::experiment {

// The fields are those of report.json, which docs/results.md describes.

/// Speech that a listener's speaker gave without a break.
struct Passage {
  double spoken_s;
  /// From the microphone to the speaker.
  double delay_s;
  double length_s;
};

struct ListenerReport {
  std::string name;
  /// Its place among the scenario's nodes.
  std::size_t site = 0;
  int frames_received = 0;
  int frames_concealed = 0;
  std::optional<int> frames_missed_at_start;
  double longest_gap_ms = 0;
  std::optional<double> first_audio_s;
  std::optional<double> mouth_to_ear_ms;
  std::optional<std::string> delivery;
  std::optional<std::string> via;
  std::optional<int> hops;
  std::optional<double> relay_value_db;
  /// False for all but the callee of an individual call. Only those addressed are scored.
  bool is_addressed = true;
  std::vector<Loss> losses;
  /// Whether what it played was marked as an emergency.
  bool is_emergency = false;
  std::optional<double> last_played_s;
  /// The truth is at least `relay_value_db`.
  bool margin_is_bound = false;
  std::optional<double> intelligibility;
  /// Only where audio is written, to find the spurt in it.
  std::vector<Passage> passages;

  int frames_lost_to(Cause cause) const {
    int frames = 0;
    for (const Loss& loss : losses) {
      frames += loss.blame.cause == cause ? loss.frames : 0;
    }
    return frames;
  }
};

/// A listener that heard this much of a spurt heard it whole.
inline constexpr double whole_percent = 98;

struct SpurtReport {
  std::string talker;
  double pressed_s = 0;
  std::string outcome = "failed";
  std::optional<double> speech_s;
  std::optional<double> access_ms;
  std::optional<double> ended_s;
  std::optional<std::string> ended_by;
  int frames_sent = 0;
  int frames_relayed = 0;
  std::vector<ListenerReport> listeners;
  std::string group;
  std::optional<std::string> callee;
  bool is_permanent = false;
  std::optional<std::string> mode;
  std::optional<std::string> reason;
  int frames_said = 0;
  int priority = 0;
  bool is_emergency = false;
  std::vector<int> queue_positions;

  std::optional<double> heard_percent(const ListenerReport& listener) const {
    return frames_said == 0 ? std::nullopt
                            : std::optional(100.0 * listener.frames_received / frames_said);
  }

  bool is_whole(const ListenerReport& listener) const {
    return heard_percent(listener) >= whole_percent;
  }

  double received_percent(const ListenerReport& listener) const {
    return frames_sent == 0 ? 0 : 100.0 * listener.frames_received / frames_sent;
  }
};

/// Of a message or an alert that is known only from the logs of those who got it.
inline constexpr std::string_view unknown_outcome = "unknown";

struct RecipientReport {
  std::optional<double> received_s;
  std::optional<double> reported_s;
  std::optional<std::string> verdict;
  int times_shown = 0;
};

struct MessageReport {
  std::string from;
  std::optional<std::string> to;
  std::string group;
  double sent_s = 0;
  std::optional<std::string> text;
  std::optional<int> status;
  std::optional<std::string> order;
  std::string outcome = "pending";
  std::map<std::string, RecipientReport> recipients;
  /// The addressees that never got it, and those that its sender still had no word from.
  std::vector<std::string> missing;
  std::vector<std::string> unconfirmed;
};

struct AlertReport {
  struct Recipient {
    double received_s = 0;
    std::optional<std::vector<double>> position_deg;
    std::optional<double> cleared_s;
    std::optional<double> position_age_s;
    int times_shown = 0;
  };

  std::string from;
  std::string group;
  double raised_s = 0;
  std::optional<std::vector<double>> position_deg;
  std::optional<double> acknowledged_s;
  std::optional<double> cancelled_s;
  std::map<std::string, Recipient> recipients;
  std::string outcome = "unconfirmed";
  std::vector<std::string> missing;
  std::vector<std::string> confirmed;
  std::vector<std::string> unconfirmed;
};

struct InfrastructureReport {
  int voice_slots = 0;
  int streams = 0;
  int groups = 0;
  int peak_calls = 0;
  int peak_slots_used = 0;
  int peak_slots_reserved = 0;
  double mean_slots_used = 0;

  /// Worked out, not run: a standing stream for each group, and an uplink for each call.
  int slots_with_bearer_per_group() const { return groups + peak_calls; }
};

struct NodeReport {
  int bursts_sent = 0;
  int bursts_heard = 0;
  int bursts_rejected = 0;
  int frames_relayed = 0;
  int late_bursts = 0;
  int overflows = 0;
  int underflows = 0;
  int restarts = 0;
  double airtime_s = 0;
};

struct ExpectationResult {
  std::string where;
  /// Empty if it was met.
  std::vector<std::string> failures;
  std::optional<std::string> name;

  bool is_met() const { return failures.empty(); }
  std::string title() const { return name.value_or(where); }
};

/// Over every spurt in which something was said, and every listener that it was for. The shares are
/// missing where there is nothing to score.
struct RunSummary {
  std::optional<double> heard_percent;
  std::optional<double> whole_percent;
  std::optional<double> bursts_per_frame;
  int pairs = 0;
  int whole_pairs = 0;
  /// Presses that never got the floor, and so said nothing.
  int unserved_presses = 0;
  /// In the order of `Cause`.
  std::array<std::int64_t, cause_names.size()> lost{};
  /// For how long several nodes had one group's floor at once, summed over the groups.
  double two_talkers_s = 0;
};

/// Something that the protocols must never do, whatever the air does.
struct ProtocolFault {
  std::string kind;
  double at_s;
  std::string why;
};

struct Report {
  std::string engine;
  std::string source;
  /// As JSON: how the clocks of the logs were aligned, and the lab. Null where there is none.
  std::string clocks = "null";
  std::string lab = "null";
  RunSummary summary;
  /// Why the run broke off, if it did.
  std::optional<std::string> failure;
  /// What the scenario asked for in vain.
  std::vector<std::string> warnings;
  std::vector<ProtocolFault> faults;
  std::vector<SpurtReport> spurts;
  /// Those that FM or M17 radios made or heard. Their listeners have only a score and a delay.
  std::vector<SpurtReport> plain_calls;
  std::vector<MessageReport> messages;
  std::vector<AlertReport> alerts;
  std::optional<InfrastructureReport> infrastructure;
  std::map<std::string, NodeReport> nodes;
  std::vector<ExpectationResult> expectations;
  /// For report.html: how many frames each listener had with each delay, and the JSON of a
  /// Chronicle.
  std::map<std::string, std::map<int, int>> delays_ms;
  std::string chronicle;
  /// Short of the scenario's duration if the run was interrupted.
  double emulated_s = 0;
  double wall_s = 0;
  double peak_memory_mb = 0;
};

}  // namespace talkaround::experiment
