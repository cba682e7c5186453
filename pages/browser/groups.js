import { byId, html } from "./dom.js";

/** The user's groups: which to listen to, which to talk in, and who is talking in each. */
export class Groups {
  /** @type {Map<string, {talks: HTMLInputElement, listens: HTMLInputElement, label: HTMLElement, talker: string, isEmergency: boolean}>} */
  #rows = new Map();
  #user = "";

  /**
   * @param {(event: ClientEvent) => void} send
   * @param {() => void} onSelect
   */
  constructor(send, onSelect) {
    this.send = send;
    this.onSelect = onSelect;
  }

  /** The one to talk in. */
  get selected() {
    return [...this.#rows].find(([, row]) => row.talks.checked)?.[0] ?? null;
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      this.#list(event);
    } else if (event.type === "attached") {
      for (const [name, row] of this.#rows) {
        row.listens.checked = event.groups.includes(name);
        row.talker = row.listens.checked ? row.talker : "";
      }
    } else if (event.type === "taken" || event.type === "idle") {
      const row = this.#rows.get(event.group);
      if (row) {
        row.talker = event.type === "taken" ? event.talker : "";
        row.isEmergency = event.type === "taken" && event.emergency;
      }
    } else {
      return;
    }
    this.#showTalkers();
  }

  /**
   * After a reconnection, the user's choices stay.
   * @param {Hello} hello
   */
  #list({ user, groups, attached }) {
    const earlier = user === this.#user ? this.#rows : new Map();
    const names = groups.map(({ name }) => name);
    const selected = names.find((name) => earlier.get(name)?.talks.checked) ?? attached[0] ?? names[0];
    this.#user = user;
    this.#rows = new Map();
    byId("groups", HTMLElement).replaceChildren(...names.map((name) => {
      const talks = html("input", { type: "radio", name: "talk-group", "aria-label": `Talk in ${name}` });
      const listens = html("input", { type: "checkbox", "aria-label": `Listen to ${name}` });
      const label = html("span", { class: "talker" });
      talks.checked = name === selected;
      listens.checked = earlier.get(name)?.listens.checked ?? (attached.length === 0 || attached.includes(name));
      talks.onchange = listens.onchange = () => this.#attach();
      talks.oninput = this.onSelect;
      this.#rows.set(name, { talks, listens, label, talker: "", isEmergency: false });
      return html("div", { class: "group" }, html("label", { class: "check" }, talks, name), label,
        html("label", { class: "check muted" }, listens, "Listen"));
    }));
    this.#attach();
  }

  #attach() {
    const wanted = [...this.#rows].filter(([, row]) => row.talks.checked || row.listens.checked);
    this.#rows.forEach((row) => { row.listens.disabled = row.talks.checked; });
    this.send({ type: "attach", groups: wanted.map(([name]) => name) });
  }

  #showTalkers() {
    const phrase = (/** @type {{talker: string, isEmergency: boolean}} */ { talker, isEmergency }) =>
      `${isEmergency ? "EMERGENCY: " : ""}${talker === this.#user ? "You are talking" : `${talker} is talking`}`;
    for (const row of this.#rows.values()) {
      row.label.textContent = row.talker && phrase(row);
      row.label.classList.toggle("bad", row.isEmergency);
    }
    const name = this.selected;
    const row = this.#rows.get(name ?? "");
    const line = byId("floor-line", HTMLElement);
    line.textContent = row === undefined ? "There is no group to talk in" : row.talker ? `${phrase(row)} in ${name}` : `${name} is free`;
    line.classList.toggle("bad", Boolean(row?.talker && row.isEmergency));
  }
}
