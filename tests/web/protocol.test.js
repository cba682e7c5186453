import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import test from "node:test";
import WebSocket from "ws";
import { Client, Desk, USERS, digestHeader, eventually, logIn, sleep, tryLogIn } from "./support.js";

const CONFIG = `${USERS}
  [[user]]
  name = "fire"
  password = "secret"
  groups = ["alpha", "bravo"]
  attach = ["bravo"]
  [[user]]
  name = "police"
  password = "secret"
  groups = ["charlie"]
${Array.from({ length: 50 }, (_, index) => `[[user]]\nname = "u${index}"\npassword = "secret"`).join("\n")}
`;

async function service(t, options = "") {
  const desk = new Desk(t);
  desk.write("web.toml", CONFIG);
  const server = await desk.serve(`talkaround serve web.toml --listen 0 ${options}`);
  const connect = async (name, groups = ["alpha"]) => {
    const client = await Client.connect(server.url, name, groups);
    t.after(() => client.socket.terminate());
    return client;
  };
  return { desk, server, url: server.url, connect };
}

const ramp = (length) => Int16Array.from({ length }, (_, index) => index);
const request = { type: "request", group: "alpha" };

test("a spurt reaches its group whole, and nobody else", async (t) => {
  const { connect } = await service(t);
  const [ana, ben, police] = [await connect("ana"), await connect("ben"), await connect("police", ["charlie"])];
  assert.equal(ana.socket.protocol, "PTT");
  await ana.ask({ ...request, id: 7 }, "granted");
  assert.equal((await ana.next("ack")).of, 7);
  assert.equal((await ben.next("taken")).talker, "ana");
  assert.equal((await ben.ask(request, "rejected")).reason, "floor-taken");
  ben.socket.send(ramp(640));
  await ana.speak(ramp(3200));
  assert.equal((await ana.ask({ type: "release" }, "released")).reason, "release");
  await ben.next("idle");
  assert.deepEqual(ben.heard, ramp(3200));
  assert.deepEqual([ana.speech, police.speech, police.events], [[], [], []]);
});

test("users get only their groups, from the server too", async (t) => {
  const { connect } = await service(t);
  const fire = await connect("fire", []);
  assert.deepEqual(await fire.next("attached").then(({ groups, by }) => [groups, by]), [["bravo"], "server"]);
  const answer = await fire.ask({ type: "attach", groups: ["alpha", "charlie", "none"] }, "attached");
  assert.deepEqual([answer.groups, answer.refused], [["alpha"], ["charlie", "none"]]);
  assert.equal((await fire.ask({ type: "attach", groups: ["charlie"] }, "error")).status, 403);
  assert.equal((await fire.ask({ type: "request", group: "charlie" }, "error")).status, 403);
});

test("one press pre-empts, the queue waits, and a dropped connection frees the floor", async (t) => {
  const { connect } = await service(t, "--set floor.queue=true");
  const [ana, ben, chief] = [await connect("ana"), await connect("ben"), await connect("chief")];
  await ana.ask(request, "granted");
  assert.equal((await ben.ask({ ...request, priority: 3 }, "queued")).position, 1);
  await chief.ask(request, "granted");
  assert.equal((await ana.next("interrupt")).grace_ms, 200);
  assert.equal((await ana.next("released")).reason, "pre-empted");
  chief.socket.terminate();
  await ben.next("granted");
  assert.ok(!ana.events.some((event) => event.type === "idle"));
  assert.equal((await ben.next("released")).reason, "no-speech");
});

test("messages are reported when their recipient acknowledges them", async (t) => {
  const { connect } = await service(t);
  const [ana, ben, chief] = [await connect("ana"), await connect("ben"), await connect("chief")];
  const sent = await ana.ask({ type: "message", group: "alpha", to: "ben", text: "Größe <b>" }, "delivery");
  assert.deepEqual([sent.outcome, sent.sent_to], ["pending", ["ben"]]);
  const message = await ben.next("message");
  assert.deepEqual([message.from, message.text], ["ana", "Größe <b>"]);
  ben.ask({ type: "ack", of: message.id });
  assert.deepEqual((await ana.next("delivery")).delivered_to, ["ben"]);
  assert.equal((await ana.ask({ type: "message", group: "alpha", to: "fire", status: 1 }, "delivery")).outcome, "pending");
  assert.equal((await ana.ask({ type: "message", group: "alpha", to: "police", status: 1 }, "error")).status, 404);
  ana.ask({ type: "message", group: "alpha", status: 9 });
  assert.equal((await chief.next("message")).status, 9);
});

