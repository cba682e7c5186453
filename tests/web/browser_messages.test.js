// Texts and alerts on the page, through reloads, restarts and dead links.
import assert from "node:assert/strict";
import test from "node:test";
import { assertIsAccessible, faultyProxy, logInAs, openPage, storedText } from "./browser_support.js";
import { Desk, USERS, eventually, restartableService } from "./support.js";

const group = "default";
const ALERT_PITCH_HZ = 988;

const button = (page, name) => page.getByRole("button", { name, exact: true });
const shows = (page, text) => page.getByText(text).waitFor();
const isOffline = (page) => shows(page, "Reconnecting…");
const textsOn = (page) => page.locator("#messages [dir]").allInnerTexts();
const recordsStored = async (page) => (await storedText(page)).split('"salt"').length - 1;

async function pageOf(t, url, name, options) {
  const page = await openPage(t, url, options);
  await logInAs(page, name);
  return page;
}

async function write(page, to, text) {
  await page.fill("#message-to", to);
  await page.fill("#message-body", text);
  await page.keyboard.press("Enter");
}

async function isAlarmedBy(page, sender) {
  await button(page, "Acknowledge").waitFor();
  assert.equal(await page.title(), `ALERT from ${sender} · Talkaround`);
  assert.ok(await page.evaluate((hz) => window.pitchesHz.includes(hz), ALERT_PITCH_HZ));
  await button(page, "Acknowledge").click();
  await shows(page, /ALERT from .* Acknowledged by/);
  assert.equal(await page.title(), "Talkaround");
  await page.evaluate(() => window.pitchesHz.splice(0));
}

test("an alert and its cancelling wait out a server that is down and a reload, and no other device revives it", async (t) => {
  const { url, connect, kill, start } = await restartableService(t, USERS);
  const [near, far] = [await faultyProxy(t, url), await faultyProxy(t, url)];
  const page = await pageOf(t, near.url, "ana");
  await kill();
  await isOffline(page);
  await button(page, "Raise alert").click();
  await shows(page, "NOT SENT YET");
  await eventually(async () => await recordsStored(page) === 1);
  await page.goto("about:blank");
  await start();
  await page.goto(near.url);
  await logInAs(page, "ana");
  const ben = await connect("ben");
  await ben.next("alert", ({ from, on }) => from === "ana" && on);
  await eventually(async () => await recordsStored(page) === 0);

  const other = await pageOf(t, far.url, "ana");
  await shows(other, "Your alert");
  [near, far].forEach((proxy) => proxy.cut());
  await isOffline(page);
  await button(page, "Cancel").click();
  await shows(page, "NOT CANCELLED YET");
  near.mend();
  await ben.next("alert", ({ on }) => !on);
  await page.getByText("Your alert").waitFor({ state: "detached" });
  far.mend();
  await other.getByText("Your alert").waitFor({ state: "detached" });
  await write(other, "ben", "after all that it had to offer");
  await ben.next("message");
  assert.deepEqual(await ben.all("alert"), []);
});

test("a second alert of a user alarms again, and its owner keeps it in a group that they have left", async (t) => {
  const { url } = await restartableService(t, 'user = [{name = "ana", password = "secret", groups = ["a", "b"]}, {name = "ben", password = "secret"}]');
  const ana = await pageOf(t, url, "ana", { permissions: ["geolocation"], geolocation: { latitude: 46.5, longitude: 7.25 } });
  const ben = await pageOf(t, url, "ben");
  for (let round = 0; round < 2; round += 1) {
    await button(ana, "Raise alert").click();
    await shows(ben, /at 46.50000, 7.25000 \(position \d+ s old\). Not acknowledged yet/);
    await isAlarmedBy(ben, "ana");
  }
  await ana.getByLabel("Talk in b").check();
  await ana.getByLabel("Listen to a").uncheck();
  await ana.reload();
  await shows(ana, /Your alert in a, .* Acknowledged by ben/);
  assert.ok(!await ana.getByLabel("Listen to a").isChecked());
  await assertIsAccessible(ana);
  await button(ana, "Cancel").click();
  await ben.getByText("ALERT from ana").waitFor({ state: "detached" });
});

