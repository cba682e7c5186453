#pragma once

// As message_fields.hpp, for the messages of a cell.

#include "mac/format/cell_messages.hpp"
#include "mac/format/message_fields.hpp"

namespace talkaround::mac::cell {

/// In the order of `Content`.
inline constexpr std::array<std::string_view, std::variant_size_v<Content>> message_names{
    "speech",      "register",      "registered",    "session",       "announcement",
    "connect",     "disconnect",    "call-setup",    "request",       "granted",
    "floor-taken", "deny",          "floor-release", "idle",          "revoke",
    "floor-ack",   "queue-request", "queue-status",  "gateway-offer", "gateway-chosen"};

inline constexpr std::array<Named<DenyReason>, 5> deny_reason_names{
    {{"floor-taken", DenyReason::floor_taken},
     {"no-channel", DenyReason::no_channel},
     {"callee-absent", DenyReason::callee_absent},
     {"retry-after", DenyReason::retry_after},
     {"callee-busy", DenyReason::callee_busy}}};

inline constexpr std::array<Named<RevokeReason>, 3> revoke_reason_names{
    {{"not-granted", RevokeReason::not_granted},
     {"too-long", RevokeReason::too_long},
     {"pre-empted", RevokeReason::pre_empted}}};

inline constexpr int epoch_bits = 16;
inline constexpr int group_number_bits = 8;
inline constexpr int voice_slot_bits = 4;
inline constexpr int codec_bits = 3;

void visit_own_fields(auto& fields, Speech& speech) {
  fields.number("frame", speech.frame, frame_number_bits);
  visit_priority(fields, "priority", speech.priority);
  fields.flag("permanent", speech.is_permanent);
  fields.flag("last", speech.is_last);
  fields.flag("ending_soon", speech.is_ending_soon);
}

void visit_own_fields(auto& fields, Register& request) {
  fields.flag("leaving", request.is_leaving);
}

void visit_own_fields(auto& fields, Registered& answer) {
  fields.number("group_number", answer.group_number, group_number_bits);
  fields.number("epoch", answer.epoch, epoch_bits);
  visit_level(fields, "priority", answer.highest_priority);
}

void visit_own_fields(auto& fields, Session& session) {
  fields.number("part", session.part, 2);
  fields.number("codec", session.codec, codec_bits);
  fields.number("streams", session.streams, voice_slot_bits);
  fields.octets(session.key);
}

void visit_own_fields(auto& fields, Announcement& announcement) {
  fields.number("epoch", announcement.epoch, epoch_bits);
  fields.number("codec", announcement.codec, codec_bits);
  fields.number("streams", announcement.streams, voice_slot_bits);
  fields.number("first_stream_slot", announcement.first_stream_slot, voice_slot_bits);
}

void visit_own_fields(auto& fields, Connect& connect) {
  fields.number("group_number", connect.group_number, group_number_bits);
  fields.number("stream", connect.stream, voice_slot_bits);
  fields.node("peer", connect.peer);
}

void visit_own_fields(auto& fields, Disconnect& disconnect) {
  fields.number("group_number", disconnect.group_number, group_number_bits);
}

void visit_own_fields(auto& fields, Request& request) {
  fields.node("callee", request.callee);
  visit_priority(fields, "priority", request.priority);
  fields.flag("permanent", request.is_permanent);
}

void visit_own_fields(auto& fields, CallSetup& setup) {
  visit_spurt(fields, setup.request.spurt);
  visit_own_fields(fields, setup.request);
  fields.flag("asks_for_floor", setup.asks_for_floor);
}

void visit_own_fields(auto& fields, Granted& granted) {
  fields.number("limit_s", granted.limit_s, 16);
  fields.number("uplink_slot", granted.uplink_slot, voice_slot_bits);
}

void visit_own_fields(auto& fields, Taken& taken) {
  visit_priority(fields, "priority", taken.priority);
  fields.flag("permanent", taken.is_permanent);
  fields.flag("needs_ack", taken.needs_ack);
}

void visit_own_fields(auto& fields, Deny& deny) {
  fields.word("reason", deny.reason, deny_reason_names, 4);
}

void visit_own_fields(auto& fields, Release& release) {
  fields.flag("names_last_frame", release.names_last_frame);
  fields.number("last_frame", release.last_frame, frame_number_bits);
  fields.flag("clears_call", release.clears_call);
}

void visit_own_fields(auto& fields, Revoke& revoke) {
  fields.word("reason", revoke.reason, revoke_reason_names, 3);
  fields.number("grace_ms", revoke.grace_ms, 16);
  fields.number("retry_after_s", revoke.retry_after_s, 10);
}

void visit_own_fields(auto& fields, QueueStatus& status) {
  visit_level(fields, "priority", status.priority);
  fields.number("position", status.position, 12);
}

void visit_own_fields(auto& fields, GatewayOffer& offer) { fields.number("merit", offer.merit, 2); }

void visit_own_fields(auto& fields, GatewayChosen& chosen) {
  fields.node("gateway", chosen.gateway);
  fields.number("merit", chosen.merit, 2);
}

void visit_own_fields(auto& /*fields*/, Idle& /*idle*/) {}
void visit_own_fields(auto& /*fields*/, Ack& /*ack*/) {}
void visit_own_fields(auto& /*fields*/, QueueRequest& /*request*/) {}

void visit_fields(auto& fields, Message& message) {
  fields.node("to", message.to);
  fields.flag("individual", message.is_individual);
  std::visit(
      [&](auto& each) {
        if constexpr (requires { each.spurt; }) {
          visit_spurt(fields, each.spurt);
        }
        visit_own_fields(fields, each);
      },
      message.content);
}

}  // namespace talkaround::mac::cell
