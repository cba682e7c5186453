#include "live/live_node.hpp"

#include "flowgraphs/factory/create_node.hpp"
#include "flowgraphs/sample_path.hpp"
#include "live/permanent_store.hpp"
#include "live/status_text.hpp"
#include "observe/log_header.hpp"

namespace talkaround::live {
namespace {

// M17's last frame and its end marker wait behind those that are on their way.
constexpr Duration plain_farewell = 250ms;

const settings::RadioFile& checked(const settings::RadioFile& file, const LiveLogs& logs) {
  if (file.node.role == flowgraphs::Role::control || file.node.permanent.is_on_at_start) {
    file.require_transmitter();
  }
  logs.check(file.node);
  return file;
}

std::filesystem::path permanent_file_of(std::filesystem::path state_file) {
  return state_file.replace_extension("permanent.toml");
}

}  // namespace

LiveNode::LiveNode(const settings::RadioFile& file, const LiveLogs& logs, Tap* tap,
                   NoticeHandler on_notice)
    : on_notice_(std::move(on_notice)),
      tap_(tap),
      button_(file.button
                  ? std::optional<Button>(std::in_place, *file.button, file.button_key, on_notice_)
                  : std::nullopt),
      radio_(checked(file, logs), on_notice_),
      permanent_file_(permanent_file_of(radio_.state_file())),
      permanent_saver_("the saved state of permanent transmit", on_notice_),
      alert_store_(std::filesystem::path(radio_.state_file()).replace_extension("alerts.toml"),
                   AlertStore::by_keys(settings().groups), on_notice_),
      message_store_(std::filesystem::path(radio_.state_file()).replace_extension("messages.toml"),
                     on_notice_),
      withdrawal_store_(file.state_folder, settings().groups, on_notice_),
      lines_{file.node.id, settings().groups,
             [roster = file.roster, own = file.node.plain ? file.name : ""](NodeId id) {
               return own.empty() ? roster.name_of(id) : own;
             },
             [](Instant time) { return to_seconds(time.time_since_epoch()); }},
      microphone_(voice::open_microphone(
          file.may_transmit() ? file.microphone : voice::AudioPort{voice::AudioPort::Kind::none},
          file.node.profile->codec.rate_hz, on_notice_)),
      speaker_(voice::open_speaker(file.speaker, file.node.profile->codec.rate_hz, on_notice_)),
      mixer_(*speaker_, file.node.profile->codec.rate_hz),
      tones_(file.plays_tones ? std::optional<ToneCues>(mixer_) : std::nullopt),
      logs_(logs, settings(), lines_,
            observe::node_log_header(source_of(file), lines_.name_of(file.node.id), settings()),
            on_notice_),
      status_{file.name,      file.node.id,     file.may_transmit(),
              file.node.role, file.node.groups, file.roster},
      undecoded_(*file.node.profile,
                 [this](Instant time) {
                   using flowgraphs::AirWarning;
                   events_.post({time, AirWarning{AirWarning::Kind::undecoded, NodeId::none}});
                 }),
      node_(create_node()) {
  status_.plain = file.node.plain;
  radio_.start(std::bind_front(&LiveNode::handle_packet, this));
}

LiveNode::~LiveNode() { radio_.abort(); }

std::unique_ptr<flowgraphs::Node> LiveNode::create_node() {
  flowgraphs::NodeSettings chosen = settings();
  std::optional<floor::PermanentState> permanent =
      read_permanent_state(permanent_file_, on_notice_);
  mac::ClockStart clock = radio_.clock_start();
  if (!status_.may_transmit) {
    clock.trust = mac::ClockStart::Trust::latest;
    chosen.permanent.orders_from.clear();
    chosen.permanent.starts_on_alert = false;
    chosen.position_interval.reset();
    permanent.reset();
  }
  chosen.permanent.is_on_at_start = chosen.permanent.is_on_at_start && permanent;
  const messaging::Memory kept{alert_store_.read(), message_store_.taken(),
                               withdrawal_store_.read()};
  for (const messaging::AlertState& state : kept.alerts) {
    kept_alerts_.keep(state, steady_time_s());
  }
  return flowgraphs::create_node(
      chosen, {clock, permanent.value_or(floor::PermanentState()), kept}, Random::from_entropy(),
      {flowgraphs::through_samples(radio_.radio(), {scope_of(tap_), logs_.watcher(), &undecoded_}),
       *microphone_, mixer_,
       [this](Instant time, const flowgraphs::NodeEvent& event) {
         undecoded_.handle_event(event);
         if (tones_) {
           tones_->handle_event(time, event);
         }
         events_.post({time, event});
       },
       wire_of(tap_),
       [this] {
         const std::scoped_lock lock(fix_mutex_);
         return fix_;
       },
       &radio_.radio()});
}

void LiveNode::set_fix(std::optional<messaging::Fix> fix) {
  const std::scoped_lock lock(fix_mutex_);
  fix_ = fix;
}

void LiveNode::post(const flowgraphs::Command& command) {
  if (std::holds_alternative<flowgraphs::command::Release>(command) && has_logged_start_) {
    logs_.note(lines_.of_action(lines_.seconds_of(radio_.now()), "release"));
  }
  const int dropped = commands_.dropped();
  commands_.post(command);
  commands_posted_ += static_cast<int>(commands_.dropped() == dropped);
}

bool LiveNode::handle_packet(const radio::SampleBlock& packet) {
  const Instant now = time_of_sample(packet.first);
  // A radio that is away gives single samples, which only keep the time going.
  if (const auto expected = std::exchange(next_packet_, time_of_sample(packet.end()));
      expected && now > *expected && packet.samples.size() > 1) {
    gaps_.post({*expected, now});
  }
  if (is_stopping_ && !stops_at_) {
    node_->handle_shutdown(now, floor::Ending::power_off);
    // Long enough for a release to find its slot and leave.
    stops_at_ = now + (settings().plain ? plain_farewell : 2 * settings().profile->frame.duration);
  }
  commands_.collect([&](const flowgraphs::Command& command) {
    if (tones_) {
      tones_->handle_command(command);
    }
    node_->handle_command(now, command);
    ++commands_done_;
  });
  node_->handle_samples(packet);
  if (settings().plain && logs_.watcher() != nullptr) {
    logs_.watcher()->handle_samples(packet);
  }
  if (tones_) {
    if (has_refused_press_.exchange(false)) {
      tones_->handle_refusal();
    }
    tones_->handle_tick(now);
  }
  radio_.note_time_used(node_->time_used_until());
  return !is_due(stops_at_, now);
}

bool LiveNode::service() {
  const bool is_running = radio_.service();
  microphone_->service();
  collect_events();
  if (button_) {
    button_->service(std::bind_front(&LiveNode::follow_button, this));
    status_.button_warning = button_->warning();
  }
  return is_running;
}

// A press is not kept for a radio that is away, since it would open the microphone unawares.
void LiveNode::follow_button(bool is_down) {
  if (!is_down) {
    if (std::exchange(is_button_pressing_, false)) {
      post(flowgraphs::command::Release());
    }
  } else if (!status_.may_transmit || status_.radio_health != RadioHealth::up) {
    has_refused_press_ = true;
    on_notice_(fmt::format("the button does nothing: {}",
                           status_.may_transmit ? cause_of(status_.radio_health)
                                                : "this node was started without --transmit"));
  } else {
    is_button_pressing_ = true;
    // A key that a script holds is taken over as it is. The button's own last press may be ending.
    if (!status_.holds_key() || status_.presses_made <= button_press_) {
      button_press_ = status_.presses_made + 1;
      post(flowgraphs::command::Press());
    }
  }
}

void LiveNode::collect_events() {
  speaker_->service();
  log_reception();
  const int commands_done = commands_done_;
  events_.collect([this](const auto& timed) { handle_event(timed.first, timed.second); });
  commands_reflected_ = commands_done;
  follow_radio();
  logs_.service();
  alert_store_.service();
  message_store_.service();
  withdrawal_store_.service();
  permanent_saver_.service();
  status_.forget_old_news();
  status_.file_warnings = logs_.warnings();
  status_.file_warnings.insert(
      status_.file_warnings.end(),
      {radio_.state_warning(), alert_store_.warning(), message_store_.warning(),
       withdrawal_store_.warning(), permanent_saver_.warning(), speaker_->warning()});
  std::erase(status_.file_warnings, "");
}

// A report has to know when the node could have heard something.
void LiveNode::log_reception() {
  if (radio_.now() != Instant{} && !std::exchange(has_logged_start_, true)) {
    logs_.note(observe::wall_clock_event(lines_.seconds_of(radio_.now()),
                                         lines_.name_of(lines_.node),
                                         std::chrono::system_clock::now()));
  }
  gaps_.collect([this](const auto& gap) {
    logs_.note(lines_.of_gap(lines_.seconds_of(gap.first), lines_.seconds_of(gap.second)));
  });
}

void LiveNode::follow_radio() {
  const RadioHealth health = radio_.health();
  const bool was_up = std::exchange(status_.radio_health, health) == RadioHealth::up;
  const bool is_up = health == RadioHealth::up;
  has_lost_radio_ = has_lost_radio_ || (was_up && !is_up);
  if (has_lost_radio_ && was_up != is_up) {
    logs_.handle_radio_change(radio_.now(), !was_up);
  }
  status_.radio = radio_.radio_counters();
  if (flowgraphs::wire::Wire* wire = wire_of(tap_)) {
    wire->is_radio_down = health == RadioHealth::lost;
  }
}

void LiveNode::handle_event(Instant time, const flowgraphs::NodeEvent& event) {
  if (std::holds_alternative<flowgraphs::Clipped>(event) && status_.clipped_samples == 0) {
    on_notice_(std::string(overload_warning));
  }
  // Before it is shown, so that no crash can have it shown twice.
  if (const auto* received =
          std::get_if<messaging::NoteReceived>(std::get_if<messaging::MessageEvent>(&event))) {
    message_store_.add(received->taken);
  } else if (const auto* withdrawal = std::get_if<messaging::WithdrawalState>(
                 std::get_if<messaging::MessageEvent>(&event))) {
    withdrawal_store_.write(*withdrawal);
  }
  if (const std::string notice = notice_of(event, status_); !notice.empty()) {
    on_notice_(notice);
  }
  status_.update(event);
  // An order that changes nothing is saved too, which mends a damaged file. What `at_start`
  // switches on is not, so that the microphone stays shut once that setting has gone.
  const auto* judged = std::get_if<flowgraphs::OrderJudged>(&event);
  const bool is_order = judged != nullptr && judged->verdict == mac::Verdict::delivered;
  has_had_order_ = has_had_order_ || is_order;
  if (is_order || (std::holds_alternative<floor::PermanentState>(event) &&
                   (has_had_order_ || !status_.permanent.is_on))) {
    save_permanent_state();
  }
  if (const auto* alert = std::get_if<messaging::AlertState>(&event)) {
    kept_alerts_.keep(*alert, steady_time_s());
    alert_store_.write(kept_alerts_.at(steady_time_s()));
  }
  logs_.handle_event(time, event);
  if (tap_ != nullptr) {
    tap_->lines.post(lines_.of(time, event).line());
  }
}

// Under another key an old order may be stored, which would revive if that key came first again.
void LiveNode::save_permanent_state() {
  std::set<std::filesystem::path> others;
  for (const flowgraphs::Group& group : settings().groups) {
    others.insert(
        permanent_file_of(state_file_of(permanent_file_.parent_path(), group.key, status_.id)));
  }
  others.erase(permanent_file_);
  permanent_saver_.save([file = permanent_file_, state = status_.permanent, others] {
    write_permanent_state(file, state);
    for (const std::filesystem::path& other : others) {
      std::filesystem::remove(other);
    }
  });
}

void LiveNode::finish() {
  is_stopping_ = true;
  radio_.finish();
  collect_events();
  if (has_logged_start_) {
    logs_.note(lines_.of_counters(lines_.seconds_of(radio_.now()), radio_.radio_counters()));
  }
  if (is_closing_unsaved()) {
    throw RunError("the end of permanent transmit is not saved; delete {} before the next start",
                   permanent_file_.string());
  }
  logs_.finish();
  if (events_.dropped() > 0) {
    throw RunError("{} events were lost, because they could not be written in time",
                   events_.dropped());
  }
}

}  // namespace talkaround::live
