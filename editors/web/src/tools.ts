// The highlighter with what a grammar's author needs, in a larger module.

import type { Document } from "./document.js";
import { Highlighter } from "./highlighter.js";
import { Instance } from "./instance.js";
import type { Capture, Diagnostic, Edit, LoadOptions, Range } from "./types.js";

export type { Document };
export { DerilexError } from "./error.js";
export type * from "./types.js";
export type { Tools };

/** A `test` statement. */
export interface Test extends Range {
  /** The start of its text, as written. */
  input: string;
  /** A failure's diagnostic lies inside this range. No test is run in a grammar with errors, or after one that meets a limit. */
  status: "passed" | "failed" | "not-run";
}

export interface Check {
  diagnostics: Diagnostic[];
  tests: Test[];
}

/** @internal */
interface Description extends Range {
  markdown: string;
}

export interface Explanation extends Range {
  /** For people; its wording may change. All that comes from a grammar or a text is in code. */
  markdown: string;
  /** The same without markup. */
  text: string;
  /** The rule that won, in the text of `grammar`; `null` for unmatched text. */
  rule: (Range & { grammar: string; line: number }) | null;
}

/** @internal */
interface Completion extends Edit {
  /** The start of a `let`'s definition, or a mode's parameters; else empty. */
  detail: string;
}

/** @internal What to put around a witness, and where in a text. */
export interface Insertion {
  offset: number;
  before: string;
  after: string;
}

/** @internal */
interface WitnessPlace {
  /** Those in which the witness's rule applies. */
  modes: string[];
  /** `null` if no way into one of them was found. */
  insertion: Insertion | null;
}

/** As for `derilex match --algorithm`. */
export type Algorithm = "engine" | "lexer" | "lexer-simp" | "blexer" | "blexer-simp";

export interface Step {
  /** The character just read; `null` before the first. */
  read: string | null;
  /** What is left to match, in the syntax of a rule. */
  derivative: string;
  /** Nodes in its tree. */
  size: number;
}

export interface Match {
  steps: Step[];
  /** The POSIX value, such as `Seq(Char(a), Stars[])`; `null` without a match, or past a limit. */
  value: string | null;
  captures: Capture[];
  /** Where the text stops matching. */
  mismatch: Diagnostic | null;
  /** The limit at which the steps or the value were given up. */
  limit: string | null;
}

export type ExportTarget = "textmate" | "vscode" | "pygments";

export interface ExportOptions {
  /** Of the VS Code extension. */
  publisher?: string;
  version?: string;
}

export interface Export {
  /** One file, or for `vscode` the entries of a `.vsix`, which is a zip file. */
  files: { path: string; text: string }[];
  /** Where the result can differ from the grammar. Each is in the text of `grammar`. */
  warnings: (Diagnostic & { grammar: string })[];
}

export interface Import {
  /** The text of a `.dlx` file. */
  source: string;
  /** Where it can differ from the TextMate grammar. They are in that one's text. */
  warnings: Diagnostic[];
}

/** A method that takes a grammar's `name` and `source` reads it as `add` would, but does not add it. */
class Tools extends Highlighter {
  /** What `derilex check` finds: errors, warnings with their witnesses and fixes, and failed tests. */
  check(name: string, source: string): Check {
    return this.instance.json("check", name, source) as Check;
  }

  /** @internal For the playground: what it shows on hovering over a grammar at `offset`. */
  describe(name: string, source: string, offset: number): Description | null {
    return this.instance.json("describe", name, source, offset) as Description | null;
  }

  /** @internal For the playground: all that can be typed in a grammar at `offset`, likeliest first. */
  complete(name: string, source: string, offset: number): Completion[] {
    return this.instance.json("complete", name, source, offset) as Completion[];
  }

  /** @internal For the playground: where in `text` a mode of the rule at `offset` would lex `witness`. */
  placeWitness(name: string, source: string, offset: number, witness: string, text: string): WitnessPlace {
    return this.instance.json("place", name, source, offset, witness, text) as WitnessPlace;
  }

  /** Why the token at `offset` is what it is; `null` in an empty text, or past a limit. */
  explain(document: Document, offset: number): Explanation | null {
    return this.instance.json("explain", document.id, offset) as Explanation | null;
  }

  /** Matches all of `text` with an expression in the syntax of a rule. Errors in that throw. */
  match(expression: string, text: string, algorithm: Algorithm = "engine"): Match {
    return this.instance.json("match", expression, text, algorithm) as Match;
  }

  /** What `derilex export` writes. */
  export(language: string, target: ExportTarget, options: ExportOptions = {}): Export {
    const { publisher = "derilex-local", version = "0.1.0" } = options;
    return this.instance.json("export", language, target, publisher, version) as Export;
  }

  /** What `derilex import` prints for a TextMate grammar in JSON, plist or YAML. Errors in that throw. */
  import(fileName: string, textmate: string): Import {
    return this.instance.json("import", fileName, textmate) as Import;
  }
}

/** Starts the engine. All that follows is synchronous. */
export async function load(options: LoadOptions = {}): Promise<Tools> {
  return new Tools(await Instance.load(options.wasm ?? new URL("./tools.wasm", import.meta.url)));
}
