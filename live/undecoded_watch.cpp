#include "live/undecoded_watch.hpp"

namespace talkaround::live {
namespace {

constexpr Duration counting_interval = 1s;
constexpr double share_remembered = 0.9;
// Two seconds of speech on the slowest profile.
constexpr double least_undecoded = 15;
constexpr double least_undecoded_per_decoded = 3;

}  // namespace

void UndecodedWatch::handle_event(const flowgraphs::NodeEvent& event) {
  if (const auto* sent = std::get_if<flowgraphs::BurstSent>(&event)) {
    const SampleIndex first = nearest_sample(sent->start);
    census_.note_sent(first, first + longest_burst_samples_);
  }
}

void UndecodedWatch::handle_samples(const radio::SampleBlock& packet) {
  census_.handle_samples(packet);
  const Instant now = time_of_sample(packet.end());
  next_count_ = next_count_.value_or(now + counting_interval);
  if (now < *next_count_) {
    return;
  }
  next_count_.reset();
  const BurstCensus::Count count = census_.take();
  decoded_ = share_remembered * decoded_ + count.decoded;
  undecoded_ = share_remembered * undecoded_ + count.undecoded;
  if (undecoded_ >= std::max(least_undecoded, least_undecoded_per_decoded * decoded_) &&
      now >= quiet_until_.value_or(now)) {
    quiet_until_ = now + flowgraphs::AirWarning::interval;
    on_warning_(now);
  }
}

}  // namespace talkaround::live
