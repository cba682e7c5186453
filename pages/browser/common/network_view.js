import { MARGIN_LEGEND, legend, marginClass, marginFigure, shortNames, ticks } from "./chart.js";
import { svg } from "./dom.js";
import { Room } from "./name_places.js";
import { edgesOf, fitted, placeByLinks } from "./network_layout.js";

const MOST_LABELLED_EDGES = 16;
// Where along a link its label may go.
const LABEL_PLACES = [0.5, 0.36, 0.64, 0.24, 0.76];
// Directions that differ by less than this are shown as one.
const UNEVEN_DB = 4;
const MOST_LABELLED_NODES = 32;
const KEY_STEP_PX = 12;
/** @type {Record<string, Pair | undefined>} */
const ARROW_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * A bar of a round length.
 * @param {number} pixelsPerMetre
 * @param {number} height
 */
export function scaleBar(pixelsPerMetre, height) {
  const metres = ticks([0, 120 / pixelsPerMetre], 3)[1];
  return svg("g", { class: "faint" },
    svg("path", { class: "line", d: `M2 ${height - 9}v5h${metres * pixelsPerMetre}v-5` }),
    svg("text", { x: 8 + metres * pixelsPerMetre, y: height - 3 }, `${metres} m`));
}

/**
 * @param {Pair} from
 * @param {Pair} to
 * @param {number} size
 */
function routeArrow([x1, y1], [x2, y2], size) {
  const length = Math.hypot(x2 - x1, y2 - y1) / size;
  const degrees = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
  return svg("g", { class: "accent", transform: `translate(${x1} ${y1}) rotate(${degrees}) scale(${size})` },
    svg("line", { class: "route", x2: Math.max(0, length - 20) }),
    svg("path", { class: "fill", d: `M${length - 11} 0l-11 -5.5v11z` }));
}

/** @param {import("./network_layout.js").Edge} edge */
function marginText({ lesser, greater }) {
  const text = (/** @type {MapLink} */ { margin_db, margin_is_bound }) => (Number.isFinite(margin_db) ? marginFigure(margin_db, margin_is_bound, 0) : "none");
  return greater.margin_db - lesser.margin_db < UNEVEN_DB ? `${text(lesser)} dB` : `${text(greater)} dB / ${text(lesser)}`;
}

/** Nodes, the links between them, and the tree along which a talker is heard. */
export class NetworkView {
  #lines = svg("g");
  #marks = svg("g");
  #names = svg("g", { class: "names" });
  #root = svg("svg", { role: "group", "aria-label": "The network" }, this.#lines, this.#marks, this.#names);
  /** @type {Map<string, {mark: SVGGElement, at: Pair}>} */
  #nodes = new Map();
  /** @type {{key: string, places: Pair[]}} */
  #layout = { key: "", places: [] };
  /** @type {Set<string>} */
  #knownPairs = new Set();
  #frame = fitted([[0, 0]], 1, 1, 0);
  /** The node in the user's hand. The map holds still meanwhile. */
  #dragged = "";
  /** @type {((name: string, position_m: Pair) => void) | null} */
  onMove = null;
  /** @type {((name: string) => void) | null} */
  onNode = null;
  /** @type {((a: string, b: string) => void) | null} */
  onLink = null;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.parent = parent;
    parent.append(this.#root, legend([["accent", "route of the speech"], ...MARGIN_LEGEND]));
  }

