// What `cargo xtask` asks of Node: `bundle FOLDER`, `serve FOLDER PORT` or `measure FOLDER`.

import { bundle, compressedBytes, serve } from "./site.js";

/** Types in the hotend, and waits for the frame after the new picture. @param {string} folder @returns {Promise<number[]>} */
async function redraws(folder) {
  const { browser, url, stop } = await (await import("./browser.js")).launch(folder);
  try {
    const page = await browser.newPage({ viewport: { width: 1600, height: 2400 } });
    await page.goto(url);
    await page.waitForSelector("#picture svg");
    await page.locator(".cm-line", { hasText: "temp > 275" }).first().click();
    await page.keyboard.press("End");
    const times = [];
    for (let edit = 0; edit < 20; edit++) {
      const time = page.evaluate(
        () =>
          new Promise((resolve) => {
            addEventListener(
              "keydown",
              ({ timeStamp }) => {
                const drawn = () =>
                  requestAnimationFrame(() =>
                    setTimeout(() => resolve(performance.now() - timeStamp)),
                  );
                new MutationObserver(drawn).observe(
                  document.querySelector("#picture") ?? document,
                  { childList: true },
                );
              },
              { once: true },
            );
          }),
      );
      // Long enough for a proof to start, which the edit then cancels.
      await page.waitForTimeout(500);
      await page.keyboard.press("Space");
      times.push(Math.round(await time));
    }
    return times.sort((a, b) => a - b);
  } finally {
    await stop();
  }
}

const [task, folder = "", port] = process.argv.slice(2);
if (task === "bundle") {
  await bundle(folder);
} else if (task === "serve") {
  console.log(`The playground is at ${(await serve(folder, Number(port))).url}. Ctrl-C stops it.`);
  setInterval(() => {}, 1 << 30);
} else {
  const times = await redraws(folder);
  const compressed = compressedBytes(folder);
  console.log(
    JSON.stringify({
      compressed,
      redraw_ms: times[times.length / 2],
      redraw_ms_worst: times.at(-1),
    }),
  );
}
