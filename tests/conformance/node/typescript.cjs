// The strings, comments, numbers and regular expressions of TypeScript, TSX, JSX and JSON with
// comments, from the leaves of the TypeScript compiler's syntax tree.
const ts = require("typescript");

/** @typedef {import("./main.cjs").Span} Span */

const { SyntaxKind: Kind } = ts;
/**
 * Each leaf's kind of span, and the length of the `}` before it and the `${` after it.
 * @type {Map<number, [kind: string, before: number, after: number]>}
 */
const LEAVES = new Map([
  [Kind.StringLiteral, ["string", 0, 0]],
  [Kind.NoSubstitutionTemplateLiteral, ["string", 0, 0]],
  [Kind.TemplateHead, ["string", 0, 2]],
  [Kind.TemplateMiddle, ["string", 1, 2]],
  [Kind.TemplateTail, ["string", 1, 0]],
  [Kind.NumericLiteral, ["number", 0, 0]],
  [Kind.BigIntLiteral, ["number", 0, 0]],
  [Kind.RegularExpressionLiteral, ["regexp", 0, 0]],
]);

/**
 * @param {string} text
 * @param {"ts" | "tsx" | "jsx" | "json"} extension
 * @returns {Span[] | null}
 */
module.exports = (text, extension) => {
  const options = {
    languageVersion: ts.ScriptTarget.Latest,
    jsDocParsingMode: ts.JSDocParsingMode.ParseNone,
  };
  const file = ts.createSourceFile(`a.${extension}`, text, options);
  if (file.parseDiagnostics.length) return null;

  /** @type {Span[]} */
  const found = [];
  const scanner = ts.createScanner(ts.ScriptTarget.Latest, false);
  const pending = [file];
  for (let node; (node = pending.pop()); ) {
    if (!ts.isToken(node)) {
      for (const child of node.getChildren(file)) pending.push(child);
      continue;
    }
    if (node.kind === Kind.JsxText) continue;
    const start = node.getStart(file);
    scanner.setText(text, node.pos, start - node.pos);
    for (let kind; (kind = scanner.scan()) !== Kind.EndOfFileToken; ) {
      if (kind === Kind.WhitespaceTrivia || kind === Kind.NewLineTrivia) continue;
      found.push(["comment", scanner.getTokenStart(), scanner.getTokenEnd()]);
    }
    const [kind, before, after] = LEAVES.get(node.kind) ?? [];
    const end = node.end - after;
    if (kind && start + before < end) found.push([kind, start + before, end]);
  }
  return found;
};
