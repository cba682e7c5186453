import { byId, html } from "../common/dom.js";

const REDRAW_MS = 5000;

/** @param {number} ageS */
function ago(ageS) {
  if (ageS < 10) {
    return "just now";
  }
  if (ageS < 120) {
    return `${10 * Math.floor(ageS / 10)} s ago`;
  }
  return ageS < 7200 ? `${Math.floor(ageS / 60)} min ago` : `${Math.floor(ageS / 3600)} h ago`;
}

/** @param {Member & {toldMs: number}} member */
function standingOf({ kind, reachable, heard_ago_s, direct, toldMs }) {
  if (kind === "user") {
    return reachable ? "in a browser" : "not listening";
  }
  if (kind === "node") {
    return reachable ? "your link to the air" : "switched off";
  }
  if (heard_ago_s === null) {
    return "not heard yet";
  }
  const when = ago(heard_ago_s + (Date.now() - toldMs) / 1000);
  return reachable ? `heard ${when}${direct ? "" : ", relayed"}` : `last heard ${when}`;
}

/** Who is in the group that the user talks in, and who of them is within reach. */
export class Members {
  /** @type {Map<string, Member & {toldMs: number}>} */
  #members = new Map();
  #user = "";

  /**
   * @param {(event: ClientEvent) => void} send
   * @param {() => string | null} chooseGroup
   */
  constructor(send, chooseGroup) {
    this.send = send;
    this.chooseGroup = chooseGroup;
    setInterval(() => this.#draw(), REDRAW_MS);
  }

  /** @param {ServerEvent} event */
  handle(event) {
    const group = this.chooseGroup();
    if (event.type === "hello") {
      this.#user = event.user;
    } else if (event.type === "attached" && group !== null && event.groups.includes(group)) {
      this.send({ type: "members", group });
    } else if (event.type === "members" && event.group === group) {
      if (event.whole) {
        this.#members.clear();
      }
      const known = this.#members.size;
      event.members.forEach((member) => this.#members.set(member.name, { ...member, toldMs: Date.now() }));
      byId("members-title", HTMLElement).textContent = `Members of ${group}`;
      this.#draw();
      if (this.#members.size !== known) {
        this.#offerNames();
      }
    }
  }

  clear() {
    this.#members.clear();
    byId("members-title", HTMLElement).textContent = "Members";
    this.#draw();
    this.#offerNames();
  }

  #offerNames() {
    const others = [...this.#members.values()].filter(({ name, kind }) => name !== this.#user && kind !== "node");
    byId("member-names", HTMLElement).replaceChildren(...others.map(({ name }) => html("option", { value: name })));
  }

  #draw() {
    const members = [...this.#members.values()]
      .sort((a, b) => Number(b.reachable) - Number(a.reachable) || a.name.localeCompare(b.name, [], { numeric: true }));
    const reachable = members.filter((member) => member.reachable);
    byId("members-count", HTMLElement).textContent = members.length > 0 ? `${reachable.length} of ${members.length} reachable` : "";
    byId("members", HTMLElement).replaceChildren(...members.map((member) => html("li", { class: member.reachable ? "reachable" : "" },
      html("strong", {}, member.name), " ", html("span", { class: "muted" }, member.name === this.#user ? "you" : standingOf(member)))));
  }
}
