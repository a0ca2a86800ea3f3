// Writing, running, testing and tuning a whole device.

import assert from "node:assert/strict";
import {
  choose,
  download,
  drop,
  hasValue,
  open,
  openModel,
  press,
  sees,
  settled,
  slide,
  typeAtTop,
  typeValue,
} from "./support.js";

export async function everyErrorIsShownAndKeysAreCompleted() {
  const page = await open();
  await drop(page, "slips.toml", "places.a = { inital = 1 }\nplaces.b = { crips = true }\n");
  await sees(page, "#remarks", "did you mean `initial`");
  await sees(page, "#remarks", "did you mean `crisp`");
  assert.deepEqual(await page.locator(".cm-lintRange-error").allTextContents(), [
    "inital",
    "crips",
  ]);
  await typeAtTop(page, "variables.x = { time");
  await page.keyboard.press("Control+Space");
  await sees(page, ".cm-tooltip-autocomplete", "timeout");
  await page.close();
}

export async function samplesSettingsFlagsAndCommandsWork() {
  const page = await open();
  await choose(page, "shutter");
  await typeValue(page, "longest", "6");
  await sees(page, "#notice", "`valid` asks for longest >=");
  await hasValue(page, "longest", "30");
  for (const name of ["up_amps", "down_amps"]) await slide(page, name, 0);
  await press(page, "+1 s");
  await slide(page, "wanted", 100);
  await sees(page, "#modes", "opening");
  await typeValue(page, "up_amps", "1.5");
  await sees(page, "#commands", "report_obstacle");
  await page.close();
}

export async function aModelRunsAgainstItsPlantAndIsDrawn() {
  const page = await open();
  await page.selectOption("#plant", "block");
  await typeValue(page, "target", "200");
  for (let minute = 0; minute < 3; minute++) await press(page, "+1 min");
  await sees(page, "#time", "3");
  await sees(page, "#modes", "steady");
  assert.ok(Math.abs(Number(await page.getByLabel("state metal").inputValue()) - 200) < 5);
  await sees(page, "#tests", "passedheats_up");
  await sees(page, "#response", "metal");
  await page.getByText("Words", { exact: true }).click();
  await sees(page, "#words", "words of error");
  await page.getByText("Control surface").click();
  await sees(page, "#surface", "heater (%), against temp");
  await page.close();
}

export async function aConstantHasASliderAndAButtonTunesIt() {
  const page = await open();
  await openModel(
    page,
    "bowl",
    `constants.gain = { value = 1, tune = [0, 10] }
    places.a = { initial = 1 }
    tests.t = { cost = "abs(gain - 3) + 1", steps = ["+1s"] }`,
  );
  await sees(page, "#response-figures", "cost 3");
  await slide(page, "gain", 0.8);
  await sees(page, "#response-figures", "cost 6");
  await sees(page, ".cm-content", "value = 8,");
  await settled(page);
  await press(page, "Tune");
  await sees(page, "#notice", "The cost went from 6 to 1");
  const tuned = (await download(page, "Save as a file")).bytes.toString();
  assert.ok(Math.abs(Number(/value = ([\d.]+)/.exec(tuned)[1]) - 3) < 0.01, tuned);
  await page.close();
}

export async function aModelFindsItsPartsAmongTheOthers() {
  const page = await open();
  await drop(page, "whole.toml", 'parts.left = { file = "parts/arm.toml" }\n');
  await sees(page, "#remarks", "no model here is named `arm`");
  await openModel(page, "arm", "modes.arm = ['up', 'down']\n");
  await page.selectOption("#models", "whole");
  await sees(page, "#modes", "left_up");
  await settled(page);
  await press(page, "Copy a link");
  await sees(page, "#notice", "The link");
  const other = await open(page.url());
  await sees(other, "#modes", "left_up");
  await Promise.all([page.close(), other.close()]);
}
