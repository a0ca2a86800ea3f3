// Runs the WebAssembly. Its first message is the module, and each later one is a request.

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
    wasm = new WebAssembly.Instance(data).exports as unknown as Exports;
  } else if (wasm) {
    message(wasm, data.length).set(data);
    self.postMessage(message(wasm, wasm.answer()).slice());
  }
};
