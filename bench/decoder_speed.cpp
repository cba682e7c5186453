// Times the list decoder beside VOLK's Viterbi kernel, on payloads of one size at one Eb/N0. Both
// get perfect synchronisation, and pay for their CRC or their tail.
#include <benchmark/benchmark.h>
#include <volk/volk.h>

#include <bit>
#include <functional>
#include <volk/volk_alloc.hh>

#include "core/random.hpp"
#include "core/samples.hpp"
#include "phy/code/polar_decoder.hpp"
#include "phy/modulation/burst_code.hpp"
#include "settings/profile_file.hpp"

namespace talkaround::bench {
namespace {

constexpr int coded_frames = 2000;
constexpr double coded_eb_n0_db = 2;

const phy::BurstFormat& coded_format() {
  static const phy::BurstFormat format = settings::find_profile("wide").phy.voice;
  return format;
}

/// `decode` gives the payload of one frame, as it arrived.
template <typename Arrived>
void time_frames(benchmark::State& state, const std::function<Arrived(const Bytes&, Random&)>& send,
                 const std::function<Bytes(Arrived&)>& decode) {
  Random random(1001);
  std::vector<std::pair<Bytes, Arrived>> frames(coded_frames);
  int lost = 0;
  for (auto& [payload, arrived] : frames) {
    payload = random.bytes(coded_format().payload_bytes);
    arrived = send(payload, random);
    lost += decode(arrived) == payload ? 0 : 1;
  }
  for (std::size_t frame = 0; state.KeepRunning(); ++frame) {
    benchmark::DoNotOptimize(decode(frames[frame % frames.size()].second));
  }
  state.counters["lost_percent"] = 100.0 * lost / coded_frames;
}

void polar_list(benchmark::State& state) {
  const phy::BurstFormat& format = coded_format();
  phy::BurstCode code(format);
  phy::PolarDecoder decoder(code.polar_code());
  const auto paths = static_cast<int>(state.range());
  time_frames<std::vector<phy::Belief>>(
      state,
      [&](const Bytes& payload, Random& random) {
        std::vector<Sample> symbols(format.symbols());
        code.encode(payload, symbols);
        random.add_noise(symbols, format.data_symbols() / (8.0 * format.payload_bytes) /
                                      db_to_power(coded_eb_n0_db));
        std::vector<phy::Belief> beliefs(code.polar_code().length);
        code.extract_beliefs(components(std::span(symbols)), beliefs);
        return beliefs;
      },
      [&](std::vector<phy::Belief>& beliefs) {
        decoder.decode(beliefs, paths);
        Bytes payload(format.payload_bytes);
        code.extract_payload(decoder, payload);
        return payload;
      });
}

void volk_viterbi(benchmark::State& state) {
  constexpr int tail = 6;
  constexpr int states = 1 << tail;
  constexpr std::array polynomials{0x6d, 0x4f};
  constexpr double soft_amplitude = 48;
  const int bits = 8 * coded_format().payload_bytes;
  const auto parity = [](int value) { return std::popcount(static_cast<unsigned>(value)) % 2; };
  volk::vector<std::uint8_t> branches(states);
  for (int index = 0; index < states; ++index) {
    branches[index] =
        parity(2 * index % states & polynomials.at(2 * index / states)) != 0 ? 255 : 0;
  }
  volk::vector<std::uint8_t> metrics(2 * states);
  volk::vector<std::uint8_t> decisions((bits + tail) * states / 8);
  time_frames<Bytes>(
      state,
      [&](const Bytes& payload, Random& random) {
        const double deviation = std::sqrt((bits + tail) / (bits * db_to_power(coded_eb_n0_db)));
        Bytes arrived;
        for (int bit = 0, held = 0; bit < bits + tail; ++bit) {
          held =
              (held << 1 | (bit < bits ? payload[bit / 8] >> (7 - bit % 8) & 1 : 0)) % (2 * states);
          for (const int polynomial : polynomials) {
            const double value = 2 * parity(held & polynomial) - 1 + deviation * random.normal();
            arrived.push_back(
                static_cast<std::uint8_t>(std::clamp(128 + soft_amplitude * value, 0.0, 255.0)));
          }
        }
        return arrived;
      },
      [&](Bytes& arrived) {
        std::ranges::fill(metrics, states - 1);
        std::ranges::fill(decisions, 0);
        metrics[0] = 0;
        volk_8u_x4_conv_k7_r2_8u(&metrics[states], metrics.data(), arrived.data(), decisions.data(),
                                 bits, tail, branches.data());
        Bytes payload(bits / 8);
        for (int bit = bits - 1, held = 0; bit >= 0; --bit) {
          const int decided = decisions[((bit + tail) * states + held) / 8] >> held % 8 & 1;
          held = held >> 1 | decided << (tail - 1);
          payload[bit / 8] |= static_cast<std::uint8_t>(decided << (7 - bit % 8));
        }
        return payload;
      });
}

BENCHMARK(polar_list)->Arg(1)->Arg(8)->Arg(32)->Unit(benchmark::kMicrosecond);
BENCHMARK(volk_viterbi)->Unit(benchmark::kMicrosecond);

}  // namespace
}  // namespace talkaround::bench
