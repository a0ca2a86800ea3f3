// The workers. Each has one kind of work, so that a long proof holds up nothing else.

import { Engine } from "./engine";

async function load(): Promise<WebAssembly.Module> {
  try {
    const response = await fetch("playground.wasm");
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return await WebAssembly.compile(await response.arrayBuffer());
  } catch (error) {
    throw new Error(
      `The compiler, playground.wasm, did not load (${error}). Your models are safe.`,
    );
  }
}

const module = load();

export const simulator = new Engine(module);
export const prover = new Engine(module);
export const tester = new Engine(module);
export const tuner = new Engine(module);
