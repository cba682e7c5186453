#pragma once

#include "mac/format/cell_fields.hpp"
#include "observe/event_json.hpp"
#include "phy/margin_bound.hpp"

namespace talkaround::observe {

/// Writes the fields that lines of many kinds share, so that each has one name and one precision.
class LineFields {
 public:
  static constexpr int time_decimals = 6;

  LineFields(const EventLines& names, double time_s, Event spent = {})
      : names_(names), event_(std::move(spent)) {
    event_.fields().clear();
    event_.time_s = rounded(time_s, time_decimals);
    attribute_to(names.node);
  }

  Event finish() { return std::move(event_); }

  Event& event() { return event_; }
  const EventLines& names() const { return names_; }
  void attribute_to(NodeId node) { event_.node = names_.name_of(node); }
  void add(std::string_view event) { event_.kind = event; }

  // These six take a message's fields.
  void number(std::string_view field, auto value, int /*bits*/) {
    set(field, static_cast<int>(value));
  }
  void flag(std::string_view field, bool value) { set(field, value); }
  void node(std::string_view field, NodeId id) { add_node(field, id); }
  void decibels(std::string_view field, double value_db) {
    set(field, value_db < mac::highest_value_db ? std::optional(value_db) : std::nullopt);
  }
  void octets(std::span<const std::uint8_t> /*secret*/) {}
  void word(std::string_view field, auto value, const auto& words, int /*bits*/) {
    set(field, name_in(words, value));
  }

  template <std::convertible_to<Event::Value> Given = Event::Value>
  void set(std::string_view field, Given value) {
    event_.add(field, std::move(value));
  }
  void set(std::string_view field, std::same_as<std::string_view> auto word) {
    set(field, std::string(word));
  }
  template <typename Value>
  void set(std::string_view field, const std::optional<Value>& value) {
    set(field, value ? Event::Value(*value) : Event::Value());
  }

  void add(const mac::Parcel& parcel) {
    set("slot", parcel.slot);
    add_group_if_several(parcel.group);
    if (parcel.step > 0) {
      set("step", parcel.step);
    }
    set("message", message_name_of(parcel.body));
    std::visit([this](auto message) { visit_fields(*this, message); }, parcel.body);
  }

  void add_group(int group) { set("group", names_.groups.at(group).name); }
  void add_group_if_several(int group) {
    if (names_.groups.size() > 1 && group != mac::whole_channel) {
      add_group(group);
    }
  }
  void add(flowgraphs::Delivery delivery) { set("delivery", name_in(delivery_names, delivery)); }

  void add(const flowgraphs::Measurement& measured) {
    set("margin_db", measured.margin_db);
    set("snr_db", rounded(measured.snr_db, 1));
    set("cfo_hz", std::lround(measured.cfo_hz));
    set("level_dbfs", rounded(measured.level_dbfs, 1));
    if (measured.is_clipped) {
      set("clipped", true);
    }
    if (phy::is_margin_bound(measured.margin_db, measured.is_clipped)) {
      set("margin_is_bound", true);
    }
  }

  // Hops count from a gateway as they do from a talker.
  void add(const relay::Path& route, NodeId origin) {
    set("hops", route.hops);
    add_node("via", route.sender != origin ? route.sender : NodeId::none);
    set("relay_value_db", route.value_db);
  }

  void add(const mac::SpurtId& spurt) {
    add_node("origin", spurt.origin);
    set("spurt", spurt.number);
  }

  void add_node(std::string_view field, NodeId node) {
    node == NodeId::none ? set(field, std::monostate()) : set(field, names_.name_of(node));
  }

  void add_nodes(std::string_view field, const auto& nodes) {
    Event::List list;
    for (const NodeId node : nodes) {
      list.emplace_back(names_.name_of(node));
    }
    set(field, std::move(list));
  }

  void add_time(std::string_view field, Instant time) { set(field, names_.logged_s(time)); }

 private:
  const EventLines& names_;
  Event event_;
};

}  // namespace talkaround::observe
