#include "phy/receiver/receiver.hpp"

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "core/hex.hpp"
#include "phy/transmitter/modulator.hpp"
#include "radio/recording/sigmf.hpp"
#include "tests/support/profiles.hpp"
#include "tests/support/program.hpp"

namespace {
thread_local std::size_t allocations = 0;
}

// Every allocation is counted, in C libraries too.
#ifdef TALKAROUND_SANITIZED
// NOLINTNEXTLINE: the sanitizer chooses the name
extern "C" void __sanitizer_malloc_hook(const volatile void* /*block*/, std::size_t /*size*/) {
  ++allocations;
}
#else
extern "C" void* __libc_malloc(std::size_t size);  // NOLINT
extern "C" void* malloc(std::size_t size) {        // NOLINT
  ++allocations;
  return __libc_malloc(size);
}
#endif

namespace talkaround::phy {
namespace {

using testing::ElementsAreArray;

class Stream : public test::EachProfile {
 protected:
  void add_burst(const BurstFormat& format, double gain_db = 0) {
    const Bytes payload = random.bytes(format.payload_bytes);
    sent.push_back(to_hex(payload));
    for (const Sample sample : modulator.modulate(payload)) {
      samples.push_back(sample * static_cast<float>(db_to_amplitude(gain_db)));
    }
  }

  void add(std::size_t count, Sample value = 0) { samples.insert(samples.end(), count, value); }

  std::vector<std::string> receive(std::size_t block_size = 1000) {
    std::vector<std::string> payloads;
    measurements.clear();
    Receiver receiver(phy, [&](const ReceivedBurst& burst) {
      payloads.push_back(to_hex(burst.payload));
      measurements.insert(measurements.end(), {burst.start_sample, burst.snr_db, burst.cfo_hz});
    });
    for (std::size_t first = 0; first < samples.size(); first += block_size) {
      receiver.push(
          static_cast<SampleIndex>(first),
          std::span(samples).subspan(first, std::min(block_size, samples.size() - first)));
    }
    receiver.flush();
    return payloads;
  }

