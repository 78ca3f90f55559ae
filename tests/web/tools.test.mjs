// The full module, against the command line.

import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { strFromU8, unzipSync } from "fflate";
import { DEEPEST, derilex, folderWith, importBuilt, inCodeUnits, INEXACT_TO_EXPORT, jsonLines, read, TEXTMATE, TO_EXPORT } from "./support.mjs";

const { load } = await importBuilt("tools.js");
const tools = await load();

const MISTAKES = read("editors/web/playground/examples/mistakes.txt");
const ROVER = read("editors/sample/.derilex/rover.dlx");

const summary = ({ line, column, severity, code, message, witness }) => ({ line, column, severity, code, message, witness });
const withGrammar = (source) => ({ cwd: folderWith({ "toy.dlx": source }) });
const applied = (text, { edits }) =>
  edits.toSorted((a, b) => b.start - a.start).reduce((all, edit) => all.slice(0, edit.start) + edit.text + all.slice(edit.end), text);

test("check finds what the command line does in each example of a diagnostic", () => {
  const examples = [...read("docs/diagnostics.md").matchAll(/^```dlx.*\n([^]*?)^```/gm)].map(([, source]) => source);
  const files = Object.fromEntries([...examples, MISTAKES].map((source, index) => [`${index}/toy.dlx`, source]));
  const found = jsonLines(derilex(["check", "--format", "json", ...Object.keys(files)], { cwd: folderWith(files) }).stdout);
  assert.ok(new Set(found.map(({ code }) => code)).size > 20);
  for (const [name, source] of Object.entries(files)) {
    assert.deepEqual(tools.check("toy", source).diagnostics.map(summary), found.filter(({ file }) => file === name).map(summary), source);
  }
});

test("fixes apply to a JavaScript string, and tests are listed with their outcomes", () => {
  let source = `# 😀é\n${MISTAKES}`;
  const statuses = (text) => tools.check("toy", text).tests.map(({ status }) => status);
  assert.deepEqual(statuses(source), ["passed", "failed"]);
  assert.deepEqual(statuses(`${source}x = (`), ["not-run", "not-run"]);
  for (let round = 0; round < 2; round++) source = applied(source, tools.check("toy", source).diagnostics[0].fixes[0]);
  assert.deepEqual([tools.check("toy", source).diagnostics, statuses(source)], [[], ["passed", "passed"]]);
  assert.equal(tools.find("recipe"), undefined);
});

test("a test after a halted one is not run, and one after the last listed problem has its outcome", () => {
  const statuses = (tests) => tools.check("toy", `number = "(" -> push main\n${tests}test "(" => number "("\n`).tests.map(({ status }) => status);
  assert.deepEqual(statuses(`test "${"(".repeat(100_001)}" =>\n`), ["failed", "not-run"]);
  assert.deepEqual(statuses('test "(" =>\n'.repeat(120)), [...Array(120).fill("failed"), "passed"]);
});

test("explain says what the command line does, and places the rule", () => {
  const text = '"😀" drive(1)';
  tools.add("toy", ROVER);
  const { start, end, rule, text: said } = tools.explain(tools.open(text, "toy"), 6);
  const expected = derilex(["explain", "-g", "toy.dlx", "-:1:6"], { input: text, ...withGrammar(ROVER) }).stdout;
  assert.equal(expected.replace(/^\S+ /, ""), `${said}\nThe rule is at toy.dlx:${rule.line}:1\n`);
  assert.deepEqual([text.slice(start, end), rule.grammar, ROVER.slice(rule.start, rule.end)], ["drive", "toy", 'function    = name before "("']);
  assert.equal(tools.explain(tools.open("```json\n1\n```", "md"), 8).rule.grammar, "json");
  assert.equal(tools.explain(tools.open("", "toy"), 0), null);
});

