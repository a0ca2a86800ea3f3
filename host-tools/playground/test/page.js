// Runs each test that the other files export, or those whose names have `ONLY` in them.

import { compressedBytes } from "../tools/site.js";
import { faults, folder, stop } from "./support.js";

if (compressedBytes(folder) > 3_000_000)
  faults.push(`the page has ${compressedBytes(folder)} bytes`);
for (const file of ["paths", "keeping", "truth", "ease", "workbench", "firefox"]) {
  for (const [name, test] of Object.entries(await import(`./${file}.js`))) {
    if (!new RegExp(process.env.ONLY ?? "").test(`${file} ${name}`)) continue;
    const start = Date.now();
    await test().catch((error) => faults.push(`${name}: ${error.stack}`));
    console.log(name, Date.now() - start, "ms");
  }
}
await stop();
for (const fault of faults) console.error(fault);
process.exitCode = faults.length ? 1 : 0;
