#pragma once

#include <memory>
#include <uhd/stream.hpp>

#include "virtual_usrp/board.hpp"

namespace talkaround::virtual_usrp {

// UHD's streamers for the virtual USRP. They model what its manual and source say hardware does.

uhd::rx_streamer::sptr make_receiver(std::shared_ptr<Board> board, const uhd::stream_args_t& args);

uhd::tx_streamer::sptr make_transmitter(std::shared_ptr<Board> board,
                                        const uhd::stream_args_t& args);

/// Whether the host wants `sc16`. Throws for a format other than that and `fc32`.
bool uses_integers(const uhd::stream_args_t& args);

inline constexpr float integer_full_scale = 32767;

inline Instant instant_of(const uhd::time_spec_t& time) {
  return Instant{Duration{time.to_ticks(1e9)}};
}

inline uhd::time_spec_t time_spec_of(Instant time) {
  return uhd::time_spec_t::from_ticks(time.time_since_epoch().count(), 1e9);
}

}  // namespace talkaround::virtual_usrp
