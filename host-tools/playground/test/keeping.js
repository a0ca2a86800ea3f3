// No model is lost.

import assert from "node:assert/strict";
import { deflateSync } from "node:zlib";
import {
  browser,
  choose,
  download,
  drop,
  open,
  openModel,
  press,
  sees,
  settled,
  typeAtTop,
  url,
} from "./support.js";

const tiny = (mark) => `# ${mark}\nplaces.a = { initial = 1 }\n`;
/** As every release has written links. */
const link = (text) => `${url}#model=${deflateSync(text).toString("base64url")}`;
const kept = (page) => page.evaluate(() => Object.values(localStorage).join("\n"));

export async function theSingleModelOfEarlierPagesOpensWhole() {
  const context = await browser.newContext();
  const page = await open(url, {}, context);
  await page.evaluate((text) => localStorage.setItem("fuzzy-petri-model", text), tiny("old °"));
  const next = await open(url, {}, context);
  assert.equal(await next.inputValue("#name"), "my model");
  assert.equal((await download(next, "Save as a file")).bytes.toString(), tiny("old °"));
  await context.close();
}

export async function editingALinkOrAnExampleOrInASecondTabReplacesNothing() {
  const context = await browser.newContext();
  const page = await open(url, {}, context);
  await typeAtTop(page, "# mine\n");
  const other = await open(url, {}, context);
  await typeAtTop(page, "# first tab\n");
  await other.waitForFunction(() => Object.values(localStorage).join().includes("first tab"));
  await typeAtTop(other, "# second tab\n");
  assert.match(await kept(other), /first tab/);
  await page.goto(link(tiny("colleague")));
  await sees(page, ".cm-content", "colleague");
  await typeAtTop(page, "# my reply\n");
  await choose(page, "thermostat");
  await page.reload();
  for (const mark of [/first tab/, /second tab/, /my reply/]) assert.match(await kept(page), mark);
  await context.close();
}

export async function anOpenIsUndoneAndAModelIsRenamedSavedAndDeleted() {
  const page = await open();
  await openModel(page, "pump", tiny("pump"));
  await openModel(page, "fan", tiny("fan"));
  await press(page, "Undo open");
  await sees(page, ".cm-content", "# pump");
  for (const name of ["fan", "sump"]) {
    await page.fill("#name", name);
    await page.keyboard.press("Enter");
  }
  assert.deepEqual(await page.locator("#models option").allTextContents(), [
    "Choose",
    "fan",
    "sump",
  ]);
  assert.deepEqual(await download(page, "Save as a file"), {
    name: "sump.toml",
    bytes: Buffer.from(tiny("pump")),
  });
  await press(page, "Delete");
  assert.deepEqual(await page.locator("#models option").allTextContents(), ["Choose", "fan"]);
  await page.close();
}

export async function aLinkPastTheLimitOrCutShortSaysSo() {
  const page = await open();
  await drop(page, "big.toml", tiny("long line\n# ".repeat(90_000)));
  await sees(page, ".cm-content", "long line");
  await press(page, "Copy a link");
  await sees(page, "#notice", "limit of 1 MiB");
  await page.goto(link(tiny("x")).slice(0, -9));
  await sees(page, "#notice", "cut short");
  await page.close();
}

/** Each text that is typed or opened has a mark of its own, and every mark must stay stored. */
export async function noSeededSequenceLosesAModel() {
  let state = Number(process.env.FPN_SEED ?? 1);
  const below = (count) => {
    state = (state * 48271) % 2147483647;
    return state % count;
  };
  const [context, marks] = [await browser.newContext(), []];
  const tabs = [await open(url, {}, context), await open(url, {}, context)];
  const mark = () => {
    marks.push(`mark-${marks.length}-`);
    return marks.at(-1);
  };
  const type = (page) => typeAtTop(page, `# ${mark()}\n`);
  const actions = [
    type,
    type,
    type,
    (page) => page.selectOption("#examples", ["thermostat", "water-valve"][below(2)]),
    (page) =>
      drop(page, "thermostat.toml", tiny(mark())).then(() =>
        sees(page, ".cm-content", marks.at(-1)),
      ),
    (page) => page.goto(link(tiny(mark()))).then(() => sees(page, ".cm-content", marks.at(-1))),
    (page) => page.reload(),
    async (page) =>
      page.selectOption("#models", { index: below(await page.locator("#models option").count()) }),
    async (page) => (await page.isEnabled("#undo")) && press(page, "Undo open"),
  ];
  for (let step = 0; step < 60; step++) {
    const page = tabs[below(2)];
    await page.bringToFront();
    await actions[below(actions.length)](page);
    await settled(page);
    for (const tab of tabs) {
      await tab.waitForFunction(
        (marks) => marks.every((own) => Object.values(localStorage).join().includes(own)),
        marks,
        { polling: 20 },
      );
    }
  }
  assert.ok(marks.length > 20);
  await context.close();
}
