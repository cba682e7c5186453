#include "web/attendance.hpp"

#include <unicode/unistr.h>

#include <charconv>
#include <nlohmann/json.hpp>

#include "web/http.hpp"

namespace talkaround::web {
namespace {

using flowgraphs::wire::Sighting;

// A radio that is heard directly also comes through others, a little sooner or later.
constexpr Duration direct_for = 5s;

icu::UnicodeString folded(const std::string& name) {
  return icu::UnicodeString::fromUTF8(name).foldCase();
}

}  // namespace

Attendance::Attendance(const Site& site, int group) : site_(site), group_(group) {
  const Site::Group& listed = site.groups[group];
  for (const settings::User& user : site.web.users) {
    if (user.may_use(listed.name)) {
      members_[user.id] = {user.name, "user"};
    }
  }
  for (const NodeId id : listed.radios) {
    radio(id);
  }
  if (listed.node != NodeId::none) {
    radio(listed.node).kind = "node";
  }
}

Attendance::Member& Attendance::radio(NodeId id) {
  return members_.try_emplace(id, Member{site_.name_of(id), "radio"}).first->second;
}

void Attendance::handle_sighting(Instant now, NodeId id, Sighting sighting) {
  Member& member = radio(id);
  if (member.kind != "radio") {
    return;
  }
  member.has_left = sighting == Sighting::left;
  member.heard = member.has_left ? member.heard : now;
  member.heard_directly = sighting == Sighting::heard ? now : member.heard_directly;
}

Attendance::Addressee Attendance::addressee(const std::string& name) const {
  std::vector<Addressee> alike;
  const icu::UnicodeString wanted = folded(name);
  for (const auto& [id, member] : members_) {
    if (folded(member.name) == wanted) {
      alike.push_back({id, member.name, member.kind == "user"});
    }
  }
  std::ranges::stable_sort(alike, std::greater(), &Addressee::is_user);
  if (const auto exact = std::ranges::find(alike, name, &Addressee::name); exact != alike.end()) {
    return *exact;
  }
  if (alike.size() > 1) {
    throw Refusal(409, R"("{}" could be "{}" or "{}")", name, alike[0].name, alike[1].name);
  }
  if (!alike.empty()) {
    return alike.front();
  }
  int number = 0;
  std::from_chars(name.data(), name.data() + name.size(), number);
  if (number < 1 || number > max_node_id || std::to_string(number) != name) {
    throw Refusal(404, "there is no user or radio \"{}\" in {}", name, site_.groups[group_].name);
  }
  return {static_cast<NodeId>(number), name, false};
}

void Attendance::judge(Instant now, const std::set<Session*>& attached) {
  const flowgraphs::wire::Wire* wire = site_.groups[group_].wire;
  const bool is_node_on = wire != nullptr && !wire->is_node_off;
  for (auto& [id, member] : members_) {
    const bool is_fresh = member.heard && now - *member.heard < limits::radio_reachable;
    member.is_reachable = is_node_on && (member.kind == "node" || (is_fresh && !member.has_left));
  }
  for (const Session* session : attached) {
    members_.at(session->user.id).is_reachable |= session->is_connected();
  }
}

Payload Attendance::event(Instant now, bool is_whole) const {
  Json members = Json::array();
  for (const auto& [id, member] : members_) {
    if (!is_whole && told_.contains(id) && told_.at(id) == member) {
      continue;
    }
    const bool is_direct = member.heard && member.heard_directly &&
                           *member.heard - *member.heard_directly < direct_for;
    members.push_back(
        {{"name", member.name},
         {"kind", member.kind},
         {"reachable", member.is_reachable},
         {"heard_ago_s", member.heard ? Json(rounded(to_seconds(now - *member.heard), 1)) : Json()},
         {"direct", is_direct}});
  }
  return make_event(
      "members", {{"group", site_.groups[group_].name}, {"whole", is_whole}, {"members", members}});
}

void Attendance::tell(Instant now, const std::set<Session*>& attached) {
  const auto has_asked = [this](const Session* session) { return session->listed_group == group_; };
  if (std::ranges::none_of(attached, has_asked)) {
    return;
  }
  judge(now, attached);
  const Payload changes = members_ != told_ ? event(now, false) : nullptr;
  Payload whole;
  for (Session* session : attached) {
    if (has_asked(session) && std::exchange(session->needs_whole_list, false)) {
      whole = whole ? whole : event(now, true);
      session->tell(whole);
    } else if (has_asked(session) && changes) {
      session->tell(changes);
    }
  }
  if (changes) {
    told_ = members_;
  }
}

}  // namespace talkaround::web
