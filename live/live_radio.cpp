#include "live/live_radio.hpp"

#include <pthread.h>

#include "radio/uhd/uhd_radio.hpp"

namespace talkaround::live {

using settings::KeyFile;

namespace {

// Below the kernel's interrupt threads at 50, which deliver the very packets that it waits for.
constexpr int real_time_priority = 40;

constexpr Duration longest_farewell = 1s;

std::vector<KeyFile> keys_for(const settings::RadioFile& file) {
  file.require_radio();
  file.require_identity();
  return file.read_keys();
}

/// One count serves all of a node's groups, so it starts from the age of the oldest key.
KeyFile key_of_state(const std::vector<KeyFile>& keys) {
  return {keys.front().key, std::ranges::min(keys, {}, &KeyFile::created).created};
}

}  // namespace

LiveRadio::LiveRadio(const settings::RadioFile& file, NoticeHandler on_notice)
    : LiveRadio(file, keys_for(file), std::move(on_notice)) {}

LiveRadio::LiveRadio(const settings::RadioFile& file, const std::vector<KeyFile>& keys,
                     NoticeHandler on_notice)
    : settings_(file.node),
      wants_real_time_priority_(!file.uses_loopback),
      on_notice_(std::move(on_notice)),
      store_(file.state_folder, key_of_state(keys), file.node.id) {
  for (std::size_t index = 0; index < keys.size(); ++index) {
    settings_.groups[index].key = keys[index].key;
  }
  settings_.infrastructure.bearer_key = mac::GroupKey::generate();
  if (file.uses_loopback) {
    radio_ = std::make_unique<radio::LoopbackRadio>(
        file.loopback, [this](const std::string& notice) { notices_.post(notice); },
        abort_.get_token());
  } else {
    radio_ = std::make_unique<radio::UhdRadio>(file.uhd, on_notice_);
  }
}

void LiveRadio::abort() {
  abort_.request_stop();
  if (thread_.valid()) {
    thread_.wait();
  }
}

void LiveRadio::start(PacketHandler on_packet, const mac::Counters& counters) {
  counters_ = &counters;
  thread_ = std::async(std::launch::async, &LiveRadio::serve_radio, this, std::move(on_packet));
}

void LiveRadio::serve_radio(const PacketHandler& on_packet) {
  const sched_param priority{real_time_priority};
  if (wants_real_time_priority_ &&
      pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority) != 0) {
    notices_.post(
        "running without real-time priority, so bursts may be late; to allow it, add "
        "\"@usrp - rtprio 99\" to /etc/security/limits.conf, join that group and log in again");
  }
  std::optional<Instant> began;
  radio::RadioCounters posted;
  while (!abort_.stop_requested()) {
    const std::optional<radio::SampleBlock> packet = radio_->receive();
    if (!packet && !abort_.stop_requested()) {
      notices_.post("the air has ended");
    }
    if (!packet || !on_packet(*packet)) {
      return;
    }
    const Instant now = time_of_sample(packet->end());
    began = began.value_or(now);
    elapsed_ = now - *began;
    store_.watch(now, *counters_);
    if (radio_->counters() != posted) {
      changed_counters_.post(posted = radio_->counters());
    }
  }
}

bool LiveRadio::service() {
  const bool is_running = thread_.wait_for(0s) != std::future_status::ready;
  notices_.collect(on_notice_);
  changed_counters_.collect(
      [this](const radio::RadioCounters& latest) { radio_counters_ = latest; });
  store_.service();
  return is_running;
}

void LiveRadio::finish() {
  thread_.wait_for(longest_farewell);
  abort();
  service();
  store_.close(*counters_);
  thread_.get();
}

}  // namespace talkaround::live
