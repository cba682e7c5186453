#pragma once

// Each message's fields in their order on the air. The packer, the unpacker, the event log, the
// dissector and the manual's tables all work from these, as a `Fields` with the members number,
// flag, node, decibels, word and octets.

#include "core/names.hpp"
#include "mac/format/datagram_messages.hpp"
#include "mac/format/upkeep_messages.hpp"

namespace talkaround::mac {

/// In the order of `Message`. An `Mcptt` goes by its type instead.
inline constexpr std::array<std::string_view, std::variant_size_v<Message> - 1> message_names{
    "voice",
    "ack",
    "release",
    "relay-request",
    "relay-poll",
    "relay-response",
    "relay-reject",
    "relay-accept",
    "relay-deactivate",
    "deactivate-complete",
    "taken",
    "forwarded-ack",
    "collision",
    "floor-request",
    "calling",
    "floor-note",
    "spares",
    "queue-place",
    "move",
    "claim",
    "quiet-slots"};

inline constexpr std::array<Named<McpttType>, 7> mcptt_type_names{
    {{"mcptt-request", McpttType::request},
     {"mcptt-granted", McpttType::granted},
     {"mcptt-taken", McpttType::taken},
     {"mcptt-deny", McpttType::deny},
     {"mcptt-release", McpttType::release},
     {"mcptt-queue-request", McpttType::queue_request},
     {"mcptt-queue-info", McpttType::queue_info}}};

inline constexpr std::array<Named<Refusal>, 3> refusal_names{
    {{"relaying-disabled", Refusal::relaying_disabled},
     {"hop-limit", Refusal::hop_limit},
     {"no-speech", Refusal::no_speech}}};

inline constexpr std::array<Named<Lack>, 4> lack_names{{{"nothing", Lack::nothing},
                                                        {"route", Lack::route},
                                                        {"cover", Lack::cover},
                                                        {"speech", Lack::speech}}};

/// In the order of `Post`.
inline constexpr std::array<std::string_view, std::variant_size_v<Post>> post_names{
    "fragment", "receipt",  "roll",         "wanted",     "challenge",
    "digest",   "position", "key-fragment", "key-digest", "key-receipt"};

inline constexpr std::array<Named<Verdict>, 4> sent_verdict_names{
    {{"delivered", Verdict::delivered},
     {"not-authorised", Verdict::not_authorised},
     {"not-allowed", Verdict::not_allowed},
     {"ordered-by-another", Verdict::ordered_by_another}}};

inline constexpr int hop_bits = 4;
inline constexpr int quantity_bits = 4;
inline constexpr int priority_bits = 2;
inline constexpr int slot_bits = 2;

void visit_level(auto& fields, const char* name, Priority& priority) {
  int level = level_of(priority);
  fields.number(name, level, priority_bits);
  priority = is_emergency(priority) ? priority : static_cast<Priority>(level);
}

void visit_priority(auto& fields, const char* name, Priority& priority) {
  visit_level(fields, name, priority);
  bool is_marked = is_emergency(priority);
  fields.flag("emergency", is_marked);
  priority = is_marked ? Priority::emergency : priority;
}

void visit_own_fields(auto& fields, Voice& voice) {
  fields.number("frame", voice.frame, frame_number_bits);
  fields.number("take", voice.take, take_bits);
  fields.number("hops", voice.hops, hop_bits);
  visit_priority(fields, "priority", voice.priority);
  fields.flag("last", voice.is_last);
  fields.flag("handed_over", voice.is_handed_over);
  fields.flag("ending_soon", voice.is_ending_soon);
  fields.flag("permanent", voice.is_permanent);
  fields.flag("individual", voice.is_individual);
}

void visit_own_fields(auto& fields, Ack& ack) {
  fields.number("hops", ack.hops, hop_bits);
  fields.decibels("relay_value_db", ack.value_db);
  fields.number("quantity", ack.quantity, quantity_bits);
  fields.node("via", ack.via);
  fields.flag("sending", ack.is_sending);
  fields.flag("has_spares", ack.has_spares);
  visit_priority(fields, "priority", ack.priority);
  fields.flag("can_relay", ack.can_relay);
}

void visit_own_fields(auto& fields, Release& release) {
  fields.node("next", release.next);
  fields.flag("conceded", release.is_conceded);
}

template <RelayStep Step>
void visit_own_fields(auto& fields, RelayChoice<Step>& request) {
  fields.node("relay", request.relay);
}

void visit_own_fields(auto& fields, RelayPoll& poll) {
  fields.node("first", poll.candidates[0]);
  fields.node("second", poll.candidates[1]);
  fields.node("third", poll.candidates[2]);
}

void visit_own_fields(auto& fields, RelayResponse& response) {
  fields.node("requester", response.requester);
  fields.number("hops", response.hops, hop_bits);
  fields.decibels("relay_value_db", response.value_db);
  fields.number("quantity", response.quantity, quantity_bits);
}

void visit_own_fields(auto& fields, RelayReject& reject) {
  fields.node("requester", reject.requester);
  fields.word("reason", reject.reason, refusal_names, 3);
}

void visit_own_fields(auto& fields, RelayDeactivate& deactivate) {
  fields.node("relay", deactivate.relay);
}

void visit_own_fields(auto& fields, DeactivateComplete& complete) {
  fields.node("requester", complete.requester);
}

void visit_own_fields(auto& fields, Taken& taken) {
  visit_priority(fields, "priority", taken.priority);
}

void visit_own_fields(auto& fields, ForwardedAck& ack) {
  fields.node("next_hop", ack.next_hop);
  fields.node("listener", ack.listener);
  fields.number("hops", ack.hops, hop_bits);
  fields.decibels("relay_value_db", ack.value_db);
}

void visit_own_fields(auto& fields, Collision& collision) {
  fields.node("next_hop", collision.next_hop);
  fields.node("winner", collision.winner.origin);
  fields.number("winner_spurt", collision.winner.number, spurt_number_bits);
  visit_priority(fields, "winner_priority", collision.winner_priority);
  fields.flag("final", collision.is_final);
}

void visit_own_fields(auto& fields, FloorRequest& request) {
  fields.node("next_hop", request.next_hop);
  fields.node("requester", request.requester);
  visit_priority(fields, "priority", request.priority);
  fields.flag("withdrawn", request.is_withdrawn);
  fields.flag("interrupts", request.is_interrupting);
  fields.number("waited_frames", request.waited_frames, 13);
}

void visit_own_fields(auto& fields, Calling& calling) { fields.node("callee", calling.callee); }

void visit_own_fields(auto& fields, FloorNote& note) {
  fields.number("serial", note.serial, floor_note_serial_bits);
  fields.number("repeats", note.repeats, hop_bits);
  fields.number("note_kind", note.kind, floor_note_kind_bits);
  fields.number("note_value", note.value, floor_note_value_bits);
}

void visit_own_fields(auto& fields, Mcptt& message) {
  fields.word("type", message.type, mcptt_type_names, 3);
  fields.number("serial", message.serial, floor_note_serial_bits);
  fields.number("repeats", message.repeats, hop_bits);
  fields.node("user", message.user);
  visit_priority(fields, "priority", message.priority);
  fields.flag("queues", message.queues);
  fields.number("position", message.position, mcptt_position_bits);
  fields.flag("with_grant", message.is_handed_over);
  fields.flag("queue_full", message.is_queue_full);
}

void visit_own_fields(auto& fields, Spares& spares) {
  fields.node("first", spares.relays[0]);
  fields.node("second", spares.relays[1]);
  fields.node("third", spares.relays[2]);
  fields.word("lacks", spares.lacks, lack_names, 2);
}

void visit_own_fields(auto& fields, QueuePlace& place) {
  fields.node("requester", place.requester);
  fields.number("position", place.position, 12);
}

void visit_own_fields(auto& fields, Move& move) {
  fields.node("next_hop", move.next_hop);
  fields.number("steps", move.steps, move_bits);
}

void visit_own_fields(auto& fields, Claim& claim) {
  fields.number("voice_slot", claim.voice_slot, slot_bits);
  fields.flag("emergency", claim.is_emergency);
}

void visit_own_fields(auto& fields, QuietSlots& quiet) { fields.number("slots", quiet.slots, 16); }

void visit_spurt(auto& fields, SpurtId& spurt) {
  fields.node("origin", spurt.origin);
  fields.number("spurt", spurt.number, spurt_number_bits);
}

void visit_fields(auto& fields, Message& message) {
  std::visit(
      [&]<typename Kind>(Kind& each) {
        if constexpr (!std::is_same_v<Kind, Claim>) {
          visit_spurt(fields, each.spurt);
        }
        visit_own_fields(fields, each);
      },
      message);
}

void visit_fields(auto& fields, Fragment& fragment) {
  fields.number("stream", fragment.stream, stream_bits);
  fields.number("index", fragment.index, fragment_index_bits);
  fields.flag("urgent", fragment.is_urgent);
  fields.flag("for_all", fragment.is_for_all);
  fields.octets(fragment.data);
}

void visit_fields(auto& fields, Members& members) {
  fields.number("block", members.block, 8);
  fields.number("members", members.bits, Members::block_size);
}

void visit_fields(auto& fields, Receipt& receipt) {
  fields.number("label", receipt.label, label_bits);
  visit_fields(fields, receipt.members);
  fields.word("verdict", receipt.verdict, sent_verdict_names, 2);
}

void visit_fields(auto& fields, Roll& roll) {
  fields.number("label", roll.label, label_bits);
  visit_fields(fields, roll.members);
  fields.flag("for_all", roll.is_for_all);
}

void visit_fields(auto& fields, Wanted& wanted) {
  fields.number("stream", wanted.stream, stream_bits);
  fields.number("held", wanted.held, fragment_index_bits);
}

void visit_fields(auto& fields, Challenge& challenge) {
  fields.number("label", challenge.label, label_bits);
  fields.number("token", challenge.token, token_bits);
}

void visit_fields(auto& fields, Digest& digest) {
  fields.number("salt", digest.salt, salt_bits);
  fields.octets(digest.buckets);
}

void visit_fields(auto& fields, OwnPosition& own) {
  fields.number("latitude", own.latitude, latitude_bits);
  fields.number("longitude", own.longitude, longitude_bits);
  fields.number("fix_second", own.fix_second, fix_second_bits);
  fields.flag("by_hand", own.is_by_hand);
}

void visit_fields(auto& fields, KeyDigest& digest) {
  fields.node("radio", digest.radio);
  fields.number("held", digest.held, key_label_bits);
  fields.number("seen", digest.seen, key_label_bits);
  fields.flag("wants_key", digest.wants_key);
  fields.number("fragments", digest.fragments, 5);
}

void visit_fields(auto& fields, KeyReceipt& receipt) {
  visit_fields(fields, receipt.members);
  fields.flag("roll", receipt.is_roll);
}

void visit_fields(auto& fields, Post& post) {
  std::visit([&](auto& each) { visit_fields(fields, each); }, post);
}

void visit_fields(auto& fields, Clock& clock) {
  fields.flag("from_wall_clock", clock.standing.is_from_wall_clock);
  fields.number("members", clock.standing.members, member_count_bits);
  fields.number("challenge", clock.challenge, challenge_bits);
  fields.number("answer", clock.answer, challenge_bits);
}

void visit_fields(auto& fields, SharedId& shared) { fields.node("shared_id", shared.id); }

}  // namespace talkaround::mac
