// What must be seen from any view, and from the browser's other tabs.
import { byId } from "../common/dom.js";

const titleParts = { microphone: "", alerts: "", name: document.title };

function showTitle() {
  document.title = Object.values(titleParts).filter(Boolean).join(" · ");
}

/** @param {string | null} group where the microphone is heard, or null if it is shut */
export function showMicrophone(group) {
  const isOpen = group !== null;
  document.body.classList.toggle("is-on-air", isOpen);
  byId("on-air", HTMLElement).textContent = isOpen ? `● MICROPHONE OPEN in ${group}` : "";
  byId("icon", HTMLLinkElement).href = isOpen ? "talk/icon-on-air.svg" : "talk/icon.svg";
  titleParts.microphone = isOpen ? "● MICROPHONE OPEN" : "";
  showTitle();
}

/** @param {string[]} senders of those that nobody has acknowledged */
export function showAlertsInTitle(senders) {
  titleParts.alerts = senders.length > 0 ? `ALERT from ${senders.join(", ")}` : "";
  showTitle();
}

/** @param {string} text stays beside the key until the next, or an empty one */
export function showNotice(text) {
  byId("talk-notice", HTMLElement).textContent = text;
}
