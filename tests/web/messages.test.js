// Texts and alerts as any client meets them.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import test from "node:test";
import { Client, Desk, USERS, restartableService, sleep } from "./support.js";

const group = "default";
const ROW = `node = [{name = "gate"}, {name = "r1"}, {name = "lost"}]\nlink = [{between = ["gate", "r1"], margin_db = 20}]`;
const CELL = ROW.replace('name = "gate"', 'name = "gate", role = "control"');

const gistOf = ({ outcome, final, delivered_to, sent_to }) => [outcome, final, delivered_to, sent_to];
const textsOf = async (client) => (await client.all("message")).map(({ text }) => text);
const isFinal = ({ final }) => final;

async function confirm(client) {
  const message = await client.next("message");
  client.ask({ type: "ack", of: message.id });
  return message;
}

async function connected(t, url, name) {
  const client = await Client.connect(url, name, [group]);
  t.after(() => client.socket.terminate());
  return client;
}

test("a text waits for each user, comes once and unchanged, and is delivered only when all have it", async (t) => {
  const { connect } = await restartableService(t, USERS);
  const [ana, anasOther, ben] = [await connect("ana"), await connect("ana"), await connect("ben")];
  const text = " Größe  <b>\n橋 ".padEnd(136, "x");
  assert.equal(Buffer.byteLength(text), 140);
  assert.deepEqual(gistOf(await ana.ask({ type: "message", group, text }, "delivery")), ["pending", false, [], ["ben", "chief"]]);
  assert.equal((await confirm(ben)).text, text);
  assert.deepEqual(gistOf(await ana.next("delivery")), ["partial", false, ["ben"], ["chief"]]);

  await sleep(100);
  const late = await (await connect("chief")).next("message");
  assert.ok(late.text === text && late.age_s >= 0.1);
  // A client that does not acknowledge would show a repeat, so only one that asks gets it.
  const chief = await connect("chief");
  assert.deepEqual(await textsOf(chief), []);
  chief.ask({ type: "catch-up" });
  assert.equal((await confirm(chief)).id, late.id);
  assert.deepEqual(gistOf(await ana.next("delivery")), ["delivered", true, ["ben", "chief"], []]);
  for (const client of [ana, anasOther, ben, chief]) {
    client.ask({ type: "catch-up" });
    assert.deepEqual(await textsOf(client), []);
  }
  assert.match((await ana.ask({ type: "message", group, to: "Ana", text }, "error")).error, /its own sender/);
});

test("when the wait is over, a text that never left has failed, and one that left is unconfirmed", async (t) => {
  const { connect } = await restartableService(t, `web.message_wait_s = 1\n${USERS}`);
  const [ana] = [await connect("ana"), await connect("ben")];
  ["ben", "chief"].forEach((to) => ana.ask({ type: "message", group, to, text: "soon" }));
  assert.deepEqual(gistOf(await ana.next("delivery", isFinal)), ["unconfirmed", true, [], ["ben"]]);
  assert.deepEqual(gistOf(await ana.next("delivery", isFinal)), ["failed", true, [], ["chief"]]);
  assert.deepEqual(await textsOf(await connect("chief")), []);
});

test("a hundred texts wait for a user, and the sender of the oldest is told when it makes room", async (t) => {
  const { connect } = await restartableService(t, USERS);
  const senders = [];
  for (let index = 0; index < 101; index += 1) {
    if (index % 10 === 0) {
      senders.push(await connect("ana"));
    }
    await senders.at(-1).ask({ type: "message", group, to: "ben", text: `${index}` }, "delivery");
  }
  assert.deepEqual(gistOf(await senders[0].next("delivery", isFinal)), ["failed", true, [], ["ben"]]);
  assert.deepEqual(await textsOf(await connect("ben")), Array.from({ length: 100 }, (_, index) => `${index + 1}`));
});

test("a key makes a text safe to repeat and to ask after, also across a restart", async (t) => {
  const { connect, kill, start } = await restartableService(t, USERS);
  const [ana, ben] = [await connect("ana"), await connect("ben")];
  const after = ana.hello.last_message;
  const note = { type: "message", group, to: "ben", text: "once", key: "a", id: 1 };
  assert.equal((await ana.ask(note, "ack")).message, (await ana.ask(note, "ack")).message);
  const [first, ...more] = await ben.all("message");
  assert.deepEqual(more, []);

  const again = await connect("ana");
  again.ask({ type: "catch-up", sent: [{ key: "a", after }, { key: "lost", after }] });
  assert.deepEqual((await again.all("delivery")).map(({ key, outcome }) => [key, outcome]), [["a", "pending"], ["lost", "failed"]]);
  assert.equal((await ana.ask({ ...note, key: "lost" }, "error")).status, 409);
  ben.ask({ type: "ack", of: first.id });
  assert.equal((await again.next("delivery")).outcome, "delivered");

  await kill();
  await start();
  const [later, bensLater] = [await connect("ana"), await connect("ben")];
  assert.equal((await later.ask({ type: "catch-up", sent: [{ key: "a", after }] }, "delivery")).outcome, "unconfirmed");
  later.ask({ ...note, key: "b" });
  assert.notEqual((await bensLater.next("message")).id, first.id);
});

