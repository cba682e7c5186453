// What is left of a user once their session is over: nothing.
import assert from "node:assert/strict";
import test from "node:test";
import { BROWSER, PLAIN_HOST, faultyProxy, keyShows, logInAs, openPage, openProfile, openTab, storedText } from "./browser_support.js";
import { Client, Desk, USERS, eventually, sleep } from "./support.js";

// As stored, its bytes spell "WXWX…".
const SPEECH = new Int16Array(4000).fill(0x5857);

async function serve(t, settings = "") {
  const desk = new Desk(t);
  desk.write("web.toml", `web.rate_hz = 8000\n${settings}\n${USERS}`);
  const server = await desk.serve("talkaround serve web.toml --listen 0");
  const restart = async () => {
    server.kill("SIGKILL");
    await server.done;
    return desk.serve(`talkaround serve web.toml --listen ${new URL(server.url).port}`);
  };
  return { url: server.url, desk, restart };
}

const sessionOf = (page) => page.evaluate(() => sessionStorage.getItem("session"));
const isOpen = async (url, session) => (await fetch(`${url}/messages/1`, { headers: { Authorization: `Bearer ${session}` } })).status !== 401;
const showsLogin = (page) => page.locator("#login").waitFor({ timeout: 15_000 });

async function isListening(client, name) {
  client.events = [];
  client.ask({ type: "members", group: "default" });
  return (await client.next("members", ({ whole }) => whole)).members.find((member) => member.name === name).reachable;
}

test("a double click on Log in opens one session, and Log out leaves none", async (t) => {
  const { url } = await serve(t);
  const [page, ben] = [await openPage(t, url), await Client.connect(url, "ben", ["default"])];
  await page.fill("#login-name", "ana");
  await page.fill("#login-password", "secret");
  await page.evaluate(() => {
    const plainFetch = fetch;
    window.sessions = [];
    window.fetch = async (path, options) => {
      const response = await plainFetch(path, options);
      if (path === "/session" && !options.method && response.ok) {
        window.sessions.push((await response.clone().json()).session);
      }
      return response;
    };
    [1, 2].forEach(() => document.querySelector("#login-form button").click());
  });
  await eventually(() => isListening(ben, "ana"));
  await sleep(1000);
  const sessions = await page.evaluate(() => window.sessions);
  assert.equal(sessions.length, 1);
  await page.click("#log-out");
  await eventually(async () => !(await isOpen(url, sessions[0])));
  assert.equal(await isListening(ben, "ana"), false);
});

test("Log out ends the user's sessions in every tab, closed ones too, and no other user's", async (t) => {
  const { url } = await serve(t);
  const tabs = [await openPage(t, url)];
  const sessions = [];
  for (const user of ["ana", "ana", "ana", "ben"]) {
    await logInAs(tabs.at(-1), user);
    sessions.push(await sessionOf(tabs.at(-1)));
    tabs.push(await openTab(tabs[0].context(), url));
  }
  await tabs[2].close();
  await tabs[0].bringToFront();
  await tabs[0].click("#log-out");
  await showsLogin(tabs[1]);
  await eventually(async () => !(await Promise.all(sessions.slice(0, 3).map((session) => isOpen(url, session)))).includes(true));
  assert.ok(await isOpen(url, sessions[3]));
  assert.ok(await tabs[3].isVisible("#desk"));
});

for (const isClosed of [false, true]) {
  test(`a logout without a connection reaches the server once there is one, ${isClosed ? "from the next page" : "by itself"}`, async (t) => {
    const { url } = await serve(t);
    const proxy = await faultyProxy(t, url);
    const page = await openPage(t, proxy.url);
    await logInAs(page, "ana");
    const session = await sessionOf(page);
    proxy.cut();
    await keyShows(page, "offline");
    await page.click("#log-out");
    await showsLogin(page);
    assert.ok(await isOpen(url, session));
    assert.ok(!(await storedText(page)).includes(session));
    if (isClosed) {
      await page.goto("about:blank");
    }
    proxy.mend();
    if (isClosed) {
      await page.goto(proxy.url);
    }
    await eventually(async () => !(await isOpen(url, session)));
  });
}

test("a session that expires without a connection is over, and does not come back", async (t) => {
  const { url } = await serve(t, "web.session_s = 5");
  const proxy = await faultyProxy(t, url);
  const page = await openPage(t, proxy.url);
  await logInAs(page, "ana");
  const session = await sessionOf(page);
  proxy.cut();
  await eventually(async () => !(await isOpen(url, session)));
  const logins = [];
  page.on("request", (request) => request.url().endsWith("/session") && logins.push(request.url()));
  proxy.mend();
  await sleep(3000);
  assert.ok(await page.isVisible("#login"));
  assert.equal(await page.textContent("#login-error"), "The session has ended.");
  assert.deepEqual(logins, []);
});

test("a session that was ended elsewhere while the page had no connection stays ended", async (t) => {
  const { url } = await serve(t);
  const proxy = await faultyProxy(t, url);
  const page = await openPage(t, proxy.url);
  await logInAs(page, "ana");
  proxy.cut();
  await fetch(`${url}/session`, { method: "DELETE", headers: { Authorization: `Bearer ${await sessionOf(page)}` } });
  proxy.mend();
  await showsLogin(page);
});