  /**
   * @param {MapNode[]} nodes
   * @param {MapLink[]} links
   * @param {string} talker
   * @param {Scenery} [scenery]
   */
  show(nodes, links, talker, scenery) {
    const width = this.parent.clientWidth;
    const isSparse = nodes.length <= MOST_LABELLED_NODES;
    const height = isSparse ? Math.min(400, Math.max(260, 0.55 * width)) : Math.min(640, width);
    const edges = edgesOf(links);
    const positions = nodes.flatMap(({ position_m }) => (position_m ? [position_m] : []));
    const isMap = positions.length === nodes.length;
    const places = isMap ? positions : (scenery?.places ?? this.#placed(nodes, edges));
    if (!this.#dragged) {
      this.#frame = fitted(scenery?.bounds ?? places, width, height, width < 500 || !isSparse ? 32 : 50);
    }
    this.#root.setAttribute("width", String(width));
    this.#root.setAttribute("height", String(height));
    const relays = new Set(nodes.map((node) => node.source));
    const roles = nodes.map(({ name }) => [
      name === talker || scenery?.talkers.includes(name) ? "talker" : relays.has(name) ? "relay" : "",
      name === scenery?.chosen ? "chosen" : ""].join(" ").trim());
    const radius = isSparse ? 9 : 5;
    nodes.forEach((node, index) => this.#showNode(node, this.#frame.toScreen(places[index]), roles[index], isMap, radius));

    const room = new Room([...this.#nodes.values()].map(({ at }) => at), radius + 1, [width, height]);
    const rank = (/** @type {number} */ index) => (/talker|chosen/.test(roles[index]) ? 0 : roles[index] ? 1 : 2);
    const labels = shortNames(nodes.map(({ name }) => name));
    this.#names.replaceChildren(...nodes.map((_, index) => index).sort((a, b) => rank(a) - rank(b))
      .flatMap((index) => this.#nameOf(nodes[index].name, labels[index], room, isSparse || rank(index) === 0)));
    this.#showLines(nodes, edges, room, isSparse);
    if (isMap && nodes.length > 1) {
      const path = (/** @type {string} */ kind, /** @type {Pair[]} */ points) =>
        svg("polyline", { class: kind, points: points.map(this.#frame.toScreen).join(" ") });
      this.#lines.prepend(...scenery?.trails.map((trail) => path("trail", trail)) ?? [], ...scenery?.walls.map((wall) => path("wall", wall)) ?? []);
      this.#lines.append(scaleBar(this.#frame.scale, height));
    }
  }

  /**
   * Nothing if there is no room. The node's tooltip still has it.
   * @param {string} name
   * @param {string} label
   * @param {Room} room
   * @param {boolean} isNeeded
   */
  #nameOf(name, label, room, isNeeded) {
    const place = room.takeBeside(label, this.#nodes.get(name)?.at ?? [0, 0], isNeeded);
    return place ? [svg("text", { class: "halo", x: place[0], y: place[1] + 4 }, label)] : [];
  }

  /**
   * @param {MapNode[]} nodes
   * @param {import("./network_layout.js").Edge[]} edges
   */
  #placed(nodes, edges) {
    // A link that has gone quiet still shapes the layout, or the nodes would jump about.
    const pairs = new Set([...this.#knownPairs, ...edges.map(({ a, b }) => JSON.stringify([a, b]))]);
    const key = `${nodes.length} ${pairs.size}`;
    if (key !== this.#layout.key) {
      this.#knownPairs = pairs;
      const known = [...pairs].map((pair) => JSON.parse(pair)).map(([a, b]) => ({ a, b }));
      this.#layout = { key, places: placeByLinks(nodes.map((node) => node.name), known) };
    }
    return this.#layout.places;
  }

  /**
   * @param {MapNode} node
   * @param {Pair} at
   * @param {string} role
   * @param {boolean} isMap
   * @param {number} radius
   */
  #showNode(node, at, role, isMap, radius) {
    const shown = this.#nodes.get(node.name) ?? this.#addNode(node.name);
    const isMovable = isMap && this.onMove !== null;
    shown.mark.setAttribute("class", `node ${role} ${node.is_on ? "" : "off"} ${isMovable ? "movable" : ""}`);
    if (isMovable) {
      shown.mark.setAttribute("tabindex", "0");
    }
    if (node.name !== this.#dragged) {
      shown.mark.replaceChildren(
        node.is_control ? svg("rect", { x: -10, y: -10, width: 20, height: 20, rx: 3 }) : svg("circle", { r: radius }),
        svg("circle", { class: "reach", r: 2.2 * radius }),
        svg("title", {}, node.name));
      this.#place(shown, at);
    }
  }

  /**
   * @param {{mark: SVGGElement, at: Pair}} shown
   * @param {Pair} at
   */
  #place(shown, at) {
    shown.at = at;
    shown.mark.setAttribute("transform", `translate(${at.join(" ")})`);
  }

  /** @param {string} name */
  #addNode(name) {
    const mark = svg("g", { role: "img", "aria-label": name });
    /** @type {{mark: SVGGElement, at: Pair}} */
    const shown = { mark, at: [0, 0] };
    const report = () => this.onMove?.(name, this.#frame.toWorld(shown.at));
    let reportedMs = 0;
    mark.addEventListener("pointerdown", (event) => {
      if (mark.classList.contains("movable")) {
        mark.setPointerCapture(event.pointerId);
        this.#dragged = name;
      }
    });
    mark.addEventListener("pointermove", (event) => {
      if (this.#dragged === name) {
        const box = this.#root.getBoundingClientRect();
        this.#place(shown, [event.clientX - box.left, event.clientY - box.top]);
        if (event.timeStamp - reportedMs > 120) {
          reportedMs = event.timeStamp;
          report();
        }
      }
    });
    mark.addEventListener("lostpointercapture", () => {
      if (this.#dragged === name) {
        report();
        this.#dragged = "";
      }
    });
    mark.addEventListener("keydown", (event) => {
      const step = ARROW_KEYS[event.key];
      if (step) {
        event.preventDefault();
        this.#place(shown, [shown.at[0] + KEY_STEP_PX * step[0], shown.at[1] + KEY_STEP_PX * step[1]]);
        report();
      }
    });
    mark.addEventListener("click", () => this.onNode?.(name));
    this.#marks.append(mark);
    this.#nodes.set(name, shown);
    return shown;
  }

  /**
   * @param {MapNode[]} nodes
   * @param {import("./network_layout.js").Edge[]} edges
   * @param {Room} room
   * @param {boolean} isSparse
   */
  #showLines(nodes, edges, room, isSparse) {
    const at = (/** @type {string | null} */ name) => this.#nodes.get(name ?? "")?.at;
    const sources = new Map(nodes.map((node) => [node.name, node.source]));
    /** @type {[SVGElement[], SVGElement[]]} */
    const [lines, labels] = [[], []];
    const isRoute = (/** @type {import("./network_layout.js").Edge} */ { a, b }) => sources.get(a) === b || sources.get(b) === a;
    for (const edge of edges.toSorted((first, second) => Number(isRoute(second)) - Number(isRoute(first)))) {
      const { a, b, margin_db } = edge;
      const [from, to] = [at(a), at(b)];
      if (!from || !to) {
        continue;
      }
      const ends = { x1: from[0], y1: from[1], x2: to[0], y2: to[1] };
      const text = marginText(edge);
      const reach = svg("line", { class: "link-reach", ...ends }, svg("title", {}, `${a} and ${b}: ${text}`));
      reach.addEventListener("click", () => this.onLink?.(a, b));
      lines.push(svg("line", { class: `link ${marginClass(margin_db)} ${text.includes("/") ? "uneven" : ""}`, ...ends }), reach);
      const place = isSparse && (edges.length <= MOST_LABELLED_EDGES || isRoute(edge)) &&
        room.take(text, LABEL_PLACES.map((share) => [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])]));
      if (place) {
        labels.push(svg("text", { class: "halo", x: place[0], y: place[1] + 4 }, text));
      }
    }
    for (const node of nodes) {
      const [from, to] = [at(node.source), at(node.name)];
      if (from && to && from !== to) {
        lines.push(routeArrow(from, to, isSparse ? 1 : 0.5));
      }
    }
    this.#lines.replaceChildren(...lines, ...labels);
  }
}
