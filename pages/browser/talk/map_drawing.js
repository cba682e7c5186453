// The team's map. It has no tiles, and so needs no network.
import { svg } from "../common/dom.js";
import { Room } from "../common/name_places.js";
import { fitted } from "../common/network_layout.js";
import { scaleBar } from "../common/network_view.js";

const DEGREE_M = 111_195;
const BORDER_PX = 44;
const NEAR_PX = 24;
// A team that stands together is not blown up to the scatter of its fixes.
const LEAST_REACH_M = 50;

/**
 * @typedef {object} MapMark
 * @property {string} name
 * @property {Pair} position_deg
 * @property {Pair[]} trail_deg
 * @property {"fresh" | "old" | "alert"} state
 * @property {string} age
 */

/**
 * Metres east and north, which are true enough over the tens of kilometres that a team spans.
 * @param {Pair} origin_deg
 * @returns {(position_deg: Pair) => Pair}
 */
function metresFrom([latitude, longitude]) {
  const eastward = DEGREE_M * Math.cos((latitude * Math.PI) / 180);
  return ([north, east]) => [(((east - longitude + 540) % 360) - 180) * eastward, (north - latitude) * DEGREE_M];
}

/**
 * @param {MapMark} mark
 * @param {Pair} at
 */
function symbolOf({ name, state, age }, [x, y]) {
  const shape = state === "alert" ? svg("path", { d: `M${x} ${y - 12}l11 20h-22z` }) : svg("circle", { cx: x, cy: y, r: 6 });
  shape.append(svg("title", {}, `${name}, ${age}`));
  return svg("g", { class: `mark ${state}` }, shape);
}

/**
 * @param {MapMark[]} marks the most urgent first, which so have the first choice of room
 * @param {{centre: MapMark | undefined, zoom: number}} view
 * @param {Pair} size
 */
export function drawMap(marks, { centre, zoom }, [width, height]) {
  const toMetres = metresFrom((centre ?? marks[0]).position_deg);
  const places = marks.map((mark) => toMetres(mark.position_deg));
  /** @type {Pair[]} */
  const corners = places.flatMap(([x, y]) => [[x - LEAST_REACH_M, y - LEAST_REACH_M], [x + LEAST_REACH_M, y + LEAST_REACH_M]]);
  const whole = fitted(corners, width, height, BORDER_PX);
  const [midX, midY] = centre ? [0, 0] : whole.toWorld([width / 2, height / 2]);
  const scale = whole.scale * zoom;
  /** @type {(position_deg: Pair) => Pair} */
  const toScreen = (position_deg) => {
    const [x, y] = toMetres(position_deg);
    return [width / 2 + (x - midX) * scale, height / 2 - (y - midY) * scale];
  };
  const points = marks.map((mark) => toScreen(mark.position_deg));
  const room = new Room(points, 9, [width, height - 18]);
  const labels = marks.flatMap((mark, index) => {
    const text = mark.state === "old" ? `${mark.name} · ${mark.age}` : mark.name;
    const [x, y] = points[index];
    const at = x >= 0 && x <= width && y >= 0 && y <= height && room.takeBeside(text, [x, y], true);
    return at ? [{ text, state: mark.state, at, of: points[index] }] : [];
  });
  return svg("svg", { width, height, role: "img", "aria-label": "Where everyone is, north up" },
    ...marks.map((mark) => svg("polyline", { class: "trail", points: mark.trail_deg.map(toScreen).join(" ") })),
    // A name that had to stand further off must not be taken for a neighbour's.
    ...labels.filter(({ at, of }) => Math.abs(at[1] - of[1]) > (at[0] === of[0] ? NEAR_PX : 0))
      .map(({ at, of }) => svg("polyline", { class: "line faint", points: [of, at].join(" ") })),
    ...marks.map((mark, index) => symbolOf(mark, points[index])).reverse(),
    svg("g", { class: "names" }, ...labels.map(({ text, state, at }) => svg("text", { class: `halo ${state}`, x: at[0], y: at[1] + 4 }, text))),
    svg("text", { x: width - 30, y: 16 }, "N ↑"),
    svg("g", { transform: "translate(8 -5)" }, scaleBar(scale, height)));
}
