import assert from "node:assert/strict";
import test from "node:test";
import { Resampler } from "../../pages/browser/talk/resampler.js";
import { BROWSER, holdSpaceBar, keyShowed, keyShows, logInAs, openPage, playsRealSpeech, proxyWithoutUpgrade } from "./browser_support.js";
import { Client, Desk, REAL_SPEECH, SOURCE, USERS, eventually, isRealSpeech, readWav, sleep } from "./support.js";

const LOOPBACK = `--hw ${SOURCE}/hw-configs/loopback.toml --key group.key`;

// This is the longest test, so Firefox meets plain HTTP only in the one of alerts.
for (const transport of BROWSER === "firefox" ? ["WebSocket"] : ["WebSocket", "HTTP"]) {
  test(`real speech crosses a relay both ways, and a radio pre-empts it, over ${transport}`, async (t) => {
    const desk = new Desk(t);
    desk.write("users.toml", `roster = {1 = "gate", 2 = "hill", 3 = "far", 4 = "spare"}\n${USERS}`);
    desk.write("air.toml", `duration_s = 200\nnode = [{name = "gate"}, {name = "hill"}, {name = "far"}]
      link = [{between = ["gate", "hill"], margin_db = 20}, {between = ["hill", "far"], margin_db = 15}]`);
    await desk.run("talkaround keygen --out group.key");
    const air = desk.start("talkaround air air.toml --wait");
    desk.start(`talkaround node ${LOOPBACK} --name hill --id 2 --mic none --speaker none`);
    desk.start(`talkaround node ${LOOPBACK} --name far --id 3 --set node.priority=3 --mic file:${REAL_SPEECH} --speaker file:far.wav`);
    const gate = await desk.serve(`talkaround node ${LOOPBACK} --hw users.toml --name gate --id 1 --mic none --speaker none --serve 0`);
    await air.prints(/(joined[^]*){3}/);
    const status = async (name) => JSON.parse((await desk.run(`talkaround ctl status --json --node ${name}`)).output);

    const page = await openPage(t, transport === "HTTP" ? await proxyWithoutUpgrade(t, gate.url) : gate.url);
    await logInAs(page, "ana");
    assert.equal(await page.textContent("#link-state"), transport);
    await holdSpaceBar(page);
    await eventually(async () => {
      await sleep(500);
      return (await status("far")).frames_played > 100 && isRealSpeech(readWav(desk.path("far.wav")));
    });
    assert.equal((await status("far")).via, 2);

    assert.equal((await desk.run("talkaround ctl press --node far")).output, "granted\n");
    await keyShowed(page, "interrupted");
    await page.getByText("far is talking in group").waitFor();
    await page.keyboard.up("Space");
    await page.keyboard.down("Space");
    await keyShowed(page, "denied");
    await page.keyboard.up("Space");
    await playsRealSpeech(page);
    assert.equal(await page.evaluate(() => window.contexts.size), 1);
    for (const member of [/^gate your link/, /^hill heard [^,]*$/, /^far heard .*, relayed$/, /^spare not heard yet/]) {
      await page.locator("#members li").filter({ hasText: member }).waitFor();
    }

    await page.fill("#message-body", "<img src=x> on my way");
    await page.keyboard.press("Enter");
    await page.getByText(/delivered to .*far/i).waitFor();
    await desk.run("talkaround ctl text '<b>seen</b>' --node far");
    await page.getByText("<b>seen</b>").waitFor();
    assert.equal(await page.locator("#messages img, #messages b").count(), 0);
  });
}

test("the page queues, talks hands-free, lets go when it loses focus, and reconnects", async (t) => {
  const desk = new Desk(t);
  desk.write("web.toml", `floor.queue = true\n${USERS}`);
  const server = await desk.serve("talkaround serve web.toml");
  const page = await openPage(t, server.url, { viewport: { width: 360, height: 740 }, hasTouch: true });
  await logInAs(page, "ana");
  const ben = await Client.connect(server.url, "ben", ["default"]);
  await holdSpaceBar(page);
  await page.keyboard.up("Space");
  await ben.next("idle");

  await page.check("#hands-free");
  await ben.ask({ type: "request", group: "default" }, "granted");
  await page.keyboard.press("Space");
  await page.getByText("Number 1 in the queue").waitFor();
  ben.speech = [];
  ben.ask({ type: "release" });
  await eventually(() => ben.speech.length > 10);
  await page.evaluate(() => dispatchEvent(new Event("blur")));
  await ben.next("idle");
  await page.getByText("The window lost the focus while your key was down").waitFor();
  assert.equal(await page.title(), "Talkaround");
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));

  server.kill("SIGKILL");
  await keyShows(page, "offline");
  await desk.serve("talkaround serve web.toml");
  await keyShows(page, "idle");
  assert.equal(await page.textContent("#link-state"), "WebSocket");
  // Playwright cannot tap in a stock Firefox.
  await (BROWSER === "firefox" ? page.click("#key") : page.tap("#key"));
  await keyShows(page, "granted");
});

