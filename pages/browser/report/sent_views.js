// The tables of alerts, messages and groups.

import { html, withDetail } from "../common/dom.js";
import { filteredTable } from "../common/filtered_table.js";

/** @param {string} name empty for the one that a scenario's nodes share by default */
const groupText = (name) => `the group ${name}`.trim();

/**
 * Who got it in truth, beside what its sender was told.
 * @param {Sent} sent
 * @param {number} sent_s
 * @param {string} content
 * @param {string} detail
 * @returns {import("../common/filtered_table.js").Row}
 */
function rowOf({ from, outcome, missing, unconfirmed, recipients }, sent_s, content, detail) {
  const times_s = Object.values(recipients).flatMap(({ received_s }) => (received_s === null ? [] : [received_s]));
  const within_s = Math.ceil(10 * (Math.max(...times_s) - sent_s)) / 10;
  const arrival = [times_s.length > 0 ? `Reached ${times_s.length} of ${times_s.length + missing.length} within ${within_s.toFixed(1)} s.` : "Nobody got it.",
    missing.length > 0 ? `Missed by ${missing.join(", ")}.` : ""].join(" ");
  const told = outcome === "unknown" ? "No log shows what its sender was told"
    : `Its sender was told: ${outcome}${unconfirmed.length > 0 ? `, with no word from ${unconfirmed.join(", ")}` : ""}`;
  const hasFailed = missing.length > 0 || times_s.length === 0;
  return {
    words: [from, content, detail, arrival, told].join(" "),
    isAmiss: hasFailed || outcome !== "delivered",
    cells: () => [withDetail(from, `at ${sent_s.toFixed(1)} s`), withDetail(content, detail),
      withDetail(html("span", { class: hasFailed ? "bad" : "good" }, arrival), told)],
  };
}

/** @param {AlertReport[]} alerts */
export function alertTable(alerts) {
  return filteredTable("alerts", ["From", "Alert", "Arrival"], alerts.map((alert) => rowOf(alert, alert.raised_s,
    alert.cancelled_s === null ? "It still stands" : `Cancelled at ${alert.cancelled_s.toFixed(1)} s`,
    `to ${groupText(alert.group)}, ${alert.position_deg ? `from ${alert.position_deg.map((degrees) => degrees.toFixed(5)).join(", ")}` : "with no position"}`)));
}

/** @param {MessageReport[]} messages */
export function messageTable(messages) {
  return filteredTable("messages", ["From", "Message", "Arrival"], messages.map((each) => rowOf(each, each.sent_s,
    each.text ?? (each.order ? `permanent transmit ${each.order}` : `status ${each.status}`), `to ${each.to ?? groupText(each.group)}`)));
}

/** @param {Record<string, string[]>} groups */
export function groupTable(groups) {
  return filteredTable("groups", ["Group", "Radios"], Object.entries(groups).map(([name, members]) => ({
    words: [name, ...members].join(" "),
    isAmiss: members.length === 1,
    cells: () => [name || "the default", members.length === 1 ? html("span", { class: "fair" }, `${members[0]} alone`) : members.join(", ")],
  })));
}
