#include "observe/wireshark/mcptt_capture.hpp"

#include "core/hex.hpp"
#include "mac/format/message_format.hpp"
#include "observe/wireshark/rtcp.hpp"

namespace talkaround::observe {
namespace {

using mac::McpttType;

// In the order of McpttType.
constexpr std::array mcptt_subtypes{0, 1, 2, 3, 4, 8, 9};

enum class McpttField {
  floor_priority = 0,
  reject_cause = 2,
  queue_info = 3,
  user_id = 6,
  queued_user_id = 9,
  floor_indicator = 13,
  ssrc = 14
};

constexpr int cause_another_has_permission = 1;
constexpr int cause_queue_full = 7;

constexpr int normal_call_indicator = 0x8000;
constexpr int emergency_call_indicator = 0x1000;
constexpr int queueing_indicator = 0x0400;

struct McpttFields {
  Bytes bytes;

  void add(McpttField field, const auto& value) {
    put_big_endian(bytes, static_cast<int>(field), 1);
    put_big_endian(bytes, value.size(), 1);
    bytes.insert(bytes.end(), value.begin(), value.end());
    bytes.resize((bytes.size() + 3) / 4 * 4);
  }

  void add_numbers(McpttField field, std::initializer_list<std::pair<std::uint64_t, int>> numbers) {
    add(field, big_endian_fields(numbers));
  }
};

}  // namespace

Bytes mcptt_rtcp_of(const mac::Mcptt& message) {
  using enum McpttField;
  const McpttType type = message.type;
  const NodeId writer = message.spurt.origin;
  const int level = level_of(message.priority);
  McpttFields fields;
  if (type == McpttType::request || type == McpttType::granted) {
    fields.add_numbers(floor_priority, {{level, 1}, {0, 1}});
  }
  if (type == McpttType::granted || type == McpttType::taken || type == McpttType::queue_info) {
    fields.add_numbers(ssrc, {{static_cast<int>(message.user), 4}, {0, 2}});
  }
  if (type == McpttType::deny) {
    fields.add_numbers(
        reject_cause,
        {{message.is_queue_full ? cause_queue_full : cause_another_has_permission, 2}});
  }
  const bool is_answer = type == McpttType::granted || type == McpttType::deny;
  fields.add(user_id, uri_of(is_answer ? message.user : writer));
  if (type == McpttType::queue_info) {
    fields.add(queued_user_id, uri_of(message.user));
    fields.add_numbers(queue_info, {{message.position, 1}, {level, 1}});
  }
  if (type != McpttType::queue_request) {
    const int call =
        is_emergency(message.priority) ? emergency_call_indicator : normal_call_indicator;
    fields.add_numbers(floor_indicator, {{call | (message.queues ? queueing_indicator : 0), 2}});
  }
  return rtcp_packet("MCPT", mcptt_subtypes.at(static_cast<std::size_t>(type)), writer,
                     std::move(fields.bytes));
}

void McpttCapture::add(const Event& event) {
  if (event.kind != "sent" || !event.has("body") || event.text("origin") != event.node) {
    return;
  }
  const mac::Body body = mac::decode_body(from_hex(event.text("body")).value()).value();
  const auto& message = std::get<mac::Mcptt>(std::get<mac::Message>(body));
  if (!file_) {
    file_.emplace(path_);
  }
  file_->write(event.number("on_air_s"), address_of(message.spurt.origin), address_of_group(0),
               rtcp_port, mcptt_rtcp_of(message));
}

void McpttCapture::flush() {
  if (file_) {
    file_->flush();
  }
}

}  // namespace talkaround::observe
