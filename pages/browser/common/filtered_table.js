import { html, remark, table } from "./dom.js";

const MOST_ROWS = 200;

/** @typedef {{words: string, isAmiss: boolean, cells: () => (Node | string)[]}} Row */

/**
 * A table whose rows can be searched by their `words`. Only those that are shown are made.
 * @param {string} things what the rows are, such as "presses"
 * @param {string[]} headings
 * @param {Row[]} rows
 */
export function filteredTable(things, headings, rows) {
  const search = html("input", { type: "search", placeholder: "Filter", "aria-label": `Filter the ${things}` });
  const onlyAmiss = html("input", { type: "checkbox" });
  const amissLabel = html("label", { class: "check" }, onlyAmiss, "Only what went wrong");
  amissLabel.hidden = rows.every((row) => row.isAmiss === rows[0].isAmiss);
  const controls = html("div", { class: "controls filter" }, search, amissLabel);
  controls.hidden = rows.length < 2;
  const shown = html("div", { class: "scroll wrapping", tabindex: 0 });
  const count = remark("");
  const draw = () => {
    const wanted = search.value.toLowerCase().split(" ");
    const found = rows.filter(({ words, isAmiss }) =>
      (isAmiss || !onlyAmiss.checked) && wanted.every((word) => words.toLowerCase().includes(word)));
    shown.replaceChildren(table(headings, found.slice(0, MOST_ROWS).map((row) => row.cells())));
    count.textContent = (found.length < rows.length ? `${found.length} of ${rows.length} ${things} match. ` : "") +
      (found.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${found.length} are shown. The filter finds the rest.` : "");
  };
  controls.addEventListener("input", draw);
  draw();
  return [controls, shown, count];
}

/**
 * @param {string} things
 * @param {string[]} headings
 * @param {string[][]} rows all of which went wrong
 */
export function filteredTexts(things, headings, rows) {
  return filteredTable(things, headings, rows.map((cells) => ({ words: cells.join(" "), isAmiss: true, cells: () => cells })));
}
