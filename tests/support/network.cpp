#include "tests/support/network.hpp"

#include "core/variants.hpp"
#include "mac/frame/transmit_queue.hpp"
#include "observe/event_json.hpp"

namespace talkaround::test {
namespace {

constexpr mac::FrameShape frame{40ms, 3, 12};
constexpr Duration tick = 5ms;

}  // namespace

Network::Network(int size, std::uint64_t seed) : random_(seed), nodes_(size) {}

Network Network::chain(int size) {
  Network network(size);
  for (int node = 1; node < size; ++node) {
    network.link(node, node + 1, 20);
  }
  return network;
}

void Network::link(int a, int b, double margin_db) {
  link_one_way(a, b, margin_db);
  link_one_way(b, a, margin_db);
}

void Network::cut(int a, int b) {
  margins_db_.erase({a, b});
  margins_db_.erase({b, a});
}

void Network::restart(int node) {
  Node& self = (*this)[node];
  const auto id = static_cast<NodeId>(node);
  self.protocol = std::make_unique<flowgraphs::DirectProtocol>(
      id, self.floor_settings, self.relay_settings, frame, Random(random_()));
  self.next_frame.reset();
  self.is_key_down = false;
  self.state = floor::State::idle;
  self.duties.clear();
}

Network::Node& Network::started(int node) {
  if (!(*this)[node].protocol) {
    restart(node);
  }
  return (*this)[node];
}

void Network::leave(int node) {
  started(node).protocol->handle_shutdown(now_, floor::Ending::power_off);
  collect(node);
  for (int other = 1; other <= size(); ++other) {
    cut(node, other);
  }
}

void Network::press(int node) {
  started(node).is_key_down = true;
  started(node).protocol->handle_press(now_, {(*this)[node].floor_settings.priority});
  collect(node);
}

void Network::release(int node) {
  started(node).is_key_down = false;
  started(node).protocol->handle_release(now_);
  collect(node);
}

int Network::via(int node, int talker) {
  const std::optional<relay::Path> route =
      started(node).protocol->router().route_to(static_cast<NodeId>(talker));
  return route ? static_cast<int>(route->sender) : 0;
}

void Network::run(Duration span) {
  for (const Instant end = now_ + span; now_ < end; now_ += tick) {
    while (!in_flight_.empty() && in_flight_.begin()->first <= now_) {
      const auto [node, burst] = in_flight_.extract(in_flight_.begin()).mapped();
      const mac::Heard& heard = burst.heard;
      if (!had_.emplace(node, burst.number).second) {
        continue;
      }
      Node& self = started(node);
      self.protocol->handle_heard(now_, heard);
      if (const auto* voice = std::get_if<mac::Voice>(&heard.message);
          voice != nullptr && self.protocol->floor().lets_through(now_, *voice)) {
        self.frames[static_cast<int>(voice->spurt.origin)].emplace(voice->spurt.number,
                                                                   voice->frame);
      }
      collect(node, &burst);
    }
    for (int node = 1; node <= size(); ++node) {
      step(node);
    }
  }
}

void Network::step(int node) {
  Node& self = started(node);
  self.protocol->handle_tick(now_);
  collect(node);
  if (is_due(self.next_frame, now_)) {
    *self.next_frame += frame.duration;
    self.protocol->handle_speech(now_, {}, self.state == floor::State::finishing);
    collect(node);
  }
}

void Network::note(Node& node, const floor::Event& event) {
  std::visit(Overloaded{[&](const floor::StateChanged& changed) { node.state = changed.state; },
                        [&](const floor::Granted& granted) {
                          if (!granted.is_test) {
                            node.outcomes.emplace_back("granted");
                            node.next_frame = granted.from - granted.lead_in + frame.duration;
                          }
                        },
                        [&](floor::Answer answer) {
                          node.outcomes.emplace_back(name_in(observe::answer_names, answer));
                        },
                        [&](const floor::Ended& ended) {
                          if (!ended.is_test) {
                            node.outcomes.emplace_back(name_in(observe::ending_names, ended.by));
                            node.next_frame.reset();
                          }
                        },
                        [&](const floor::Contact& contact) {
                          node.outcomes.emplace_back(contact.is_lost ? "contact-lost"
                                                                     : "contact-regained");
                        },
                        [&](const floor::TimeWarning&) { ++node.warnings; }, [](const auto&) {}},
             event);
}

void Network::collect(int node, const Burst* cause) {
  Node& self = (*this)[node];
  const Overloaded handle{
      [&](const floor::Event& event) { note(self, event); },
      [&](const relay::Event& event) {
        if (const auto* duty = std::get_if<relay::DutyChanged>(&event)) {
          self.duties.insert_or_assign(static_cast<int>(duty->origin), *duty);
        }
      },
      [&](const mac::Outgoing& outgoing) {
        had_.emplace(node, ++bursts_);
        broadcast(node,
                  {bursts_, {static_cast<NodeId>(node), outgoing.message, 0, outgoing.voice_slot}});
      },
      [&](const mac::Copy& copy) {
        broadcast(node, {cause->number,
                         {NodeId::none, cause->heard.message, 0,
                          frame.voice_slot_of_step(copy.step), copy.step}});
      }};
  while (const auto output = self.protocol->poll_output(now_)) {
    std::visit(handle, *output);
  }
}

void Network::broadcast(int sender, const Burst& burst) {
  const mac::Message& message = burst.heard.message;
  sent.push_back({now_, sender, message});
  if (to_lose_[message.index()]-- > 0) {
    return;
  }
  for (int sending = 0; sending < mac::handling_of(message, frame).sendings; ++sending) {
    const Duration delay =
        std::holds_alternative<mac::Voice>(message) || burst.heard.step > 0
            ? 10ms * (1 + sending)
            : 5ms + from_seconds(random_.uniform(0, to_seconds(frame.duration + jitter)));
    for (auto link = margins_db_.lower_bound({sender, 0});
         link != margins_db_.end() && link->first.first == sender; ++link) {
      if (random_.uniform(0, 1) >= loss) {
        Burst arriving = burst;
        arriving.heard.margin_db = link->second + margin_deviation_db * random_.normal();
        in_flight_.emplace(now_ + delay, std::pair(link->first.second, std::move(arriving)));
      }
    }
  }
}

}  // namespace talkaround::test
