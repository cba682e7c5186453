// The page must not mislead: about whom a press reaches, what was heard, or who is logged in.
import assert from "node:assert/strict";
import test from "node:test";
import { assertIsAccessible, holdSpaceBar, keyShows, logInAs, openPage } from "./browser_support.js";
import { Client, Desk, REAL_SPEECH, USERS, eventually, readWav } from "./support.js";

const BRIEFLY = { timeout: 15_000 };

async function run(t, scenario) {
  const desk = new Desk(t);
  desk.write("story.toml", `duration_s = 300\n${scenario}`);
  return (await desk.serve("talkaround run story.toml --serve 0")).url;
}

test("a reload keeps the talk group, those listened to, the view and the key's boxes, and a logout does not", async (t) => {
  const url = await run(t, `node = [{name = "a", group = "alpha"}, {name = "b", group = "bravo"}, {name = "c", group = "charlie"}]
    link = [{between = ["a", "b"], margin_db = 20}]\n${USERS}`);
  const [page, ben] = [await openPage(t, url), await Client.connect(url, "ben", ["alpha", "bravo"])];
  await logInAs(page, "ana");
  await page.getByLabel("Talk in bravo").check();
  await page.getByLabel("Listen to charlie").uncheck();
  await page.check("#emergency");
  await page.click("#tab-console");
  await page.locator("option", { hasText: /^c$/ }).waitFor({ state: "attached" });
  await page.getByLabel("Receiver").selectOption("c");
  await page.reload();
  await keyShows(page, "idle");
  await page.keyboard.down("Space");
  const { group, emergency } = await ben.next("taken");
  assert.deepEqual([group, emergency], ["bravo", true]);
  await page.keyboard.up("Space");
  assert.ok(await page.isVisible("#console"));
  await eventually(async () => await page.getByLabel("Receiver").inputValue() === "c");
  const ticks = () => page.locator("#groups input").evaluateAll((boxes) => boxes.map((box) => Number(box.checked)).join(""));
  assert.equal(await ticks(), "011100");

  await page.click("#log-out");
  assert.doesNotMatch(await page.evaluate(() => document.body.innerHTML), /alpha|bravo|charlie/);
  await logInAs(page, "ben");
  assert.equal(await ticks(), "110101");
  assert.ok(await page.isHidden("#console") && !(await page.isChecked("#emergency")));
});

test("a reload during a call keeps the part that was heard", async (t) => {
  const desk = new Desk(t);
  desk.write("web.toml", `web.rate_hz = 8000\n${USERS}`);
  const { url } = await desk.serve("talkaround serve web.toml --listen 0");
  const [page, ben] = [await openPage(t, url), await Client.connect(url, "ben", ["default"])];
  await logInAs(page, "ana");
  await page.getByText("2 of 3 reachable").waitFor();
  const speech = readWav(REAL_SPEECH).slice(8000, 8000 + 7 * 2240);
  await ben.ask({ type: "request", group: "default" }, "granted");
  await ben.speak(speech);
  ben.ask({ type: "message", group: "default", text: "so far" });
  await page.getByText("so far").waitFor();
  await page.waitForTimeout(500);
  await page.reload();
  await page.getByRole("button", { name: "Replay" }).click(BRIEFLY);
  const replayed = await eventually(() => page.evaluate(() => window.replayed && [...window.replayed.getChannelData(0)]));
  assert.deepEqual(Int16Array.from(replayed, (sample) => sample * 32_768), speech);
});

test("two users who queue behind a radio read their true places, and the higher priority talks first", async (t) => {
  const url = await run(t, `floor.queue = true
    node = [{name = "gate"}, {name = "scout"}]
    link = [{between = ["gate", "scout"], margin_db = 20}]
    event = [{at_s = 0.2, node = "scout", do = "talk", for_s = 170}]
    user = [{name = "low", password = "secret"}, {name = "high", password = "secret", priority = 2},
            {name = "chief", password = "secret", priority = 3}]`);
  const pages = {};
  for (const user of ["low", "high"]) {
    pages[user] = await openPage(t, url);
    await logInAs(pages[user], user);
    await pages[user].getByText("A press would queue").waitFor();
    // With two windows, one loses the focus, and would let go.
    await pages[user].evaluate(() => addEventListener("blur", (event) => event.stopImmediatePropagation(), true));
    await pages[user].keyboard.down("Space");
    await pages[user].getByText("Number 1 in the queue").waitFor();
  }
  await pages.low.getByText("Number 2 in the queue").waitFor(BRIEFLY);
  const chief = await Client.connect(url, "chief", ["default"]);
  await chief.ask({ type: "request", group: "default" }, "granted");
  await chief.ask({ type: "release" }, "released");
  await keyShows(pages.high, "granted");
  await pages.low.getByText("Number 1 in the queue").waitFor();
  await pages.high.keyboard.up("Space");
  await keyShows(pages.low, "granted");
});

test("at a phone's width the user's name shows, and a message reaches an addressee in any case", async (t) => {
  const name = "Night dispatcher of the northern district";
  const url = await run(t, `node = [{name = "gate"}, {name = "scout"}]
    link = [{between = ["gate", "scout"], margin_db = 20}]
    user = [{name = "${name}", password = "secret"}, {name = "bob", password = "secret"}]`);
  const [page, bob] = [await openPage(t, url, { viewport: { width: 360, height: 740 } }), await Client.connect(url, "bob", ["default"])];
  await logInAs(page, name);
  await page.fill("#message-to", "Bob");
  await page.fill("#message-body", "hello");
  await page.keyboard.press("Enter");
  await page.locator("#messages li").getByText(/^(Pending|Not sent)/).waitFor();
  assert.equal(await page.locator("#messages .error").count(), 0);
  assert.equal((await bob.next("message")).to, "bob");
  assert.ok(await page.isVisible("#user-name"));
  await holdSpaceBar(page);
  assert.ok(await page.isVisible("#user-name"));
  await assertIsAccessible(page);
});

test("the console marks a margin that is only a lower bound", async (t) => {
  const page = await openPage(t, await run(t, `
    node = [{name = "a", permanent.at_start = true}, {name = "b"}, {name = "c"}]
    link = [{between = ["a", "b"], margin_db = 60}, {between = ["a", "c"], margin_db = 15}]\n${USERS}`));
  await logInAs(page, "ana");
  await page.click("#tab-console");
  await page.locator("#console text").getByText(/^≥\d\d dB/).waitFor(BRIEFLY);
  await page.locator("#console text").getByText(/^1\d dB/).waitFor();
  await page.getByText("at least this").waitFor();
});