  const Profile& phy = profile().phy;
  Random random{1};
  Modulator modulator{phy};
  std::vector<Sample> samples;
  std::vector<std::string> sent;
  std::vector<double> measurements;
};

INSTANTIATE_TEST_SUITE_P(Phy, Stream, Stream::all(), Stream::name);

TEST_P(Stream, BurstsMayTouchEachOtherAndBothEndsOfTheStream) {
  for (int burst = 0; burst < 20; ++burst) {
    add_burst(burst % 3 == 0 ? phy.voice : phy.signalling);
  }
  EXPECT_THAT(receive(), ElementsAreArray(sent));
}

TEST_P(Stream, TheBlockSizeChangesNothing) {
  for (int burst = 0; burst < 8; ++burst) {
    add(random.integer(0, 900));
    add_burst(burst % 2 == 0 ? phy.voice : phy.signalling);
  }
  random.add_noise(samples, 0.01);
  ASSERT_THAT(receive(samples.size()), ElementsAreArray(sent));
  const std::vector<double> whole = measurements;
  for (const std::size_t block_size : {1, 7, 250, 4097}) {
    EXPECT_THAT(receive(block_size), ElementsAreArray(sent));
    EXPECT_EQ(measurements, whole);
  }
}

TEST_P(Stream, SilenceAndNonNumbersDoNotUpsetIt) {
  for (const float value : {0.0f, NAN, INFINITY, -3e38f, 1e-42f, 1.0f, 9e8f}) {
    add(3000, {value, value});
    add(200);
    add_burst(phy.voice);
    samples[samples.size() - 300] = NAN;
  }
  EXPECT_THAT(receive(), ElementsAreArray(sent));
  EXPECT_TRUE(std::ranges::all_of(measurements, [](double value) { return std::isfinite(value); }));
}

TEST_P(Stream, AnyLevelWillDo) {
  for (const double gain_db : {-140, -60, 0, 100}) {
    samples.clear();
    sent.clear();
    add_burst(phy.voice, gain_db);
    EXPECT_THAT(receive(), ElementsAreArray(sent)) << gain_db;
  }
}

TEST_P(Stream, ABurstFiftyDecibelsWeakerThanTheSlotBeforeIsDecoded) {
  const mac::FrameLayout layout = profile().layout();
  for (int frame = 0; frame < 30; ++frame) {
    add(2000);
    const std::size_t start = samples.size();
    add_burst(phy.voice);
    samples.resize(start + layout.slots()[1].offset / sample_period);
    add_burst(phy.signalling, -50);
  }
  random.add_noise(samples, transmit_power * phy.pulse.samples_per_symbol / db_to_power(55));
  EXPECT_THAT(receive(), ElementsAreArray(sent));
}

TEST_P(Stream, TimeStaysRightAcrossAGap) {
  add(100);
  add_burst(phy.voice);
  std::vector<double> starts;
  Receiver receiver(phy, [&](const ReceivedBurst& burst) { starts.push_back(burst.start_sample); });
  receiver.push(5'000, samples);
  receiver.push(100'000, std::span(samples).first(400));
  receiver.push(9'000'000'000, samples);
  receiver.flush();
  EXPECT_THAT(starts, testing::Pointwise(testing::DoubleNear(0.1), {5'100.0, 9'000'000'100.0}));
}

TEST_P(Stream, NothingIsAllocatedOnceRunning) {
  for (int burst = 0; burst < 40; ++burst) {
    add_burst(phy.voice);
  }
  // So noisy that every fallback of the demodulator runs.
  random.add_noise(samples, transmit_power * phy.pulse.samples_per_symbol /
                                db_to_power(phy.sensitivity_db - 0.9));
  int bursts = 0;
  Receiver receiver(phy, [&](const ReceivedBurst& /*burst*/) { ++bursts; });
  receiver.push(0, samples);
  const Bytes payload = random.bytes(phy.voice.payload_bytes);

  const std::size_t before = allocations;
  receiver.push(std::ssize(samples), samples);
  modulator.modulate(payload);
  EXPECT_EQ(allocations, before);
  EXPECT_THAT(bursts, testing::AllOf(testing::Gt(10), testing::Lt(78)));
  EXPECT_GT(before, 0) << "allocations are not being counted";
}

TEST_P(Stream, NoPayloadClipsTheTransmitter) {
  for (const int byte : {0x00, 0xff, 0x55}) {
    for (const Sample sample :
         modulator.modulate(Bytes(phy.voice.payload_bytes, static_cast<std::uint8_t>(byte)))) {
      ASSERT_LT(std::abs(sample), 0.6);
    }
  }
}

// These files pin the air format. A change that fails here would cut released radios off.
TEST_P(Stream, TheStoredRecordingIsDecodedAndReproduced) {
  const auto name = test::source_folder / "tests/data" / GetParam();
  radio::RecordingReader recording(radio::open_recording(name),
                                   [](const std::string& warning) { FAIL() << warning; });
  while (const auto block = recording.read()) {
    samples.insert(samples.end(), block->samples.begin(), block->samples.end());
  }
  const auto meta = nlohmann::json::parse(std::ifstream(name.string() + ".sigmf-meta"));
  for (const auto& annotation : meta.at("annotations")) {
    sent.push_back(annotation.at("talkaround:payload"));
    const std::span<const Sample> burst = modulator.modulate(from_hex(sent.back()).value());
    ASSERT_EQ(burst.size(), annotation.at("core:sample_count"));
    const std::size_t start = annotation.at("core:sample_start");
    for (std::size_t i = 0; i < burst.size(); ++i) {
      ASSERT_LT(std::abs(burst[i] - samples.at(start + i)), 1e-4);
    }
  }
  ASSERT_EQ(sent.size(), 2);
  EXPECT_THAT(receive(), ElementsAreArray(sent));
}

}  // namespace
}  // namespace talkaround::phy
