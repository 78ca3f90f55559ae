// Calls into the WebAssembly module. `../wasm/src/boundary.rs` is the other side.

import { DerilexError } from "./error.js";
import type { Diagnostic, LoadOptions } from "./types.js";
import { unpackData } from "./unpack-data.js";

interface Exports {
  memory: WebAssembly.Memory;
  argument(bytes: number): number;
  call(): number;
  reply(): number;
}

interface Reply {
  text: string;
  /** A view of the module's memory, good until the next call. */
  numbers: Uint32Array;
}

type Argument = string | number;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

async function compile(wasm: NonNullable<LoadOptions["wasm"]>): Promise<WebAssembly.Module> {
  // Not `instanceof`, which fails for a value that was made outside a sandbox such as Jest's.
  const kind = Object.prototype.toString.call(wasm);
  if (kind === "[object WebAssembly.Module]") return wasm;
  if (kind === "[object ArrayBuffer]" || ArrayBuffer.isView(wasm)) return WebAssembly.compile(wasm as BufferSource);
  const address = (wasm as URL | string).toString();
  // Not an import, which a bundler for browsers would try to follow. A stand-in for `process` lacks the function.
  const fs = (globalThis as { process?: Partial<NodeJS.Process> }).process?.getBuiltinModule?.("node:fs");
  if (fs && address.startsWith("file:")) return WebAssembly.compile(await fs.promises.readFile(new URL(address)));
  const response = await fetch(address);
  if (!response.ok) throw new Error(`cannot load ${address}: status ${String(response.status)}`);
  // Not `compileStreaming`, which fails where a server does not know the media type.
  return WebAssembly.compile(await response.arrayBuffer());
}

function exportsOf(module: WebAssembly.Module, fresh: WebAssembly.Instance): Exports {
  const exports = fresh.exports as unknown as Exports;
  unpackData(module, exports.memory);
  return exports;
}

function encode(method: string, args: unknown[]): Uint8Array[] {
  return [method, ...args].map((argument) => {
    if (typeof argument === "string" || typeof argument === "number") return encoder.encode(String(argument));
    throw new TypeError(`derilex's \`${method}\` was given a value of type ${typeof argument}`);
  });
}

/** False if the engine refuses. */
function run(exports: Exports, encoded: Uint8Array[]): boolean {
  for (const bytes of encoded) {
    const address = exports.argument(bytes.length) >>> 0;
    new Uint8Array(exports.memory.buffer, address, bytes.length).set(bytes);
  }
  return exports.call() !== 0;
}

function replyOf(exports: Exports): Reply {
  const address = exports.reply() >>> 0;
  const { buffer } = exports.memory;
  const [textAt, textLength, numbersAt, numbersLength] = new Uint32Array(buffer, address, 4);
  return {
    text: decoder.decode(new Uint8Array(buffer, textAt, textLength)),
    numbers: new Uint32Array(buffer, numbersAt, numbersLength),
  };
}

/** The message of the panic that led to `trap`; empty if none did. */
function panicOf(exports: Exports, trap: unknown): string {
  try {
    return trap instanceof WebAssembly.RuntimeError ? replyOf(exports).text : "";
  } catch {
    return "";
  }
}

export class Instance {
  private exports: Exports | undefined;
  /** The grammars that were added, for a restart. */
  private readonly grammars = new Map<string, string>();

  private constructor(
    private readonly module: WebAssembly.Module,
    instance: WebAssembly.Instance,
  ) {
    this.exports = exportsOf(module, instance);
  }

  static async load(wasm: NonNullable<LoadOptions["wasm"]>): Promise<Instance> {
    const module = await compile(wasm);
    return new Instance(module, await WebAssembly.instantiate(module));
  }

  add(name: string, source: string): void {
    this.call("add", name, source);
    this.grammars.set(name, source);
  }

  json(method: string, ...args: Argument[]): unknown {
    return JSON.parse(this.call(method, ...args).text);
  }

  call(method: string, ...args: Argument[]): Reply {
    const encoded = encode(method, args);
    let { exports } = this;
    let isOk;
    try {
      // A trap leaves the module's memory in any state, so it counts as lost until the call returns.
      this.exports = undefined;
      exports ??= this.restart();
      isOk = run(exports, encoded);
      this.exports = exports;
    } catch (cause) {
      const why = (exports && panicOf(exports, cause)) || `it ran out of stack or memory (${String(cause)})`;
      throw new DerilexError(`the engine stopped, and its documents are closed: ${why}`, [], { cause });
    }
    const reply = replyOf(exports);
    if (isOk) return reply;
    const { message, diagnostics } = JSON.parse(reply.text) as { message: string; diagnostics: Diagnostic[] };
    throw new DerilexError(message, diagnostics);
  }

  /** With the grammars that were added, but no documents. */
  private restart(): Exports {
    const exports = exportsOf(this.module, new WebAssembly.Instance(this.module));
    // A grammar can only be added after those that it uses, so each round adds the ones that it can.
    let left = [...this.grammars];
    for (let count = Infinity; left.length < count; ) {
      count = left.length;
      left = left.filter((grammar) => !run(exports, encode("add", grammar)));
    }
    return exports;
  }
}
