import { Card, html, remark } from "../common/dom.js";
import { filteredTable, filteredTexts } from "../common/filtered_table.js";
import { addHeader, page, pageData } from "../common/lone_page.js";
import { shownPlot } from "./shown_plot.js";
import { hashOf, intervalOf, seriesOf, shown, viewFrom, worstOf } from "./sweep_grid.js";

/** @param {SweepPage} sweep */
function remarksOn({ provenance, seeds, missing_jobs, failing_runs, faults, overrides, points }) {
  const jobs = points.length * seeds;
  return [
    missing_jobs < jobs && `${provenance}. ${jobs} ${jobs === 1 ? "run" : "runs"}, ${seeds} at each point.`,
    overrides.length > 0 && `For every run: ${overrides.join(", ")}.`,
    missing_jobs > 0 && `${missing_jobs} of ${jobs} runs are missing, and count in no figure.`,
    failing_runs > 0 && `${failing_runs} of ${jobs} runs did not meet an expectation.`,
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
    this.view = viewFrom(sweep, location.hash.slice(1));
    this.logarithmic = html("input", { type: "checkbox" });
    this.logarithmic.checked = this.view.isLogarithmic;
    this.logarithmic.addEventListener("change", () => this.change({ isLogarithmic: this.logarithmic.checked }));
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
    this.draw();
  }

  get figure() {
    return this.sweep.figures[this.view.figure];
  }

  /** @param {Partial<SweepView>} changes */
  remember(changes) {
    history.replaceState(null, "", `#${hashOf(this.sweep, Object.assign(this.view, changes))}`);
  }

  /** @param {Partial<SweepView>} changes */
  change(changes) {
    this.remember(changes);
    this.draw();
  }

  draw() {
    const { sweep, view, figure } = this;
    const [linear, logarithmic] = figure.plots[view.across];
    this.axisMenus.forEach((each, index) => { each.hidden = index === view.across || sweep.axes[index].values.length === 1; });
    this.logarithmicLabel.hidden = logarithmic === undefined;
    const lines = seriesOf(sweep, view);
    const marks = lines.flatMap((line) => line.marks);
    this.plot.show(() => (marks.some(({ estimate }) => estimate)
      ? [...shownPlot((view.isLogarithmic && logarithmic) || linear, lines, (mark) => this.choose(mark)), remark(this.caption(marks))]
      : [remark("No run at these points has this figure.")]));
    this.points.show(() => filteredTable("points", [...sweep.axes.map(({ key }) => key), "Seeds", "Mean", "95% interval", "Worst", ""],
      marks.map((mark) => ({ words: mark.values.join(" "), isAmiss: !mark.estimate, cells: () => this.rowOf(mark) }))));
    this.show(marks.find(({ point, estimate }) => estimate && point === view.point) ?? worstOf(marks, figure));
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
  choose(mark) {
    this.remember({ point: mark.point });
    this.show(mark);
  }

  /** @param {SweepMark} mark */
  show({ point, values, estimate }) {
    this.rerun.root.hidden = !estimate;
    if (!estimate) {
      return;
    }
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
if (sweepData.unmet.length > 0) {
  new Card(page, "Not met", "full").show(() => filteredTexts("expectations", ["Expectation", "Failure"], sweepData.unmet));
}
new SweepExplorer(sweepData);
