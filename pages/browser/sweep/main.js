import { Card, html, remark, table } from "../common/dom.js";
import { addHeader, page, pageData } from "../common/lone_page.js";
import { firstView, intervalOf, seriesOf, shown, worstOf } from "./sweep_grid.js";
import { sweepPlot } from "./sweep_plot.js";

const MOST_ROWS = 1000;
const NO_AXIS = { key: "", values: [""], numbers: null };

/** @param {SweepPage} sweep */
function remarksOn({ provenance, seeds, missing_jobs, faults, overrides, points }) {
  const jobs = points.length * seeds;
  return [
    missing_jobs < jobs && `${provenance}. ${jobs} ${jobs === 1 ? "run" : "runs"}, ${seeds} at each point.`,
    overrides.length > 0 && `For every run: ${overrides.join(", ")}.`,
    missing_jobs > 0 && `${missing_jobs} of ${jobs} runs are missing, and count in no figure.`,
    faults > 0 && `Protocol faults: ${faults}, as faults.csv lists.`,
  ].filter((text) => text !== false);
}

/**
 * @param {string} label
 * @param {string[]} options
 * @param {number} chosen
 * @param {(index: number) => void} choose
 */
function menu(label, options, chosen, choose) {
  const select = html("select", { "aria-label": label }, ...options.map((text) => html("option", {}, text)));
  select.selectedIndex = chosen;
  select.addEventListener("change", () => choose(select.selectedIndex));
  return html("label", {}, label, select);
}

/** @param {string} command */
function commandBox(command) {
  const text = html("code", { "aria-label": "Command" }, command);
  const copy = html("button", {}, "Copy");
  copy.addEventListener("click", async () => {
    getSelection()?.selectAllChildren(text);
    try {
      await navigator.clipboard.writeText(command);
      copy.textContent = "Copied";
    } catch {
      // A browser keeps the clipboard from a page that came over plain HTTP.
      copy.textContent = "Press Ctrl-C";
    }
  });
  return html("div", { class: "command" }, text, copy);
}

class SweepExplorer {
  /** @param {SweepPage} sweep */
  constructor(sweep) {
    this.sweep = sweep;
    this.view = firstView(sweep);
    this.chosenPoint = -1;
    this.logarithmic = html("input", { type: "checkbox" });
    this.logarithmic.addEventListener("change", () => this.draw());
    this.logarithmicLabel = html("label", { class: "check" }, this.logarithmic, "Logarithmic");
    this.axisMenus = sweep.axes.map(({ key, values }, axis) =>
      menu(key, ["a line for each", ...values], (this.view.fixed[axis] ?? -1) + 1,
        (index) => this.change({ fixed: this.view.fixed.with(axis, index === 0 ? null : index - 1) })));
    const against = menu("Against", sweep.axes.map(({ key }) => key), this.view.across, (across) => this.change({ across }));
    against.hidden = sweep.axes.length === 0;
    this.plot = new Card(page, "Figures", "full");
    this.plot.body.before(html("div", { class: "menus" },
      menu("Figure", sweep.figures.map(({ label }) => label), this.view.figure, (figure) => this.change({ figure })),
      against, ...this.axisMenus, this.logarithmicLabel));
    this.rerun = new Card(page, "Worst seed", "full");
    this.rerun.body.ariaLive = "polite";
    this.points = new Card(page, "Points", "full");
    addEventListener("resize", () => this.draw());
    this.draw();
  }

  get figure() {
    return this.sweep.figures[this.view.figure];
  }

  /** @param {Partial<SweepView>} changes */
  change(changes) {
    Object.assign(this.view, changes);
    this.draw();
  }

  draw() {
    const { sweep, view, figure } = this;
    const axis = sweep.axes[view.across] ?? NO_AXIS;
    this.axisMenus.forEach((each, index) => { each.hidden = index === view.across || sweep.axes[index].values.length === 1; });
    this.logarithmicLabel.hidden = !axis.numbers?.every((number) => number > 0);
    const isLogarithmic = this.logarithmic.checked && !this.logarithmicLabel.hidden;
    const lines = seriesOf(sweep, view);
    const marks = lines.flatMap((line) => line.marks);
    this.plot.show((width) => (marks.some(({ estimate }) => estimate)
      ? [...sweepPlot(lines, { axis, figure, isLogarithmic, width }, (mark) => this.choose(mark)), remark(this.caption(marks))]
      : [remark("No run at these points has this figure.")]));
    this.points.show(() => [
      html("div", { class: "scroll" }, table([...sweep.axes.map(({ key }) => key), "Seeds", "Mean", "95% interval", "Worst", ""],
        marks.slice(0, MOST_ROWS).map((mark) => this.rowOf(mark)))),
      remark(marks.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${marks.length}. summary.csv has all.` : "")]);
    this.choose(marks.find(({ point, estimate }) => estimate && point === this.chosenPoint) ?? worstOf(marks, figure));
  }

  /** @param {SweepMark[]} marks */
  caption(marks) {
    const { provenance, seeds } = this.sweep;
    const lacking = marks.filter(({ estimate }) => !estimate).length;
    const limits = this.figure.ceiling === null ? "0" : `0 and ${this.figure.ceiling}`;
    return [`${provenance}.`,
      seeds === 1 ? "One seed, so no intervals." : `Means over the seeds, with 95% intervals by Student's t, cut off at ${limits}.`,
      lacking > 0 ? `No figure at ${lacking} of ${marks.length} points.` : "", "Click a point for its worst seed."].join(" ");
  }

  /** @param {SweepMark} mark */
  rowOf(mark) {
    const { values, estimate, point } = mark;
    if (!estimate) {
      return [...values, "0", this.sweep.points[point].runs > 0 ? "no figure" : "not run", "", "", ""];
    }
    const [mean, halfWidth, seeds, worstSeed, worst] = estimate;
    const button = html("button", {}, `Rerun seed ${worstSeed}`);
    button.addEventListener("click", () => {
      this.choose(mark);
      this.rerun.root.querySelector("button")?.focus();
    });
    return [...values, String(seeds), shown(mean),
      halfWidth === null ? "needs two seeds" : intervalOf(estimate, this.figure).map(shown).join(" to "), shown(worst), button];
  }

  /** @param {SweepMark} mark */
  choose({ point, values, estimate }) {
    this.rerun.root.hidden = !estimate;
    if (!estimate) {
      return;
    }
    this.chosenPoint = point;
    page.querySelector(".mark.chosen")?.classList.remove("chosen");
    page.querySelector(`.mark[data-point="${point}"]`)?.classList.add("chosen");
    const [mean, , seeds, worstSeed, worst] = estimate;
    const { runs, command } = this.sweep.points[point];
    this.rerun.show(() => [
      html("p", {}, html("strong", {}, values.map((value, axis) => `${this.sweep.axes[axis].key} = ${value}`).join(", "))),
      html("p", {}, `Seed ${worstSeed} has the ${this.figure.is_more_better ? "lowest" : "highest"} ${this.figure.name}: ` +
        `${shown(worst)}, against a mean of ${shown(mean)}.${seeds < runs ? ` Only ${seeds} of ${runs} seeds have this figure.` : ""}`),
      commandBox(`${command} --seed ${worstSeed}`)]);
  }
}

/** @type {SweepPage} */
const sweepData = pageData();
addHeader(`Sweep of ${sweepData.title}`, remarksOn(sweepData));
new SweepExplorer(sweepData);
