#pragma once

#include <future>
#include <mutex>
#include <thread>

#include "live/clock_store.hpp"
#include "live/radio_health.hpp"
#include "radio/drivers/reconnecting_radio.hpp"
#include "settings/radio_file.hpp"

namespace talkaround::live {

/// How often the owner of a live radio does its work.
inline constexpr Duration service_interval = 5ms;

/// What a node on this radio runs on, for its log.
std::string_view source_of(const settings::RadioFile& file);

/// A member of a group on the air in real time: its key, its clock, its radio, and the thread
/// that serves that radio and waits for nothing else.
class LiveRadio {
 public:
  /// Gets each packet on the radio's thread, and returns false to end.
  using PacketHandler = std::function<bool(const radio::SampleBlock&)>;

  LiveRadio(const settings::RadioFile& file, NoticeHandler on_notice);
  ~LiveRadio() { abort(); }

  /// With the keys filled in.
  const flowgraphs::NodeSettings& settings() const { return settings_; }
  mac::ClockStart clock_start() const {
    return store_ ? store_->start_at(std::chrono::system_clock::now()) : mac::ClockStart();
  }
  /// A plain radio keeps no state, so it never writes this.
  const std::filesystem::path& state_file() const { return state_file_; }
  radio::Radio& radio() { return *radio_; }

  void start(PacketHandler on_packet);
  /// From the handler: what its node has used of the time, which is saved as it changes.
  void note_time_used(std::optional<mac::GroupTime> until) { used_until_ = until; }

  /// Does the work that may wait. False once the radio's thread has ended.
  bool service();

  /// Gives the handler a moment to end by itself, then ends it. Throws whatever stopped the thread.
  void finish();

  /// Ends the thread at once. Whatever the handler uses must outlive this.
  void abort();

  /// As of the last `service`, which also tells the user of each change.
  RadioHealth health() const { return health_; }
  /// While its state cannot be saved. Otherwise empty.
  std::string state_warning() const { return store_ ? store_->warning() : ""; }
  /// The end of the latest packet.
  Instant now() const { return now_; }
  radio::RadioCounters radio_counters() const { return radio_counters_; }
  /// By the radio's clock, since its first sample.
  Duration elapsed() const { return elapsed_; }

 private:
  LiveRadio(const settings::RadioFile& file, const std::vector<settings::KeyFile>& keys,
            NoticeHandler on_notice);

  void open_radio(const radio::RadioSettings& chosen);
  void notify(const std::string& notice);
  void serve_radio(const PacketHandler& on_packet);
  void follow_health();

  flowgraphs::NodeSettings settings_;
  bool wants_real_time_priority_;
  NoticeHandler on_notice_;
  /// Null for a plain radio.
  std::unique_ptr<ClockStore> store_;
  std::filesystem::path state_file_;
  std::optional<mac::GroupTime> used_until_ = clock_start().used_until;
  std::thread::id owner_ = std::this_thread::get_id();
  std::mutex notices_mutex_;
  Mailbox<std::string> notices_{64};
  Mailbox<radio::RadioCounters> changed_counters_{256};
  radio::RadioCounters radio_counters_;
  std::atomic<Duration> elapsed_{};
  std::atomic<Instant> now_{};
  /// What the radio's thread found at its latest packet, and when that came.
  std::atomic<RadioHealth> packet_health_ = RadioHealth::silent;
  std::atomic<std::chrono::steady_clock::time_point> packet_came_at_{};
  RadioHealth health_ = RadioHealth::silent;
  bool has_warned_ = false;
  std::stop_source abort_;
  std::unique_ptr<radio::ReconnectingRadio> radio_;
  std::future<void> thread_;
};

}  // namespace talkaround::live
