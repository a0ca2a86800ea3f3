// Asks a worker, which answers in order and can be stopped.

import type { Exchanges, Remark } from "./protocol";

const NEWLINE = 10;
/** Chromium lets a busy worker run for this long after it is terminated. */
const LINGER_MS = 2000;

export class Refusal extends Error {
  constructor(readonly remarks: Remark[]) {
    super(remarks.map(({ message }) => message).join(" "));
  }
}

/** What a request ends with when its worker is stopped. */
export class Cancelled extends Error {}

interface Extras<News> {
  file?: Uint8Array;
  listener?: (news: News) => void;
}

interface Waiting {
  resolve(answer: Uint8Array<ArrayBuffer>): void;
  reject(error: Error): void;
  listener?: (news: never) => void;
  since: number;
}

export class Engine {
  private worker: Worker | undefined;
  private stoppedAt = -Infinity;
  private waiting: Waiting[] = [];

  constructor(private readonly module: Promise<WebAssembly.Module>) {}

  private start(module: WebAssembly.Module): Worker {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }): void =>
      typeof data === "string"
        ? this.waiting[0]?.listener?.(JSON.parse(data) as never)
        : this.waiting.shift()?.resolve(data);
    worker.onerror = (event): void =>
      this.stop(
        new Error(
          event.message
            ? `The model is too much for this browser: ${event.message}`
            : "The page's worker did not load. Reload the page.",
        ),
      );
    worker.postMessage(module);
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
    { file = new Uint8Array(), listener }: Extras<Exchanges[K][2]> = {},
  ): Promise<Exchanges[K][1] & { file: Uint8Array<ArrayBuffer> }> {
    const module = await this.module;
    const head = new TextEncoder().encode(`${JSON.stringify({ ask, ...request })}\n`);
    const message = new Uint8Array(head.length + file.length);
    message.set(head);
    message.set(file, head.length);
    const bytes = await new Promise<Uint8Array<ArrayBuffer>>((resolve, reject) => {
      this.waiting.push({ resolve, reject, listener, since: performance.now() });
      this.worker ??= this.start(module);
      this.worker.postMessage(message);
    });
    const end = bytes.indexOf(NEWLINE);
    const answer = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
    if (answer.errors) throw new Refusal(answer.errors);
    return { ...answer, file: bytes.subarray(end + 1) };
  }
}
