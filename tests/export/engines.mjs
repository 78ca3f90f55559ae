// Colours texts with TextMate grammars in the real engines, for the tests in Rust and Python.
//
// Each line of standard input is {grammar, texts, engine}, where the engine is "oniguruma"
// (vscode-textmate, as VS Code runs it) or "javascript" (Shiki's). Each line of the answer is
// {error} or {texts, depth}: for each text, runs of [characters, innermost scope] that cover all
// but its line breaks; and the deepest that the stack of rules was at the end of a line.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createHighlighterCoreSync } from "shiki/core";
import { createJavaScriptRegexEngine } from "shiki/engine/javascript";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const wasm = createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm");
await oniguruma.loadWASM(readFileSync(wasm));

const loaders = {
  async oniguruma(source) {
    const registry = new textmate.Registry({
      onigLib: Promise.resolve(oniguruma),
      loadGrammar: async () => source,
    });
    return [await registry.loadGrammar(source.scopeName), registry];
  },
  javascript(source) {
    const engine = createJavaScriptRegexEngine();
    const shiki = createHighlighterCoreSync({ langs: [source], themes: [], engine });
    return [shiki.getLanguage(source.name), shiki];
  },
};

async function colour({ grammar: json, texts, engine }) {
  const [grammar, owner] = await loaders[engine](JSON.parse(json));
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
  owner.dispose();
  return answer;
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
