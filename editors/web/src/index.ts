import { Highlighter } from "./highlighter.js";
import { Instance } from "./instance.js";
import type { LoadOptions } from "./types.js";

export type { Document } from "./document.js";
export { DerilexError } from "./error.js";
export type * from "./types.js";
export type { Highlighter };

/** Starts the engine. All that follows is synchronous. */
export async function load(options: LoadOptions = {}): Promise<Highlighter> {
  return new Highlighter(await Instance.load(options.wasm ?? new URL("./highlighter.wasm", import.meta.url)));
}