test("the newer record of an alert wins, whoever offers it and when", async (t) => {
  const { connect, kill, start } = await restartableService(t, USERS);
  const [ana, ben] = [await connect("ana", []), await connect("ben")];
  const raised = { type: "alert", group, number: 7 };
  const placed = { ...raised, revision: 1, position_deg: [1, 2], position_age_s: 90 };
  [raised, placed, raised].forEach((event) => ana.ask(event));
  assert.deepEqual((await ana.all("alert")).map(({ revision }) => revision), [0, 1]);
  assert.ok((await (await connect("chief")).next("alert")).position_age_s >= 90);
  assert.equal((await ben.ask({ type: "alert-ack", group, from: "ana", number: 6 }, "error")).status, 404);
  assert.equal((await ana.ask({ ...raised, number: 2 ** 32 }, "error")).status, 400);
  await ana.ask({ ...raised, on: false }, "alert");

  await kill();
  await start();
  const [anasOther, chief] = [await connect("ana"), await connect("chief")];
  assert.deepEqual(anasOther.hello.alerts.map(({ number, on }) => [number, on]), [[7, false]]);
  anasOther.ask(placed);
  assert.deepEqual([await anasOther.all("alert"), await chief.all("alert")], [[], []]);
});

test("a client that gives no numbers moves its alert with a new position, and otherwise raises a new one", async (t) => {
  const { connect } = await restartableService(t, USERS);
  const [ana, ben] = [await connect("ana"), await connect("ben")];
  ana.ask({ type: "alert", group });
  const { number } = await ben.next("alert");
  assert.equal((await ben.ask({ type: "alert-ack", group, from: "ana" }, "alert")).seen_by, "ben");
  ana.ask({ type: "alert", group, position_deg: [1, 2] });
  const moved = await ben.next("alert");
  assert.deepEqual([moved.number, moved.seen, moved.position_age_s], [number, true, null]);
  ana.ask({ type: "alert", group });
  const second = await ben.next("alert");
  assert.ok(second.number > number && !second.seen && !second.acknowledged);
});

test("an alert that the last release's `serve` stored still stands, and can be cancelled", async (t) => {
  const { desk, connect, kill, start } = await restartableService(t, USERS);
  await (await connect("ana")).ask({ type: "alert", group }, "alert");
  await kill();
  desk.write(`talkaround/${readdirSync(desk.path("talkaround")).find((name) => name.endsWith(".alerts.toml"))}`, `format = 1
    [[alert]]\ngroup = "default"\nuser = "chief"\non = true\nown = true\nacknowledged = true\nlatitude_deg = 46.50000\nlongitude_deg = -7.25000`);
  await start();
  const [ben, chief] = [await connect("ben"), await connect("chief")];
  assert.deepEqual((await ben.all("alert")).map(({ from, on, seen, position_deg }) => [from, on, seen, position_deg]), [["chief", true, true, [46.5, -7.25]]]);
  chief.ask({ type: "alert", group, number: chief.hello.alerts[0].number, on: false });
  assert.equal((await ben.next("alert")).on, false);
});

test("a user's alert that the last release's node stored goes on under the user's name, which radios show", async (t) => {
  const desk = new Desk(t);
  desk.write("air.toml", `duration_s = 300\n${ROW}`);
  desk.write("radio.toml", `radio = {driver = "loopback"}\naudio = {microphone = "none", speaker = "none"}\n${USERS}`);
  await desk.run("talkaround keygen --out default.key");
  await desk.start("talkaround air air.toml").prints(/The air is at/);
  const node = "talkaround node --hw radio.toml --key default.key";
  await desk.run(`${node} --name gate --id 1 --duration-s 0.1`);
  const key = readdirSync(desk.path("talkaround")).find((name) => name.endsWith("-1.toml")).replace("-1.toml", "");
  desk.write(`talkaround/${key}-1.alerts.toml`, `format = 1\n[[alert]]\nkey = "${key}"\nsender = 4095\non = true\nown = true\nacknowledged = false`);
  const radio = desk.start(`${node} --name r1 --id 2`);
  const { url } = await desk.serve(`${node} --name gate --id 1 --serve 0`);
  await radio.prints(/ALERT from ana/);
  const ana = await connected(t, url, "ana");
  await ana.next("alert", ({ from, on }) => from === "ana" && on);
  ana.ask({ type: "alert", group, on: false });
  await radio.prints(/ana.*cancel|cancel.*ana/);
  assert.deepEqual(JSON.parse((await desk.run("talkaround ctl status --json --node gate")).output).alerts, []);
});

for (const [through, nodes] of [["a control node", CELL], ["a donor", ROW]]) {
  test(`texts and alerts name the radios that have confirmed them, through ${through}`, async (t) => {
    const desk = new Desk(t);
    desk.write("story.toml", `duration_s = 300\n${nodes}\nevent = [{at_s = 1, node = "r1", do = "text", to = "gate", text = "for the desk"}]\n${USERS}`);
    const { url } = await desk.serve("talkaround run story.toml --serve 0");
    const ana = await connected(t, url, "ana");
    const { from, to, text } = await confirm(ana);
    assert.deepEqual([from, to, text], ["r1", "gate", "for the desk"]);
    const ben = await connected(t, url, "ben");
    assert.equal((await confirm(ben)).text, "for the desk");

    ana.ask({ type: "message", group, text: "x".repeat(140), key: "all" });
    await confirm(ben);
    const toAll = await ana.next("delivery", ({ delivered_to }) => delivered_to.length === 2);
    assert.deepEqual(gistOf(toAll), ["partial", false, ["r1", "ben"], ["lost", "chief"]]);
    ana.ask({ type: "message", group, to: "r1", status: 3, key: "one" });
    assert.deepEqual(gistOf(await ana.next("delivery", ({ key, final }) => key === "one" && final)), ["delivered", true, ["r1"], []]);

    assert.match((await ana.ask({ type: "message", group, to: "gate", status: 3 }, "error")).error, /cannot receive one/);

    ana.ask({ type: "alert", group });
    const { confirmed, unconfirmed, seen } = await ana.next("alert", ({ acknowledged }) => acknowledged);
    assert.deepEqual([confirmed, unconfirmed, seen], [["r1"], ["lost"], false]);
    assert.deepEqual(await textsOf(ana), []);
  });
}
