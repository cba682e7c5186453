#include "voice/audio_pipe.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cstring>
#include <filesystem>

#include "core/descriptor.hpp"
#include "core/error.hpp"
#include "core/mailbox.hpp"
#include "core/spooler.hpp"
#include "voice/clock_bridge.hpp"

namespace talkaround::voice {
namespace {

// A reader that has fallen further behind loses frames, as a listener who looks away would.
constexpr std::size_t most_unread_frames = 64;

class Pipe {
 public:
  Pipe(std::string name, int standard_stream) : name_(std::move(name)) {
    if (name_ != "-" && !std::filesystem::is_fifo(name_)) {
      throw InputError("{} is not a named pipe; make one with mkfifo", name_);
    }
    descriptor_ = name_ == "-" ? Descriptor(::dup(standard_stream)) : open();
    if (!descriptor_.is_open()) {
      throw InputError("cannot open the pipe {}: {}", name_, std::strerror(errno));
    }
  }

  /// The pipe that has the name now, since a script that starts again often makes a new one.
  const Descriptor& current() {
    struct stat named {};
    struct stat held {};
    if (name_ != "-" && ::stat(name_.c_str(), &named) == 0 && S_ISFIFO(named.st_mode) &&
        (::fstat(descriptor_.number(), &held) != 0 || held.st_ino != named.st_ino)) {
      descriptor_ = open();
    }
    return descriptor_;
  }

 private:
  // Both ways, so that it neither waits for the other end nor ends when that closes.
  Descriptor open() const { return Descriptor(::open(name_.c_str(), O_RDWR | O_NONBLOCK)); }

  std::string name_;
  Descriptor descriptor_;
};

class PipeMicrophone : public LiveMicrophone {
 public:
  PipeMicrophone(const std::string& name, int rate_hz, NoticeHandler on_notice)
      : pipe_(name, STDIN_FILENO),
        rate_hz_(rate_hz),
        bridge_(rate_hz, rate_hz),
        on_notice_(std::move(on_notice)) {}

  void open() override { bridge_.discard(); }

  void read(std::span<std::int16_t> pcm) override {
    bridge_.read(pcm);
    read_since_fed_ += pcm.size();
  }

  void service() override {
    fetch();
    const bool is_dry = read_since_fed_ > rate_hz_;
    if (std::exchange(was_dry_, is_dry) != is_dry && on_notice_) {
      on_notice_(is_dry ? "warning: sending silence, because the microphone's pipe gives nothing"
                        : "the microphone works again");
    }
  }

 private:
  void fetch() {
    const Descriptor& pipe = pipe_.current();
    const auto bytes = std::as_writable_bytes(std::span(block_));
    const ssize_t count =
        pipe.can_read() ? ::read(pipe.number(), &bytes[odd_bytes_], bytes.size() - odd_bytes_) : 0;
    if (count <= 0) {
      // A writer that died in the middle of a sample must not put the next one out of step.
      odd_bytes_ = was_dry_ ? 0 : odd_bytes_;
      return;
    }
    const std::size_t held = odd_bytes_ + count;
    bridge_.feed(std::span(block_).first(held / 2));
    odd_bytes_ = held % 2;
    bytes[0] = bytes[held - 1];
    read_since_fed_ = 0;
  }

  Pipe pipe_;
  std::size_t rate_hz_;
  ClockBridge bridge_;
  NoticeHandler on_notice_;
  std::array<std::int16_t, 2048> block_{};
  std::size_t odd_bytes_ = 0;
  std::atomic<std::size_t> read_since_fed_ = 0;
  bool was_dry_ = false;
};

class PipeSpeaker : public LiveSpeaker {
 public:
  PipeSpeaker(const std::string& name, const NoticeHandler& on_notice)
      : pipe_(std::make_shared<Pipe>(name, STDOUT_FILENO)),
        spooler_("the speaker", most_unread_frames, on_notice) {}

  void play(Instant /*due*/, std::span<const std::int16_t> pcm) override {
    frames_.post({reinterpret_cast<const char*>(pcm.data()), pcm.size_bytes()});
  }

  void service() override {
    frames_.collect([this](const std::string& frame) {
      spooler_.post([pipe = pipe_, frame] {
        const Descriptor& target = pipe->current();
        if (!target.can_write()) {
          throw RunError("its pipe is not being read");
        }
        write_fully(target.number(), frame, "its pipe");
      });
    });
    spooler_.service();
  }

 private:
  std::shared_ptr<Pipe> pipe_;
  Spooler spooler_;
  Mailbox<std::string> frames_{1024};
};

}  // namespace

std::unique_ptr<LiveMicrophone> open_pipe_microphone(const std::string& name, int rate_hz,
                                                     const NoticeHandler& on_notice) {
  return std::make_unique<PipeMicrophone>(name, rate_hz, on_notice);
}

std::unique_ptr<LiveSpeaker> open_pipe_speaker(const std::string& name,
                                               const NoticeHandler& on_notice) {
  return std::make_unique<PipeSpeaker>(name, on_notice);
}

}  // namespace talkaround::voice
