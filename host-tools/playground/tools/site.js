// Bundles the page into a folder, and serves a folder on localhost.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { build, context } from "esbuild";

/** @param {string} command @returns {string} */
function output(command) {
  const [program = "", ...rest] = command.split(" ");
  return execFileSync(program, rest, { encoding: "utf8", maxBuffer: 1 << 26 }).trim();
}

/** The npm packages and the crates that the page is made of. @returns {string[]} */
function packageFolders() {
  const linked = output("cargo tree --locked --target wasm32-wasip1 --edges normal --prefix none");
  /** @type {{ name: string, version: string, manifest_path: string }[]} */
  const crates = JSON.parse(
    output("cargo metadata --locked --format-version 1 --filter-platform wasm32-wasip1"),
  ).packages;
  return crates
    .filter(({ name, version }) => linked.includes(`\n${name} v${version}`))
    .map((found) => dirname(found.manifest_path))
    .concat(output("npm ls --omit=dev --all --parseable").split("\n"));
}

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

  const files = packageFolders().flatMap((path) =>
    readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.isDirectory() && /^(LICEN[CS]E|COPYING)/i.test(entry.name))
      .map(({ name }) => join(path, name)),
  );
  const texts = ["../LICENSE-MIT", ...files].map((file) => readFileSync(file, "utf8"));
  writeFileSync(join(folder, "licences.txt"), [...new Set(texts)].join("\n\n"));
}

/** @param {string} folder @returns {number} */
export function compressedBytes(folder) {
  const size = (/** @type {string} */ file) => gzipSync(readFileSync(join(folder, file))).length;
  return readdirSync(folder)
    .map(size)
    .reduce((a, b) => a + b);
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
