// Colours texts with TextMate grammars in the real engines, for the tests in Rust and Python.
//
// Each line of standard input is {grammar, texts, engine}, where the engine is "oniguruma"
// (vscode-textmate, as VS Code runs it), or Shiki's "shikioniguruma" or "javascript". Each line of
// the answer is {error} or {texts, depth}: for each text, runs of [characters, innermost scope] that
// cover all but its line breaks; and the deepest that vscode-textmate's stack of rules was at the
// end of a line.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";
import { createHighlighterCoreSync } from "shiki/core";
import { createJavaScriptRegexEngine } from "shiki/engine/javascript";
import { createOnigurumaEngine } from "shiki/engine/oniguruma";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

// V8 stops optimising regexes by itself once it has compiled many, as for a site with many
// languages. The flag makes that happen from the start, so that no result depends on earlier ones.
setFlagsFromString("--no-regexp-optimization");

const wasm = createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm");
await oniguruma.loadWASM(readFileSync(wasm));
const shikiOniguruma = await createOnigurumaEngine(import("shiki/wasm"));

async function inVsCode(source, texts) {
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => source,
  });
  const grammar = await registry.loadGrammar(source.scopeName);
  let depth = 0;
  const runsOf = (text) => {
    let stack = null;
    return text.split(/\r\n?|\n/).flatMap((line) => {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, stack);
      stack = ruleStack;
      depth = Math.max(depth, stack.depth);
      return tokens.map(({ startIndex, endIndex, scopes }) => [
        [...line.slice(startIndex, endIndex)].length,
        scopes.at(-1),
      ]);
    });
  };
  const answer = { texts: texts.map(runsOf), depth };
  registry.dispose();
  return answer;
}

function inShiki(source, texts, engine) {
  const theme = { name: "plain", settings: [] };
  const shiki = createHighlighterCoreSync({ langs: [source], themes: [theme], engine });
  const options = {
    lang: source.name,
    theme: theme.name,
    includeExplanation: "scopeName",
    tokenizeTimeLimit: 0,
  };
  const runsOf = (text) =>
    shiki
      .codeToTokensBase(text, options)
      .flat()
      .flatMap((token) => token.explanation)
      .map(({ content, scopes }) => [[...content].length, scopes.at(-1).scopeName]);
  const answer = { texts: texts.map(runsOf), depth: 0 };
  shiki.dispose();
  return answer;
}

const engines = {
  oniguruma: inVsCode,
  shikioniguruma: (source, texts) => inShiki(source, texts, shikiOniguruma),
  javascript: (source, texts) => inShiki(source, texts, createJavaScriptRegexEngine()),
};

async function colour({ grammar, texts, engine }) {
  return engines[engine](JSON.parse(grammar), texts);
}

// Node's readline would also end a line at U+2028, which JSON leaves as it is.
let unended = "";
for await (const chunk of process.stdin.setEncoding("utf8")) {
  const lines = chunk.split("\n");
  lines[0] = unended + lines[0];
  unended = lines.pop();
  for (const line of lines) {
    const answer = await colour(JSON.parse(line)).catch((error) => ({ error: String(error) }));
    process.stdout.write(`${JSON.stringify(answer)}\n`);
  }
}