test("a second alert of a radio alarms again, and its text to the gateway is shown", async (t) => {
  const desk = new Desk(t);
  desk.write("air.toml", 'duration_s = 300\nnode = [{name = "gate"}, {name = "scout"}]\nlink = [{between = ["gate", "scout"], margin_db = 20}]');
  desk.write("radio.toml", `radio.driver = "loopback"\naudio = {microphone = "none", speaker = "none"}\nroster = {1 = "gate", 2 = "scout", 3 = "lost"}\n${USERS}`);
  await desk.run("talkaround keygen --out default.key");
  await desk.start("talkaround air air.toml").prints(/The air is at/);
  const node = "talkaround node --hw radio.toml --key default.key --name";
  desk.start(`${node} scout`);
  const page = await pageOf(t, (await desk.serve(`${node} gate --serve 0`)).url, "ana");
  await button(page, "Raise alert").click();
  await shows(page, "Confirmed by scout. Not confirmed by lost.");
  for (let round = 0; round < 2; round += 1) {
    await desk.run("talkaround ctl alert --node scout");
    await isAlarmedBy(page, "scout");
  }
  await desk.run("talkaround ctl text 'for the desk' --to gate --node scout");
  await page.locator("#messages li", { hasText: "scout in default, to gate" }).getByText("for the desk").waitFor();
});

test("a text's line tells what came of it, after a reload, a dead link and a restart too", async (t) => {
  const { url, connect, kill, start } = await restartableService(t, USERS);
  const proxy = await faultyProxy(t, url);
  const page = await pageOf(t, proxy.url, "ana");
  const anasOther = await connect("ana");
  const says = (text, outcome) => page.locator("#messages li", { hasText: text }).getByText(outcome, { exact: true }).waitFor();
  await write(page, "", "to all");
  await says("to all", "Pending: waiting for ben, chief");
  await write(page, "chief", "to one");
  await says("to one", "Pending: waiting for chief");
  await eventually(async () => await recordsStored(page) === 2);
  await page.goto("about:blank");
  const ben = await connect("ben");
  ben.ask({ type: "ack", of: (await ben.next("message")).id });
  await page.goto(proxy.url);
  await says("to all", "Partly delivered to ben. Waiting for chief");

  proxy.fallSilent();
  await write(page, "ben", "into the void");
  await says("into the void", "Sending…");
  proxy.cut();
  proxy.mend();
  await says("into the void", "Not delivered");
  assert.deepEqual([await ben.all("message"), await anasOther.all("message")], [[], []]);
  await eventually(async () => await recordsStored(page) === 3);

  await kill();
  await start();
  await page.reload();
  await logInAs(page, "ana");
  await says("to all", "Partly delivered to ben. Not confirmed by chief");
  await says("to one", "Not confirmed by chief. It may have arrived");
});

test("a text that waited shows when it was sent, and shows once though its acknowledgement is lost", async (t) => {
  const { url, connect } = await restartableService(t, USERS);
  const ben = await connect("ben");
  const text = "Bridge is  DOWN,\nstay away";
  await ben.ask({ type: "message", group, to: "ana", text }, "delivery");
  const sentByMs = Date.now();
  const page = await openPage(t, url);
  // It drops acknowledgements, and makes the text five minutes older.
  await page.evaluate(() => {
    const [{ send }, { parse }] = [WebSocket.prototype, JSON];
    WebSocket.prototype.send = function (data) {
      return String(data).includes('"of":"message-') || send.call(this, data);
    };
    JSON.parse = (json) => parse(json, (name, value) => (name === "age_s" ? value + 300 : value));
  });
  await logInAs(page, "ana");
  await shows(page, /Arrived [56] min after it was sent/);
  assert.ok(Date.parse(await page.locator("#messages time").getAttribute("datetime")) < sentByMs - 240_000);
  await eventually(async () => await recordsStored(page) === 1);
  assert.deepEqual(await ben.all("delivery"), []);
  await page.reload();
  assert.equal((await ben.next("delivery")).outcome, "delivered");
  assert.deepEqual(await textsOn(page), [text]);
});
