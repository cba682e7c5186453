#include "experiment/lab/attenuator.hpp"

#include <fmt/format.h>

#include <boost/algorithm/string/replace.hpp>

#include "live/printable.hpp"

namespace talkaround::experiment::lab {
namespace {

constexpr Duration longest_setting = 30s;

}  // namespace

void Attenuator::set(Hop hop, double loss_db, std::function<void()> on_set) {
  if (const auto [known, is_new] = losses_db_.emplace(hop, loss_db);
      std::exchange(known->second, loss_db) == loss_db && !is_new) {
    if (on_set) {
      on_set();
    }
    return;
  }
  Call& call = calls_.emplace_back(Call{casting_.lab.attenuator, std::move(on_set)});
  for (std::string& word : call.command) {
    boost::replace_all(word, "{from}", casting_.scenario.names[hop.first]);
    boost::replace_all(word, "{to}", casting_.scenario.names[hop.second]);
    boost::replace_all(word, "{loss_db}", fmt::format("{:g}", loss_db));
  }
}

bool Attenuator::service() {
  if (calls_.empty()) {
    return true;
  }
  const Call& call = calls_.front();
  if (!running_) {
    running_ = std::make_unique<Child>(call.command, casting_.lab.folder());
    running_->close_input();
    began_ = std::chrono::steady_clock::now();
    last_words_.clear();
  }
  running_->service();
  for (LineReader* stream : {&running_->output(), &running_->errors()}) {
    while (const std::optional<std::string> line = stream->next_line()) {
      last_words_ = line->empty() ? last_words_ : ": " + live::printable(*line);
    }
  }
  if (running_->status() == 0) {
    if (call.on_set) {
      call.on_set();
    }
    running_.reset();
    calls_.pop_front();
  } else if (running_->status()) {
    throw RunError("the attenuator, `{}`, ended with the status {}{}", fmt::join(call.command, " "),
                   *running_->status(), last_words_);
  } else if (std::chrono::steady_clock::now() - began_ > longest_setting) {
    throw RunError("the attenuator, `{}`, has not ended after {:g} s{}",
                   fmt::join(call.command, " "), to_seconds(longest_setting), last_words_);
  }
  return calls_.empty();
}

}  // namespace talkaround::experiment::lab
