import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { openPage } from "../web/browser_support.js";
import { Desk, REAL_SPEECH, SOURCE, assertIsRealSpeech, eventually, readWav } from "../web/support.js";

async function reportOf(t, toml, { desk = new Desk(t), options = {} } = {}) {
  desk.write("story.toml", toml);
  const { status, output } = await desk.run("talkaround run story.toml --out out");
  assert.equal(status, 0, output);
  return openPage(t, `file://${desk.path("out/report.html")}`, options);
}

const moveCursor = (page, time_s) => page.getByLabel("Time", { exact: true }).fill(String(time_s));
const timeLine = (page) => page.getByLabel("What each node said, played and lost");

/** The name of the colour that the time line has in a row, at a share of the run. */
function colourAt(page, row, share) {
  return timeLine(page).evaluate((canvas, [y, along]) => {
    const [red, green, blue] = canvas.getContext("2d").getImageData(96 + along * (canvas.width - 104), y, 1, 1).data;
    return [...document.querySelectorAll(".legend li")].find((entry) =>
      canvas.closest(".card").contains(entry) && getComputedStyle(entry).color === `rgb(${red}, ${green}, ${blue})`)?.textContent;
  }, [24 * row + 16, share]);
}

async function assertNoNamesOverlap(page, leastCount) {
  const boxes = await page.locator(".names text").evaluateAll((names) => names.map((name) => name.getBBox()).map(({ x, y, width, height }) => [x, y, width, height]));
  assert.ok(boxes.length >= leastCount, `only ${boxes.length} names`);
  const meet = (a, b) => [0, 1].every((axis) => a[axis] + 1 < b[axis] + b[axis + 2] && b[axis] + 1 < a[axis] + a[axis + 2]);
  assert.ok(!boxes.some((box, index) => boxes.slice(0, index).some((other) => meet(box, other))));
}

test("a report stands alone, keeps text as text, and plays what each node heard", async (t) => {
  const desk = new Desk(t);
  desk.write("story.toml", `duration_s = 9\nnode = [{name = "a"}, {name = "b"}, {name = "c"}]
    link = [{between = ["a", "b"], margin_db = 20}, {between = ["b", "c"], margin_db = 15}]
    event = [{at_s = 0, node = "a", do = "talk", for_s = 4, audio = "${REAL_SPEECH}"},
             {at_s = 5, node = "c", do = "text", text = "</script><script>throw 1</script>"}]`);
  await desk.run(`talkaround run story.toml --out out; talkaround run ${SOURCE}/scenarios/survey-walk.toml --out walk --set duration_s=20;
    mv out/report.html alone.html; rm -r out; mv walk/survey-*.csv .; talkaround survey report $(ls survey-*.csv | head -n 1)`);
  const page = await openPage(t, `file://${desk.path("alone.html")}`);
  await page.getByText("</script><script>throw 1</script>").waitFor();
  await page.getByText("via b").waitFor();
  assert.equal(await page.locator(".route").count(), 2);
  const audio = page.getByLabel("c", { exact: true }).and(page.locator("audio"));
  await eventually(async () => (await audio.evaluate((player) => player.duration)) === 9);
  assertIsRealSpeech(await page.evaluate(async () => {
    const data = JSON.parse(document.getElementById("data").text).audio.c;
    return data.blocks.flatMap(([, text]) => [...atob(text)].map((letter) => (letter.charCodeAt(0) - 128) ** 2));
  }));
  const survey = await openPage(t, `file://${desk.path("report.html")}`);
  await survey.getByLabel("The track, north up").waitFor();
});

