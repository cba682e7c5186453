import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { openPage } from "../web/browser_support.js";
import { Desk } from "../web/support.js";

const CHAIN = `duration_s = 3\nengine = "bursts"\nchannel = {fading = "rayleigh"}
  node = [{name = "a"}, {name = "b"}, {name = "c"}]
  link = [{between = ["a", "b"], margin_db = 10}, {between = ["b", "c"], margin_db = 10}]
  event = [{at_s = 0.1, node = "a", do = "talk", for_s = 2}]`;

async function sweepPage(t, commands, { status = 0, options = {} } = {}) {
  const desk = new Desk(t);
  desk.write("s.toml", CHAIN);
  const outcome = await desk.run(commands);
  assert.equal(outcome.status, status, outcome.output);
  return { desk, page: await openPage(t, `file://${desk.path("grid/sweep.html")}`, options) };
}

function rowsOf(desk, file) {
  const [names, ...rows] = readFileSync(desk.path(file), "utf8").trim().split("\n").map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(names.map((name, column) => [name, row[column]])));
}

const centres = (page, name) =>
  page.locator(".series").first().locator("circle").evaluateAll((all, key) => all.map((dot) => Number(dot.getAttribute(key))), name);
const choose = (page, menu, label) => page.getByLabel(menu, { exact: true }).selectOption({ label });
const cells = (page, row) => page.locator("tbody tr").nth(row).locator("td").allTextContents();

test("any figure goes against any setting, on true scales", async (t) => {
  const { desk, page } = await sweepPage(t,
    `talkaround sweep s.toml --set channel.fading=none --set link.0.fading=rician --set event.0.for_s=1.5 \
      --vary relay.policy=off,fewest-hops --vary link.0.margin_db=1,10,2 --seeds 3 --out grid`);
  await page.getByText("Emulated, not measured on a radio, by the bursts engine. 18 runs").waitFor();
  const spacing = async () => centres(page, "cx").then(([one, two, ten]) => (ten - one) / (two - one));
  assert.ok(Math.abs(await spacing() - 9) < 0.01);
  await page.getByLabel("Logarithmic").check();
  assert.ok(Math.abs(await spacing() - Math.log2(10)) < 0.01);

  const summary = rowsOf(desk, "grid/summary.csv");
  assert.ok(summary.some((row) => row.whole_percent - row.whole_percent_ci95 < 0));
  const ticks = (await page.locator("svg text[text-anchor=end]").allTextContents()).map(Number);
  assert.ok(ticks.length > 2 && ticks.every((tick) => tick >= 0 && tick <= 100), String(ticks));

  await choose(page, "Against", "relay.policy");
  assert.equal(await page.locator(".series").count(), 3);
  await choose(page, "link.0.margin_db", "10");
  await choose(page, "Figure", "Bursts a frame");
  assert.equal(await page.locator(".mark").count(), 2);
  const [policy, margin, seeds, mean, interval] = await cells(page, 1);
  assert.deepEqual([policy, margin, seeds, mean], ["fewest-hops", "10", "3", summary[4].bursts_per_frame]);
  assert.ok(Math.abs(interval.split(" to ")[1] - mean - summary[4].bursts_per_frame_ci95) < 0.002);

  await page.getByRole("button", { name: /Rerun seed/ }).first().click();
  const [before, command] = [await cells(page, 1), await page.getByLabel("Command").textContent()];
  await page.reload();
  assert.deepEqual([await cells(page, 1), await page.getByLabel("Command").textContent()], [before, command]);
  assert.equal(await page.locator(".mark").count(), 2);
});

