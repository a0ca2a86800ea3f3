// What `cargo xtask` asks of Node: `bundle FOLDER`, `serve FOLDER PORT` or `measure FOLDER`.

import { bundle, compressedBytes, serve } from "./site.js";

const [task, folder = "", port] = process.argv.slice(2);
if (task === "bundle") {
  await bundle(folder);
} else if (task === "serve") {
  console.log(`The playground is at ${(await serve(folder, Number(port))).url}. Ctrl-C stops it.`);
  setInterval(() => {}, 1 << 30);
} else {
  const times = await (await import("./measure.js")).redraws(folder);
  console.log(JSON.stringify({ compressed: compressedBytes(folder), ...times }));
}
