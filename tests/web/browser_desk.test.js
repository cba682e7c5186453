// The page as a dispatcher uses it.
import assert from "node:assert/strict";
import test from "node:test";
import { surplusOf } from "../../pages/browser/talk/history.js";
import { assertIsAccessible, faultyProxy, holdSpaceBar, keyShowed, keyShows, logInAs, openPage, openTab } from "./browser_support.js";
import { Client, Desk, REAL_SPEECH, USERS, assertIsRealSpeech, eventually, readWav } from "./support.js";

const PHONE = { width: 360, height: 740 };
const PAIR = `duration_s = 300\nnode = [{name = "gate"}, {name = "scout"}]\nlink = [{between = ["gate", "scout"], margin_db = 20}]`;
const PITCHES_HZ = { granted: 1320, denied: 311, interrupted: 1175, alert: 988 };

async function serve(t, settings = "") {
  const desk = new Desk(t);
  desk.write("web.toml", `web.rate_hz = 8000\n${settings}\n${USERS}`);
  return (await desk.serve("talkaround serve web.toml --listen 0")).url;
}

async function servePair(t, events) {
  const desk = new Desk(t);
  desk.write("story.toml", `${PAIR}\nevent = [${events}]\n${USERS}`);
  return (await desk.serve("talkaround run story.toml --serve 0")).url;
}

function sounds(page, tone) {
  return eventually(() => page.evaluate((hz) => window.pitchesHz.includes(hz) && window.pitchesHz.splice(0), PITCHES_HZ[tone]), `the tone for ${tone}`);
}

async function assertMicrophoneShows(page, isOpen) {
  assert.equal((await page.title()).includes("MICROPHONE OPEN"), isOpen);
  assert.equal(await page.evaluate(() => {
    const sign = document.getElementById("on-air");
    const { x, y, width, height } = sign.getBoundingClientRect();
    return sign.textContent.includes("MICROPHONE OPEN") && document.elementFromPoint(x + width / 2, y + height / 2) === sign;
  }), isOpen);
}

async function assertSpaceTalks(page) {
  await page.getByText("Hold the key or the space bar.").waitFor();
  await holdSpaceBar(page);
  await assertMicrophoneShows(page, true);
  await page.keyboard.up("Space");
  await assertMicrophoneShows(page, false);
}

async function tabTo(page, selector, key = "Tab") {
  for (let presses = 0; await page.locator(`${selector}:focus`).count() === 0; presses += 1) {
    assert.ok(presses < 30, `the keyboard does not reach ${selector}`);
    await page.keyboard.press(key);
  }
}

test("the space bar does what the page says, and an open microphone shows on every view", async (t) => {
  const page = await openPage(t, await servePair(t, ""), { viewport: PHONE });
  await logInAs(page, "ana");
  await assertSpaceTalks(page);
  await sounds(page, "granted");

  await page.click("#message-body");
  await page.keyboard.type("a b");
  await page.getByText("The space bar types now.").waitFor();
  await page.keyboard.press("Enter");
  await assertSpaceTalks(page);
  await page.keyboard.type("c");
  await page.getByRole("button", { name: "Send" }).click();
  await assertSpaceTalks(page);
  assert.deepEqual(await page.locator("#messages [dir]").allTextContents(), ["a b", "c"]);
  assert.equal(await page.inputValue("#message-body"), "");

  await page.click("#tab-console");
  await page.getByLabel("Constellation").waitFor();
  await page.getByRole("button", { name: "Switch off scout" }).click();
  await page.getByRole("button", { name: "Switch on scout" }).click();
  await page.getByRole("button", { name: "Switch off scout" }).waitFor();
  await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
  await assertSpaceTalks(page);

  await page.reload();
  await keyShows(page, "idle");
  await assertSpaceTalks(page);
});

