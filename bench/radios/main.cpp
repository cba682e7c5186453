// Talkaround beside FM and M17, on one link and on field networks. It prints the tables of
// docs/comparison.md, and writes its plot.
#include <fmt/core.h>

#include "bench/radios/emission.hpp"
#include "bench/radios/networks.hpp"
#include "bench/radios/plot.hpp"
#include "core/files.hpp"
#include "experiment/plot/drawing.hpp"
#include "experiment/sweep/results.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench::radios {
namespace {

constexpr int first_seed = 1001;
constexpr double wanted_percent = 90;
constexpr double network_step_db = 3;
/// For those who would judge every radio by one score.
constexpr double common_score = 0.5;
constexpr double path_loss_exponent = 3.5;

/// In white noise, and then in fading.
template <typename Value>
using Both = std::array<Value, 2>;

using LinkRow = Both<LinkCurve>;

/// The usable pairs of the field networks, against a loss that is added to every link.
struct NetworkCurve {
  Curve percent;
  /// These two are with no loss added.
  double half_width_percent = 0;
  std::vector<double> mouth_to_ear_ms;
};

struct NetworkRow {
  std::string name;
  std::string colour;
  bool is_dashed;
  Both<NetworkCurve> curves;
};

struct Study {
  std::filesystem::path amplifier;
  std::filesystem::path speech_folder;
  double speech_s;
  int networks;

  /// White noise is steady, so it needs less speech.
  Press press(bool fades) const {
    return {speech_folder / "all.wav", fades ? speech_s : speech_s / 4, fades, first_seed};
  }

  /// FM is tuned on another talker and other fades, near the loss at which it stops being usable.
  LinkRow link_row(const Contender& contender) const {
    const auto measure = [&](bool fades) {
      const Press rehearsal{speech_folder / "ve9qrp.wav", fades ? 20.0 : 6.0, fades, 1};
      return LinkCurve::measure(
          contender.is_fm() ? tuned(contender, rehearsal, fades ? 150 : 159) : contender,
          press(fades));
    };
    return {measure(false), measure(true)};
  }

  /// The networks' margins are those of `narrow`.
  NetworkCurve network_curve(const std::function<Field::Outcome(const Field&)>& outcome_of,
                             double lowest_percent) const {
    const double edge_db = Contender::ours("narrow", amplifier).margin_db(0);
    NetworkCurve curve;
    const auto mean_percent = [&](double added_db) {
      std::vector<double> percents;
      std::vector<double> delays_ms;
      for (int seed = first_seed; seed < first_seed + networks; ++seed) {
        const Field::Outcome outcome = outcome_of(Field(seed, edge_db + added_db));
        percents.push_back(outcome.percent);
        std::ranges::copy(outcome.mouth_to_ear_ms, std::back_inserter(delays_ms));
      }
      const auto estimate = experiment::sweep::estimate_from(percents).value();
      if (added_db == 0) {
        curve.half_width_percent = estimate.half_width.value_or(0);
        std::ranges::sort(curve.mouth_to_ear_ms = delays_ms);
      }
      return estimate.mean;
    };
    curve.percent = Curve::of_percent(mean_percent, network_step_db, lowest_percent);
    return curve;
  }

  NetworkRow peer_row(const LinkRow& link, const std::string& colour, bool has_repeater) const {
    const auto measure = [&](const LinkCurve& peer) {
      return network_curve(
          [&](const Field& field) {
            return Field::Outcome{has_repeater ? field.repeated_percent(peer)
                                               : field.direct_percent(peer)};
          },
          10);
    };
    return {link[0].contender.name + (has_repeater ? ", one repeater" : ", direct"),
            colour,
            !has_repeater,
            {measure(link[0]), measure(link[1])}};
  }

