import { on } from "node:events";
import { Worker } from "node:worker_threads";
import { useOptimiser } from "../async/optimiser.js";
import { Refusal } from "../errors/Refusal.js";
import type { Job, Outcome } from "./reduceWorker.js";
import type { Copy } from "./sizes.js";

/** The worker thread that reduces JPEG and PNG. It takes one job at a time, and exits when idle. */
export class ReducingThread {
  #worker: Worker | undefined;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(private readonly idleSeconds: number) {}

  get isRunning(): boolean {
    return this.#worker !== undefined;
  }

  async run(job: Job, signal: AbortSignal, take: (size: Copy, jpeg: Buffer) => void): Promise<void> {
    clearTimeout(this.#idleTimer);
    useOptimiser();
    this.#worker ??= new Worker(new URL("./reduceWorker.js", import.meta.url)).on("error", () => {});
    const worker = this.#worker;
    try {
      worker.ref();
      worker.postMessage(job);
      for await (const [outcome] of on(worker, "message", { signal }) as AsyncIterable<[Outcome]>) {
        if ("failure" in outcome) throw new Refusal(outcome.isUnsupported ? "unsupported" : "invalid", outcome.failure);
        take(outcome.size, Buffer.from(outcome.jpeg));
        if (outcome.size === job.sizes.at(-1)) return;
      }
    } catch (error) {
      if (!(error instanceof Refusal)) this.#stop();
      throw error;
    } finally {
      worker.unref();
      this.#idleTimer = setTimeout(() => this.#stop(), this.idleSeconds * 1000).unref();
    }
  }

  #stop(): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
  }
}
