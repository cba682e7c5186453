// The team's map on the talk page.
import assert from "node:assert/strict";
import test from "node:test";
import { assertIsAccessible, logInAs, openPage } from "./browser_support.js";
import { Desk, USERS, eventually } from "./support.js";

// Across the date line: "north" is 556 m north of "base", and "east" 1,112 m east.
const STORY = `duration_s = 300
node = [
  {name = "base", position_deg = [60, 179.99], position_every_s = 2},
  {name = "north", position_deg = [60.005, 179.99], position_every_s = 2},
  {name = "east", position_deg = [60, -179.99]},
]
link = [{between = ["base", "north"], margin_db = 20}, {between = ["base", "east"], margin_db = 20}]
event = [{at_s = 0.5, node = "east", do = "alert"}]
${USERS}`;

test("the map has each radio and each alert in its place, on a phone, with nothing fetched from elsewhere", async (t) => {
  const desk = new Desk(t);
  desk.write("story.toml", STORY);
  const { url } = await desk.serve("talkaround run story.toml --serve 0");
  const page = await openPage(t, url, { viewport: { width: 390, height: 800 } });
  const foreign = [];
  page.on("request", (request) => request.url().startsWith(url) || foreign.push(request.url()));
  await logInAs(page, "ana");
  await eventually(async () => await page.locator("#places li").count() === 3);
  assert.match(await page.locator("#places li.alert").innerText(), /east\s+ALERT at 60.00000, -179.99000, \d+ s old/);

  const places = () => page.locator("#map").evaluate((map) => Object.fromEntries([...map.querySelectorAll(".mark")].map((mark) => {
    const { x, y, width, height } = mark.getBBox();
    return [mark.textContent.split(",")[0], [x + width / 2, y + height / 2]];
  })));
  const { base, north, east } = await places();
  assert.ok(Math.abs(north[0] - base[0]) < 1 && Math.abs(east[1] - base[1]) < 4);
  assert.ok(Math.abs((east[0] - base[0]) / (base[1] - north[1]) - 2) < 0.02);
  assert.deepEqual((await page.locator("#map .names text").allTextContents()).sort(), ["base", "east", "north"]);
  assert.match(await page.locator("#map .mark.alert").textContent(), /^east/);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  await assertIsAccessible(page);

  await page.getByRole("button", { name: "north", exact: true }).click();
  await page.getByRole("button", { name: "Zoom in" }).click();
  const closer = await places();
  assert.ok(Math.abs(closer.north[0] - (await page.locator("#map").boundingBox()).width / 2) < 1);
  assert.ok(Math.abs((closer.base[1] - closer.north[1]) / (base[1] - north[1]) - 2) < 0.02);

  await page.getByRole("button", { name: "Log out" }).click();
  await page.locator("#login-name").waitFor();
  assert.equal(await page.locator("#places li, #map svg").count(), 0);
  assert.deepEqual(foreign, []);
});
