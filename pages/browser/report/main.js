import { SERIES_COLOURS } from "../common/chart.js";
import { Card, figure, html, remark } from "../common/dom.js";
import { filteredTable, filteredTexts } from "../common/filtered_table.js";
import { Explorer } from "./explorer.js";
import { labBesideTwin, labLinks, labRadios, logClocks } from "./lab_views.js";
import { addChart, addHeader, page, pageData } from "../common/lone_page.js";
import { slotUse } from "../common/picture_views.js";
import { players } from "./report_audio.js";
import { costliestFaults, delayDistribution, percentText, whoHeardWhat } from "./report_views.js";
import { RunHistory } from "./run_history.js";
import { alertTable, groupTable, messageTable } from "./sent_views.js";
import { surveyMargins, surveyTrack } from "../common/survey_view.js";

// Beyond this many seconds of audio in all, making a player for every node would slow the page.
const MOST_WHOLE_AUDIO_S = 1000;

/** @param {SurveyLink[]} links */
function addSurveyCharts(links) {
  addChart("Margin", "", (width) => surveyMargins(links, width));
  addChart("Track", "", (width) => surveyTrack(links, width));
}

/** @param {RunPage["report"]["plain_calls"]} calls */
function plainCallTable(calls) {
  return filteredTable("calls", ["When", "Talker", "Listener", "Intelligibility", "Mouth to ear"], calls.flatMap(({ talker, pressed_s, listeners }) =>
    Object.entries(listeners).map(([name, { intelligibility, mouth_to_ear_ms }]) => ({
      words: `${talker} ${name}`,
      isAmiss: intelligibility === 0,
      cells: () => [`${pressed_s.toFixed(2)} s`, talker, name, intelligibility?.toFixed(2) ?? "", mouth_to_ear_ms === null ? "" : `${mouth_to_ear_ms} ms`],
    }))));
}

/** @param {Pair[]} counts */
function medianOf(counts) {
  let left = counts.reduce((sum, [, count]) => sum + count, 0) / 2;
  return counts.toSorted((a, b) => a[0] - b[0]).find(([, count]) => (left -= count) < 0)?.[0];
}

/**
 * @param {string} topic by which a finding leads to it
 * @param {string} title
 */
function topicCard(topic, title) {
  const card = new Card(page, title, "full");
  card.root.id = topic;
  return card;
}

/** @param {RunPage} run */
function addFindings({ findings }) {
  page.append(html("section", { class: "card full" }, html("ul", { class: "findings", "aria-label": "Findings" },
    ...findings.map(({ level, topic, text }) => html("li", { class: level }, html("a", { href: `#${topic}` }, text))))));
}

/**
 * A figure that the run had nothing to measure on is left out.
 * @param {RunPage} run
 */
function addFigures({ report: { summary, spurts }, delays_ms }) {
  const delay = medianOf(Object.values(delays_ms).flat());
  const { heard_percent, whole_percent, intelligibility, bursts_per_frame } = summary;
  page.append(html("div", { class: "figures full" },
    heard_percent === null ? "" : figure(percentText(heard_percent), "of what was said was heard"),
    whole_percent === null ? "" : figure(percentText(whole_percent), `whole: ${summary.whole_pairs} of ${summary.pairs} got 98% of a spurt`),
    figure(`${spurts.filter((spurt) => spurt.speech_s !== null).length} of ${spurts.length}`, "presses got the floor"),
    intelligibility === null ? "" : figure(intelligibility.toFixed(2), "intelligibility, from 0 to 1"),
    delay === undefined ? "" : figure(`${delay} ms`, "mouth to ear, median"),
    bursts_per_frame === null ? "" : figure(bursts_per_frame.toFixed(1), "bursts a frame")));
}

/** @param {RunPage} run */
function addTroubles({ report: { faults, expectations, warnings }, findings }) {
  const ending = findings.find(({ topic }) => topic === "ending");
  if (ending) {
    topicCard("ending", "The run is incomplete").show(() => [html("p", { class: "error" }, `${ending.text} This page covers the time until then.`)]);
  }
  if (faults.length > 0) {
    topicCard("faults", "Protocol faults").show(() =>
      filteredTexts("faults", ["When", "Kind", "Why"], faults.map(({ kind, at_s, why }) => [`${at_s.toFixed(2)} s`, kind, why])));
  }
  if (expectations.length > 0) {
    topicCard("expectations", "Expectations").show(() => filteredTable("results", ["Expectation", "Result"],
      expectations.flatMap(({ name, met, failures }, index) => (met ? ["Met"] : failures.map((failure) => `Not met: ${failure}`)).map((result) => ({
        words: `${name ?? ""} ${result}`,
        isAmiss: !met,
        cells: () => [name ?? `number ${index + 1}`, html("span", { class: met ? "good" : "bad" }, result)],
      })))));
  }
  if (warnings.length > 0) {
    topicCard("warnings", "Warnings").show(() => filteredTexts("warnings", [], warnings.map((text) => [text])));
  }
}

/** @param {RunPage["report"]} report */
function addOrigins({ lab, clocks }) {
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
  const isSurveyAlone = run.survey_links.length > 0 && report.spurts.length + report.messages.length + report.alerts.length === 0;
  if (!isSurveyAlone) {
    addFindings(run);
  }
  if (report.spurts.length > 0) {
    addFigures(run);
  }
  addTroubles(run);
  if (run.survey_links.length > 0) {
    addSurveyCharts(run.survey_links);
  }
  if (isSurveyAlone) {
    return;
  }
  if (report.alerts.length > 0) {
    topicCard("alerts", "Alerts").show(() => alertTable(report.alerts));
  }
  if (report.messages.length > 0) {
    topicCard("messages", "Messages").show(() => messageTable(report.messages));
  }
  if (report.plain_calls.length > 0) {
    topicCard("plain", "Over FM or M17").show(() => plainCallTable(report.plain_calls));
  }
  addOrigins(report);
  const losses = report.spurts.length > 0 ? topicCard("speech", "Where speech was lost") : null;
  const explorer = new Explorer(page, new RunHistory(run), run.audio);
  const visit = explorer.visit.bind(explorer);
  losses?.show(() => costliestFaults(report.spurts, visit));
  topicCard("presses", "Who heard what").show(() =>
    (report.spurts.length > 0 ? whoHeardWhat(report.spurts, Object.keys(run.groups).length > 1, visit) : [remark(report.plain_calls.length > 0 ? "No terminal pressed a key." : "Nobody pressed a key.")]));
  topicCard("groups", "Groups").show(() => groupTable(run.groups));
  addChart("Slots", "full", (width) => slotUse(chronicle.slot_use, width));

  const listeners = Object.entries(run.delays_ms);
  /** @type {[string, Pair[]][]} */
  const delays = listeners.length <= SERIES_COLOURS ? listeners : [["all", listeners.flatMap(([, counts]) => counts)]];
  /** @type {Pair[]} */
  const access = report.spurts.flatMap(({ access_ms }) => (access_ms === null ? [] : [[access_ms, 1]]));
  addChart("Mouth to ear", "", (width) => delayDistribution(delays, "Mouth to ear", "Frames played within, %", width));
  addChart("Access", "", (width) => delayDistribution([["all", access]], "Access", "Granted presses within, %", width));
  const audio_s = Object.keys(run.audio).length * report.emulated_s;
  if (audio_s > 0 && audio_s <= MOST_WHOLE_AUDIO_S) {
    new Card(page, "What each node heard", "full").show(() => players(run.audio));
  }
}

showRun(pageData());
