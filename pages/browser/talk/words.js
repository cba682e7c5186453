// How the page tells who has a message or an alert, and how old something is.

const MOST_NAMES = 20;

/** @param {string[]} names */
export function listOf(names) {
  const more = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** @param {number} spanS */
export function spanOf(spanS) {
  if (spanS < 120) {
    return `${Math.max(Math.floor(spanS), 0)} s`;
  }
  return spanS < 7200 ? `${Math.floor(spanS / 60)} min` : `${Math.floor(spanS / 3600)} h`;
}

/** @param {Progress} progress */
export function outcomeOf({ outcome, final, delivered_to, sent_to }) {
  const [have, lack] = [listOf(delivered_to), listOf(sent_to) || "any radio"];
  return {
    delivered: `Delivered to ${have}`,
    partial: `Partly delivered to ${have}. ${final ? "Not confirmed by" : "Waiting for"} ${lack}`,
    pending: `Pending: waiting for ${lack}`,
    unconfirmed: `Not confirmed${sent_to.length > 0 ? ` by ${lack}` : ""}. It may have arrived`,
    failed: `Not delivered${sent_to.length > 0 ? ` to ${lack}` : ""}`,
  }[outcome];
}
