import { choose, chosen } from "./choices.js";
import { Card, html, remark, table } from "../common/dom.js";
import { NetworkView } from "../common/network_view.js";
import { constellation, floorTimeline, marginsOverTime, slotUse, spectrum } from "../common/picture_views.js";
import { liveMargins, surveyMargins, surveyTrack } from "../common/survey_view.js";

/** @param {PictureNode} node */
function powerOf({ is_remote, is_on }) {
  return is_remote ? "" : is_on ? "on" : "off";
}

/** The live view of the nodes. */
export class ConsoleView {
  #receiver = html("select", { "aria-label": "Receiver" });
  #origin = html("p", { class: "muted full" });
  /** @type {Map<string, HTMLButtonElement>} */
  #switches = new Map();
  #shownNodes = "";

  /**
   * @param {HTMLElement} root
   * @param {(event: ClientEvent) => void} send
   */
  constructor(root, send) {
    this.send = send;
    root.replaceChildren(this.#origin);
    this.surveyCards = {
      live: new Card(root, "Survey", "full"),
      margins: new Card(root, "Margin"),
      track: new Card(root, "Track"),
    };
    this.callCards = {
      network: new Card(root, "Network", "major"),
      nodes: new Card(root, "Nodes", "minor"),
      floor: new Card(root, "Floor", "full"),
      slots: new Card(root, "Slots"),
      margins: new Card(root, "Margins"),
    };
    this.spectrum = new Card(root, "Spectrum", "major", this.#receiver);
    this.constellation = new Card(root, "Constellation", "minor");
    this.network = new NetworkView(this.callCards.network.body);
    Object.assign(this.callCards.nodes.body, { className: "scroll", tabIndex: 0, role: "group", ariaLabel: "Nodes" });
    this.#receiver.addEventListener("change", () => {
      choose({ receiver: this.#receiver.selectedIndex });
      this.watch();
    });
    this.#reveal(false, true);
  }

  watch() {
    this.send({ type: "watch", receiver: this.#receiver.value });
  }

  /**
   * @param {boolean} hasSurvey
   * @param {boolean} hasCalls
   */
  #reveal(hasSurvey, hasCalls) {
    Object.values(this.surveyCards).forEach((card) => { card.root.hidden = !hasSurvey; });
    Object.values(this.callCards).forEach((card) => { card.root.hidden = !hasCalls; });
  }

  /** @param {ConsoleEvent} view */
  show(view) {
    const { picture, survey, trace } = view;
    const hasCalls = picture.nodes.length > 0 && (survey.length === 0 || picture.links.length > 0);
    this.#reveal(survey.length > 0, hasCalls);
    const canDrag = view.may_steer && picture.nodes.every((node) => node.position_m);
    this.#origin.textContent = [view.is_emulated ? "Emulated, not measured on a radio." : "From this node's radio.",
      canDrag ? "Drag a node, or move it with the arrow keys, and hear the route change." : ""].join(" ");
    if (this.#receiver.options.length !== view.receivers.length) {
      this.#receiver.replaceChildren(...view.receivers.map((name) => html("option", { value: name }, name)));
      this.#receiver.value = view.receivers[chosen().receiver ?? -1] ?? view.receiver;
      this.watch();
    }
    if (survey.length > 0) {
      this.surveyCards.live.show(() => liveMargins(survey));
      this.surveyCards.margins.show((width) => surveyMargins(survey, width));
      this.surveyCards.track.show((width) => surveyTrack(survey, width));
    }
    if (hasCalls) {
      this.#showCalls(view);
    }
    this.spectrum.show((width) => spectrum(trace, width));
    this.constellation.show((width) => constellation(trace, width));
  }

  /** @param {ConsoleEvent} view */
  #showCalls({ picture, may_steer }) {
    // A link is only measured while its sender sends, so it ages against that sender's latest burst.
    /** @type {Map<string, number>} */
    const lastSent = new Map();
    picture.links.forEach((link) => lastSent.set(link.from, Math.max(link.heard_s, lastSent.get(link.from) ?? 0)));
    const off = new Set(picture.nodes.filter((node) => !node.is_on).map((node) => node.name));
    const links = picture.links.filter((link) =>
      link.heard_s > (lastSent.get(link.from) ?? 0) - 3 && !off.has(link.from) && !off.has(link.to));
    this.network.onMove = may_steer ? (node, [x_m, y_m]) => this.send({ type: "move", node, x_m, y_m }) : null;
    this.network.show(picture.nodes, links, picture.talker);
    this.#showNodes(picture, may_steer);
    this.callCards.floor.show((width) => floorTimeline(picture, width));
    this.callCards.slots.show((width) => slotUse(picture, width));
    this.callCards.margins.show((width) => marginsOverTime(picture, width));
  }

  /**
   * Only when something has changed, so that the keyboard's focus and the scrolling stay.
   * @param {Picture} picture
   * @param {boolean} maySteer
   */
  #showNodes({ nodes, talker }, maySteer) {
    const stateOf = (/** @type {PictureNode} */ node) => {
      if (!node.is_on) {
        return "off";
      }
      if (node.name === talker) {
        return "last to talk";
      }
      return node.source ? (node.source === talker ? "direct" : `via ${node.source}`) : "";
    };
    const shown = JSON.stringify(nodes.map((node) => [node.name, stateOf(node)]));
    if (shown === this.#shownNodes) {
      return;
    }
    this.#shownNodes = shown;
    const focused = document.activeElement;
    const rows = nodes.map((node) => [html("div", {}, node.name, html("small", {}, node.is_control ? "control node" : node.group)),
      stateOf(node), maySteer && !node.is_remote ? this.#switchFor(node) : powerOf(node)]);
    this.callCards.nodes.show(() => [rows.length > 0 ? table(["Node", "Route", "Power"], rows) : remark("None yet.")]);
    if (focused instanceof HTMLButtonElement) {
      focused.focus({ preventScroll: true });
    }
  }

  /** @param {PictureNode} node */
  #switchFor({ name, is_on }) {
    const button = this.#switches.get(name) ?? html("button");
    this.#switches.set(name, button);
    button.textContent = is_on ? "Switch off" : "Switch on";
    button.ariaLabel = `${button.textContent} ${name}`;
    button.onclick = () => this.send({ type: "power", node: name, on: !is_on });
    return button;
  }
}
