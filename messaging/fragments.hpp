#pragma once

#include <vector>

#include "mac/format/datagram_format.hpp"

// A Reed-Solomon code: a whole of n fragments is a polynomial's values at 0 to n-1, and the later
// fragments are its values further on. So one more fragment mends any one loss at every listener.
namespace talkaround::messaging {

mac::Fragment::Data data_of(const mac::Packed& whole, int index);

/// The fragments of one stream that make up no whole yet.
class Assembly {
 public:
  /// Those of another whole may be among them, since streams are few. They do no harm.
  std::optional<mac::Packed> add(const mac::Fragment& fragment);

  int held() const { return static_cast<int>(fragments_.size()); }

 private:
  /// The newest first.
  std::vector<mac::Fragment> fragments_;
};

}  // namespace talkaround::messaging
