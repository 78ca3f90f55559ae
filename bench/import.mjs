// The speed of imported grammars, in CPU time. bench/import starts it.

import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

import { CACHE, GRAMMAR_FOLDER, grammarFile, grammarWithScope, grammars, samples } from "../tests/import/corpus.mjs";
import { derilex, linesOf, loadTextMate } from "../tests/import/kinds.mjs";

/** One grammar in so many is timed, in the order of their names. */
const EVERY = 6;
/** Their imports are among the longest, just under the limit for copying included grammars. */
const LARGEST = ["twig", "svelte", "markdown"];
const TEXT_BYTES = 20_000;
/** Times that derilex is given the text. */
const COPIES = 150;
const FOLDER = path.join(CACHE, "bench");

/** @param {() => number} measure */
const least = (measure) => Math.min(measure(), measure(), measure());

/** In a folder of its own, where `use` cannot find another import. @param {string} name */
function imported(name) {
  const dlx = path.join(FOLDER, name, `${name}.dlx`);
  fs.mkdirSync(path.dirname(dlx), { recursive: true });
  const { status, stderr } = derilex("import", grammarFile(name), "--with", GRAMMAR_FOLDER, "-o", dlx, "--force");
  if (status !== 0) throw new Error(stderr);
  return dlx;
}

/** Seconds for a whole `derilex highlight`. @param {string} dlx @param {string[]} files */
function highlight(dlx, files) {
  const script = 'TIMEFORMAT="%U %S"; { time "$DERILEX" highlight --color always -g "$@" >/dev/null; } 2>&1';
  const [user, system] = execFileSync("bash", ["-c", script, "bash", dlx, ...files], { encoding: "utf8" }).split(" ");
  return Number(user) + Number(system);
}

/** Seconds for a pass as VS Code makes it. The first, which compiles the regexes, never counts. */
async function inTextMate(/** @type {string} */ name, /** @type {string} */ text) {
  const grammar = await loadTextMate(grammars.find((it) => it.name === name).scopeName, grammarWithScope);
  const lines = linesOf(text);
  return least(() => {
    const start = process.cpuUsage();
    lines.reduce((stack, line) => grammar.tokenizeLine2(line, stack).ruleStack, null);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e6;
  });
}

fs.mkdirSync(FOLDER, { recursive: true });
const ratios = [];
console.log("| Grammar | vscode-textmate, MB/s | derilex, MB/s | Ratio |\n| --- | ---: | ---: | ---: |");
for (const [name, own] of [...samples()].filter((_, at) => at % EVERY === 0)) {
  const joined = own.map(({ text }) => `${text}\n`).join("");
  const text = joined.repeat(Math.ceil(TEXT_BYTES / joined.length));
  const [dlx, file] = [imported(name), path.join(FOLDER, `${name}.txt`)];
  fs.writeFileSync(file, text);
  // The difference leaves out loading and the first pass, as for vscode-textmate.
  const [once, often] = [2, COPIES + 2].map((count) => least(() => highlight(dlx, Array(count).fill(file))));
  const [theirs, ours] = [await inTextMate(name, text), (often - once) / COPIES];
  const rate = (/** @type {number} */ seconds) => (Buffer.byteLength(text) / seconds / 1e6).toFixed(2);
  ratios.push(theirs / ours);
  console.log(`| ${name} | ${rate(theirs)} | ${rate(ours)} | ${(theirs / ours).toFixed(0)} |`);
}
ratios.sort((a, b) => a - b);
console.log(`| Median of ${ratios.length} | | | ${ratios[Math.floor((ratios.length - 1) / 2)].toFixed(0)} |`);

const line = path.join(FOLDER, "line.txt");
fs.writeFileSync(line, "a\n");
console.log("\n| Grammar | Imported, MB | Load and colour a line, s |\n| --- | ---: | ---: |");
for (const name of LARGEST) {
  const dlx = imported(name);
  console.log(`| ${name} | ${(fs.statSync(dlx).size / 1e6).toFixed(1)} | ${least(() => highlight(dlx, [line])).toFixed(2)} |`);
}
