import { MARGIN_LEGEND, legend, marginClass, shortened, ticks } from "./chart.js";
import { svg } from "./dom.js";
import { edgesOf, fitted, placeByLinks } from "./network_layout.js";

const MOST_LABELLED_EDGES = 16;
// Where along a link its label may go, and how much room that needs.
const LABEL_PLACES = [0.5, 0.36, 0.64, 0.24, 0.76];
const LABEL_ROOM_PX = [42, 17];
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
 */
function routeArrow([x1, y1], [x2, y2]) {
  const length = Math.hypot(x2 - x1, y2 - y1);
  const degrees = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
  return svg("g", { class: "accent", transform: `translate(${x1} ${y1}) rotate(${degrees})` },
    svg("line", { class: "route", x2: Math.max(0, length - 20) }),
    svg("path", { class: "fill", d: `M${length - 11} 0l-11 -5.5v11z` }));
}

/** Nodes, the links between them, and the tree along which a talker is heard. */
export class NetworkView {
  #lines = svg("g");
  #marks = svg("g");
  #root = svg("svg", { role: "group", "aria-label": "The network" }, this.#lines, this.#marks);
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

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.parent = parent;
    parent.append(this.#root, legend([["accent", "route of the speech"], ...MARGIN_LEGEND]));
  }

  /**
   * @param {PictureNode[]} nodes
   * @param {PictureLink[]} links
   * @param {string} talker
   */
  show(nodes, links, talker) {
    const width = this.parent.clientWidth;
    const height = Math.min(400, Math.max(260, 0.55 * width));
    const edges = edgesOf(links);
    const positions = nodes.flatMap(({ position_m }) => (position_m ? [position_m] : []));
    const isMap = positions.length === nodes.length;
    const places = isMap ? positions : this.#placed(nodes, edges);
    if (!this.#dragged) {
      this.#frame = fitted(places, width, height, width < 500 ? 32 : 50);
    }
    this.#root.setAttribute("width", String(width));
    this.#root.setAttribute("height", String(height));
    const relays = new Set(nodes.map((node) => node.source));
    nodes.forEach((node, index) => {
      const role = node.name === talker ? "talker" : relays.has(node.name) ? "relay" : "";
      this.#showNode(node, this.#frame.toScreen(places[index]), role, isMap, nodes.length <= MOST_LABELLED_NODES);
    });
    this.#showLines(nodes, edges);
    if (isMap && nodes.length > 1) {
      this.#lines.append(scaleBar(this.#frame.scale, height));
    }
  }

  /**
   * @param {PictureNode[]} nodes
   * @param {import("./network_layout.js").Edge[]} edges
   */
  #placed(nodes, edges) {
    // A link that has gone quiet still shapes the layout, or the nodes would jump about.
    const pairs = new Set([...this.#knownPairs, ...edges.map(({ a, b }) => JSON.stringify([a, b]))]);
    const key = `${nodes.length} ${pairs.size}`;
    if (key !== this.#layout.key) {
      this.#knownPairs = pairs;
      const known = [...pairs].map((pair) => JSON.parse(pair)).map(([a, b]) => ({ a, b, margin_db: 0 }));
      this.#layout = { key, places: placeByLinks(nodes.map((node) => node.name), known) };
    }
    return this.#layout.places;
  }

  /**
   * @param {PictureNode} node
   * @param {Pair} at
   * @param {string} role
   * @param {boolean} isMap
   * @param {boolean} isLabelled
   */
  #showNode(node, at, role, isMap, isLabelled) {
    const shown = this.#nodes.get(node.name) ?? this.#addNode(node.name);
    const isMovable = isMap && this.onMove !== null;
    const radius = isLabelled ? 9 : 6;
    shown.mark.setAttribute("class", `node ${role} ${node.is_on ? "" : "off"} ${isMovable ? "movable" : ""}`);
    if (isMovable) {
      shown.mark.setAttribute("tabindex", "0");
    }
    if (node.name !== this.#dragged) {
      shown.mark.replaceChildren(
        node.is_control ? svg("rect", { x: -10, y: -10, width: 20, height: 20, rx: 3 }) : svg("circle", { r: radius }),
        svg("circle", { class: "reach", r: 20 }),
        svg("title", {}, node.name),
        svg("text", { class: "halo", y: 25 }, isLabelled || role ? shortened(node.name) : ""));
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
    const mark = svg("g", { "aria-label": name });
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
    this.#marks.append(mark);
    this.#nodes.set(name, shown);
    return shown;
  }

  /**
   * @param {PictureNode[]} nodes
   * @param {import("./network_layout.js").Edge[]} edges
   */
  #showLines(nodes, edges) {
    const at = (/** @type {string | null} */ name) => this.#nodes.get(name ?? "")?.at;
    const sources = new Map(nodes.map((node) => [node.name, node.source]));
    /** @type {[SVGElement[], SVGElement[]]} */
    const [lines, labels] = [[], []];
    const isRoute = (/** @type {import("./network_layout.js").Edge} */ { a, b }) => sources.get(a) === b || sources.get(b) === a;
    const taken = [...this.#nodes.values()].flatMap(({ at: [x, y] }) => [[x, y], [x, y + 20]]);
    const isFree = (/** @type {number[]} */ place) =>
      taken.every((other) => LABEL_ROOM_PX.some((room, axis) => Math.abs(other[axis] - place[axis]) > room));
    for (const edge of edges.toSorted((first, second) => Number(isRoute(second)) - Number(isRoute(first)))) {
      const { a, b, margin_db } = edge;
      const [from, to] = [at(a), at(b)];
      if (!from || !to) {
        continue;
      }
      lines.push(svg("line", { class: `link ${marginClass(margin_db)}`, x1: from[0], y1: from[1], x2: to[0], y2: to[1] },
        svg("title", {}, `${a} and ${b}: ${margin_db} dB`)));
      const place = (edges.length <= MOST_LABELLED_EDGES || isRoute(edge)) &&
        LABEL_PLACES.map((share) => from.map((start, axis) => start + share * (to[axis] - start))).find(isFree);
      if (place) {
        taken.push(place);
        labels.push(svg("text", { class: "halo", x: place[0], y: place[1] + 4 }, `${Math.round(margin_db)} dB`));
      }
    }
    for (const node of nodes) {
      const [from, to] = [at(node.source), at(node.name)];
      if (from && to && from !== to) {
        lines.push(routeArrow(from, to));
      }
    }
    this.#lines.replaceChildren(...lines, ...labels);
  }
}