test("curl alone makes a whole exchange, through TLS and with a stored password", async (t) => {
  const desk = new Desk(t);
  desk.write("web.toml", `web = {certificate_file = "site.crt", key_file = "site.key", password_file = "passwords.toml"}
    user = [{name = "ana"}, {name = "bén", password = "secret"}]`);
  desk.write("speech.raw", ramp(8000));
  await desk.run("talkaround certgen --out site && echo hunter2 | talkaround passwd ana --file passwords.toml");
  assert.doesNotMatch(readFileSync(desk.path("passwords.toml"), "utf8"), /hunter2/);
  assert.deepEqual(["passwords.toml", "site.key"].map((name) => statSync(desk.path(name)).mode & 0o777), [0o600, 0o600]);
  const port = (await desk.serve("talkaround serve web.toml --listen 0.0.0.0:0")).url.split(":")[2];
  assert.match((await desk.run(`curl -s http://localhost:${port}/session`)).output, /needs https/);

  const curl = (user, path, options = "") => desk.start(`curl -sSN --cacert site.crt -b ${user} -c ${user} https://localhost:${port}${path} ${options}`);
  for (const [user, password] of [["ana", "hunter2"], ["bén", "secret"]]) {
    assert.match((await curl(user, "/session", `--digest -u ${user}:${password}`).done).output, /"session":"[0-9a-f]{64}"/);
    assert.match((await curl(user, "/groups", `-X PUT -d '{"groups": ["default"]}'`).done).output, /"groups":\["default"\]/);
  }
  const events = curl("bén", "/events");
  const download = curl("bén", "/groups/default", "-o heard.raw");
  await events.prints(/"hello"/);
  const upload = await curl("ana", "/groups/default", "-i -X POST -H 'Expect: 100-continue' -T - < speech.raw").done;
  assert.match(upload.output, /100 Continue[^]*200 OK[^]*"released"/);
  assert.equal((await download.done).status, 0);
  assert.deepEqual(readFileSync(desk.path("heard.raw")), readFileSync(desk.path("speech.raw")));
  await events.prints(/"talker":"ana"[^]*"idle"/);

  const posted = await curl("ana", "/messages", `-i -d '{"group": "default", "text": "hello"}'`).done;
  const report = /202 Accepted[^]*Location: (\S+)/.exec(posted.output)[1];
  await curl("bén", "/events", `-d '{"type": "ack", "of": "${(await events.prints(/message-\d+/))[0]}"}'`).done;
  assert.match((await curl("ana", report).done).output, /"delivered_to":\["bén"\]/);
  assert.match((await curl("bén", report).done).output, /no such message/);
});

test("Expect gets 4xx when rejected, nothing while queued, and 5xx on interruption", async (t) => {
  for (const queues of [false, true]) {
    const { desk, url, connect } = await service(t, `--set floor.queue=${queues}`);
    const [ana, chief, ben] = [await connect("ana"), await connect("chief"), await connect("ben")];
    desk.write("long.raw", ramp(320_000));
    await ana.ask(request, "granted");
    const upload = desk.start(`curl -sv --expect100-timeout 60 -H 'Authorization: Bearer ${ben.session}' -X POST -T - ${url}/groups/alpha < long.raw`);
    if (!queues) {
      assert.match((await upload.done).output, /^(?![^]*100 Continue)[^]*409 Conflict[^]*floor-taken/);
      continue;
    }
    await ben.next("queued");
    await ana.speak(ramp(3200));
    assert.doesNotMatch(upload.output, /< HTTP/);
    ana.ask({ type: "release" });
    await upload.prints(/100 Continue/);
    await chief.ask(request, "granted");
    assert.match((await upload.done).output, /503 Service Unavailable[^]*pre-empted/);
  }
});