test("dragging a node in the console changes the route, and a survey shows there", async (t) => {
  const desk = new Desk(t);
  desk.write("story.toml", `duration_s = 120
    node = [{name = "a", position_m = [0, 0]}, {name = "b", position_m = [1100, 0]}, {name = "c", position_m = [2200, 0], permanent.at_start = true}]
    ${USERS}`);
  const page = await openPage(t, (await desk.serve("talkaround run story.toml --serve 0")).url);
  await logInAs(page, "ana");
  await page.click("#tab-console");
  const route = page.locator("tbody tr").first().locator("td").nth(1);
  await route.getByText("via b").waitFor();
  await page.locator(".node[aria-label=c] .reach").hover();
  await page.mouse.down();
  const target = await page.locator(".node[aria-label=a]").boundingBox();
  await page.mouse.move(target.x + 120, target.y, { steps: 3 });
  await page.mouse.up();
  await route.getByText("direct").waitFor();
  await page.getByRole("button", { name: "Switch off a" }).click();
  await route.getByText("off").waitFor();

  const survey = await desk.serve(`talkaround run ${SOURCE}/scenarios/survey-walk.toml --serve 0 --set "user=[{name = 'ana', password = 'secret'}]"`);
  const other = await openPage(t, survey.url);
  await logInAs(other, "ana");
  await other.locator(".figure strong").getByText(/\d dB/).first().waitFor();
  await other.getByLabel("The track, north up").waitFor();
});

test("the resampler keeps speech and stops what would alias, at any device's rate", () => {
  for (const [fromHz, toHz, toneHz, gain] of [[44_100, 8000, 3000, 1], [48_000, 8000, 5000, 0], [8000, 44_100, 1000, 1], [96_000, 16_000, 9500, 0]]) {
    const [resampler, output] = [new Resampler(fromHz, toHz), []];
    for (let first = 0; first < fromHz; first += 100) {
      resampler.push(Array.from({ length: 100 }, (_, index) => Math.sin((2 * Math.PI * toneHz * (first + index)) / fromHz)), output);
    }
    assert.ok(Math.abs(output.length / toHz - 1) < 0.003);
    const worst = Math.max(...output.map((sample, index) => Math.abs(sample - gain * Math.sin((2 * Math.PI * toneHz * index) / toHz))).slice(200));
    assert.ok(worst < 0.03, `${fromHz} to ${toHz}: ${worst}`);
  }
});

for (const transport of ["WebSocket", "HTTP"]) {
  test(`the page calls in an emergency, and raises, shows and cancels alerts, over ${transport}`, async (t) => {
    const desk = new Desk(t);
    desk.write("story.toml", `duration_s = 120\nnode = [{name = "gate"}, {name = "scout", position_deg = [46.5, 7.25]}]
      link = [{between = ["gate", "scout"], margin_db = 20}]\nevent = [{at_s = 0.1, node = "scout", do = "alert"}]\n${USERS}`);
    const server = await desk.serve("talkaround run story.toml --out out --serve 0");
    const ben = await Client.connect(server.url, "ben", ["default"]);
    t.after(() => ben.socket.terminate());
    const page = await openPage(t, transport === "HTTP" ? await proxyWithoutUpgrade(t, server.url) : server.url);
    await logInAs(page, "ana");
    await page.getByText(/in default, at 46.50000, 7.25000 \(position \d+ s old\). Not acknowledged yet./).waitFor();
    await page.getByRole("button", { name: "Acknowledge" }).click();
    await ben.next("alert", ({ from, acknowledged }) => from === "scout" && acknowledged);

    await page.getByRole("button", { name: "Raise alert" }).click();
    await ben.next("alert", ({ from, on }) => from === "ana" && on);
    await page.getByLabel("Emergency call").check();
    await holdSpaceBar(page);
    await ben.next("taken", ({ talker, emergency }) => talker === "ana" && emergency);
    await page.getByText("EMERGENCY: You are talking in default").waitFor();
    await page.getByRole("button", { name: "Cancel" }).click();
    await ben.next("alert", ({ from, on }) => from === "ana" && !on);
  });
}
