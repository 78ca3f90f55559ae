// How far imported grammars agree with vscode-textmate on real samples. tests/import/run starts it.

import fs from "node:fs";
import path from "node:path";

import { CACHE, GRAMMAR_FOLDER, digest, grammarFile, grammarWithScope, grammars, samples } from "./corpus.mjs";
import { compare, derilex, kindsInDerilex, kindsInTextMate, loadTextMate } from "./kinds.mjs";

/** Small grammars, which between them have every kind of rule. Each must reach 99%. */
const SLICE = "awk bicep clojure cmake css dart fish gherkin hcl json kotlin lua make nix python rust toml xml yaml zig";
const SLICE_PACKAGES = ["shiki"];

// vscode-textmate's answers are kept for as long as nothing changes that they depend on.
const ANSWERS = path.join(
  CACHE,
  `answers-${digest(["kinds.mjs", "package-lock.json"].map((it) => fs.readFileSync(path.join(import.meta.dirname, it), "utf8")).join())}`,
);

/** @param {string} name @param {import("./corpus.mjs").Sample[]} own */
async function expectedKinds(name, own) {
  let grammar;
  const answers = [];
  fs.mkdirSync(ANSWERS, { recursive: true });
  for (const { file, text } of own) {
    const kept = path.join(ANSWERS, `${name}-${path.basename(file)}`);
    if (!fs.existsSync(kept)) {
      grammar ??= await loadTextMate(grammars.find((it) => it.name === name).scopeName, grammarWithScope);
      fs.writeFileSync(kept, kindsInTextMate(grammar, text));
    }
    answers.push(fs.readFileSync(kept, "utf8"));
  }
  return answers;
}

/** A grammar that does not import, load or stay silent agrees nowhere. @param {string} name */
async function measure(name, /** @type {import("./corpus.mjs").Sample[]} */ own) {
  // In a folder of its own, where `use` cannot find another import.
  const dlx = path.join(CACHE, "imports", name, `${name}.dlx`);
  fs.mkdirSync(path.dirname(dlx), { recursive: true });
  const expected = await expectedKinds(name, own);
  const { stderr, status } = derilex("import", grammarFile(name), "--with", GRAMMAR_FOLDER, "-o", dlx, "--force");
  const warnings = stderr.split("warning[inexact-import]").length - 1;
  try {
    if (status !== 0) throw new Error(stderr.slice(0, 600));
    const actual = kindsInDerilex(dlx, own.length ? own.map((it) => it.file) : [import.meta.filename]);
    const results = own.map((sample, at) => ({ ...sample, ...compare(sample.text, expected[at], actual[at]) }));
    return { name, warnings, results };
  } catch (error) {
    console.error(`${name}: ${error.message}`);
    return { name, warnings, failed: true, results: own.map((sample) => ({ ...sample, total: 1, wrong: 1, lines: [] })) };
  }
}

/** @param {{ total: number, wrong: number }[]} results */
function share(results) {
  const sum = (/** @type {"total" | "wrong"} */ key) => results.reduce((all, it) => all + it[key], 0);
  return results.length ? 1 - sum("wrong") / sum("total") : undefined;
}

/** Rounded down, so that 99.00% is never less. @param {number | undefined} value */
const percent = (value) => (value === undefined ? "" : `${(Math.floor(value * 1e4 + 1e-9) / 100).toFixed(2)}%`);

/** @param {string[]} names */
async function table(names) {
  const all = samples();
  const halves = { "Held out": /** @type {number[]} */ ([]), "Tuned on": /** @type {number[]} */ ([]) };
  let failures = 0;
  console.log("| Grammar | Samples | Held out | Tuned on | Warnings |\n| --- | ---: | ---: | ---: | ---: |");
  for (const name of names) {
    const { results, warnings, failed } = await measure(name, all.get(name) ?? []);
    const shares = [true, false].map((half) => share(results.filter((it) => it.isHeldOut === half)));
    Object.values(halves).forEach((half, at) => shares[at] === undefined || half.push(shares[at]));
    failures += Number(failed ?? false);
    console.log(`| ${name} | ${results.length} | ${shares.map(percent).join(" | ")} | ${warnings} |`);
  }
  console.log("\n| Samples | Grammars | At 99% | At 95% |\n| --- | ---: | ---: | ---: |");
  for (const [title, shares] of Object.entries(halves)) {
    const counts = [0.99, 0.95].map((least) => shares.filter((it) => it >= least).length);
    const cells = counts.map((count) => `${count} (${Math.floor((100 * count) / (shares.length || 1))}%)`);
    console.log(`| ${title} | ${shares.length} | ${cells.join(" | ")} |`);
  }
  console.log(`\n${names.length - failures} of ${names.length} grammars import, load and put no squiggle on a document.`);
  return failures === 0;
}

/** The held-out half is never shown, so that nobody tunes on it. @param {string[]} names */
async function show(names) {
  const all = samples();
  for (const name of names) {
    const { results } = await measure(name, (all.get(name) ?? []).filter((it) => !it.isHeldOut));
    for (const result of results.filter((it) => it.wrong)) {
      console.log(`== ${name}, ${result.origin}: ${percent(share([result]))}\n${result.lines.join("\n")}`);
    }
  }
  return true;
}

async function slice() {
  const all = samples(SLICE_PACKAGES);
  let failed = 0;
  for (const name of SLICE.split(" ")) {
    const { results } = await measure(name, all.get(name));
    console.log(`${name.padEnd(12)} ${percent(share(results))}`);
    if (share(results) >= 0.99) continue;
    failed += 1;
    console.log(results.flatMap((it) => it.lines.slice(0, 5)).join("\n"));
  }
  console.log(`${SLICE.split(" ").length - failed} passed, ${failed} failed`);
  return failed === 0;
}

const [command, ...named] = process.argv.slice(2);
const known = grammars.map((it) => it.name);
const unknown = named.filter((name) => !known.includes(name));
if (unknown.length) {
  console.error(`error: tm-grammars has no ${unknown.join(", ")}`);
  process.exit(2);
}
const commands = {
  "--install": async () => samples(SLICE_PACKAGES).size > 0,
  "--slice": slice,
  "--show": () => show(named),
  "--table": () => table(named.length ? named : known),
};
process.exitCode = (await commands[command]()) ? 0 : 1;
