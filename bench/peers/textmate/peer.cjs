// vscode-textmate with VS Code's grammars, called as VS Code calls it: binary tokens, line by line.
// Arguments: the folder in which its packages are installed, a language and a file.
"use strict";

const { readdirSync, readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");
const { createInterface } = require("node:readline");

async function main() {
  const [folder, language, file] = process.argv.slice(2);
  const load = createRequire(join(folder, "package.json"));
  const oniguruma = load("vscode-oniguruma");
  const textmate = load("vscode-textmate");
  const grammars = join(folder, "node_modules/tm-grammars/grammars");
  const sources = readdirSync(grammars).map((name) => load(join(grammars, name)));
  const source = load(join(grammars, `${language}.json`));

  await oniguruma.loadWASM(readFileSync(load.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async (/** @type {string} */ scope) =>
      [source, ...sources].find((one) => one.scopeName === scope),
  });
  const grammar = await registry.loadGrammar(source.scopeName);
  const lines = readFileSync(file, "utf8").split("\n");

  createInterface({ input: process.stdin }).on("line", () => {
    const start = process.cpuUsage();
    let stack = textmate.INITIAL;
    for (const line of lines) {
      stack = grammar.tokenizeLine2(line, stack).ruleStack;
    }
    const { user, system } = process.cpuUsage(start);
    process.stdout.write(`${(user + system) * 1000}\n`);
  });
}

main();
