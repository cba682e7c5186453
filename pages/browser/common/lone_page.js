// The frame of a page that stands alone.

import { Card, byId, html, remark } from "./dom.js";

export const page = byId("report", HTMLElement);

export function pageData() {
  return JSON.parse(byId("data", HTMLScriptElement).text);
}

/**
 * @param {string} title
 * @param {string[]} remarks
 */
export function addHeader(title, remarks) {
  document.title = `${title} - Talkaround`;
  page.append(html("header", { class: "full" }, html("h1", {}, title), ...remarks.map(remark)));
}

/**
 * Draws now, and again when the width changes.
 * @param {string} title
 * @param {string} size
 * @param {(width: number) => Node[]} draw
 */
export function addChart(title, size, draw) {
  const card = new Card(page, title, size);
  card.show(draw);
  // A phone also resizes when its address bar hides, which must not wipe a mark.
  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth !== width) {
      width = innerWidth;
      card.show(draw);
    }
  });
}
