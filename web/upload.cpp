#include "web/upload.hpp"

#include <nlohmann/json.hpp>

namespace talkaround::web {
namespace {

using Stage = Press::Stage;

constexpr Duration poll_interval = 5ms;
constexpr Duration item_duration = 40ms;
// A file comes as fast as it is read, so it is read only this far ahead of real time.
constexpr Duration read_ahead = 120ms;

bool has_body(const Request& request) {
  const std::string length = request.header("content-length");
  return !request.header("transfer-encoding").empty() || (!length.empty() && length != "0");
}

class Upload : public std::enable_shared_from_this<Upload> {
 public:
  Upload(std::shared_ptr<Exchange> exchange, Switchboard& switchboard,
         std::shared_ptr<Session> session, bool holds_floor)
      : exchange_(std::move(exchange)),
        switchboard_(switchboard),
        session_(std::move(session)),
        press_(session_->press),
        holds_floor_(holds_floor) {}

  void step() {
    if (press_->stage == Stage::rejected) {
      answer(409, "rejected");
    } else if (press_->stage == Stage::ended) {
      const bool is_whole = has_let_go_ && press_->reason == "release";
      answer(is_whole ? 200 : 503, is_whole ? "released" : "interrupted");
    } else if (press_->stage == Stage::queued && holds_floor_ && !has_body(exchange_->request())) {
      answer(202, "queued");
    } else if (press_->stage == Stage::granted) {
      read();
    } else if (!has_let_go_ && exchange_->has_client_left()) {
      let_go();
    } else {
      step_after(poll_interval);
    }
  }

  void let_go() {
    has_let_go_ = true;
    if (session_->press == press_) {
      switchboard_.release(steady_now(), *session_);
    }
    step();
  }

 private:
  void step_after(Duration span) {
    exchange_->wait(span, [self = shared_from_this()] { self->step(); });
  }

  void answer(int status, std::string_view outcome) {
    Json body{{"outcome", outcome}};
    if (press_->is_over()) {
      body["reason"] = press_->reason;
    }
    exchange_->respond({status, text_of(body)});
  }

  void read() {
    const std::size_t item_bytes = 2 * (item_duration * switchboard_.rate_hz() / 1s);
    exchange_->read_piece(
        item_bytes - item_.size(),
        [=, this, self = shared_from_this()](std::optional<std::string_view> piece, bool is_last) {
          if (!piece) {
            let_go();
            return;
          }
          item_ += *piece;
          if (item_.size() < item_bytes && !is_last) {
            step();
          } else {
            pass_on(is_last);
          }
        });
  }

  void pass_on(bool is_last) {
    const Instant now = steady_now();
    try {
      if (session_->press == press_) {
        switchboard_.speak(now, *session_, std::string_view(item_).substr(0, item_.size() / 2 * 2));
      }
    } catch (const Refusal& refusal) {
      exchange_->respond(response_to(refusal));
      return;
    }
    item_.clear();
    spoken_until_ = std::max(spoken_until_, now) + item_duration;
    if (!is_last) {
      step_after(holds_floor_ ? 0s : spoken_until_ - read_ahead - now);
    } else if (!holds_floor_) {
      let_go();
    } else if (press_->is_over()) {
      step();
    } else {
      answer(200, "granted");
    }
  }

  std::shared_ptr<Exchange> exchange_;
  Switchboard& switchboard_;
  std::shared_ptr<Session> session_;
  std::shared_ptr<Press> press_;
  bool holds_floor_;
  bool has_let_go_ = false;
  std::string item_;
  Instant spoken_until_{};
};

}  // namespace

void serve_upload(const std::shared_ptr<Exchange>& exchange, Switchboard& switchboard,
                  const std::shared_ptr<Session>& session, int group, bool holds_floor,
                  bool is_emergency) {
  const bool is_empty = !has_body(exchange->request());
  const bool is_about_press = session->press && session->press->group == group;
  // Speech that comes after an interruption must not ask for the floor again.
  const bool continues = holds_floor != is_empty;
  if (continues && !is_about_press) {
    throw Refusal(409, "ask for the floor first, with an empty POST and ?hold");
  }
  if (!continues) {
    if (!session->event_allowance.take(steady_now())) {
      throw Refusal(429, "too many events");
    }
    switchboard.press(steady_now(), *session, group, is_emergency);
  }
  const auto upload = std::make_shared<Upload>(exchange, switchboard, session, holds_floor);
  if (continues && is_empty) {
    upload->let_go();
  } else {
    upload->step();
  }
}

Response response_to(const Refusal& refusal) {
  Response response{refusal.status, text_of({{"error", refusal.what()}})};
  if (refusal.status == 401) {
    response.headers = {{"WWW-Authenticate", "Bearer"}};
  }
  return response;
}

}  // namespace talkaround::web
