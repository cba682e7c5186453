import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { Client, Desk, REAL_SPEECH, USERS, assertIsRealSpeech, eventually, readWav, tryLogIn } from "./support.js";

const request = { type: "request", group: "default" };
const speech = readWav(REAL_SPEECH).slice(8000, 4 * 8000);

async function served(t, scenario) {
  const desk = new Desk(t);
  desk.write("story.toml", `duration_s = 120\n${scenario}\n${USERS}`);
  const server = await desk.serve("talkaround run story.toml --out out --serve 0");
  const connect = async (name) => {
    const client = await Client.connect(server.url, name, ["default"]);
    t.after(() => client.socket.terminate());
    return client;
  };
  const finish = async () => {
    server.kill("SIGINT");
    await server.done;
    return JSON.parse(readFileSync(desk.path("out/report.json")));
  };
  return { desk, url: server.url, connect, finish };
}

const CELL = `node = [{name = "base", role = "control"}, {name = "r1"}, {name = "r2"}]
  link = [{between = ["base", "r1"], margin_db = 20}, {between = ["base", "r2"], margin_db = 20}]`;
const ROW = `node = [{name = "gate"}, {name = "r1"}, {name = "r2"}]
  link = [{between = ["gate", "r1"], margin_db = 20}, {between = ["r1", "r2"], margin_db = 20}]`;

for (const [through, nodes] of [["a control node", CELL], ["a donor", ROW]]) {
  test(`users and radios share one floor and their messages through ${through}`, async (t) => {
    const { desk, connect, finish } = await served(t, `${nodes}
      event = [{at_s = 1, node = "r1", do = "permanent-on", audio = "${REAL_SPEECH}"}]`);
    const [ana, ben, chief] = [await connect("ana"), await connect("ben"), await connect("chief")];
    assert.equal((await ana.next("taken")).talker, "r1");
    await eventually(() => ana.speech.length > 60);
    assertIsRealSpeech(ana.heard);

    await ana.ask(request, "granted");
    await ben.next("taken", ({ talker }) => talker === "ana");
    ben.speech = [];
    assert.equal((await ben.ask(request, "rejected")).reason, "floor-taken");
    await ana.speak(speech);
    assertIsRealSpeech(ben.heard);
    await chief.ask(request, "granted");
    assert.equal((await ana.next("released")).reason, "pre-empted");
    await chief.speak(speech.slice(0, 4000));
    assert.equal((await chief.ask({ type: "release" }, "released")).reason, "release");

    ana.ask({ type: "message", group: "default", to: "r2", text: "hello" });
    assert.deepEqual((await ana.next("delivery", ({ outcome }) => outcome !== "pending")).delivered_to, ["r2"]);

    const spurt = (await finish()).spurts.find((each) => !each.permanent);
    assert.equal(spurt.talker, nodes === CELL ? "ana" : "gate");
    assertIsRealSpeech(readWav(desk.path("out/audio/r2.wav")).slice(8000 * (spurt.speech_s + 0.3), 8000 * spurt.ended_s));
    assert.match(readFileSync(desk.path("out/events.jsonl"), "utf8"), /"node":"r2","event":"message-received"(?=.*"author":"ana").*"text":"hello"/);
  });
}

test("a donor's operator and its users share its key by priority", async (t) => {
  const talk = (atS, forS) => `{at_s = ${atS}, node = "gate", do = "talk", for_s = ${forS}}`;
  const { connect, finish } = await served(t, `${ROW}\nevent = [${talk(0, 0.3)}, ${talk(0.3, 100)}]`);
  const [ana, chief] = [await connect("ana"), await connect("chief")];
  await eventually(() => ana.speech.length > 20);
  assert.equal((await ana.ask(request, "rejected")).reason, "floor-taken");
  await chief.ask(request, "granted");
  await chief.ask({ type: "release" }, "released");
  await ana.ask(request, "granted");
  assert.deepEqual((await finish()).spurts.map((spurt) => spurt.ended_by), ["release", "pre-empted", "release", "end-of-run"]);
});

