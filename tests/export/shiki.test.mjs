// Uses exports as a site does: through Shiki's own interface, with its themes and both engines.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { setFlagsFromString } from "node:v8";
import {
  bundledThemes,
  createHighlighter,
  createJavaScriptRegexEngine,
  createOnigurumaEngine,
} from "shiki";

// As in a process that has loaded many languages; see engines.mjs.
setFlagsFromString("--no-regexp-optimization");

const folder = mkdtempSync(join(tmpdir(), "derilex-shiki-"));
after(() => rmSync(folder, { recursive: true }));
const oniguruma = await createOnigurumaEngine(import("shiki/wasm"));

function exported(source) {
  const path = join(folder, "grammar.json");
  const options = ["--to", "textmate", "--format", "json", "--force", "-o", path];
  const summary = execFileSync(process.env.DERILEX, ["export", "-", ...options], { input: source });
  return { grammar: JSON.parse(readFileSync(path)), warnings: JSON.parse(summary).warnings };
}

/** In both engines, each word starts with the innermost scope that `expected` gives for it. */
async function assertScopes(grammar, lang, text, expected) {
  for (const engine of [oniguruma, createJavaScriptRegexEngine()]) {
    const shiki = await createHighlighter({ langs: [grammar], themes: ["nord"], engine });
    const options = { lang, theme: "nord", includeExplanation: "scopeName", tokenizeTimeLimit: 0 };
    const scopes = shiki
      .codeToTokensBase(text, options)
      .flat()
      .flatMap((token) => token.explanation)
      .flatMap((part) => Array(part.content.length).fill(part.scopes.at(-1).scopeName));
    for (const [word, scope] of Object.entries(expected)) {
      assert.equal(scopes[text.replaceAll("\n", "").indexOf(word)], scope, word);
    }
    shiki.dispose();
  }
}

test("a language is found by each of its ids", async () => {
  const { grammar } = exported("language mail eml\nnumber = /[0-9]+/");
  for (const id of ["mail", "eml"]) {
    await assertScopes(grammar, id, "1", { 1: "constant.numeric.mail" });
  }
});

test("keywords and passed texts match in any case", async () => {
  const { grammar } = exported(`language q
    keyword = "select"i | "from"i
    variable = /[A-Za-z]+/
    string = "<" (t: /[a-z]+/) ">" -> push body(t)
    mode body(t) {
      number = "</" (t | "end")i ">" -> pop
      string = any
    }`);
  await assertScopes(grammar, "q", "SELECT x From <ab> </AB> y", {
    SELECT: "keyword.control.q",
    From: "keyword.control.q",
    "</AB>": "constant.numeric.q",
    y: "variable.other.readwrite.q",
  });
});

test("a region with a terminator has every guest, and leaves the other rules exact", async () => {
  const { grammar, warnings } = exported(`language host
    comment = "/*" until "*/"
    string = "/* " (tag: /[a-z]+/) " */ ''" -> embed language(tag) until "''"
    operator = "''"`);
  assert.deepEqual([...new Set(warnings.map(({ line }) => line))], [3]);
  const text = `/* one\ntwo */ /* python */ ''def f(): """\nthree''\n/* md */ ''\n\`\`\`json\n42\n\`\`\`\n'' /* four */`;
  await assertScopes(grammar, "host", text, {
    two: "comment.host",
    def: "keyword.control.python",
    three: "string.quoted.python",
    42: "constant.numeric.json",
    four: "comment.host",
  });
});

test("an inner label looks in every theme as it does alone", async () => {
  const outers = ["keyword", "modifier", "function", "heading", "invalid", "comment", "string"];
  const inners = ["variable", "number", "type", "punctuation", "_"];
  // `a0` is the first inner label in the first outer one, and `0` is that label alone.
  const letter = (index) => "abcdefg"[index];
  const groups = inners.map((label, index) => `(${label}: "${index}")`).join(" | ");
  const rules = [
    ...outers.map((label, index) => `${label} = "${letter(index)}" (${groups}) (";" (${groups}))*`),
    ...inners.map((label, index) => `${label} = "${index}"`),
  ];
  const { grammar } = exported(`language toy\n${rules.join("\n")}`);
  const themes = Object.keys(bundledThemes);
  const shiki = await createHighlighter({ langs: [grammar], themes, engine: oniguruma });
  for (const theme of themes) {
    const lastLook = (text) => {
      const [{ color, fontStyle }] = shiki.codeToTokensBase(text, { lang: "toy", theme })[0].slice(-1);
      return { color, fontStyle };
    };
    for (const outer of outers.keys()) {
      for (const inner of inners.keys()) {
        for (const text of [`${letter(outer)}${inner}`, `${letter(outer)}0;${inner}`]) {
          const what = `${inners[inner]} in ${outers[outer]}, ${theme}`;
          assert.deepEqual(lastLook(text), lastLook(`${inner}`), what);
        }
      }
    }
  }
  shiki.dispose();
});
