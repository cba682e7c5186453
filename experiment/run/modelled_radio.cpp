#include "experiment/run/modelled_radio.hpp"

#include "calibration/measured_responses.hpp"
#include "calibration/store.hpp"
#include "mac/security/envelope.hpp"

namespace talkaround::experiment {
namespace {

air::ModelledReceiver stored_receiver_of(const phy::Profile& phy) {
  air::ModelledReceiver receiver{.samples_per_symbol = phy.pulse.samples_per_symbol,
                                 .ramp_samples = 2 * phy.pulse.half_span_samples(),
                                 .latency_samples = phy::Receiver(phy, {}).latency_samples(),
                                 .usual_carrier_search_hz = phy::default_carrier_search_hz};
  for (const auto& [name, format] : phy.formats()) {
    receiver.formats.push_back(
        {static_cast<std::size_t>(format.payload_bytes), phy.burst_samples(format),
         calibration::curves_of(phy, name),
         calibration::responses_of(
             phy, name, name == "voice" ? calibration::Care::full : calibration::Care::rough)});
  }
  return receiver;
}

}  // namespace

air::ModelledReceiver modelled_receiver_of(const Scenario& scenario) {
  // Reading them takes as long as a short run, of which a sweep makes thousands.
  thread_local std::map<const phy::Profile*, air::ModelledReceiver> known;
  const phy::Profile& phy = scenario.profile->phy;
  if (!known.contains(&phy)) {
    known[&phy] = stored_receiver_of(phy);
  }
  air::ModelledReceiver receiver = known.at(&phy);
  receiver.carrier_search_hz = scenario.nodes.front().settings.carrier_search_hz;
  std::vector channels{scenario.world.channel};
  for (const air::LinkSetting& link : scenario.world.links) {
    if (link.channel) {
      channels.push_back(*link.channel);
    }
  }
  for (const air::ChannelSettings& channel : channels) {
    for (std::size_t index = 0; index < receiver.formats.size(); ++index) {
      auto& tapped = receiver.formats[index].tapped_curves;
      if (const std::string key = channel.taps_key(); !key.empty() && !tapped.contains(key)) {
        tapped[key] = calibration::curves_of(phy, phy.formats().at(index).first, channel);
      }
    }
  }
  return receiver;
}

class ModelledRadio::Path : public flowgraphs::BurstPath {
 public:
  Path(ModelledRadio& radio, double sensitivity_db, BurstHandler on_burst)
      : radio_(radio),
        sensitivity_db_(sensitivity_db),
        on_burst_(std::move(on_burst)),
        first_sample_(radio.clock_.sample_at(radio.time_s_)) {}

  void handle_samples(const radio::SampleBlock& /*packet*/) override {
    for (const auto& [payload, start_sample, samples, snr_db, cfo_hz, level_dbfs] :
         radio_.arrived_) {
      if (start_sample >= first_sample_) {
        const phy::ReceivedBurst burst{
            payload, start_sample, samples, snr_db, rounded(snr_db - sensitivity_db_, 1),
            cfo_hz,  level_dbfs};
        on_burst_(burst, flowgraphs::measurement_of(burst));
      }
    }
  }

  void transmit(flowgraphs::OutgoingBurst burst) override {
    radio_.orders_.emplace_back(std::move(burst));
  }

  void tune(std::int64_t offset_hz) override { radio_.orders_.emplace_back(offset_hz); }

  Duration latency() const override {
    return radio_.air_.receiver().latency_samples * sample_period + radio::longest_packet;
  }

  std::int64_t samples_clipped() const override { return 0; }
  phy::Interference interference() const override { return {}; }

 private:
  ModelledRadio& radio_;
  double sensitivity_db_;
  BurstHandler on_burst_;
  /// When the node was switched on.
  double first_sample_;
};

flowgraphs::PathMaker ModelledRadio::path_maker() {
  return
      [this](const flowgraphs::NodeSettings& node, flowgraphs::BurstPath::BurstHandler on_burst) {
        return std::make_unique<Path>(*this, node.profile->phy.sensitivity_db, std::move(on_burst));
      };
}

NodeId ModelledRadio::coming_sender() const {
  return arrived_.empty() ? NodeId::none : mac::header_of(arrived_.front().payload).sender;
}

radio::SampleBlock ModelledRadio::packet_at(double time_s) {
  time_s_ = time_s;
  return {static_cast<SampleIndex>(std::ceil(clock_.sample_at(time_s))), {}};
}

void ModelledRadio::end_packet() {
  for (auto& order : orders_) {
    if (auto* burst = std::get_if<flowgraphs::OutgoingBurst>(&order)) {
      witness_.handle_emission(
          time_s_, site_,
          air_.transmit(site_, nearest_sample(burst->start), std::move(burst->payload),
                        burst->back_off_db, burst->carrier.offset_hz));
    } else {
      air_.tune(site_, std::get<std::int64_t>(order));
      witness_.handle_tuning(time_s_, site_, std::get<std::int64_t>(order));
    }
  }
  orders_.clear();
  arrived_.clear();
}

}  // namespace talkaround::experiment
