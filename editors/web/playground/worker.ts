// Answers the page's requests, which come one at a time.

import { load } from "../src/tools.js";
import { messageOf } from "./dom.js";
import type { Request, Response } from "./engine.js";
import { clipped } from "./limits.js";
import { Services } from "./services.js";

let services: Services | undefined;

async function answer({ module, method, args }: Request): Promise<Response> {
  try {
    services ??= new Services(await load({ wasm: module }));
    return { result: (services[method] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    // What it has cached may be why.
    services = undefined;
    return { error: clipped(messageOf(error)) };
  }
}

self.onmessage = async ({ data }: MessageEvent<Request>) => {
  self.postMessage(await answer(data));
};
