// Every string becomes a text node here, so no name or message can become markup.

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {Element} Made
 * @param {Made} made
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, String(value));
  }
  made.append(...children);
  return made;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...(Node | string)} children
 */
export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...(Node | string)} children
 */
export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) {
    throw new Error(`the page has no ${id}`);
  }
  return found;
}

/** @param {string} text */
export function remark(text) {
  return html("p", { class: "muted" }, text);
}

/**
 * @param {string[]} headings
 * @param {(Node | string)[][]} rows
 */
export function table(headings, rows) {
  const head = html("tr", {}, ...headings.map((heading) => html("th", { scope: "col" }, heading)));
  const body = rows.map((row) => html("tr", {}, ...row.map((cell) => html("td", {}, cell))));
  return html("table", {}, html("thead", {}, head), html("tbody", {}, ...body));
}

/**
 * @param {string} value
 * @param {string} label
 */
export function figure(value, label) {
  return html("div", { class: "card figure" }, html("strong", {}, value), remark(label));
}

/**
 * A cell's content, with a smaller line under it.
 * @param {Node | string} main
 * @param {string} detail
 */
export function withDetail(main, detail) {
  return html("div", {}, main, html("small", {}, detail));
}

/** A titled panel, whose drawing fits its width. */
export class Card {
  /**
   * @param {HTMLElement} parent
   * @param {string} title
   * @param {string} [size] "full", "major", "minor", or else half the width
   * @param {...Node} controls
   */
  constructor(parent, title, size = "", ...controls) {
    this.body = html("div");
    const head = html("div", { class: "card-head" }, html("h2", {}, title), ...controls);
    this.root = html("section", { class: `card ${size}` }, head, this.body);
    parent.append(this.root);
  }

  /** @param {(width: number) => Node[]} draw */
  show(draw) {
    this.body.replaceChildren(...draw(this.body.clientWidth));
  }
}
