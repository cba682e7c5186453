#include "live/diagnosis.hpp"

#include <fmt/format.h>

#include "core/median.hpp"
#include "live/air_sample.hpp"
#include "phy/margin_bound.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::live {
namespace {

// A little fading takes a link with less below sensitivity.
constexpr double weak_margin_db = 5;
// Noise gives a clear preamble about once in two seconds, with the widest search.
constexpr double least_preambles_per_s = 1;
constexpr int least_undecoded_bursts = 5;

/// The bursts of one sender.
using Heard = std::vector<const FoundBurst*>;

double median_of(const Heard& heard, double FoundBurst::*figure) {
  std::vector<double> values;
  std::ranges::transform(heard, std::back_inserter(values), figure);
  return median(values);
}

bool is_speech(const FoundBurst* burst) {
  return std::ssize(burst->payload) == burst->profile->phy.voice.payload_bytes;
}

/// Profiles with one pulse differ only in their speech.
std::string profiles_that_fit(const FoundBurst& burst) {
  std::vector<std::string_view> names;
  for (const flowgraphs::Profile* profile : settings::built_in_profiles()) {
    if (is_speech(&burst) ? profile == burst.profile
                          : profile->phy.pulse.samples_per_symbol ==
                                burst.profile->phy.pulse.samples_per_symbol) {
      names.push_back(profile->phy.name);
    }
  }
  return fmt::format("\"{}\"", fmt::join(names, "\" or \""));
}

class Diagnosis {
 public:
  Diagnosis(const settings::RadioFile& file, const mac::Keys& keys)
      : file_(file),
        has_keys_(!keys.groups.empty()),
        keyring_(NodeId::none, keys, {.trust = mac::ClockStart::Trust::any},
                 file.node.profile->frame, Random(1)) {}

  std::vector<Finding> of(const AirSample& air, double duration_s) {
    if (air.clipped_samples > 0) {
      findings_.push_back(
          {"overload", fmt::format("{} samples were clipped", air.clipped_samples),
           "lower radio.rx_gain_db here or radio.tx_gain_db at the sender, or add attenuation"});
    }
    std::map<NodeId, Heard> by_sender;
    for (const FoundBurst& burst : air.bursts) {
      const mac::Header header = mac::header_of(burst.payload);
      const bool is_named = !header.is_copy && header.version == mac::air_format_version;
      by_sender[is_named ? header.sender : NodeId::none].push_back(&burst);
    }
    // Noise may pass a burst's check once, but not twice with one sender.
    std::erase_if(by_sender, [](const auto& each) { return each.second.size() < 2; });
    for (const auto& [sender, heard] : by_sender) {
      judge_sender(sender, heard);
    }
    add_interference(air.interference);
    if (air.clipped_samples == 0 && air.strong.undecoded >= least_undecoded_bursts &&
        air.strong.undecoded > air.strong.decoded) {
      findings_.push_back(
          {.kind = "interference",
           .text = fmt::format("{} strong bursts fit no profile", air.strong.undecoded),
           .remedy = "switch the group's other radios off. If the bursts stop, one is over 25 kHz "
                     "off or its amplifier is overdriven; if not, choose another frequency",
           .bursts = air.strong.undecoded});
    } else if (by_sender.empty() && air.clipped_samples == 0 &&
               air.preambles >= least_undecoded_bursts + least_preambles_per_s * duration_s) {
      findings_.push_back(
          {.kind = "weak",
           .text = fmt::format("about {} bursts began, too weak to decode", air.preambles),
           .remedy = std::string(weak_remedy),
           .bursts = air.preambles});
    }
    if (findings_.empty()) {
      findings_.push_back(
          {"nothing",
           fmt::format("only noise, at {:.1f} {}", air.level_dbfs + file_.levels.offset_db,
                       file_.levels.unit),
           "see that the other radio is sending now, as `survey beacon --transmit` does, on the "
           "same frequency, and that the cables are on the ports that rx_antenna and tx_antenna "
           "name. Leave the gains until then"});
    }
    return findings_;
  }

 private:
  static constexpr std::string_view weak_remedy =
      "check the cables, the attenuators and the antenna ports, and then raise the gains a few dB "
      "at a time";

