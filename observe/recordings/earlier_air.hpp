#pragma once

#include <set>

#include "mac/frame/frame_layout.hpp"
#include "mac/security/envelope.hpp"
#include "mac/security/parcel.hpp"
#include "observe/event.hpp"

namespace talkaround::observe {

/// Opens the bursts of versions 1 to 3 of the air interface, which no node speaks.
class EarlierAir {
 public:
  struct Burst {
    /// As that release logged them.
    std::vector<std::pair<std::string_view, Event::Value>> fields;
    /// In today's terms, if it is speech or a part of the bearer's key.
    std::optional<mac::SignedParcel> parcel;
  };

  static bool is_its(std::span<const std::uint8_t> payload);

  EarlierAir(const mac::GroupKey& key, mac::FrameLayout layout);

  void set_bearer_key(const mac::GroupKey& key);
  std::variant<Burst, mac::Rejection> open(std::span<const std::uint8_t> payload);

 private:
  std::variant<Bytes, mac::Rejection> body_of(std::span<const std::uint8_t> payload);

  mac::FrameLayout layout_;
  std::vector<mac::Sealer> sealers_;
  std::set<std::pair<NodeId, std::int64_t>> taken_;
};

}  // namespace talkaround::observe