test("a donor's operator pre-empts a user, who then waits its turn", async (t) => {
  const { connect } = await served(t, `${ROW.replace('name = "gate"', 'name = "gate", priority = 3')}
    floor.queue = true
    event = [{at_s = 2.5, node = "gate", do = "talk", for_s = 2}]`);
  const ana = await connect("ana");
  await ana.ask(request, "granted");
  assert.equal((await ana.next("released")).reason, "pre-empted");
  await ana.ask(request, "queued");
  await ana.next("granted");
});

test("a download has a spurt's last frames too", async (t) => {
  const { desk, url, connect } = await served(t, CELL);
  const [ana, ben] = [await connect("ana"), await connect("ben")];
  await ana.ask(request, "granted");
  const download = desk.start(`curl -sN -H 'Authorization: Bearer ${ben.session}' ${url}/groups/default -o heard.raw`);
  await ana.speak(speech.slice(0, 12_000));
  ana.ask({ type: "release" });
  await download.done;
  await ben.ask({ type: "unwatch", id: 1 }, "ack");
  assert.deepEqual(readFileSync(desk.path("heard.raw")), Buffer.concat(ben.speech));
});

test("only a user who may steer moves a node or switches it off, and the route follows", async (t) => {
  const { connect } = await served(t, `
    node = [{name = "a", position_m = [0, 0]}, {name = "b", position_m = [1100, 0]}, {name = "c", position_m = [2200, 0], permanent.at_start = true}]`);
  const [ana, ben, chief] = [await connect("ana"), await connect("ben"), await connect("chief")];
  const shows = async (source) => {
    ana.events = [];
    return ana.next("console", ({ picture }) => picture.nodes[0].source === source);
  };
  assert.equal((await chief.ask({ type: "watch" }, "error")).status, 403);
  assert.equal((await ben.ask({ type: "power", node: "b", on: false }, "error")).status, 403);
  ana.ask({ type: "watch" });
  await shows("b");
  const isQpsk = (symbol) => symbol.every((part) => Math.abs(Math.abs(part) - 0.71) < 0.3);
  // The far node's bursts are decoded too, but are mostly noise.
  const { trace } = await ana.next("console", ({ trace: { symbols } }) => symbols.filter(isQpsk).length > 0.75 * symbols.length);
  // The emulator's noise is -60 dBFS, and the band's edge has nothing else.
  assert.ok(Math.abs(trace.mean_dbfs[1] + 60 + 10 * Math.log10(128)) < 2, `${trace.mean_dbfs[1]}`);

  ana.ask({ type: "move", node: "c", x_m: 300, y_m: 0 });
  await shows("c");
  ana.ask({ type: "power", node: "a", on: false });
  await ben.next("idle");
  assert.equal((await ben.ask(request, "rejected")).reason, "radio-off");
});

test("with no users, a password is made up for the one run", async (t) => {
  const desk = new Desk(t);
  const [first, second] = [await desk.serve("talkaround demo --serve 0"), await desk.serve("talkaround demo --serve 0")];
  const password = (await first.prints(/password (\w+)/))[1];
  assert.equal((await tryLogIn(first.url, "guest", password)).status, 200);
  assert.equal((await tryLogIn(second.url, "guest", password)).status, 401);
});

for (const [through, nodes] of [["a control node", CELL], ["a donor", ROW]]) {
  test(`emergency presses and alerts pass both ways through ${through}`, async (t) => {
    const { connect, finish } = await served(t, `${nodes.replace('name = "r1"', 'name = "r1", priority = 3')}
      event = [{at_s = 1, node = "r2", do = "alert", latitude_deg = 46.5, longitude_deg = 7.25},
               {at_s = 3, node = "r1", do = "talk", for_s = 100}]`);
    const ana = await connect("ana");
    assert.deepEqual((await ana.next("alert", ({ from }) => from === "r2")).position_deg, [46.5, 7.25]);
    const ben = await connect("ben");
    await ben.next("alert", ({ from, on }) => from === "r2" && on);

    assert.equal((await ana.ask({ type: "alert", group: "default", position_deg: [91, 0] }, "error")).status, 400);
    ana.ask({ type: "alert", group: "default", position_deg: [-1.5, 2.5] });
    await ben.next("alert", ({ from, acknowledged }) => from === "ana" && acknowledged);

    await ben.next("taken", ({ talker }) => talker === "r1");
    await ana.ask({ ...request, emergency: true }, "granted");
    await ben.next("taken", ({ talker, emergency }) => talker === "ana" && emergency);
    await ana.speak(speech);

    const { alerts, spurts } = await finish();
    assert.deepEqual(alerts.find(({ from }) => from !== "r2").recipients.r2.position_deg, [-1.5, 2.5]);
    assert.equal(spurts[0].ended_by, "pre-empted");
    assert.ok(spurts[1].emergency && spurts[1].listeners.r2.emergency);
  });
}

