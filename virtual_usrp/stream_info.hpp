#pragma once

namespace talkaround::virtual_usrp {

/// UHD's development after 4.10 gives streamers a pure virtual `get_stream_info`. Until a release
/// fixes its version and signature, this fills it in wherever the headers have it.
template <typename Streamer>
class WithStreamInfo : public Streamer {};

template <typename Streamer, typename Member>
class NoStreamInfo;

template <typename Streamer, typename Owner, typename Info, typename... Args>
class NoStreamInfo<Streamer, Info (Owner::*)(Args...) const> : public Streamer {
 public:
  Info get_stream_info(Args... /*args*/) const override { return {}; }
};

template <typename Streamer, typename Owner, typename Info, typename... Args>
class NoStreamInfo<Streamer, Info (Owner::*)(Args...)> : public Streamer {
 public:
  Info get_stream_info(Args... /*args*/) override { return {}; }
};

template <typename Streamer>
concept HasStreamInfo = requires {
  &Streamer::get_stream_info;
};

template <HasStreamInfo Streamer>
class WithStreamInfo<Streamer>
    : public NoStreamInfo<Streamer, decltype(&Streamer::get_stream_info)> {};

}  // namespace talkaround::virtual_usrp
