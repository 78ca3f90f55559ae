// The npm package against Shiki, from a string to its HTML: web.mjs PACKAGE CACHE. `web` runs it.

import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

const CHARS = 60_000;
const ROUNDS = 3;
/** derilex's runs in each round. One is too short to time well. */
const REPEATS = 20;
/** Where an excerpt can start, in the second half of a file. Without one it starts with the file. */
const STARTS = { c: "\nstatic ", javascript: undefined, json: undefined, python: "\nclass ", rust: "\nimpl" };

const [folder, cache] = process.argv.slice(2);
const importFile = (file) => import(pathToFileURL(file).href);
const { load } = await importFile(path.join(folder, "index.js"));
const shiki = await importFile(createRequire(path.join(cache, "shiki/package.json")).resolve("shiki"));

function excerpt(language) {
  const text = fs.readFileSync(path.join(cache, "corpus", language), "utf8");
  const start = STARTS[language] ? text.indexOf(STARTS[language], text.length / 2) + 1 : 0;
  return text.slice(start, text.indexOf("\n", start + CHARS) + 1);
}

/** Of one call. Elapsed time, which unlike processor time leaves out V8's background compilers. */
function milliseconds(work, repeats = 1) {
  const start = performance.now();
  for (let run = 0; run < repeats; run++) work();
  return (performance.now() - start) / repeats;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const lengthAsText = (html) => html.replace(/<[^>]*>/g, "").replace(/&[#\w]+;/g, "&").trim().length;

const ours = await load();
const options = { langs: Object.keys(STARTS), themes: ["github-light"] };
const peers = [await shiki.createHighlighter(options), await shiki.createHighlighter({ ...options, engine: shiki.createJavaScriptRegexEngine() })];

console.log("| File | derilex, first call | derilex, warm | Shiki | Ratio | Shiki, JavaScript regexes | Ratio |");
console.log("| --- | --- | --- | --- | --- | --- | --- |");
for (const lang of Object.keys(STARTS)) {
  const text = excerpt(lang);
  const contestants = [
    [() => ours.html(text, lang), REPEATS],
    ...peers.map((peer) => [() => peer.codeToHtml(text, { lang, theme: "github-light", tokenizeTimeLimit: 0 }), 1]),
  ];
  const first = milliseconds(contestants[0][0]);
  for (const [work] of contestants) {
    const html = work();
    assert.equal(lengthAsText(html), text.trim().length);
    assert.ok(html.split("<span").length > 1000);
  }
  const rounds = Array.from({ length: ROUNDS }, () => contestants.map((contestant) => milliseconds(...contestant)));
  const [warm, ...theirs] = contestants.map((_, index) => median(rounds.map((round) => round[index])));
  const cells = theirs.map((time) => `${time.toFixed(0)} ms | ${(time / warm).toFixed(0)}`);
  console.log(`| ${lang} | ${first.toFixed(0)} ms | ${warm.toFixed(2)} ms | ${cells.join(" | ")} |`);
}

console.log("\nTargets: a ratio of 50, and 500 KB for the gzipped highlighter.\n\n| Module | Size | Gzipped |\n| --- | --- | --- |");
for (const name of ["highlighter.wasm", "tools.wasm"]) {
  const bytes = fs.readFileSync(path.join(folder, name));
  console.log(`| \`${name}\` | ${[bytes, gzipSync(bytes)].map(({ length }) => `${Math.round(length / 1000)} KB`).join(" | ")} |`);
}
