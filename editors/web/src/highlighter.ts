import { Document } from "./document.js";
import type { Instance } from "./instance.js";
import type { Token } from "./types.js";

/**
 * The bundled grammars, and any that are added.
 *
 * A `language` is the name under which a grammar was added or, ignoring case, a grammar's own name,
 * one of its language ids or one of its file extensions: `"python"`, `"py"`. An unknown one throws.
 */
export class Highlighter {
  /** @internal */
  protected readonly instance: Instance;

  /** @internal */
  constructor(instance: Instance) {
    this.instance = instance;
  }

  /**
   * Adds a grammar as if it were the file `NAME.dlx` of a project, after any that it uses. It goes
   * before the bundled ones, and replaces one that was added with that name. Errors in it throw.
   */
  add(name: string, source: string): void {
    this.instance.add(name, source);
  }

  /** The names of the added grammars, then of the bundled ones. */
  languages(): string[] {
    return this.instance.json("languages") as string[];
  }

  /** Which of those `language` means, if any. */
  find(language: string): string | undefined {
    return (this.instance.json("find", language) as string | null) ?? undefined;
  }

  /** A `<pre class="dlx">` with the text escaped: what `derilex highlight --fragment` prints. */
  html(text: string, language: string): string {
    return this.instance.call("html", language, text).text;
  }

  /** The CSS for `html`, light or dark as the reader prefers. It is also `derilex/style.css`. */
  stylesheet(): string {
    return this.instance.call("stylesheet").text;
  }

  /** Every token, as `derilex lex` finds them. Throws if lexing stops at a limit. */
  tokens(text: string, language: string): Token[] {
    const { text: nameList, numbers } = this.instance.call("tokens", language, text);
    const names = JSON.parse(nameList) as (string | null)[];
    const tokens: Token[] = [];
    let at = 0;
    const next = () => numbers[at++] as number;
    const name = () => names[next()] ?? null;
    while (at < numbers.length) {
      const token: Token = { start: next(), end: next(), label: name(), captures: [], mode: name() as string };
      const grammar = name();
      if (grammar !== null) token.grammar = grammar;
      for (let left = next(); left > 0; left--) {
        token.captures.push({ start: next(), end: next(), label: name() as string });
      }
      tokens.push(token);
    }
    return tokens;
  }

  /** The document keeps the grammars that there are now. */
  open(text: string, language: string): Document {
    return new Document(this.instance, text, language);
  }
}