test("a point's command reruns its worst seed, from elsewhere and after the scenario was edited", async (t) => {
  const { desk, page } = await sweepPage(t, `mkdir "it's here" && sox -n -r 8000 "it's here/own.wav" synth 2 sine 300 &&
    sed 's/for_s = 2}/&, {at_s = 2.5, node = "c", do = "talk", for_s = 0.3, audio = "own.wav"}/' s.toml >"it's here/s.toml" &&
    cp it*/own.wav given.wav && talkaround sweep it*/s.toml --set event.0.audio=given.wav --vary "link.1.between=['b', 'c']" \
      --vary link.0.margin_db=4:8:4 --seeds 6 --out grid && echo nonsense >"it's here/s.toml" && mkdir elsewhere`);
  const runs = readFileSync(desk.path("grid/runs.csv"), "utf8").replaceAll(/".*"/g, "pair");
  desk.write("plain.csv", runs);
  const second = rowsOf(desk, "plain.csv").slice(6);
  for (const [name, label, worstOf] of [["heard_percent", "Heard, % of what was said", Math.min], ["bursts_per_frame", "Bursts a frame", Math.max]]) {
    await choose(page, "Figure", label);
    await page.locator(".mark").nth(1).click();
    const figures = second.map((row) => Number(row[name]));
    assert.ok(new Set(figures).size > 2);
    const { output } = await desk.run(`cd elsewhere && ${await page.getByLabel("Command").textContent()} --out ${name}`);
    assert.match(output, /Emulated 3 s/);
    const report = JSON.parse(readFileSync(desk.path(`elsewhere/${name}/report.json`)));
    assert.equal(report.summary[name], worstOf(...figures));
  }
  await page.getByRole("button", { name: /Rerun seed/ }).first().click();
  assert.match(await page.getByLabel("Command").textContent(), / --set link.0.margin_db=4 /);
});

test("an unfinished sweep of one seed says what it lacks, on a phone", async (t) => {
  const { page } = await sweepPage(t, `talkaround sweep s.toml --vary "node.c.group=</script><b>" --vary link.0.margin_db=0:30:0.1 \
    --seeds 1 --out grid --prepare && talkaround sweep --out grid --job 0 --count 300 && talkaround sweep --out grid --merge`,
  { status: 1, options: { viewport: { width: 360, height: 740 } } });
  await page.getByText("1 of 301 runs are missing").waitFor();
  await page.getByText("One seed, so no intervals. No figure at 1 of 301 points.").waitFor();
  assert.equal(await page.locator(".mark").count(), 300);
  await page.getByLabel("Only what went wrong").check();
  assert.deepEqual((await cells(page, 0)).slice(0, 4), ["</script><b>", "30", "0", "not run"]);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await choose(page, "Figure", "Expectations met, %");
  await page.getByText("No run at these points has this figure.").waitFor();
});

test("a sweep of the first release gets the page, with the figures that it has", async (t) => {
  const plan = { format: 1, scenario_file: "/gone/s.toml", scenario_text: CHAIN, overrides: [], axes: [], seeds: 2 };
  const { page } = await sweepPage(t, `mkdir -p grid/results && cat >grid/plan.json <<'END'\n${JSON.stringify(plan)}\nEND
    echo '{"job": 0, "delivered_percent": 12.5}' >grid/results/0.json
    echo '{"job": 1, "delivered_percent": 10.5}' >grid/results/1.json && talkaround sweep --out grid`);
  await page.getByText("Seed 2 has the lowest delivered_percent: 10.5, against a mean of 11.5.").waitFor();
  assert.deepEqual((await cells(page, 0)).slice(0, 3), ["2", "11.5", "0 to 24.206"]);
});

test("what was not met is on the sweep's page, and what got worse on that of compare", async (t) => {
  const { desk, page } = await sweepPage(t, `talkaround sweep s.toml --seeds 3 --out old &&
    talkaround sweep s.toml --seeds 3 --out grid --set relay.policy=off --set "expect=[{name='<b>', of='summary', min_heard_percent=60}]";
    talkaround compare old grid --page compare.html`, { status: 1 });
  assert.match((await cells(page, 0)).join(), /^<b>,not met in 3 of 3 runs, with seeds 1, 2, 3/);
  const compared = await openPage(t, `file://${desk.path("compare.html")}`);
  await compared.getByText("relay.policy from unset to off").waitFor();
  await compared.getByLabel("Filter the figures").fill("worst_listener");
  assert.deepEqual([await compared.locator("tbody tr").count(), (await cells(compared, 0))[1]], [1, "WORSE"]);
});
