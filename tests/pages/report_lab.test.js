import assert from "node:assert/strict";
import { test } from "node:test";
import { openPage } from "../web/browser_support.js";
import { Desk } from "../web/support.js";

test("a lab's page shows its links as they were, and its twin beside it", async (t) => {
  const desk = new Desk(t);
  const pair = (margin_db) => `duration_s = 1.5\nnode = [{name = "a"}, {name = "b"}]
    link = [{between = ["a", "b"], margin_db = ${margin_db}}]
    event = [{at_s = 0.2, node = "a", do = "talk", for_s = 1}]`;
  desk.write("cables.toml", pair(25));
  desk.write("call.toml", pair(10));
  desk.write("usrp.toml", 'radio.args = "type=virtual"');
  desk.write("lab.toml", 'patience_s = 60\nradio = [{node = "a", hw = ["usrp.toml"]}, {node = "b", hw = ["usrp.toml"]}]');
  await desk.start("exec talkaround air cables.toml --endless --patience-s 60").prints(/The air is at/);
  const { status, output } = await desk.run("talkaround run call.toml --lab lab.toml --out out");
  assert.equal(status, 0, output);

  const page = await openPage(t, `file://${desk.path("out/report.html")}`);
  const cellsOf = (name) => page.getByRole("row", { name }).first().locator("td, th").allTextContents();
  await page.getByText("Emulated on virtual USRPs, not measured on a radio").waitFor();
  await page.getByText("There is no attenuator").waitFor();
  assert.match((await cellsOf("a to b")).join("|"), /^a to b\|0\.0 s\|10\.0 dB\|none\|2[45]\.\d dB$/);
  assert.match((await cellsOf(/agrees|differs/)).join("|"), /^a at 0\.2 s\|b\|100%\|100%\|101\.0 ms\|101\.0 ms\|2[45]\.\d dB\|2[45]\.\d dB\|/);
});