  /// White noise takes all frames or none, so only the fading link tells how many may be lost.
  NetworkRow our_row(const LinkRow& link, const std::string& colour) const {
    const LinkCurve& fading = link[1];
    const double least_heard_percent = fading.heard_percent.at(fading.reach_db());
    const auto measure = [&](bool fades) {
      return network_curve(
          [&](const Field& field) {
            return field.run(fading.contender, {"relay.policy=cooperative", fading_setting(fades)},
                             least_heard_percent);
          },
          60);
    };
    return {fmt::format("`{}`, relays", fading.contender.name),
            colour,
            false,
            {measure(false), measure(true)}};
  }
};

std::string cell_of(std::optional<double> db) { return db ? fmt::format("{:.1f}", *db) : "none"; }

void print_settings(const Study& study, const std::vector<LinkRow>& links) {
  fmt::print(
      "| Radio | Power, dBm | Mask | Room under it, dB | Settings |\n|---|---|---|---|---|\n");
  for (const LinkRow& link : links) {
    const Contender& radio = link[0].contender;
    Press press = study.press(false);
    press.length_s = 4;
    const auto tuning_of = [](const Contender& fm) {
      return fmt::format("speech at {} dBFS, squelch {} dB", fm.speech_dbfs.value(),
                         fm.plain.fm.squelch_db);
    };
    const auto room_of = [](const experiment::EmissionReport& report) {
      return fmt::format("{:.1f} at {:.0f} Hz", report.mask_margin_db.value(),
                         report.mask_worst_offset_hz.value());
    };
    fmt::print(
        "| {} | {:.1f} | {} | {} | {} |\n", radio.name, radio.power_dbm, radio.mask,
        radio.mask.empty() ? "" : room_of(emission_of(radio, press)),
        radio.is_fm() ? tuning_of(radio) + "; in fading, " + tuning_of(link[1].contender) : "");
  }
}

void print_links(const std::vector<LinkRow>& links) {
  fmt::print(
      "\n| One link | Strong score | Usable up to, dB | Score of {} up to, dB | Mouth to ear, ms "
      "|\n"
      "|---|---|---|---|---|\n",
      common_score);
  for (const auto& [still, fading] : links) {
    fmt::print("| {1}{0}{1} | {2:.2f} / {3:.2f} | {4:.1f} / {5:.1f} | {6} / {7} | {8:.0f} |\n",
               still.contender.name, still.contender.profile != nullptr ? "`" : "",
               still.score.best(), fading.score.best(), still.reach_db(), fading.reach_db(),
               cell_of(still.score.reach_db(common_score)),
               cell_of(fading.score.reach_db(common_score)), still.mouth_to_ear_ms);
  }
}

/// Range counts from the first row's.
void print_networks(const std::vector<NetworkRow>& rows) {
  fmt::print(
      "\n| Field networks | Usable pairs, % | Added loss for {}%, dB | Range | Mouth to ear, ms |\n"
      "|---|---|---|---|---|\n",
      wanted_percent);
  for (const NetworkRow& row : rows) {
    Both<std::string> usable;
    Both<double> reach_db{};
    Both<double> range{};
    for (const std::size_t channel : {0, 1}) {
      const NetworkCurve& curve = row.curves.at(channel);
      usable.at(channel) =
          fmt::format("{:.0f} ± {:.0f}", curve.percent.at(0), curve.half_width_percent);
      reach_db.at(channel) = curve.percent.reach_db(wanted_percent).value();
      const double gain_db = reach_db.at(channel) -
                             rows[0].curves.at(channel).percent.reach_db(wanted_percent).value();
      range.at(channel) = db_to_power(gain_db / path_loss_exponent);
    }
    const std::vector<double>& delays_ms = row.curves[0].mouth_to_ear_ms;
    fmt::print("| {} | {} / {} | {:+.1f} / {:+.1f} | {:.1f} / {:.1f} | {} |\n", row.name, usable[0],
               usable[1], reach_db[0], reach_db[1], range[0], range[1],
               delays_ms.empty() ? "" : fmt::format("up to {:.0f}", delays_ms.back()));
  }
}

std::string colour_of(std::size_t row) {
  constexpr std::array peers{"#17202c", "#8b95a3", "#c62864"};
  return row < peers.size() ? peers.at(row)
                            : experiment::Drawing::colour_of(
                                  row - peers.size(), settings::built_in_profile_names.size());
}

std::string plot_of(const std::vector<LinkRow>& links, const std::vector<NetworkRow>& networks) {
  const Both<std::string> channels{"white noise", "Rayleigh fading at 5 km/h"};
  std::vector<Panel> panels(4);
  for (const std::size_t channel : {0, 1}) {
    Panel& link = panels[channel] = {"One link, in " + channels.at(channel),
                                     "Extended STOI, emulated. A dot marks the last usable loss",
                                     "Path loss, dB",
                                     120,
                                     170,
                                     1};
    Panel& field = panels[2 + channel] = {
        "Field networks, in " + channels.at(channel),
        "Usable pairs, %. FM and M17: dashed is direct, solid has a repeater",
        "Loss added to every link, dB",
        -30,
        20,
        100};
    for (std::size_t row = 0; row < links.size(); ++row) {
      const LinkCurve& curve = links[row].at(channel);
      link.lines.push_back({colour_of(row), curve.score, curve.usable_score});
      if ((curve.contender.profile != nullptr) == (channel == 1)) {
        field.legend.emplace_back(curve.contender.name, colour_of(row));
      }
    }
    for (const NetworkRow& row : networks) {
      field.lines.push_back(
          {row.colour, row.curves.at(channel).percent, wanted_percent, row.is_dashed});
    }
  }
  return panels_svg(panels);
}

void compare(const Study& study) {
  std::vector<LinkRow> links{study.link_row(Contender::fm(true, study.amplifier)),
                             study.link_row(Contender::fm(false, study.amplifier)),
                             study.link_row(Contender::m17(study.amplifier))};
  for (const std::string_view profile : settings::built_in_profile_names) {
    links.push_back(study.link_row(Contender::ours(std::string(profile), study.amplifier)));
  }
  fmt::print("Emulated. A cell with two figures has white noise, and then fading.\n\n");
  print_settings(study, links);
  print_links(links);
  std::fflush(stdout);

  std::vector<NetworkRow> networks;
  for (std::size_t row = 0; row < links.size(); ++row) {
    if (links[row][0].contender.profile != nullptr) {
      networks.push_back(study.our_row(links[row], colour_of(row)));
    } else {
      networks.push_back(study.peer_row(links[row], colour_of(row), false));
      networks.push_back(study.peer_row(links[row], colour_of(row), true));
    }
  }
  print_networks(networks);
  replace_file("comparison.svg", plot_of(links, networks));
}

}  // namespace
}  // namespace talkaround::bench::radios

int main(int argc, char** argv) try {
  if (argc != 5) {
    throw std::invalid_argument(
        "usage: bench_radios AMPLIFIER.csv CODEC2_WAV_FOLDER SPEECH_SECONDS NETWORKS");
  }
  talkaround::bench::radios::compare(
      {argv[1], std::filesystem::absolute(argv[2]), std::stod(argv[3]), std::stoi(argv[4])});
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
