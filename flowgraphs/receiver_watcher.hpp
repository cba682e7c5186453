#pragma once

#include "phy/interference.hpp"
#include "phy/received_burst.hpp"
#include "radio/radio.hpp"

namespace talkaround::flowgraphs {

/// Sees what a node's receiver does, on the radio's thread, so it must not wait.
class ReceiverWatcher {
 public:
  virtual ~ReceiverWatcher() = default;

  virtual void handle_samples(const radio::SampleBlock& packet) = 0;
  virtual void handle_burst(const phy::ReceivedBurst& burst) = 0;
  /// Some ten times a second.
  virtual void handle_interference(const phy::Interference& /*removed*/) {}
};

/// Any number of them as one.
class ReceiverWatchers {
 public:
  /// Null is passed over.
  ReceiverWatchers(std::initializer_list<ReceiverWatcher*> watchers = {}) : all_(watchers) {
    std::erase(all_, nullptr);
  }

  void handle_samples(const radio::SampleBlock& packet) const {
    for (ReceiverWatcher* watcher : all_) {
      watcher->handle_samples(packet);
    }
  }

  void handle_burst(const phy::ReceivedBurst& burst) const {
    for (ReceiverWatcher* watcher : all_) {
      watcher->handle_burst(burst);
    }
  }

  void handle_interference(const phy::Interference& removed) const {
    for (ReceiverWatcher* watcher : all_) {
      watcher->handle_interference(removed);
    }
  }

 private:
  std::vector<ReceiverWatcher*> all_;
};

}  // namespace talkaround::flowgraphs
