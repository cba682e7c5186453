#include "mac/format/message_format.hpp"

#include <utility>

#include "core/variants.hpp"
#include "mac/format/bit_fields.hpp"
#include "mac/format/cell_fields.hpp"

namespace talkaround::mac {
namespace {

// In the order of `Post`. Direct mode's kinds come before these, and a cell's between them.
constexpr std::array<std::size_t, std::variant_size_v<Post>> post_kinds{24, 25, 26, 27, 28,
                                                                        29, 60, 61, 62, 63};
constexpr std::size_t clock_kind = 30;
constexpr std::size_t shared_id_kind = 31;
constexpr std::size_t first_cell_kind = 32;
static_assert(std::variant_size_v<Message> <= post_kinds[0] &&
              first_cell_kind + std::variant_size_v<cell::Content> <= post_kinds[6]);

// Kind 1 of a voice-size burst is a survey's beacon.
constexpr std::size_t speech_kind = 0;
constexpr std::size_t test_kind = 2;
constexpr std::size_t cell_speech_kind = 3;

/// Works in whichever direction `Bits` does.
template <typename Bits>
struct OnAir {
  Bits bits;

  /// Too large a count is sent as the largest that fits.
  template <typename Value>
  void number(const char* /*name*/, Value& value, int width) {
    auto count = std::min(static_cast<int>(value), (1 << width) - 1);
    bits.field(count, width);
    value = static_cast<Value>(count);
  }
  void flag(const char* name, bool& value) { number(name, value, 1); }
  void node(const char* name, NodeId& id) { number(name, id, node_id_bits); }
  void decibels(const char* /*name*/, double& value_db) { value_field(bits, value_db); }
  void octets(std::span<std::uint8_t> values) {
    for (std::uint8_t& value : values) {
      bits.field(value, 8);
    }
  }

