#include "observe/air_warning.hpp"

#include <fmt/core.h>

namespace talkaround::observe {

std::string sentence_of(const flowgraphs::AirWarning& warning, NodeId own,
                        const std::string& sender_name) {
  using Kind = flowgraphs::AirWarning::Kind;
  const std::string number = std::to_string(static_cast<int>(warning.sender));
  const std::string id =
      sender_name == number ? number : fmt::format("{} ({})", number, sender_name);
  if (warning.kind == Kind::undecoded) {
    return "strong bursts keep coming that this radio cannot decode; stop the node, and run "
           "`talkaround diagnose` with its radio files to learn why";
  }
  if (warning.kind == Kind::older_release) {
    return fmt::format(
        "the radio with the id {} speaks the air format of an earlier release; upgrade it", id);
  }
  if (warning.kind == Kind::stale_traffic) {
    return fmt::format(
        "bursts with the id {} are over a minute old, as from a recording, and were ignored; find "
        "what is sending them",
        id);
  }
  return fmt::format("two radios use the id {}{}; give one of them another (node.id, or --id)", id,
                     warning.sender == own ? ", and this is one of them" : "");
}

}  // namespace talkaround::observe
