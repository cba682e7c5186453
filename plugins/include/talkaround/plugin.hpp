// All that a relay policy, a floor protocol or a waveform of one's own needs. A plug-in links to
// nothing of Talkaround's:
//
//   g++ -std=c++20 -O2 -shared -fPIC mine.cpp -o mine.so
//
// Every node makes its own object, and calls it only from its radio's thread, so a call must not
// wait. An exception stops the node, and its message is shown.
#pragma once

namespace talkaround {
inline namespace v1 {

/// What a plug-in knows of its node. It outlives the plug-in.
class PluginNode {
 public:
  /// A scenario's nodes count from 1.
  virtual int id() const = 0;
  /// By the node's own clock, which starts anywhere.
  virtual double now_s() const = 0;
  virtual double frame_s() const = 0;
  /// From 0 up to 1. It follows a scenario's seed, so that a run can be repeated.
  virtual double draw() = 0;

 protected:
  ~PluginNode() = default;
};

/// One way in which a node could hear a talker, as that node has measured it.
struct RelayPath {
  /// The identity of the last sender on it. A scenario's nodes count from 1.
  int sender;
  /// The direct path has 1.
  int hops;
  /// How many other nodes that sender relays this talker for.
  int quantity;
  /// The smallest link margin along it. The path in use has `relay.hysteresis_db` added.
  double value_db;
};

/// The first copy of a frame of speech to reach a node.
struct RelayFrame {
  int talker;
  /// Wraps at 1024.
  int number;
  /// How this node hears the talker.
  RelayPath path;
  /// Whether some neighbour has asked this node to forward, or may be about to.
  bool is_requested;
};

/// Its constructor takes a `PluginNode&`. Name the class in TALKAROUND_RELAY_PLUGIN.
class RelayPlugin {
 public:
  virtual ~RelayPlugin() = default;

  /// Whom to ask: the node takes the best of the paths that it knows. A strict weak order, like
  /// `<`.
  virtual bool is_better(const RelayPath& first, const RelayPath& second) = 0;

  /// Whether to pass a frame on, as a copy.
  virtual bool forwards(const RelayFrame& frame) { return frame.is_requested; }
};

/// A plug-in's own message to the same plug-in at other nodes. It can be lost like any other burst.
struct FloorMessage {
  /// From 0 to 63.
  int kind;
  /// From 0 to 16,777,215.
  int value;
};

/// Why a talker is stopped, as the report will give it.
enum class FloorStop { pre_empted, collision, time_limit, no_ack };

/// What a floor plug-in can do. The node carries the speech, and the relays acknowledge it.
class FloorNode : public PluginNode {
 public:
  // These answer the press that is waiting, and do nothing if there is none.
  virtual void grant() = 0;
  virtual void deny() = 0;
  /// Only tells the user. The press goes on waiting.
  virtual void queue() = 0;

  /// Makes the next frame of the node's own speech the last.
  virtual void stop(FloorStop why) = 0;

  /// To every node within `hops`, from 1 to 16. A number out of range throws std::invalid_argument.
  virtual void send(FloorMessage message, int hops) = 0;

  /// From a grant to the last frame.
  virtual bool is_talking() const = 0;
  /// Another node whose speech, or an Ack of it, is being heard. 0 if there is none.
  virtual int talker() const = 0;
  /// That talker's, from 0 to 3.
  virtual int talker_priority() const = 0;
  /// Whether bursts that the node cannot read, such as another group's, are being heard.
  virtual bool hears_strangers() const = 0;

 protected:
  ~FloorNode() = default;
};

/// Its constructor takes a `FloorNode&`. Name the class in TALKAROUND_FLOOR_PLUGIN.
class FloorPlugin {
 public:
  virtual ~FloorPlugin() = default;

  /// The key has gone down. The press waits until the plug-in grants or denies it.
  virtual void handle_press(int priority) = 0;
  /// The key was let go while its press waited.
  virtual void handle_abandon() {}
  /// The node's last frame has gone.
  virtual void handle_end() {}
  /// Once for each message, by however many ways it comes.
  virtual void handle_message(int /*sender*/, FloorMessage /*message*/) {}
  /// At least four times a frame.
  virtual void handle_tick() {}
};

/// Samples come 250,000 a second. Full scale is 1.
struct WaveformSample {
  float in_phase;
  float quadrature;
};

/// A burst whose payload has passed the plug-in's own check.
struct WaveformBurst {
  const unsigned char* payload;
  int payload_bytes;
  /// Where its ramp began, counted from the first sample that `receive` was ever given.
  double start_sample;
  /// Es/N0 at the profile's symbol rate. Every margin comes from it, and with those the relays.
  double snr_db;
  double carrier_offset_hz;
  /// Its mean power between its ramps.
  double level_dbfs;
};

/// What a waveform knows of its profile, and where its bursts go. It outlives the plug-in.
class WaveformNode {
 public:
  virtual int samples_per_symbol() const = 0;
  /// A payload has one of these two lengths, and a receiver must find out which.
  virtual int voice_payload_bytes() const = 0;
  virtual int signalling_payload_bytes() const = 0;
  /// How far off a carrier may be.
  virtual double carrier_search_hz() const = 0;
  /// Only from within `receive`.
  virtual void deliver(const WaveformBurst& burst) = 0;

 protected:
  ~WaveformNode() = default;
};

/// Its constructor takes a `WaveformNode&`. Name the class in TALKAROUND_WAVEFORM_PLUGIN. An object
/// either sends or receives, and a gap in the samples makes a new one.
class WaveformPlugin {
 public:
  virtual ~WaveformPlugin() = default;

  /// `samples` has the profile's length for that payload, ramps included, and is all zeros. The
  /// burst may have any scale, since its energy is then set.
  virtual void modulate(const unsigned char* payload, int payload_bytes, WaveformSample* samples,
                        int sample_count) = 0;
  /// The next samples of the stream.
  virtual void receive(const WaveformSample* samples, int sample_count) = 0;
  /// The most samples from the start of a burst to its delivery.
  virtual int latency_samples() const = 0;
};

}  // namespace v1
}  // namespace talkaround