test("a report leads from a loss to its link, and plays what that listener heard", async (t) => {
  const desk = new Desk(t);
  const page = await reportOf(t, `duration_s = 5\nnode = [{name = "scout"}, {name = "hill"}, {name = "base"}]
    link = [{between = ["scout", "hill"], margin_db = 20}, {between = ["hill", "base"], margin_db = 15}]
    event = [{at_s = 0.5, node = "scout", do = "talk", for_s = 3.5}, {at_s = 2.2, do = "set-link", from = "hill", to = "base", margin_db = -4},
             {at_s = 2.9, do = "set-link", from = "hill", to = "base", margin_db = 15}]`, { desk });
  assert.match(await page.locator(".figure").first().textContent(), /^(89|9[01])(\.\d)?%of what was said was heard/);
  assert.deepEqual([await colourAt(page, 0, 0.5), await colourAt(page, 1, 0.5), await colourAt(page, 2, 0.5), await colourAt(page, 2, 0.11), await colourAt(page, 2, 0.95)],
    ["said", "played", "weak-signal", "played", undefined]);

  await page.getByLabel("To", { exact: true }).selectOption("scout");
  await page.getByRole("button", { name: "weak signal on hill to base" }).click();
  assert.deepEqual([await page.getByLabel("From").inputValue(), await page.getByLabel("To", { exact: true }).inputValue()], ["hill", "base"]);
  assert.match(await page.locator("output").textContent(), /^2\.[45]/);
  await page.locator("svg text").getByText("15 dB / -4").waitFor();
  assert.equal(await page.getByLabel("The link's margin over time").locator("rect.weak-signal").count(), 1);

  await page.evaluate(() => {
    const { createObjectURL } = URL;
    URL.createObjectURL = (blob) => createObjectURL(window.lastClip = blob);
  });
  await timeLine(page).click({ position: { x: 400, y: 36 } });
  assert.equal(await page.getByLabel("Listener", { exact: true }).inputValue(), "hill");
  const clip = page.getByLabel("What the listener heard");
  await eventually(() => clip.evaluate((audio) => !audio.paused && audio.currentTime > 0));
  assert.ok(Math.abs(await clip.evaluate((audio) => audio.duration) - 4.15) < 0.1);
  const pcm = await page.evaluate(async () => [...new Int16Array(await window.lastClip.slice(44).arrayBuffer())]);
  const first = Math.round(8000 * JSON.parse(readFileSync(desk.path("out/report.json"))).spurts[0].speech_s);
  const errorAgainst = (name) => {
    const track = readWav(desk.path(`out/audio/${name}.wav`));
    return Math.hypot(...pcm.map((sample, index) => sample - track[first + index])) / Math.hypot(...pcm);
  };
  assert.ok(errorAgainst("hill") < 0.03 && errorAgainst("base") > 0.2, `${errorAgainst("hill")} and ${errorAgainst("base")}`);
});

