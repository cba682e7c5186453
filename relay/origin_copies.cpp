// A node's part in carrying one talker by copies. origin.cpp has the rest.

#include "relay/origin.hpp"

namespace talkaround::relay {
namespace {

// How long a node goes on sending unasked after its first Ack. A generous node also waits for its
// neighbours to have measured their links through a fade or two.
constexpr double sparing_ack_intervals = 1;
constexpr double generous_ack_intervals = 3;
// And after each sign that a neighbour still looks for a route.
constexpr double searching_ack_intervals = 1;
// It waits this long for a neighbour that it knows of, which may have been switched off.
constexpr double patient_ack_intervals = 8;
constexpr double awaited_margin_db = 8;

/// An Ack has to go out, be collected with the others, and a request come back. The fewer the
/// slots, the likelier it is that one of them collides.
int least_unasked_frames(mac::FrameShape frame) { return 4 + 18 / frame.signalling_slots; }

}  // namespace

// Spares see a listener through a fade, so its route need not chase them.
double Origin::lasting_margin_db(const mac::Heard& heard) const {
  return shared_.copying != Copying::never && shared_.links.is_fading()
             ? shared_.links.mean_margin_db(heard.sender)
             : heard.margin_db;
}

int Origin::frames_of_acks(double intervals) const {
  return static_cast<int>(std::ceil(intervals * ack_interval() / shared_.frame.duration));
}

// A frame that a fade has held up would be sent on just as the next one comes by. On steady links a
// late frame means a longer route, along which all frames will be as late.
bool Origin::is_straggler(int step) const {
  const int hop = shared_.settings.steps_a_hop;
  const int slots = 1 + shared_.frame.relay_slots;
  return shared_.links.is_fading() && step >= slots * hop &&
         step - spurt_.steps.median() >= (slots - 1) * hop;
}

// The last talker and those that relayed for it reach the whole group, in both directions.
void Origin::consider_volunteering(Instant now) {
  const bool is_new_talker = !std::exchange(has_had_speech_, true);
  const bool is_informed = now < shared_.informed_until;
  if (shared_.copying == Copying::generous ||
      (is_new_talker && (shared_.was_needed || !is_informed))) {
    // In a crowd, those that were needed have been thinned out already.
    const double lot = shared_.random.uniform(0, 1);
    spare_duty_.volunteer(is_informed && shared_.was_needed ? 0 : lot);
  }
}

void Origin::keep_volunteering() {
  spare_duty_.handle_search(
      std::max(least_unasked_frames(shared_.frame), frames_of_acks(searching_ack_intervals)));
}

// Requests get lost, so silence is no proof that a neighbour has a route. Its Ack is.
bool Origin::has_unserved_neighbour(Instant now) const {
  const Neighbourhood::Table& served = finder_.neighbourhood().all();
  return shared_.links.neighbours() <= uncrowded_neighbours &&
         std::ranges::any_of(shared_.links.neighbours_above(awaited_margin_db), [&](NodeId id) {
           const auto found = served.find(id);
           return id != spurt_.id.origin &&
                  (found == served.end() || now >= found->second.known_until);
         });
}

void Origin::send_copy(Instant now, const mac::Heard& heard, const mac::Voice& voice) {
  if (spurt_.steps.is_empty()) {
    consider_volunteering(now);
  }
  spurt_.steps.add(heard.step);
  const Settings& settings = shared_.settings;
  const int step = heard.step + settings.steps_a_hop;
  const bool is_able = settings.is_willing && step <= mac::highest_step &&
                       step / settings.steps_a_hop < settings.max_hops;
  const bool is_asked = duty_.is_active() || spare_duty_.is_asked();
  const bool is_wanted = is_asked || spare_duty_.is_volunteering(shared_.links.crowding());
  if (is_able && is_wanted && !is_straggler(step)) {
    spurt_.has_volunteered = true;
    shared_.outgoing.push({voice, shared_.frame.voice_slot_of_step(step), false, step, !is_asked});
  }
  shared_.was_needed = is_wanted;
  shared_.informed_until = now + settings.lifetime;
  // With no route it cannot acknowledge, and the volunteers would take its silence for content.
  spurt_.frames_without_route = finder_.is_working(now) ? 0 : spurt_.frames_without_route + 1;
  if (spurt_.frames_without_route >= frames_of_acks(1)) {
    spurt_.frames_without_route = 0;
    shared_.outgoing.push({mac::Spares{.spurt = spurt_.id, .lacks_route = true}});
  }
  duty_.count_frame();
  if (spare_duty_.is_about_to_stop() && has_unserved_neighbour(now)) {
    spare_duty_.wait_a_frame(frames_of_acks(patient_ack_intervals));
  }
  spare_duty_.count_frame();
}

void Origin::handle(Instant now, const mac::Heard& heard, const mac::Spares& spares) {
  const bool is_named = std::ranges::count(spares.relays, shared_.self) > 0;
  if (is_named && (!shared_.settings.is_willing || !uses_copies())) {
    shared_.outgoing.push(
        {mac::RelayReject{spares.spurt, heard.sender, mac::Refusal::relaying_disabled}});
  }
  if (spares.lacks_route) {
    keep_volunteering();
    return;
  }
  const double frames = shared_.settings.missed_confirmations * confirmation_interval_frames *
                        shared_.links.crowding();
  // A node with no other neighbour could only give the sender its own frames back.
  const bool is_wanted = is_named || (spares.is_short && shared_.links.neighbours() > 1);
  spare_duty_.handle_list(heard.sender, is_wanted ? static_cast<int>(frames) : 0);
  if (finder_.neighbourhood().all().contains(heard.sender)) {
    spare_finder_.handle_spares(heard.sender, spares, now + shared_.frame.frames(frames));
  }
}

void Origin::review_spares(Instant now) {
  spare_duty_.handle_own_ack(
      std::max(least_unasked_frames(shared_.frame),
               frames_of_acks(shared_.copying == Copying::generous ? generous_ack_intervals
                                                                   : sparing_ack_intervals)));
  if (const std::optional<mac::Spares> spares =
          spare_finder_.review({now, spurt_.id, *route(), finder_.neighbourhood(), shared_.links,
                                shared_.return_links})) {
    shared_.outgoing.push({*spares});
  }
}

}  // namespace talkaround::relay
