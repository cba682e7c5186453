import { choose, chosen } from "./choices.js";
import { byId, html } from "../common/dom.js";
import { showNotice } from "./signs.js";

/** The user's groups: which to listen to, which to talk in, and who is talking in each. */
export class Groups {
  /** @type {Map<string, {number: number, talks: HTMLInputElement, listens: HTMLInputElement, label: HTMLElement, taken: TakenEvent | null}>} */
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

  /** Who talks in that one, if anyone. */
  get taken() {
    return this.#rows.get(this.selected ?? "")?.taken ?? null;
  }

  /** @param {ServerEvent} event */
  handle(event) {
    if (event.type === "hello") {
      this.#list(event);
    } else if (event.type === "attached") {
      for (const [name, row] of this.#rows) {
        row.listens.checked = event.groups.includes(name);
        row.taken = row.listens.checked ? row.taken : null;
      }
    } else if (event.type === "taken" || event.type === "idle") {
      const row = this.#rows.get(event.group);
      if (row) {
        row.taken = event.type === "taken" ? event : null;
      }
    } else {
      return;
    }
    this.#showTalkers();
  }

  /**
   * After a reconnection or a reload, the user's choices stay.
   * @param {Hello} hello
   */
  #list({ user, groups, attached }) {
    const earlier = this.#rows;
    // A server that has restarted may have numbered its groups anew, so names come first.
    const { talksIn, listensTo } = earlier.size > 0 ? {} : chosen();
    const wanted = this.selected ?? groups.find(({ number }) => number === talksIn)?.name;
    const selected = groups.find(({ name }) => name === wanted)?.name ?? attached[0] ?? groups[0]?.name;
    if (wanted && selected && wanted !== selected) {
      showNotice(`You no longer have the group ${wanted}, and now talk in ${selected}.`);
    }
    this.#user = user;
    this.#rows = new Map();
    byId("groups", HTMLElement).replaceChildren(...groups.map(({ name, number }) => {
      const talks = html("input", { type: "radio", name: "talk-group", "aria-label": `Talk in ${name}` });
      const listens = html("input", { type: "checkbox", "aria-label": `Listen to ${name}` });
      const label = html("span", { class: "talker" });
      talks.checked = name === selected;
      listens.checked = earlier.get(name)?.listens.checked ?? listensTo?.includes(number) ?? (attached.length === 0 || attached.includes(name));
      talks.onchange = listens.onchange = () => this.#attach();
      talks.oninput = this.onSelect;
      this.#rows.set(name, { number, talks, listens, label, taken: null });
      return html("div", { class: "group" }, html("label", { class: "check" }, talks, name), label,
        html("label", { class: "check muted" }, listens, "Listen"));
    }));
    this.#attach();
  }

  #attach() {
    const wanted = [...this.#rows].filter(([, row]) => row.talks.checked || row.listens.checked);
    this.#rows.forEach((row) => { row.listens.disabled = row.talks.checked; });
    choose({ talksIn: this.#rows.get(this.selected ?? "")?.number, listensTo: wanted.map(([, row]) => row.number) });
    this.send({ type: "attach", groups: wanted.map(([name]) => name) });
  }

  clear() {
    this.#rows.clear();
    this.#user = "";
    byId("groups", HTMLElement).replaceChildren();
  }

  /** Without a connection, nothing is known of any floor. */
  showOffline() {
    this.#rows.forEach((row) => { row.taken = null; });
    this.#showTalkers();
    byId("floor-line", HTMLElement).textContent = "Not connected";
  }

  #showTalkers() {
    const phrase = (/** @type {TakenEvent} */ { talker, emergency }) =>
      `${emergency ? "EMERGENCY: " : ""}${talker === this.#user ? "You are talking" : `${talker} is talking`}`;
    for (const { label, taken } of this.#rows.values()) {
      label.textContent = taken && phrase(taken);
      label.classList.toggle("bad", Boolean(taken?.emergency));
    }
    const { selected, taken } = this;
    const line = byId("floor-line", HTMLElement);
    line.textContent = selected === null ? "There is no group to talk in" : taken ? `${phrase(taken)} in ${selected}` : `${selected} is free`;
    line.classList.toggle("bad", Boolean(taken?.emergency));
  }
}
