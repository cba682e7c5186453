#include "flowgraphs/plain/modem.hpp"

#include "phy/fm/receiver.hpp"
#include "phy/fm/transmitter.hpp"
#include "phy/m17/receiver.hpp"
#include "phy/m17/transmitter.hpp"
#include "voice/codec.hpp"

namespace talkaround::flowgraphs::plain {
namespace {

namespace fm = phy::fm;
namespace m17 = phy::m17;

const voice::CodecMode& m17_codec() {
  static const voice::CodecMode mode = voice::codec2_mode(3200, m17::frame_duration);
  return mode;
}

class FmSender : public Sender {
 public:
  explicit FmSender(const Settings& settings) : transmitter_(settings.fm) {}

  std::span<const Sample> send(voice::Pcm frame, bool is_last) override {
    return transmitter_.send(frame, is_last);
  }

 private:
  fm::Transmitter transmitter_;
};

class M17Sender : public Sender {
 public:
  explicit M17Sender(const Settings& settings)
      : transmitter_({m17::address_of(settings.destination).value(),
                      m17::address_of(settings.callsign).value(),
                      m17::LinkSetup::voice_type(settings.access_number)}) {}

  std::span<const Sample> send(voice::Pcm frame, bool is_last) override {
    m17::Payload payload{};
    std::ranges::copy(codec_->encode(std::move(frame)), payload.begin());
    return transmitter_.send(payload, is_last);
  }

 private:
  std::unique_ptr<voice::Codec> codec_ = m17_codec().create(m17_codec());
  m17::Transmitter transmitter_;
};

template <typename Receiver>
class ListenerThrough : public Listener {
 public:
  explicit ListenerThrough(Receiver receiver) : receiver_(std::move(receiver)) {}

  void push(std::span<const Sample> samples) override { receiver_.push(samples); }
  void flush() override { receiver_.flush(); }

  bool hears_other_tone() const override {
    if constexpr (std::is_same_v<Receiver, fm::Receiver>) {
      return receiver_.hears_other_tone();
    }
    return false;
  }

 private:
  Receiver receiver_;
};

m17::Outlet decoding_into(SpeechOutlet outlet) {
  const auto fresh = [] { return m17_codec().create(m17_codec()); };
  const auto codec = std::make_shared<std::unique_ptr<voice::Codec>>(fresh());
  return {
      [codec, on_frame = std::move(outlet.on_frame)](const Reception& reception, SampleIndex first,
                                                     const std::optional<m17::Payload>& payload) {
        on_frame(
            reception, first,
            payload ? (*codec)->decode({payload->begin(), payload->end()}) : (*codec)->conceal());
      },
      [codec, fresh, on_end = std::move(outlet.on_end)](const Reception& reception) {
        *codec = fresh();
        on_end(reception);
      }};
}

}  // namespace

Duration frame_duration_of(Mode mode) {
  return mode == Mode::fm ? fm::frame_duration : m17::frame_duration;
}

std::unique_ptr<Sender> Sender::create(const Settings& settings) {
  if (settings.mode == Mode::fm) {
    return std::make_unique<FmSender>(settings);
  }
  return std::make_unique<M17Sender>(settings);
}

void send_speech(const Settings& settings, std::span<const std::int16_t> speech,
                 const std::function<void(std::span<const Sample>)>& on_samples) {
  const std::unique_ptr<Sender> sender = Sender::create(settings);
  const std::size_t frame_samples = speech_samples_in(frame_duration_of(settings.mode));
  do {
    const std::span<const std::int16_t> part = speech.first(std::min(frame_samples, speech.size()));
    speech = speech.subspan(part.size());
    voice::Pcm frame(frame_samples);
    std::ranges::copy(part, frame.begin());
    on_samples(sender->send(std::move(frame), speech.empty()));
  } while (!speech.empty());
}

std::unique_ptr<Listener> Listener::create(const Settings& settings, SpeechOutlet outlet) {
  if (settings.mode == Mode::fm) {
    return std::make_unique<ListenerThrough<fm::Receiver>>(
        fm::Receiver(settings.fm, std::move(outlet)));
  }
  return std::make_unique<ListenerThrough<m17::Receiver>>(
      m17::Receiver(decoding_into(std::move(outlet))));
}

}  // namespace talkaround::flowgraphs::plain
