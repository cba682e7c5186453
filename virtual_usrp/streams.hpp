#pragma once

#include <memory>
#include <uhd/stream.hpp>

#include "virtual_usrp/board.hpp"

namespace talkaround::radio {

// UHD's streamers for the virtual USRP. They model what its manual and source say hardware does.

uhd::rx_streamer::sptr make_virtual_receiver(std::shared_ptr<VirtualBoard> board,
                                             const uhd::stream_args_t& args);

uhd::tx_streamer::sptr make_virtual_transmitter(std::shared_ptr<VirtualBoard> board,
                                                const uhd::stream_args_t& args);

/// A B200's.
inline constexpr std::size_t default_packet_samples = 2040;

/// Whether the host wants `sc16`. Throws for a format other than that and `fc32`.
bool uses_integers(const uhd::stream_args_t& args);

inline constexpr float integer_full_scale = 32767;

}  // namespace talkaround::radio
