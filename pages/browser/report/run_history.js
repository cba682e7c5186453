import { placeByLinks } from "../common/network_layout.js";

// A link with less than this carries too little to shape a layout.
const USABLE_DB = 0;

/**
 * @template Value
 * @param {Changes<Value>} changes
 * @param {number} time_s
 */
export function valueAt(changes, time_s) {
  return changes.findLast(([from_s]) => from_s <= time_s)?.[1];
}

/**
 * @param {[number, number, number][]} way
 * @param {number} time_s
 * @returns {Pair}
 */
function placeOn(way, time_s) {
  const next = way.findIndex(([at_s]) => at_s > time_s);
  if (next <= 0) {
    const [, x, y] = way[next === 0 ? 0 : way.length - 1];
    return [x, y];
  }
  const [[from_s, fromX, fromY], [to_s, toX, toY]] = [way[next - 1], way[next]];
  const share = (time_s - from_s) / (to_s - from_s);
  return [fromX + share * (toX - fromX), fromY + share * (toY - fromY)];
}

/** Answers what was so at any moment of a run. */
export class RunHistory {
  /** @type {Map<string, Chronicle["links"][number]>} */
  #links;

  /** @param {RunPage} run */
  constructor({ report, chronicle, provenance }) {
    this.isFromLogs = provenance !== null;
    this.chronicle = chronicle;
    this.spurts = report.spurts;
    this.alerts = report.alerts;
    this.end_s = Math.max(report.emulated_s, chronicle.frame_s);
    this.names = chronicle.nodes.map((node) => node.name);
    this.#links = new Map(chronicle.links.map((link) => [`${link[0]} ${link[1]}`, link]));
    this.trails = chronicle.nodes.map(({ way }) => way?.map(([, x, y]) => /** @type {Pair} */ ([x, y])) ?? []);
    const isMap = chronicle.nodes.every((node) => node.way);
    const usable = chronicle.links.filter(([, , means]) => means.some(([, db]) => db !== null && db >= USABLE_DB));
    this.places = isMap ? [] : placeByLinks(this.names, usable.map(([from, to]) => ({ a: this.names[from], b: this.names[to] })));
    this.bounds = isMap ? chronicle.nodes.flatMap(({ way }) => this.#cornersReached(way ?? [])) : this.places;
  }

  /** @param {[number, number, number][]} way */
  #cornersReached(way) {
    return [0, this.end_s, ...way.map(([at_s]) => at_s).filter((at_s) => at_s < this.end_s)].map((at_s) => placeOn(way, at_s));
  }

  /**
   * From its first word to its last.
   * @param {SpurtReport} spurt
   * @returns {Pair}
   */
  spanOf({ speech_s, pressed_s, frames_said }) {
    const from_s = speech_s ?? pressed_s;
    return [from_s, from_s + frames_said * this.chronicle.frame_s];
  }

  /** @param {number} time_s */
  spurtsAt(time_s) {
    return this.spurts.filter((spurt) => this.spanOf(spurt)[0] <= time_s && time_s < this.spanOf(spurt)[1]);
  }

  /**
   * @param {ChronicleNode} node
   * @param {SpurtReport} spurt
   * @param {number} time_s
   */
  #sourceOf(node, spurt, time_s) {
    const control = this.chronicle.nodes.find((each) => each.is_control);
    if (control && (spurt.mode === "network" || !this.names.includes(spurt.talker))) {
      return node.is_control ? spurt.talker : Object.hasOwn(spurt.listeners, node.name) && spurt.listeners[node.name].delivery ? control.name : null;
    }
    return (Object.hasOwn(node.sources, spurt.talker) && valueAt(node.sources[spurt.talker] ?? [], time_s)) || null;
  }

  /**
   * @param {number} time_s
   * @param {SpurtReport | undefined} spurt whose routes are wanted
   * @returns {MapNode[]}
   */
  nodesAt(time_s, spurt) {
    return this.chronicle.nodes.map((node) => {
      const is_on = valueAt(node.power, time_s) ?? true;
      return {
        name: node.name, is_control: node.is_control, is_on, position_m: node.way && placeOn(node.way, time_s),
        source: spurt && is_on ? this.#sourceOf(node, spurt, time_s) : null,
      };
    });
  }

  /**
   * Both directions of each link that has at least this margin one way.
   * @param {number} time_s
   * @param {number} least_db
   * @returns {MapLink[]}
   */
  linksAt(time_s, least_db) {
    return this.chronicle.links.flatMap(([from, to, means]) => {
      const margin_db = valueAt(means, time_s) ?? -Infinity;
      if (margin_db < least_db) {
        return [];
      }
      const back_db = valueAt(this.#links.get(`${to} ${from}`)?.[2] ?? [], time_s) ?? -Infinity;
      const [a, b] = [this.names[from], this.names[to]];
      return [{ from: a, to: b, margin_db }, ...(back_db < least_db ? [{ from: b, to: a, margin_db: back_db }] : [])];
    });
  }

  /** @param {[string, string]} ends */
  marginsOf([from, to]) {
    const [, , means, steps] = this.#links.get(`${this.names.indexOf(from)} ${this.names.indexOf(to)}`) ?? [0, 0, [], []];
    /** @type {Reading[]} */
    const measured = Array.from({ length: steps.length / 3 }, (_, index) =>
      [(steps[3 * index] + 0.5) * this.chronicle.step_s, steps[3 * index + 1], steps[3 * index + 2] === 1]);
    return { means, measured };
  }
}
