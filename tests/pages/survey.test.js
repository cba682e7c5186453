import assert from "node:assert/strict";
import { test } from "node:test";
import { openPage } from "../web/browser_support.js";
import { Desk } from "../web/support.js";

const PHONE = { viewport: { width: 360, height: 740 } };

// An L, so that the map has a corner that is far from any reading.
const DRIVE = `duration_s = 80\nengine = "bursts"\npropagation = {transmit_power_dbm = 0, shadowing_db = 4}
  node = [{name = "a", survey = "beacon", position_deg = [47, 8]},
          {name = "b", survey = "answer", position_deg = [47.0004, 8], waypoints_deg = [[47.01, 8], [47.01, 8.015]], speed_kmh = 100}]`;

async function pageOf(t, commands, name) {
  const desk = new Desk(t);
  desk.write("s.toml", DRIVE);
  const { status, output } = await desk.run(`talkaround run s.toml --out run && ${commands}`);
  assert.equal(status, 0, output);
  const page = await openPage(t, `file://${desk.path(name)}`, PHONE);
  await page.getByText("Emulated, not measured on a radio, by the bursts engine. No date; 450 MHz; profile wide.").waitFor();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width);
  return page;
}

async function assertNothingIsCut(page) {
  const beyond = await page.locator("td").evaluateAll((cells) =>
    cells.map((cell) => cell.getBoundingClientRect().right - cell.closest(".card").getBoundingClientRect().right));
  assert.ok(beyond.length > 0 && beyond.every((pixels) => pixels < 0), String(beyond));
}

test("a survey's page plots against distance, gives the range, and calls the unknown so", async (t) => {
  const page = await pageOf(t, "talkaround survey report run/survey-b.csv --html b.html", "b.html");
  assert.ok(await page.getByLabel("Margin against distance").locator("circle").count() > 100);
  assert.match(await page.locator(".figure").nth(1).textContent(), /^\d{3} mrange for 90% of beacons/);
  assert.match(await page.locator("tbody tr").nth(1).textContent(), /^b heard by aunknown: /);
  await page.getByText("The fixed end is a, at 47.00000, 8.00000.").waitFor();
  await assertNothingIsCut(page);
});

test("with both ends' files, the fixed end is a named triangle and has no margins painted on it", async (t) => {
  const page = await pageOf(t, "talkaround survey report run/survey-a.csv run/survey-b.csv --html b.html", "b.html");
  const track = page.getByLabel("The track, north up");
  assert.equal(await track.locator(".names").textContent(), "a");
  const site = await track.locator(".site").boundingBox();
  const missed = await track.locator("circle.bad").evaluateAll((dots) => dots.map((dot) => dot.getBoundingClientRect().toJSON()));
  assert.ok(missed.length > 10);
  assert.ok(missed.every(({ x, y }) => Math.hypot(x - site.x, y - site.y) > 30));
});

test("a coverage page has a true scale and a legend, and is grey far from the readings", async (t) => {
  const page = await pageOf(t, "talkaround survey coverage run/survey-b.csv --out map --cell-m 20", "map/coverage.html");
  const map = page.getByLabel("Margin, north up");
  const meaningAt = (east, south) => map.evaluate((canvas, [x, y]) => {
    const [red, green, blue] = canvas.getContext("2d").getImageData(x * canvas.width, y * canvas.height, 1, 1).data;
    return [...canvas.closest(".card").querySelectorAll(".legend li")].find((entry) => entry.style.color === `rgb(${red}, ${green}, ${blue})`)?.textContent;
  }, [east, south]);
  const { grid } = JSON.parse(await page.locator("#data").textContent());
  const site = [grid.site[0] / grid.columns, grid.site[1] / grid.rows];
  assert.deepEqual([await meaningAt(...site), await meaningAt(1 - site[0], 1 - site[1]), await meaningAt(0.8, 0.8)],
    ["30 dB or more", "under 0 dB", "too far from any reading"]);
  await page.getByLabel("Uncertainty, north up").waitFor();

  const { width, height } = await map.boundingBox();
  const scale = page.getByLabel("Scale").first();
  const bar = await scale.locator("path").evaluate((path) => path.getBBox().width);
  assert.ok(Math.abs((bar / width) * grid.columns * 20 - parseFloat(await scale.textContent())) < 2);
  await page.locator(".coverage").first().click({ position: { x: site[0] * width, y: site[1] * height } });
  await page.getByText(/^(47\.0000|46\.9999)\d, (8\.0000|7\.9999)\d: \d+\.\d ± /).waitFor();
  const [ring, triangle] = await Promise.all([".pointed", ".site"].map((mark) => page.locator(mark).first().boundingBox()));
  assert.ok(Math.hypot(ring.x - triangle.x, ring.y - triangle.y) < 8);
  await assertNothingIsCut(page);
});

test("a plan's page shows the relay and the ground that it covers", async (t) => {
  const page = await pageOf(t, `talkaround survey coverage run/survey-b.csv --out map --cell-m 100 &&
    talkaround survey relays map --route 47,8,47.01,8 --relay-gain-db -2 --out map`, "map/relays.html");
  const plan = page.getByLabel("The plan, north up");
  await plan.getByText("relay1").waitFor();
  assert.ok(await plan.locator("circle.accent").count() > 300);
  await page.getByText(/^Mount each relay .* -2 dB against the site's/).waitFor();
  await assertNothingIsCut(page);
});
