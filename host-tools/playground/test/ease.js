// The page can be read and used.

import assert from "node:assert/strict";
import {
  choose,
  hasValue,
  open,
  openModel,
  press,
  sees,
  slide,
  typeValue,
  url,
} from "./support.js";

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

const placesOfControls = (page) =>
  page.$$eval("#live button, #live input", (all) =>
    all
      .filter((own) => own.id !== "by-step")
      .map((own) => own.getBoundingClientRect())
      .map(({ x, y, width }) => (width ? [x, y + scrollY] : [])),
  );

export async function noButtonMovesAsTheStateChanges() {
  const page = await open(url, { viewport: { width: 1280, height: 800 } });
  const long = "a_mode_whose_name_is_too_long_to_fit_beside_the_buttons_of_the_clock";
  await openModel(
    page,
    "long",
    `events = ["go"]
    places = { off = { crisp = true, initial = 1 }, ${long} = { crisp = true } }
    transitions.start = { from = ["off"], on = "go", to = ["${long}"] }`,
  );
  let before = await placesOfControls(page);
  await press(page, "go");
  await sees(page, "#modes", long);
  assert.deepEqual(await placesOfControls(page), before);

  await choose(page, "battery");
  before = await placesOfControls(page);
  await typeValue(page, "amps", "-61");
  await slide(page, "all cell", 2000);
  await press(page, "+10 s");
  await sees(page, "#flags", "over, overload");
  assert.deepEqual(await placesOfControls(page), before);
  await page.close();
}

export async function aValueCanBeTyped() {
  const page = await open();
  await typeValue(page, "temp", "61.2");
  await hasValue(page, "temp", "61.25");
  await typeValue(page, "temp", "900");
  await sees(page, "#notice", "900");
  await hasValue(page, "temp", "61.25");
  await page.close();
}

export async function aSupervisorShowsItsPermitsAndGivesItsReason() {
  const page = await open();
  await openModel(
    page,
    "gate",
    `events = ["lift", "load", "drop"]
    places = { down = { crisp = true, initial = 1 }, up = { crisp = true }, broken = { crisp = true } }
    transitions.rise = { from = ["down"], on = "lift", to = ["up"] }
    transitions.fall = { from = ["up"], on = "drop", to = ["broken"] }
    transitions.fill = { from = ["down"], on = "load", to = ["down"] }
    requirements.whole = { never = "broken" }
    controllable = ["lift", "load"]`,
  );
  await press(page, "lift");
  await sees(page, "#notice", "then drop would break whole");
  await sees(page, ".event", "liftpermit 0.00");
  await sees(page, ".event", "loadpermit 1.00");
  await page.close();
}