test("nothing of a user can be read after Log out, and their history is back at their next login", async (t) => {
  const { url, restart } = await serve(t);
  const [page, chief] = [await openPage(t, url), await Client.connect(url, "chief", ["default"])];
  await logInAs(page, "ana");
  await eventually(() => isListening(chief, "ana"));
  chief.ask({ type: "message", group: "default", to: "ana", text: "the safe is behind the map" });
  await chief.ask({ type: "request", group: "default" }, "granted");
  await chief.speak(SPEECH);
  chief.ask({ type: "release" });
  await page.getByText("chief in default", { exact: true }).waitFor();
  await page.click("#log-out");
  await eventually(async () => (await storedText(page)).length > 2 * SPEECH.length);
  const telling = /behind the map|WXWXWXWX|chief|default|secret|>ana<|"ana"/;
  assert.doesNotMatch(await storedText(page), telling);
  assert.doesNotMatch(await page.evaluate(() => document.body.innerHTML + JSON.stringify([...document.querySelectorAll("input")].map(({ value }) => value))), telling);

  await restart();
  await page.reload();
  await logInAs(page, "ana");
  await page.getByText("the safe is behind the map").waitFor();
  await page.getByRole("button", { name: "Replay" }).click();
  assert.equal(await eventually(() => page.evaluate(() => window.replayed?.length)), SPEECH.length);
});

/** As the release before encryption did: for each user, a message and a call. */
function storeInTheClear(page, users) {
  return page.evaluate(async ([names, samples]) => {
    const request = indexedDB.open("history", 1);
    request.onupgradeneeded = () => {
      const [entries, speech] = [request.result.createObjectStore("entries", { keyPath: "id" }), request.result.createObjectStore("speech")];
      names.forEach((user, index) => {
        const stamp = (count) => ({ id: [1e12 + index, count, "w"], timeMs: 1e12 + index, user, window: "w" });
        entries.put({ ...stamp(1), kind: "note", side: "own", heading: "To default", text: `written by ${user}`, outcome: "Delivered to scout" });
        entries.put({ ...stamp(2), kind: "call", heading: `scout to ${user}`, isEmergency: false, rateHz: 8000, lengthS: 0.5 });
        speech.put(Int16Array.from(samples), stamp(2).id);
      });
    };
    await new Promise((resolve) => { request.onsuccess = () => resolve(request.result.close()); });
  }, [users, [...SPEECH]]);
}

test("a history that was stored in the clear leaves no trace in the browser's files", { skip: BROWSER !== "chromium" }, async (t) => {
  const { url, desk } = await serve(t);
  const hasTraces = async () => (await desk.run("grep -rqa 'written by' profile")).status === 0;
  const inBrowser = async (work) => {
    const browser = await openProfile(desk.path("profile"));
    const page = await browser.newPage();
    await page.goto(url).then(() => work(page)).finally(() => browser.close());
  };
  await inBrowser((page) => showsLogin(page).then(() => storeInTheClear(page, Array(50).fill("ana"))));
  assert.ok(await hasTraces());
  await inBrowser(() => eventually(async () => !(await hasTraces())));
});

test("a history that was stored in the clear is encrypted for all its users before anyone logs in, and opens whole", async (t) => {
  const { url } = await serve(t);
  const page = await openPage(t, url);
  await showsLogin(page);
  await storeInTheClear(page, ["ana", "ben", "one who left"]);
  assert.match(await storedText(page), /WXWXWXWX/);
  await page.reload();
  await eventually(() => page.evaluate(async () => !(await indexedDB.databases()).some(({ name }) => name === "history")), "the old database's end");
  assert.doesNotMatch(await storedText(page), /written by|scout|who left|WXWXWXWX/);
  for (const user of ["ben", "ana"]) {
    await logInAs(page, user);
    await page.getByText("Delivered to scout").waitFor();
    assert.deepEqual(await page.locator("#messages [dir], #calls strong").allTextContents(), [`written by ${user}`, `scout to ${user}`]);
    await page.getByRole("button", { name: "Replay" }).click();
    const replayed = await eventually(() => page.evaluate(() => window.replayed && [...window.replayed.getChannelData(0)]));
    assert.deepEqual(Int16Array.from(replayed, (sample) => sample * 32_768), SPEECH);
    await page.evaluate(() => { window.replayed = null; });
    await page.click("#log-out");
  }
});

test("a service that cannot keep its key says so, and its page then stores no history", async (t) => {
  const desk = new Desk(t);
  desk.write("web.toml", `web.state_folder = "state"\n${USERS}`);
  await desk.run("mkdir state; echo torn > state/history.key");
  const server = await desk.serve("talkaround serve web.toml --listen 0");
  assert.match(server.output, /warning: browsers will keep no history: .*history\.key/);
  const page = await openPage(t, server.url);
  await logInAs(page, "ana");
  await page.getByText("the server has no key for it").waitFor();
  await page.fill("#message-body", "for the moment");
  await page.keyboard.press("Enter");
  await page.getByText("Pending: waiting for ben, chief").waitFor();
  assert.doesNotMatch(await storedText(page), /for the moment|salt/);
});

test("at an address where the browser has no cryptography, the login says what to do", async (t) => {
  const { url } = await serve(t, `web.hosts = ["${PLAIN_HOST}"]`);
  const page = await openPage(t, url.replace("127.0.0.1", PLAIN_HOST));
  await showsLogin(page);
  await page.fill("#login-name", "ana");
  await page.fill("#login-password", "secret");
  await page.keyboard.press("Enter");
  await page.getByText("Open the page by https://, or as localhost.").waitFor();
});
