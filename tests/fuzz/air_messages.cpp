#include "flowgraphs/terminal/direct_protocol.hpp"
#include "mac/format/beacon.hpp"
#include "mac/format/datagram_format.hpp"
#include "mac/security/keyring.hpp"
#include "messaging/messenger.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace talkaround::fuzz {
namespace {

constexpr mac::FrameShape frame{40ms, 3, 12};
constexpr std::size_t voice_body_bytes = 22;

/// The tag would keep the fuzzer out, so these bodies are taken as authentic, one after another.
void hear_all(std::span<const std::uint8_t> bytes, const floor::FloorMaker& make_floor) {
  flowgraphs::DirectProtocol protocol(NodeId{1}, {.queues = true, .protocol = make_floor}, {},
                                      frame, Random(1));
  const auto obey = [](NodeId, const mac::Order& order) {
    require(order.answer.has_value());
    return mac::Verdict::delivered;
  };
  static const auto secret = mac::GroupKey::from_seed(1, "own");
  static const mac::Teammate teammate{mac::public_key_of(secret), true};
  const mac::Enrolment enrolment{
      NodeId{1}, secret,
      std::make_shared<mac::Team>(
          mac::Team{{NodeId{1}, teammate}, {NodeId{2}, teammate}, {NodeId{3}, teammate}})};
  messaging::Messenger messenger(
      {.self = NodeId{1}, .frame = frame, .teams = {{0, {enrolment, secret}}}},
      {[](Instant now) { return mac::GroupTime() + now.time_since_epoch(); }, obey}, {}, Random(1));
  // So that there is an order for a challenge to name.
  messenger.handle_message(Instant{100s}, 0,
                           {.destination = NodeId{2}, .note = mac::Order{mac::Switch::on}});
  messenger.alerts().handle_command(Instant{100s}, 0, {});
  messenger.withdraw(Instant{100s}, 0, NodeId{3});
  for (Instant now{100s}; bytes.size() > voice_body_bytes;) {
    const std::uint8_t choices = bytes[0];
    const auto encoded =
        bytes.subspan(1, choices % 2 == 0 ? mac::signalling_body_bytes : voice_body_bytes);
    bytes = bytes.subspan(1 + encoded.size());
    now += (choices >> 5) * 15ms;
    const std::optional<mac::Body> body = mac::decode_body(encoded);
    if (!body) {
      choices % 4 < 2 ? protocol.handle_press(now, {}) : protocol.handle_release(now);
      protocol.handle_speech(now, Bytes(voice_body_bytes - mac::voice_field_bytes),
                             choices % 8 == 7);
      continue;
    }
    require(mac::decode_body(mac::encode_body(*body)).has_value());
    if (const auto* message = std::get_if<mac::Message>(&*body)) {
      protocol.handle_heard(
          now, {static_cast<NodeId>(2 + choices / 2 % 4), *message, 15, choices / 8 % 4});
    } else if (const auto* post = std::get_if<mac::Post>(&*body)) {
      messenger.handle_post(now, {0, *post});
    }
    protocol.handle_tick(now);
    messenger.handle_timeout(now);
    if (const std::optional<mac::GroupPost> post = messenger.poll_outgoing(now)) {
      mac::encode_body(post->post);
    }
    while (const auto output = protocol.poll_output(now)) {
      if (const auto* answer = std::get_if<mac::Outgoing>(&*output)) {
        mac::encode_body(answer->message);
      }
    }
  }
}

}  // namespace

void try_input(std::span<const std::uint8_t> bytes) {
  static const mac::GroupKey key = mac::GroupKey::from_seed(1, "");
  mac::Keyring(NodeId{1}, {{key}}, {}, frame, Random(1)).open({}, bytes);
  mac::decode_beacon(bytes);
  // The hash would keep the fuzzer out too.
  if (const std::optional<mac::Whole> whole = bytes.size() >= sizeof(mac::Fragment::Data)
                                                  ? mac::unpack({{bytes.begin(), bytes.end()}}, {})
                                                  : std::nullopt) {
    require(mac::unpack(mac::pack(*whole, {}), {}) == whole);
  }
  if (const std::optional<mac::KeyWhole> whole =
          bytes.size() >= sizeof(mac::Fragment::Data)
              ? mac::unpack_key_whole({{bytes.begin(), bytes.end()}})
              : std::nullopt) {
    require(mac::unpack_key_whole(mac::pack(*whole)) == whole);
  }
  for (const auto& protocol : floor::protocols()) {
    hear_all(bytes, protocol.value);
  }
}

}  // namespace talkaround::fuzz
