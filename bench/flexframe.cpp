#include "bench/flexframe.hpp"

#include "air/channel.hpp"

namespace talkaround::bench {
namespace {

// 1% of its symbol rate, a quarter of what our own receiver is given.
constexpr double largest_offset_cycles_per_sample = 0.005;

flexframegen create_generator() {
  flexframegenprops_s properties{};
  flexframegenprops_init_default(&properties);
  properties.check = LIQUID_CRC_16;
  properties.fec0 = LIQUID_FEC_SECDED7264;
  properties.fec1 = LIQUID_FEC_HAMMING84;
  properties.mod_scheme = LIQUID_MODEM_QPSK;
  return flexframegen_create(&properties);
}

int count_frame(unsigned char* /*header*/, int /*is_header_valid*/, unsigned char* /*payload*/,
                unsigned /*payload_bytes*/, int is_payload_valid, framesyncstats_s /*stats*/,
                void* count) {
  *static_cast<int*>(count) += is_payload_valid;
  return 0;
}

}  // namespace

Flexframe::Flexframe()
    : generator_(create_generator()),
      synchroniser_(flexframesync_create(count_frame, &frames_received_)) {
  flexframesync_decode_header_soft(synchroniser_, 1);
  flexframesync_decode_payload_soft(synchroniser_, 1);
}

Flexframe::~Flexframe() {
  flexframegen_destroy(generator_);
  flexframesync_destroy(synchroniser_);
}

std::span<const Sample> Flexframe::modulate(const Bytes& payload) {
  flexframegen_assemble(generator_, nullptr, payload.data(), static_cast<unsigned>(payload.size()));
  samples_.resize(flexframegen_getframelen(generator_));
  flexframegen_write_samples(generator_, samples_.data(), static_cast<unsigned>(samples_.size()));
  return samples_;
}

void Flexframe::receive(std::span<Sample> samples) {
  flexframesync_execute(synchroniser_, samples.data(), static_cast<unsigned>(samples.size()));
}

double flexframe_loss(double eb_n0_db, int frames) {
  Flexframe modem;
  Random random(1);
  const air::Channel channel({}, 1, random);
  air::SampleSum arriving(0);
  std::vector<Sample> samples;
  for (int frame = 0; frame < frames; ++frame) {
    const std::span<const Sample> sent = modem.modulate(random.bytes(Flexframe::payload_bytes));
    double energy = 0;
    for (const Sample sample : sent) {
      energy += std::norm(sample);
    }
    const SampleIndex first = arriving.first();
    channel.carry(
        sent,
        {.start_sample = static_cast<double>(first) + random.uniform(100, 400),
         .carrier_cycles_per_sample = random.uniform(-1, 1) * largest_offset_cycles_per_sample,
         .gain = phasor(random.uniform(0, 1))},
        arriving);
    arriving.take(first + std::ssize(sent) + 600, samples);
    random.add_noise(samples, energy / (8 * Flexframe::payload_bytes) / db_to_power(eb_n0_db));
    modem.receive(samples);
  }
  return 1 - static_cast<double>(modem.frames_received()) / frames;
}

}  // namespace talkaround::bench
