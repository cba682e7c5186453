#include "experiment/lab/agent.hpp"

#include <csignal>
#include <future>

#include "core/mailbox.hpp"
#include "core/scratch_folder.hpp"
#include "experiment/lab/child.hpp"
#include "experiment/lab/player.hpp"
#include "live/live_radio.hpp"
#include "live/real_time.hpp"
#include "virtual_usrp/device.hpp"

namespace talkaround::experiment::lab {
namespace {

/// The radio has a thread of its own, which never waits for the conductor and so can give it up.
class Agent {
 public:
  explicit Agent(const std::stop_token& stop)
      : pass_stop_on_(stop, [this] { stop_.request_stop(); }) {
    // Whatever a driver or a plug-in prints must not get between the lines.
    dup2(STDERR_FILENO, STDOUT_FILENO);
  }

  bool serve() {
    send({{"say", "hello"}, {"version", lab_version()}});
    while (playing_.valid() ? playing_.wait_for(0s) != std::future_status::ready
                            : !stop_.stop_requested()) {
      take_orders();
      pass_on_news();
      std::this_thread::sleep_for(live::service_interval);
    }
    pass_on_news();
    try {
      if (playing_.valid()) {
        playing_.get();
      }
      if (stop_.stop_requested() && !is_dismissed_) {
        throw RunError("it was stopped by a signal");
      }
      send({{"say", "done"}});
      return true;
    } catch (const std::exception& error) {
      send({{"say", "failed"}, {"why", error.what()}});
      return false;
    }
  }

 private:
  using Clock = std::chrono::steady_clock;

  void take_orders() {
    if (input_.listen()) {
      heard_at_ = Clock::now();
    }
    while (const std::optional<std::string> line = input_.next_line()) {
      const auto order = nlohmann::json::parse(*line, nullptr, false);
      const std::string deed = order.is_object() ? order.value("do", "stop") : "stop";
      if (deed == "open" && !playing_.valid()) {
        heard_at_ = Clock::now();
        playing_ = std::async(std::launch::async, &Agent::play, this, order);
      } else if (deed == "stop") {
        dismiss();
      } else if (deed != "stay") {
        orders_.post(order);
      }
    }
    if (input_.has_ended()) {
      dismiss();
    }
  }

  void dismiss() {
    is_dismissed_ = true;
    stop_.request_stop();
  }

  void pass_on_news() {
    const double now_s = now_s_;
    news_.collect([this](const nlohmann::json& each) { send(each); });
    send({{"say", "time"}, {"now_s", now_s}});
  }

  // If the conductor has gone, the end of its orders says so.
  void send(const nlohmann::json& message) const {
    const std::string line =
        message.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace) + '\n';
    for (std::string_view left = line; !left.empty();) {
      const ssize_t count = ::write(output_.number(), left.data(), left.size());
      left.remove_prefix(count > 0 ? count : left.size());
    }
  }

  void play(const nlohmann::json& briefing) {
    const ScratchFolder folder;
    Part part = read_briefing(briefing, folder.path());
    const auto notify = [this](const std::string& text) {
      news_.post({{"say", "notice"}, {"text", text}});
    };
    std::optional<live::RealTimePriority> priority;
    if (part.radio.has_device() && !priority.emplace().is_granted()) {
      notify(std::string(live::no_real_time_notice));
    }
    part.radio.radio.stop = stop_.get_token();
    const std::unique_ptr<radio::Radio> radio = radio::open_radio(part.radio.radio, notify);
    Player player(std::move(part), *radio, folder.path(),
                  [this](const nlohmann::json& message) { news_.post(message); });
    try {
      serve_radio(*radio, player, from_seconds(briefing.at("patience_s")));
    } catch (const Error&) {
      player.finish();
      throw;
    }
    player.finish();
  }

  void serve_radio(radio::Radio& radio, Player& player, Duration patience) {
    while (!player.has_played()) {
      const std::optional<radio::SampleBlock> packet = radio.receive();
      if (stop_.stop_requested()) {
        return;
      }
      if (!packet) {
        throw RunError("the air has ended");
      }
      if (Clock::now() - heard_at_.load() > patience || news_.dropped() > 0) {
        throw RunError("it lost touch with the conductor");
      }
      orders_.collect(std::bind_front(&Player::obey, &player));
      player.handle_samples(*packet);
      now_s_ = to_seconds(time_of_sample(packet->end()).time_since_epoch());
    }
  }

  LineReader input_{Descriptor(dup(STDIN_FILENO))};
  Descriptor output_{dup(STDOUT_FILENO)};
  std::stop_source stop_;
  std::stop_callback<std::function<void()>> pass_stop_on_;
  bool is_dismissed_ = false;
  std::atomic<Clock::time_point> heard_at_;
  std::atomic<double> now_s_ = 0;
  Mailbox<nlohmann::json> orders_{64};
  Mailbox<nlohmann::json> news_{65'536};
  std::future<void> playing_;
};

}  // namespace

bool serve_conductor(const std::stop_token& stop) {
  std::signal(SIGPIPE, SIG_IGN);
  virtual_usrp::register_device();
  return Agent(stop).serve();
}

}  // namespace talkaround::experiment::lab
