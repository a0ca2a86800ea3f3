// The main paths through the page, and the pictures that it shows.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { browser, download, drop, example, fpn, hasValue, open, press, sees } from "./support.js";

export async function theHotendHeatsHaltsDownloadsAndBreaks() {
  const page = await open();
  await page.getByRole("slider", { name: "temp", exact: true }).fill("80");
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

  const scratch = mkdtempSync(join(tmpdir(), "playground-"));
  for (const [button, file] of [
    ["C source", "hotend.c"],
    ["C header", "hotend.h"],
    ["Rust", "hotend.rs"],
    ["Image", "hotend.fpn"],
  ]) {
    const saved = await download(page, button);
    execFileSync(fpn, [
      "compile",
      example("hotend.toml"),

      "-o",
      join(scratch, file.replace(".h", ".c")),
    ]);
    assert.deepEqual(saved, { name: file, bytes: readFileSync(join(scratch, file)) });
  }
  rmSync(scratch, { recursive: true });
  assert.equal(await page.locator(".proved").count(), 6);

  await page.locator(".cm-line", { hasText: "hold = false" }).click();
  for (const key of ["End", "Shift+Home", "Backspace"]) await page.keyboard.press(key);
  await press(page, "off_when_blind: step through");
  assert.ok(await page.getByRole("button", { name: "C source" }).isDisabled());
  await sees(page, "#modes", "off");
  await press(page, "Next");
  const count = Number((await page.textContent("#trace-step")).match(/^Step 1 of (\d+)/)[1]);
  assert.equal(await page.textContent("#broken"), "");
  for (let step = 1; step < count; step++) await press(page, "Next");
  await sees(page, "#story [aria-current]", "broken:");
  await sees(page, "#broken", "off_when_blind");
  await hasValue(page, "temp", "");
  await sees(page, "#timeline", "off_when_blind breaks at 2");

  await page.reload();
  await sees(page, ".cm-content", "levels");
  assert.doesNotMatch(await page.textContent(".cm-content"), /hold = false/);
  await page.close();
}

export async function filesAndLinksOpenAndStayText() {
  const page = await open();
  await drop(page, "system.fis", readFileSync("../../tests/data/cases/fuzzy/no-rule-fires.fis"));
  await sees(page, "#events", "sample");
  await drop(page, "odd.toml", readFileSync("../../tests/data/odd-names.toml"));
  await sees(page, "#picture", "</text><script>");
  await press(page, "Copy a link");
  await sees(page, "#notice", "The link");
  const other = await open(page.url());
  await sees(other, "#picture", "</text><script>");
  assert.equal(await other.locator("main script, main b").count(), 0);
  await Promise.all([page.close(), other.close()]);
}

/** By the browser's own measure of each piece of text. */
export async function noLabelOverlapsAnotherOrABox() {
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
