#pragma once

#include <functional>
#include <stop_token>

#include "air/medium.hpp"
#include "air/open_ports.hpp"
#include "air/witness.hpp"
#include "core/notices.hpp"
#include "radio/loopback/hub_socket.hpp"

namespace talkaround::air {

struct HubSettings {
  std::string address{radio::default_hub_address};
  /// May be infinite.
  double duration_s = 0;
  /// The shortest lead that a radio may have. It sets how far the air can move in one step.
  Duration transmit_lead = radio::default_transmit_lead;
  bool keeps_wall_time = false;
  /// Whether the air starts only when every site has its radio, and fails when one is lost.
  /// Otherwise radios come and go as they like.
  bool needs_everyone = false;
  /// How long a radio may hold the air up.
  Duration patience = 2s;
  std::optional<radio::AirKey> key;
  std::vector<PortSetting> monitors;
  std::vector<PortSetting> injectors;
  Witness* witness = nullptr;
};

/// Serves a Medium to radios in lockstep: the air moves on when every radio that has
/// joined has answered its last samples.
class Hub {
 public:
  /// Listens at once, so radios can connect before `run` is called.
  Hub(World world, HubSettings settings, NoticeHandler on_notice);

  /// Tells the radios that the air has ended.
  ~Hub();

  std::string address() const { return socket_.address(); }

  void move(std::size_t site, Position position) { medium_.move(site, position); }
  void set_loss(std::size_t from, std::size_t to, double loss_db) {
    medium_.set_loss(from, to, loss_db);
  }

  /// Returns the emulated time that passed. `on_progress` is called with it after every step, and
  /// now and then during a wait. It may throw to end the run.
  double run(const std::stop_token& stop, const std::function<void(double)>& on_progress);

 private:
  /// The radio at one site.
  struct Seat {
    /// Empty while the site has no radio.
    std::string peer;
    /// The end of the last samples sent, while their answer is outstanding.
    std::optional<SampleIndex> awaited;
    std::vector<radio::HubFrame> bursts;
  };

  void wait_for_radios(const std::stop_token& stop, const std::function<void()>& on_wait);
  void give_up_on_missing();
  void transmit(std::size_t site, const radio::HubFrame& burst);
  void tune(std::size_t site, std::int64_t offset_hz);
  void advance_to(double time_s);
  void serve(Duration longest_wait);
  void handle_frame(const std::string& peer, radio::HubFrame frame);
  void handle_hello(const std::string& peer, const radio::HubFrame& hello);
  void handle_burst(std::size_t site, radio::HubFrame burst);
  void refuse(const std::string& peer, const std::string& reason);
  bool is_missing(const Seat& seat) const;
  std::string missing_names() const;
  const std::string& name_of(std::size_t site) const { return medium_.world().sites[site].name; }

  Medium medium_;
  HubSettings settings_;
  NoticeHandler on_notice_;
  radio::HubSocket socket_;
  OpenPorts ports_;
  std::uint64_t session_;
  std::vector<Seat> seats_;
  double time_s_ = 0;
  /// The last radio that said goodbye.
  std::string departed_;
};

}  // namespace talkaround::air