test("an upload that leaves while it is queued gives up its place", async (t) => {
  const { desk, url, connect } = await service(t, "--set floor.queue=true");
  const [ana, ben] = [await connect("ana"), await connect("ben")];
  await ana.ask(request, "granted");
  const upload = desk.start(`exec curl -s --expect100-timeout 60 -H 'Authorization: Bearer ${ben.session}' -X POST -T - ${url}/groups/alpha < /dev/zero`);
  await ben.next("queued");
  upload.kill("SIGINT");
  await ben.next("released");
  assert.ok(!ben.events.some((event) => event.type === "granted"));
});

test("a new press brings no new speech allowance, and a user's oldest session makes room", async (t) => {
  const { url, connect } = await service(t);
  const ana = await connect("ana");
  for (let spurt = 0; spurt < 10; spurt += 1) {
    await ana.ask(request, "granted");
    ana.socket.send(ramp(16_000));
    await ana.ask({ type: "release" }, "released");
  }
  assert.match((await ana.next("error")).error, /faster than real time/);
  ana.socket.terminate();
  await sleep(300);
  for (let count = 0; count < 64; count += 1) {
    await logIn(url, "ana");
  }
  assert.equal((await fetch(`${url}/events`, { headers: { Authorization: `Bearer ${ana.session}` } })).status, 401);
});

test("a login cannot be replayed, and failures are slowed", async (t) => {
  const { url } = await service(t);
  const challenge = await fetch(`${url}/session`);
  assert.equal(challenge.status, 401);
  assert.match(challenge.headers.get("www-authenticate"), /^Digest .*algorithm=SHA-256/);
  const headers = { Authorization: digestHeader(challenge.headers.get("www-authenticate"), "ana", "secret") };
  assert.equal((await fetch(`${url}/session`, { headers })).status, 200);
  assert.equal((await fetch(`${url}/session`, { headers })).status, 401);
  const statuses = [];
  while (!statuses.includes(429) && statuses.length < 10) {
    statuses.push((await tryLogIn(url, "ana", "wrong")).status);
  }
  assert.deepEqual([statuses.slice(0, 3), statuses.at(-1)], [[401, 401, 401], 429]);
  await eventually(async () => (await tryLogIn(url, "ana", "secret")).ok);
});

test("everything but the page needs a session, the right Host and the right Origin", async (t) => {
  const { desk, url } = await service(t);
  const session = await logIn(url, "ana");
  const status = async (path, options) => (await desk.run(`curl -s -o /dev/null -w '%{http_code}' ${url}${path} ${options}`)).output;
  for (const path of ["/ptt", "/events", "/groups/alpha", "/messages/1"]) {
    assert.equal(await status(path, "-H 'Authorization: Bearer 00'"), "401");
  }
  assert.equal(await status("/", ""), "200");
  assert.equal(await status("/", "-H 'Host: elsewhere.example'"), "403");
  assert.equal(await status("/", `-H 'X: ${"x".repeat(9000)}'`), "431");
  const open = (options) => new WebSocket(`${url.replace("http", "ws")}/ptt`, "PTT", { headers: { Cookie: `session=${session}` }, ...options });
  assert.match((await once(open({ origin: "http://elsewhere.example" }), "error"))[0].message, /403/);
  const socket = open({ origin: url });
  await once(socket, "open");
  socket.terminate();
});

test("sessions expire, and end at a teardown from either side", async (t) => {
  const { server, url, connect } = await service(t, "--set web.session_s=2");
  const [ana, ben] = [await connect("ana"), await connect("ben")];
  assert.equal((await ana.ask({ type: "teardown" }, "teardown")).reason, "logout");
  assert.equal((await ben.next("teardown")).reason, "expired");
  assert.equal((await fetch(`${url}/events`, { headers: { Authorization: `Bearer ${ben.session}` } })).status, 401);
  const last = await connect("ana");
  server.kill("SIGTERM");
  assert.equal((await last.next("teardown")).reason, "shutdown");
  assert.equal((await server.done).status, 0);
});