test("the key says who talks and what a press would do, and the floor then does that", async (t) => {
  for (const [queues, forecast, outcome] of [[false, "be refused", "denied"], [true, "queue", "queued"]]) {
    const url = await serve(t, `floor.queue = ${queues}`);
    const page = await openPage(t, url);
    await logInAs(page, "ana");
    const ben = await Client.connect(url, "ben", ["default"]);
    await ben.ask({ type: "request", group: "default" }, "granted");
    const talking = setInterval(() => ben.socket.send(new Int16Array(80)), 200).unref();
    t.after(() => clearInterval(talking));
    await page.locator("#key").getByText(`A press would ${forecast}`).waitFor();
    assert.equal(await page.textContent("#key-word"), "ben is talking");
    await page.keyboard.down("Space");
    await keyShowed(page, outcome);
    await assertMicrophoneShows(page, false);
    await page.keyboard.up("Space");
    if (!queues) {
      await sounds(page, "denied");
      await page.check("#emergency");
      await page.locator("#key").getByText("A press would interrupt").waitFor();
      await holdSpaceBar(page);
    }
  }
});

test("a talker is told at once of a lost microphone, and within seconds of a network that falls silent", async (t) => {
  const proxy = await faultyProxy(t, await serve(t));
  const page = await openPage(t, proxy.url);
  await logInAs(page, "ana");
  await holdSpaceBar(page);
  await page.evaluate(() => window.unplugMicrophone());
  await page.getByText("The microphone was lost while your key was down").waitFor();
  await sounds(page, "interrupted");
  await page.keyboard.up("Space");

  await page.check("#hands-free");
  await page.keyboard.press("Space");
  await keyShows(page, "granted");
  proxy.fallSilent();
  // The heartbeat alone would take 25 s, counted from the last event.
  await page.getByText("The connection was lost while your key was down").waitFor({ timeout: 20_000 });
  await sounds(page, "interrupted");
  await assertMicrophoneShows(page, false);
});

test("calls and texts have their times, outlive a reload, can be replayed, and are only their user's", async (t) => {
  const url = await serve(t);
  const page = await openPage(t, url);
  await logInAs(page, "ana");
  await page.getByText("1 of 3 reachable").waitFor();
  const ben = await Client.connect(url, "ben", ["default"]);
  await page.getByText("2 of 3 reachable").waitFor();
  const began = Date.now();
  ben.ask({ type: "message", group: "default", text: "at the ford" });
  await ben.ask({ type: "request", group: "default" }, "granted");
  await ben.speak(readWav(REAL_SPEECH).slice(8000, 24_000));
  await ben.ask({ type: "release" }, "released");
  ben.speech = [];
  await holdSpaceBar(page);
  await eventually(() => ben.speech.length > 3);
  await page.keyboard.up("Space");
  await page.getByText("You in default").waitFor();
  await page.fill("#message-body", "wait there");
  await page.keyboard.press("Enter");
  ben.ask({ type: "ack", of: (await ben.next("message")).id });
  await page.getByText("Partly delivered to ben").waitFor();
  // A further tab reads what is stored.
  const tab = await openTab(page.context(), url);
  await logInAs(tab, "ana");
  await tab.getByText("Partly delivered to ben").waitFor();
  await tab.close();

  await page.reload();
  await page.getByText("Partly delivered to ben").waitFor();
  assert.deepEqual(await page.locator("#calls strong").allTextContents(), ["You in default", "ben in default"]);
  const textMs = Date.parse(await page.locator("#messages li", { hasText: "at the ford" }).locator("time").getAttribute("datetime"));
  assert.ok(textMs >= began && textMs <= Date.now());
  await page.getByRole("button", { name: "Replay" }).last().click();
  const replayed = await eventually(() => page.evaluate(() => window.replayed && [...window.replayed.getChannelData(0)]));
  assert.equal(replayed.length, 16_000);
  assertIsRealSpeech(replayed);

  const logInAgain = async (user, shown) => {
    await page.click("#log-out");
    await logInAs(page, user);
    await page.locator("#members-count").getByText("reachable").waitFor();
    await page.getByText(shown).waitFor();
  };
  await page.click("#log-out");
  await logInAs(page, "chief");
  await page.fill("#message-body", "from the chief");
  await page.keyboard.press("Enter");
  await ben.next("message", ({ text }) => text === "from the chief");
  // Each has been given the texts that waited, and chief has none of ana's calls.
  await page.getByText("wait there").waitFor();
  for (const [user, shown, count] of [["chief", "wait there", 3], ["ana", "wait there", 5]]) {
    await logInAgain(user, shown);
    await page.getByText("from the chief").waitFor();
    assert.equal(await page.locator("#calls li, #messages li").count(), count);
  }
  page.once("dialog", (dialog) => dialog.accept());
  await page.click("#clear-history");
  assert.equal(await page.locator("#calls li, #messages li").count(), 0);
  ben.ask({ type: "message", group: "default", text: "afterwards" });
  await page.getByText("afterwards").waitFor();
  await logInAgain("ana", "afterwards");
  assert.equal(await page.locator("#calls li, #messages li").count(), 1);
  await logInAgain("chief", "from the chief");

  const keptTexts = await page.evaluate(async () => {
    const { History } = await import("/talk/history.js");
    const [writer, reader, hello] = [new History(), new History(), { user: "x", history_key: "y" }];
    await writer.open(hello, "", () => {});
    await Promise.all(Array.from({ length: 52 }, (_, index) => writer.keep({ ...writer.stamp(), kind: "call", heading: `${index}`, lengthS: 1 })));
    const headings = [];
    await reader.open(hello, "", (entries) => headings.push(...entries.map((entry) => entry.heading)));
    return headings;
  });
  assert.deepEqual(keptTexts, Array.from({ length: 50 }, (_, index) => `${index + 2}`));
});

