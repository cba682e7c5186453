#include "experiment/curve/lab_curve.hpp"

#include "experiment/lab/cables.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::experiment {
namespace {

constexpr lab::Hop measured_hop{0, 1};
constexpr double anchor_margin_db = 15;
constexpr int anchor_bursts = 32;

void anchor(LossCurve& curve, const lab::Casting& casting, lab::Cables& cables,
            lab::Soundings& soundings) {
  cables.set_margin(measured_hop, anchor_margin_db);
  cables.settle();
  const lab::Reading reading = soundings.measure({measured_hop.first}, anchor_bursts)[measured_hop];
  if (reading.bursts < anchor_bursts / 2 || reading.is_bound) {
    throw RunError(
        "with the attenuator at {:g} dB, {}; change tx_gain_db or the fixed attenuation",
        cables.loss_db(measured_hop),
        reading.is_bound ? "the signal is too strong to measure" : "most bursts are lost");
  }
  cables.correct(measured_hop, reading);
  if (const settings::LevelScale& levels = casting.seats[measured_hop.second].file.levels;
      levels.unit == "dBm") {
    curve.zero_margin_dbm = reading.level_dbfs + levels.offset_db - reading.margin_db;
  }
}

}  // namespace

lab::Casting cast_for_curve(const lab::Lab& lab, const flowgraphs::Profile& profile) {
  if (lab.radios.size() < 2 || lab.attenuator.empty()) {
    throw InputError("{}: a curve needs two radios and an attenuator", lab.file.string());
  }
  // Sounding bursts are in the clear, whatever a radio may send.
  const std::string scenario = fmt::format(
      "duration_s = 1\nencrypt = false\nnode = [{{ name = '{}' }}, {{ name = '{}' "
      "}}]",
      lab.radios[0].node, lab.radios[1].node);
  settings::Setting root = settings::parse_settings(scenario, "--profile");
  settings::pin_profile(root, profile);
  return lab::cast(lab, root, "--profile");
}

LossCurve lab_curve(const lab::Casting& casting, const CurveOptions& options,
                    const NoticeHandler& on_notice) {
  LossCurve curve{casting.scenario.profile, casting.source(), {}, {}, casting.warnings};
  lab::Troupe troupe(casting, options.stop, on_notice);
  lab::Soundings soundings(troupe);
  lab::Cables cables(casting, troupe, soundings, {measured_hop});
  anchor(curve, casting, cables, soundings);
  const int earlier_mishaps = soundings.mishaps();
  const auto trial = [&](double margin_db, int bursts) {
    cables.set_margin(measured_hop, margin_db);
    if (std::abs(cables.margin_db(measured_hop) - margin_db) > options.step_db) {
      throw RunError(
          "a margin of {:g} dB is beyond the attenuator's range; change tx_gain_db or the "
          "fixed attenuation by {:.0f} dB or more",
          margin_db, std::ceil(std::abs(cables.margin_db(measured_hop) - margin_db)));
    }
    cables.settle();
    const int heard = soundings.measure({measured_hop.first}, bursts)[measured_hop].bursts;
    return CurvePoint{cables.margin_db(measured_hop), bursts, bursts - heard};
  };
  trace_curve(curve, trial, options);
  if (soundings.mishaps() > earlier_mishaps) {
    curve.warnings.push_back(fmt::format(
        "the hosts did not keep up with the radios {} times, and those bursts count as lost",
        soundings.mishaps() - earlier_mishaps));
  }
  return curve;
}

}  // namespace talkaround::experiment
