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
      transceiver_(settings_, memory.counters, ports_,
                   std::bind_front(&Terminal::handle_arrival, this)),
      direct_(std::make_unique<DirectMode>(settings_, transceiver_.latency(), random)),
      cell_(settings_, transceiver_, random),
      courier_(settings_.id, settings_.profile->frame, random.fork("courier"),
               settings_.permanent.challenges_orders),
      permanent_(settings_.permanent, tags_of(settings_.groups), memory.permanent),
      listening_(codec_, settings_.profile->frame),
      // A stored order that no longer holds is then reported as ended.
      followed_state_(permanent_.state().is_on ? floor::PermanentState() : memory.permanent),
      chosen_frequency_hz_(settings_.frequency_hz),
      frequency_hz_(permanent_.state().terms.frequency_hz.value_or(chosen_frequency_hz_)) {
  transceiver_.tune(frequency_hz_ - settings_.frequency_hz);
}

void Terminal::handle_samples(const radio::SampleBlock& packet) {
  const bool is_first = now_ == Instant{};
  now_ = time_of_sample(packet.end());
  if (is_first) {
    permanent_.handle_start(now_);
  }
  transceiver_.handle_samples(packet);
  if (!is_shut_down_) {
    if (!is_on_network_) {
      direct_->handle_tick(now_);
    }
    cell_.handle_tick(now_);
    collect_outputs();
    choose_mode();
    serve_courier();
    follow_permanent_state();
    serve_key();
  }
  // A burst that is due leaves before the codecs take their time.
  transmit();
  speak();
  transmit();
  play();
}

std::optional<Instant> Terminal::poll_deadline() const {
  // These wait for the floor or the cell to change, which they look for at every packet.
  if (held_press_ || permanent_.wish(Instant::max()) ||
      cell_.membership().is_joined() != is_on_network_) {
    return now_;
  }
  return earliest({is_on_network_ ? std::nullopt : direct_->poll_deadline(), cell_.poll_deadline(),
                   courier_.poll_deadline(), retunes_at_, listening_.poll_deadline(),
                   talking_ ? std::optional(talking_->capture.poll_deadline()) : std::nullopt,
                   transceiver_.deadline_of(now_, direct_->station()),
                   transceiver_.deadline_of(now_, cell_.station())});
}

void Terminal::handle_shutdown(Instant at, floor::Ending reason) {
  now_ = std::max(now_, at);
  is_shut_down_ = true;
  if (std::exchange(held_press_, std::nullopt)) {
    handle_floor_event(floor::Answer::abandoned);
  }
  mode().handle_shutdown(now_, reason);
  collect_outputs();
}

void Terminal::handle_arrival(const Arrival& arrival) {
  if (is_shut_down_) {
    return;
  }
  cell_.handle_arrival(now_, arrival, is_on_network_);
  if (!is_on_network_) {
    direct_->handle_arrival(now_, arrival);
  }
  collect_outputs();
}

// A call in direct mode is heard to its end first, unless it is one that never ends.
void Terminal::choose_mode() {
  const bool is_joined = cell_.membership().is_joined();
  if (is_joined == is_on_network_ || (is_joined && direct_->is_in_keyed_call(now_))) {
    return;
  }
  if (is_on_network_) {
    held_press_ = cell_.take_back_press();
    cell_.handle_shutdown(now_, floor::Ending::no_ack);
    cell_.station().discard_waiting();
    direct_ = std::make_unique<DirectMode>(settings_, transceiver_.latency(), Random(random_()));
  } else {
    direct_->handle_shutdown(now_, floor::Ending::release);
  }
  collect_outputs();
  is_on_network_ = is_joined;
  ports_.on_event(now_, ModeChanged{is_on_network_});
}

void Terminal::collect_outputs() {
  const Overloaded handle{
      [this](const floor::Event& event) { handle_floor_event(event); },
      [this](const relay::Event& event) { ports_.on_event(now_, event); },
      [this](ArrivedSpeech& each) { listening_.handle_frame(now_, std::move(each)); },
      [this](mac::GroupFragment& each) { courier_.handle_fragment(now_, each); }};
  while (std::optional<Mode::Output> output = mode().poll_output()) {
    std::visit(handle, *output);
  }
}

void Terminal::handle_floor_event(const floor::Event& event) {
  if (const auto* granted = std::get_if<floor::Granted>(&event);
      granted != nullptr && !granted->is_test) {
    talking_.emplace(
        Talking{granted->spurt, {codec_, ports_.microphone, granted->from, granted->lead_in}});
  } else if (std::holds_alternative<floor::Ended>(event)) {
    talking_.reset();
  }
  permanent_.handle_floor_event(now_, event);
  ports_.on_event(now_, event);
}

void Terminal::speak() {
  while (talking_) {
    std::optional<voice::CapturedFrame> frame = talking_->capture.poll_frame(now_);
    if (!frame) {
      return;
    }
    ports_.on_event(now_, FrameSpoken{talking_->spurt, mode().next_frame(), frame->spoken});
    mode().handle_speech(now_, std::move(frame->speech), frame->is_last);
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

void Terminal::transmit() {
  transceiver_.transmit_due(now_, direct_->station());
  transceiver_.transmit_due(now_, cell_.station());
}

}  // namespace talkaround::flowgraphs