test("the cursor gives the map the places, routes and power of its moment", async (t) => {
  const page = await reportOf(t, `duration_s = 10
    node = [{name = "base", position_m = [0, 0]}, {name = "mast", position_m = [1100, 0]},
            {name = "car", position_m = [5, 0], waypoints_m = [[2205, 0]], speed_kmh = 1584, departs_s = 2}]
    event = [{at_s = 0.2, node = "base", do = "talk", for_s = 8.5}, {at_s = 9.2, node = "mast", do = "power-off"}]`);
  const xOf = async (name) => Number(/\(([\d.]+)/.exec(await page.locator(`.node[aria-label=${name}]`).getAttribute("transform"))[1]);
  const shareOfWay = async () => ((await xOf("car")) - (await xOf("base"))) / ((await xOf("mast")) - (await xOf("base"))) / 2;
  for (const [time_s, share, routes, mast] of [[1, 0, 2, "node"], [3, 0.2, 2, "node"], [8, 1, 2, "node relay"], [9.6, 1, 0, "node off"]]) {
    await moveCursor(page, time_s);
    assert.ok(Math.abs((await shareOfWay()) - share) < 0.01, `at ${time_s} s`);
    assert.equal(await page.locator(".route").count(), routes);
    assert.equal((await page.locator(".node[aria-label=mast]").getAttribute("class")).replace("chosen", "").replace(/ +/g, " ").trim(), mast);
    await assertNoNamesOverlap(page, 3);
  }
});

test("a report of 256 nodes has a row for each, and a margin for any link", async (t) => {
  const nodes = Array.from({ length: 256 }, (_, index) => `{name = "n${index}", position_m = [${1500 * (index % 16)}, ${1500 * (index >> 4)}]}`);
  const page = await reportOf(t, `duration_s = 0.3\nrelay.policy = "off"\nnode = [${nodes}]\nevent = [{at_s = 0, node = "n17", do = "talk", for_s = 0.1}]`);
  assert.equal((await timeLine(page).boundingBox()).height, 256 * 13);
  await assertNoNamesOverlap(page, 1);
  await page.getByLabel("From").selectOption("n255");
  await page.getByLabel("To", { exact: true }).selectOption("n254");
  await page.getByLabel("The link's margin over time").waitFor();
  assert.ok(await page.locator("*").count() < 6000);
});

test("on a phone, each finding leads to who missed what, and when", async (t) => {
  const [alpha, bravo, delta] = ["alpha", "bravo", "delta"].map((name) => `Search team ${name}`);
  const page = await reportOf(t, `duration_s = 9\nengine = "bursts"\nnode = [{name = "${alpha}"}, {name = "${bravo}"}, {name = "${delta}"}]
    link = [{between = ["${alpha}", "${bravo}"], margin_db = 20}]
    event = [{at_s = 0.5, node = "${alpha}", do = "alert"}, {at_s = 1, node = "${bravo}", do = "text", text = "hello"},
             {at_s = 1, node = "${delta}", do = "drop", message = "voice"}, {at_s = 3, node = "${alpha}", do = "talk", for_s = 2, emergency = true},
             {at_s = 4, node = "${bravo}", do = "talk", for_s = 0.5}]`, { options: { viewport: { width: 390, height: 800 } } });
  for (const [finding, words] of [[/alert did not/, /at 0.5 s.*Missed by Search team delta/], [/message did not/, /hello.*Missed by Search team delta/],
    [/Listeners heard/, /Search team delta.*from 3.0 s/], [/never got the floor/, /Emergency.*denied, floor-taken/], [/warning/, /could be dropped/]]) {
    await page.getByRole("link", { name: finding }).click();
    assert.match(await page.locator(":target tbody").textContent(), words);
    const { x, width } = await page.locator(":target td").first().boundingBox();
    assert.ok(x + width <= 390);
  }
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 390);
  assert.deepEqual((await page.locator(".names text").allTextContents()).sort(), ["…alpha", "…bravo", "…delta"]);
  await page.getByText("Run it with --audio").waitFor();
  await page.getByRole("button", { name: /^no route/ }).click();
  await page.getByText("This loss happened on no link.").waitFor();
  await page.getByLabel("Filter the presses").fill("denied");
  assert.match(await page.locator("#presses tbody").textContent(), /^Search team bravo at 4.0 s/);
});

test("a page claims nothing of speech that nobody heard", async (t) => {
  const page = await reportOf(t, `duration_s = 3\nengine = "bursts"\nnode = [{name = "a", group = "red"}, {name = "b", group = "Red team"}]
    link = [{between = ["a", "b"], margin_db = 20}]\nevent = [{at_s = 0.5, node = "a", do = "talk", for_s = 1}]`);
  const text = await page.locator("main").innerText();
  assert.match(text, /Nobody heard any speech.*a is alone in the group "red".*Red team\s+b alone/s);
  assert.doesNotMatch(text, /Every frame|\bnone\b|null|NaN/);
});

test("a long run is painted as red as it was lost", async (t) => {
  const desk = new Desk(t);
  const page = await reportOf(t, `duration_s = 900\nengine = "bursts"\nchannel.fading = "rayleigh"\nnode = [{name = "a"}, {name = "b"}]
    link = [{between = ["a", "b"], margin_db = 9}]\nconversation = [{mean_press_s = 2, mean_pause_s = 1}]`, { desk });
  const [played, lost] = await timeLine(page).evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return ["played", "weak-signal"].map((kind) => getComputedStyle(canvas.closest(".card").querySelector(`li.${kind}`)).color).map((colour) =>
      data.filter((red, at) => at % 4 === 0 && colour === `rgb(${red}, ${data[at + 1]}, ${data[at + 2]})`).length);
  });
  const { heard_percent } = JSON.parse(readFileSync(desk.path("out/report.json"))).summary;
  assert.ok(heard_percent < 95 && Math.abs(100 * played / (played + lost) - heard_percent) < 2, `${played} and ${lost} for ${heard_percent}%`);
});