for (const [through, nodes, talker, queues, expected] of [
  ["a donor", ROW, 'name = "r2", priority = 0', false, "interrupt"],
  ["a donor", ROW, 'name = "r2", priority = 3', true, "queue"],
  ["a donor", ROW, 'name = "r2", permanent.at_start = true, permanent.priority = 1', false, "refuse"],
  ["a donor", ROW, 'name = "gate", priority = 2', false, "refuse"],
  ["a donor", ROW, 'name = "gate", permanent.at_start = true, permanent.priority = 1', false, "interrupt"],
  ["a control node", CELL, 'name = "r2", priority = 0', false, "interrupt"],
  ["a control node", CELL, 'name = "r2", priority = 2', true, "queue"],
]) {
  test(`through ${through}, a press does "${expected}" as forecast while ${talker} talks`, async (t) => {
    const [named, name] = /name = "(\w+)"/.exec(talker);
    const events = talker.includes("permanent") ? "" : `event = [{at_s = 0.5, node = "${name}", do = "talk", for_s = 100}]`;
    const ana = await (await served(t, `floor.queue = ${queues}\n${nodes.replace(named, talker)}\n${events}`)).connect("ana");
    await eventually(() => ana.speech.length > 0);
    const { press, emergency_press } = ana.events.findLast(({ type }) => type === "taken");
    assert.deepEqual([press, emergency_press], [expected, "interrupt"]);
    await ana.ask(request, { interrupt: "granted", queue: "queued", refuse: "rejected" }[press]);
  });
}

test("a radio is reachable only by what the donor hears, and the console keeps a burst from before it was opened", async (t) => {
  const { connect } = await served(t, `${ROW.replace("]", ', {name = "lost"}, {name = "other", group = "fire"}]')}
    event = [{at_s = 0.1, node = "r2", do = "talk", for_s = 1}, {at_s = 0.1, node = "lost", do = "talk", for_s = 1}]`);
  const ana = await connect("ana");
  const standings = async () => {
    ana.ask({ type: "members", group: "default" });
    const { members } = await ana.next("members", ({ whole }) => whole);
    return Object.fromEntries(members.map(({ name, reachable, direct }) => [name, reachable && (direct ? "direct" : true)]));
  };
  await eventually(async () => (await standings()).r2);
  assert.deepEqual(await standings(), { gate: true, r1: "direct", r2: true, lost: false, ana: true, ben: false, chief: false });

  await eventually(async () => {
    ana.ask({ type: "members", group: "default" });
    return (await ana.next("members", ({ whole }) => whole)).members.find(({ name }) => name === "r1").heard_ago_s > 1.5;
  });
  ana.ask({ type: "watch" });
  const { trace } = await ana.next("console", (view) => view.trace.mean_dbfs.length > 0);
  assert.ok(trace.symbols.length > 100);

  ana.ask({ type: "power", node: "gate", on: false });
  const { members } = await ana.next("members", (event) => event.members.some(({ name, reachable }) => name === "gate" && !reachable));
  assert.deepEqual(members.map(({ name, reachable }) => [name, reachable]), [["gate", false], ["r1", false], ["r2", false]]);
});

test("a control node lists the radios that have registered, though they say nothing", async (t) => {
  const ana = await (await served(t, CELL)).connect("ana");
  ana.ask({ type: "members", group: "default" });
  await eventually(() => ["r1", "r2"].every((radio) => ana.events.some((event) => event.members?.some(({ name, reachable }) => name === radio && reachable))));
});

for (const key of ["donors", "gateways"]) {
  test(`web.${key} chooses the terminal that lends its key`, async (t) => {
    const { connect, finish } = await served(t, `${ROW}\nweb.${key} = ["r2"]`);
    await (await connect("ana")).ask(request, "granted");
    assert.equal((await finish()).spurts[0].talker, "r2");
  });
}
