// The page's side of a worker. Each part of the page has its own, so slow work holds up no other.

import { messageOf } from "./dom.js";
import type { Services } from "./services.js";

export type Method = keyof Services;
export interface Request {
  module: WebAssembly.Module;
  method: Method;
  args: unknown[];
}
export type Response = { result: unknown } | { error: string };

interface Job {
  method: Method;
  args: unknown[];
  resolve(result: unknown): void;
  reject(error: Error): void;
}

/** WebAssembly cannot be interrupted, so work that nobody waits for is ended with its worker, after this long. */
const PATIENCE_MS = 1500;

let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch("tools.wasm");
  if (!response.ok) throw new Error(`cannot load tools.wasm: status ${String(response.status)}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

export class Engine {
  private worker: Worker | undefined;
  private running: Job | undefined;
  private readonly waiting = new Map<Method, Job>();
  private deadline: number | undefined;

  /** Unless it `keepsWorker`, each request finds a new engine, and the memory is freed after it. */
  constructor(private readonly keepsWorker = true) {}

  /**
   * Only the latest request for each method counts: an earlier one gives `undefined`. A request holds
   * all that its answer depends on, so that any worker can answer it.
   */
  ask<M extends Method>(method: M, ...args: Parameters<Services[M]>): Promise<ReturnType<Services[M]> | undefined> {
    this.cancel(method);
    return new Promise((resolve, reject) => {
      this.waiting.set(method, { method, args, resolve, reject });
      void this.runNext();
    });
  }

  cancel(method: Method): void {
    this.waiting.get(method)?.resolve(undefined);
    this.waiting.delete(method);
    if (this.running?.method !== method) return;
    this.running.resolve(undefined);
    this.deadline ??= window.setTimeout(() => {
      this.stop("cancelled");
    }, PATIENCE_MS);
  }

  private async runNext(): Promise<void> {
    const [job] = this.waiting.values();
    if (this.running || !job) return;
    this.waiting.delete(job.method);
    this.running = job;
    try {
      const module = await (compiled ??= compile());
      if (this.running !== job) return;
      this.worker ??= this.start();
      this.worker.postMessage({ module, method: job.method, args: job.args } satisfies Request);
    } catch (error) {
      if (this.running === job) this.stop(messageOf(error));
    }
  }

  private start(): Worker {
    const worker = new Worker("worker.js", { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Response>) => {
      if (worker !== this.worker) return;
      if (!this.keepsWorker) this.endWorker();
      this.finish(data);
    };
    worker.onerror = () => {
      if (worker === this.worker) this.stop("the engine's worker has failed");
    };
    return worker;
  }

  private endWorker(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }

  private stop(error: string): void {
    this.endWorker();
    this.finish({ error });
  }

  private finish(response: Response): void {
    if ("error" in response) this.running?.reject(new Error(response.error));
    else this.running?.resolve(response.result);
    clearTimeout(this.deadline);
    this.running = this.deadline = undefined;
    void this.runNext();
  }
}
