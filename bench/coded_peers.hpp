#pragma once

#include <string_view>
#include <vector>

namespace talkaround::bench {

/// The share of packets lost in white noise by libfec's K=7, rate 1/2 code with soft decisions.
/// Only its tail is charged: it is given perfect synchronisation, and needs no CRC.
double convolutional_loss(int payload_bytes, double eb_n0_db, int packets);

struct FreedvMode {
  std::string_view name;
  int number;
};

/// Codec2's burst modes with LDPC codes.
std::vector<FreedvMode> freedv_modes();
int freedv_payload_bytes(FreedvMode mode);

/// The same for one of those, with one packet a burst, at an unknown time and phase but on the
/// right carrier. Its clipper and filter are off, and its optional postamble is not sent.
double freedv_loss(FreedvMode mode, double eb_n0_db, int packets);

}  // namespace talkaround::bench
