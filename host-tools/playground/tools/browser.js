// The page in headless Chromium, for the test and the benchmark.

import { chromium } from "playwright-core";
import { serve } from "./site.js";

/**
 * @param {string} folder
 * @returns {Promise<{ browser: import("playwright-core").Browser, url: string, stop: () => Promise<void> }>}
 */
export async function launch(folder) {
  const { url, stop } = await serve(folder, 0);
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  const browser = await chromium.launch({ executablePath });
  return { browser, url, stop: () => browser.close().then(stop) };
}
