#include "bench/coded_peers.hpp"

#include <codec2/freedv_api.h>

#include <algorithm>
#include <bit>
#include <memory>
#include <string>
#include <utility>

#include "core/random.hpp"

extern "C" {
#include <fec.h>
}

namespace talkaround::bench {
namespace {

constexpr int tail_bits = 6;
// The levels of a received 0 and 1 lie this far from the middle of the decoder's 256.
constexpr double soft_amplitude = 32;

constexpr int freedv_crc_bytes = 2;

using Modem = std::unique_ptr<freedv, void (*)(freedv*)>;

Modem open_modem(FreedvMode mode) {
  // Four tones, and the longest of its codes that is no longer than ours.
  static std::string code_name = "H_256_768_22";
  freedv_advanced fsk{.M = 4,
                      .Rs = 100,
                      .Fs = 8000,
                      .first_tone = 1000,
                      .tone_spacing = 200,
                      .codename = code_name.data()};
  Modem modem(mode.number == FREEDV_MODE_FSK_LDPC ? freedv_open_advanced(mode.number, &fsk)
                                                  : freedv_open(mode.number),
              freedv_close);
  if (mode.number != FREEDV_MODE_FSK_LDPC) {
    freedv_set_frames_per_burst(modem.get(), 1);
    freedv_set_clip(modem.get(), 0);
    freedv_set_tx_bpf(modem.get(), 0);
  }
  return modem;
}

COMP* as_theirs(Sample* samples) { return reinterpret_cast<COMP*>(samples); }

std::vector<Sample> burst_of(freedv* modem, Bytes packet) {
  const std::size_t payload_bytes = packet.size() - freedv_crc_bytes;
  const unsigned crc = freedv_gen_crc16(packet.data(), static_cast<int>(payload_bytes));
  packet[payload_bytes] = static_cast<std::uint8_t>(crc >> 8);
  packet[payload_bytes + 1] = static_cast<std::uint8_t>(crc);
  const int packet_samples = freedv_get_n_tx_modem_samples(modem);
  std::vector<Sample> burst(freedv_get_n_tx_preamble_modem_samples(modem) + 2 * packet_samples);
  const int preamble_samples = freedv_rawdatapreamblecomptx(modem, as_theirs(burst.data()));
  freedv_rawdatacomptx(modem, as_theirs(&burst[preamble_samples]), packet.data());
  burst.resize(preamble_samples + packet_samples);
  return burst;
}

}  // namespace

double convolutional_loss(int payload_bytes, double eb_n0_db, int packets) {
  const int bits = 8 * payload_bytes;
  const double deviation = std::sqrt((bits + tail_bits) / (bits * db_to_power(eb_n0_db)));
  const std::unique_ptr<void, void (*)(void*)> decoder(create_viterbi27(bits), delete_viterbi27);
  Random random(1);
  int lost = 0;
  for (int packet = 0; packet < packets; ++packet) {
    const Bytes payload = random.bytes(payload_bytes);
    Bytes received;
    for (int bit = 0, state = 0; bit < bits + tail_bits; ++bit) {
      state = (state << 1 | (bit < bits ? payload[bit / 8] >> (7 - bit % 8) & 1 : 0)) & 0x7f;
      for (const int polynomial : {V27POLYA, V27POLYB}) {
        const double value = 2 * (std::popcount(static_cast<unsigned>(state & polynomial)) % 2) -
                             1 + deviation * random.normal();
        received.push_back(
            static_cast<std::uint8_t>(std::clamp(128 + soft_amplitude * value, 0.0, 255.0)));
      }
    }
    Bytes decoded(payload_bytes);
    init_viterbi27(decoder.get(), 0);
    update_viterbi27_blk(decoder.get(), received.data(), bits + tail_bits);
    chainback_viterbi27(decoder.get(), decoded.data(), bits, 0);
    lost += static_cast<int>(decoded != payload);
  }
  return static_cast<double>(lost) / packets;
}

std::vector<FreedvMode> freedv_modes() {
  return {{"datac0", FREEDV_MODE_DATAC0},
          {"datac3", FREEDV_MODE_DATAC3},
          {"datac1", FREEDV_MODE_DATAC1},
          {"FSK_LDPC", FREEDV_MODE_FSK_LDPC}};
}

int freedv_payload_bytes(FreedvMode mode) {
  return freedv_get_bits_per_modem_frame(open_modem(mode).get()) / 8 - freedv_crc_bytes;
}

double freedv_loss(FreedvMode mode, double eb_n0_db, int packets) {
  const Modem sender = open_modem(mode);
  const int payload_bytes = freedv_payload_bytes(mode);
  Random random(1);
  int received = 0;
  for (int each = 0; each < packets; ++each) {
    const Bytes packet = random.bytes(payload_bytes + freedv_crc_bytes);
    std::vector<Sample> stream = burst_of(sender.get(), packet);
    double energy = 0;
    const Sample turn = phasor(random.uniform(0, 1));
    for (Sample& sample : stream) {
      energy += std::norm(sample *= turn);
    }
    const Modem receiver = open_modem(mode);
    const int longest_read = freedv_get_n_max_modem_samples(receiver.get());
    stream.insert(stream.begin(), random.integer(1000, 2000), Sample());
    stream.resize(stream.size() + (mode.number == FREEDV_MODE_FSK_LDPC ? stream.size() : 0) +
                  2 * longest_read);
    random.add_noise(stream, energy / (8 * payload_bytes) / db_to_power(eb_n0_db));
    Bytes decoded(packet.size() + freedv_crc_bytes);
    bool is_received = false;
    for (std::size_t read = 0; !is_received && read + longest_read <= stream.size();) {
      const std::size_t from = std::exchange(read, read + freedv_nin(receiver.get()));
      is_received =
          freedv_rawdatacomprx(receiver.get(), decoded.data(), as_theirs(&stream[from])) > 0 &&
          std::equal(packet.begin(), packet.begin() + payload_bytes, decoded.begin());
    }
    received += static_cast<int>(is_received);
  }
  return 1 - static_cast<double>(received) / packets;
}

}  // namespace talkaround::bench