test("describe and complete take and give code units", () => {
  const source = '# 😀\nlet digit = /[0-9]/\nnumber = digit';
  const { start, end, markdown } = tools.describe("toy", source, source.length - 1);
  assert.deepEqual([source.slice(start, end), markdown.includes("digit")], ["digit", true]);
  const offered = (text, word) => tools.complete("toy", text, text.length).find((item) => item.text === word);
  assert.deepEqual(offered(`${source} di`, "digit"), { start: source.length + 1, end: source.length + 3, text: "digit", detail: "= /[0-9]/" });
  assert.deepEqual(offered("use py", "python"), { start: 4, end: 6, text: "python", detail: "" });
});

test("a witness is placed where a mode of its rule lexes it", () => {
  const placed = (source, text) => {
    const { start, witness } = tools.check("toy", source).diagnostics.find((found) => found.witness);
    const { offset, before, after } = tools.placeWitness("toy", source, start, witness, text).insertion;
    return `${text.slice(0, offset)}${before}«${witness}»${after}${text.slice(offset)}`;
  };
  const rules = 'variable = /[a-z]+/\nkeyword = "if"\n';
  const inner = `mode inner {\n${rules}_ = ">" -> pop\nelse skip\n}\n`;
  const cases = [
    [rules, "😀", "😀\n«if»"],
    ['operator = "-" before ">"\noperator = "->"', "a", "a\n«-»"],
    ['_ = /\\s+/\nheading = ^ / */ "#" /.*/', "# a\n", "# a«\n #»\n"],
    [`${rules}comment = "#" any*`, "# open", "«if»# open"],
    [`_ = "<" -> push inner\n${inner}`, "", "<«if»"],
    [`_ = "<" -> push inner\n${inner}`, "<a", "<a\n«if»"],
    [`_ = /[a-z]+/ -> push inner\n${inner}`, "", "a «if»"],
    [`_ = "(" -> push outer\nmode outer {\n_ = "<" (tag: /[A-Z]/) -> push inner\nelse pop\n}\n${inner}`, "", "(<A«if»"],
    [`_ = "<" -> push outer\nmode outer {\ninclude inner\n}\n${inner}`, "", "<«if»"],
    [`_ = "<" -> embed inner until "."\nmode inner {\n${rules}}`, "", "<«if»"],
    [`_ = "<" after "😀" -> push inner\nelse skip\n${inner}`, "😀<a>", "😀<«if» a>"],
    ['let word = /[a-z]+/ (type: "s")?\n_ = "<" -> push inner\nmode inner {\nvariable = word -> pop\n}', "", "<«as»"],
    [`use json\n${rules}_ = "<" -> embed json until "."`, "<1", "«if»<1"],
  ];
  for (const [source, text, expected] of cases) assert.equal(placed(source, text), expected, source);
});

test("every algorithm gives the command line's steps and value", () => {
  const [expression, text] = ['(x: "😀" | "😀b") (y: "c" | "bcd") (z: "d"*)', "😀bcd"];
  for (const algorithm of ["engine", "lexer", "lexer-simp", "blexer", "blexer-simp"]) {
    const steps = jsonLines(derilex(["match", "--steps", "--format", "json", "--algorithm", algorithm, expression, text]).stdout);
    const { value, captures } = steps.pop();
    const expected = { steps, value, captures: captures.map((one) => inCodeUnits(text, one)), mismatch: null, limit: null };
    assert.deepEqual(tools.match(expression, text, algorithm), expected);
  }
  assert.match(tools.match('"ab"', "ax").mismatch.message, /found `x`, expected `b`/);
  assert.throws(() => tools.match('"a" (', ""), /expression:1:5: /);
});

test("the papers' lexers give a value or name a limit, at their deepest", () => {
  const cases = [['"a"*', 500], [`"${"a".repeat(499)}"`, 499], ['"a"*', 501]];
  for (const algorithm of ["lexer", "blexer-simp"]) {
    for (const [expression, length] of cases) {
      const { value, limit } = tools.match(expression, "a".repeat(length), algorithm);
      if (limit === null) assert.equal(value, tools.match(expression, "a".repeat(length)).value);
      else assert.match(limit, /limited to/);
    }
  }
});

