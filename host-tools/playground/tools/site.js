// Bundles the page into a folder, and serves a folder on localhost.

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, context } from "esbuild";

/** @param {string} folder @returns {Promise<void>} */
export async function bundle(folder) {
  const common = { bundle: true, minify: true, outdir: folder, target: "es2022" };
  const entryPoints = ["src/main.ts", "src/style.css", "src/index.html"];
  await build({
    ...common,
    entryPoints,
    format: "esm",
    loader: { ".toml": "text", ".html": "copy" },
  });
  await build({ ...common, entryPoints: ["src/worker.ts"] });

  const listed = execFileSync("npm", ["ls", "--omit=dev", "--all", "--parseable"], {
    encoding: "utf8",
  });
  const files = listed
    .trim()
    .split("\n")
    .flatMap((path) => [join(path, "LICENSE"), join(path, "LICENSE-MIT")])
    .filter(existsSync);
  const texts = ["../LICENSE-MIT", ...files].map((file) => readFileSync(file, "utf8"));
  writeFileSync(join(folder, "licences.txt"), [...new Set(texts)].join("\n\n"));
}

/**
 * @param {string} folder
 * @param {number} port 0 takes any that is free.
 * @returns {Promise<{ url: string, stop: () => Promise<void> }>}
 */
export async function serve(folder, port) {
  const server = await context({});
  const address = await server.serve({ servedir: folder, host: "127.0.0.1", port });
  return { url: `http://127.0.0.1:${address.port}/`, stop: () => server.dispose() };
}
