// How samples, speech and messages flow through a terminal.
#include "flowgraphs/terminal/terminal.hpp"

#include "core/variants.hpp"

namespace talkaround::flowgraphs {
namespace {

std::vector<std::uint16_t> tags_of(const std::vector<Group>& groups) {
  std::vector<std::uint16_t> tags(groups.size());
  std::ranges::transform(groups, tags.begin(), [](const Group& each) { return each.key.tag(); });
  return tags;
}

}  // namespace

Terminal::Terminal(NodeSettings settings, const NodeMemory& memory, Random random, NodePorts ports)
    : settings_(std::move(settings)),
      ports_(std::move(ports)),
      codec_(settings_.codes_speech ? settings_.profile->codec
                                    : voice::without_sound(settings_.profile->codec)),
      random_(random),
      transceiver_(settings_, memory.clock, random.fork("clock"), ports_,
                   std::bind_front(&Terminal::handle_arrival, this)),
      direct_(settings_, transceiver_, random),
      cell_(settings_, transceiver_, random),
      mail_(settings_, ports_, transceiver_, std::bind_front(&Terminal::obey, this),
            memory.messaging, random),
      permanent_(settings_.permanent, tags_of(settings_.groups), memory.permanent),
      scanner_(settings_.profile->frame),
      listening_(codec_, settings_.profile->frame),
      // A stored order that no longer holds is then reported as ended.
      followed_state_(permanent_.state().is_on ? floor::PermanentState() : memory.permanent) {}

void Terminal::handle_samples(const radio::SampleBlock& packet) {
  const bool is_first = now_ == Instant{};
  now_ = time_of_sample(packet.end());
  if (is_first) {
    permanent_.handle_start(now_);
  }
  transceiver_.handle_samples(packet);
  if (!is_off()) {
    cell_.handle_tick(now_);
    if (rim_) {
      rim_->handle_tick(now_);
    }
    for (DirectMode& mode : direct_) {
      mode.handle_tick(now_);
    }
    collect_outputs();
    choose_mode();
    serve_mail();
    follow_permanent_state();
    serve_key();
    send_upkeep();
  }
  // A burst that is due leaves before the codecs take their time.
  transmit();
  speak();
  transmit();
  play();
}

std::optional<Instant> Terminal::poll_deadline() const {
  // These wait for the floor or the cell to change, which they look for at every packet.
  if (key_.waiting() || key_.cut_off_since() || permanent_.wish(Instant::max()) ||
      cell_.membership().is_joined() != modes_.is_in_cell()) {
    return now_;
  }
  return earliest({direct_.poll_deadline(now_), cell_.poll_deadline(),
                   rim_ ? rim_->poll_deadline() : std::nullopt, mail_.poll_deadline(),
                   tuner_.poll_deadline(), listening_.poll_deadline(),
                   talking_ ? std::optional(talking_->capture.poll_deadline()) : std::nullopt,
                   transceiver_.poll_deadline(), transceiver_.deadline_of(now_, cell_.station())});
}

void Terminal::add_to(Footprint& footprint, NodeId sender) const {
  footprint.add(*this);
  transceiver_.add_to(footprint, sender);
  for (const DirectMode& mode : direct_) {
    mode.add_to(footprint, sender);
  }
}

void Terminal::handle_shutdown(Instant at, floor::Ending reason) {
  now_ = std::max(now_, at);
  const bool was_in_cell = modes_.is_in_cell();
  modes_.enter(now_, TerminalState::off);
  if (key_.let_go()) {
    handle_floor_event(floor::Answer::abandoned);
  }
  if (rim_) {
    rim_->handle_shutdown(now_);
  }
  if (was_in_cell) {
    cell_.handle_shutdown(now_, reason);
  }
  for (DirectMode& mode : direct_) {
    mode.handle_shutdown(now_, reason);
  }
  collect_outputs();
  if (reason != floor::Ending::end_of_run) {
    mail_.handle_shutdown();
  }
  collect_mail();
}

void Terminal::choose_mode() {
  const TerminalState next = modes_.choose(now_, talking_.has_value());
  if ((next == TerminalState::in_cell) == modes_.is_in_cell()) {
    modes_.enter(now_, next);
    return;
  }
  modes_.is_in_cell() ? leave_cell() : enter_cell();
  modes_.enter(now_, next);
  for (DirectMode& mode : direct_) {
    mode.restart(modes_.is_in_cell());
  }
  collect_outputs();
  ports_.on_event(now_, ModeChanged{modes_.is_in_cell()});
}

void Terminal::enter_cell() {
  const floor::Ending reason =
      modes_.has_lost_direct_listeners(now_) ? floor::Ending::no_ack : floor::Ending::release;
  for (DirectMode& mode : direct_) {
    mode.handle_shutdown(now_, reason);
  }
  collect_outputs();
  if (settings_.is_gateway) {
    rim_.emplace(settings_, cell_, direct_, Random(random_()));
  }
}

void Terminal::leave_cell() {
  if (const std::optional<floor::Intent> press = cell_.floor().take_back_press()) {
    key_.take_back(*press);
  }
  if (rim_) {
    rim_->handle_shutdown(now_);
    rim_.reset();
  }
  cell_.handle_shutdown(now_, floor::Ending::no_ack);
  cell_.station().discard_all_but_posts();
  collect_outputs();
}

Mode& Terminal::mode_on(Channel channel) {
  return channel == Scanner::cell ? static_cast<Mode&>(cell_) : direct_[channel];
}

void Terminal::handle_arrival(const Arrival& arrival) {
  if (is_off()) {
    return;
  }
  cell_.handle_arrival(now_, arrival, modes_.is_in_cell());
  if (arrival.heard && arrival.claimed_slot < mac::first_cell_slot) {
    mail_.handle_heard(now_, *arrival.heard);
  } else if (!arrival.heard) {
    mail_.handle_unopened(now_);
  }
  const mac::Parcel* parcel = arrival.heard ? &arrival.heard->parcel : nullptr;
  const auto* message = parcel != nullptr ? std::get_if<mac::Message>(&parcel->body) : nullptr;
  const bool is_of_cell = modes_.is_in_cell() && message != nullptr &&
                          cell_.carries(now_, parcel->group, spurt_of(*message)) &&
                          !(rim_ && rim_->carries(parcel->group, spurt_of(*message)));
  direct_.handle_arrival(now_, arrival, is_of_cell);
  collect_outputs();
}

void Terminal::collect_outputs() {
  for (Channel channel = Scanner::cell; channel < direct_.size(); ++channel) {
    while (std::optional<Mode::Output> output = mode_on(channel).poll_output()) {
      handle_output(channel, *output);
    }
  }
}

void Terminal::handle_output(Channel channel, Mode::Output& output) {
  const Overloaded handle{[&](floor::Event& event) {
                            if (const auto* state = std::get_if<floor::StateChanged>(&event)) {
                              scanner_.handle_state(channel, *state);
                            } else {
                              handle_floor_event(event);
                            }
                          },
                          [this](relay::Event& event) { ports_.on_event(now_, event); },
                          [&](ArrivedSpeech& speech) { handle_speech(channel, speech); },
                          [&](mac::GroupPost& post) {
                            mail_.handle_post(now_, post);
                            if (rim_) {
                              rim_->handle_post(now_, post, channel == Scanner::cell);
                            }
                          },
                          [&](Displaced&) {
                            if (channel == channel_of(key_.intent().group)) {
                              give_way();
                            }
                          },
                          [this](auto& heard) {
                            if (rim_) {
                              rim_->handle_heard(now_, heard);
                            }
                          }};
  std::visit(handle, output);
  if (const std::optional<floor::StateChanged> state = scanner_.poll_state()) {
    announce(*state);
  }
}

// A terminal cannot listen while it talks, so a talker on another channel interrupts it too.
void Terminal::handle_speech(Channel channel, ArrivedSpeech& speech) {
  const SpeechSource& source = speech.source;
  if (talking_ && channel != channel_of(key_.intent().group)) {
    if (source.spurt != talks_over_ &&
        floor::interrupts(source.priority, key_.intent().priority, key_.intent().is_permanent)) {
      give_way();
    }
    return;
  }
  const bool is_own_echo =
      channel == Scanner::cell && rim_ && rim_->carries(source.group, source.spurt);
  if (!is_own_echo && scanner_.admit(now_, channel, speech) && !permanent_.state().terms.is_quiet) {
    listening_.handle_frame(now_, std::move(speech));
  }
}

void Terminal::handle_floor_event(const floor::Event& told) {
  const auto* ended = std::get_if<floor::Ended>(&told);
  const bool may_go_on = ended != nullptr && !is_off() &&
                         (ended->by == floor::Ending::collision
                              ? settings_.floor.queues
                              : ended->by == floor::Ending::no_ack &&
                                    (modes_.is_in_cell() || cell_.membership().is_joined()));
  const floor::Event event = key_.handle_event(now_, told, may_go_on);
  if (const auto* granted = std::get_if<floor::Granted>(&event);
      granted != nullptr && !granted->is_test) {
    talking_.emplace(Talking{granted->spurt,
                             {codec_, ports_.microphone, granted->from, granted->lead_in,
                              std::exchange(broken_at_, std::nullopt)}});
  } else if (std::holds_alternative<floor::Suspended>(event)) {
    broken_at_ =
        key_.cut_off_since() ? std::optional(talking_->capture.spoken_until()) : std::nullopt;
    talking_.reset();
  } else if (const auto* end = std::get_if<floor::Ended>(&event); end != nullptr && !end->is_test) {
    broken_at_.reset();
    talking_.reset();
  }
  announce(event);
}

void Terminal::announce(const floor::Event& event) {
  permanent_.handle_floor_event(now_, event, modes_.is_in_cell());
  ports_.on_event(now_, event);
}

void Terminal::speak() {
  while (talking_) {
    talking_->capture.set_gain(permanent_.state().terms.is_quiet ? settings_.permanent.quiet_gain_db
                                                                 : 0);
    std::optional<voice::CapturedFrame> frame = talking_->capture.poll_frame(now_);
    if (!frame) {
      return;
    }
    if (!std::exchange(talking_->has_spoken_all, frame->is_last)) {
      ports_.on_event(now_, FrameSpoken{talking_->spurt, keyed_mode().next_frame(), frame->spoken});
    }
    mail_.handle_own_speech(now_, frame->is_last);
    keyed_mode().handle_speech(now_, std::move(frame->speech), frame->is_last);
    collect_outputs();
  }
}

void Terminal::play() {
  while (const std::optional<voice::PlayedFrame> frame = listening_.poll_frame(now_)) {
    ports_.speaker.play(frame->due, frame->pcm);
    ports_.on_event(
        now_, FramePlayed{listening_.source(), frame->number, frame->due, frame->is_concealed});
  }
}

void Terminal::send_upkeep() {
  while (const std::optional<Upkeep> upkeep = transceiver_.poll_upkeep()) {
    const int group = upkeep->way.group;
    upkeep->way.is_in_cell
        ? cell_.station().send_signalling(group, upkeep->body)
        : direct_[std::max(group, 0)].station().send_signalling(now_, group, upkeep->body);
  }
}

void Terminal::transmit() {
  transceiver_.transmit_due(now_, cell_.station(), [this](const mac::Transmission& burst) {
    direct_.handle_sending(burst, std::nullopt);
  });
  direct_.transmit_due(now_);
}

}  // namespace talkaround::flowgraphs
