// Finds the Eb/N0 at which the strongest peers that Debian has lose 1% of their packets.
#include <fmt/core.h>

#include <functional>

#include "bench/coded_peers.hpp"

namespace talkaround::bench {
namespace {

constexpr double target_loss = 0.01;
constexpr double highest_db = 20;
constexpr int wide_payload_bytes = 33;

/// The first step that does well enough. A few packets are enough to pass over a hopeless one.
void print_peer(std::string_view name, int payload_bytes, double step_db, int packets,
                const std::function<double(double eb_n0_db, int packets)>& loss_at) {
  double eb_n0_db = 2;
  while (eb_n0_db < highest_db && loss_at(eb_n0_db + 1, 2) == 1) {
    ++eb_n0_db;
  }
  while (eb_n0_db < highest_db && (loss_at(eb_n0_db, packets / 10) > 6 * target_loss ||
                                   loss_at(eb_n0_db, packets) > target_loss)) {
    eb_n0_db += step_db;
  }
  fmt::print("  {:<28} {:3} bytes   Eb/N0 {}{:5.2f} dB, in steps of {} over {} packets\n", name,
             payload_bytes, eb_n0_db < highest_db ? "" : "over ", eb_n0_db, step_db, packets);
  std::fflush(stdout);
}

}  // namespace
}  // namespace talkaround::bench

int main() {
  using namespace talkaround::bench;
  print_peer("libfec K=7, perfect sync", wide_payload_bytes, 0.05, 20'000,
             std::bind_front(convolutional_loss, wide_payload_bytes));
  for (const FreedvMode mode : freedv_modes()) {
    print_peer(mode.name, freedv_payload_bytes(mode), 0.5, 100, std::bind_front(freedv_loss, mode));
  }
  return 0;
}
