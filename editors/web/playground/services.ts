// What a worker does for the page. It uses the package as any other program would.

import { strToU8, zipSync } from "fflate";
import markdownIt from "markdown-it";
import derilex from "../src/markdown-it.js";
import {
  type Algorithm,
  DerilexError,
  type Diagnostic,
  type Document,
  type ExportTarget,
  type Range,
  type Span,
  type Tools,
} from "../src/tools.js";
import { clipped, clippedDiagnostic, LISTED, MESSAGE_CHARS, PROSE_CHARS } from "./limits.js";

/** The name of the grammar that is being edited, if it has no `language` line. */
const NAME = "playground";
const COMPLETIONS = 2000;

export interface GrammarVersions {
  current: string;
  /** It stands in while `current` has errors. */
  lastWorking: string | undefined;
}

export interface Colours {
  spans: Span[];
  diagnostics: Diagnostic[];
  /** Whether the grammar has errors. The colours are then those of its last working version, if any. */
  isStale: boolean;
}

export class Services {
  readonly #tools: Tools;
  /** It knows no links, images or HTML. */
  readonly #markdown = markdownIt("zero").enable(["backticks", "emphasis", "escape", "fence", "list"]);
  /** The text that was last tried as the grammar. */
  #grammar: { source: string; isBroken: boolean } | undefined;
  /** The text of the grammar that the engine has under `NAME`. */
  #added: string | undefined;
  #open: { document: Document; text: string } | undefined;

  constructor(tools: Tools) {
    this.#tools = tools;
    this.#markdown.use(derilex, tools);
  }

  /** Colours the visible parts of a text by `grammar`, or of a grammar's own text if that is `null`. */
  colour(grammar: GrammarVersions | null, text: string, visible: Range[]): Colours {
    const document = this.#document(grammar, text);
    return {
      spans: visible.flatMap(({ start, end }) => document?.spans(start, end) ?? []),
      diagnostics: grammar === null ? [] : (document?.diagnostics().map(clippedDiagnostic) ?? []),
      isStale: this.#grammar?.isBroken ?? false,
    };
  }

  explain(grammar: GrammarVersions, text: string, offset: number) {
    const document = this.#document(grammar, text);
    const found = document && this.#tools.explain(document, offset);
    if (!found) return null;
    const { start, end, rule, markdown } = found;
    const isOwn = rule?.grammar === NAME;
    // A stale rule's place is in a text that is no longer shown.
    const ownRule = isOwn && !this.#grammar?.isBroken ? rule : null;
    return { token: { start, end }, html: this.#prose(markdown), ownRule, otherRule: isOwn ? null : rule };
  }

  check(grammar: string) {
    const { diagnostics, tests } = this.#tools.check(NAME, grammar);
    return { diagnostics: diagnostics.map(clippedDiagnostic), tests };
  }

  placeWitness(grammar: string, offset: number, witness: string, text: string) {
    return this.#tools.placeWitness(NAME, grammar, offset, witness, text);
  }

  describe(grammar: string, offset: number) {
    const found = this.#tools.describe(NAME, grammar, offset);
    return found && { start: found.start, end: found.end, html: this.#prose(found.markdown) };
  }

  complete(grammar: string, offset: number) {
    return this.#tools.complete(NAME, grammar, offset).filter(({ text }) => text.length <= MESSAGE_CHARS).slice(0, COMPLETIONS);
  }

  match(expression: string, text: string, algorithm: Algorithm) {
    const { steps, value, captures, ...rest } = this.#tools.match(expression, text, algorithm);
    let chars = 0;
    const coloured = steps.map((step) => {
      chars += step.derivative.length;
      return { ...step, html: chars > PROSE_CHARS ? null : this.#expressionHtml(step.derivative) };
    });
    const listed = captures.slice(0, LISTED).map(({ label, start, end }) => ({ label: clipped(label), text: clipped(text.slice(start, end)) }));
    return { ...rest, steps: coloured, value: value && clipped(value, PROSE_CHARS), captures: listed, captureCount: captures.length };
  }

  /** One file to download. */
  export(grammar: string, target: ExportTarget | "dlx") {
    const stem = /^[ \t]*language[ \t]+(\w[\w+-]{0,63})/m.exec(grammar)?.[1] ?? NAME;
    const { files, warnings } =
      target === "dlx" ? { files: [{ path: `${stem}.dlx`, text: grammar }], warnings: [] } : this.#export(stem, grammar, target);
    const entries = files.map(({ path, text }) => [path, strToU8(text)] as const);
    const [name, bytes] = (target !== "vscode" && entries[0]) || [`${stem}.vsix`, zipSync(Object.fromEntries(entries))];
    const listed = warnings.slice(0, LISTED).map(({ grammar: source, line, message, witness }) => ({
      place: `${source === stem ? "line " : `${source}.dlx:`}${String(line)}`,
      message: clipped(message),
      witness: witness && clipped(witness),
    }));
    return { name, bytes, warnings: listed, warningCount: warnings.length };
  }

  import(fileName: string, textmate: string) {
    const { source, warnings } = this.#tools.import(fileName, textmate);
    const listed = warnings.slice(0, LISTED).map(({ line, message }) => ({ place: `line ${String(line)}`, message: clipped(message) }));
    return { source, warnings: listed, warningCount: warnings.length };
  }

  #prose(markdown: string): string {
    return this.#markdown.render(clipped(markdown, PROSE_CHARS));
  }

  #export(name: string, grammar: string, target: ExportTarget) {
    this.#tools.add(name, grammar);
    return this.#tools.export(name, target);
  }

  /** An expression has its colours only in a rule. */
  #expressionHtml(expression: string): string {
    const html = this.#tools.html(`_ =\n${expression}`, "derilex");
    return html.replace(/(?<=<code>).*\n/, "");
  }

  #document(grammar: GrammarVersions | null, text: string): Document | undefined {
    if (grammar !== null && grammar.current !== this.#grammar?.source) {
      this.#grammar = { source: grammar.current, isBroken: !this.#add(grammar.current) };
    }
    if (this.#grammar?.isBroken && !(grammar?.lastWorking && this.#add(grammar.lastWorking))) return undefined;
    if (!this.#open) {
      this.#open = { document: this.#tools.open(text, grammar === null ? "derilex" : NAME), text };
    } else if (text !== this.#open.text) {
      const { start, end, inserted } = difference(this.#open.text, text);
      this.#open.document.edit(start, end, inserted);
      this.#open.text = text;
    }
    return this.#open.document;
  }

  /** False if it has errors. */
  #add(grammar: string): boolean {
    if (grammar === this.#added) return true;
    try {
      this.#tools.add(NAME, grammar);
    } catch (error) {
      if (error instanceof DerilexError && error.diagnostics.length > 0) return false;
      throw error;
    }
    this.#added = grammar;
    this.#open?.document.close();
    this.#open = undefined;
    return true;
  }
}

/** The smallest edit that makes `after` of `before`, and splits no surrogate pair. */
function difference(before: string, after: string) {
  const splits = (text: string, offset: number) => (text.codePointAt(offset - 1) ?? 0) > 0xffff;
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && before[start] === after[start]) start++;
  let kept = 0;
  while (start + kept < shorter && before.at(-1 - kept) === after.at(-1 - kept)) kept++;
  if (splits(before, start) || splits(after, start)) start--;
  if (splits(before, before.length - kept) || splits(after, after.length - kept)) kept--;
  return { start, end: before.length - kept, inserted: after.slice(start, after.length - kept) };
}
