import type { Diagnostic } from "./types.js";

/** The engine refused its input. The message names the cause, and the place if there is one. */
export class DerilexError extends Error {
  override name = "DerilexError";

  constructor(
    message: string,
    /** For a grammar or an expression with errors, all of them. */
    readonly diagnostics: Diagnostic[] = [],
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}
