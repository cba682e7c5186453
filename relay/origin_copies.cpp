// A node's part in carrying one talker by copies. origin.cpp has the rest.

#include "relay/origin.hpp"

namespace talkaround::relay {
namespace {

double tune2(const char* name, double value) {
  const char* text = std::getenv(name);
  return text ? std::atof(text) : value;
}  // TUNE

// How long a node goes on sending unasked after its first Ack. That Ack can be lost, and a
// generous node also waits for its neighbours to have measured their links through a few fades.
const double sparing_ack_intervals = tune2("SW", 2);
const double generous_ack_intervals = tune2("GW", 6);

}  // namespace

// Spares see a listener through a fade, so its route need not chase them.
double Origin::lasting_margin_db(const mac::Heard& heard) const {
  return shared_.copying != Copying::never && shared_.links.is_fading()
             ? shared_.links.mean_margin_db(heard.sender) + tune2("BIAS", 0)
             : heard.margin_db;
}

bool Origin::is_worth_copying(int step, bool is_needed) const {
  const Settings& settings = shared_.settings;
  if (!settings.is_willing || step > mac::highest_step ||
      step / settings.steps_a_hop >= settings.max_hops) {
    return false;
  }
  static const int wrap = (int)tune2("WRAP", 0), slack = (int)tune2("SLACK", 0);
  const int slots = 1 + shared_.frame.relay_slots;
  const bool is_straggler = step >= slots * settings.steps_a_hop &&
                            step - *spurt_.least_step >= (slots - slack) * settings.steps_a_hop;
  if (is_straggler && wrap == 1)
    return false;
  if (is_straggler && wrap == 2)
    return duty_.is_active();
  if (is_straggler && wrap == 3)
    return is_needed;
  return is_needed || spare_duty_.is_volunteering();
}

// The routes of earlier talkers join up the whole group, so the nodes on them are enough.
void Origin::consider_volunteering(Instant now) {
  const bool is_new_talker = !std::exchange(has_had_speech_, true);
  const bool is_known_to_be_idle = now < shared_.informed_until && now >= shared_.needed_until;
  if (shared_.copying == Copying::generous || (is_new_talker && !is_known_to_be_idle)) {
    spare_duty_.volunteer();
  }
}

void Origin::send_copy(Instant now, const mac::Heard& heard, const mac::Voice& voice) {
  if (!spurt_.least_step) {
    consider_volunteering(now);
  }
  spurt_.least_step = std::min(heard.step, spurt_.least_step.value_or(heard.step));
  const int step = heard.step + shared_.settings.steps_a_hop;
  if (is_worth_copying(step, duty_.is_active() || spare_duty_.is_asked())) {
    spurt_.has_volunteered = true;
    shared_.outgoing.push({voice, shared_.frame.voice_slot_of_step(step), false, step});
  }
  if (!spare_duty_.is_volunteering()) {
    shared_.informed_until = now + shared_.settings.lifetime;
  }
  if (duty_.is_active()) {
    shared_.needed_until = now + shared_.settings.lifetime;
  }
  duty_.count_frame();
  spare_duty_.count_frame();
}

void Origin::handle(Instant /*now*/, const mac::Heard& heard, const mac::Spares& spares) {
  const bool is_named = std::ranges::count(spares.relays, shared_.self) > 0;
  if (is_named && (!shared_.settings.is_willing || shared_.copying == Copying::never)) {
    shared_.outgoing.push(
        {mac::RelayReject{spares.spurt, heard.sender, mac::Refusal::relaying_disabled}});
  }
  spare_duty_.handle_list(heard.sender, is_named || spares.is_short);
  spare_finder_.handle_spares(heard.sender, spares);
}

void Origin::review_spares(Instant now) {
  const double intervals =
      shared_.copying == Copying::generous ? generous_ack_intervals : sparing_ack_intervals;
  spare_duty_.handle_own_ack(static_cast<int>(intervals * ack_interval() / shared_.frame.duration));
  if (const std::optional<mac::Spares> spares = spare_finder_.review(
          {now, spurt_.id, *route(), finder_.neighbourhood(), shared_.links})) {
    shared_.outgoing.push({*spares});
  }
}

}  // namespace talkaround::relay
