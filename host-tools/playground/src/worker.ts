// Runs the WebAssembly. Its first message is the module, and each later one is a request.

import { ConsoleStdout, File, OpenFile, WASI } from "@bjorn3/browser_wasi_shim";

interface Exports {
  memory: WebAssembly.Memory;
  message(length: number): number;
  answer(): number;
}

let wasm: Exports | undefined;

function message(wasm: Exports, length: number): Uint8Array {
  // The call may grow the memory, which replaces its buffer.
  const start = wasm.message(length) >>> 0;
  return new Uint8Array(wasm.memory.buffer, start, length);
}

self.onmessage = ({ data }: MessageEvent<WebAssembly.Module | Uint8Array>): void => {
  if (!(data instanceof Uint8Array)) {
    // It gets no files. What it prints is news of the request that it is working on.
    const news = ConsoleStdout.lineBuffered((line) => self.postMessage(line));
    const system = new WASI([], [], [new OpenFile(new File([])), news], { debug: false });
    const instance = new WebAssembly.Instance(data, { wasi_snapshot_preview1: system.wasiImport });
    wasm = instance.exports as unknown as Exports;
    system.initialize({ exports: wasm });
  } else if (wasm) {
    message(wasm, data.length).set(data);
    self.postMessage(message(wasm, wasm.answer()).slice());
  }
};
