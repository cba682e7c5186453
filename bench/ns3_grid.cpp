// The peer of the bursts engine: ns-3's IEEE 802.15.4 radios on the same grid, with the same range
// and about as many packets heard. Nothing runs above its MAC, and it writes no file.
#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/lr-wpan-net-device.h>
#include <ns3/node.h>
#include <ns3/propagation-loss-model.h>
#include <ns3/simulator.h>
#include <ns3/single-model-spectrum-channel.h>

#include <chrono>
#include <cmath>
#include <cstdio>

namespace {

constexpr double spacing_m = 200;
constexpr int payload_bytes = 19;
constexpr double packets_a_node_per_s = 0.25;

// From 0 dBm to its sensitivity of -106.6 dBm is then 2.15 km, as for `wide` at 20 dBm.
constexpr double loss_at_10_m_db = 25;
// Its quickest fair setting. The bursts engine follows a signal 25 dB further down.
constexpr double most_loss_db = 116.6;

ns3::Ptr<ns3::SpectrumChannel> make_channel() {
  const auto loss = ns3::CreateObject<ns3::LogDistancePropagationLossModel>();
  loss->SetPathLossExponent(3.5);
  loss->SetReference(10, loss_at_10_m_db);
  const auto channel = ns3::CreateObject<ns3::SingleModelSpectrumChannel>();
  channel->AddPropagationLossModel(loss);
  channel->SetAttribute("MaxLossDb", ns3::DoubleValue(most_loss_db));
  return channel;
}

// NOLINTBEGIN(performance-unnecessary-value-param): the callback's type is ns-3's.
void count_packet(long* heard, ns3::McpsDataIndicationParams /*from*/,
                  ns3::Ptr<ns3::Packet> /*packet*/) {
  ++*heard;
}
// NOLINTEND(performance-unnecessary-value-param)

ns3::Ptr<ns3::LrWpanMac> add_radio(const ns3::Ptr<ns3::SpectrumChannel>& channel,
                                   const ns3::Vector& position_m) {
  const auto device = ns3::CreateObject<ns3::LrWpanNetDevice>();
  device->SetAddress(ns3::Mac16Address::Allocate());
  device->SetChannel(channel);
  ns3::CreateObject<ns3::Node>()->AddDevice(device);
  const auto place = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  place->SetPosition(position_m);
  device->GetPhy()->SetMobility(place);
  return device->GetMac();
}

void measure(int side, double duration_s) {
  const auto began = std::chrono::steady_clock::now();
  const auto channel = make_channel();
  const auto pause_s = ns3::CreateObject<ns3::ExponentialRandomVariable>();
  pause_s->SetAttribute("Mean", ns3::DoubleValue(1 / packets_a_node_per_s));
  const ns3::McpsDataRequestParams broadcast{.m_dstAddr = ns3::Mac16Address::GetBroadcast()};
  long heard = 0;
  for (int node = 0; node < side * side; ++node) {
    const auto [row, column] = std::div(node, side);
    const auto mac = add_radio(channel, {column * spacing_m, row * spacing_m, 0});
    mac->SetMcpsDataIndicationCallback(ns3::MakeBoundCallback(count_packet, &heard));
    for (double at_s = 0; (at_s += pause_s->GetValue()) < duration_s;) {
      ns3::Simulator::Schedule(ns3::Seconds(at_s), &ns3::LrWpanMac::McpsDataRequest, mac, broadcast,
                               ns3::Create<ns3::Packet>(payload_bytes));
    }
  }
  ns3::Simulator::Stop(ns3::Seconds(duration_s));
  ns3::Simulator::Run();
  const double wall_s =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  std::printf(
      "ns-3, %d nodes, %g s: %.2f x real time, %.0f packets heard a second, %.1f us for each\n",
      side * side, duration_s, duration_s / wall_s, static_cast<double>(heard) / duration_s,
      1e6 * wall_s / static_cast<double>(heard));
  ns3::Simulator::Destroy();
}

}  // namespace

int main() {
  measure(32, 5);
  return 0;
}