// The mark is read from the file before any of its code runs, so a wrong plug-in is refused safely.
#define TALKAROUND_PLUGIN_VERSION "1"
#define TALKAROUND_PLUGIN_EXPORT extern "C" __attribute__((visibility("default")))

#define TALKAROUND_RELAY_PLUGIN(Class)                                     \
  TALKAROUND_PLUGIN_EXPORT const char* const talkaround_relay_mark =       \
      "talkaround relay plug-in, version " TALKAROUND_PLUGIN_VERSION;      \
  TALKAROUND_PLUGIN_EXPORT talkaround::RelayPlugin* talkaround_make_relay( \
      talkaround::PluginNode& node) {                                      \
    return new Class(node);                                                \
  }

#define TALKAROUND_FLOOR_PLUGIN(Class)                                     \
  TALKAROUND_PLUGIN_EXPORT const char* const talkaround_floor_mark =       \
      "talkaround floor plug-in, version " TALKAROUND_PLUGIN_VERSION;      \
  TALKAROUND_PLUGIN_EXPORT talkaround::FloorPlugin* talkaround_make_floor( \
      talkaround::FloorNode& node) {                                       \
    return new Class(node);                                                \
  }

#define TALKAROUND_WAVEFORM_PLUGIN(Class)                                        \
  TALKAROUND_PLUGIN_EXPORT const char* const talkaround_waveform_mark =          \
      "talkaround waveform plug-in, version " TALKAROUND_PLUGIN_VERSION;         \
  TALKAROUND_PLUGIN_EXPORT talkaround::WaveformPlugin* talkaround_make_waveform( \
      talkaround::WaveformNode& node) {                                          \
    return new Class(node);                                                      \
  }
