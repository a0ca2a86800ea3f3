// How long the page takes to redraw.

import { launch } from "./browser.js";

/**
 * The median and the worst of the times from an event to the frame after some element's next change.
 * @param {import("playwright-core").Page} page
 * @param {[event: string, selector: string]} watched
 * @param {(turn: number) => Promise<void>} cause
 * @returns {Promise<{ median_ms?: number, worst_ms?: number }>}
 */
async function delays(page, watched, cause) {
  /** @type {number[]} */
  const times = [];
  for (let turn = 0; turn < 20; turn++) {
    const time = page.evaluate(
      ([event, selector]) =>
        new Promise((resolve) => {
          const watch = (/** @type {Event} */ { timeStamp }) => {
            const drawn = () =>
              requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
            new MutationObserver(drawn).observe(document.querySelector(selector) ?? document, {
              childList: true,
            });
          };
          addEventListener(event, watch, { once: true });
        }),
      watched,
    );
    // Long enough for a proof to start, which an edit then cancels.
    await page.waitForTimeout(500);
    await cause(turn);
    times.push(Math.round(await time));
  }
  times.sort((a, b) => a - b);
  return { median_ms: times[times.length / 2], worst_ms: times.at(-1) };
}

/** @param {string} folder @returns {Promise<object>} */
export async function redraws(folder) {
  const { browser, url, stop } = await launch(folder);
  try {
    const page = await browser.newPage({ viewport: { width: 1280, height: 2400 } });
    await page.goto(url);
    await page.waitForSelector("#picture svg");
    await page.selectOption("#examples", "battery");
    await page.waitForSelector('#live[aria-busy="false"]');
    await page.locator(".cm-line").first().click();
    const battery_edit = await delays(page, ["keydown", "#timeline"], () =>
      page.keyboard.press("Space"),
    );

    await page.selectOption("#examples", "kiln");
    await page.waitForSelector("#downloads:enabled");
    const box = await page.getByRole("slider", { name: "kp" }).boundingBox();
    const { x = 0, y = 0, width = 0, height = 0 } = box ?? {};
    await page.mouse.move(x + width / 4, y + height / 2);
    await page.mouse.down();
    const drag = (/** @type {number} */ turn) =>
      page.mouse.move(x + width * (0.3 + turn / 40), y + height / 2);
    return { battery_edit, kiln_slider: await delays(page, ["input", "#response"], drag) };
  } finally {
    await stop();
  }
}
