#include "calibration/measured_responses.hpp"

#include <fmt/format.h>

#include <iterator>
#include <map>
#include <sstream>

#include "calibration/carrier_rises.hpp"
#include "calibration/measuring.hpp"

namespace talkaround::calibration {
namespace {

class MeasuredResponses : public air::Responses {
 public:
  MeasuredResponses(const phy::Profile& profile, std::string_view kind, Care care)
      : profile_(profile),
        kind_(kind),
        format_(format_named(profile, kind)),
        bursts_beside_carriers_(care == Care::full ? 400 : 80) {}

  const air::Rises& rises_beside(std::span<const air::Interferer> carriers,
                                 double burst_offset_hz) override {
    std::vector<air::Interferer> timed(carriers.begin(), carriers.end());
    const double last_s = std::ranges::max(carriers, {}, &air::Interferer::from_s).from_s;
    std::string key =
        fmt::format("{} bursts at {} Hz", bursts_beside_carriers_, burst_offset_hz + 0.0);
    for (air::Interferer& carrier : timed) {
      carrier.from_s = carrier.waveform ? carrier.from_s - last_s : 0;
      carrier.until_s = std::numeric_limits<double>::infinity();
      key += fmt::format("; {} dB at {} Hz from {} s {}", carrier.over_noise_db, carrier.offset_hz,
                         carrier.from_s, carrier.waveform_digest);
    }
    if (!rises_.contains(key)) {
      const std::vector<double> numbers =
          kept("beside this interference", key, [&](const Progress& on_progress) {
            const air::Rises rises = measure_rises(profile_, format_, timed, burst_offset_hz,
                                                   bursts_beside_carriers_, on_progress);
            std::string text = fmt::format("{}\n", rises.length_s);
            for (const std::vector<float>& rises_db : rises.rises_db) {
              text += fmt::format("{} {:.3g}\n", rises_db.size(), fmt::join(rises_db, " "));
            }
            return text;
          });
      auto number = numbers.begin();
      air::Rises& rises = rises_[key] = {*number++};
      for (std::vector<float>& rises_db : rises.rises_db) {
        rises_db.resize(static_cast<std::size_t>(*number++));
        std::ranges::generate(rises_db, [&] { return static_cast<float>(*number++); });
      }
    }
    return rises_.at(key);
  }

  const air::Need& need_beside(const air::Neighbour& neighbour, double level_db) override {
    const std::string key =
        fmt::format("{} dB at {} Hz, late by {}, {}", level_db, neighbour.offset_hz,
                    neighbour.lateness, neighbour.power_stage.key());
    if (!needs_.contains(key)) {
      const auto measure = [&](const Progress& /*on_progress*/) {
        const air::Need need = measure_need_beside(profile_, format_, neighbour, level_db);
        return fmt::format("{:.4g}\n", fmt::join(need.values, " "));
      };
      std::ranges::copy(kept("beside its neighbours", key, measure), needs_[key].values.begin());
    }
    return needs_.at(key);
  }

  double distortion_of(const air::PowerStage& sender) override {
    const std::string key = sender.key();
    if (!distortions_.contains(key)) {
      distortions_[key] = measure_distortion(profile_, format_, sender);
    }
    return distortions_.at(key);
  }

 private:
  std::vector<double> kept(std::string_view where, std::string_view details,
                           const std::function<std::string(const Progress&)>& measure) const {
    std::istringstream text(cached(profile_, fmt::format("{} {}", kind_, where), measure, details)
                                .substr(heading_of(profile_).size()));
    return {std::istream_iterator<double>(text), {}};
  }

  const phy::Profile& profile_;
  std::string kind_;
  const phy::BurstFormat& format_;
  int bursts_beside_carriers_;
  std::map<std::string, air::Rises> rises_;
  std::map<std::string, air::Need> needs_;
  std::map<std::string, double> distortions_;
};

}  // namespace

std::shared_ptr<air::Responses> responses_of(const phy::Profile& profile, std::string_view kind,
                                             Care care) {
  return std::make_shared<MeasuredResponses>(profile, kind, care);
}

}  // namespace talkaround::calibration
