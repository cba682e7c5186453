#include "observe/wireshark/air_capture.hpp"

#include <nlohmann/json.hpp>

#include "core/hex.hpp"

namespace talkaround::observe {
namespace {

constexpr int first_private_link_type = 147;
constexpr int capture_format = 1;

}  // namespace

AirCapture::AirCapture(const std::filesystem::path& file, const std::vector<std::string>& nodes)
    : file_(file, first_private_link_type, nodes) {
  for (const std::string& name : nodes) {
    identities_.emplace(name, identities_.size() + 1);
  }
}

void AirCapture::add(const nlohmann::json& event) {
  if (event.at("event") != "heard") {
    return;
  }
  const auto tenths = [&](const char* field) {
    return std::lround(10 * event.at(field).get<double>());
  };
  const int receiver = identities_.at(event.at("node"));
  Bytes packet = big_endian_fields({{capture_format, 1},
                                    {event.at("slot").get<int>(), 1},
                                    {identities_.at(event.at("sender")), 2},
                                    {receiver, 2},
                                    {tenths("margin_db"), 2},
                                    {tenths("snr_db"), 2},
                                    {tenths("level_dbfs"), 2},
                                    {event.at("cfo_hz").get<int>(), 2}});
  std::ranges::copy(from_hex(event.at("body").get<std::string>()).value(),
                    std::back_inserter(packet));
  file_.write(receiver - 1, event.at("t_s"), packet);
}

}  // namespace talkaround::observe
