// The main path in Firefox, which Playwright cannot drive unpatched.

import assert from "node:assert/strict";
import puppeteer from "puppeteer-core";
import { url } from "./support.js";

export async function theHotendRunsIsProvedBreaksAndIsKeptInFirefox() {
  const executablePath = process.env.FIREFOX ?? "/usr/bin/firefox-esr";
  const browser = await puppeteer.launch({ browser: "firefox", executablePath });
  try {
    const page = await browser.newPage();
    const sees = (selector, text) =>
      page.waitForFunction(
        (selector, text) => document.querySelector(selector)?.textContent.includes(text),
        { timeout: 120_000, polling: 100 },
        selector,
        text,
      );
    await page.setViewport({ width: 1600, height: 2400 });
    await page.goto(url);
    await sees("#modes", "off");
    await page.click('[aria-label="value of target"]', { count: 3 });
    await page.keyboard.type("200\n");
    await sees("#modes", "rising");
    await sees("#tests", "passedheats_up");
    await page.waitForSelector("#downloads:enabled", { timeout: 120_000 });
    assert.equal((await page.$$(".proved")).length, 6);

    await page.click(".cm-line");
    await page.keyboard.press("End");
    await page.keyboard.type("\nassumptions = 1");
    await sees("#remarks", "error, line 2");
    await page.reload();
    await sees("#remarks", "error, line 2");
    await page.select("#examples", "thermostat");
    await page.click("#share");
    await sees("#notice", "The link");
  } finally {
    await browser.close();
  }
}
