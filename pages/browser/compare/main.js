import { Card, html, svg, withDetail } from "../common/dom.js";
import { filteredTable } from "../common/filtered_table.js";
import { addHeader, page, pageData } from "../common/lone_page.js";

const HALF_WIDTH_PX = 44;

/** @typedef {{difference: number, low: number | null, high: number | null, verdict: string, fails: boolean}} Difference */

/**
 * The interval beside the line of no change, each on a scale of its own.
 * @param {Difference} each
 */
function intervalBar({ difference, low, high }) {
  const ends = [low ?? difference, high ?? difference];
  const x = (/** @type {number} */ value) => HALF_WIDTH_PX + (HALF_WIDTH_PX - 4) * value / (Math.max(...ends.map(Math.abs)) || 1);
  return svg("svg", { width: 2 * HALF_WIDTH_PX, height: 14, "aria-hidden": "true" },
    svg("path", { class: "line faint", d: `M${HALF_WIDTH_PX} 0v14` }),
    svg("path", { class: "line", d: `M${x(ends[0])} 7H${x(ends[1])}` }),
    svg("circle", { class: "fill", cx: x(difference), cy: 7, r: 3 }));
}

/** @param {Difference} each */
function colourOf({ fails, verdict }) {
  return fails ? "bad" : { worse: "fair", better: "good" }[verdict] ?? "faint";
}

/**
 * After their headings, the rows are in the order of the figures.
 * @type {{old: string, new: string, fails: boolean, headline: string, remarks: string[], figures: Difference[], rows: string[][]}}
 */
const comparison = pageData();
const rows = comparison.rows.slice(1);
addHeader(`${comparison.new} against ${comparison.old}`, comparison.remarks);
new Card(page, "Verdict", "full").show(() => [html("strong", { class: comparison.fails ? "bad" : "good" }, comparison.headline)]);
if (rows.length > 0) {
  new Card(page, "Figures that differ", "full").show(() => filteredTable("figures", ["Figure", "Verdict", "Difference"], rows.map((row, index) => {
    const [each, [name, verdict, difference, interval, before, after, pairs, at]] = [comparison.figures[index], row];
    return {
      words: row.join(" "),
      isAmiss: each.verdict === "worse",
      cells: () => [withDetail(html("span", {}, ...name.split(/(?<=_)/).flatMap((part) => [part, html("wbr")])),
        `${at ? `at ${at}: ` : ""}from ${before} to ${after}, over ${pairs} pairs`),
      html("span", { class: colourOf(each) }, verdict), html("div", { class: colourOf(each) }, withDetail(difference, interval), intervalBar(each))],
    };
  })));
}
