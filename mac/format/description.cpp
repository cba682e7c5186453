#include "mac/format/description.hpp"

#include "mac/format/bit_fields.hpp"
#include "mac/format/cell_fields.hpp"
#include "mac/format/message_format.hpp"

namespace talkaround::mac {
namespace {

struct Describer {
  using Type = FieldDescription::Type;

  std::vector<FieldDescription> fields;

  void number(const char* name, const auto& /*value*/, int bits) {
    fields.push_back({name, bits, Type::number});
  }
  void flag(const char* name, bool /*value*/) { fields.push_back({name, 1, Type::flag}); }
  void node(const char* name, NodeId /*id*/) { fields.push_back({name, node_id_bits, Type::node}); }
  void decibels(const char* name, double /*value_db*/) {
    fields.push_back({name, decibel_bits, Type::decibels});
  }
  void octets(std::span<const std::uint8_t> values) {
    fields.push_back({"data", 8 * static_cast<int>(values.size()), Type::octets});
  }
  void word(const char* name, const auto& /*value*/, const auto& words, int bits) {
    fields.push_back({name, bits, Type::word});
    for (const auto& each : words) {
      fields.back().words.emplace_back(each.name);
    }
  }
};

}  // namespace

std::vector<MessageDescription> describe_messages() {
  std::vector<MessageDescription> all;
  for (const bool is_voice : {true, false}) {
    for (int kind = 0; kind < 1 << (is_voice ? voice_kind_bits : signalling_kind_bits); ++kind) {
      if (std::optional<Body> body = blank_body(is_voice, kind)) {
        Describer describer;
        std::visit([&](auto& message) { visit_fields(describer, message); }, *body);
        const bool goes_by_type = std::get_if<Mcptt>(std::get_if<Message>(&*body)) != nullptr;
        all.push_back({is_voice, kind, std::string(goes_by_type ? "mcptt" : message_name_of(*body)),
                       std::move(describer.fields)});
      }
    }
  }
  return all;
}

}  // namespace talkaround::mac
