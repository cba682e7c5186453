// A user learns nothing of a group that is not theirs, and a login lasts no longer than it should.
import assert from "node:assert/strict";
import test from "node:test";
import { Client, Desk, SOURCE, USERS, sleep, tryLogIn } from "./support.js";

const TWO_TEAMS = `
  user = [{name = "ana", password = "secret", groups = ["police"], console = "steer"},
          {name = "fire-desk", password = "secret", groups = ["fire"]}, {name = "chief", password = "secret"}]`;

async function watching(t, url, name, groups) {
  const client = await Client.connect(url, name, groups);
  t.after(() => client.socket.terminate());
  client.ask({ type: "watch" });
  client.ask({ type: "members", group: groups[0] });
  return client;
}

for (const [mode, base] of [["direct mode", ""], ["a cell", '{name = "base", role = "control", position_m = [0, 50]},']]) {
  test(`in ${mode}, a user is told only of their own group, even by a radio that is in both`, async (t) => {
    const desk = new Desk(t);
    desk.write("story.toml", `duration_s = 120
      node = [${base} {name = "fire-1", group = "fire", position_m = [777, 0]}, {name = "fire-2", group = "fire", position_m = [777, 100]},
              {name = "car", group = "police", position_m = [0, 0]}, {name = "liaison", group = "fire", more_groups = ["police"], position_m = [300, 0]}]
      event = [{at_s = 2, node = "car", do = "talk", for_s = 1}, {at_s = 4, node = "liaison", do = "talk", for_s = 1},
               {at_s = 6, node = "fire-2", do = "talk", for_s = 100}]\n${TWO_TEAMS}`);
    const { url } = await desk.serve("talkaround run story.toml --serve 0");
    const [ana, chief] = [await watching(t, url, "ana", ["police"]), await watching(t, url, "chief", ["fire"])];
    const whole = await chief.next("console", ({ picture }) => picture.talker === "fire-2" && picture.time_s > 7);
    assert.deepEqual(whole.picture.turns.map(({ node }) => node), ["car", "liaison", "fire-2"]);
    const { picture } = await ana.next("console", (view) => view.picture.time_s > 7);
    assert.doesNotMatch(JSON.stringify([picture, ana.hello, ana.events]), /fire|\[777,/);
    assert.equal(picture.talker, "car");
    assert.deepEqual(picture.turns.map(({ node }) => node), ["car"]);
    assert.ok(picture.links.some(({ from }) => from === "car"));

    // Whether there is such a one is not told either.
    for (const event of [(node) => ({ type: "watch", receiver: node }), (node) => ({ type: "power", node, on: false }),
      (node) => ({ type: "move", node, x_m: 0, y_m: 0 }), (to) => ({ type: "message", group: "police", to, text: "x" })]) {
      const refusals = [];
      for (const name of ["fire-1", "fire-desk", "nobody"]) {
        const { status, error } = await ana.ask(event(name), "error");
        refusals.push(`${status} ${error.replace(name, "")}`);
      }
      assert.equal(new Set(refusals).size, 1);
    }
  });
}

test("a live node that is in two groups shows a user only what it hears in theirs", async (t) => {
  const desk = new Desk(t);
  desk.write("users.toml", `node.more_key_files = ["fire.key"]\nroster = {1 = "base", fire = {2 = "fire-1"}, police = {3 = "car"}}\n${TWO_TEAMS.replace('groups = ["fire"]', "priority = 0").replace("fire-desk", "other")}`);
  desk.write("air.toml", `duration_s = 120\nnode = [{name = "base"}, {name = "x"}, {name = "car"}]
    link = [{between = ["base", "x"], margin_db = 20}, {between = ["base", "car"], margin_db = 20}]`);
  await desk.run("talkaround keygen --out police.key; talkaround keygen --out fire.key");
  const node = `talkaround node --hw ${SOURCE}/hw-configs/loopback.toml --mic none --speaker none`;
  const air = desk.start("talkaround air air.toml --wait");
  desk.start(`${node} --key fire.key --name x --id 2`);
  desk.start(`${node} --key police.key --name car --id 3`);
  const { url } = await desk.serve(`${node} --hw users.toml --key police.key --name base --id 1 --serve 0`);
  await air.prints(/(joined[^]*){3}/);
  const [ana, chief] = [await watching(t, url, "ana", ["police"]), await watching(t, url, "chief", ["police"])];
  await desk.run("talkaround ctl press --node x");
  const { picture: { time_s } } = await chief.next("console", ({ picture }) => picture.talker === "fire-1");
  const view = await ana.next("console", ({ picture }) => picture.time_s > time_s);
  assert.doesNotMatch(JSON.stringify(view), /fire/);
});

test("an addressee is found in any case, unless that could be either of two", async (t) => {
  const desk = new Desk(t);
  desk.write("web.toml", `user = [${["ana", "émile", "kim", "KIM"].map((name) => `{name = "${name}", password = "secret"}`)}]`);
  const { url } = await desk.serve("talkaround serve web.toml --listen 0");
  const [ana, kim] = [await Client.connect(url, "ana", ["default"]), await Client.connect(url, "KIM", ["default"])];
  const send = async (to) => (await fetch(`${url}/messages`, {
    method: "POST", headers: { Authorization: `Bearer ${ana.session}` }, body: JSON.stringify({ group: "default", to, text: to }),
  })).status;
  assert.deepEqual([await send("Émile"), await send("Kim"), await send("kim"), await send("KIM")], [202, 409, 202, 202]);
  assert.equal((await kim.next("message")).text, "KIM");
});

test("a renewal carries a login over a restart once, and never past its end or a new password", async (t) => {
  const desk = new Desk(t);
  const start = (settings) => {
    desk.write("web.toml", settings);
    return desk.serve("talkaround serve web.toml --listen 0");
  };
  const renew = ({ url }, renewal) => fetch(`${url}/session`, { headers: { Authorization: `Renewal ${renewal}` } });
  const [first, brief] = [await start(`web.session_s = 600\n${USERS}`), await start(`web.session_s = 1\n${USERS}`)];
  const [second, changed] = [await start(USERS), await start(USERS.replace("secret", "new"))];
  const [{ renewal }, lapsing] = await Promise.all([first, brief].map(async ({ url }) => (await tryLogIn(url, "ana", "secret")).json()));
  await sleep(1100);
  const prolonged = renewal.replace(/\.\d/, ".9");
  for (const [server, token] of [[first, renewal], [changed, renewal], [second, lapsing.renewal], [second, prolonged], [second, "..x"]]) {
    assert.equal((await renew(server, token)).status, 401);
  }
  const { expires_in_s } = await (await renew(second, renewal)).json();
  assert.ok(expires_in_s > 500 && expires_in_s < 599.5, `${expires_in_s}`);
  assert.equal((await renew(second, renewal)).status, 401);
  assert.equal((await desk.run("stat -c %a talkaround/history.key")).output, "600\n");
});
