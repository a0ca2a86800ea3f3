// The page as a person would use it. Its arguments are the built folder and the `fpn` command.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { launch } from "../tools/browser.js";
import { compressedBytes } from "../tools/site.js";

const [folder, fpn] = process.argv.slice(2);
assert(compressedBytes(folder) <= 2_000_000);
const { browser, url, stop } = await launch(folder);
const scratch = mkdtempSync(join(tmpdir(), "playground-"));
const example = (name) => `../../examples/${name}`;
const faults = [];

async function open(address = url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1600, height: 2400 }, ...options });
  page.setDefaultTimeout(90_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", () => faults.push("a script ran"));
  page.on(
    "request",
    (request) => request.url().includes(url.slice(0, -1)) || faults.push(request.url()),
  );
  await page.goto(address);
  await page.waitForSelector("#picture svg");
  return page;
}

const sees = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [name, [...bytes]],
  );
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
}

async function theHotendHeatsHaltsDownloadsAndBreaks() {
  const page = await open();
  await page.getByRole("slider", { name: "temp" }).fill("80");
  await page.getByRole("slider", { name: "target" }).fill("200");
  await sees(page, "#modes", "rising");
  await sees(page, "#outputs", "100 %");
  await press(page, "+10 s");
  await sees(page, "#time", "10");
  assert.equal(await page.textContent("#modes"), "rising");
  assert.equal(await page.getAttribute(".mode.is-on", "data-place"), "1");
  await page.getByRole("checkbox", { name: "temp is plugged in" }).press("Space");
  await press(page, "+10 s");
  await sees(page, "#modes", "halted");
  await sees(page, "#switches", "no_sensor");
  await sees(page, "#outputs strong", /^0 %$/);

  for (const [button, file] of [
    ["C source", "hotend.c"],
    ["C header", "hotend.h"],
    ["Rust", "hotend.rs"],
    ["Image", "hotend.fpn"],
  ]) {
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
    execFileSync(fpn, [
      "compile",
      example("hotend.toml"),
      "--unchecked",
      "-o",
      join(scratch, file.replace(".h", ".c")),
    ]);
    assert.equal(download.suggestedFilename(), file);
    assert.ok(readFileSync(await download.path()).equals(readFileSync(join(scratch, file))), file);
  }
  assert.equal(await page.locator(".proved").count(), 4);

  await page.locator(".cm-line", { hasText: "hold = false" }).click();
  for (const key of ["End", "Shift+Home", "Backspace"]) await page.keyboard.press(key);
  await press(page, "off_when_blind: step through");
  assert.ok(await page.getByRole("button", { name: "C source" }).isDisabled());
  await sees(page, "#modes", "off");
  await press(page, "Next");
  const count = Number((await page.textContent("#trace-step")).match(/^Input 1 of (\d+)/)[1]);
  assert.equal(await page.textContent("#broken"), "");
  for (let step = 1; step < count; step++) await press(page, "Next");
  await sees(page, "#broken", "off_when_blind");
  await sees(page, "#variables", "no value");
  await sees(page, "#timeline", "off_when_blind breaks at 2");

  await page.reload();
  await sees(page, ".cm-content", "levels");
  assert.doesNotMatch(await page.textContent(".cm-content"), /hold = false/);
  await page.close();
}

async function filesAndLinksOpenAndStayText() {
  const page = await open(url, { viewport: { width: 380, height: 800 }, colorScheme: "dark" });
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
  await page.selectOption("#examples", "water-heater");
  await sees(page, "#events", "start");
  await drop(page, "log.csv", readFileSync(example("heater-log.csv")));
  await sees(page, "#notice", "Replayed log.csv");
  await drop(page, "system.fis", readFileSync("../../tests/data/cases/fuzzy/no-rule-fires.fis"));
  await sees(page, "#events", "sample");
  await drop(page, "slip.toml", Buffer.from("places.a = { inital = 1 }"));
  await sees(page, "#remarks", "did you mean `initial`");
  await page.waitForSelector(".cm-lintRange-error");

  await drop(page, "odd.toml", readFileSync("../../tests/data/odd-names.toml"));
  await sees(page, "#picture", "</text><script>");
  await press(page, "Copy a link");
  await sees(page, "#notice", "The link");
  const other = await open(page.url());
  await sees(other, "#picture", "</text><script>");
  assert.equal(await other.locator("main script, main b").count(), 0);
  await sees(await open(page.url().slice(0, -40)), "#notice", "cut short");
}

/** By the browser's own measure of each piece of text. */
async function noLabelOverlapsAnotherOrABox() {
  const page = await browser.newPage();
  for (const name of ["hotend", "fridge", "charger", "reflow", "motor"]) {
    await page.setContent(
      execFileSync(fpn, ["graph", example(`${name}.toml`), "-o", "-"], { encoding: "utf8" }),
    );
    const found = await page.evaluate(() => {
      const all = (selector) =>
        [...document.querySelectorAll(selector)].map((own) => [own, own.getBoundingClientRect()]);
      const meet = (a, b) =>
        a.left < b.right && b.left < a.right && a.top + 1 < b.bottom && b.top + 1 < a.bottom;
      const within = (a, b) =>
        a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;
      const [texts, [[, whole]]] = [all("text"), all("svg")];
      const isBad = ([text, own]) =>
        !within(own, whole) ||
        parseFloat(getComputedStyle(text).fontSize) < 12 ||
        texts.some(([other, box]) => other !== text && meet(own, box)) ||
        all("rect").some(([, box]) => meet(own, box) && !within(own, box)) ||
        (text.parentNode.querySelector(":scope[data-transition] > path") &&
          all(".mode").some(([, box]) => meet(own, box)));
      return {
        fits: whole.width <= 1400 && whole.height <= 1000,
        many: texts.length > 8,
        bad: texts.filter(isBad).map(([text]) => text.textContent),
      };
    });
    assert.deepEqual(found, { fits: true, many: true, bad: [] }, name);
  }
}

try {
  await noLabelOverlapsAnotherOrABox();
  await theHotendHeatsHaltsDownloadsAndBreaks();
  await filesAndLinksOpenAndStayText();
  assert.deepEqual(faults, []);
} finally {
  await stop();
  rmSync(scratch, { recursive: true });
}
