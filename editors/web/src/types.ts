/** Offsets into a JavaScript string, so in UTF-16 code units. `end` is not included. */
export interface Range {
  start: number;
  end: number;
}

/** A labelled group inside a token. */
export interface Capture extends Range {
  label: string;
}

export interface Token extends Range {
  /** `null` for a run of text that no rule matches. */
  label: string | null;
  /** Outermost first, left to right. */
  captures: Capture[];
  /** The mode in which it was matched. */
  mode: string;
  /** Inside a region, the grammar that has that mode. */
  grammar?: string;
}

/** A stretch of one colour, within one line. */
export interface Span extends Range {
  /** A token type, such as `keyword`. Its class in the stylesheet is `dlx-keyword`. */
  type: string;
  modifiers: readonly string[];
}

export interface Edit extends Range {
  text: string;
}

/** Edits that do not overlap, and together remove a diagnostic. */
export interface Fix {
  title: string;
  edits: Edit[];
}

export interface Diagnostic extends Range {
  /** Of `start`, from 1. */
  line: number;
  /** Of `start`, in characters, from 1. */
  column: number;
  severity: "error" | "warning";
  /** Stable from release to release. */
  code: string;
  message: string;
  /** A shortest string that shows the fault. */
  witness: string | null;
  /** Other places in the same text that have a part in it. */
  related: (Range & { message: string })[];
  fixes: Fix[];
}

export interface LoadOptions {
  /** The WebAssembly module, or its bytes or address, if it is not beside the package's scripts. */
  wasm?: WebAssembly.Module | BufferSource | URL | string;
}
