import { SERIES_COLOURS } from "../common/chart.js";
import { Card, figure, html, table } from "../common/dom.js";
import { Explorer } from "./explorer.js";
import { labBesideTwin, labLinks, labRadios, logClocks } from "./lab_views.js";
import { addChart, addHeader, page, pageData } from "../common/lone_page.js";
import { slotUse } from "../common/picture_views.js";
import { players } from "./report_audio.js";
import { costliestFaults, delayDistribution, percentText, whoHeardWhat } from "./report_views.js";
import { RunHistory } from "./run_history.js";
import { surveyMargins, surveyTrack } from "../common/survey_view.js";

// Beyond this many seconds of audio in all, making a player for every node would slow the page.
const MOST_WHOLE_AUDIO_S = 1000;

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
function addHeadlines({ report: { summary, failure, faults, spurts, expectations }, delays_ms }) {
  const delay = medianOf(Object.values(delays_ms).flat());
  const met = expectations.filter((each) => each.met).length;
  page.append(html("div", { class: "figures full" },
    figure(percentText(summary.heard_percent), "of what was said was heard"),
    figure(percentText(summary.whole_percent), `whole: ${summary.whole_pairs} of ${summary.pairs} got 98% of a spurt`),
    figure(summary.bursts_per_frame?.toFixed(1) ?? "none", "bursts a frame"),
    figure(`${spurts.filter((spurt) => spurt.speech_s !== null).length} of ${spurts.length}`, "presses got the floor"),
    figure(delay === undefined ? "none" : `${delay} ms`, "mouth to ear, median"),
    expectations.length > 0 ? figure(`${met} of ${expectations.length}`, "expectations met") : ""));
  if (failure) {
    new Card(page, "The run broke off", "full").show(() => [html("p", { class: "error" }, failure)]);
  }
  if (faults.length > 0) {
    new Card(page, "Protocol faults", "full").show(() =>
      faults.slice(0, 50).map(({ kind, at_s, why }) => html("p", { class: "error" }, `${kind} at ${at_s.toFixed(2)} s: ${why}`)));
  }
  if (met < expectations.length) {
    new Card(page, "Not met", "full").show(() =>
      expectations.flatMap((each) => each.failures).slice(0, 50).map((text) => html("p", { class: "error" }, text)));
  }
}

/** @param {RunPage["report"]} report */
function addOrigins({ lab, clocks, warnings }) {
  if (clocks && warnings.length > 0) {
    new Card(page, "Warnings", "full").show(() => warnings.slice(0, 50).map((text) => html("p", {}, text)));
  }
  const twin = lab?.twin;
  if (twin && twin.pairs.length > 0) {
    new Card(page, "The lab beside its emulated twin", "full").show(() => labBesideTwin(twin));
  }
  if (lab) {
    new Card(page, "Links").show(() => labLinks(lab));
    new Card(page, "Radios").show(() => [...labRadios(lab), ...logClocks(clocks ?? [])]);
  } else if (clocks) {
    new Card(page, "Logs", "full").show(() => logClocks(clocks));
  }
}

/** @param {RunPage} run */
function showRun(run) {
  const { report, chronicle } = run;
  addHeader(run.title, [run.provenance
    ? `${run.provenance}. From the nodes' logs: ${report.emulated_s.toFixed(1)} s, profile ${run.profile}, Talkaround ${report.version}.`
    : `Emulated by the ${report.engine} engine, not measured on a radio. ${report.emulated_s} s, profile ${run.profile}, seed ${report.seed}, Talkaround ${report.version}.`]);
  if (run.survey_links.length > 0) {
    addSurveyCharts(run.survey_links);
    if (report.spurts.length + report.messages.length === 0) {
      return;
    }
  }
  addHeadlines(run);
  addOrigins(report);
  const faults = new Card(page, "Where speech was lost", "full");
  const explorer = new Explorer(page, new RunHistory(run), run.audio);
  faults.show(() => costliestFaults(report.spurts, explorer.visit.bind(explorer)));
  new Card(page, "Who heard what", "full").show(() => whoHeardWhat(report.spurts, explorer.visit.bind(explorer)));
  addChart("Slots", "full", (width) => slotUse(chronicle.slot_use, width));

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
  const audio_s = Object.keys(run.audio).length * report.emulated_s;
  if (audio_s > 0 && audio_s <= MOST_WHOLE_AUDIO_S) {
    new Card(page, "What each node heard", "full").show(() => players(run.audio));
  }
}

showRun(pageData());
