#pragma once

#include "core/variants.hpp"
#include "mac/format/cell_messages.hpp"

namespace talkaround::floor {

/// Who has the floor of one call in a cell, as far as the downlink has shown.
class CellTalker {
 public:
  struct Talker {
    mac::SpurtId spurt;
    mac::Priority priority;
    bool is_permanent;
    Instant last_heard;
  };

  void handle_message(Instant now, const mac::cell::Content& content) {
    const auto note = [&](const auto& sign) {
      talker_ = {sign.spurt, sign.priority, sign.is_permanent, now};
    };
    std::visit(
        Overloaded{[&](const mac::cell::Taken& taken) { note(taken); },
                   [&](const mac::cell::Speech& speech) {
                     // A last frame can trail the Idle that it caused.
                     if (!speech.is_last) {
                       note(speech);
                     }
                   },
                   [&](const mac::cell::Idle&) { talker_.reset(); },
                   [&](const mac::cell::Disconnect&) { talker_.reset(); }, [](const auto&) {}},
        content);
  }

  void handle_timeout(Instant now, const mac::FrameShape& frame) {
    if (talker_ && now - talker_->last_heard >= 2 * frame.call_timeout()) {
      talker_.reset();
    }
  }

  explicit operator bool() const { return talker_.has_value(); }
  const Talker* operator->() const { return &*talker_; }

 private:
  std::optional<Talker> talker_;
};

}  // namespace talkaround::floor
