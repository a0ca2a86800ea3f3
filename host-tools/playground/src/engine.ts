// Asks a worker, which answers in order and can be stopped.

import type { Exchanges, Remark } from "./protocol";

const NEWLINE = 10;
/** Chromium lets a busy worker run for this long after it is terminated. */
const LINGER_MS = 2000;

export class Refusal extends Error {
  constructor(readonly remark: Remark) {
    super(remark.message);
  }
}

/** What a request ends with when its worker is stopped. */
export class Cancelled extends Error {}

interface Waiting {
  resolve(answer: Uint8Array<ArrayBuffer>): void;
  reject(error: Error): void;
  since: number;
}

export class Engine {
  private worker: Worker | undefined;
  private stoppedAt = -Infinity;
  private waiting: Waiting[] = [];

  constructor(private readonly module: WebAssembly.Module) {}

  private start(): Worker {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }): void => this.waiting.shift()?.resolve(data);
    worker.onerror = (event): void =>
      this.stop(new Error(`The model is too much for this browser: ${event.message}`));
    worker.postMessage(this.module);
    return worker;
  }

  private stop(reason: Error): void {
    if (this.worker) this.worker.onmessage = null;
    this.worker?.terminate();
    [this.worker, this.stoppedAt] = [undefined, performance.now()];
    for (const request of this.waiting.splice(0)) request.reject(reason);
  }

  /** How much longer a stopped worker may keep a processor busy. */
  get lingerMs(): number {
    return Math.max(0, this.stoppedAt + LINGER_MS - performance.now());
  }

  get isBusy(): boolean {
    return this.waiting.length > 0;
  }

  /** Stops the worker if a request has waited this long. */
  cancel(afterMs = 0): void {
    const oldest = this.waiting[0];
    if (oldest && performance.now() - oldest.since >= afterMs) this.stop(new Cancelled());
  }

  async ask<K extends keyof Exchanges>(
    ask: K,
    request: Exchanges[K][0],
    file: Uint8Array = new Uint8Array(),
  ): Promise<Exchanges[K][1] & { file: Uint8Array<ArrayBuffer> }> {
    const head = new TextEncoder().encode(`${JSON.stringify({ ask, ...request })}\n`);
    const message = new Uint8Array(head.length + file.length);
    message.set(head);
    message.set(file, head.length);
    const bytes = await new Promise<Uint8Array<ArrayBuffer>>((resolve, reject) => {
      this.waiting.push({ resolve, reject, since: performance.now() });
      this.worker ??= this.start();
      this.worker.postMessage(message);
    });
    const end = bytes.indexOf(NEWLINE);
    const answer = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
    if (answer.error) throw new Refusal(answer.error);
    return { ...answer, file: bytes.subarray(end + 1) };
  }
}
