// Each construct of TextMate in a small grammar. Imported, it must colour a text as vscode-textmate
// does, with any kind of line break, and be clean under `derilex check`.

import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import test from "node:test";

import { PLAIN, compare, derilex, kindsInDerilex, kindsInTextMate, loadTextMate } from "./kinds.mjs";

const r = String.raw;
const named = (...names) => Object.fromEntries(names.map((name, at) => [at + 1, typeof name === "string" ? { name } : name]));
const keyword = (match) => ({ name: "keyword", match });
const groups = (match, ...names) => ({ match, captures: named(...names) });
const string = (begin, end, ...patterns) => ({ name: "string", begin, end, patterns });
const NUMBER = { name: "constant.numeric", match: "[0-9]+" };
const ESCAPE = { name: "constant.language", match: r`\\\n` };

// A name, a text, and the patterns or the whole grammar.
const CASES = [
  ["the first rule wins", "abc bc", [keyword("ab"), { name: "string", match: "[a-c]+" }]],
  ["the first alternative wins", "int <= x:a-b x:a", [keyword("in|int"), keyword("<(?:=|= x)"), keyword(r`:(?:a|a-b)\b`)]],
  ["an alternative that takes no text", "1, a-, b", [keyword(r`[0-9-](\b|,)`)]],
  ["word boundaries", "if iffy a-b- x_if defined? defined?x", [keyword(r`\b(if|defined\?)\b`), { name: "string", match: r`\ba[\w-]*\b` }]],
  ["an optional part with a guard", "1px 2pxx 3% 4", [{ ...groups(r`\d+(?:(%)|(px)\b)?`, "keyword", "keyword"), name: "constant.numeric" }]],
  ["a leading look-ahead", "unless unlessx foo otherwise", [keyword(r`\b(?!(?:unless|otherwise|whenever|until|forever)\b)[a-z]+`)]],
  ["look-arounds in the middle", "a.b a..b 1.5x 1.x", [groups(r`(\w+)\.(?!\.|x)(\w*)(?<!x)`, "keyword", "string")]],
  ["nested look-arounds", "f(x) f((x f (", [keyword(r`\w(?=\s*\((?!\())`)]],
  ["lazy repetition", `/* a **/ b */ "c" d "e"`, [keyword(r`/\*.*?\*/`), { name: "string", match: `".*?"` }]],
  ["a lazy repetition up to a look-ahead", "of a is of +b is c is", [groups(r`of\s+(?:([a-z]+)|(.+?))(?=\s*is)\b`, "keyword", "string")]],
  ["a lazy repetition up to a word", "from basis as b as", [keyword(r`\bfrom\b.*?\bas\b`)]],
  ["a word that is none of a list", "a Int a Into a In", [groups(r`a ((?!(?:Int|Float)\b)\b\w+)?(Int|Float)?`, "keyword", "string")]],
  ["optional groups that can end the line", "a,b\nc", [groups(r`([^,]+(?:,|$))?([^,]+(?:,|$))?([^,]+(?:,|$))`, "keyword", "string", "comment")]],
  ["a long look-ahead beside a short one", " a(b).\n a(b)", [
    keyword(r`^\s+(?=.*\.$)(?=${r`(?:\w+(?:\((?:[^()']|(?<!\\)\\'|'[^']*')*\))*(?::\s+|(?<=\))))*`.repeat(2)}\.$)(?:\w(?:[-:\w]+\w|\w*)|#\w+)`),
  ]],
  ["copies of a group that never capture", "async get a  get b", [groups(r`(?:\b(async)\s+)?(?:\b(get)\s+)?(?:(\*)\s*)?(?:\s*\b(a|b))`, "keyword", "string", "comment", "variable")]],
  ["a match of the empty string", "1ab 2\n3", [NUMBER, keyword("[a-z]*")]],
  ["regions that end with the line", "1 # a\n2 % b\n3 ! c\n4", [
    string("#", "$"), { begin: "%", end: r`\n`, contentName: "comment" }, { begin: "!", end: "$", beginCaptures: { 0: { name: "keyword" } } }, NUMBER,
  ]],
  ["regions with the same inside", "(1) 2 <3) 4 [5] 6", [string(r`\(`, r`\)`, NUMBER), string("<", r`\)`, NUMBER), string(r`\[`, "]", NUMBER)]],
  ["possessive repetition", "abc( abc", [keyword(r`\b\w++(?!\()`)]],
  ["an escape before the last quote", r`"a\\" + "b"`, [{ name: "string", match: r`"(\\.|[^"])*"` }]],
  ["a back-reference", `"a'b" 'c" d`, [{ name: "string", match: r`(["'])[^ ]*?\1` }]],
  ["classes", "é1 ]-a +,- AbC", [keyword("[[:alpha:]&&[^a-zA-Z]]"), { name: "string", match: r`[]\h]|[+--]` }]],
  ["escapes of letters that mean nothing", "p q", [keyword(r`[\p\d]|\q`)]],
  ["flags", "SELECT Select aB Ab c", [keyword("(?x) (?i: sel ect ) # a comment (\n"), keyword("a(?i)b|c")]],
  ["a class stops at the line break", "a\nb \"c\nd\"", [keyword(r`a\s*b`), { name: "string", match: `"[^"]*` }]],
  ["a line break is white space", "def\ndefx def y", [keyword(r`def\s+`)]],
  ["a continued line", "#a \\\n1\n2", [string("#", r`\n`, ESCAPE), NUMBER]],
  ["an end after the line break", "#a \\\n1\n%b \\\n2\n3", [string("#", "$", ESCAPE), string("%", r`(?<!\\\n)$`, ESCAPE), NUMBER]],
  ["an end that is last", "'a''b' 1", [{ ...string("'", "'", keyword("''")), applyEndPatternLast: 1 }, NUMBER]],
  ["an end with a back-reference", "<<A\nB\nA\n1 [==[ ]] ]==] 2", [string(r`<<(\w+)`, r`^\1$`), string(r`\[(=*)\[`, r`]\1]`), NUMBER]],
  ["anchors", "#!a\n#!a (ab a)", [keyword(r`\A#!.*`), string(r`\(`, r`\)`, keyword(r`\Ga`))]],
  ["a wrapper around comments", "  # a\n1 # b", [{ begin: r`(^[ \t]+)?(?=#)`, end: r`(?!\G)`, patterns: [string("#", r`\n`)] }, NUMBER]],
  ["contentName and punctuation", `"a{1 b}c"`, [{
    ...string('"', '"', { begin: r`\{`, end: "}", contentName: "meta.embedded", patterns: [NUMBER] }),
    captures: { 0: { name: "punctuation.definition.string" } },
  }]],
  ["a capture with patterns", "f(1, a) 2", [groups(r`(f)\((.*)\)`, "keyword", { name: "string", patterns: [NUMBER] })]],
  ["while", "| 1 /* a\n|\nb */ 2", [{ name: "string", begin: r`^(?=\|)\|`, while: r`^(?=\|)`, patterns: [NUMBER, { name: "comment", begin: r`/\*`, end: r`\*/` }] }]],
  ["while with a prefix", "> a 1\n> b\nc 2", [{ name: "comment", begin: r`(^|\G)(>)`, while: r`(^|\G)(>)`, captures: named({}, "keyword"), patterns: [NUMBER] }]],
  ["includes", "(1 (a) b) a", {
    patterns: [{ include: "#list" }, string("a", "b", { include: "#missing" })],
    repository: { list: string(r`\(`, r`\)`, { include: "#number" }, { include: "$self" }), number: NUMBER },
  }],
  ["injections", `1 "2 %" # %`, {
    patterns: [string('"', '"'), { name: "comment", begin: "#", end: "$" }],
    injections: { "L:source.case - comment": { patterns: [keyword("%")] } },
  }],
  ["an injection with a rule that is left out", "<%>", {
    patterns: [NUMBER],
    injections: { "source.case": { patterns: [string("<", ">", { include: "source.missing" }), keyword("%")] } },
  }],
];

for (const [name, text, rules] of CASES) {
  test(name, async (t) => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "derilex-import-"));
    t.after(() => fs.rmSync(folder, { recursive: true }));
    const write = (file, content) => (fs.writeFileSync(path.join(folder, file), content), path.join(folder, file));
    const source = { scopeName: "source.case", ...(Array.isArray(rules) ? { patterns: rules } : rules) };
    const imported = derilex("import", write("case.json", JSON.stringify(source)));
    assert.equal(imported.status, 0, imported.stderr);
    const dlx = write("case.dlx", imported.stdout);

    const expected = kindsInTextMate(await loadTextMate(source.scopeName, () => source), text);
    assert.notEqual(expected.replaceAll(PLAIN, ""), "");
    const files = ["\n", "\r\n", "\r"].map((lineBreak, at) => write(`${at}.txt`, text.replaceAll("\n", lineBreak)));
    const differences = kindsInDerilex(dlx, files).map((actual) => compare(text, expected, actual).lines.join("\n"));
    assert.deepEqual(differences, ["", "", ""], `${differences.join("\n")}\n${imported.stdout}`);
    const checked = derilex("check", dlx, "--deny-warnings");
    assert.equal(checked.status, 0, checked.stdout + checked.stderr);
  });
}
