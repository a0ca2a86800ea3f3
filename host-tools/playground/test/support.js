// What the page's tests share. Their arguments are the built folder and the `fpn` command.

import { readFileSync } from "node:fs";
import { launch } from "../tools/browser.js";

export const [folder, fpn] = process.argv.slice(2);
export const { browser, url, stop } = await launch(folder);
export const faults = [];
export const example = (name) => `../../examples/${name}`;
export const exampleText = (name) => readFileSync(example(`${name}.toml`), "utf8");

export const settled = (page) => page.waitForSelector('#live[aria-busy="false"]');

/** `owner` is the browser for a page with storage of its own, or a context for another tab. */
export async function open(address = url, options = {}, owner = browser) {
  const page = await owner.newPage({ viewport: { width: 1600, height: 2400 }, ...options });
  page.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 90_000));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) =>
    dialog.type() === "alert" ? faults.push("a script ran") : dialog.accept(),
  );
  page.on(
    "request",
    (request) => request.url().includes(url.slice(0, -1)) || faults.push(request.url()),
  );
  await page.goto(address);
  await page.waitForSelector("#picture svg");
  return page;
}

export const sees = (page, selector, hasText) =>
  page.locator(selector, { hasText }).first().waitFor();
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const slide = (page, name, position) =>
  page.getByRole("slider", { name, exact: true }).fill(String(position));
export const valueField = (page, name) => page.getByLabel(`value of ${name}`, { exact: true });

export async function hasValue(page, name, value) {
  const field = await valueField(page, name).elementHandle();
  await page.waitForFunction(([field, value]) => field.value === value, [field, value]);
}

export async function typeValue(page, name, value) {
  await valueField(page, name).fill(value);
  await page.keyboard.press("Enter");
}

export async function choose(page, name) {
  await page.selectOption("#examples", name);
  await settled(page);
}

export async function drop(page, name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [name, [...Buffer.from(bytes)]],
  );
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
}

export async function openModel(page, name, text) {
  await drop(page, `${name}.toml`, text);
  await sees(page, "#notice", `Opened ${name}`);
  await settled(page);
}

export async function typeAtTop(page, text) {
  await page.locator(".cm-content").press("Control+Home");
  await page.keyboard.insertText(text);
}

export async function download(page, button) {
  const [saved] = await Promise.all([page.waitForEvent("download"), press(page, button)]);
  return { name: saved.suggestedFilename(), bytes: readFileSync(await saved.path()) };
}
