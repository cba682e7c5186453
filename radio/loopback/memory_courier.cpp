#include <condition_variable>
#include <deque>
#include <map>
#include <mutex>
#include <utility>

#include "core/error.hpp"
#include "radio/loopback/courier.hpp"

namespace talkaround::radio {
namespace {

class Mailbox {
 public:
  void post(Courier::Message message) {
    {
      const std::scoped_lock lock(mutex_);
      messages_.push_back(std::move(message));
    }
    arrival_.notify_one();
  }

  std::optional<Courier::Message> take(Duration longest_wait) {
    std::unique_lock lock(mutex_);
    if (longest_wait > Duration::zero()) {
      arrival_.wait_for(lock, longest_wait, [this] { return !messages_.empty(); });
    }
    if (messages_.empty()) {
      return std::nullopt;
    }
    Courier::Message message = std::move(messages_.front());
    messages_.pop_front();
    return message;
  }

 private:
  std::mutex mutex_;
  std::condition_variable arrival_;
  std::deque<Courier::Message> messages_;
};

/// The mailboxes at one address, by peer. The hub's has the empty name.
class PostOffice {
 public:
  /// It lasts as long as anybody uses the address.
  static std::shared_ptr<PostOffice> at(const std::string& address) {
    static std::mutex mutex;
    static std::map<std::string, std::weak_ptr<PostOffice>> offices;
    const std::scoped_lock lock(mutex);
    std::erase_if(offices, [](const auto& each) { return each.second.expired(); });
    std::shared_ptr<PostOffice> office = offices[address].lock();
    if (!office) {
      offices[address] = office = std::make_shared<PostOffice>();
    }
    return office;
  }

  std::string new_peer() {
    const std::scoped_lock lock(mutex_);
    return std::to_string(++peers_);
  }

  /// Null if the name is taken.
  std::shared_ptr<Mailbox> open(const std::string& peer) {
    const std::scoped_lock lock(mutex_);
    const auto [entry, is_new] = mailboxes_.emplace(peer, std::make_shared<Mailbox>());
    if (is_new && peer.empty()) {
      entry->second = std::exchange(for_next_hub_, entry->second);
    }
    return is_new ? entry->second : nullptr;
  }

  void close(const std::string& peer) {
    const std::scoped_lock lock(mutex_);
    mailboxes_.erase(peer);
  }

  /// Null for a radio that has gone.
  std::shared_ptr<Mailbox> find(const std::string& peer) {
    const std::scoped_lock lock(mutex_);
    if (const auto found = mailboxes_.find(peer); found != mailboxes_.end()) {
      return found->second;
    }
    return peer.empty() ? for_next_hub_ : nullptr;
  }

 private:
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<Mailbox>> mailboxes_;
  std::shared_ptr<Mailbox> for_next_hub_ = std::make_shared<Mailbox>();
  std::uint64_t peers_ = 0;
};

class MemoryCourier : public Courier {
 public:
  MemoryCourier(bool is_hub, const std::string& address)
      : address_(address),
        office_(PostOffice::at(address)),
        name_(is_hub ? "" : office_->new_peer()),
        mailbox_(office_->open(name_)) {
    if (!mailbox_) {
      throw RunError("cannot listen on {}: Address already in use", address);
    }
  }
  MemoryCourier(const MemoryCourier&) = delete;
  MemoryCourier& operator=(const MemoryCourier&) = delete;
  ~MemoryCourier() override { office_->close(name_); }

  std::string address() const override { return address_; }

  void send(Message message) override {
    if (const std::shared_ptr<Mailbox> mailbox = office_->find(message.peer)) {
      mailbox->post({name_, std::move(message.bytes)});
    }
  }

  std::optional<Message> receive(Duration longest_wait) override {
    return mailbox_->take(longest_wait);
  }

 private:
  std::string address_;
  std::shared_ptr<PostOffice> office_;
  std::string name_;
  std::shared_ptr<Mailbox> mailbox_;
};

}  // namespace

std::unique_ptr<Courier> Courier::in_memory(bool is_hub, const std::string& address) {
  return std::make_unique<MemoryCourier>(is_hub, address);
}

}  // namespace talkaround::radio