test("exports are the command line's, byte for byte", () => {
  const options = withGrammar(TO_EXPORT);
  tools.add("toy", TO_EXPORT);
  for (const target of ["textmate", "pygments"]) {
    assert.equal(tools.export("toy", target).files[0].text, derilex(["export", "toy.dlx", "--to", target], options).stdout);
  }
  derilex(["export", "toy.dlx", "--to", "vscode", "-o", "toy.vsix", "--publisher", "me", "--package-version", "1.2.3"], options);
  const entries = Object.entries(unzipSync(fs.readFileSync(path.join(options.cwd, "toy.vsix"))));
  const { files } = tools.export("toy", "vscode", { publisher: "me", version: "1.2.3" });
  assert.deepEqual(files, entries.map(([name, bytes]) => ({ path: name, text: strFromU8(bytes) })));
  assert.throws(() => tools.export("toy", "vscode", { version: "1" }), /three numbers/);
});

test("an inexact export warns as the command line does", () => {
  tools.add("toy", INEXACT_TO_EXPORT);
  const args = ["export", "toy.dlx", "--to", "textmate", "-o", "out.json", "--format", "json"];
  const { warnings } = JSON.parse(derilex(args, withGrammar(INEXACT_TO_EXPORT)).stdout);
  assert.ok(warnings.length > 0);
  assert.deepEqual(tools.export("toy", "textmate").warnings.map(summary), warnings.map(summary));
});

test("import gives the command line's grammar from JSON, plist and YAML, and places its warnings and errors", () => {
  const plist = `<?xml version="1.0"?><plist><dict><key>scopeName</key><string>source.toy</string>
    <key>patterns</key><array><dict><key>include</key><string>source.json</string></dict></array></dict></plist>`;
  const yaml = "# 😀\nscopeName: source.toy\npatterns:\n- {name: string.toy, match: '(a+)b\\1'}\n- include: source.unknown\n";
  for (const input of [TEXTMATE, plist, yaml]) {
    const { stdout, stderr } = derilex(["import", "-"], { input });
    const { source, warnings } = tools.import("<stdin>", input);
    assert.equal(source, stdout);
    assert.deepEqual(warnings.map(({ line, column }) => `:${line}:${column}`), stderr.match(/:\d+:\d+/g) ?? []);
  }
  assert.ok(tools.import("<stdin>", yaml).warnings.length > 0);
  assert.throws(() => tools.import("<stdin>", '{\n"patterns": [}'), { name: "DerilexError", message: /^<stdin>:2:/ });
});

test("the deepest grammars that are allowed fit on the stack", () => {
  const chain = Array.from({ length: 1279 }, (_, at) => `let a${at + 1} = a${at} 'x'\n`).join("");
  for (const [source, text] of [[DEEPEST, `${"b".repeat(256)}c`], [`tag = a1279\n${chain}let a0 = 'x'`, "x".repeat(1280)]]) {
    const options = { input: text, ...withGrammar(source) };
    tools.add("toy", source);
    assert.equal(tools.html(text, "toy"), derilex(["highlight", "--fragment", "-g", "toy.dlx", "-"], options).stdout);
    assert.equal(tools.explain(tools.open(text, "toy"), 0).end, text.length);
    const found = jsonLines(derilex(["check", "--format", "json", "toy.dlx"], options).stdout);
    assert.deepEqual(tools.check("toy", source).diagnostics.map(summary), found.map(summary));
  }
});

test("after it runs out of stack, the engine starts again with its grammars", async () => {
  const ours = await load();
  ours.add("user", "number = /[0-9]/");
  ours.add("used", "string = /[0-9]/");
  ours.add("user", "use used\ninclude used");
  const document = ours.open("1", "user");
  // On the way back up from a full stack, the first try that gets into the engine overflows there.
  const descend = () => {
    try {
      descend();
    } catch (error) {
      if (error.name === "DerilexError") throw error;
      ours.check("toy", DEEPEST);
    }
  };
  assert.throws(descend, /the engine stopped.*out of stack/);
  assert.equal(ours.tokens("1", "user")[0].label, "string");
  assert.throws(() => document.text(), /closed/);
});