  void judge_sender(NodeId sender, const Heard& heard) {
    const auto speech = std::ranges::find_if(heard, is_speech);
    const FoundBurst& typical = speech != heard.end() ? **speech : *heard.front();
    const bool is_clipped = std::ranges::any_of(heard, &FoundBurst::is_clipped);
    const double margin_db = median_of(heard, &FoundBurst::margin_db);
    const double offset_hz = std::round(median_of(heard, &FoundBurst::offset_hz));
    const bool is_bound = phy::is_margin_bound(margin_db, is_clipped);
    const std::size_t findings_before = findings_.size();
    const auto add = [&](std::string_view kind, std::string_view what, std::string_view remedy) {
      const bool is_named = sender != NodeId::none;
      findings_.push_back(
          {kind,
           fmt::format("{} {}", is_named ? "radio " + file_.roster.name_of(sender) : "a radio",
                       what),
           std::string(remedy), is_named ? std::optional(sender) : std::nullopt,
           static_cast<int>(heard.size()), margin_db, is_bound,
           // Its sign would depend on which radio swaps them.
           typical.is_swapped ? std::nullopt : std::optional(offset_hz),
           typical.profile->phy.name});
    };
    if (typical.is_swapped) {
      add("swapped", "is heard only with I and Q swapped",
          "change radio.swap_iq on one of the two: the one that hears no other radio either");
    } else if (std::abs(offset_hz) > file_.node.carrier_search_hz) {
      add("off-frequency",
          fmt::format("is {:+.0f} Hz off, and a node here searches only {:.0f} Hz each way",
                      offset_hz, file_.node.carrier_search_hz),
          fmt::format("see that both have the same radio.frequency_hz. If so, their clocks differ: "
                      "give every radio radio.carrier_search_hz = {:.0f}, or one reference",
                      std::min(25.0, std::ceil(1.2 * std::abs(offset_hz) / 1e3)) * 1e3));
    }
    if (typical.profile != file_.node.profile) {
      add("other-profile",
          fmt::format("uses the profile {}, and this one \"{}\"", profiles_that_fit(typical),
                      file_.node.profile->phy.name),
          "give every radio the same profile");
    }
    const auto [has_opened, rejection] = try_keys(heard);
    if (rejection == mac::Rejection::other_version) {
      add("other-release", "speaks the air format of another release",
          "install the same release on every radio");
    } else if (rejection == mac::Rejection::other_encryption) {
      add("other-key", "has the key, but another value of `encrypt`", "give every radio the same");
    } else if (rejection == mac::Rejection::other_key && has_keys_) {
      add("other-key", "uses a key that this radio lacks",
          "if it belongs to this group, copy one key file to both. Each `keygen` makes another "
          "key");
    }
    const std::string quality = fmt::format("is heard with {} dB of margin, {:+.0f} Hz off",
                                            phy::margin_text(margin_db, is_bound), offset_hz);
    if (!is_clipped && margin_db < weak_margin_db) {
      add("weak", quality, weak_remedy);
    }
    if (!is_clipped && findings_.size() == findings_before) {
      const char* unchecked = has_keys_ ? "; its key shows only while its cell carries a call"
                                        : "; give --key to check its key too";
      add("fine", quality + (has_opened ? "" : unchecked), "");
    }
  }

  /// Whether any of them opens, and if none does, why.
  std::pair<bool, std::optional<mac::Rejection>> try_keys(const Heard& heard) {
    using enum mac::Rejection;
    std::optional<mac::Rejection> found;
    for (const FoundBurst* burst : heard) {
      const auto result = keyring_.open_bytes(Instant{}, burst->payload);
      const auto* reason = std::get_if<mac::Rejection>(&result);
      if (reason == nullptr ||
          (*reason != other_key && *reason != other_version && *reason != other_encryption)) {
        return {true, std::nullopt};
      }
      // A cell's signalling may be under a key that only registered members have.
      const int slot = mac::claimed_slot(burst->payload);
      if (*reason != other_key || is_speech(burst) || slot < mac::first_cell_slot) {
        found = *reason;
      }
    }
    return {false, found};
  }

  void add_interference(const phy::Interference& removed) {
    for (const phy::Carrier& carrier : removed.carriers) {
      findings_.push_back(
          {.kind = "interference",
           .text = fmt::format("a carrier lies {:+.0f} Hz off, at {:.1f} {}", carrier.offset_hz,
                               carrier.level_dbfs + file_.levels.offset_db, file_.levels.unit),
           .remedy = "the receiver removes it, at some cost in margin. If it stays with a load in "
                     "place of the antenna, change radio.lo_offset_hz; if not, the frequency",
           .offset_hz = std::round(carrier.offset_hz)});
    }
    if (removed.impulses_per_s > 0) {
      findings_.push_back(
          {"interference",
           fmt::format("up to {:.0f} impulses come a second", removed.impulses_per_s),
           "the receiver blanks them, at some cost in margin. Move the antenna away from engines "
           "and switching power supplies"});
    }
  }

  const settings::RadioFile& file_;
  bool has_keys_;
  mac::Keyring keyring_;
  std::vector<Finding> findings_;
};

}  // namespace

std::vector<Finding> diagnose(std::span<const Sample> samples, const settings::RadioFile& file,
                              const mac::Keys& keys) {
  return Diagnosis(file, keys)
      .of(examine_air(samples, *file.node.profile, file.node.carrier_search_hz),
          to_seconds(std::ssize(samples) * sample_period));
}

}  // namespace talkaround::live
