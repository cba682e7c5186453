import { html } from "../common/dom.js";

/**
 * By this browser's clock, with the date unless it is today's.
 * @param {number} timeMs
 */
export function timeStamp(timeMs) {
  const time = new Date(timeMs);
  const isToday = time.toDateString() === new Date().toDateString();
  const text = time.toLocaleString([], { dateStyle: isToday ? undefined : "medium", timeStyle: "medium", hourCycle: "h23" });
  return html("time", { datetime: time.toISOString(), title: time.toLocaleString() }, text);
}
