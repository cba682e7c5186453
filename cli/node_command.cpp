#include <thread>

#include "cli/keyboard.hpp"
#include "cli/live_arguments.hpp"
#include "live/control_socket.hpp"
#include "live/gps.hpp"
#include "live/requests.hpp"
#include "web/service.hpp"

namespace talkaround::cli {
namespace {

namespace command = flowgraphs::command;

/// The person at a live node: the keyboard, the control socket and the status line.
class Console {
 public:
  Console(const settings::RadioFile& file, const NodeArguments& arguments, live::Tap* tap)
      : fixed_position_(fixed_position_of(arguments.position_deg)),
        gps_(arguments.gpsd.empty() ? nullptr
                                    : std::make_unique<live::Gps>(arguments.gpsd, print_notice)),
        server_(arguments.socket.empty() ? live::control_socket_of(file.name) : arguments.socket),
        node_(file,
              {arguments.events, arguments.floor_capture, arguments.recording, arguments.overwrites,
               arguments.prints_json},
              tap, [this](const std::string& notice) { status_line_.interrupt(notice); }) {
    print_notice(fmt::format("node {} (#{}) is on. {}", file.name, static_cast<int>(file.node.id),
                             instructions()));
  }

  void run(const std::stop_token& stop, std::optional<double> duration_s) {
    while (!stop.stop_requested() && node_.service() && handle_keys() &&
           to_seconds(node_.elapsed()) < duration_s.value_or(INFINITY)) {
      if (gps_) {
        node_.set_fix(gps_->last_fix());
      } else if (fixed_position_) {
        node_.set_fix(messaging::Fix{*fixed_position_});
      }
      server_.service(std::bind_front(live::answer_request, std::ref(node_)));
      if (status_line_.is_due()) {
        status_line_.show(node_.status().line());
      }
      std::this_thread::sleep_for(live::service_interval);
    }
    status_line_.clear();
    node_.finish();
    print_notice(fmt::format("stopped after {:.1f} s: {}", to_seconds(node_.elapsed()),
                             node_.status().line()));
  }

 private:
  std::string_view instructions() const {
    if (node_.status().role == flowgraphs::Role::control) {
      return "It is the control node of its groups.";
    }
    if (!node_.status().may_transmit) {
      return "It only listens, and sends no Acks, until it is given --transmit.";
    }
    return keyboard_.is_present() ? "Space starts and stops talking, E does so in an emergency, A "
                                    "raises and cancels an alert, "
                                    "p switches permanent transmit, and q quits."
                                  : "Talk with `talkaround ctl press` and `ctl release`.";
  }

  // A terminal does not report that a key was let go, so the space bar toggles.
  bool handle_keys() {
    const char key = keyboard_.poll().value_or('\0');
    const live::NodeStatus& status = node_.status();
    const bool is_in_emergency = status.is_emergency && status.talker == status.id;
    if ((key == ' ' || key == 'E') && status.holds_key()) {
      node_.post(command::Release());
    }
    if (!status.may_transmit) {
      return key != 'q';
    }
    const bool is_press = key == 'E' || (key == ' ' && !status.holds_key());
    if ((is_press || key == 'A') && status.radio_health == live::RadioHealth::lost) {
      status_line_.interrupt(fmt::format("{}{}", cause_of(status.radio_health),
                                         is_press ? "" : "; the alert waits for it"));
      if (is_press) {
        return true;
      }
    }
    // Capitals, so that a slip of the finger declares no emergency.
    if (key == ' ' && !status.holds_key()) {
      node_.post(command::Press());
    } else if (key == 'E' && !(status.holds_key() && is_in_emergency)) {
      node_.post(command::Press{.priority = mac::Priority::emergency});
    } else if (key == 'A') {
      node_.post(command::Alert{.alert = {.is_on = !status.has_own_alert()}});
    } else if (key == 'p') {
      node_.post(command::Permanent{{mac::Switch::toggle}});
    }
    return key != 'q';
  }

  StatusLine status_line_;
  std::optional<GeoPoint> fixed_position_;
  std::unique_ptr<live::Gps> gps_;
  live::ControlServer server_;
  live::LiveNode node_;
  Keyboard keyboard_;
};

}  // namespace

int node(const NodeArguments& arguments) {
  const std::stop_token stop = stop_on_signals();
  never_wait_for_readers();
  const settings::RadioFile file = load_radio_file(arguments.radio);
  if (arguments.prints_json && file.speaker.kind == voice::AudioPort::Kind::pipe &&
      file.speaker.name == "-") {
    throw InputError(
        "--json and the speaker pipe:- cannot share standard output; give the speaker a named "
        "pipe");
  }
  if (file.node.position_interval && arguments.gpsd.empty() && arguments.position_deg.empty()) {
    print_warning("node.position_every_s reports nothing without --gpsd or --position");
  }
  live::Tap tap;
  std::optional<web::Service> service;
  if (arguments.serves_at) {
    service.emplace(web::site_of(file, tap, true), *arguments.serves_at, print_notice);
  }
  Console(file, arguments, service ? &tap : nullptr).run(stop, arguments.duration_s);
  return exit_done;
}

}  // namespace talkaround::cli
