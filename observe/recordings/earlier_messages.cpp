#include "observe/recordings/earlier_messages.hpp"

#include <array>
#include <map>
#include <sstream>

namespace talkaround::observe {
namespace {

struct EarlierMessage {
  bool is_voice;
  int kind;
  const char* name;
  /// Each with its bits, or with a type: n for a node, f a flag, db decibels, and o octets.
  const char* fields;
};

// This table never changes.
constexpr auto earlier_table = std::to_array<EarlierMessage>({
    {true, 0, "voice",
     "origin:n spurt:4 frame:10 hops:4 relay_value_db:db priority:2 last:f handed_over:f "
     "ending_soon:f"},
    {true, 2, "test",
     "origin:n spurt:4 frame:10 hops:4 relay_value_db:db priority:2 last:f handed_over:f "
     "ending_soon:f"},
    {true, 3, "speech",
     "to:n individual:f origin:n spurt:4 frame:10 priority:2 permanent:f last:f ending_soon:f "
     "emergency:f"},
    {true, 5, "voice",
     "origin:n spurt:4 frame:10 hops:4 relay_value_db:db priority:2 last:f handed_over:f "
     "ending_soon:f"},
    {true, 6, "voice",
     "origin:n spurt:4 frame:10 hops:4 relay_value_db:db priority:2 last:f handed_over:f "
     "ending_soon:f"},
    {true, 7, "voice",
     "origin:n spurt:4 frame:10 hops:4 relay_value_db:db priority:2 last:f handed_over:f "
     "ending_soon:f"},
    {false, 1, "ack",
     "origin:n spurt:4 hops:4 relay_value_db:db quantity:4 via:n relay_slot:2 heard_slot:2 "
     "busy_slots:4 shared_slot:2 priority:2"},
    {false, 2, "release", "origin:n spurt:4 next:n"},
    {false, 3, "relay-request", "origin:n spurt:4 relay:n busy_slots:4 takes_copies:f"},
    {false, 4, "relay-poll", "origin:n spurt:4 first:n second:n third:n"},
    {false, 5, "relay-response",
     "origin:n spurt:4 requester:n hops:4 relay_value_db:db quantity:4"},
    {false, 6, "relay-reject", "origin:n spurt:4 requester:n reason:3"},
    {false, 7, "relay-accept", "origin:n spurt:4 relay:n busy_slots:4 takes_copies:f"},
    {false, 8, "relay-deactivate", "origin:n spurt:4 relay:n"},
    {false, 9, "deactivate-complete", "origin:n spurt:4 requester:n"},
    {false, 10, "taken", "origin:n spurt:4 priority:2 emergency:f"},
    {false, 11, "forwarded-ack", "origin:n spurt:4 next_hop:n listener:n hops:4 relay_value_db:db"},
    {false, 12, "collision",
     "origin:n spurt:4 next_hop:n winner:n winner_spurt:4 winner_priority:2 final:f emergency:f"},
    {false, 13, "floor-request",
     "origin:n spurt:4 next_hop:n requester:n priority:2 withdrawn:f waited_frames:14 emergency:f"},
    {false, 14, "calling", "origin:n spurt:4 callee:n"},
    {false, 15, "floor-note", "origin:n spurt:4 serial:8 repeats:4 note_kind:6 note_value:24"},
    {false, 16, "spares", "origin:n spurt:4 first:n second:n third:n short:f lacks_route:f"},
    {false, 17, "link-check", "origin:n spurt:4 neighbour:n answer:f"},
    {false, 18, "queue-place", "origin:n spurt:4 requester:n position:12"},
    {false, 19, "move", "origin:n spurt:4 next_hop:n steps:14"},
    {false, 20, "claim", "origin:n spurt:4 voice_slot:2 emergency:f"},
    {false, 21, "quiet-slots", "origin:n spurt:4 slots:16"},
    {false, 22, "mcptt",
     "origin:n spurt:4 type:3 serial:8 repeats:4 user:n priority:2 emergency:f queues:f position:6 "
     "with_grant:f queue_full:f"},
    {false, 32, "fragment", "source:n id:4 attempt:3 index:6 last:f data:o"},
    {false, 33, "register", "to:n individual:f leaving:f"},
    {false, 34, "registered", "to:n individual:f group_number:8 epoch:16 priority:2"},
    {false, 35, "session", "to:n individual:f part:2 codec:3 streams:4 data:o"},
    {false, 36, "announcement", "to:n individual:f epoch:16 codec:3 streams:4 first_stream_slot:4"},
    {false, 37, "connect", "to:n individual:f group_number:8 stream:4 peer:n"},
    {false, 38, "disconnect", "to:n individual:f group_number:8"},
    {false, 39, "call-setup",
     "to:n individual:f origin:n spurt:4 callee:n priority:2 permanent:f asks_for_floor:f "
     "emergency:f"},
    {false, 40, "request",
     "to:n individual:f origin:n spurt:4 callee:n priority:2 permanent:f emergency:f"},
    {false, 41, "granted", "to:n individual:f origin:n spurt:4 limit_s:16 uplink_slot:4"},
    {false, 42, "floor-taken",
     "to:n individual:f origin:n spurt:4 priority:2 permanent:f needs_ack:f emergency:f"},
    {false, 43, "deny", "to:n individual:f origin:n spurt:4 reason:4"},
    {false, 44, "floor-release",
     "to:n individual:f origin:n spurt:4 names_last_frame:f last_frame:10 clears_call:f"},
    {false, 45, "idle", "to:n individual:f"},
    {false, 46, "revoke",
     "to:n individual:f origin:n spurt:4 reason:3 grace_ms:16 retry_after_s:10"},
    {false, 47, "floor-ack", "to:n individual:f origin:n spurt:4"},
    {false, 48, "queue-request", "to:n individual:f origin:n spurt:4"},
    {false, 49, "queue-status", "to:n individual:f origin:n spurt:4 priority:2 position:12"},
    {false, 50, "gateway-offer", "to:n individual:f merit:2"},
    {false, 51, "gateway-chosen", "to:n individual:f gateway:n merit:2"},
});

mac::FieldDescription field_of(const std::string& message, const std::string& name,
                               const std::string& size) {
  using Type = mac::FieldDescription::Type;
  static const std::map<std::string, std::pair<int, Type>> types{{"n", {12, Type::node}},
                                                                 {"f", {1, Type::flag}},
                                                                 {"db", {10, Type::decibels}},
                                                                 {"o", {32, Type::octets}}};
  static const std::map<std::string, std::vector<std::string>> words{
      {"relay-reject reason", {"relaying-disabled", "hop-limit", "no-speech"}},
      {"deny reason", {"floor-taken", "no-channel", "callee-absent", "retry-after", "callee-busy"}},
      {"revoke reason", {"not-granted", "too-long", "pre-empted"}},
      {"mcptt type",
       {"mcptt-request", "mcptt-granted", "mcptt-taken", "mcptt-deny", "mcptt-release",
        "mcptt-queue-request", "mcptt-queue-info"}}};
  if (const auto type = types.find(size); type != types.end()) {
    return {name, type->second.first, type->second.second};
  }
  const auto found = words.find(message + " " + name);
  return found == words.end()
             ? mac::FieldDescription{name, std::stoi(size), Type::number}
             : mac::FieldDescription{name, std::stoi(size), Type::word, found->second};
}

}  // namespace

const std::vector<mac::MessageDescription>& earlier_messages() {
  static const std::vector<mac::MessageDescription> all = [] {
    std::vector<mac::MessageDescription> described;
    for (const EarlierMessage& each : earlier_table) {
      mac::MessageDescription& message =
          described.emplace_back(mac::MessageDescription{each.is_voice, each.kind, each.name});
      std::istringstream fields(each.fields);
      for (std::string name, size; std::getline(fields >> std::ws, name, ':') >> size;) {
        message.fields.push_back(field_of(message.name, name, size));
      }
    }
    return described;
  }();
  return all;
}

}  // namespace talkaround::observe
