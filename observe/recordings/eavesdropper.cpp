#include "observe/recordings/eavesdropper.hpp"

#include "mac/frame/station.hpp"

namespace talkaround::observe {
namespace {

// Long enough for a copy through several relays to arrive.
constexpr double playout_frames = 3;

mac::Keyring keyring_for(const flowgraphs::Profile& profile, const mac::GroupKey& key,
                         bool encrypts) {
  return {NodeId::none,
          {{key}, {}, encrypts},
          {.trust = mac::ClockStart::Trust::any},
          profile.frame,
          Random(0)};
}

}  // namespace

Eavesdropper::Eavesdropper(const flowgraphs::Profile& profile, const mac::GroupKey& key,
                           std::filesystem::path speech_file)
    : profile_(profile),
      keyrings_{keyring_for(profile, key, true), keyring_for(profile, key, false)},
      earlier_(key, profile.layout()),
      membership_(NodeId::none, 1, profile.codec.number, profile.cell_frame, Random(0)),
      lines_{NodeId::none,
             {{}},
             [](NodeId id) { return std::to_string(static_cast<int>(id)); },
             [](Instant time) { return to_seconds(time.time_since_epoch()); }},
      listening_(profile.codec, profile.frame),
      speech_file_(std::move(speech_file)) {}

std::string Eavesdropper::handle_burst(double time_s, const phy::ReceivedBurst& burst) {
  const Instant now(from_seconds(time_s));
  play_until(now);
  if (EarlierAir::is_its(burst.payload)) {
    return handle_earlier_burst(now, burst).line();
  }
  auto result = keyrings_[0].open(now, burst.payload);
  if (const auto* reason = std::get_if<mac::Rejection>(&result);
      reason != nullptr && *reason == mac::Rejection::other_encryption) {
    result = keyrings_[1].open(now, burst.payload);
  }
  auto* heard = std::get_if<mac::SignedParcel>(&result);
  if (heard == nullptr) {
    return lines_
        .of(now, flowgraphs::BurstRejected{std::get<mac::Rejection>(result),
                                           flowgraphs::measurement_of(burst)})
        .line();
  }
  mac::place_copy(heard->parcel, profile_.layout());
  handle_parcel(now, *heard);
  return lines_
      .of(now,
          flowgraphs::BurstHeard{heard->sender, heard->parcel, flowgraphs::measurement_of(burst),
                                 flowgraphs::start_of(burst), mac::tag_of(burst.payload)})
      .line();
}

Event Eavesdropper::handle_earlier_burst(Instant now, const phy::ReceivedBurst& burst) {
  const flowgraphs::Measurement measured = flowgraphs::measurement_of(burst);
  const auto result = earlier_.open(burst.payload);
  if (const auto* reason = std::get_if<mac::Rejection>(&result)) {
    return lines_.of(now, flowgraphs::BurstRejected{*reason, measured});
  }
  const auto& [fields, parcel] = std::get<EarlierAir::Burst>(result);
  if (parcel) {
    handle_parcel(now, *parcel);
  }
  Event event = lines_.of_unread_burst(now, measured);
  for (const auto& [key, value] : fields) {
    event.add(key, value);
  }
  return event;
}

void Eavesdropper::handle_parcel(Instant now, const mac::SignedParcel& heard) {
  const auto listen = [&](const auto& speech, int take) {
    listening_.handle_frame(now, {{.spurt = speech.spurt, .take = take},
                                  {now + profile_.frame.frames(playout_frames), speech.frame,
                                   speech.speech, speech.is_last}});
  };
  if (const auto* voice = std::get_if<mac::Voice>(std::get_if<mac::Message>(&heard.parcel.body));
      voice != nullptr && !voice->is_test) {
    listen(*voice, voice->take);
  } else if (const auto* message = std::get_if<mac::cell::Message>(&heard.parcel.body)) {
    if (const auto* speech = std::get_if<mac::cell::Speech>(&message->content)) {
      listen(*speech, 0);
    }
    membership_.handle_message(now, heard.sender, 0, *message);
    if (const std::optional<mac::GroupKey> key = membership_.poll_bearer_key()) {
      earlier_.set_bearer_key(*key);
      for (mac::Keyring& keyring : keyrings_) {
        keyring.set_bearer_key(*key);
      }
    }
  }
}

void Eavesdropper::play_until(Instant now) {
  if (!track_ && !speech_file_.empty()) {
    track_.emplace(speech_file_, profile_.codec.rate_hz);
  }
  while (const std::optional<voice::PlayedFrame> frame = listening_.poll_frame(now)) {
    if (track_) {
      track_->write(to_seconds(frame->due.time_since_epoch()), frame->pcm);
    }
  }
}

void Eavesdropper::finish(double end_s) {
  const Instant end = Instant(from_seconds(end_s)) + profile_.frame.frames(playout_frames + 1);
  play_until(end);
  if (track_) {
    track_->end_at(to_seconds(end.time_since_epoch()));
  }
}

}  // namespace talkaround::observe