  /// A word that a later version has added is read as the first.
  template <typename Value, std::size_t Count>
  void word(const char* name, Value& value, const std::array<Named<Value>, Count>& names,
            int width) {
    number(name, value, width);
    value = static_cast<std::size_t>(value) < Count ? value : names[0].value;
  }
};

template <typename Variant, std::size_t... Kinds>
std::optional<Variant> blank_of(std::size_t kind, std::index_sequence<Kinds...> /*all*/) {
  static const std::array blanks{Variant(std::in_place_index<Kinds>)...};
  return kind < blanks.size() ? std::optional(blanks[kind]) : std::nullopt;
}

template <typename Variant>
std::optional<Variant> blank_of(std::size_t kind) {
  return blank_of<Variant>(kind, std::make_index_sequence<std::variant_size_v<Variant>>());
}

std::optional<Body> blank_signalling(std::size_t kind) {
  switch (kind) {
    case clock_kind:
      return Clock();
    case shared_id_kind:
      return SharedId();
    // The first of these two lists is speech, which is not signalling.
    case 0:
    case first_cell_kind:
      return std::nullopt;
    default:
      break;
  }
  if (const auto* post = std::ranges::find(post_kinds, kind); post != post_kinds.end()) {
    return blank_of<Post>(post - post_kinds.begin());
  }
  if (kind < first_cell_kind) {
    return blank_of<Message>(kind);
  }
  const std::optional<cell::Content> content = blank_of<cell::Content>(kind - first_cell_kind);
  return content ? std::optional<Body>(cell::Message{*content}) : std::nullopt;
}

std::optional<Body> blank_voice(std::size_t kind) {
  if (kind == cell_speech_kind) {
    return cell::Message{cell::Speech()};
  }
  return kind == speech_kind || kind == test_kind
             ? std::optional<Body>(Voice{.is_test = kind == test_kind})
             : std::nullopt;
}

std::size_t kind_of(const Message& message) {
  const auto* voice = std::get_if<Voice>(&message);
  return voice != nullptr && voice->is_test ? test_kind : message.index();
}

std::size_t kind_of(const Clock& /*clock*/) { return clock_kind; }
std::size_t kind_of(const SharedId& /*shared*/) { return shared_id_kind; }
std::size_t kind_of(const Post& post) { return post_kinds.at(post.index()); }

std::size_t kind_of(const cell::Message& message) {
  return message.content.index() == 0 ? cell_speech_kind
                                      : first_cell_kind + message.content.index();
}

auto* speech_of(auto& body) {
  if (auto* voice = std::get_if<Voice>(std::get_if<Message>(&body))) {
    return &voice->speech;
  }
  auto* message = std::get_if<cell::Message>(&body);
  auto* speech = message == nullptr ? nullptr : std::get_if<cell::Speech>(&message->content);
  return speech == nullptr ? nullptr : &speech->speech;
}

}  // namespace

bool carries_speech(const Body& body) { return speech_of(body) != nullptr; }

std::optional<Body> blank_body(bool is_voice, std::size_t kind) {
  return is_voice ? blank_voice(kind) : blank_signalling(kind);
}

std::string_view message_name_of(const Body& body) {
  using namespace std::string_view_literals;
  const Overloaded name{
      [](const Message& message) {
        if (const auto* mcptt = std::get_if<Mcptt>(&message)) {
          return name_in(mcptt_type_names, mcptt->type);
        }
        const auto* voice = std::get_if<Voice>(&message);
        return voice != nullptr && voice->is_test ? "test" : message_names.at(message.index());
      },
      [](const cell::Message& message) { return cell::message_names.at(message.content.index()); },
      [](const Post& post) { return post_names.at(post.index()); },
      [](const Clock&) { return "clock"sv; }, [](const SharedId&) { return "shared-id"sv; }};
  return std::visit(name, body);
}

bool travels_as_copies(const Body& body) {
  const auto* message = std::get_if<Message>(&body);
  return message != nullptr
             ? travels_as_copies(*message)
             : std::holds_alternative<Post>(body) || std::holds_alternative<SharedId>(body);
}

Bytes encode_body(Body body) {
  OnAir<FieldWriter> fields;
  const Bytes* speech = speech_of(body);
  std::visit(
      [&](auto& message) {
        fields.bits.field(kind_of(message),
                          speech != nullptr ? voice_kind_bits : signalling_kind_bits);
        visit_fields(fields, message);
      },
      body);
  if (speech == nullptr) {
    return fields.bits.padded_to(signalling_body_bytes);
  }
  Bytes bytes = fields.bits.padded_to(voice_field_bytes + speech->size());
  std::ranges::copy(*speech, bytes.begin() + voice_field_bytes);
  return bytes;
}

Bytes encode_fields(Body body) {
  auto* message = std::get_if<cell::Message>(&body);
  if (auto* session =
          message == nullptr ? nullptr : std::get_if<cell::Session>(&message->content)) {
    session->key = {};
  }
  const std::size_t length = carries_speech(body) ? voice_field_bytes : signalling_body_bytes;
  Bytes bytes = encode_body(std::move(body));
  bytes.resize(length);
  return bytes;
}

std::optional<Body> decode_body(std::span<const std::uint8_t> bytes) {
  if (bytes.size() < signalling_body_bytes) {
    return std::nullopt;
  }
  const bool is_signalling = bytes.size() == signalling_body_bytes;
  OnAir<FieldReader> fields{FieldReader(bytes)};
  std::size_t kind = 0;
  fields.bits.field(kind, is_signalling ? signalling_kind_bits : voice_kind_bits);
  std::optional<Body> body = blank_body(!is_signalling, kind);
  if (body) {
    std::visit([&](auto& message) { visit_fields(fields, message); }, *body);
    if (Bytes* speech = speech_of(*body)) {
      speech->assign(bytes.begin() + voice_field_bytes, bytes.end());
    }
  }
  return body;
}

}  // namespace talkaround::mac
