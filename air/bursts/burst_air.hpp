#pragma once

#include <deque>
#include <functional>

#include "air/bursts/copies.hpp"
#include "air/bursts/responses.hpp"
#include "air/bursts/trial.hpp"
#include "air/links.hpp"
#include "air/witness.hpp"

namespace talkaround::air {

struct ModelledFormat {
  std::size_t payload_bytes;
  int samples;
  ReceiverCurves curves;
  std::shared_ptr<Responses> responses;
  /// By the `taps_key` of each channel that has one.
  std::map<std::string, ReceiverCurves> tapped_curves;

  const ReceiverCurves& curves_for(const Channel* channel) const {
    return channel == nullptr || channel->taps_key().empty()
               ? curves
               : tapped_curves.at(channel->taps_key());
  }
};

/// The receiver that every site has.
struct ModelledReceiver {
  std::vector<ModelledFormat> formats;
  int samples_per_symbol;
  /// Both ends of a burst together. They carry next to nothing.
  int ramp_samples;
  /// From a burst's start until it is handed over.
  int latency_samples;
  double carrier_search_hz;
  /// The search with which the curves were measured.
  double usual_carrier_search_hz;
};

/// A burst as a receiver would have reported it, on its own clock.
struct Reception {
  /// It lasts until the air delivers again.
  std::span<const std::uint8_t> payload;
  double start_sample;
  int sample_count;
  double snr_db;
  double cfo_hz;
  double level_dbfs;
};

/// The shared air with no samples: the real receiver's curves decide who decodes each burst.
class BurstAir {
 public:
  using ReceptionHandler = std::function<void(std::size_t site, const Reception&)>;

  BurstAir(World world, ModelledReceiver receiver);

  const ModelledReceiver& receiver() const { return receiver_; }

  /// `first` counts on the sender's own clock, and must lie after all that has been delivered.
  Emission transmit(std::size_t sender, SampleIndex first, Bytes payload, double back_off_db,
                    double carrier_offset_hz = 0);

  /// This far from the site's own frequency.
  void tune(std::size_t site, std::int64_t offset_hz);

  /// Infinite if no burst is under way.
  double next_delivery_s() const;
  void deliver_until(double time_s, const ReceptionHandler& on_reception);

 private:
  /// A sender's mean power at each site, over the noise behind that site's filter.
  struct Reach {
    /// 0 at a site that is tuned too far off to decode it.
    std::vector<float> powers;
    /// What those would get if they were not. Empty if there are none.
    std::vector<float> neighbours_powers;
  };

  struct Burst {
    std::size_t sender;
    double from_s;
    double until_s;
    const ModelledFormat* format;
    Bytes payload;
    std::shared_ptr<const Reach> reach;
    float gain;
    /// Both are from the world's frequency. The second has its sender's errors too.
    std::int64_t tuning_hz;
    double carrier_hz;
    /// It has been delivered as part of an identical one that began a moment earlier.
    bool is_gathered = false;
  };

  /// Another burst, as it lies over the one being delivered.
  struct Overlap {
    const Burst* other;
    /// Of the one being delivered.
    double share;
    /// Its place on the curve of overlaps.
    double lateness;
  };

  struct Antenna {
    std::int64_t tuning_hz = 0;
    std::shared_ptr<const Reach> reach;
    double reach_from_s = 0;
    double reach_until_s = 0;
    /// A receiver looks for no burst inside one that it has decoded.
    double busy_until_s = 0;
  };

  /// With its mean power at one site.
  using HeardCopy = std::pair<float, const Burst*>;

  std::shared_ptr<const Reach> reach_of(std::size_t sender, double time_s);
  void find_overlaps(const Burst& burst);
  void find_hopes(const Burst& burst);
  bool is_copy_of(const Burst& burst, const Burst& other) const;
  bool has_hope(std::size_t site) const;
  std::optional<Reception> receive_alone(const Burst& burst, std::size_t site);
  std::span<const HeardCopy> distinct_copies(std::size_t site);
  std::optional<Reception> receive_copies(std::size_t site);
  std::optional<Reception> receive(Trial trial, const Burst& burst, std::size_t site);
  void add_overlaps(Trial& trial, const Burst& burst, std::size_t site);
  OwnBurst own_burst_near(const Burst& burst, std::size_t site) const;
  double carrier_step_hz() const;
  double flight_s(const Burst& burst, std::size_t site) const;
  Fade fade_between(const Burst& burst, std::size_t site, double from_s, double until_s);

  Links links_;
  ModelledReceiver receiver_;
  Random random_;
  double symbol_s_;
  bool has_fading_;
  bool has_motion_;
  std::vector<Antenna> antennas_;
  /// In order of their starts. The first `delivered_` are kept for what they overlap.
  std::deque<Burst> bursts_;
  std::size_t delivered_ = 0;
  /// The burst being delivered, and those that add to it.
  std::vector<const Burst*> copies_;
  std::vector<Overlap> overlaps_;
  std::vector<HeardCopy> heard_copies_;
  /// For each site, their mean power, and that under which they have no hope even with luck.
  std::vector<float> summed_powers_;
  std::vector<float> least_powers_;
};

}  // namespace talkaround::air
