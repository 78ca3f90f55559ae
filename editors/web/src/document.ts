import type { Instance } from "./instance.js";
import type { Diagnostic, Span } from "./types.js";

interface Legend {
  types: string[];
  modifiers: string[];
}

const PAST_ANY_END = 2 ** 31;

let lastId = 0;
let legend: Legend | undefined;
/** Closes the documents that were garbage-collected, in a runtime that tells of those. */
const forgotten =
  typeof FinalizationRegistry === "function"
    ? new FinalizationRegistry<{ instance: Instance; id: number }>(({ instance, id }) => {
        instance.call("close", id);
      })
    : undefined;

/** A text that is being edited. Only what an edit touched is lexed again, and only when it is asked for. */
export class Document {
  /** @internal */
  readonly id = ++lastId;
  readonly #instance: Instance;

  /** @internal */
  constructor(instance: Instance, text: string, language: string) {
    instance.call("open", this.id, language, text);
    this.#instance = instance;
    forgotten?.register(this, { instance, id: this.id }, this);
  }

  text(): string {
    return this.#instance.call("text", this.id).text;
  }

  /** Replaces the text from `start` to `end`. If it throws, nothing has changed. */
  edit(start: number, end: number, text: string): void {
    this.#instance.call("edit", this.id, start, end, text);
  }

  /** The coloured parts that overlap the range, in order. The text after the range is not lexed. */
  spans(start = 0, end = Infinity): Span[] {
    const { types, modifiers } = (legend ??= this.#instance.json("legend") as Legend);
    const { numbers } = this.#instance.call("spans", this.id, start, Math.min(end, PAST_ANY_END));
    const modifierLists: (readonly string[])[] = [];
    const spans: Span[] = [];
    let at = 0;
    const next = () => numbers[at++] as number;
    const listOf = (bits: number) =>
      (modifierLists[bits] ??= Object.freeze(modifiers.filter((_, bit) => bits & (1 << bit))));
    while (at < numbers.length) {
      spans.push({ start: next(), end: next(), type: types[next()] as string, modifiers: listOf(next()) });
    }
    return spans;
  }

  /** Unmatched text, unclosed modes, unpaired brackets and the grammar's own messages: at most 100. */
  diagnostics(): Diagnostic[] {
    return this.#instance.json("diagnostics", this.id) as Diagnostic[];
  }

  /** Frees its memory. Otherwise garbage collection does, but only in a runtime with `FinalizationRegistry`. */
  close(): void {
    forgotten?.unregister(this);
    this.#instance.call("close", this.id);
  }
}
