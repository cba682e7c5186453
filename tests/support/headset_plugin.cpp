// An ALSA plug-in that is as strict as a USB headset: 48 kHz, two channels and 16 bits only, by its
// own clock. Its microphone hears a buzz of 125 Hz. What it plays is added to the file "played",
// and it is unplugged for as long as there is a file "unplugged".
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <sys/timerfd.h>

#include <array>
#include <chrono>
#include <fstream>

namespace {

constexpr unsigned rate_hz = 48'000;
constexpr unsigned channels = 2;
constexpr unsigned frame_bytes = 2 * channels;

using Wall = std::chrono::steady_clock;

struct Headset {
  snd_pcm_ioplug_t port{};
  Wall::time_point started;
  long frames_made = 0;
};

Headset& headset_of(snd_pcm_ioplug_t* port) { return *static_cast<Headset*>(port->private_data); }

bool is_unplugged() { return access("unplugged", F_OK) == 0; }

int start(snd_pcm_ioplug_t* port) {
  headset_of(port).started = Wall::now();
  return 0;
}

snd_pcm_sframes_t pointer(snd_pcm_ioplug_t* port) {
  if (is_unplugged()) {
    return -ENODEV;
  }
  const std::chrono::duration<double> running = Wall::now() - headset_of(port).started;
  const auto frames = static_cast<snd_pcm_uframes_t>(running.count() * rate_hz);
  // A test machine that was busy must not look like a card that has run over.
  const snd_pcm_uframes_t limit =
      port->appl_ptr + (port->stream == SND_PCM_STREAM_CAPTURE ? port->buffer_size - 1 : 0);
  return static_cast<snd_pcm_sframes_t>(
      port->state == SND_PCM_STATE_RUNNING ? std::min(frames, limit) : port->hw_ptr);
}

snd_pcm_sframes_t transfer(snd_pcm_ioplug_t* port, const snd_pcm_channel_area_t* areas,
                           snd_pcm_uframes_t offset, snd_pcm_uframes_t frames) {
  auto* samples = static_cast<std::int16_t*>(areas->addr) + offset * channels;
  if (port->stream == SND_PCM_STREAM_PLAYBACK) {
    std::ofstream("played", std::ios::app)
        .write(reinterpret_cast<const char*>(samples), static_cast<long>(frames * frame_bytes));
  } else {
    for (snd_pcm_uframes_t frame = 0; frame < frames; ++frame) {
      const long phase = headset_of(port).frames_made++ % (rate_hz / 125);
      std::fill_n(samples + frame * channels, channels, phase * 40 - 7680);
    }
  }
  return static_cast<snd_pcm_sframes_t>(frames);
}

int poll_revents(snd_pcm_ioplug_t* port, pollfd* /*watched*/, unsigned /*count*/,
                 unsigned short* events) {
  std::uint64_t ticks = 0;
  const bool has_ticked = read(port->poll_fd, &ticks, sizeof ticks) > 0;
  const snd_pcm_sframes_t ready = snd_pcm_avail_update(port->pcm);
  const unsigned short direction = port->stream == SND_PCM_STREAM_PLAYBACK ? POLLOUT : POLLIN;
  *events = has_ticked && ready >= static_cast<long>(port->period_size) ? direction : 0;
  *events |= ready < 0 ? POLLERR : 0;
  return 0;
}

int release(snd_pcm_ioplug_t* port) {
  close(port->poll_fd);
  delete &headset_of(port);
  return 0;
}

const snd_pcm_ioplug_callback_t callbacks{
    .start = start,
    .stop = [](snd_pcm_ioplug_t*) { return 0; },
    .pointer = pointer,
    .transfer = transfer,
    .close = release,
    .prepare = [](snd_pcm_ioplug_t*) { return is_unplugged() ? -ENODEV : 0; },
    .poll_revents = poll_revents};

}  // namespace

// NOLINTBEGIN: ALSA gives these names and parameters.
extern "C" {

int _snd_pcm_headset_open(snd_pcm_t** pcm, const char* name, snd_config_t* /*root*/,
                          snd_config_t* /*settings*/, snd_pcm_stream_t stream, int mode) {
  if (is_unplugged()) {
    return -ENODEV;
  }
  auto* headset = new Headset;
  snd_pcm_ioplug_t* port = &headset->port;
  *port = {.version = SND_PCM_IOPLUG_VERSION,
           .name = "headset",
           .flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA,
           .poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK),
           .poll_events = POLLIN,
           .callback = &callbacks,
           .private_data = headset};
  const itimerspec every_2_ms{{0, 2'000'000}, {0, 2'000'000}};
  timerfd_settime(port->poll_fd, 0, &every_2_ms, nullptr);
  if (const int error = snd_pcm_ioplug_create(port, name, stream, mode); error < 0) {
    return error;
  }
  for (const auto [parameter, value] :
       {std::array<unsigned, 2>{SND_PCM_IOPLUG_HW_ACCESS, SND_PCM_ACCESS_RW_INTERLEAVED},
        {SND_PCM_IOPLUG_HW_FORMAT, SND_PCM_FORMAT_S16_LE},
        {SND_PCM_IOPLUG_HW_CHANNELS, channels},
        {SND_PCM_IOPLUG_HW_RATE, rate_hz}}) {
    snd_pcm_ioplug_set_param_list(port, static_cast<int>(parameter), 1, &value);
  }
  snd_pcm_ioplug_set_param_minmax(port, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 1024, 16'384);
  snd_pcm_ioplug_set_param_minmax(port, SND_PCM_IOPLUG_HW_PERIODS, 2, 16);
  *pcm = port->pcm;
  return 0;
}

SND_PCM_PLUGIN_SYMBOL(headset)
}
// NOLINTEND
