// The page can be read and used.

import assert from "node:assert/strict";
import { choose, hasValue, open, press, sees, slide, typeValue, url } from "./support.js";

/** The least height on the screen of a font in any picture. */
const smallestLabel = (page) =>
  page.$$eval("#live svg text", (all) =>
    Math.min(
      ...all.map((text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a),
    ),
  );

export async function everyExampleStartsReadableOnAPhoneAndZooms() {
  const page = await open(url, { viewport: { width: 390, height: 844 }, colorScheme: "dark" });
  for (const name of (await page.locator("#examples option").allTextContents()).slice(1)) {
    await choose(page, name);
    assert.ok((await smallestLabel(page)) >= 11, name);
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), name);
  }
  const width = async () => (await page.locator("#picture svg").boundingBox()).width;
  const before = await width();
  await press(page, "Zoom in");
  assert.ok((await width()) > 1.2 * before);
  const { x, y } = await page.locator("#picture").boundingBox();
  const left = await page.$eval("#picture", (frame) => frame.scrollLeft);
  await page.mouse.move(x + 200, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + 100, y + 20, { steps: 4 });
  await page.mouse.up();
  assert.ok((await page.$eval("#picture", (frame) => frame.scrollLeft)) > left + 50);
  await press(page, "Fit");
  assert.ok((await width()) <= 390);
  await page.close();
}

export async function noButtonMovesAsTheStateChangesAndAValueCanBeTyped() {
  const page = await open(url, { viewport: { width: 1280, height: 800 } });
  await choose(page, "battery");
  const places = () =>
    page.$$eval("#live button, #live input", (all) =>
      all
        .slice(0, -1)
        .map((own) => own.getBoundingClientRect())
        .map(({ x, y, width }) => (width ? [x, y + scrollY] : [])),
    );
  const before = await places();
  await typeValue(page, "amps", "-61.03");
  await hasValue(page, "amps", "-61.05");
  await slide(page, "all cell", 2000);
  await press(page, "+10 s");
  await sees(page, "#flags", "over, overload");
  assert.deepEqual(await places(), before);
  await typeValue(page, "amps", "900");
  await sees(page, "#notice", "900");
  await hasValue(page, "amps", "-61.05");
  await page.close();
}

export async function aSupervisorShowsItsPermitsAndGivesItsReason() {
  const page = await open();
  await choose(page, "factory");
  for (const event of ["start_lathe", "lathe_done", "start_lathe"]) await press(page, event);
  await sees(page, "#notice", "then lathe_done would break no_dropped_part");
  await sees(page, ".event", "start_lathepermit 0.00");
  await sees(page, ".event", "start_millpermit 1.00");
  await page.close();
}
