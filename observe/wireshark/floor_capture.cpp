#include "observe/wireshark/floor_capture.hpp"

#include "mac/format/cell_fields.hpp"
#include "observe/wireshark/mcptt_capture.hpp"
#include "observe/wireshark/rtcp.hpp"

namespace talkaround::observe {
namespace {

namespace cell = mac::cell;

enum Subtype {
  request_type = 0,
  granted_type = 1,
  taken_type = 2,
  deny_type = 3,
  release_type = 4,
  idle_type = 5,
  revoke_type = 6,
  ack_type = 7,
  queue_request_type = 8,
  queue_response_type = 9,
  disconnect_type = 11,
  connect_type = 15,
  taken_with_ack_type = 18,
};

struct Packet {
  Subtype subtype;
  Bytes body;

  Packet& number(std::uint64_t value, int byte_count) {
    put_big_endian(body, value, byte_count);
    return *this;
  }

  Packet& text(std::string_view value) {
    number(value.size(), 1);
    body.insert(body.end(), value.begin(), value.end());
    return *this;
  }
};

/// Gives nothing for a message that TBCP has no word for.
struct Translator {
  using Result = std::optional<Packet>;

  const EventLines& names;
  bool is_uplink;
  bool is_individual;

  Result operator()(const cell::Request& request) const {
    return Packet{request_type}.number(0x6602, 2).number(level_of(request.priority), 2);
  }
  Result operator()(const cell::CallSetup& setup) const {
    return setup.asks_for_floor ? (*this)(setup.request) : std::nullopt;
  }
  Result operator()(const cell::Granted& granted) const {
    return Packet{granted_type}.number(0x6502, 2).number(granted.limit_s, 2);
  }
  Result operator()(const cell::Taken& taken) const {
    const auto id = static_cast<int>(taken.spurt.origin);
    return Packet{taken.needs_ack ? taken_with_ack_type : taken_type}
        .number(id, 4)
        .number(1, 1)
        .text(uri_of(taken.spurt.origin))
        .number(2, 1)
        .text(names.name_of(taken.spurt.origin));
  }
  Result operator()(const cell::Deny& deny) const {
    // In the order of DenyReason. The phrase says what the code cannot.
    constexpr std::array codes{1, 2, 3, 4, 1};
    return Packet{deny_type}
        .number(codes.at(static_cast<int>(deny.reason)), 1)
        .text(name_in(cell::deny_reason_names, deny.reason));
  }
  Result operator()(const cell::Release& release) const {
    return Packet{release_type}
        .number(release.last_frame, 2)
        .number(release.names_last_frame ? 0 : 0x8000, 2);
  }
  Result operator()(const cell::Idle& /*idle*/) const { return Packet{idle_type}; }
  Result operator()(const cell::Revoke& revoke) const {
    constexpr std::array codes{3, 2, 4};
    return Packet{revoke_type}
        .number(codes.at(static_cast<int>(revoke.reason)), 2)
        .number(revoke.retry_after_s, 2);
  }
  Result operator()(const cell::Ack& /*ack*/) const {
    return Packet{ack_type}.number((is_uplink ? taken_with_ack_type : request_type) << 27, 4);
  }
  Result operator()(const cell::QueueRequest& /*request*/) const {
    return Packet{queue_request_type};
  }
  Result operator()(const cell::QueueStatus& status) const {
    return Packet{queue_response_type}
        .number(level_of(status.priority), 1)
        .number(status.position, 2);
  }
  Result operator()(const cell::Connect& /*connect*/) const {
    constexpr int one_to_one = 1;
    constexpr int pre_arranged = 3;
    return Packet{connect_type}.number(0, 2).number(is_individual ? one_to_one : pre_arranged, 1);
  }
  Result operator()(const cell::Disconnect& /*disconnect*/) const {
    return Packet{disconnect_type};
  }
  Result operator()(const auto& /*other*/) const { return std::nullopt; }
};

// As many as can be under way at once.
constexpr std::size_t mcptt_messages_remembered = 64;

}  // namespace

void FloorCapture::handle_event(Instant time, const flowgraphs::NodeEvent& event) {
  if (const auto* heard = std::get_if<flowgraphs::BurstHeard>(&event)) {
    write(time, heard->sender, heard->parcel.group, heard->parcel.body);
  } else if (const auto* sent = std::get_if<flowgraphs::BurstSent>(&event)) {
    write(time, names_.node, sent->parcel.group, sent->parcel.body);
  } else if (const auto* wired = std::get_if<flowgraphs::WiredMessage>(&event)) {
    write(time, wired->user, wired->group, wired->message);
  }
}

void FloorCapture::write(Instant time, NodeId from, int group, const mac::Body& body) {
  if (const auto* mcptt = std::get_if<mac::Mcptt>(std::get_if<mac::Message>(&body))) {
    write_once(time, group, *mcptt);
    return;
  }
  const auto* message = std::get_if<cell::Message>(&body);
  const bool is_uplink = from != names_.node;
  const std::optional<Packet> packet =
      message == nullptr || role_ != flowgraphs::Role::control
          ? std::nullopt
          : std::visit(Translator{names_, is_uplink, message->is_individual}, message->content);
  if (!packet) {
    return;
  }
  const NodeId to = is_uplink ? names_.node : message->to;
  file_.write(names_.seconds_of(time), address_of(from),
              to == NodeId::none ? address_of_group(group) : address_of(to), rtcp_port,
              rtcp_packet("PoC1", packet->subtype, from, packet->body));
}

// Every neighbour repeats it.
void FloorCapture::write_once(Instant time, int group, const mac::Mcptt& message) {
  const std::tuple id(group, message.spurt.origin, message.serial);
  if (std::ranges::count(mcptt_written_, id) > 0) {
    return;
  }
  mcptt_written_.push_back(id);
  if (mcptt_written_.size() > mcptt_messages_remembered) {
    mcptt_written_.pop_front();
  }
  file_.write(names_.seconds_of(time), address_of(message.spurt.origin), address_of_group(group),
              rtcp_port, mcptt_rtcp_of(message));
}

}  // namespace talkaround::observe
