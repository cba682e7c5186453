#include "live/live_radio.hpp"

#include "live/real_time.hpp"
#include "observe/log_header.hpp"

namespace talkaround::live {

using settings::KeyFile;

namespace {

constexpr Duration longest_farewell = 1s;
// A radio gives a packet every millisecond, and restarting its stream takes a tenth of this.
constexpr Duration longest_radio_silence = 1s;

std::vector<KeyFile> keys_for(const settings::RadioFile& file) {
  file.require_radio();
  file.require_identity();
  return file.node.plain ? std::vector<KeyFile>() : file.read_keys();
}

}  // namespace

std::string_view source_of(const settings::RadioFile& file) {
  if (!file.has_device()) {
    return observe::emulated_source;
  }
  return file.is_virtual_usrp() ? observe::virtual_usrp_source : observe::radios_source;
}

LiveRadio::LiveRadio(const settings::RadioFile& file, NoticeHandler on_notice)
    : LiveRadio(file, keys_for(file), std::move(on_notice)) {}

LiveRadio::LiveRadio(const settings::RadioFile& file, const std::vector<KeyFile>& keys,
                     NoticeHandler on_notice)
    : settings_(file.node),
      wants_real_time_priority_(file.has_device()),
      on_notice_(std::move(on_notice)),
      store_(keys.empty()
                 ? nullptr
                 : std::make_unique<ClockStore>(file.state_folder, keys, file.node.id, on_notice_)),
      state_file_(store_ ? store_->file() : file.state_folder / "plain.toml") {
  for (std::size_t index = 0; index < keys.size(); ++index) {
    settings_.groups[index].key = keys[index].key;
    settings_.groups[index].enrolment = keys[index].enrolment;
  }
  if (file.channel_key_file) {
    settings_.channel_key = KeyFile::read(*file.channel_key_file).key;
  }
  settings_.infrastructure.bearer_key = mac::GroupKey::generate();
  radio::RadioSettings chosen = file.radio;
  chosen.slot_guard = settings_.plain ? 0s : chosen.slot_guard;
  open_radio(chosen);
}

void LiveRadio::open_radio(const radio::RadioSettings& chosen) {
  std::optional<RealTimePriority> priority;
  if (wants_real_time_priority_ && !priority.emplace().is_granted()) {
    on_notice_(std::string(no_real_time_notice));
  }
  // Once the radio is open, the user's stop must leave the node time for its farewell.
  const std::stop_callback interruption(chosen.stop, [this] { abort_.request_stop(); });
  const NoticeHandler notify = std::bind_front(&LiveRadio::notify, this);
  const auto open = [chosen, notify](const std::stop_token& stop) {
    radio::RadioSettings stoppable = chosen;
    stoppable.stop = stop;
    return radio::open_radio(stoppable, notify);
  };
  radio_ = std::make_unique<radio::ReconnectingRadio>(open, notify, abort_.get_token());
}

void LiveRadio::notify(const std::string& notice) {
  if (std::this_thread::get_id() == owner_) {
    on_notice_(notice);
    return;
  }
  // The mailbox takes one sender at a time, and a reconnection has a thread of its own.
  const std::scoped_lock lock(notices_mutex_);
  notices_.post(notice);
}

void LiveRadio::abort() {
  abort_.request_stop();
  if (thread_.valid()) {
    thread_.wait();
  }
}

void LiveRadio::start(PacketHandler on_packet) {
  thread_ = std::async(std::launch::async, &LiveRadio::serve_radio, this, std::move(on_packet));
}

void LiveRadio::serve_radio(const PacketHandler& on_packet) {
  std::optional<RealTimePriority> priority;
  if (wants_real_time_priority_) {
    priority.emplace();
  }
  std::optional<Instant> began;
  radio::RadioCounters posted;
  while (!abort_.stop_requested()) {
    const std::optional<radio::SampleBlock> packet = radio_->receive();
    if (!packet && !abort_.stop_requested()) {
      notify("the air has ended");
    }
    if (!packet || !on_packet(*packet)) {
      return;
    }
    packet_health_ = radio_->is_away() ? RadioHealth::lost : RadioHealth::up;
    packet_came_at_ = std::chrono::steady_clock::now();
    const Instant now = now_ = time_of_sample(packet->end());
    began = began.value_or(now);
    elapsed_ = now - *began;
    if (store_) {
      store_->watch(now, used_until_);
    }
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
  if (store_) {
    store_->service();
  }
  if (is_running) {
    follow_health();
  }
  return is_running;
}

void LiveRadio::follow_health() {
  const bool is_silent =
      std::chrono::steady_clock::now() - packet_came_at_.load() > longest_radio_silence;
  const RadioHealth health = is_silent ? RadioHealth::silent : packet_health_.load();
  if (std::exchange(health_, health) == health) {
    return;
  }
  if (health != RadioHealth::up) {
    has_warned_ = true;
    on_notice_(fmt::format("warning: {}", cause_of(health)));
  } else if (has_warned_) {
    on_notice_("on the air again");
  }
}

void LiveRadio::finish() {
  thread_.wait_for(longest_farewell);
  abort();
  service();
  if (store_) {
    store_->close(used_until_);
  }
  thread_.get();
}

}  // namespace talkaround::live
