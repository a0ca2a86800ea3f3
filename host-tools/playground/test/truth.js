// The page shows only what is so.

import assert from "node:assert/strict";

import {
  browser,
  choose,
  drop,
  hasValue,
  open,
  openModel,
  press,
  sees,
  settled,
  slide,
  typeAtTop,
  url,
} from "./support.js";

/** The points of each drawn line of the timeline that has the first colour. */
const lines = (page) =>
  page.$$eval('#timeline polyline[stroke="#0072B2"]', (all) =>
    all.map(({ points }) => [...points].map(({ x, y }) => [x, y])),
  );

export async function anEditTakesBackEveryVerdictInTheSameFrame() {
  const page = await open();
  await page.locator("#downloads button:enabled").first().waitFor();
  await page.evaluate(() => {
    const look = () => {
      window.seen = [".proved", ".passed"].map((own) => document.querySelectorAll(own).length);
      window.seen.push(getComputedStyle(document.querySelector("#live")).opacity < 1);
    };
    const editor = document.querySelector(".cm-content");
    new MutationObserver(() => window.seen ?? setTimeout(() => window.seen ?? look())).observe(
      editor,
      { subtree: true, childList: true, characterData: true },
    );
  });
  await typeAtTop(page, "#");
  assert.deepEqual(await (await page.waitForFunction(() => window.seen)).jsonValue(), [0, 0, true]);
  await page.close();
}

export async function aRuleIsLitOnlyOnceItHasFired() {
  const page = await open();
  await openModel(
    page,
    "rule",
    `events = ["go"]
    variables.x = { range = [0, 10], step = 1, words.high = "rising(0, 10)" }
    outputs.y = { range = [0, 1], default = 0, levels = { on = 1 } }
    transitions.r = { on = "go", when = "x.high", to = ["y.on"] }`,
  );
  await slide(page, "x", 8);
  await sees(page, "#variables", "0.80");
  assert.equal(await page.textContent("#rules"), "r0.00");
  assert.equal(await page.locator("#picture [data-transition].is-on").count(), 0);
  await press(page, "go");
  await sees(page, "#rules", "0.80");
  await page.close();
}

export async function theTimelineHasEveryStepAndNoRamps() {
  const page = await open();
  await choose(page, "thermostat");
  const move = async (position) => {
    await slide(page, "temp", position);
    await page.waitForTimeout(300);
  };
  for (const step of [
    () => move(20),
    () => move(380),
    () => move(120),
    () => press(page, "+1 s"),
    () => move(300),
    () => move(60),
  ])
    await step();
  for (const isByStep of [false, true]) {
    await page.setChecked("#by-step", isByStep);
    await sees(page, "#timeline", isByStep ? "step" : "time (s)");
    const [points] = await lines(page);
    assert.ok(new Set(points.map(([, y]) => y)).size >= 6, JSON.stringify(points));
    assert.ok(points.slice(1).every(([x, y], at) => x === points[at][0] || y === points[at][1]));
  }
  await page.close();
}

export async function anotherExampleStartsWithItsOwnSliders() {
  const page = await open();
  await slide(page, "temp", 80);
  await hasValue(page, "temp", "20");
  await choose(page, "reflow");
  const slider = page.getByRole("slider", { name: "temp" });
  assert.notEqual(await slider.getAttribute("aria-valuetext"), "20");
  assert.notEqual(await slider.inputValue(), "80");
  await page.close();
}

export async function aLogLeavesItsReadings() {
  const page = await open();
  await choose(page, "water-heater");
  await drop(page, "log.csv", "time,temp\n0,31\n0.1,47\n");
  await sees(page, "#notice", "Replayed log.csv");
  await hasValue(page, "temp", "47");
  await page.close();
}

async function atTheEndOfATrace() {
  const page = await open();
  await openModel(
    page,
    "late",
    `variables.x = { range = [0, 9], step = 1, words.high = "rising(8, 9)" }
    places = { idle = { crisp = true, initial = 1 }, busy = { crisp = true } }
    transitions.go = { from = ["idle"], on = "x.high", to = ["busy"] }
    requirements.calm = { never = "busy" }`,
  );
  await press(page, "calm: step through");
  await press(page, "To the end");
  await sees(page, "#modes", "busy");
  return page;
}

export async function aTraceLeavesItsReadings() {
  const page = await atTheEndOfATrace();
  await hasValue(page, "x", "9");
  await page.close();
}

export async function aTraceHasItsStoryBesideTheChartWithTheStepMarked() {
  const page = await atTheEndOfATrace();
  const [story, diagram] = await Promise.all(
    ["#trace", "#picture"].map((own) => page.locator(own).boundingBox()),
  );
  assert.ok(story.x >= diagram.x + diagram.width && Math.abs(story.y - diagram.y) < 60);
  await sees(page, "#story [aria-current]", "busy");
  await page.close();
}

export async function aPlainNetWaitsForItsWordsAndMovesItsTokens() {
  const page = await open();
  await choose(page, "water-valve");
  assert.equal(await page.textContent("#modes"), "hot_in 0.9, cold_in");
  const before = await page.innerHTML("#picture");
  await press(page, "flux.large");
  await sees(page, "#modes", "medium");
  assert.notEqual(await page.innerHTML("#picture"), before);
  await page.close();
}

export async function theRefusedRowsOfALogAreNamed() {
  const page = await open();
  await openModel(
    page,
    "setting",
    'variables.x = { range = [0, 9], step = 1, initial = 1, valid = "x < 5" }',
  );
  await drop(page, "log.csv", "time,x\n0,2\n1,7\n2,3\n");
  await sees(page, "#notice", "refused 1 row, at line 3");
  await page.close();
}

export async function aFileOfTheWrongKindIsCalledSo() {
  const page = await open();
  await drop(
    page,
    "photo.png",
    Buffer.from("89504e470d0a1a0a0000000d49484452000000100000001008060000", "hex"),
  );
  await sees(page, "#notice", "photo.png: it is neither a model nor a log");
  await drop(page, "main.c", "int main(void) { return 0; }\n");
  await sees(page, "#notice", "main.c is no log of this model");
  await typeAtTop(page, "#");
  await settled(page);
  assert.equal(await page.textContent("#notice"), "");
  await page.close();
}

export async function aFailureToLoadIsSaid() {
  const broken = await browser.newPage();
  await broken.route("**/playground.wasm", (route) => route.fulfill({ status: 404 }));
  await broken.goto(url);
  await sees(broken, "#notice", "playground.wasm, did not load");
  await broken.close();
}
