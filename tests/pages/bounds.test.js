// A margin that is only a lower bound is marked wherever it is shown.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { openPage } from "../web/browser_support.js";
import { Desk, SOURCE, eventually } from "../web/support.js";

const CLIPS = "front_end = {clip_dbfs = -25}";

async function run(desk, command) {
  const { status, output } = await desk.run(command);
  assert.equal(status, 0, output);
  return output;
}

test("a route's margin is a bound if its weakest hop clips or is too strong to measure", async (t) => {
  const desk = new Desk(t);
  const links = [["a", "clips", 38], ["a", "strong", 60], ["a", "plain", 30], ["clips", "behind", 30], ["clips", "weak", 10], ["strong", "far", 60]];
  desk.write("story.toml", `duration_s = 4
    node = [{name = "a"}, {name = "clips", ${CLIPS}}, ${["strong", "plain", "behind", "weak", "far"].map((name) => `{name = "${name}"}`)}]
    link = [${links.map(([from, to, db]) => `{between = ["${from}", "${to}"], margin_db = ${db}}`)}]
    event = [{at_s = 0.3, node = "a", do = "talk", for_s = 3}]`);
  const summary = await run(desk, "talkaround run story.toml --out out");
  const { listeners } = JSON.parse(readFileSync(desk.path("out/report.json"))).spurts[0];
  for (const [name, isBound] of Object.entries({ clips: true, strong: true, plain: false, behind: true, weak: false, far: true })) {
    assert.equal(listeners[name].margin_is_bound, isBound, name);
    assert.match(summary, new RegExp(`^  ${name} .* ${isBound ? "≥" : ""}${listeners[name].relay_value_db.toFixed(1)} dB`, "m"));
  }
  const page = await openPage(t, `file://${desk.path("out/report.html")}`);
  for (const [name, marks] of [["clips", 1], ["plain", 0]]) {
    const table = page.locator("#presses table");
    await table.locator("td").nth((await table.locator("th").allTextContents()).indexOf(name)).getByRole("button").click();
    await page.getByText(new RegExp(`^${name} heard .*, with a margin of ${marks ? "≥" : ""}\\d`)).waitFor();
    await eventually(async () => await page.getByLabel("The link's margin over time").locator(".bound").count() === marks);
  }
});

test("the bursts engine marks a margin that is too high to measure", async (t) => {
  const desk = new Desk(t);
  desk.write("story.toml", `duration_s = 2\nengine = "bursts"\nnode = [{name = "a"}, {name = "b"}]
    link = [{between = ["a", "b"], margin_db = 60}]\nevent = [{at_s = 0.3, node = "a", do = "talk", for_s = 1}]`);
  assert.match(await run(desk, "talkaround run story.toml"), /≥\d\d\.\d dB/);
});

test("a survey's percentile is a bound if the margins that are could move it", async (t) => {
  const desk = new Desk(t);
  desk.write("story.toml", `duration_s = 8\nnode = [{name = "a", survey = "beacon"}, {name = "b", survey = "answer", ${CLIPS}}]
    link = [{between = ["a", "b"], margin_db = 4}]\nevent = [{at_s = 2.5, do = "set-link", between = ["a", "b"], margin_db = 55}]`);
  await run(desk, "talkaround run story.toml --out out");
  const boundsOf = async (file) => JSON.parse(await run(desk, `talkaround survey report ${file} --json 2> /dev/null`)).links[0].margin_is_bound;
  // At a they are too high, and at b clipped.
  for (const file of ["out/survey-a.csv", "out/survey-b.csv"]) {
    assert.deepEqual(await boundsOf(file), { 1: false, 10: false, 50: true, 90: true });
  }
  const text = await run(desk, "talkaround survey report out/survey-a.csv --html a.html");
  assert.match(text, /10%: \d+\.\d dB {3}50%: ≥\d/);
  assert.match(text, /90%: unknown, too strong/);
  const page = await openPage(t, `file://${desk.path("a.html")}`);
  assert.match((await page.locator("tbody tr").first().locator("td").allTextContents()).join("|"), /\|\d+\.\d dB\|≥\d+\.\d dB\|≥/);
  await page.getByText("at least this").waitFor();
});

test("a live node's status marks them", async (t) => {
  const desk = new Desk(t);
  desk.write("air.toml", `duration_s = 120\nnode = [{name = "a"}, {name = "b"}, {name = "c"}]
    link = [{between = ["a", "b"], margin_db = 55}, {between = ["a", "c"], margin_db = 20}]`);
  await run(desk, "talkaround keygen --out group.key");
  const air = desk.start("talkaround air air.toml --wait");
  ["a", "b", "c"].forEach((name, index) => desk.start(
    `talkaround node --hw ${SOURCE}/hw-configs/loopback.toml --key group.key --name ${name} --id ${index + 1} --mic none --speaker none`));
  await air.prints(/(joined[^]*){3}/);
  await eventually(async () => (await desk.run("talkaround ctl press --node a")).output === "granted\n");
  for (const [name, isBound] of [["b", true], ["c", false]]) {
    const status = await eventually(async () => {
      const read = JSON.parse(await run(desk, `talkaround ctl status --json --node ${name}`));
      return read.frames_played > 10 && read;
    });
    assert.deepEqual([status.margin_is_bound, status.bound_margins], [isBound, isBound ? [1] : []]);
  }
});
