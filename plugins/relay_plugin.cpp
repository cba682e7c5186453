#include "plugins/relay_plugin.hpp"

#include "plugins/library.hpp"
#include "plugins/node_facts.hpp"

namespace talkaround::plugins {
namespace {

RelayPath public_path(const relay::Path& path) {
  return {static_cast<int>(path.sender), path.hops, path.quantity, path.value_db};
}

class PluggedPolicy final : public relay::Policy, private NodeFacts<PluginNode> {
 public:
  PluggedPolicy(const Library& library, const relay::PolicySetup& setup)
      : NodeFacts(setup.self, setup.frame, setup.random),
        plugin_(library.make<RelayPlugin, PluginNode>(*this)) {}

  void handle_time(Instant now) override { now_ = now; }

  bool is_better(const relay::Path& first, const relay::Path& second) override {
    return plugin_->is_better(public_path(first), public_path(second));
  }

  bool forwards(const relay::HeardFrame& frame) override {
    return plugin_->forwards(
        {static_cast<int>(frame.talker), frame.frame, public_path(frame.path), frame.is_requested});
  }

 private:
  std::unique_ptr<RelayPlugin> plugin_;
};

class Reordered final : public relay::Policy {
 public:
  using Order = std::function<bool(const RelayPath&, const RelayPath&)>;

  Reordered(const relay::Policy& original, Order order)
      : relaying_(original.relaying()), cover_(original.cover()), order_(std::move(order)) {}

  relay::Relaying relaying() const override { return relaying_; }
  relay::Cover cover() const override { return cover_; }
  bool is_better(const relay::Path& first, const relay::Path& second) override {
    return order_(public_path(first), public_path(second));
  }

 private:
  relay::Relaying relaying_;
  relay::Cover cover_;
  Order order_;
};

}  // namespace

relay::PolicyMaker relay_plugin(const std::filesystem::path& file) {
  return [library = Library(file, "relay")](const relay::PolicySetup& setup) {
    return std::make_unique<PluggedPolicy>(library, setup);
  };
}

relay::PolicyMaker reordered(relay::PolicyMaker policy, Reordered::Order is_better) {
  return
      [policy = std::move(policy), order = std::move(is_better)](const relay::PolicySetup& setup) {
        return std::make_unique<Reordered>(*policy(setup), order);
      };
}

}  // namespace talkaround::plugins