test("the history keeps 200 messages and ten minutes of speech", () => {
  const [notes, calls] = [Array.from({ length: 201 }, () => ({ kind: "note" })), Array.from({ length: 4 }, () => ({ kind: "call", lengthS: 180 }))];
  const surplus = surplusOf([...calls, ...notes]);
  assert.ok(surplus.length === 2 && surplus.includes(notes[0]) && surplus.includes(calls[0]));
});

test("the keyboard alone does everything, an alert waits to be acknowledged, and axe finds no fault", async (t) => {
  const url = await servePair(t, `{at_s = 0.1, node = "scout", do = "alert"}`);
  const page = await openPage(t, url, { viewport: PHONE });
  await assertIsAccessible(page);
  await logInAs(page, "ana");
  await sounds(page, "alert");
  assert.equal(await page.title(), "ALERT from scout · Talkaround");
  await tabTo(page, "#alerts button", "Shift+Tab");
  await page.getByText("The space bar works the chosen control now.").waitFor();
  await page.keyboard.press("Space");
  await page.getByText("position unknown. Acknowledged by ana.").waitFor();
  assert.equal(await page.title(), "Talkaround");

  const ben = await Client.connect(url, "ben", ["default"]);
  ben.ask({ type: "alert", group: "default" });
  await ben.next("alert", ({ from, acknowledged, seen }) => from === "ben" && acknowledged && !seen);
  ben.ask({ type: "alert", group: "default", on: false });
  await page.getByText("It ended before you acknowledged it.").waitFor();

  await tabTo(page, "#message-body");
  await page.keyboard.type("ok");
  await page.keyboard.press("Enter");
  await page.keyboard.press("Escape");
  await tabTo(page, "#hands-free");
  await page.keyboard.press("Space");
  await page.keyboard.press("Space");
  await eventually(() => ben.speech.length > 3);
  await page.keyboard.press("Escape");
  await page.locator("#calls button").waitFor();
  await tabTo(page, "#calls button");
  await page.keyboard.press("Enter");
  await eventually(() => page.evaluate(() => Boolean(window.replayed)));
  await assertIsAccessible(page);

  await tabTo(page, "#tab-console", "Shift+Tab");
  await page.keyboard.press("Enter");
  await page.getByLabel("Constellation").waitFor();
  await page.keyboard.press("Space");
  await keyShows(page, "granted");
  await assertIsAccessible(page);
  await page.keyboard.press("Space");
  await page.setViewportSize({ width: 1280, height: 800 });
  await tabTo(page, "#alerts button", "Shift+Tab");
  await page.keyboard.press("Enter");
  await page.getByText("ALERT from ben").waitFor({ state: "detached" });
  await tabTo(page, "#tab-talk", "Shift+Tab");
  await page.keyboard.press("Enter");
  await assertIsAccessible(page);
});
