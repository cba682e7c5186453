import { SERIES_COLOURS } from "./chart.js";
import { Card, byId, figure, html, remark, table } from "./dom.js";
import { NetworkView } from "./network_view.js";
import { floorTimeline, marginsOverTime, slotUse } from "./picture_views.js";
import { audienceOf, delayDistribution, players, spurtName, whoHeardWhat } from "./report_views.js";
import { surveyLinkName, surveyMargins, surveyTrack } from "./survey_view.js";

const page = byId("report", HTMLElement);

/**
 * Draws now, and again when the width changes.
 * @param {string} title
 * @param {string} size
 * @param {(width: number) => Node[]} draw
 */
function addChart(title, size, draw) {
  const card = new Card(page, title, size);
  card.show(draw);
  addEventListener("resize", () => card.show(draw));
}

/** @param {SurveyLink[]} links */
function addSurveyCharts(links) {
  addChart("Margin", "", (width) => surveyMargins(links, width));
  addChart("Track", "", (width) => surveyTrack(links, width));
}

/** @param {Pair[]} counts */
function medianOf(counts) {
  let left = counts.reduce((sum, [, count]) => sum + count, 0) / 2;
  return counts.toSorted((a, b) => a[0] - b[0]).find(([, count]) => (left -= count) < 0)?.[0];
}

/** @param {RunPage} run */
function addHeadlines({ report: { spurts, expectations }, delays_ms }) {
  const heard = spurts.flatMap((spurt) => audienceOf(spurt).map(([, each]) => [each.frames_received, spurt.frames_sent]));
  const [received, due] = heard.reduce((sum, each) => [sum[0] + each[0], sum[1] + each[1]], [0, 0]);
  const delay = medianOf(Object.values(delays_ms).flat());
  const met = expectations.filter((each) => each.met).length;
  page.append(html("div", { class: "figures full" },
    figure(`${spurts.filter((spurt) => spurt.ended_by).length} of ${spurts.length}`, "presses got the floor"),
    figure(due > 0 ? `${Math.floor((1000 * received) / due) / 10}%` : "none", "of frames reached their listeners"),
    figure(delay === undefined ? "none" : `${delay} ms`, "mouth to ear, median"),
    expectations.length > 0 ? figure(`${met} of ${expectations.length}`, "expectations met") : ""));
  if (met < expectations.length) {
    new Card(page, "Not met", "full").show(() =>
      expectations.flatMap((each) => each.failures).slice(0, 50).map((failure) => html("p", { class: "error" }, failure)));
  }
}

/** @param {RunPage} run */
function addNetwork({ report, picture }) {
  const spurts = report.spurts.filter((spurt) => spurt.frames_sent > 0);
  const choice = html("select", { "aria-label": "Spurt" }, ...spurts.map((spurt) => html("option", {}, spurtName(spurt))));
  choice.hidden = spurts.length === 0;
  const card = new Card(page, "The network", "", choice);
  const view = new NetworkView(card.body);
  card.root.append(remark("Routes at the spurt's end, and the links' margins at the run's end. Moving nodes are shown where they start."));
  const control = picture.nodes.find((node) => node.is_control)?.name ?? null;
  const draw = () => {
    const spurt = spurts.at(choice.selectedIndex);
    const listeners = new Map(Object.entries(spurt?.listeners ?? {}));
    const isFromControl = (/** @type {ListenerReport} */ each) => each.delivery?.endsWith("cast");
    const sourceOf = (/** @type {string} */ name) => {
      const listener = listeners.get(name);
      if (!spurt || !listener?.delivery) {
        return name === control && [...listeners.values()].some(isFromControl) ? (spurt?.talker ?? null) : null;
      }
      return isFromControl(listener) ? control : (listener.via ?? spurt.talker);
    };
    view.show(picture.nodes.map((node) => ({ ...node, is_on: true, source: sourceOf(node.name) })), picture.links, spurt?.talker ?? "");
  };
  draw();
  choice.addEventListener("change", draw);
  addEventListener("resize", draw);
}

/** @param {RunPage} run */
function showRun(run) {
  const { report, picture } = run;
  page.append(html("header", { class: "full" }, html("h1", {}, run.title),
    remark(`Emulated, not measured on a radio. ${report.emulated_s} s, profile ${run.profile}, seed ${report.seed}, Talkaround ${report.version}.`)));
  if (run.survey_links.length > 0) {
    addSurveyCharts(run.survey_links);
    if (report.spurts.length + report.messages.length === 0) {
      return;
    }
  }
  addHeadlines(run);
  addNetwork(run);
  addChart("Margins", "", (width) => marginsOverTime(picture, width));
  new Card(page, "Who heard what", "full").show(() => whoHeardWhat(report.spurts));
  addChart("Floor", "", (width) => floorTimeline(picture, width));
  addChart("Slots", "", (width) => slotUse(picture, width));

  const listeners = Object.entries(run.delays_ms);
  /** @type {[string, Pair[]][]} */
  const delays = listeners.length <= SERIES_COLOURS ? listeners : [["all", listeners.flatMap(([, counts]) => counts)]];
  /** @type {Pair[]} */
  const access = report.spurts.flatMap(({ access_ms }) => (access_ms === null ? [] : [[access_ms, 1]]));
  addChart("Mouth to ear", "", (width) => delayDistribution(delays, "Mouth to ear", "Frames played within, %", width));
  addChart("Access", "", (width) => delayDistribution([["all", access]], "Access", "Granted presses within, %", width));
  if (report.messages.length > 0) {
    new Card(page, "Messages", "full").show(() => [html("div", { class: "scroll" }, table(["Sent", "From", "To", "Content", "Outcome"],
      report.messages.map((each) => [`${each.sent_s} s`, each.from, each.to ?? "the group",
        each.text ?? (each.order ? `permanent transmit ${each.order}` : `status ${each.status}`), each.outcome])))]);
  }
  new Card(page, "What each node heard", "full").show(() => players(run.audio));
}

/** @param {SurveyPage} survey */
function showSurvey({ title, survey, summary }) {
  page.append(html("header", { class: "full" }, html("h1", {}, title), remark("A survey of link margins. Missed beacons count in the percentiles.")));
  const percents = Object.keys(summary.links[0]?.margin_percentiles_db ?? {});
  new Card(page, "Links", "full").show(() => [html("div", { class: "scroll" }, table(
    ["Link", "Beacons", "Missed", ...percents.map((percent) => `Margin at ${percent}%`), "Path-loss exponent"],
    summary.links.map((link) => [surveyLinkName(link), String(link.beacons), `${((100 * link.missed) / link.beacons).toFixed(1)}%`,
      ...Object.values(link.margin_percentiles_db).map((db) => (db === null ? "missed" : `${db.toFixed(1)} dB`)),
      link.path_loss?.exponent.toFixed(2) ?? "no fit"])))]);
  addSurveyCharts(survey);
}

/** @type {RunPage | SurveyPage} */
const content = JSON.parse(byId("data", HTMLScriptElement).text);
document.title = `${content.title} - Talkaround`;
if ("survey" in content) {
  showSurvey(content);
} else {
  showRun(content);
}
