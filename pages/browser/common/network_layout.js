import { extent } from "./chart.js";

/** @typedef {{a: string, b: string, margin_db: number, lesser: MapLink, greater: MapLink}} Edge */

/**
 * Both directions of a link as one edge, with the lesser margin and the greater.
 * @param {MapLink[]} links
 * @returns {Edge[]}
 */
export function edgesOf(links) {
  /** @type {Map<string, Edge>} */
  const edges = new Map();
  for (const link of links) {
    const [a, b] = [link.from, link.to].sort();
    const key = JSON.stringify([a, b]);
    const other = edges.get(key)?.lesser ?? link;
    const [lesser, greater] = link.margin_db < other.margin_db ? [link, other] : [other, link];
    edges.set(key, { a, b, margin_db: lesser.margin_db, lesser, greater });
  }
  return [...edges.values()];
}

/**
 * Hops between all nodes. Those with no path count as a little further than the furthest.
 * @param {string[]} names
 * @param {{a: string, b: string}[]} edges
 */
function hopsBetween(names, edges) {
  const hops = names.map((_, row) => names.map((__, column) => (row === column ? 0 : Infinity)));
  for (const { a, b } of edges) {
    const [first, second] = [names.indexOf(a), names.indexOf(b)];
    hops[first][second] = hops[second][first] = 1;
  }
  names.forEach((_, via) => hops.forEach((row) => row.forEach((direct, to) => {
    row[to] = Math.min(direct, row[via] + hops[via][to]);
  })));
  const apart = 1 + extent(hops.flat().filter(Number.isFinite))[1];
  return hops.map((row) => row.map((each) => Math.min(each, apart)));
}

/**
 * Places nodes so that their distances follow their hops (stress majorisation), long side across.
 * @param {string[]} names
 * @param {{a: string, b: string}[]} edges
 * @returns {Pair[]}
 */
export function placeByLinks(names, edges) {
  const hops = hopsBetween(names, edges);
  /** @type {Pair[]} */
  const places = names.map((_, index) => [index - names.length / 2, Math.sin(2.4 * index)]);
  for (let round = 0; round < 150; round += 1) {
    places.forEach(([x, y], index) => {
      let [sumX, sumY, weights] = [0, 0, 0];
      places.forEach(([otherX, otherY], other) => {
        const wanted = hops[index][other];
        if (wanted > 0) {
          const stretch = wanted / (Math.hypot(x - otherX, y - otherY) || 1);
          sumX += (otherX + (x - otherX) * stretch) / wanted ** 2;
          sumY += (otherY + (y - otherY) * stretch) / wanted ** 2;
          weights += 1 / wanted ** 2;
        }
      });
      places[index] = weights > 0 ? [sumX / weights, sumY / weights] : [x, y];
    });
  }
  const furthest = extent(hops.flat())[1];
  const start = hops.findIndex((row) => row.includes(furthest));
  const [from, to] = [places[start], places[hops[start].indexOf(furthest)]];
  const turn = -Math.atan2(to[1] - from[1], to[0] - from[0]);
  return places.map(([x, y]) => [x * Math.cos(turn) - y * Math.sin(turn), x * Math.sin(turn) + y * Math.cos(turn)]);
}

/**
 * Fits places into a box, at one scale in both directions, with y upwards.
 * @param {Pair[]} places
 * @param {number} width
 * @param {number} height
 * @param {number} border
 */
export function fitted(places, width, height, border) {
  const [xs, ys] = [extent(places.map(([x]) => x)), extent(places.map(([, y]) => y))];
  const scale = Math.min((width - 2 * border) / (xs[1] - xs[0] || 1), (height - 2 * border) / (ys[1] - ys[0] || 1e-9));
  const [midX, midY] = [(xs[0] + xs[1]) / 2, (ys[0] + ys[1]) / 2];
  return {
    scale,
    /** @type {(place: Pair) => Pair} */
    toScreen: ([x, y]) => [width / 2 + (x - midX) * scale, height / 2 - (y - midY) * scale],
    /** @type {(point: Pair) => Pair} */
    toWorld: ([x, y]) => [midX + (x - width / 2) / scale, midY - (y - height / 2) / scale],
  };
}