test("bad events, floods and oversized items are refused with their cause", async (t) => {
  const { connect } = await service(t);
  const ana = await connect("ana");
  for (const [text, cause] of [["[", /JSON object/], ['{"type": 1}', /"type"/], ['{"type": "x"}', /no event/], [" ".repeat(5000), /4096 bytes/],
    [`{"type": "message", "group": "alpha", "text": "${"x".repeat(141)}"}`, /at most 140/], ['{"type": "watch"}', /no console/]]) {
    ana.socket.send(text);
    assert.match((await ana.next("error")).error, cause);
  }
  await ana.ask(request, "granted");
  for (let count = 0; count < 200; count += 1) {
    ana.socket.send(ramp(640));
    ana.ask({ type: "unwatch" });
  }
  await ana.next("error", ({ error }) => error.includes("faster than real time"));
  await ana.next("error", ({ error }) => error.includes("too many events"));
  ana.socket.send(ramp(20_000));
  assert.equal((await once(ana.socket, "close"))[0], 1009);
});

test("a client that stops reading is dropped, and the others lose nothing", async (t) => {
  const { connect } = await service(t, "--set web.rate_hz=48000");
  const [ben, slow] = [await connect("ben"), await connect("chief")];
  slow.socket.pause();
  for (let spurt = 0; spurt < 50; spurt += 1) {
    const talker = await connect(`u${spurt}`);
    await talker.ask(request, "granted");
    for (let item = 0; item < 5; item += 1) {
      talker.socket.send(ramp(16_000));
    }
    await talker.ask({ type: "teardown" }, "teardown");
    await ben.next("idle");
    await sleep(10);
  }
  assert.equal(ben.speech.length, 250);
  slow.socket.resume();
  await once(slow.socket, "close");
  assert.ok(slow.speech.length < 250);
});

test("it refuses to start unsafely, and says what is missing", async (t) => {
  const desk = new Desk(t);
  desk.write("web.toml", CONFIG);
  desk.write("bare.toml", 'user = [{name = "ana"}]');
  for (const [command, cause] of [["serve web.toml --listen 0.0.0.0:0", /needs TLS and users/], ["demo --serve 0.0.0.0:0", /needs TLS and users/],
    ["serve bare.toml", /ana has no password/], ["check bare.toml", /ana has no password/], ["serve web.toml --listen nowhere:1", /give an address and a port/],
    ["serve web.toml --set web.certificate_file=web.toml --set web.key_file=web.toml", /web.toml is not a certificate/]]) {
    const { status, output } = await desk.run(`talkaround ${command}`);
    assert.match(output, cause);
    assert.equal(status, 2);
  }
});

test("alerts outlive a crash of the service until they are cancelled, whatever the users' order", async (t) => {
  const desk = new Desk(t);
  let server = null;
  const restart = async (names) => {
    server?.kill("SIGKILL");
    await server?.done;
    desk.write("web.toml", `user = [${names.map((name) => `{name = "${name}", password = "secret"}`)}]`);
    server = await desk.serve("talkaround serve web.toml --listen 0");
    const clients = await Promise.all(["ana", "ben"].map((name) => Client.connect(server.url, name, ["default"])));
    await clients[1].ask({ type: "unwatch", id: 1 }, "ack");
    return clients;
  };
  const alertsOf = (client) => client.events.filter(({ type }) => type === "alert").map(({ from, position_deg, seen }) => [from, position_deg, seen]);

  let [ana, ben] = await restart(["ana", "ben", "gone"]);
  await ana.ask({ type: "alert", group: "default", position_deg: [46.5, -7.25], id: 2 }, "ack");
  await ben.ask({ type: "alert-ack", group: "default", from: "ana", id: 2 }, "ack");
  await (await Client.connect(server.url, "gone", ["default"])).ask({ type: "alert", group: "default", id: 2 }, "ack");
  [ana, ben] = await restart(["ben", "ana"]);
  assert.deepEqual(alertsOf(ben), [["ana", [46.5, -7.25], true]]);
  assert.match(server.output, /the alert of gone in default is not restored/);

  await ana.ask({ type: "alert", group: "default", on: false, id: 2 }, "ack");
  assert.deepEqual(alertsOf((await restart(["ben", "ana"]))[1]), []);
  await desk.run("echo '[[alert' >> talkaround/web-*.alerts.toml");
  await restart(["ben", "ana"]);
  assert.match(server.output, /are kept as .*alerts.toml.damaged/);
});
